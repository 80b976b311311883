from fractions import Fraction

import numpy as np
import pytest
from helpers import BASS, TUNE, notated, played, score_rows, written

from scorify import ScorifyError
from scorify.core.performance import Note

# Traditional tunes, from memory.
GRACE = (
    "D4 G4:2 B4:1/2 G4:1/2 B4:2 A4 G4:2 E4 D4:2 D4 G4:2 B4:1/2 G4:1/2 B4:2 A4 D5:5 B4 D5:2 "
    "B4:1/2 G4:1/2 B4:2 A4 G4:2 E4 D4:2 D4 G4:2 B4:1/2 G4:1/2 B4:2 A4 G4:3 "
)
BOAT = (
    "C4:3/2 C4:3/2 C4 D4:1/2 E4:3/2 E4 D4:1/2 E4 F4:1/2 G4:3 C5:1/2 C5:1/2 C5:1/2 G4:1/2 G4:1/2 "
    "G4:1/2 E4:1/2 E4:1/2 E4:1/2 C4:1/2 C4:1/2 C4:1/2 G4 F4:1/2 E4 D4:1/2 C4:3 "
)
AULD = (
    "C4 F4:3/2 F4:1/2 F4 A4 G4:3/2 F4:1/2 G4 A4 F4:3/2 F4:1/2 A4 C5 D5:3 D5 C5:3/2 A4:1/2 A4 F4 "
    "G4:3/2 F4:1/2 G4 A4 F4:3/2 D4:1/2 D4 C4 F4:4 "
)


@pytest.mark.parametrize(
    ("text", "quarter_bpm", "metre", "pickup", "bpm"),
    [(GRACE, 100, "3/4", 1, 100), (BOAT, 120, "6/8", 3, 80), (AULD, 93, "4/4", 1, 93)],
    ids=["3/4", "6/8", "4/4"],
)
def test_metre_pickup_and_tempo(text, quarter_bpm, metre, pickup, bpm):
    score = notated(played(text, quarter_bpm, start_s=9, jitter_s=0.01)).score
    assert (str(score.times[0].metre), score.times[0].length) == (metre, pickup)
    assert score.times[0].bpm == pytest.approx(bpm, abs=1)
    assert score_rows(score) == written(text)


@pytest.mark.parametrize(
    "warp",
    [
        lambda t: t + 0.008 * t**2,
        lambda t: t + 0.25 * np.sin(t / 2),
        lambda t: t + 0.06 * max(0, t - 14) ** 2,
    ],
    ids=["slowing", "rubato", "ritardando"],
)
def test_beats_follow_the_player(warp):
    notes = played(AULD, jitter_s=0.012, warp=warp)
    manuscript = notated(notes)
    assert score_rows(manuscript.score)[:-1] == written(AULD)[:-1]
    quarters = np.array([3 + float(row[0]) for row in written(AULD)])
    np.testing.assert_allclose(
        manuscript.readings[0].grid.seconds(quarters), [n.onset_s for n in notes], atol=0.07
    )


@pytest.mark.parametrize("breath_s", [0.2, 0.3])
def test_a_breath_and_a_fermata_add_no_beats(breath_s):
    def warp(t):
        return t + breath_s * (t > 4.79) + 1.45 * (t > 9.59)

    manuscript = notated(played(AULD, jitter_s=0.015, warp=warp))
    assert [row[0] for row in score_rows(manuscript.score)] == [row[0] for row in written(AULD)]
    assert [p.start for p in manuscript.readings[0].parts[0] if p.fermata] == [16]


@pytest.mark.parametrize("seed", range(4))
def test_loose_playing_gets_the_simple_reading(seed):
    assert score_rows(notated(played(AULD, jitter_s=0.025, seed=seed)).score) == written(AULD)


def test_real_triplets_are_written():
    text = "C4 D4 E4:1/3 F4:1/3 G4:1/3 A4 G4:1/2 F4:1/2 E4 D4:1/3 E4:1/3 F4:1/3 E4 " * 2 + "C4:4"
    assert score_rows(notated(played(text, jitter_s=0.006)).score) == written(text)
    plain = score_rows(notated(played(text), triplets=False, tempo=100, time="4/4").score)
    assert all((8 * start).denominator == 1 for start, _, _ in plain)


@pytest.mark.parametrize(
    "metre", ["2/4", "3/4", "4/4", "2/2", "3/8", "6/8", "9/8", "12/8", "5/4", "7/8"]
)
def test_overrides_are_obeyed(metre):
    manuscript = notated(played(AULD), time=metre, pickup=0, tempo=77, key="F#m")
    assert {str(time.metre) for time in manuscript.score.times} == {metre}
    assert (manuscript.score.times[0].bpm, manuscript.readings[0].parts[0][0].start) == (77, 0)
    assert str(manuscript.score.parts[0].staves[0][0].key) == "F# minor"


def test_a_given_tempo_sets_the_note_values():
    halved = [(start / 2, length / 2, midi) for start, length, midi in written(AULD)]
    assert score_rows(notated(played(AULD, 100), tempo=50).score)[:-1] == halved[:-1]


def test_pickup_and_shortest():
    assert notated(played(TUNE), pickup="1/2", time="4/4").score.times[0].length == Fraction(1, 2)
    rows = score_rows(notated(played(AULD), shortest=4, tempo=100, time="4/4").score)
    assert all(start.denominator == length.denominator == 1 for start, length, _ in rows)
    with pytest.raises(ScorifyError, match="pickup"):
        notated(played(TUNE), pickup=3, time="3/4")


def test_players_who_keep_time_share_a_grid():
    assert (
        len(notated(played(TUNE, jitter_s=0.02), played(BASS, jitter_s=0.02, seed=1)).readings) == 1
    )
    after_beats = "r:1/2 " + "D3:1/2 r:1/2 " * 15
    assert len(notated(played(AULD), played(after_beats)).readings) == 1


def test_tempi_at_three_to_two_are_unrelated():
    assert len(notated(played(AULD, 100), played(GRACE, 150)).readings) == 2


@pytest.mark.parametrize(("instruments", "chords"), [(("voice", "guitar"), 0), ((None, None), 1)])
def test_a_free_tune_stays_with_its_accompaniment(instruments, chords):
    backing = played(GRACE, 121, start_s=0.5)
    backing += chords * [Note(n.onset_s, n.offset_s, n.midi - 12) for n in backing]
    assert len(notated(played(AULD, 88), backing, instruments=instruments).readings) == 1


def test_unrelated_tunes_keep_their_own_tempo_and_metre():
    manuscript = notated(played(AULD, 88), played(GRACE, 121, start_s=0.5))
    assert [(str(r.grid.metre), round(r.grid.bpm)) for r in manuscript.readings] == [
        ("4/4", 88),
        ("3/4", 121),
    ]
    assert [row[1:] for row in score_rows(manuscript.score, 1)] == [
        row[1:] for row in written(GRACE)
    ]
