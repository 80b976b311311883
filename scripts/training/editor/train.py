"""Train the editor network on scores as a simulated player plays them. Run it again to continue."""

from dataclasses import replace
from functools import partial

import numpy as np
from numpy.random import Generator

from scorify.core.arrays import Floats, Ints
from scorify.notation import cues
from scorify.notation.cues import Notes, later_onsets, length_classes, note_cues, span_classes
from scorify.rhythm.classes import FIRST_PLACE
from training import harness, sequences
from training.corpus.pieces import LENGTH, MIDI, PART, QUARTER, STAFF, VELOCITY, VOICE
from training.rhythm.examples import bar_kind
from training.rhythm.passages import Passage
from training.rhythm.performer import STYLES, Take, as_heard, perform, replay
from training.rhythm.repertoire import KINDS, Repertoire, excerpt, rows_of
from training.sequences import Example, Labeller

# Each source's share, its kind of piece, and the family of the instrument that plays it.
SOURCES = (
    (0.24, "keyboard", "keyboard"),
    (0.17, "piano", "keyboard"),
    (0.12, "song", "keyboard"),
    (0.08, "piano take", "keyboard"),
    (0.01, "pianist", "keyboard"),
    (0.02, "hymn", "keyboard"),
    (0.04, "lesson", "keyboard"),
    (0.01, "figuration", "keyboard"),
    (0.07, "guitar", "plucked"),
    (0.02, "strumming", "plucked"),
    (0.02, "tune", "plucked"),
    (0.06, "tune", "held"),
    (0.04, "song", "held"),
    (0.04, "solo", "held"),
    (0.05, "chorale", "held"),
    (0.01, "quartet", "held"),
)
HANDS_ODDS, ONE_HAND_ODDS = 0.6, 0.04
SHIFT_SPREAD = 3.5  # Takes are moved by semitones, so that both hands may also play low or high.


def editor_network() -> Labeller:
    heads = 2, cues.ELSEWHERE + 1, len(cues.LENGTHS) + 1, 2
    return Labeller(cues.CUE_COUNT + cues.STAFF_CUE_COUNT, heads, width=112, layers=2)


def _one_player(rng: Generator, passage: Passage, family: str) -> Passage:
    """A song's piano or its singer, one line of an ensemble, or a hymn at the keyboard."""
    part = passage.notes[:, PART]
    if passage.kind == "hymn":
        notes = passage.notes.copy()
        notes[:, STAFF], notes[:, VOICE] = 1 + (part > part.max() / 2), 1
        return replace(passage, notes=notes)
    chosen = {"song": part.max() if family == "keyboard" else 0}.get(passage.kind, rng.choice(part))
    return rows_of(
        passage, part == chosen if passage.kind in ("song", "chorale", "quartet") else part >= 0
    )


def _has_two_hands(notes: Floats) -> bool:
    """Some scores name no staves, or have more, such as a singer's or an organ's pedals."""
    upper, lower = (notes[notes[:, STAFF] == staff, MIDI] for staff in (1, 2))
    return (
        min(len(upper), len(lower)) > 0
        and notes[:, STAFF].max() == 2
        and upper.mean() > lower.mean()
    )


def _ringing(rng: Generator, take: Take) -> Take:
    """Open strings, and fingers that stay down, hold some notes on to a later beat."""
    played, beats_s = take.played.copy(), np.r_[take.beats_s[:: rng.integers(1, 4)], np.inf]
    ends_s = np.minimum(beats_s[np.searchsorted(beats_s, played[:, 1])], played[:, 1] + 1.5)
    rings = rng.random(len(played)) < rng.uniform(0.1, 0.9)
    played[rings, 1] = ends_s[rings]
    played[:, 2] = played[:, 1:3].max(axis=1)
    return replace(take, played=played)


def draw_take(repertoire: Repertoire, rng: Generator) -> tuple[Take, str, str]:
    """A take without ornaments, by position and pitch, with its kind of piece and its family."""
    _, kind, family = SOURCES[rng.choice(len(SOURCES), p=[share for share, *_ in SOURCES])]
    kind = kind if kind in repertoire.kinds else "keyboard"
    passage = _one_player(rng, repertoire.passage(rng, kind), family)
    if family == "keyboard" and kind != "lesson" and not _has_two_hands(passage.notes):
        return draw_take(repertoire, rng)
    if family == "keyboard" and rng.random() < ONE_HAND_ODDS:
        passage = rows_of(passage, passage.notes[:, STAFF] == rng.choice((1, 1, 2)))
    onsets = rng.choice((40, 110, 140))
    passage = excerpt(rng, passage, onsets, 10**6) if len(passage.notes) > 16 else None
    if passage is None or len(np.unique(passage.notes[:, QUARTER])) < 10:
        return draw_take(repertoire, rng)
    if passage.played is None:
        take = perform(rng, passage, rng.choice(list(STYLES), p=KINDS[kind][1]))
    else:
        take = replay(rng, passage)
    if rng.random() < {"keyboard": 0.12, "plucked": 0.55, "held": 0}[family]:
        take = _ringing(rng, take)
    if family != "keyboard":
        take.played[:, 2] = take.played[:, 1]
    take = as_heard(rng, take, from_sound=rng.random() < 0.55)
    written = take.written
    order = np.lexsort((written[:, MIDI], written[:, QUARTER]))
    order = order[written[order, LENGTH] > 0]
    once = np.r_[True, np.diff(written[order][:, [QUARTER, MIDI]], axis=0).any(axis=1)]
    return take.rows(order[once]), kind, family


def notes_of(take: Take, shift: int = 0) -> Notes:
    lines = np.r_[np.flatnonzero(np.isin(take.places, FIRST_PLACE)), len(take.places)]
    beat = take.written[:, QUARTER]
    bar = (np.searchsorted(lines, beat, "right") - 1).clip(0, len(lines) - 2)
    compound = np.full(len(beat), bar_kind(take).compound)
    midi = take.written[:, MIDI] + shift
    return Notes(beat, lines[bar], lines[bar + 1], compound, midi, *take.played[:, :VELOCITY].T)


def _lower_voice(written: Floats, notes: Notes, staff: Ints) -> Ints:
    """1 for a note whose voice is, in its bar and staff, not the highest."""
    keys, group = np.unique(
        np.c_[2 * notes.bar_start + staff, written[:, VOICE]], axis=0, return_inverse=True
    )
    height = np.bincount(group, notes.midi) / np.bincount(group)
    highest = np.where(keys[:, :1] == keys[:, 0], height, 0).max(axis=1)
    return (height < highest)[group].astype(int)


def _draw(repertoire: Repertoire, rng: Generator) -> list[Example]:
    take, kind, family = draw_take(repertoire, rng)
    notes, written = notes_of(take, round(rng.normal(0, SHIFT_SPREAD))), take.written
    staff = ((written[:, STAFF] > 1) & (family == "keyboard")).astype(int)
    targets = np.full((len(staff), 4), -1)
    # A sequenced performance has the right hands, but its lengths are not the printed ones.
    if family == "keyboard" and (kind == "piano take" or rng.random() < HANDS_ODDS):
        targets[:, 0] = staff
        return [(note_cues(notes, family, None), targets)]
    ends = notes.beat + written[:, LENGTH]
    targets[:, 1] = span_classes(ends[:, None], later_onsets(notes.beat, staff))[:, 0]
    targets[:, 2], targets[:, 3] = (
        length_classes(written[:, LENGTH]),
        _lower_voice(written, notes, staff),
    )
    return [(note_cues(notes, family, staff), targets)]


def main() -> None:
    args = harness.arguments(__doc__, steps=5000, rate=0.01).parse_args()
    harness.seed(args.seed)
    draws = [partial(_draw, Repertoire(args.work / "corpus", validation=v)) for v in (False, True)]
    sequences.train(
        editor_network(), args, draws, weights=(2.0, 1.0, 0.6, 0.3), batch_steps=4096, reuse=2
    )


if __name__ == "__main__":
    main()
