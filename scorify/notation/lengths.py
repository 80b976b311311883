"""How long each note is written. The network weighs the possible ends; rules keep them readable."""

from collections import defaultdict
from dataclasses import dataclass, replace
from fractions import Fraction
from math import lcm

import numpy as np

from scorify.core.arrays import Bools, Floats, Ints
from scorify.core.grid import BeatGrid, PlacedNote, beat_positions, beats_at, extended
from scorify.core.viterbi import IMPOSSIBLE
from scorify.notation.cues import (
    BEFORE_NEXT,
    ELSEWHERE,
    LENGTHS,
    SAME,
    later_onsets,
    length_classes,
    span_classes,
)
from scorify.notation.editor_network import Answers, Editor, like_its_repeats
from scorify.notation.thumb import thumb_ends
from scorify.notation.values import TICKS, in_ticks

AT_NEXT_ONSET = 1  # A note with this span ends where its staff's next chord begins.
LENGTH_WEIGHT = 0.5  # The length counts less than the span, which says much the same.
# Editors write rests, ties and second voices more freely than a reader of a transcription wants.
REST_COST = 1.5
TIE_COSTS = {"keyboard": 1.0, "plucked": 1.0, "held": 0.0}
FADED_S = 1.2  # A struck note heard this long has faded, and was not stopped.
FADED_REST_COST = 8.0
OVERLAP_COSTS = {"keyboard": 0.3, "plucked": 3.0, "held": 0.4}
OFF_BEAT_OVERLAP_COST = 1.0
MID_BAR_END_COST = 1.0
# These are for each bar that has a second voice.
SECOND_VOICE_COSTS = {"keyboard": 4.0, "plucked": 1.0, "held": 1.0}
PEDAL_VOICE_COST = 6.0  # This is added if the pedal holds all its notes, since a mark shows that.
SHORTEST_SUSTAIN_S = 0.15  # A note that sounds this long after its release is in the pedal.
CUT_SHORT_BEATS = 0.5  # A held tone or a second voice lasts until this near its release.
CUT_SHORT_COST = 6.0
SILENT_TIE_COST = 4.0  # This is for a held tone that is tied on for over a beat after it stopped.
# A quarter note on one staff is divided in a part of one of these, or else is rounded to the last.
DIVISIONS = (16, 24, 20, 14, 12)


@dataclass(frozen=True)
class WrittenNote:
    """A note with its written length."""

    placed: PlacedNote
    start: Fraction
    end: Fraction
    lowness: float = 0.0  # the log odds that it belongs to the lower of two voices

    @property
    def midi(self) -> int:
        return self.placed.note.midi


def written_notes(
    editor: Editor, staff: Ints, *, is_line: bool, shortest: Fraction
) -> list[list[WrittenNote]]:
    """The tones of each staff. A length that the input file states is kept.

    In a line, no note lasts beyond the next one's start.
    """
    answers = editor.answers(staff)
    staves = list[list[WrittenNote]]([[], []])
    positions = beat_positions(editor.grid.bars)
    ends = _likeliest_ends(editor, answers, staff, is_line, shortest)
    ticks = (TICKS * extended(ends, np.arange(len(positions), dtype=float), positions)).round()
    lowness = answers.voice[:, 1] - answers.voice[:, 0]
    may_be_picked = editor.family == "plucked" and not is_line
    thumbs = thumb_ends(editor.placed, editor.grid) if may_be_picked else {}
    for row, placed in enumerate(editor.placed):
        end = placed.end or thumbs.get(row) or Fraction(int(ticks[row]), TICKS)
        staves[staff[row]].append(WrittenNote(placed, placed.start, end, float(lowness[row])))
    return staves


def _likeliest_ends(
    editor: Editor, answers: Answers, staff: Ints, is_line: bool, shortest: Fraction
) -> Floats:
    """In beats. A note ends at a later onset of its staff, or else on a plain part of a beat."""
    later = later_onsets(editor.notes.beat, staff)
    ends = _possible_ends(editor, later)
    span = span_classes(ends, later)
    length = length_classes(ends - editor.notes.beat[:, None])

    scores = np.take_along_axis(answers.span, span, axis=1)
    scores = scores - _reading_costs(editor, ends, span)
    scores += LENGTH_WEIGHT * np.take_along_axis(answers.length, length, axis=1)
    scores[~_are_plain(editor, ends, span, shortest)] = IMPOSSIBLE

    in_one_voice = np.where(span <= AT_NEXT_ONSET, scores, IMPOSSIBLE)
    chosen = _with_few_voices(editor, staff, in_one_voice if is_line else scores, in_one_voice)
    return ends[np.arange(len(ends)), chosen]


def _possible_ends(editor: Editor, later: Floats) -> Floats:
    """(notes, ends), in beats. `later` has the onsets that follow each note on its staff."""
    start = editor.notes.beat[:, None]
    after_usual_lengths = start + LENGTHS
    on_next_beats = np.floor(start + SAME) + np.arange(1, 5)
    ends = np.c_[later, after_usual_lengths, on_next_beats, editor.notes.bar_end]
    return ends.clip(0, len(editor.grid.beats_s) - 1)


def _are_plain(editor: Editor, ends: Floats, span: Ints, shortest: Fraction) -> Bools:
    """(notes, ends): whether it lies at an onset, on a beat, or on an eighth if the note does."""
    start = editor.notes.beat[:, None]
    beat_parts = np.where(editor.notes.compound, 3, 2)[:, None] if shortest < 1 else 1
    beat_parts = np.where(_is_whole(start * beat_parts), beat_parts, 1)
    is_at_onset = (span != BEFORE_NEXT) & (span != ELSEWHERE)
    is_after_start = ends > start + SAME
    return is_after_start & (is_at_onset | _is_whole(ends * beat_parts))


def _is_whole(numbers: Floats) -> Bools:
    return abs(numbers - numbers.round()) < SAME


def _reading_costs(editor: Editor, ends: Floats, span: Ints) -> Floats:
    """(notes, ends): the rests, ties and overlaps that each end would put on the page."""
    notes = editor.notes
    beats_s = np.array(editor.grid.beats_s)
    release = beats_at(notes.release_s, beats_s)[:, None]
    is_held = editor.family == "held"
    is_within_bar = ends < notes.bar_end[:, None] - SAME
    costs = np.zeros(ends.shape)

    leaves_rest = span == BEFORE_NEXT
    costs[leaves_rest & (ends < len(beats_s) - 1)] += REST_COST
    if not is_held:
        has_faded = (notes.damped_s - notes.onset_s > FADED_S)[:, None]
        costs[leaves_rest & has_faded & is_within_bar] += FADED_REST_COST

    needs_second_voice = span > AT_NEXT_ONSET
    is_off_beat = notes.beat[:, None] % 1 > 0
    is_at_half_bar = 2 * ends == (notes.bar_start + notes.bar_end)[:, None]
    costs[needs_second_voice] += OVERLAP_COSTS[editor.family]
    costs[needs_second_voice & is_off_beat] += OFF_BEAT_OVERLAP_COST
    costs[(span > AT_NEXT_ONSET + 1) & is_within_bar & ~is_at_half_bar] += MID_BAR_END_COST

    must_last = is_held | (needs_second_voice & is_within_bar)
    costs[must_last & (ends < release - CUT_SHORT_BEATS)] += CUT_SHORT_COST

    is_tied = ends > notes.bar_end[:, None] + SAME
    costs[is_tied] += TIE_COSTS[editor.family]
    if is_held:
        costs[is_tied & (ends > release + 1)] += SILENT_TIE_COST
    return costs


def _with_few_voices(editor: Editor, staff: Ints, scores: Floats, in_one_voice: Floats) -> Ints:
    """Each note's best end, in bars where that gains enough to be worth a second voice.

    Elsewhere the notes of a chord share one end, and are over by the next chord.
    """
    chord = np.unique(np.c_[editor.notes.beat, staff], axis=0, return_inverse=True)[1].ravel()
    shared = np.zeros((chord.max() + 1, scores.shape[1]))
    np.add.at(shared, chord, in_one_voice)
    gain = np.bincount(chord, scores.max(axis=1)) - shared.max(axis=1)
    bar = 2 * editor.bar + staff
    bar_gain = np.bincount(bar, (gain / np.bincount(chord))[chord]).astype(float)
    if editor.family == "keyboard":
        pedalled = editor.notes.damped_s - editor.notes.release_s > SHORTEST_SUSTAIN_S
        bar_gain -= PEDAL_VOICE_COST * np.bincount(bar, pedalled) / np.bincount(bar).clip(1)
    usual_gain = like_its_repeats(bar_gain[bar, None], editor.figures(staff))[:, 0]
    has_two = usual_gain > SECOND_VOICE_COSTS[editor.family]
    return np.where(has_two, scores.argmax(axis=1), shared.argmax(axis=1)[chord])


def writable(notes: list[WrittenNote], grid: BeatGrid) -> list[WrittenNote]:
    """Where a staff divides one quarter note in ways that no tuplet can show, it is rounded."""

    def line_before(at: Fraction) -> Fraction:
        return grid.bar_lines[grid.bar_at(at)]

    def quarter_of(at: Fraction) -> int:
        """In ticks. Quarter notes are counted from each bar line."""
        line = lines[grid.bar_at(at)]
        return line + (in_ticks(at) - line) // TICKS * TICKS

    lines = list(map(in_ticks, grid.bar_lines))
    divisions = defaultdict[int, int](lambda: 1)
    for at in (at for note in notes for at in (note.start, note.end)):
        quarter = quarter_of(at)
        within = at - Fraction(quarter, TICKS) if quarter % TICKS else at
        divisions[quarter] = lcm(divisions[quarter], within.denominator)
    crowded = {at for at, parts in divisions.items() if all(known % parts for known in DIVISIONS)}

    def rounded(at: Fraction, direction: int) -> Fraction:
        if quarter_of(at) not in crowded:
            return at
        steps = direction * (direction * (at - line_before(at)) * DIVISIONS[-1] // 1)
        return min(
            line_before(at) + Fraction(steps, DIVISIONS[-1]), grid.bar_lines[grid.bar_at(at) + 1]
        )

    if not crowded:
        return notes
    return [
        replace(note, start=rounded(note.start, 1), end=rounded(note.end, -1)) for note in notes
    ]
