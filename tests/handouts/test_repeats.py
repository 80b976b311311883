"""A passage that is played again is written once, and the page plays as the recording did."""

from dataclasses import replace
from random import Random

import mido
import pytest
from helpers import midi_file, musescore_complaints, notated, played, score_rows, xml_of
from hypothesis import given, settings
from hypothesis import strategies as st
from mending import Mender, project_of
from validity import check_document

import scorify
from scorify import ScorifyError
from scorify.formats.musicxml.sheet import read_sheet
from scorify.formats.musicxml.stretches import stretches
from scorify.formats.musicxml.writer import musicxml
from scorify.web.engraving import FIRST_BAR_OF_LINE, engraved
from scorify.web.page_data import view_of

BODY = "G4 B4 D5 B4 C5 E5 D5:2 B4:1/2 C5:1/2 D5 G4 B4 "
OPEN, CLOSED = "A4:2 F#4:2 ", "A4 F#4 G4:2 "
SECOND = "E5 E5:1/2 F#5:1/2 G5 E5 D5:2 B4:2 C5 A4:1/2 B4:1/2 C5 E5 D5:3 r "
STATED = {"time": "4/4", "tempo": 100, "pickup": 0}
METAS = [(0, mido.MetaMessage("set_tempo", tempo=600_000))]


def folded(notes, **more):
    notes = played(notes) if isinstance(notes, str) else notes
    return notated(notes, instruments=["flute"], repeats=True, **STATED | more)


def signs(manuscript):
    return [
        (time.form.opens_repeat, time.form.passes, time.form.ending)
        for time in manuscript.score.times
    ]


def notes_of(path):
    return [[(n.start, n.length, n.midi) for n in part.notes] for part in read_sheet(path).parts]


def test_two_passes_get_a_first_and_a_second_ending():
    plain = (False, 0, ())
    assert signs(folded(BODY + OPEN + BODY + CLOSED)) == [
        *((True, 0, ()), plain, plain),
        *((False, 2, (1,)), (False, 0, (2,))),
    ]


def test_one_other_note_in_the_cadence_is_an_ending_and_no_slip():
    manuscript = folded(BODY + "C5 B4 A4 D5 " + BODY + "C5 B4 A4 G4")
    assert [time.form.ending for time in manuscript.score.times[3:]] == [(1,), (2,)]


def test_a_tune_played_three_times_is_written_once():
    manuscript = folded((BODY + CLOSED + SECOND) * 3)
    assert len(manuscript.score.times) == 8
    assert xml_of(manuscript).find(".//repeat[@direction='backward']").get("times") == "3"
    assert "Play 3 times" in manuscript.score.times[-1].words


def test_sections_get_letters_and_begin_a_line():
    manuscript = folded((BODY + CLOSED) * 2 + SECOND + (BODY.replace("B4", "A4") + "E4:4 ") * 2)
    marked = [
        (n, t.form.letter, t.starts_line)
        for n, t in enumerate(manuscript.score.times)
        if t.form.letter
    ]
    assert marked == [(0, "A", False), (4, "B", True), (8, "C", True)]
    assert manuscript.score.times[7].form.closes_section


def test_passes_that_really_differ_are_written_out():
    with pytest.warns(UserWarning, match="no repeat signs"):
        manuscript = folded(BODY + CLOSED + SECOND)
    assert len(manuscript.score.times) == 8


@pytest.mark.parametrize("seed", range(4))
def test_the_vote_is_more_right_than_any_pass(seed):
    once = BODY + CLOSED + SECOND
    notes, size = played(once * 3), len(played(once))
    places = Random(seed).sample(range(1, size - 7), 6)
    for turn in range(3):
        wrong, missed = (turn * size + place for place in places[2 * turn : 2 * turn + 2])
        notes[wrong], notes[missed] = replace(notes[wrong], midi=notes[wrong].midi + 1), None
    manuscript = folded([note for note in notes if note])
    right = notated(played(once), instruments=["flute"], **STATED)
    assert [(at, midi) for at, _, midi in score_rows(manuscript.score)] == [
        (at, midi) for at, _, midi in score_rows(right.score)
    ]
    assert [note.midi for note in manuscript.performance.parts[0].notes] == [
        note.midi for note in played(once * 3)
    ]


BARS = ("C5 D5 E5 F5", "G5:2 E5:2", "r:4", "D5:3/2 C5:1/2 B4:2", "C5+E5:4", "A4:3 B4:2 C5:3")
passages = st.lists(st.sampled_from(BARS), min_size=1, max_size=5).map(" ".join)


@pytest.mark.filterwarnings("ignore::UserWarning")
@settings(max_examples=20, derandomize=True, deadline=None, database=None)
@given(form=st.lists(st.tuples(passages, st.integers(1, 4), passages), min_size=1, max_size=3))
def test_exact_repeats_unfold_to_the_plain_score(form, tmp_path_factory):
    folder = tmp_path_factory.mktemp("form")
    text = "C5:4 " + " ".join(f"{body} " * passes + after for body, passes, after in form) + " C5:4"
    bass = "C3:4 " * 200
    bars = len(
        scorify.transcribe(
            midi_file(folder / "a.mid", ("Flute", 73, text), metas=METAS)
        ).score.times
    )
    tracks = ("Flute", 73, text), ("Cello", 42, bass[: 5 * bars])
    take = midi_file(folder / "take.mid", *tracks, metas=METAS)
    for repeats in (False, True):
        result = scorify.transcribe(take, repeats=repeats)
        check_document(musicxml(result.score), result.score)
        result.save(folder / f"{repeats}.musicxml")
    assert notes_of(folder / "True.musicxml") == notes_of(folder / "False.musicxml")


def test_our_own_file_comes_back_whole_and_opens_in_musescore(tmp_path):
    text = BODY + OPEN + BODY + OPEN + BODY + CLOSED + SECOND * 3
    take = midi_file(tmp_path / "take.mid", ("Guitar", 24, text), metas=METAS)
    first = scorify.transcribe(take, repeats=True, tab=True)
    assert len(first.score.times) == 9
    first.save(tmp_path / "folded.musicxml", tmp_path / "folded.mid", tmp_path / "folded.pdf")
    whole = score_rows(scorify.transcribe(take).score)
    assert score_rows(scorify.transcribe(tmp_path / "folded.musicxml").score) == whole
    assert len(scorify.transcribe(tmp_path / "folded.mid").performance.parts[0].notes) == len(whole)
    assert musescore_complaints("-o", tmp_path / "back.mid", tmp_path / "folded.musicxml") == []
    messages = mido.MidiFile(tmp_path / "back.mid")
    assert [m.note for m in messages if m.type == "note_on" and m.velocity] == [
        m for *_, m in whole
    ]


def test_a_repeat_without_end_is_refused(tmp_path):
    path = tmp_path / "long.musicxml"
    path.write_bytes(
        musicxml(folded((BODY + CLOSED) * 3).score)
        .replace(b'"3"/>', b'"9999999"/>')
        .replace(b'times="3"', b'times="9999999"')
    )
    with pytest.raises(ScorifyError, match="too long"):
        scorify.transcribe(path)


def test_verses_stand_under_each_other_and_come_back_in_turn(tmp_path):
    tune = "C5 D5 E5 F5 G5:2 E5:2 F5:2 D5:2 C5:3 r "
    words = "one two three four five six ten eight nine\n\n"
    words += "red green blue pink grey black white brown gold"
    take = midi_file(tmp_path / "take.mid", ("Voice", 53, tune * 2), metas=METAS)
    result = scorify.transcribe(take, repeats=True, lyrics=words)
    first_note = result.score.parts[0].staves[0][0].voices[0][0]
    assert [(own.verse, own.texts) for own in first_note.lyrics] == [(0, ("one",)), (1, ("red",))]
    for path in result.save(tmp_path / "song.musicxml", tmp_path / "song.mid"):
        lyrics = scorify.transcribe(path).performance.parts[0].lyrics
        sung = [(own.syllable.verse, own.syllable.text) for own in lyrics]
        assert sung == [(0, word) for word in words.split()]


def test_an_edit_holds_in_every_pass_and_one_from_a_later_pass_is_shown(tmp_path):
    user = Mender(tmp_path, project_of(("flute", (BODY + CLOSED) * 3), **STATED))
    user.do("pitch", notes=[user.find(76, 2)], semitones=1)
    user.set(repeats=True)
    user.do("pitch", notes=[user.find(66)], semitones=-2)
    pitches = [note.midi for note in user.manuscript.performance.parts[0].notes]
    assert [pitches.count(midi) for midi in (76, 77, 66, 64)] == [0, 3, 0, 3]


def test_the_page_knows_the_written_bar_of_each_later_pass():
    view = view_of(folded(BODY + OPEN + BODY + CLOSED), ("wide",))
    assert [(round(own["fromS"], 1), own["bar"]) for own in view["echoedBars"]] == [
        (9.9, 0),
        (12.3, 1),
        (14.7, 2),
    ]
    assert len(view["notes"]) == len(played(BODY + OPEN + BODY + CLOSED))
    assert view["bars"][4]["fromS"] == pytest.approx(17.1, abs=0.05)


def test_a_second_ending_stays_on_the_line_of_the_first():
    times = folded(BODY + OPEN + BODY + CLOSED + SECOND, bars_per_line=4).score.times
    assert [bar for bar, time in enumerate(times) if time.starts_line] == [5]


def test_sections_begin_their_lines_on_the_page_too():
    score = folded(BODY + OPEN + BODY + CLOSED + SECOND * 2).score
    (svg,) = engraved(list(stretches(score)), width=2600)
    assert FIRST_BAR_OF_LINE.findall(svg) == ["0", "5"]
