"""Compare the parts of an estimate with those of a reference."""

from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction

import numpy as np
from scipy.optimize import linear_sum_assignment

from scorify.core.arrays import Bools, Ints
from scorify.core.pitches import midi_to_hz, note_name
from scorify.evaluation.alignment import UNPAIRED, best_pairs, paired
from scorify.evaluation.notes import NO_BAR, PartNotes
from scorify.evaluation.report import Mistake, PartReport, Report
from scorify.evaluation.written import BEAT_UNITS, written_figures

# Both are shares of a length.
WRITTEN_TOLERANCE = 0.001
PLAYED_TOLERANCE = 0.2
# These are what a pair of notes is worth.
SAME_PITCH = 8
OTHER_PITCH = 3
SAME_LENGTH = 1


@dataclass(frozen=True)
class Comparison:
    reference: PartNotes
    estimate: PartNotes
    pairs: Ints  # as `best_pairs` gives them
    right_pitch: Bools  # for each pair
    right_length: Bools
    scale: float  # turns the estimate's lengths into the reference's
    file: str = ""
    part: int = 1


def compare_parts(references: list[PartNotes], estimates: list[PartNotes]) -> list[Comparison]:
    """Each part against the one that it resembles most. A part that one side lacks scores 0."""
    count = max(len(references), len(estimates))
    references, estimates = (_padded(own, count, references[0]) for own in (references, estimates))
    table = [[_compare(reference, estimate) for estimate in estimates] for reference in references]
    rows, columns = linear_sum_assignment(
        [[-c.right_pitch.mean() - c.right_length.mean() / 100 for c in row] for row in table]
    )
    return [table[row][column] for row, column in zip(rows, columns, strict=True)]


def _padded(lines: list[PartNotes], count: int, other: PartNotes) -> list[PartNotes]:
    """With empty parts of the same kind. A missing file is of the `other` side's kind."""
    timed = (lines[0] if lines else other).times_s is not None
    times_s, written = (np.empty((0, 2)), None) if timed else (None, np.empty((0, 0)))
    empty = PartNotes(
        np.empty(0, int), np.empty(0), np.empty(0), np.empty(0, int), times_s, written
    )
    return lines + [empty] * (count - len(lines))


def _compare(reference: PartNotes, estimate: PartNotes) -> Comparison:
    written = reference.times_s is None and estimate.times_s is None
    tolerance = WRITTEN_TOLERANCE if written else PLAYED_TOLERANCE
    scale = _scale(reference, estimate, _align(reference, estimate, 1, 0))
    pairs = _align(reference, estimate, scale, tolerance)
    both = (pairs != UNPAIRED).all(axis=1)
    wanted, got = pairs[both].T
    right_pitch, right_length = both.copy(), both.copy()
    right_pitch[both] = reference.midi[wanted] == estimate.midi[got]
    right_length[both] = (
        abs(estimate.lengths[got] * scale / reference.lengths[wanted] - 1) <= tolerance
    )
    return Comparison(reference, estimate, pairs, right_pitch, right_length, scale)


def _align(reference: PartNotes, estimate: PartNotes, scale: float, tolerance: float) -> Ints:
    worth = (
        np.where(estimate.midi == midi, SAME_PITCH, OTHER_PITCH)
        + SAME_LENGTH * (abs(estimate.lengths * scale - length) <= tolerance * length)
        for midi, length in zip(reference.midi, reference.lengths, strict=True)
    )
    return best_pairs(worth, len(estimate.midi))


def _scale(reference: PartNotes, estimate: PartNotes, pairs: Ints) -> float:
    """A tune in halves is as right as in quarters; and a score has no seconds of its own."""
    wanted, got = paired(pairs)
    if not len(wanted) or (reference.times_s is not None and estimate.times_s is not None):
        return 1.0
    ratios = reference.lengths[wanted] / estimate.lengths[got]
    if reference.times_s is None and estimate.times_s is None:
        return float(BEAT_UNITS[np.isclose(ratios, BEAT_UNITS[:, None]).sum(axis=1).argmax()])
    return float(np.median(ratios))


def report_of(comparisons: list[Comparison]) -> Report:
    return Report(tuple(map(_part_report, comparisons)))


def _part_report(comparison: Comparison) -> PartReport:
    shares = (
        comparison.right_pitch,
        comparison.right_length,
        comparison.right_pitch & comparison.right_length,
    )
    notes, timing, both = (float(share.mean()) for share in shares)
    true, found = comparison.reference.written, comparison.estimate.written
    return PartReport(
        comparison.file,
        comparison.part,
        notes,
        timing,
        both,
        _note_scores(comparison),
        tuple(_mistakes(comparison)),
        None if true is None or found is None else written_figures(true, found),
    )


def _note_scores(comparison: Comparison) -> dict[str, float] | None:
    lines = comparison.reference, comparison.estimate
    if any(line.times_s is None for line in lines):
        return None
    from mir_eval.transcription import precision_recall_f1_overlap as scores

    arguments = [column for line in lines for column in (line.times_s, midi_to_hz(line.midi * 1.0))]
    figures = [0.0] * 4
    if all(len(line.midi) for line in lines):
        figures = [*scores(*arguments, offset_ratio=None)[:3], scores(*arguments)[2]]
    return dict(
        zip(("precision", "recall", "onset_f", "offset_f"), map(float, figures), strict=True)
    )


def _kind(wanted: int, got: int, *, right_pitch: bool) -> str:
    if UNPAIRED in (wanted, got):
        return "extra" if wanted == UNPAIRED else "missed"
    return "length" if right_pitch else "pitch"


def _mistakes(comparison: Comparison) -> Iterator[Mistake]:
    reference = comparison.reference
    estimate = comparison.estimate
    last = 0
    for (wanted, got), pitch, length in zip(
        comparison.pairs.tolist(), comparison.right_pitch, comparison.right_length, strict=True
    ):
        last = max(last, wanted)  # an extra note lies in the bar of the true note before it
        if pitch and length:
            continue
        kind = _kind(wanted, got, right_pitch=pitch)
        bars = [*reference.bars[last : last + 1], *estimate.bars[got : got + 1]]
        times = [
            line.times_s[i, 0]
            for line, i in ((reference, wanted), (estimate, got))
            if line.times_s is not None and i != UNPAIRED
        ]
        yield Mistake(
            kind,
            next((int(bar) for bar in bars if bar != NO_BAR), None),
            round(float(times[0]), 3) if times else None,
            _described(reference, wanted, 1, reference),
            _described(estimate, got, comparison.scale, reference),
        )


def _described(line: PartNotes, index: int, scale: float, units: PartNotes) -> str | None:
    if index == UNPAIRED:
        return None
    length = float(line.lengths[index] * scale)
    value = (
        f"{Fraction(length).limit_denominator(24)} q"
        if units.times_s is None
        else f"{length:.2f} s"
    )
    return f"{note_name(int(line.midi[index]))} ({value})"
