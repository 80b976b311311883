"""From what the singer's network says to notes, and to the passages of talk."""

from dataclasses import replace

import numpy as np
import pytest

from scorify.core.settings import Settings
from scorify.methods import Source, talk_in
from scorify.singer.line import BENDS, Line
from scorify.singer.notes import cut
from scorify.singer.talk import report_talk, spoken_frames

FRAMES = np.arange(60)


def line(midi, onset, sounding, talk=0.0):
    """Its bends say that each frame's pitch is about that of its note."""
    bends = np.tile(np.exp(-0.5 * (BENDS / 0.25) ** 2) / 2.5, (len(midi), 1))
    return Line(
        1.0 * sounding, 1.0 * sounding, onset, onset, talk + 0 * midi, midi, 0 * midi, bends
    )


def test_an_onset_lies_between_frames_and_a_scoop_does_not_name_its_note():
    onset = 0.8 * np.isin(FRAMES, (10, 11)) + 0.3 * np.isin(FRAMES, (30, 31))
    scooped = line(np.interp(FRAMES, (10, 20), (59, 62.3)), onset, abs(FRAMES - 30) < 20)
    (note,) = cut(scooped, sensitivity=0.5)
    assert note[:2] == pytest.approx((0.21, 1.0), abs=0.001)
    assert note.fine_midi == pytest.approx(62.3, abs=0.1)
    assert len(cut(scooped, sensitivity=0.9)) == 2


@pytest.mark.parametrize(("second_midi", "wanted"), [(65.0, [65]), (63.0, [65, 63])])
def test_a_faint_onset_begins_a_note_only_if_the_pitch_changes(second_midi, wanted):
    onset = (FRAMES == 5) + 0.1 * (FRAMES == 30)
    slurred = line(np.where(FRAMES < 30, 65.0, second_midi), onset, FRAMES >= 5)
    assert [round(note.fine_midi) for note in cut(slurred, sensitivity=0.5)] == wanted


def test_a_few_frames_in_the_wrong_octave_change_nothing():
    midi = np.where(abs(FRAMES - 30) < 3, 50.0, 62.0)
    (note,) = cut(line(midi, (FRAMES == 5) + 0.1 * (FRAMES == 28), FRAMES >= 5), sensitivity=0.5)
    assert round(note.fine_midi) == 62


def talk_then_song():
    """Two seconds of talk, a pause, and a phrase in which one note sounds like a word."""
    frames = np.arange(300)
    talk = np.where((frames < 100) | (abs(frames - 200) < 10), 0.99, 0.1)
    return line(60.0 + 0 * frames, 0.0 * frames, (frames < 100) | (frames >= 150), talk)


def test_a_phrase_is_kept_whole_or_left_out_as_talk():
    is_spoken = spoken_frames(talk_then_song())
    assert is_spoken[:100].all()
    assert not is_spoken[150:].any()


def test_doubtful_talk_stays():
    assert not spoken_frames(replace(talk_then_song(), talk=np.full(300, 0.7))).any()


def test_the_seconds_of_talk_are_named_and_a_named_voice_has_none():
    source = Source(lambda: None, None, 440.0, talk_then_song())
    with pytest.warns(UserWarning, match=r"Talk was left out \(10\.0 to 12\.\d s\)"):
        report_talk(talk_in(source, Settings()), start_s=10)
    assert not talk_in(source, Settings(instrument=("voice",))).any()
