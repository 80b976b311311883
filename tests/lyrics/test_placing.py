"""Typed and heard words on a tune, and the notes that they mend."""

from dataclasses import replace

import numpy as np
import pytest
from helpers import BASS, notated, played, xml_of
from underlay import MARY, MARY_SUNG, MARY_WORDS, underlay

from scorify import ScorifyWarning
from scorify.core.lyrics import HeardWord, Transcript
from scorify.lyrics.recogniser import WINDOW_S, sung_windows
from scorify.lyrics.shorthand import running_text
from scorify.lyrics.slots import Voice
from scorify.lyrics.words import Words, mended_notes, syllables_on
from scorify.pitch.features import HOP_S
from scorify.singer.line import COLUMNS, line_of

pytestmark = pytest.mark.filterwarnings("error::scorify.ScorifyWarning")
SECOND_VERSE = "Everywhere that Mary went,\nMary went, Mary went,\n"
SECOND_VERSE += "everywhere that Mary went,\nthe lamb was sure to go."


def test_each_syllable_gets_its_note():
    assert underlay(notated(played(MARY), lyrics=MARY_WORDS).score) == MARY_SUNG


def test_the_words_go_to_the_tune_and_not_to_the_bass():
    score = notated(played(MARY), played(BASS), lyrics=MARY_WORDS).score
    assert underlay(score) == MARY_SUNG
    assert set(underlay(score, part=1).split()) == {"."}


def test_melismas_get_slurs_and_a_last_syllable_its_extender():
    tune = played("E4:1/2 F4:1/2 G4:2 r C5 G4 E4:1/2 D4:1/2 C4", touch=1)
    manuscript = notated(tune, lyrics="Glo_-ry\nto the Lord _ _")
    assert underlay(manuscript.score) == "Glo- . ry to the Lord . ."
    notes = xml_of(manuscript).findall(".//note[pitch]")

    def marked(path):
        return [(n, mark.get("type")) for n, own in enumerate(notes) for mark in own.iterfind(path)]

    assert marked(".//slur") == [(0, "start"), (1, "stop"), (5, "start"), (7, "stop")]
    assert marked("lyric/extend") == [(5, "start"), (7, "stop")]


def test_rests_show_where_lines_begin():
    tune = played("C4 D4 E4:1/2 F4:1/2 G4:2 r:3 G4 F4 E4 D4 C4:2", touch=1)
    sung = underlay(notated(tune, lyrics="Sing to the moon\nand sing to the sun").score).split()
    assert sung[5:] == ["and", "sing", "to", "the", "sun"]
    assert sung[:5].count(".") == 1


def test_a_verse_too_many_is_left_over_and_said():
    with pytest.warns(ScorifyWarning, match="18 word.s. are left over, from “Everywhere that"):
        manuscript = notated(played(MARY), lyrics=f"{MARY_WORDS}\n\n{SECOND_VERSE}")
    assert underlay(manuscript.score) == MARY_SUNG


def test_a_verse_too_few_leaves_the_last_notes_bare():
    manuscript = notated(played(f"{MARY} r:4 {MARY}"), lyrics=MARY_WORDS)
    assert underlay(manuscript.score) == MARY_SUNG + " ." * 26


def test_cutting_off_the_start_moves_no_word():
    manuscript = notated(played(MARY), lyrics=MARY_WORDS, start=9.8)
    assert underlay(manuscript.score).split() == MARY_SUNG.split()[13:]


def test_a_long_take_keeps_its_words_to_the_end():
    tune = tuple(played(f"{MARY} r:2 " * 70))
    timed = syllables_on(tune, Words("\n\n".join([MARY_WORDS] * 70), None, None), None)
    assert [own.time_s for own in timed] == [note.onset_s for note in tune]


def test_note_names_stand_under_the_words_and_chords_over_them():
    chords = played("C3+E3+G3:4 " * 2 + "G2+B2+D3:4 " + "C3+E3+G3:4 " * 5)
    manuscript = notated(
        played(MARY), chords, lyrics=MARY_WORDS, note_names="letters", lead_sheet=True
    )
    assert underlay(manuscript.score) == MARY_SUNG
    assert underlay(manuscript.score, row=2).startswith("E D C D E E E")
    assert xml_of(manuscript).find(".//harmony") is not None


def test_each_voice_of_a_choir_gets_the_words():
    voices = [[replace(n, midi=n.midi - step) for n in played(MARY)] for step in (-12, -5, 0, 12)]
    score = notated(*voices, instruments=[None] * 4, instrument="choir", lyrics=MARY_WORDS).score
    assert [underlay(score, part) for part in range(4)] == [MARY_SUNG] * 4


def heard(text, notes):
    """Whisper begins each word a little before its note."""
    rows = zip(text.split(), notes, strict=True)
    words = (HeardWord(word, n.onset_s - 0.15, n.offset_s - 0.1, False) for word, n in rows)
    return Transcript(tuple(words), "en", True)


def test_heard_words_give_typed_ones_their_times():
    """The tune has no rest to go by, its first notes have no words, and a word is misheard."""
    tune = tuple(played("C4 E4 G4 E4 " * 4))
    transcript = heard("we sail the see at dawn", tune[7:13])
    timed = syllables_on(tune, Words("We sail the sea at dawn", transcript, None), None)
    sung = [own for own in timed if own.syllable.text]
    assert running_text(own.syllable for own in sung) == "We sail the sea at dawn"
    assert [own.time_s for own in sung] == [note.onset_s for note in tune[7:13]]


def voice_with(onsets_s, faint_s=()):
    """A line that is voiced throughout, with clear and faint syllables."""
    line = line_of(np.zeros((600, COLUMNS), np.float32))
    for times_s, height in ((onsets_s, 0.9), (faint_s, 0.25)):
        for frame in (np.array(times_s) / HOP_S).round().astype(int):
            line.syllable[frame - 1 : frame + 2] = height * np.array([0.6, 1, 0.6])
    return Voice(replace(line, voiced=line.voiced + 0.5), 0.0)


TWINKLE = played("C4 C4 G4 G4 A4 A4 G4:2", touch=1)
TWINKLE_WORDS = Words("Twinkle, twinkle, little star", None, None)


def test_one_syllable_on_one_pitch_is_one_note():
    third = TWINKLE[2]
    halves = [replace(third, offset_s=third.onset_s + 0.3), replace(third, onset_s=1.8)]
    tune = (*TWINKLE[:2], *halves, *TWINKLE[3:])
    voice = voice_with([note.onset_s for note in TWINKLE], [1.8])
    assert mended_notes(tune, TWINKLE_WORDS, voice) == tuple(TWINKLE)


def test_a_syllable_begins_a_note():
    tune = (*TWINKLE[:4], replace(TWINKLE[4], offset_s=TWINKLE[5].offset_s), TWINKLE[6])
    voice = voice_with([note.onset_s for note in tune], [TWINKLE[5].onset_s, 4.5])
    notes = mended_notes(tune, TWINKLE_WORDS, voice)
    assert [note.midi for note in notes] == [note.midi for note in TWINKLE]
    assert [n.onset_s for n in notes] == pytest.approx([n.onset_s for n in TWINKLE], abs=HOP_S)


def test_a_missed_note_gets_a_pitch_that_the_tune_has():
    tune = (*TWINKLE[:5], TWINKLE[6])
    missed = TWINKLE[5]
    voice = voice_with([note.onset_s for note in tune], [missed.onset_s])
    voice.line.midi[voice.frames(missed.onset_s, missed.offset_s)] = 1  # It is heard too sharp.
    notes = mended_notes(tune, TWINKLE_WORDS, voice)
    assert [note.midi for note in notes] == [note.midi for note in TWINKLE]


def test_whisper_hears_only_the_singing_and_no_window_cuts_a_note():
    onsets_s = np.r_[5, 20 + np.arange(80) * 0.5, 90 + np.arange(10) * 0.5]
    sung_s = np.c_[onsets_s, onsets_s + 0.4]
    windows = sung_windows(sung_s, 120)
    spans = [span for window in windows for span in window]
    assert all(sum(end - start for start, end in window) <= WINDOW_S for window in windows)
    assert all(any(a <= on and off <= b for a, b in spans) for on, off in sung_s[1:])
    assert not any(a <= time_s <= b for a, b in spans for time_s in (5, 18, 62, 88, 97))
