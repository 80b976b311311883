"""Name the notes of one line by their fine pitch.

A singer means the notes of a scale, and drifts. So the key, the drift and the names are chosen
together: the drift is the path on which the notes lie nearest to the degrees of a key.
"""

from dataclasses import replace

import numpy as np

from scorify.core.arrays import Floats, Ints
from scorify.core.audio import Audio
from scorify.core.blocks import map_blocks, spans
from scorify.core.performance import Note
from scorify.core.pitches import midi_to_hz
from scorify.core.spectra import Framing, Spectrogram, spectrogram

FRAMING = Framing(window_s=0.064, hop_s=0.02, padding=4.0)
BENDS = np.linspace(-1.3, 1.3, 53)  # These are in semitones from the network's pitch.
HARMONICS = np.arange(1, 9)
SETTLED = (0.2, 0.8)  # Between these shares of a note, the scoop is over and the fall not begun.
MOST_FRAMES = 25
BLOCK_NOTES = 16
HELD_PERCENTILE = 60  # Singers come at a note from below, and sag from it.
IN_TUNE = 0.15  # A player's usual note lies nearer than this to its name, in semitones.
DRIFTS = np.linspace(-2.2, 1.5, 38)  # semitones
# The drift changes little from note to note, and is seldom far from the tuning.
DRIFT_STEP = 0.08
DRIFT_SPREAD = 0.12
OPENING_NOTES = 4
ADRIFT_COST = 0.3  # for each note
KEY_CHANGE_COST = 12.0
MOST_DRIFT_COST = 3.0  # This is for each note, so only a clear and lasting drift is followed.
INTONATION_SPREAD = 0.1  # A long note lies this many semitones from its name.
UNSETTLED_SEMITONE_S = 0.06  # A short one lies further out, by this over its length.
MEASURE_SHARE = 0.8  # The rest of a note's pitch is the network's name, which errs in other ways.
# How likely each degree above a major tonic is. The leading note of its minor key is not rare.
DEGREE_ODDS = np.array([1, 0.04, 1, 0.04, 1, 0.8, 0.08, 1, 0.12, 1, 0.08, 0.7])
UNSUPPORTED_POWER = 1.6
SUPPORT_ODDS = 0.7
# Where an accompaniment holds the key, a note far from it is sooner a slip than an accidental. So
# the errors follow Student's t, which forgives a few large ones.
DEGREES_OF_FREEDOM = 6


def renamed(notes: list[Note], audio: Audio, tuning_hz: float, *, sung: bool) -> list[Note]:
    """The same notes, each with the pitch that its singer most likely meant.

    A line that is not `sung` keeps its names unless it drifts, since it may be quick and chromatic.
    """

    def block(span: range) -> list[float]:
        return [_fine_pitch(notes[index], audio, tuning_hz) for index in span]

    blocks = map_blocks(block, spans(len(notes), BLOCK_NOTES), "Measuring the pitch")
    fine = np.concatenate(list(blocks))
    lengths_s = np.array([note.offset_s - note.onset_s for note in notes])
    heard = np.array([note.midi for note in notes])
    if not sung and np.median(abs(fine - heard)) < IN_TUNE:
        return notes
    names = intended_pitches(heard + MEASURE_SHARE * (fine - heard), lengths_s)
    return [replace(note, midi=midi) for note, midi in zip(notes, names, strict=True)]


def intended_pitches(fine: Floats, lengths_s: Floats, played: Floats | None = None) -> list[int]:
    """Whole MIDI numbers for the `fine` pitches that were sung.

    `played` is (notes, 12): how clearly an accompaniment has each pitch class at each note.
    """
    spread = np.hypot(INTONATION_SPREAD, UNSETTLED_SEMITONE_S / lengths_s)[:, None, None]
    meant = fine[:, None, None] - DRIFTS[:, None]
    names = np.floor(meant).astype(int) + np.arange(2)  # (notes, drifts, the two nearest)
    surprise = ((meant - names) / spread) ** 2
    if played is None:
        fits = -0.5 * surprise
    else:
        fits = -(DEGREES_OF_FREEDOM + 1) / 2 * np.log1p(surprise / DEGREES_OF_FREEDOM)
    by_tonic = [fits + _name_odds(names, tonic, played) for tonic in range(12)]
    scores = np.stack(by_tonic, axis=1)  # (notes, tonics, drifts, the two nearest)
    tonics, drifts = _tonics_and_drifts(scores.max(axis=3), is_accompanied=played is not None)
    notes = np.arange(len(fine))
    better_name = scores[notes, tonics, drifts].argmax(axis=1)
    return names[notes, drifts, better_name].tolist()


def _tonics_and_drifts(scores: Floats, *, is_accompanied: bool) -> tuple[Ints, Ints]:
    """Each note's tonic and index in DRIFTS, from scores of (notes, tonics, DRIFTS)."""
    pull = np.minimum(0.5 * (DRIFTS / DRIFT_SPREAD) ** 2, MOST_DRIFT_COST)
    tonics, drifts, total = _best_path(scores - pull)
    if is_accompanied:
        return tonics, drifts
    # With nothing to hold on to, a singer may leave the first pitch for good.
    adrift_scores = scores.copy()
    adrift_scores[:OPENING_NOTES] -= pull
    adrift_tonics, adrift_drifts, adrift_total = _best_path(adrift_scores)
    if adrift_total - ADRIFT_COST * len(scores) > total:
        return adrift_tonics, adrift_drifts
    return tonics, drifts


def _best_path(scores: Floats) -> tuple[Ints, Ints, float]:
    """Through (notes, tonics, DRIFTS): each note's tonic and drift, and the total (Viterbi)."""
    moves = -abs(DRIFTS - DRIFTS[:, None]) / DRIFT_STEP
    totals = [scores[0]]
    for score in scores[1:]:
        after_key_change = totals[-1].max(axis=0) - KEY_CHANGE_COST
        in_key = np.maximum(totals[-1], after_key_change)
        after_drift = (in_key[:, :, None] + moves).max(axis=1)
        totals.append(after_drift + score)

    final = totals[-1]
    path = [np.unravel_index(final.argmax(), final.shape)]
    for earlier in reversed(totals[:-1]):
        tonic, drift = path[-1]
        key_costs = np.full(12, KEY_CHANGE_COST)
        key_costs[tonic] = 0
        options = earlier + moves[:, drift] - key_costs[:, None]
        path.append(np.unravel_index(options.argmax(), options.shape))
    tonics, drifts = np.array(path[::-1]).T
    return tonics, drifts, float(final.max())


def _name_odds(names: Ints, tonic: int, played: Floats | None) -> Floats:
    """In logarithms. A singer seldom leaves the key unless the accompaniment does too."""
    odds = DEGREE_ODDS[(names - tonic) % 12]
    if played is None:
        return np.log(odds)
    support = played[np.arange(len(names))[:, None, None], names % 12]
    return np.log(odds**UNSUPPORTED_POWER + SUPPORT_ODDS * support)


def _fine_pitch(note: Note, audio: Audio, tuning_hz: float) -> float:
    """From the note's own harmonics, so that an accompaniment hardly disturbs it."""
    first, last = (
        round((note.onset_s + share * (note.offset_s - note.onset_s)) / FRAMING.hop_s)
        for share in SETTLED
    )
    span = range(first, last + 1, 1 + (last - first) // MOST_FRAMES)
    spectra = spectrogram(audio, span, FRAMING)
    bends = frame_bends(spectra, note.midi, tuning_hz, BENDS, HARMONICS)
    return note.midi + float(np.percentile(bends, HELD_PERCENTILE))


def frame_bends(
    spectra: Spectrogram, midi: int, tuning_hz: float, bends: Floats, harmonics: Ints
) -> Floats:
    """For each frame, the one of `bends`, in semitones, whose harmonics are strongest."""
    bins = np.outer(midi_to_hz(midi + bends, tuning_hz), harmonics) / spectra.bin_hz
    heights = spectra.magnitudes.take(bins.round().astype(int), axis=1, mode="clip")
    return bends[(np.sqrt(heights) @ harmonics**-0.5).argmax(axis=1)]
