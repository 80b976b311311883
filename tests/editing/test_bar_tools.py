"""The tools for bars and pieces, alone and after one another."""

from fractions import Fraction
from itertools import permutations

import numpy as np
import pytest
from helpers import SAMPLES, TUNE, played
from mending import Mender, project_of
from validity import check_document

from scorify import ScorifyError
from scorify.core.settings import Settings
from scorify.formats.musicxml.writer import musicxml
from scorify.project.taps import tapped_runs
from scorify.recordings import start_project
from scorify.server.take_data import other_readings

# Nothing in an even scale says that it is a waltz, so only the user can.
SCALE = played("C4 D4 E4 F4 G4 A4 B4 C5 D5 E5 D5 C5 B4 A4 G4 F4 E4 D4 C4:3", 120)
WALTZ_TAPS_S = [0.32, 1.78, 3.31]
LATER_SCALE = played("G4 A4 B4 C5 D5 E5 F#5 G5 A5 G5 F#5 E5 D5 C5 B4 A4 G4:2", 150, start_s=40)


@pytest.fixture
def tune(tmp_path):
    return Mender(tmp_path, project_of(("flute", f"{TUNE} {TUNE}")))


@pytest.fixture
def scale(tmp_path):
    return Mender(tmp_path, project_of(("flute", SCALE)))


@pytest.fixture
def two(tmp_path):
    return Mender(tmp_path, project_of(("flute", SCALE + LATER_SCALE)))


def metres_of_pieces(user):
    return [str(piece.grid.metre) for piece in user.manuscript.draft.pieces]


def test_a_bar_starts_at_any_note_of_the_minuet_and_no_value_changes(tmp_path):
    user = Mender(tmp_path, start_project(SAMPLES / "minuet-piano.ogg", Settings()))
    before, bpm = user.notes, user.manuscript.readings[0].grid.bpm
    off_the_line = [own for own in user.ids if before[own].offset]
    assert len(off_the_line) > 20
    for own in off_the_line:
        user.do("bar starts", notes=[own])
        after, metres = user.notes, user.metres
        assert after[own].offset == 0
        assert {n: note[:-1] for n, note in after.items()} == {
            n: note[:-1] for n, note in before.items()
        }
        assert (user.manuscript.readings[0].grid.bpm, metres.count("3/4") >= len(metres) - 1) == (
            bpm,
            True,
        )
        user.do("undo")


def test_the_bar_before_takes_up_the_difference_and_the_later_ones_follow(tune):
    tune.do("bar starts", notes=[tune.ids[5]])
    assert tune.metres[:4] == ["4/4", "2/4", "4/4", "4/4"]
    tune.do("bar starts", notes=[tune.ids[6]])  # It was the wrong note, and this replaces it.
    assert tune.metres[:4] == ["4/4", "3/4", "4/4", "4/4"]
    assert set(tune.metres[2:]) == {"4/4"}


def test_what_comes_before_it_in_the_first_bar_is_a_pickup(tune):
    tune.do("bar starts", notes=[tune.ids[1]])
    assert (set(tune.metres), tune.manuscript.score.times[0].length) == ({"4/4"}, 1)


def test_a_bar_starts_inside_a_triplet(tmp_path):
    text = "C5:1/3 E5:1/3 G5:1/3 " * 16
    user = Mender(tmp_path, project_of(("flute", text), time="4/4", tempo=100, pickup=0))
    lengths = user.lengths
    user.do("bar starts", notes=[own := user.ids[13]])
    assert (user.notes[own].offset, user.lengths) == (0, lengths)
    check_document(musicxml(user.manuscript.score), user.manuscript.score)


def test_halving_and_a_bar_line_and_an_edit_compose_in_any_order(tmp_path):
    results = []
    steps = [("scale values", {"piece": 0, "doubles": False}), ("bar starts", {"notes": [2]})]
    for order in permutations([*steps, ("dot", {"notes": [5]})]):
        user = Mender(tmp_path, project_of(("flute", f"{TUNE} {TUNE}")))
        lengths = user.lengths
        for action, fields in order:
            user.do(action, **fields)
        lengths[4] *= Fraction(3, 2)
        assert (user.lengths, user.notes[2].offset) == ([own / 2 for own in lengths], 0)
        results.append(musicxml(user.manuscript.score))
    assert len(set(results)) == 1


def test_halving_and_doubling_cancel(tune):
    before = tune.manuscript.score
    for doubles in (False, True, True, False):
        tune.do("scale values", piece=0, doubles=doubles)
    assert tune.manuscript.score == before


def test_a_new_metre_keeps_the_halved_values(tune):
    lengths = tune.lengths
    tune.do("scale values", piece=0, doubles=False)
    tune.do("state", piece=0, values={"time": "2/4"})
    assert (set(tune.metres), tune.lengths) == ({"2/4"}, [own / 2 for own in lengths])


@pytest.mark.parametrize("tool", ["other bars", "halve", "bar starts"])
def test_true_taps_change_the_metre_after_any_tool(scale, tool):
    if tool == "other bars":
        readings = other_readings(scale.take, scale.take.now, 0)
        wrong = next(own for own in readings if own["time"] in ("2/4", "4/4"))
        scale.do("choose reading", piece=0, **wrong)
    elif tool == "halve":
        scale.do("scale values", piece=0, doubles=False)
    else:
        scale.do("bar starts", notes=[scale.ids[1]])
    scale.do("tap", timesS=WALTZ_TAPS_S)
    assert set(scale.metres) == {"3/8" if tool == "halve" else "3/4"}
    assert [scale.notes[own].offset for own in scale.ids[::3]] == [0] * 7


def test_later_taps_hold_after_an_earlier_bar_line(tune):
    tune.do("bar starts", notes=[tune.ids[1]])
    tune.do("tap", timesS=[9.9, 12.3, 14.7])
    assert [tune.notes[tune.ids[n]].offset for n in (1, 13, 17)] == [0, 0, 0]


@pytest.mark.parametrize(
    "times_s, runs",
    [
        ([1, 1.08, 3, 5], [[1.08, 3, 5]]),
        ([1, 3, 3.3, 5], [[1, 3, 5]]),
        ([1, 1.3, 3, 3.3, 5, 5.3], [[1, 3, 5]]),
        ([1, 3, 4.1, 5, 7], [[1, 3, 5, 7]]),
        ([0.2, 4, 6, 8], [[4, 6, 8]]),
        ([1, 3, 7, 9, 11], [[1, 3], [7, 9, 11]]),
        ([1, 3, 5.2, 7.6], [[1, 3, 5.2, 7.6]]),
        ([1, 1.3], [[1]]),
    ],
)
def test_stray_taps(times_s, runs):
    found = tapped_runs(times_s)
    assert list(map(len, found)) == list(map(len, runs))
    np.testing.assert_allclose(np.concatenate(found), np.concatenate(runs), atol=0.1)


def test_a_double_press_does_not_change_the_bars_that_were_tapped(scale):
    scale.do("tap", timesS=[0.32, 1.78, 2.08, 3.31])
    assert scale.metres == ["3/4"] * 7


def test_reset_clears_all_of_bars_and_keeps_the_key(tune):
    tune.do("state", piece=0, values={"key": "D"})
    before = tune.take.now.project
    tune.do("state", piece=0, values={"swing": True, "time": "2/4"})
    tune.do("tap", timesS=[0.9, 2.1, 3.3])
    tune.do("scale values", piece=0, doubles=True)
    tune.do("bar starts", notes=[tune.ids[-2]])
    tune.do("forget bars", piece=0)
    assert tune.take.now.project == before


def test_each_piece_has_its_own_taps_metre_key_and_title(two):
    two.do("tap", timesS=WALTZ_TAPS_S)
    two.do("tap", timesS=[40, 40.8, 41.6])
    assert metres_of_pieces(two) == ["3/4", "2/4"]
    first = two.manuscript.draft.pieces[0]
    two.do("state", piece=1, values={"key": "D", "title": "Swing <2>", "time": "4/4"})
    two.do("bar starts", notes=[two.ids[-4]])
    two.restart()
    assert two.manuscript.draft.pieces[0] == first
    assert [str(piece.keys[0]) for piece in two.manuscript.draft.pieces] == ["C major", "D major"]
    document = musicxml(two.manuscript.score)
    assert (b">Swing &lt;2&gt;<" in document, b"<swing>" in document) == (True, False)
    two.do("forget bars", piece=1)
    assert two.manuscript.draft.pieces[0] == first


def test_a_metre_of_the_whole_take_is_taken_back_for_one_piece(two):
    two.set(time="5/4")
    two.do("forget bars", piece=1)
    assert [metre == "5/4" for metre in metres_of_pieces(two)] == [True, False]


def test_pieces_are_split_and_joined_and_edits_stay(tune):
    second = tune.ids[13]
    tune.do("pitch", notes=[second], semitones=2)
    before = tune.manuscript.score
    tune.do("split piece", notes=[second])
    assert [len(piece.notes) for piece in tune.manuscript.draft.pieces] == [13, 13]
    assert [time.opens for time in tune.manuscript.score.times].index(True) == 4
    tune.do("join pieces", piece=1)
    assert tune.manuscript.score == before


def test_pieces_that_were_found_are_joined_and_found_again(two):
    two.do("join pieces", piece=1)
    assert not any(time.opens for time in two.manuscript.score.times)
    two.set(pieces="auto")
    assert len(two.manuscript.draft.pieces) == 2


def test_two_unrelated_tunes_are_joined(tmp_path):
    tunes = ("flute", played(f"{TUNE} {TUNE}", 100)), ("oboe", played(f"{TUNE} {TUNE} {TUNE}", 137))
    user = Mender(tmp_path, project_of(*tunes))
    assert len(user.manuscript.readings) == 2
    user.do("join pieces", piece=1)
    assert len(user.manuscript.readings) == 1


def test_the_start_and_the_end_are_cut_off_with_their_edits_and_come_back(tune):
    ids = tune.ids
    tune.do("pitch", notes=[ids[0], ids[-1]], semitones=1)
    tune.do("add above", notes=[ids[1]], letter="")
    before = tune.manuscript.score
    tune.do("cut start", notes=[ids[4]])
    tune.do("cut end", notes=[ids[12]])
    assert tune.ids == ids[4:13]
    with pytest.raises(ScorifyError, match="would hide the note"):
        tune.do("move", notes=[ids[4]], quarters="-2")
    tune.set(start="auto", end="auto")
    assert tune.manuscript.score == before


def test_a_cut_leaves_the_rest_of_a_corrected_take_as_it_is(tmp_path):
    user = Mender(tmp_path, start_project(SAMPLES / "minuet-piano.ogg", Settings()))
    user.set(chord_symbols=True)
    ids = user.ids
    user.do("pitch", notes=[ids[20]], semitones=1)
    whole, before = user.manuscript.score, user.notes
    user.do("cut start", notes=[ids[16]])
    user.do("cut end", notes=[ids[24]])
    user.restart()
    after = user.notes
    assert set(ids[16:25]) <= after.keys() <= set(ids[14:27])
    assert after == {own: before[own] for own in after}
    score = user.manuscript.score
    assert len(score.times) <= 3
    assert (
        user.manuscript.draft.pieces[0].symbols[0].offset == user.manuscript.draft.pieces[0].opening
    )
    check_document(musicxml(score), score)
    user.set(start="auto", end="auto")
    assert user.manuscript.score == whole
    assert user.take.now.project.uncut is None
