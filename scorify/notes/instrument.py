"""Which instrument plays a part. A scikit-learn classifier, stored as arrays, votes by note."""

from collections.abc import Sequence

import numpy as np

from scorify.core.arrays import Floats
from scorify.core.audio import Audio
from scorify.core.performance import Note
from scorify.core.shipped import shipped_arrays
from scorify.notes.timbre import timbre_features

OTHER = "other"  # an ensemble, or an instrument that has no class
CHORDAL = ("piano", "guitar")
LEAST_SHARE = 0.5  # of the vote; with less, a neutral name serves better than a wrong one
LEAST_GUITAR_SHARE = 0.8  # with chords: a piano taken for a guitar would lose a staff
FEWEST_NOTES = 4
LOWEST_GUITAR_MIDI = 38  # D2
STRAY_SHARE = 0.01  # of the notes may be wrongly heard


def recognise(audio: Audio, notes: Sequence[Note], tuning_hz: float, *, melody: bool) -> str | None:
    model = shipped_arrays("notes/instruments.npz")
    shares = votes(timbre_features(audio, notes, tuning_hz), model)
    name = str(model["names"][shares.argmax()])
    if name == "guitar" and np.mean([n.midi < LOWEST_GUITAR_MIDI for n in notes]) > STRAY_SHARE:
        name = OTHER if melody else "piano"  # soft piano playing sounds much like a guitar
    least = LEAST_GUITAR_SHARE if name == "guitar" and not melody else LEAST_SHARE
    sure = shares.max() >= least and len(notes) >= FEWEST_NOTES
    return name if sure and name != OTHER and (melody or name in CHORDAL) else None


def votes(rows: Floats, model: dict[str, Floats]) -> Floats:
    hidden = np.maximum(
        (rows - model["mean"]) / model["scale"] @ model["hidden"] + model["hidden_bias"], 0
    )
    logits = hidden @ model["output"] + model["output_bias"]
    odds = np.exp(logits - logits.max(axis=1, keepdims=True))
    return np.asarray((odds / odds.sum(axis=1, keepdims=True)).mean(axis=0))
