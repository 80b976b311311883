"""A singer is found in any mix, and is the first part."""

from dataclasses import replace

import numpy as np
import pytest
import soundfile
from helpers import RATE, SAMPLES, pitches, played, score_rows, sound, written
from songs import BPM, SONG, mixed, song, song_notes, strummed, sung

import scorify
from scorify import Audio
from scorify.core.settings import Settings
from scorify.formats.project.reader import read_project
from scorify.formats.project.writer import project_file
from scorify.project.edits import SetPitch
from scorify.recordings import start_project, with_settings

CHANT = played("A3 A3 A3 A3 B3 C#4:2 C#4 C#4 B3 B3 A3 A3 G#3 A3:2", 110, touch=1)


def assert_is_tune(notes, true):
    assert [n.onset_s for n in notes] == pytest.approx([n.onset_s for n in true], abs=0.06)
    # This singer is up to half a semitone out, so a note's name may be in real doubt.
    errors = abs(np.subtract([n.midi for n in notes], [n.midi for n in true]))
    assert errors.sum() <= 1


def share_right(notes, true):
    """The F-measure of notes that have the right pitch and begin within 60 ms."""
    right = sum(
        any(n.midi == t.midi and abs(n.onset_s - t.onset_s) < 0.06 for n in notes) for t in true
    )
    return 2 * right / (len(notes) + len(true))


@pytest.mark.parametrize("seed", range(3))
def test_syllables_on_one_pitch_are_notes(seed):
    (part,) = scorify.transcribe(mixed(sung(CHANT, seed))).performance.parts
    assert part.instrument == "voice"
    assert_is_tune(part.notes, CHANT)


@pytest.mark.parametrize("seed", range(3))
def test_notes_outside_the_range_are_left_out_and_not_moved(seed):
    audio = mixed(sung(CHANT, seed))
    wanted = [midi for midi in pitches(scorify.transcribe(audio)) if midi >= 59]
    assert pitches(scorify.transcribe(audio, lowest="B3")) == wanted


@pytest.mark.parametrize("seed", range(3))
def test_short_notes_are_not_taken_for_talk(seed):
    short = [replace(note, offset_s=note.onset_s + 0.2) for note in CHANT]
    (part,) = scorify.transcribe(mixed(sung(short, seed))).performance.parts
    assert share_right(part.notes, short) > 0.85


@pytest.mark.parametrize("drums", [False, True])
def test_a_singer_in_a_mix_is_the_first_part(drums):
    voice, backing, *section = scorify.transcribe(song(drums=drums)).performance.parts
    assert any(part.is_kit for part in section) == drums
    assert voice.instrument == "voice"
    assert share_right(voice.notes, song_notes()) > 0.85
    assert len(backing.notes) > 3 * len(voice.notes)


def test_a_song_in_wide_stereo_has_one_singer():
    middle = song(drums=True).samples[:, 0]
    side = 0.5 * np.roll(middle, 150)
    parts = scorify.transcribe(Audio(np.c_[middle + side, middle - side], RATE)).performance.parts
    assert [index for index, part in enumerate(parts) if part.instrument == "voice"] == [0]
    assert {part.source for part in parts} == {0}


def test_a_song_becomes_a_lead_sheet():
    score = scorify.transcribe(song(drums=True), lead_sheet=True).score
    assert score.times[0].bpm == pytest.approx(BPM, abs=4)
    starts, true_starts = ({row[0] for row in rows} for rows in (score_rows(score), written(SONG)))
    assert len(starts ^ true_starts) <= 2
    symbols = [symbol for bar in score.parts[0].staves[0] for symbol in bar.chord_symbols]
    assert [(s.root.midi % 12, s.bass) for s in symbols] == [(n, None) for n in (0, 5, 7, 0)]


def test_the_voice_goes_where_the_user_names_it():
    parts = scorify.transcribe(song(), instrument=["guitar", "voice"]).performance.parts
    assert share_right(parts[1].notes, song_notes()) > 0.85


@pytest.mark.parametrize("name", ["twinkle-flute", "ode-to-joy-violin", "ode-to-joy-bassoon"])
def test_an_instrument_is_no_singer(name):
    (part,) = scorify.transcribe(SAMPLES / f"{name}.ogg", end=10).performance.parts
    assert part.instrument != "voice"


def test_a_lead_sheet_says_if_its_tune_is_only_the_top_of_the_chords():
    with pytest.warns(UserWarning, match="only the top line"):
        scorify.transcribe(SAMPLES / "minuet-piano.ogg", end=8, lead_sheet=True)


def test_a_project_finds_its_singer_and_its_beat_again_without_the_recording(tmp_path):
    soundfile.write(tmp_path / "song.wav", song(drums=True).samples, RATE)
    project = start_project(tmp_path / "song.wav", Settings())
    (tmp_path / "song.scorify").write_bytes(project_file(project, tmp_path))
    (tmp_path / "song.wav").unlink()
    with pytest.warns(UserWarning, match="not found"):
        opened = read_project(tmp_path / "song.scorify")
    keener = with_settings(opened, replace(opened.settings, sensitivity=0.6))
    again = with_settings(keener, opened.settings).performance
    assert again.parts[0] == project.performance.parts[0]
    assert again.beats == project.performance.beats != ()


def test_a_project_from_before_the_singer_listens_again_for_other_notes():
    project = start_project(song(), Settings())
    changed = with_settings(replace(project, lines=()), Settings(sensitivity=0.55))
    assert share_right(changed.performance.parts[0].notes, song_notes()) > 0.85


def test_words_change_no_note_of_a_corrected_tune():
    project = start_project(mixed(sung(CHANT)), Settings())
    settings = replace(project.settings, lyrics="la _ _ _ " * 3 + "la la")
    assert with_settings(project, settings).performance != project.performance
    corrected = replace(project, edits=(SetPitch(1, 59),))
    assert with_settings(corrected, settings).performance == project.performance


def test_a_sound_beside_a_little_of_the_song_is_no_accompaniment():
    def part_count(chords):
        return len(scorify.transcribe(mixed(sung(song_notes()), chords)).performance.parts)

    chords = 0.5 * strummed(["C3+E3+G3"] * 5)
    assert part_count(chords) == 2
    chords[round(0.3 * len(chords)) :] = 0
    assert part_count(chords) == 1


def test_a_guitar_that_doubles_the_tune_keeps_its_notes():
    tune = song_notes()
    doubling = sound(tune, decay=3).samples[:, 0]
    take = mixed(sung(tune), 0.7 * strummed(["C3+G3"] * 5), 0.7 * doubling / doubling.std())
    backing = scorify.transcribe(take).performance.parts[1].notes
    assert share_right([note for note in backing if note.midi > 55], tune) > 0.6
