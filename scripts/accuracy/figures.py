"""The figures of one transcription. docs/accuracy.md defines each in words."""

from pathlib import Path

import numpy as np
from mir_eval.transcription import match_notes
from mir_eval.util import match_events
from scipy.linalg import solve_toeplitz
from scipy.optimize import linear_sum_assignment
from scipy.signal import correlate

import scorify
from accuracy.labels import Case
from scorify.core.arrays import Floats
from scorify.core.audio import ANALYSIS_RATE_HZ, resample
from scorify.core.grid import beat_positions
from scorify.core.pitches import midi_to_hz
from scorify.core.score import Event, Score
from scorify.evaluation.written import f_measure, note_table, written_figures
from scorify.formats.musicxml.sheet import read_sheet

Figures = dict[str, float]
FRAME_S, BEAT_WINDOW_S, TEMPO_WINDOW_BPM = 0.01, 0.1, 4
INTO_BEAT_S = 0.15  # A beat's chord is read this much after it, since players come early or late.
SUNG_SEMITONES = 0.8
FILTER_TAPS = 512


def mean_of(results: list[Figures]) -> Figures:
    """A figure that a result lacks, as when it failed, counts as 0."""
    names = dict.fromkeys(name for result in results for name in result)
    return {name: float(np.mean([result.get(name, 0) for result in results])) for name in names}


def case_figures(case: Case, scratch: Path) -> Figures:
    if bpm := case.facts.get("bpm"):
        misses = abs(scorify.tempo(case.recording).bpm * np.array([1, 2, 1 / 2, 3, 1 / 3]) - bpm)
        return {
            "tempo": misses[0] <= TEMPO_WINDOW_BPM,
            "any unit": misses.min() <= TEMPO_WINDOW_BPM,
        }
    result = scorify.transcribe(case.recording, **case.facts.get("settings", {}))
    figures = _by_part(case, result, result.save(scratch / "score.musicxml")[0])
    figures |= _sung(case, result)
    if "fifths" in case.facts:
        part = result.score.parts[0]
        sounding = part.staves[0][0].key.fifths + 7 * part.transposition
        figures["key"] = (sounding - case.facts["fifths"]) % 12 == 0
    if (beats := case.table("beats", "time_s", "downbeat", "root", "minor")) is not None:
        figures |= _in_time(beats, result)
    if result.score.parts[0].fretboard:
        figures["strings"] = _strings(
            case.table("notes", "onset_s", "midi", "string"), result.score
        )
    if case.label("source-1.wav"):
        figures["SDR"] = _separation_db(case, result.save(stems=scratch))
    return figures


def _by_part(case: Case, result: scorify.Transcription, score: Path) -> Figures:
    """Each true part against the part that is most like it; one true part against all together."""
    sheet, true = read_sheet(score), (case.played_parts(), case.written_parts())
    heard = [
        np.array([(n.onset_s, n.offset_s + n.sustain_s, n.midi) for n in part.notes])
        for part in result.performance.parts
    ]
    found = list(zip(heard, (note_table(part.notes, sheet) for part in sheet.parts), strict=True))
    count = max(1, *map(len, true))
    if count == 1:
        found = [tuple(map(np.vstack, zip(*found, strict=True)))]
    table = [
        [
            (_heard(true[0][n], notes) if true[0] else {})
            | (written_figures(true[1][n], written) if true[1] else {})
            for notes, written in found
        ]
        + [{}] * (count - len(found))
        for n in range(count)
    ]
    worth = [[own.get("frame", 0) + own.get("hands", 0) for own in row] for row in table]
    best = [table[n][m] for n, m in zip(*linear_sum_assignment(worth, maximize=True), strict=True)]
    figures = mean_of(best) | {"parts": len(sheet.parts) == count}
    figures.pop("beats", None)  # The tables count beats in time, and not by their notes.
    if count > 1 and true[0]:
        figures["tune"] = best[0].get("onset 100", 0)
    return {
        name: value for name, value in figures.items() if name not in case.facts.get("unjudged", ())
    }


def _sung(case: Case, result: scorify.Transcription) -> Figures:
    """The first part against a singer's pitch curve, or against a tune in any octave."""
    notes = result.performance.parts[0].notes
    found = np.array([(note.onset_s, note.offset_s, note.midi) for note in notes])
    figures = {}
    if (curve := case.table("pitch", "time_s", "midi")) is not None:
        is_sounding = (found[:, 0] <= curve[:, :1]) & (curve[:, :1] < found[:, 1])
        is_right = is_sounding & (abs(found[:, 2] - curve[:, 1:]) <= SUNG_SEMITONES)
        counts = is_right.any(axis=1).sum(), np.count_nonzero(curve[:, 1]), is_sounding.sum()
        figures["followed"] = f_measure(*counts)
    if (tune := case.table("tune", "onset_s", "offset_s", "midi")) is not None:
        folded = (np.c_[table[:, :2], 60 + table[:, 2] % 12] for table in (tune, found))
        figures["any octave"] = _heard(*folded)["onset 100"]
    return figures


def _heard(true: Floats, found: Floats) -> Figures:
    sides = [x for table in (true, found) for x in (table[:, :2], midi_to_hz(table[:, 2]))]
    figures = {
        name: f_measure(
            len(match_notes(*sides, window_s, offset_ratio=None)), len(true), len(found)
        )
        for name, window_s in (("onset", 0.05), ("onset 100", 0.1))
    }
    cells = [
        {
            (frame, round(midi))
            for *ends_s, midi in table.tolist()
            for frame in range(*(round(t / FRAME_S) for t in ends_s))
        }
        for table in (true, found)
    ]
    return figures | {"frame": f_measure(len(cells[0] & cells[1]), *map(len, cells))}


def _events(score: Score) -> list[tuple[float, Event]]:
    """Each struck note or chord, at its quarter from the first bar's downbeat."""
    ends = np.cumsum([float(time.metre.bar_quarters) for time in score.times])
    return [
        (end - float(time.length - offset), event)
        for part in score.parts
        for staff in part.staves
        for bar, time, end in zip(staff, score.times, ends, strict=True)
        for offset, _, event in bar.timed_events()
        if event.notes and not event.tied_from
    ]


def _in_time(beats: Floats, result: scorify.Transcription) -> Figures:
    """The page is put on the recording's clock through its own notes, as a reader would put it."""
    score, grid = result.score, result.grids[0]
    pairs = np.array([(at, note.onset_s) for at, event in _events(score) for note in event.notes])
    quarters = np.unique(pairs[:, 0])
    times_s = np.maximum.accumulate([np.median(pairs[pairs[:, 0] == at, 1]) for at in quarters])
    beats = beats[abs(beats[:, 0] - beats[:, 0].clip(*times_s[[0, -1]])) < BEAT_WINDOW_S]

    def agreement(true_s: Floats, places: Floats) -> float:
        found_s = np.interp(places[places == places.clip(*quarters[[0, -1]])], quarters, times_s)
        return f_measure(
            len(match_events(true_s, found_s, BEAT_WINDOW_S)), len(true_s), len(found_s)
        )

    lines = np.array(grid.bar_lines, float)
    figures = {
        "beats": agreement(beats[:, 0], beat_positions(grid.bars)),
        "bar lines": agreement(beats[beats[:, 1] > 0, 0], lines),
    }
    symbols = [
        (
            end - float(time.length - s.offset),
            s.root.midi % 12,
            s.kind.startswith(("min", "dim", "half")),
        )
        for bar, time, end in zip(score.parts[0].staves[0], score.times, lines[1:], strict=False)
        for s in bar.chord_symbols
    ]
    if symbols:
        known, shown = beats[beats[:, 2] >= 0], np.array([(-np.inf, -1, 0), *symbols])
        places = np.interp(known[:, 0] + INTO_BEAT_S, times_s, quarters)
        right = shown[np.searchsorted(shown[:, 0], places, "right") - 1, 1:] == known[:, 2:]
        figures["chords"] = right.all(axis=1).mean()
    return figures


def _strings(true: Floats, score: Score) -> float:
    """`true` has rows of (onset_s, midi, string)."""
    right = [
        string == same[abs(same[:, 0] - note.onset_s).argmin(), 2]
        for _, event in _events(score)
        for note, string in zip(event.notes, event.strings, strict=True)
        if len(same := true[true[:, 1].round() == note.midi])
    ]
    return float(np.mean(right))


def _separation_db(case: Case, stems: list[Path]) -> float:
    """A stem may be like any channel of its true source, and the stems may come in either order."""

    def channels(path: Path) -> Floats:
        return resample(scorify.read_audio(path), ANALYSIS_RATE_HZ).samples.T.astype(float)

    found = [channels(path)[0] for path in (stems * 2)[:2]]
    true = [channels(case.label(f"source-{number}.wav")) for number in (1, 2)]
    table = np.array(
        [[max(_sdr_db(stem, own) for own in source) for stem in found] for source in true]
    )
    return max(table.trace(), table[::-1].trace()) / 2


def _sdr_db(stem: Floats, source: Floats) -> float:
    """What a short filter of the source explains of the stem, against the rest (Vincent 2006)."""
    own, shared = (correlate(x, source)[len(source) - 1 :][:FILTER_TAPS] for x in (source, stem))
    own[0] *= 1 + 1e-9
    explained = shared @ solve_toeplitz(own, shared)
    return 10 * np.log10(explained / max(stem @ stem - explained, 1e-9))
