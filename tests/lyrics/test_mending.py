"""Changing the words of a take, as the page does."""

import pytest
from mending import Mender, project_of
from underlay import MARY, MARY_WORDS, underlay

from scorify import ScorifyError

SUNG = "Twin- kle lit- tle star"


@pytest.fixture
def take(tmp_path):
    return Mender(tmp_path, project_of(("voice", "C4 D4 E4 F4 G4:4"), lyrics="Twinkle little star"))


def words(take):
    return underlay(take.manuscript.score)


def test_a_changed_syllable_outlives_other_bars_and_a_restart(take):
    take.do("syllable", notes=[take.ids[4]], verse=0, text="<car> & co")
    take.do("syllable", notes=[take.ids[1]], verse=0, text="_")
    take.set(time="3/4")
    take.restart()
    assert words(take) == "Twin- . lit- tle <car>+&+co"
    take.do("undo")
    take.do("undo")
    assert words(take) == "Twin- kle lit- tle <car>+&+co"


@pytest.mark.parametrize(
    ("direction", "pushed"), [(1, "Twin- kle . lit- tle+star"), (-1, "Twin- kle+lit- tle star .")]
)
def test_a_push_loses_no_word_and_the_opposite_push_takes_it_back(take, direction, pushed):
    answer = take.do(
        "push words", notes=[take.ids[2]], verse=0, direction=direction, isOneLine=False
    )
    assert words(take) == pushed
    take.do("push words", notes=answer["selects"], verse=0, direction=-direction, isOneLine=False)
    assert words(take) == SUNG


def test_a_push_within_a_line_moves_a_melisma_and_leaves_the_next_line(tmp_path):
    tune = "C4 D4 E4 F4 G4:2 r:2 A4 G4 F4:2"
    take = Mender(
        tmp_path, project_of(("voice", tune), lyrics="one two _ three four\nfive six stop")
    )
    assert words(take) == "one two . three four five six stop"
    take.do("push words", notes=[take.ids[1]], verse=0, direction=1, isOneLine=True)
    assert words(take) == "one . two three four five six stop"
    take.do("push words", notes=[take.ids[2]], verse=0, direction=-1, isOneLine=True)
    assert words(take) == "one two three four . five six stop"
    assert [own.text for own in take.manuscript.draft.notes[take.ids[4]][1].syllables] == [""]


def test_a_cut_after_a_push_leaves_no_empty_bars_on_a_lead_sheet(tmp_path):
    parts = ("voice", MARY), ("guitar", "C3+E3+G3:4 G2+B2+D3:4 " * 4)
    project = project_of(*parts, lyrics=MARY_WORDS, lead_sheet=True, time="4/4", tempo=100)
    take = Mender(tmp_path, project)
    take.do("push words", notes=[take.ids[1]], verse=0, direction=1, isOneLine=False)
    take.do("cut end", notes=[take.ids[6]])
    assert len(take.manuscript.score.times) == 2


def test_words_are_not_pushed_off_the_tune(take):
    with pytest.raises(ScorifyError, match="cannot go any further"):
        take.do("push words", notes=[take.ids[0]], verse=0, direction=-1, isOneLine=False)


def test_joining_and_deleting_notes_keeps_the_syllables_that_can_stay(take):
    take.do("syllable", notes=[take.ids[1]], verse=0, text="_")
    take.do("delete", notes=[take.ids[0]])
    take.do("join", notes=take.ids[1:3])
    assert words(take) == "Twin- little star"


def test_new_words_replace_changed_syllables_and_say_so(take):
    take.do("syllable", notes=[take.ids[0]], verse=0, text="Spar-")
    take.set(lyrics="How I wonder now")
    assert words(take) == "How I won- der now"
    assert "placed anew" in take.take.now.warnings[0]


def test_words_that_come_after_corrections_go_on_the_corrected_notes(tmp_path):
    take = Mender(tmp_path, project_of(("voice", "C4 D4 E4:2 F4 F4 G4:2"), time="4/4", pickup=0))
    take.do("split", notes=[take.ids[2]])
    take.do("join", notes=[take.ids[4]])
    take.set(lyrics="Twinkle little silver")
    assert words(take) == "Twin- kle lit- tle sil- ver"
    take.do("delete", notes=[take.ids[0]])
    take.restart()
    assert words(take) == "kle lit- tle sil- ver"


def test_the_same_words_can_be_placed_again_on_a_corrected_tune(tmp_path):
    take = Mender(tmp_path, project_of(("voice", "C4 D4 E4:2 G4:4"), lyrics="Twinkle little star"))
    take.do("split", notes=[take.ids[2]])
    take.set(lyrics="Twinkle little star")
    assert words(take) == SUNG
