"""A singer is followed between the semitones, and cut at syllables."""

import numpy as np
import pytest
from helpers import RATE, pitches, played, sound
from training.notes import singer

import scorify
from scorify import Audio
from scorify.core.audio import playing_level
from scorify.core.performance import Note
from scorify.notes.syllable_cues import BENDS
from scorify.notes.syllables import Line, Sung, cut, in_phrases_of, without_stutters
from scorify.pitch.contour import sung_contour

CHANT = played("A3 A3 A3 A3 B3 C#4:2 C#4 C#4 B3 B3 A3 A3 G#3 A3:2", 110, touch=1)


def sung(seed):
    rows = np.array([(note.onset_s, note.offset_s, note.midi, 0) for note in CHANT])
    samples = singer.sing(np.random.default_rng(seed), rows)[0]
    return 0.05 * samples / samples.std()


@pytest.mark.parametrize("seed", range(3))
def test_syllables_on_one_pitch_are_notes(seed):
    result = scorify.transcribe(Audio(sung(seed), RATE))
    (part,) = result.performance.parts
    assert part.instrument == "voice"
    assert [n.onset_s for n in part.notes] == pytest.approx([n.onset_s for n in CHANT], abs=0.06)
    # This singer is up to half a semitone out, so a note's name may be in real doubt.
    errors = abs(np.subtract(pitches(result), [note.midi for note in CHANT]))
    assert errors.sum() <= 1


@pytest.mark.parametrize("seed", range(3))
def test_notes_outside_the_range_are_left_out_and_not_moved(seed):
    audio = Audio(sung(seed), RATE)
    wanted = [midi for midi in pitches(scorify.transcribe(audio)) if midi >= 59]
    assert pitches(scorify.transcribe(audio, lowest="B3")) == wanted


def test_a_false_start_joins_its_note_and_a_quick_other_pitch_stays():
    notes = [Note(0, 0.08, 60), Note(0.08, 0.5, 60), Note(0.5, 0.58, 60), Note(0.58, 1, 62)]
    assert without_stutters(notes) == [Note(0, 0.5, 60), *notes[2:]]


def test_the_contour_follows_a_slide_under_a_louder_chord():
    voice = sound([Note(0, 2, 57)], bend=lambda times_s: 1.5 * times_s)
    chord = sound([Note(0, 2, midi) for midi in (48, 64, 72)])
    audio, span = Audio(0.7 * voice.samples + chord.samples, RATE), range(5, 95)
    true_midi, held = 57 + 0.03 * np.array(span), np.zeros((len(span), 88))
    held[range(len(span)), true_midi.round().astype(int) - 21] = 0.8
    contour = sung_contour(audio, span, held, level=playing_level(audio), tuning_hz=440)
    assert contour.midi == pytest.approx(true_midi, abs=0.2)


def test_an_onset_lies_between_frames_and_a_scoop_does_not_name_its_note():
    frames = np.arange(60)
    onset = 0.4 * np.isin(frames, (10, 11)) + 0.2 * (frames == 30)
    contour = np.interp(frames, (10, 20), (59, 62.3))
    bends = np.tile(abs(BENDS) < 0.01, (len(frames), 1))
    line = Line(onset, onset, 1.0 * (abs(frames - 30) < 20), contour, bends, np.zeros(len(frames)))
    (note,) = cut(line, sensitivity=0.5)
    assert note[:3] == pytest.approx((0.21, 1.0, 62.3), abs=0.001)
    assert len(cut(line, sensitivity=0.9)) == 2


@pytest.mark.parametrize(("first_onset", "wanted"), [(0.0, [64]), (0.95, [65, 64])])
def test_the_note_network_decides_a_doubtful_slurred_step(first_onset, wanted):
    frames = np.arange(60)
    at_step, bends = frames == 20, np.tile(abs(BENDS) < 0.01, (len(frames), 1))
    onset, contour = (frames == 5) + 0.25 * at_step, np.where(frames < 20, 65.0, 64.0)
    line = Line(onset, first_onset * at_step, 1.0 * (frames >= 5), contour, bends, 0 * onset)
    assert [round(note.fine_midi) for note in cut(line, sensitivity=0.5)] == wanted


def test_a_phrase_is_kept_whole_or_left_out_as_talk():
    talk, song = ([Sung(t + n / 4, t + n / 4 + 0.2, 60, 0, 1) for n in range(8)] for t in (0, 3))
    first = [Note(own.onset_s, own.offset_s, 60) for own in (talk[2], *song[4:])]
    assert in_phrases_of(talk + song, first) == song
    assert in_phrases_of([], first) == []
