"""Several views of a passage's pitch classes, from which its key is judged.

Training and transcription share this file, so a change needs new weights.
"""

import numpy as np

from scorify.core.arrays import TINY, Floats, Ints

LONGEST_WEIGHT_S = 1.0
TOGETHER_S = 0.06
# Pieces state their key first, and wander later. These are the reaches of two views, in chords.
OPENING_CHORDS = (4, 24)
CLOSING_CHORDS = 4
FULL_EVIDENCE_NOTES = 60
VIEW_COUNT = 12


def pitch_classes(midi: Ints, weights: Floats) -> Floats:
    """The share of each of the twelve."""
    counts = np.bincount(midi % 12, weights, 12)
    return counts / (counts.sum() + TINY)


def note_weights(notes: Floats) -> Floats:
    """A long note tells more of the key than a short one, but not in proportion."""
    return np.sqrt(np.minimum(notes[:, 1] - notes[:, 0], LONGEST_WEIGHT_S))


def final_bass(notes: Floats) -> int:
    """The lowest note that sounds with the last one."""
    last_s = notes[-1, 0]
    is_last = (notes[:, 0] > last_s - TOGETHER_S) | (notes[:, 1] > last_s + 2 * TOGETHER_S)
    return int(notes[is_last, 2].min())


def key_cues(notes: Floats) -> Floats:
    """(VIEW_COUNT, 12), from rows of (onset_s, offset_s, midi) in order of onset."""
    midi = notes[:, 2].astype(int)
    weights = note_weights(notes)
    begins_chord = np.diff(notes[:, 0], prepend=-np.inf) > TOGETHER_S
    firsts = np.flatnonzero(begins_chord)
    chord = np.cumsum(begins_chord) - 1
    top = np.maximum.reduceat(midi, firsts)
    bottom = np.minimum.reduceat(midi, firsts)
    chord_weights = np.maximum.reduceat(weights, firsts)
    is_low = bottom <= np.percentile(bottom, 35)
    bass = bottom[is_low]

    whole = pitch_classes(midi, weights)
    openings = [pitch_classes(midi, weights * np.exp(-chord / reach)) for reach in OPENING_CHORDS]
    closing = pitch_classes(midi, weights * np.exp((chord - chord[-1]) / CLOSING_CHORDS))
    # A leading note rises to its tonic by a semitone, and a dominant's bass by a fourth.
    rose_by_semitone = np.diff(top) == 1
    rose_by_fourth = np.diff(bass) % 12 == 5
    views = [
        3 * whole,
        np.sqrt(whole),
        np.tanh(40 * whole) / 2,
        *np.sqrt(openings),
        closing,
        pitch_classes(top, chord_weights**2),
        pitch_classes(bass, chord_weights[is_low]),
        pitch_classes(top[1:], rose_by_semitone.astype(float)),
        pitch_classes(bass[1:], rose_by_fourth.astype(float)),
    ]
    evidence = np.sqrt(min(1, len(notes) / FULL_EVIDENCE_NOTES))
    first_bass = bottom[: OPENING_CHORDS[0]].min()
    outer_basses = np.eye(12)[[first_bass % 12, final_bass(notes) % 12]]
    return np.vstack([evidence * np.array(views), outer_basses / 2])
