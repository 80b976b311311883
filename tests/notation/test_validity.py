"""Every score is valid, whatever the notes."""

import json
from collections import Counter
from itertools import pairwise

import numpy as np
import pytest
from helpers import manuscript_from, musescore_complaints, notated, played, score_rows, written
from validity import check_document

from scorify.core.keys import Key
from scorify.core.metre import Metre
from scorify.core.performance import Note, Part, Performance
from scorify.core.timeline import GridBar, Timeline
from scorify.formats.musicxml.sheet import read_sheet
from scorify.formats.musicxml.writer import musicxml

METRES = ("2/4", "3/4", "4/4", "2/2", "3/8", "6/8", "9/8", "12/8", "5/4", "7/8", "3/2", "6/4")
STEADY = "C4 D4 E4 F4 "
HARD_CASES = {
    "triplet with a rest": STEADY
    + "r:1/3 D4:1/3 E4:1/3 F4:1/3 G4:1/3 A4:1/3 r:4/3 A4:1/3 B4:1/3 " * 3
    + STEADY,
    "triplet of chords": STEADY + "C4+E4:1/3 D4+F4:1/3 E4+G4:1/3 F4+A4 " * 4 + STEADY,
    "eighth tied to a triplet": STEADY + "C4:1/2 D4:5/6 E4:1/3 F4:1/3 " * 4 + STEADY,
    "drone": "C3:80",
    "single note": "A4",
}


def random_piece(seed):
    rng = np.random.default_rng(seed)

    def part():
        steps = rng.choice([0, 0.02, 0.06, 0.1, 0.15, 0.2, 0.3, 0.4, 0.6, 2.5], rng.integers(1, 45))
        lengths = rng.choice([0.03, 0.1, 0.25, 0.6, 1.5, 5], len(steps)) * rng.uniform(0.7, 1.3)
        low = rng.integers(14, 100)
        midis = rng.integers(low, min(128, low + rng.choice([3, 15, 60])), len(steps)).tolist()
        return [
            Note(t, t + d, m, int(rng.choice([40, 110])), 1.0, float(rng.choice([0, 0, 1.5])))
            for t, d, m in zip(np.cumsum(steps).tolist(), lengths.tolist(), midis, strict=True)
        ]

    settings = {
        "time": METRES[seed % len(METRES)] if seed % 5 else None,
        "shortest": rng.choice([32, 32, 32, 16, 8, 4]),
    }
    parts = [part() for _ in range(rng.integers(1, 3))]
    names = rng.choice(["auto", "piano", "guitar", "cello"], len(parts)).tolist()
    return notated(*parts, instrument=names, triplets=bool(seed % 7), **settings)


def stated_piece(seed):
    """As from a MIDI file on its own grid, with changes of metre and key, and any tuplet."""
    rng = np.random.default_rng(seed)
    metres = [
        Metre(*map(int, m.split("/"))) for m in rng.choice([*METRES, "1/4", "3/16", "2/1"], 3)
    ]
    keys = [Key(int(fifths)) for fifths in rng.integers(-7, 8, 2)]
    bars = tuple(GridBar(metres[n // 2], key=keys[n // 3]) for n in range(6))
    quarters, notes = int(sum(bar.metre.bar_quarters for bar in bars)), []
    for low in (45, 66)[: rng.integers(1, 3)]:
        parts = rng.choice([1, 1, 2, 3, 4, 5, 6, 7, 8], quarters)
        places = [q + k / n for q, n in enumerate(parts) for k in range(n) if rng.random() < 0.7]
        for start, end in pairwise([*places, quarters]):
            notes.append(Note(start * 0.75, end * 0.75, int(low + rng.integers(0, 6) * 3)))
    timeline = Timeline(((0.0, 80.0),), bars)
    performance = Performance((Part(tuple(sorted(notes)), "piano"),), timeline=timeline)
    return manuscript_from(performance)


def hard_piece(name):
    return notated(played(HARD_CASES[name], 80, touch=0.97), tempo=80, time="4/4", pickup=0)


def check(manuscript, path):
    path.write_bytes(document := musicxml(manuscript.score))
    check_document(document, manuscript.score)
    for index, part in enumerate(read_sheet(path).parts):
        assert sorted((n.start, n.length, n.midi) for n in part.notes) == score_rows(
            manuscript.score, index
        )
    for reading in manuscript.readings:
        for index, placed in reading.parts.items():
            events = [
                e
                for staff in manuscript.score.parts[index].staves
                for bar in staff
                for voice in bar.voices
                for e in voice
            ]
            heads = Counter(p.midi for e in events if not e.tied_from for p in e.pitches + e.graces)
            assert heads >= Counter(midi for _, midi in {(p.start, p.note.midi) for p in placed})
            assert heads <= Counter(p.note.midi for p in placed)


@pytest.mark.parametrize("seed", range(70))
def test_random_performances(seed, tmp_path):
    check(random_piece(seed), tmp_path / "score.musicxml")


@pytest.mark.parametrize("seed", range(25))
def test_random_files_with_tuplets_and_changes(seed, tmp_path):
    manuscript = stated_piece(seed)
    assert manuscript.readings[0].stated
    check(manuscript, tmp_path / "score.musicxml")


@pytest.mark.parametrize("name", HARD_CASES)
def test_cases_that_break_exporters(name, tmp_path):
    manuscript = hard_piece(name)
    check(manuscript, tmp_path / "score.musicxml")
    assert [(row[0], row[2]) for row in score_rows(manuscript.score)] == [
        (r[0], r[2]) for r in written(HARD_CASES[name])
    ]


def test_musescore_opens_them_and_reads_the_same_notes(tmp_path):
    pieces, jobs = (
        [
            *map(hard_piece, HARD_CASES),
            *map(random_piece, range(24)),
            *map(stated_piece, range(12)),
        ],
        [],
    )
    for number, manuscript in enumerate(pieces):
        (tmp_path / f"{number}.musicxml").write_bytes(musicxml(manuscript.score))
        jobs.append(
            {
                "in": str(tmp_path / f"{number}.musicxml"),
                "out": str(tmp_path / f"{number}-out.musicxml"),
            }
        )
    (tmp_path / "jobs.json").write_text(json.dumps(jobs))
    assert musescore_complaints("-j", tmp_path / "jobs.json") == []
    for number, manuscript in enumerate(pieces):
        ours, theirs = ((tmp_path / f"{number}{end}.musicxml").read_text() for end in ("", "-out"))
        assert ("<arpeggiate" in ours) == ("<arpeggiate" in theirs)
        for index, part in enumerate(read_sheet(tmp_path / f"{number}-out.musicxml").parts):
            # MuseScore counts 480 ticks to a quarter note, so its septuplets drift a little.
            read = sorted((n.midi, n.start, n.length) for n in part.notes)
            wanted = sorted((row[2], *row[:2]) for row in score_rows(manuscript.score, index))
            np.testing.assert_allclose(np.array(read, float), np.array(wanted, float), atol=0.03)
