"""The key of each bar. The signature changes only where the music settles in another key."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cache
from itertools import groupby
from pathlib import Path

import numpy as np

from scorify.core.arrays import Floats
from scorify.core.grid import Reading
from scorify.core.keys import Key
from scorify.core.performance import Note
from scorify.core.viterbi import viterbi
from scorify.notation.key_cues import final_bass, key_cues, note_weights, pitch_classes

WEIGHTS_PATH = Path(__file__).parents[1] / "models" / "keys.npy"
# The share of the time that each degree sounds (Albrecht and Shanahan 2013).
MAJOR = (0.238, 0.006, 0.111, 0.006, 0.137, 0.094, 0.016, 0.214, 0.009, 0.080, 0.008, 0.081)
MINOR = (0.220, 0.006, 0.104, 0.123, 0.019, 0.103, 0.012, 0.214, 0.062, 0.022, 0.061, 0.052)
# These are ours: the two above with a degree moved, and the chords I7, IV7 and V7 with blue notes.
DORIAN = (0.228, 0.004, 0.110, 0.123, 0.008, 0.105, 0.006, 0.214, 0.006, 0.072, 0.116, 0.008)
MIXOLYDIAN = (0.238, 0.004, 0.108, 0.008, 0.132, 0.098, 0.006, 0.210, 0.004, 0.082, 0.102, 0.008)
BLUES = (0.215, 0.008, 0.060, 0.100, 0.105, 0.100, 0.025, 0.155, 0.007, 0.080, 0.115, 0.030)
MODES = {"dorian": DORIAN, "mixolydian": MIXOLYDIAN, "blues": BLUES}
RELATIVE_MINOR = MINOR[3:] + MINOR[:3]  # from the tonic of the major key
MODE_COST = 3.0  # A mode must explain the notes this much better than any major or minor key.
MOST_EVIDENCE = 30  # Beyond so many notes, repetition adds no evidence.
FINAL_BONUS = 2.0
ROTATIONS = (np.arange(12)[:, None] + np.arange(12)) % 12  # (tonics, degrees): pitch classes
EVIDENCE_PER_BAR = 4.0
# A publisher keeps the signature through an episode in a near key, and changes it for a far one.
NEAR_CHANGE_COST = 30.0
FAR_CHANGE_COST = 14.0
FAR_FIFTHS = 2
STEP_UP_COST = 8.0  # A song often goes up by a semitone or a tone for its last verse.


def bar_keys(reading: Reading) -> tuple[Key, ...]:
    """The key of each bar: the file's own if it states one, or else the likeliest."""
    bars = reading.grid.bars
    notes: list[list[Note]] = [[] for _ in bars]
    for placed in (placed for part in reading.parts.values() for placed in part):
        notes[reading.grid.bar_at(placed.start)].append(placed.note)
    keys: list[Key] = []
    signatures = _signatures(notes, [bar.opens for bar in bars])
    for _, run in groupby(range(len(bars)), key=signatures.__getitem__):
        passage = list(run)
        heard = [note for bar in passage for note in notes[bar]]
        before = keys[-1] if keys else Key(0)
        keys += [find_key(heard) if heard else before] * len(passage)
    return tuple(bar.key or key for bar, key in zip(bars, keys, strict=True))


def _table(notes: Sequence[Note]) -> Floats:
    return np.array([(n.onset_s, n.offset_s, n.midi) for n in sorted(notes)]).reshape(-1, 3)


def _fits(notes: Floats, profiles: Sequence[tuple[float, ...]]) -> Floats:
    """(tonics, profiles): a note's mean log probability."""
    heard = pitch_classes(notes[:, 2].astype(int), note_weights(notes))
    return heard[ROTATIONS] @ np.log(profiles).T


def _signatures(bars: list[list[Note]], opens: list[bool]) -> list[tuple[int, int]]:
    """For each bar, which piece it belongs to and the major tonic whose signature suits it."""
    fits = np.array([_fits(_table(notes), (MAJOR, RELATIVE_MINOR)) for notes in bars])
    semitones_up = (np.arange(12) - np.arange(12)[:, None]) % 12
    fifths_apart = abs((7 * semitones_up + 6) % 12 - 6)
    costs = np.where(fifths_apart >= FAR_FIFTHS, FAR_CHANGE_COST, NEAR_CHANGE_COST)
    costs[np.isin(semitones_up, (1, 2))] = STEP_UP_COST
    np.fill_diagonal(costs, 0)

    # A new piece may begin in any key at no cost.
    opens_piece = np.array(opens[1:], bool)
    moves = np.where(opens_piece[:, None, None], 0, -costs)
    tonics = viterbi(EVIDENCE_PER_BAR * fits.max(axis=2), moves)[0]
    pieces = np.cumsum(opens)
    return list(zip(pieces.tolist(), tonics.tolist(), strict=True))


def from_each_tonic(cues: Floats) -> Floats:
    """(tonics, views * degrees), from (views, pitch classes)."""
    return cues[:, ROTATIONS].transpose(1, 0, 2).reshape(12, -1)


@cache
def _weights() -> Floats:
    """(2, views * degrees), for major and minor. `training.keys.train` fits them."""
    return np.load(WEIGHTS_PATH)


def find_key(notes: Sequence[Note]) -> Key:
    """A key with the signature that a publisher would print, unless a mode fits clearly better.

    Scores do not state modes, so those are judged by profiles, and by the last bass note.
    """
    table = _table(notes)
    evidence = min(len(table), MOST_EVIDENCE)
    fits = evidence * _fits(table, (MAJOR, MINOR, *MODES.values()))
    fits[final_bass(table) % 12] += FINAL_BONUS
    plain, modal = np.hsplit(fits, [2])
    if modal.max() - MODE_COST > plain.max():
        tonic, mode = divmod(int(modal.argmax()), len(MODES))
        return _on_tonic(Key(0, mode=list(MODES)[mode]), tonic)

    # A major key shares its signature with the minor key three semitones below.
    as_major, as_minor = _weights() @ from_each_tonic(key_cues(table)).T
    signature_scores = np.logaddexp(as_major, np.roll(as_minor, 3))
    major_tonic = int(signature_scores.argmax())
    major_fits, minor_fits = plain.T
    is_minor = bool(minor_fits[major_tonic - 3] > major_fits[major_tonic])
    return replace(_on_tonic(Key(0), major_tonic), minor=is_minor)


def _on_tonic(natural: Key, tonic: int) -> Key:
    """The key of the same kind as `natural`, with the simplest signature for this pitch class."""
    return replace(natural, fifths=(7 * tonic - natural.tonic_fifths + 6) % 12 - 6)


def transposed(key: Key, semitones: int) -> Key:
    """The key that an instrument reads if it sounds `semitones` away from what is written."""
    fifths = key.fifths + (-7 * semitones + 6) % 12 - 6
    simplest = fifths if abs(fifths) <= 6 or not semitones % 12 else (fifths + 6) % 12 - 6
    return replace(key, fifths=simplest)
