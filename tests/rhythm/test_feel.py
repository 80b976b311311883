"""The metre that a musician expects, and players who belong together."""

import pytest
from helpers import notated, played, score_rows, written


def metres(manuscript):
    return {str(time.metre) for time in manuscript.score.times}


def ballad(**settings):
    chords = ["F3+A3+C4", "F3+A3+D4", "F3+Bb3+D4", "E3+G3+C4"] * 2
    right = played(" ".join(f"{chord}:1/3 " * 12 for chord in chords), 64, jitter_s=0.008)
    left = played("F2:2 F2:2 D2:2 D2:2 Bb1:2 Bb1:2 C2:2 C2:2 " * 2, 64)
    return notated(right + left, instruments=["piano"], **settings)


def test_three_chords_to_the_beat_are_in_twelve_eight():
    manuscript = ballad(tempo=64)
    assert metres(manuscript) == {"12/8"}
    assert sorted({start for start, *_ in score_rows(manuscript.score)}) == [
        n / 2 for n in range(96)
    ]


def test_a_given_metre_keeps_its_triplets():
    assert metres(ballad(time="4/4")) == {"4/4"}


@pytest.mark.parametrize("seed", range(2))
def test_a_free_tune_over_broken_chords_is_one_piece(seed):
    tune = played(
        "E5:3 D5:2 C5:5 G5:3 F5:2 E5:4 D5:3 C5:4", 117, start_s=0.47, jitter_s=0.1, seed=seed
    )
    figure = "C3:1/2 G3:1/2 E4:1/2 G3:1/2 " * 10
    broken = played(figure, 90, touch=2.8, warp=lambda t: t + 0.02 * t**1.5)
    manuscript = notated(tune, broken, instruments=["violin", "piano"])
    assert len(manuscript.readings) == 1
    assert len(manuscript.performance.parts[1].notes) == len(written(figure))
