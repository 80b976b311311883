"""A piece is a list of bars: changes of metre and tempo, taps, and a file's own bars."""

from fractions import Fraction

import mido
import numpy as np
import pytest
from helpers import midi_file, notated, played, score_rows, written, xml_of

import scorify
from scorify.formats.midi.reader import read_midi
from scorify.rhythm.cues import loudness
from scorify.rhythm.moments import group_moments

MARCH = "D5 B4 G4:1/2 A4:1/2 B4 C5 A4 F#4:2 G4 B4 D5:1/2 C5:1/2 B4 A4 F#4 G4:2 "
OOM_PAH = "G2 B3+D4 D3 B3+D4 D2 A3+C4 D3 A3+C4 G2 B3+D4 D3 B3+D4 D2 A3+C4 G2 B3+D4 "
WALTZ = "A4:2 C#5 E5:2 C#5 D5 C#5 B4 G#4:3 B4:2 D5 F#5:2 E5 D5 C#5 B4 A4:3 "
WALTZ_BASS = "".join(
    f"{bass} {chord} {chord} "
    for bass, chord in [
        ("A2", "C#4+E4"),
        ("E2", "C#4+E4"),
        ("B2", "D4+E4"),
        ("E2", "D4+E4"),
        ("B2", "D4+E4"),
        ("D2", "D4+F#4"),
        ("E2", "D4+E4"),
        ("A2", "C#4+E4"),
    ]
)


def piano(right, left, bpm, **playing):
    return played(right, bpm, **playing) + played(left, bpm, **playing)


def metres(manuscript):
    return [str(time.metre) for time in manuscript.score.times]


def words(manuscript):
    return {n: time.words for n, time in enumerate(manuscript.score.times) if time.words}


def starts(*texts):
    return sorted((start, midi) for text in texts for start, _, midi in written(text))


def found_starts(manuscript):
    return sorted((start, midi) for start, _, midi in score_rows(manuscript.score))


def test_a_steady_waltz_gets_a_steady_grid_and_no_marks():
    manuscript = notated(
        piano(WALTZ * 2, WALTZ_BASS * 2, 150, jitter_s=0.012), instruments=["piano"]
    )
    assert (metres(manuscript), found_starts(manuscript)) == (
        ["3/4"] * 16,
        starts(WALTZ * 2, WALTZ_BASS * 2),
    )
    np.testing.assert_allclose(np.diff(manuscript.readings[0].grid.beats_s), 0.4, atol=0.002)
    assert (words(manuscript), xml_of(manuscript).find(".//fermata")) == ({}, None)


def test_a_beginner_who_waits_adds_no_beats():
    def warp(t):
        return t + 0.9 * (t > 5.9) + 0.5 * (t > 11.2) + 1.3 * (t > 17.9)

    manuscript = notated(
        piano(MARCH * 2, OOM_PAH * 2, 80, warp=warp, jitter_s=0.02), instruments=["piano"]
    )
    assert found_starts(manuscript) == starts(MARCH * 2, OOM_PAH * 2)


@pytest.mark.parametrize(
    ("right", "left", "metre"),
    [
        ("A4 F#4 D4 ", "D2 A3+C4 A3+C4 ", "3/4"),
        ("A4 F#4 ", "D2 A3+C4 ", "2/4"),
    ],
)
def test_an_odd_bar(right, left, metre):
    right, left = MARCH * 2 + right + MARCH * 2, OOM_PAH * 2 + left + OOM_PAH * 2
    manuscript = notated(piano(right, left, 116, jitter_s=0.008), instruments=["piano"])
    assert sorted(metres(manuscript)) == [metre] + 16 * ["4/4"]


@pytest.mark.parametrize(
    ("right", "left", "bpm", "metre"),
    [
        (
            "E5 G5 E5 D5 B4 C5:3 A4 B4 ",
            "A2 C4+E4 C4+E4 E3 B3+D4 F2 A3+C4 A3+C4 E3 G#3+D4 ",
            130,
            "5/4",
        ),
        (
            "E5 D5 C5 B4 C5 D5 B4 A4:2 C5:2 E5:3 ",
            "E2:2 G#3+D4:2 G#3+D4:3 A2:2 A3+C4:2 A3+C4:3 ",
            250,
            "7/8",
        ),
    ],
)
def test_five_and_seven(right, left, bpm, metre):
    assert set(
        metres(notated(piano(right * 6, left * 6, bpm, jitter_s=0.006), instruments=["piano"]))
    ) == {metre}


def test_a_second_piece_has_its_own_metre_tempo_and_key_in_every_output(tmp_path):
    notes = piano(MARCH * 2, OOM_PAH * 2, 112) + piano(WALTZ, WALTZ_BASS, 144, start_s=21.5)
    manuscript = notated(notes, instruments=["piano"])
    root = xml_of(manuscript)
    assert metres(manuscript) == ["4/4"] * 8 + ["3/4"] * 8
    assert [mark.text for mark in (*root.iter("per-minute"), *root.iter("fifths"))] == [
        "112",
        "144",
        "1",
        "3",
    ]
    result = scorify.Transcription(None, manuscript, [])
    assert all(
        said in str(result) for said in ("112 then 144", "4/4 then 3/4", "G major then A major")
    )
    timeline = read_midi(result.save(tmp_path / "two.mid")[0]).timeline
    second = int(abs(timeline.bar_lines_s() - 21.5).argmin())
    assert timeline.bar_lines_s()[second] == pytest.approx(21.5, abs=0.02)
    assert (str(timeline.bars[second].metre), timeline.bars[second].key.fifths) == ("3/4", 3)


@pytest.mark.parametrize("slowing", [0.04, 0.06, 0.1, 0.14])
def test_a_short_closing_ritardando_keeps_its_note_values(slowing):
    def warp(t):  # The last bar and a half slow down more and more.
        return t + slowing * np.clip(t - 15.6, 0, None) ** 2

    manuscript = notated(piano(MARCH * 2, OOM_PAH * 2, 100, warp=warp), instruments=["piano"])
    assert found_starts(manuscript) == starts(MARCH * 2, OOM_PAH * 2)
    assert list(words(manuscript).values()) == [("rit.",)] * (
        slowing > 0.04
    )  # A slight one is taste.


def test_ritardando_and_a_tempo():
    def warp(t):  # Bars 7 and 8 slow down to three fifths of the tempo.
        return t + 0.07 * np.clip(t - 14.4, 0, 4.8) ** 2

    manuscript = notated(piano(MARCH * 4, OOM_PAH * 4, 100, warp=warp), instruments=["piano"])
    assert found_starts(manuscript) == starts(MARCH * 4, OOM_PAH * 4)
    assert words(manuscript) == {6: ("rit.",), 8: ("a tempo",)}


@pytest.mark.parametrize(
    ("time", "size", "first"), [("3/4", 3, 1), ("4/4", 4, 3), ("5/4", 5, 0), ("6/8", 6, 2)]
)
def test_three_taps_fix_the_bars_of_even_notes(time, size, first):
    notes = played("C4 E4 D4 F4 E4 G4 F4 A4 G4 E4 D4 " * 5, 170, jitter_s=0.008)
    taps_s = [
        notes[first + n * size].onset_s + error_s for n, error_s in enumerate((0.07, -0.06, 0.05))
    ]
    (reading,) = notated(notes, time=time, bars=taps_s).readings
    on_lines = [
        n for n, placed in enumerate(reading.parts[0]) if placed.start in reading.grid.bar_lines
    ]
    assert on_lines == list(range(first, len(notes), size))


@pytest.mark.parametrize(
    ("time", "bass"), [("3/4", WALTZ_BASS), ("4/4", "C3 G3 E3 G3 " * 8)], ids=["waltz", "march"]
)
def test_taps_hold_to_the_end_though_every_accent_comes_after_the_beat(time, bass):
    size = int(time[0])
    tune = WALTZ if size == 3 else "E5:2 D5 C5 G4:3 A4 C5:2 B4 D5 C5:4 " * 2
    tune, bass = f"G4:1/2 {tune * 2}", f"r:1/2 {bass * 2}"
    notes = piano(tune, bass, 100, warp=lambda t: t + 0.05 * np.sin(t), jitter_s=0.008)
    taps_s = [0.3 + 0.6 * size * bar for bar in range(3)]
    manuscript = notated(notes, instruments=["piano"], time=time, bars=taps_s)
    assert found_starts(manuscript) == starts(tune, bass)


@pytest.mark.parametrize("eighth_s", [0.55, 0.8])
def test_a_slow_six_eight_that_is_tapped_is_counted_in_eighths(eighth_s):
    tune = "A4:3/2 B4:1/2 A4 C#5:2 A4 G#4:3/2 A4:1/2 B4 E4:3 F#4:2 A4 D5:2 C#5 B4:3 A4:3 " * 2
    bass = "A2 E3 C#4 A2 E3 C#4 E2 E3 B3 E2 E3 G#3 D2 F#3 A3 B2 F#3 B3 E2 E3 G#3 A2 E3 A3 " * 2
    notes = piano(tune, bass, 60 / eighth_s, warp=lambda t: t + 0.3 * np.sin(t), jitter_s=0.02)
    taps_s = [note.onset_s for note in notes[-48::6][:3]]
    manuscript = notated(notes, instruments=["piano"], time="6/8", bars=taps_s)
    assert found_starts(manuscript) == [(start / 2, midi) for start, midi in starts(tune, bass)]


def test_a_mistyped_tap_is_named_and_left_out():
    with pytest.warns(scorify.ScorifyWarning, match="bar line at 510 s"):
        (reading,) = notated(played(MARCH * 2), time="4/4", bars=[0.3, 2.7, 510]).readings
    np.testing.assert_allclose(reading.grid.bar_lines_s, 0.3 + 2.4 * np.arange(9), atol=0.03)


def test_later_taps_mend_a_slip():
    notes = played(MARCH * 2 + "D4 " + MARCH * 2, 100)
    later_s = 0.3 + 33 * 0.6
    runs = [[0.3, 2.7, 5.1], [later_s, later_s + 2.4]]
    lines_s = notated(notes, time="4/4", bars=runs).readings[0].grid.bar_lines_s
    np.testing.assert_allclose(lines_s[-9:-1], later_s + 2.4 * np.arange(8), atol=0.03)


@pytest.mark.parametrize("fact", [{"time": "3/4"}, {"tempo": 170}, {"pickup": 0}, {"shortest": 8}])
def test_a_true_fact_does_no_harm(fact):
    notes = piano(
        WALTZ * 2, WALTZ_BASS * 2, 170, warp=lambda t: t + 0.12 * np.sin(t), jitter_s=0.01
    )
    manuscript = notated(notes, instruments=["piano"], **fact)
    assert (metres(manuscript), found_starts(manuscript)) == (
        ["3/4"] * 16,
        starts(WALTZ * 2, WALTZ_BASS * 2),
    )


SYNCOPATED = (
    "r:1/2 D5:3/4 B4:3/4 G4 r A4:1/5 B4:1/5 C5:1/5 B4:1/5 A4:1/5 r:1/2 F#4:5/2 "
    "G4:1/3 r:1/3 B4:7/3 C5:3"
)
METAS = [
    (0, mido.MetaMessage("time_signature", numerator=4, denominator=4)),
    (0, mido.MetaMessage("key_signature", key="Eb")),
    (0, mido.MetaMessage("set_tempo", tempo=mido.bpm2tempo(66))),
    (8, mido.MetaMessage("time_signature", numerator=3, denominator=4)),
    (8, mido.MetaMessage("key_signature", key="Bm")),
    (11, mido.MetaMessage("set_tempo", tempo=mido.bpm2tempo(138))),
]


def test_a_file_on_its_own_grid_is_believed_and_so_is_our_score_of_it(tmp_path):
    path = midi_file(
        tmp_path / "a.mid", ("Lead", 80, SYNCOPATED), ("Low", 42, "C3:8 D3:3 r:3"), metas=METAS
    )
    for source in (path, scorify.transcribe(path).save(tmp_path / "a.musicxml")[0]):
        result = scorify.transcribe(source)
        assert score_rows(result.score) == written(SYNCOPATED)
        assert [(str(t.metre), t.bpm and round(t.bpm)) for t in result.score.times] == [
            ("4/4", 66),
            ("4/4", None),
            ("3/4", None),
            ("3/4", 138),
        ]
        assert [bar.key.fifths for bar in result.score.parts[0].staves[0]] == [-3, -3, 2, 2]
        assert [part.name for part in result.score.parts] == ["Lead", "Low"]
        assert "as the file states" in str(result)


def test_flags_beat_the_file(tmp_path):
    path = midi_file(tmp_path / "a.mid", ("", 73, WALTZ), metas=METAS[:3])
    result = scorify.transcribe(path, time="3/4", key="A")
    assert ({str(t.metre) for t in result.score.times}, "found by ear" in str(result)) == (
        {"3/4"},
        True,
    )
    assert result.score.parts[0].staves[0][0].key.fifths == 3


@pytest.mark.parametrize("stretch", ["4/3", "83/100"])
def test_a_file_that_ignores_its_grid_is_read_by_ear(tmp_path, stretch):
    def stretched(text):
        return " ".join(
            f"{w.partition(':')[0]}:{Fraction(w.partition(':')[2] or 1) * Fraction(stretch)}"
            for w in text.split()
        )

    result = scorify.transcribe(
        midi_file(
            tmp_path / "a.mid", ("", 73, stretched(MARCH * 2)), ("", 0, stretched(OOM_PAH * 2))
        )
    )
    assert result.grids[0].bpm == pytest.approx(120 / float(Fraction(stretch)), abs=1)
    assert [row[0] for row in score_rows(result.score)] == [row[0] for row in written(MARCH * 2)]


def test_a_pitch_that_the_room_favours_is_no_accent():
    midi = np.tile([60, 62, 64, 65, 67], 8)
    onsets_s = 0.5 * np.arange(len(midi))

    def stress(velocities):
        return loudness(group_moments(np.c_[onsets_s, onsets_s + 0.4, midi, velocities]))

    is_accented = np.arange(len(midi)) % 4 == 0
    assert stress(np.where(is_accented, 100, 70))[is_accented].min() > 0.7
    assert stress(np.where(midi == 62, 100, 70)).max() < 0.2
