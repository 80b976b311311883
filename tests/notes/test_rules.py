"""Each rule that turns a hearing into notes and players, on a small case with known truth."""

import numpy as np
import pytest
from helpers import RATE, SAMPLES, played, sound

import scorify
from scorify import methods
from scorify.core.audio import resample
from scorify.core.performance import Note
from scorify.core.pitches import LOWEST_MIDI, PITCH_COUNT
from scorify.core.settings import Settings
from scorify.formats.registry import read_performance
from scorify.notes.chords import chord_notes
from scorify.notes.lines import split_lines
from scorify.notes.melody import melody_notes
from scorify.notes.passages import guessed_notes
from scorify.notes.players import Listener
from scorify.notes.segments import Segment
from scorify.notes.single import single_notes
from scorify.notes.texture import is_melody
from scorify.pitch.features import HOP_S
from scorify.pitch.hearing import CERTAIN, Cells, Hearing
from scorify.pitch.roll import PitchRoll
from scorify.pitch.timbres import FRAMES_PER_TIMBRE, PLANES, TIMBRES
from scorify.pitch.yin import YIN

FRAMES = 600
TUNE = "E5 F5 G5 E5 D5 C5 D5 E5 " * 2
CHORDS = "C3+E3+G3:2 B2+D3+G3:2 " * 4


def cells_of(table):
    rows = table.reshape(-1, table.shape[2])
    numbers = np.flatnonzero(rows.any(axis=1))
    return Cells(numbers, (CERTAIN * rows[numbers]).astype(np.uint8))


def hearing_of(*tracks):
    """What a perfect network would say. Each track is (notes, family, timbre)."""
    planes = np.zeros((FRAMES, PITCH_COUNT, len(PLANES) + 1))
    timbres = np.zeros((FRAMES, PITCH_COUNT, len(TIMBRES)))
    for notes, family, timbre in tracks:
        for note in notes:
            first, stop = round(note.onset_s / HOP_S), round(note.offset_s / HOP_S)
            pitch = note.midi - LOWEST_MIDI
            planes[first, pitch, [0, PLANES.index(f"{family} onset")]] = 1
            planes[first:stop, pitch, [1, PLANES.index(family), -1]] = 1
            timbres[first:stop, pitch, TIMBRES.index(timbre)] = 1
    return Hearing(FRAMES, cells_of(planes), cells_of(timbres[::FRAMES_PER_TIMBRE]))


def player_count(*tracks):
    return len(Listener(hearing_of(*tracks), lambda: None, 440, Settings()).players(None))


def roll_of(*notes, has_overtones=False):
    """Each note is (first frame, stop frame, midi, onset, sustain, level in dB)."""
    onsets, sustains, levels_db = np.zeros((3, FRAMES, PITCH_COUNT), np.float32)
    for first, stop, midi, onset, sustain, level_db in notes:
        onsets[first, midi - LOWEST_MIDI] = onset
        sustains[first:stop, midi - LOWEST_MIDI] = sustain
        levels_db[first:stop, midi - LOWEST_MIDI] = level_db
    return PitchRoll(onsets, sustains, levels_db, HOP_S, has_overtones)


def line_in(roll):
    return [note.midi for note in melody_notes(roll, sensitivity=0.5)]


def test_the_proofreader_changes_the_onsets_for_the_better():
    """A true onset stands further above the strongest false ones than the note network put it."""
    audio = resample(scorify.read_audio(SAMPLES / "minuet-piano.ogg"), RATE)
    count = sum(len(part.notes) for part in read_performance(SAMPLES / "minuet.musicxml").parts)

    def doubt(hearing):
        onset = hearing.roll(range(hearing.frame_count)).onset
        is_peak = (onset[1:-1] > onset[:-2]) & (onset[1:-1] >= onset[2:])
        heights = np.sort(onset[1:-1][is_peak])[::-1]
        return (1 - heights[:count]).sum() + heights[count:].sum()

    first = methods.hear(audio, tuning_hz=440)
    assert doubt(methods.proofread(first)) < doubt(first)


def test_a_wind_instrument_is_named():
    result = scorify.transcribe(SAMPLES / "ode-to-joy-bassoon.ogg")
    assert result.performance.parts[0].instrument == "bassoon"


def test_one_note_that_rings_on_is_no_tune():
    chords = played(CHORDS), "struck", "guitar"
    assert player_count(chords, (played("E5:4"), "tone", "flute")) == 1
    assert player_count(chords, (played(TUNE), "tone", "flute")) == 2


def test_a_guitar_s_held_top_line_is_no_second_player():
    assert player_count((played(CHORDS), "struck", "guitar"), (played(TUNE), "tone", "guitar")) == 1


def test_chords_of_two_to_four_notes_are_no_duet():
    assert player_count((played("C4+E4:2 C4+E4+G4+C5:2 " * 4), "tone", "reeds")) == 1
    assert player_count((played("C4+E4:2 D4+B4:2 " * 4), "tone", "reeds")) == 2


def test_a_cellist_s_double_stops_are_no_duet():
    assert player_count((played("C3+G3:2 E3 F3 " * 4), "tone", "cello")) == 1
    assert player_count((played("C3+G3:2 C3+E3 D3+F3 " * 4), "tone", "cello")) == 2


def test_a_clear_note_beside_a_line_is_kept():
    notes = played(TUNE) + played("r:4 C3:2")
    found = guessed_notes(hearing_of((notes, "struck", "piano")), [True], 0.5)
    assert sorted(note.midi for note in found) == sorted(note.midi for note in notes)


def test_a_scoop_belongs_to_its_note():
    roll = roll_of((10, 17, 58, 0.9, 0.7, 0), (17, 60, 60, 0.5, 1, 0), (60, 110, 64, 1, 1, 0))
    notes = melody_notes(roll, sensitivity=0.5)
    assert [(note.midi, round(note.onset_s, 1)) for note in notes] == [(60, 0.2), (64, 1.2)]


def test_an_echo_is_no_note():
    roll = roll_of((10, 40, 60, 1, 1, 0), (50, 80, 64, 1, 1, 0), (90, 120, 67, 1, 1, -40))
    assert line_in(roll) == [60, 64]


def test_a_clear_onset_repeats_a_note():
    assert line_in(roll_of((10, 40, 60, 1, 1, -2), (40, 80, 60, 0.8, 1, 0))) == [60, 60]


def test_a_faint_onset_without_a_dip_repeats_no_note():
    assert line_in(roll_of((10, 40, 60, 1, 1, 0), (40, 80, 60, 0.5, 1, 0))) == [60]


def test_a_note_that_swells_in_starts_where_it_is_heard():
    (note,) = melody_notes(roll_of((10, 60, 60, 1, 1, 0), (10, 14, 60, 1, 1, -30)), sensitivity=0.5)
    assert note.onset_s == pytest.approx(0.26)


def test_a_line_takes_the_pitch_under_a_strong_partial():
    roll = roll_of((10, 60, 48, 1, 0.8, 0), (10, 60, 60, 1, 0.9, 0), has_overtones=True)
    assert line_in(roll) == [48]


def test_a_pitch_between_two_semitones_is_one_note():
    assert line_in(roll_of((10, 40, 60, 1, 1, 0), (40, 70, 59, 0, 1, 0))) == [60]
    assert line_in(roll_of((10, 40, 60, 1, 1, 0), (40, 70, 59, 0.25, 1, 0))) == [60, 59]


def test_a_note_of_a_chord_lasts_through_a_short_gap():
    (note,) = chord_notes(roll_of((10, 40, 60, 1, 1, 0), (42, 70, 60, 0, 1, 0)), sensitivity=0.5)
    assert note.offset_s == pytest.approx(1.4)


def test_short_chords_over_a_long_bass_are_no_line():
    notes = played("C3:2 G2:2 " * 4) + played("r G3+C4+E4 " * 8, touch=0.2)
    assert not is_melody(hearing_of((notes, "struck", "piano")).roll(range(FRAMES)))


def test_a_note_over_a_held_one_goes_to_the_upper_line():
    upper, lower = played("B4 C5 G4 B4:2 A4"), played("r B4 E4:2 F4 G4")
    notes = sorted(upper + lower)
    assert split_lines(notes, np.ones((len(notes), 1)), 2) == [upper, lower]


def test_players_in_one_register_are_told_apart_by_their_timbres():
    flute, oboe = played("r F4:2 A4:2 G4"), played("G4 F4 r F4:2 E4")
    notes = sorted(flute + oboe)
    timbres = np.array([(note in flute, note in oboe) for note in notes], float)
    assert split_lines(notes, timbres, 2) == [flute, oboe]


def test_a_scale_stays_with_one_player():
    notes = played("E5+C4 D5+C4 C5 B4 A4 G4 F4 G4 A4 B4 C5+C4 D5+C4")
    lower = split_lines(notes, np.ones((len(notes), 1)), 2)[1]
    assert [note.midi for note in lower] == [60] * 4


def test_a_squeak_before_a_note_is_its_attack():
    audio = sound([Note(0.1, 0.2, 79, 40), Note(0.2, 1.0, 60)])
    segments = [Segment(0.1, 0.2, level_db=-12), Segment(0.2, 1.0, level_db=0, sharp=True)]
    notes = single_notes(audio, segments, YIN, 440)
    assert [(note.midi, note.onset_s) for note in notes] == [(60, 0.1)]


def test_another_player_s_faint_leak_does_not_turn_a_line_into_chords():
    tune = [(10, 110, 76, 1, 1, 0), (110, 210, 74, 1, 1, 0)]
    assert is_melody(roll_of(*tune, (10, 210, 57, 0.5, 0.9, -18)))
    assert not is_melody(roll_of(*tune, (10, 210, 57, 0.5, 0.9, -6)))


def test_a_line_keeps_to_the_louder_player_though_a_leak_is_surer():
    tune = [(10, 110, 76, 1, 0.85, 0), (110, 210, 74, 1, 0.85, 0)]
    assert line_in(roll_of(*tune, (10, 210, 57, 1, 1, -18))) == [76, 74]


def test_an_onset_at_which_the_level_does_not_move_repeats_no_note():
    assert line_in(roll_of((10, 60, 67, 1, 1, 0), (60, 110, 67, 0.95, 1, 0))) == [67]
    assert line_in(roll_of((10, 60, 67, 1, 1, -4), (60, 110, 67, 0.95, 1, 0))) == [67, 67]
