"""A band's bass and drums are heard, and nothing else is taken for them."""

import numpy as np
import pytest
import soundfile
from helpers import RATE, SAMPLES, played, sound
from mir_eval.util import match_events
from scipy.signal import butter, sosfilt
from songs import BPM, START_S, drummed, mixed, song_notes, strummed, sung
from training.notes import oddities

import scorify
from scorify import Audio
from scorify.band.drums import SHORTEST_PROBED_S, may_have_drums
from scorify.band.groove import with_groove
from scorify.band.section import RhythmSection
from scorify.core.audio import ANALYSIS_RATE_HZ, resample
from scorify.core.drums import CLOSED_HAT, KICK, SNARE
from scorify.core.settings import Settings
from scorify.lineup import players_of
from scorify.listening import listen

BEATS_S = START_S + np.arange(21) * 60 / BPM
HIGH_CHORDS = ["G3+C4+E4", "G3+C4+E4", "A3+C4+F4", "G3+B3+D4", "G3+C4+E4"]
BASS_LINE = played(
    "C2 C2 G1 C2 A1 A1 E2 A1 F1 F1 A1 C2 G1 G1 B1 D2 C2 G1 C2:2", BPM, start_s=START_S
)


def band():
    bass = sound(BASS_LINE, rolloff=1.6, decay=2).samples[:, 0]
    tracks = sung(song_notes()), 0.5 * strummed(HIGH_CHORDS), 0.8 * bass / bass.std()
    return mixed(*tracks, 0.6 * drummed(BEATS_S))


def f_measure(true_s, found_s):
    return (
        2
        * len(match_events(np.array(true_s), np.array(found_s), 0.05))
        / (len(true_s) + len(found_s))
    )


def instruments(result):
    return [part.instrument for part in result.performance.parts]


def check_beat(kit):
    eighths_s = np.linspace(BEATS_S[0], BEATS_S[-1], 41)
    for key, true_s in {KICK: BEATS_S[::2], SNARE: BEATS_S[1::2], CLOSED_HAT: eighths_s}.items():
        assert f_measure(true_s, [note.onset_s for note in kit.notes if note.midi == key]) > 0.8


def check_bass(part):
    right = sum(
        any(own.midi == note.midi and abs(own.onset_s - note.onset_s) < 0.07 for own in part.notes)
        for note in BASS_LINE
    )
    assert 2 * right / (len(part.notes) + len(BASS_LINE)) > 0.85


@pytest.fixture(scope="module")
def project(tmp_path_factory):
    folder = tmp_path_factory.mktemp("band")
    soundfile.write(folder / "band.wav", band().samples, RATE)
    (path,) = scorify.transcribe(folder / "band.wav").save(folder / "band.scorify")
    return path


@pytest.mark.parametrize("has_drummer", [False, True])
def test_a_quick_look_finds_a_drummer_who_comes_late_in_a_long_take(has_drummer):
    alone = resample(mixed(strummed(HIGH_CHORDS)), ANALYSIS_RATE_HZ).samples
    late = resample(band(), ANALYSIS_RATE_HZ).samples if has_drummer else alone
    take = Audio(np.vstack([*[alone] * 6, late, late]), ANALYSIS_RATE_HZ)
    assert take.duration_s > SHORTEST_PROBED_S
    assert may_have_drums(take) == has_drummer


def test_a_band_has_its_tune_its_chords_its_bass_and_its_drums(project):
    voice, chords, bass, kit = scorify.transcribe(project).performance.parts
    assert (voice.instrument, bass.instrument, kit.instrument) == ("voice", "bass", "drums")
    assert np.mean([note.midi < 48 for note in chords.notes]) < 0.05
    check_bass(bass)
    check_beat(kit)


def test_the_bass_keeps_its_octave_on_a_phone():
    thin = sosfilt(butter(4, 180, "highpass", fs=RATE, output="sos"), band().samples[:, 0])
    check_bass(scorify.transcribe(Audio(thin, RATE)).performance.parts[-2])


def test_the_bass_gives_the_chords_their_roots(project):
    score = scorify.transcribe(project, lead_sheet=True).score
    roots = [symbol.root.name for bar in score.parts[0].staves[0] for symbol in bar.chord_symbols]
    assert roots == list("CAFGC")  # The guitar plays the same chord in the first two bars.


@pytest.mark.parametrize("values", [{"only": "bass"}, {"instrument": "bass"}])
def test_a_bassist_gets_one_line_with_its_tablature(values, project):
    (part,) = scorify.transcribe(project, tab=True, **values).score.parts
    events = [event for bar in part.staves[0] for voice in bar.voices for event in voice]
    assert len(part.fretboard.strings) == 4
    assert all(len(event.pitches) <= 1 and all(event.strings) for event in events)


def test_fewer_parts_leave_out_the_drums_and_then_the_bass(project):
    found = [instruments(scorify.transcribe(project, parts=count))[2:] for count in (2, 3, 4)]
    assert found == [[], ["bass"], ["bass", "drums"]]


def test_removing_the_drums_leaves_no_drum_part(project):
    assert "drums" not in instruments(scorify.transcribe(project, remove_drums=True))


def test_drums_alone_give_their_own_bars():
    result = scorify.transcribe(mixed(drummed(BEATS_S)))
    (kit,) = result.performance.parts
    check_beat(kit)
    assert (str(result.grids[0].metre), result.grids[0].bpm) == ("4/4", pytest.approx(BPM, abs=3))


@pytest.mark.parametrize("noise", [oddities.metronome, oddities.applause])
@pytest.mark.parametrize("name", ["minuet-piano", "study-guitar"])
def test_a_metronome_and_applause_are_no_drums(name, noise):
    samples, rate_hz = soundfile.read(SAMPLES / f"{name}.ogg")
    samples = np.interp(np.arange(0, 12, 1 / RATE), np.arange(len(samples)) / rate_hz, samples)
    take = mixed(samples / samples.std(), 0.5 * noise(np.random.default_rng(1)))
    assert {"bass", "drums"}.isdisjoint(instruments(scorify.transcribe(take)))


def test_a_groove_mends_a_doubtful_stroke_and_keeps_a_fill():
    beliefs = np.zeros((1000, 2))
    beliefs[::25, 0] = 0.9
    beliefs[500, 0], beliefs[612, 0], beliefs[756:775:6, 1] = 0.2, 0.45, 0.95
    voted = with_groove(beliefs, np.arange(40) * 0.5, np.array([500, 612, 756]))
    missed, false, fill = voted.sum(axis=1)
    assert false < 0.3 and missed > 0.45 and fill > 0.5


def test_a_pianist_s_left_hand_is_no_bass():
    audio = resample(scorify.read_audio(SAMPLES / "minuet-piano.ogg"), RATE)
    performance, sources, _ = listen(audio, Settings())
    left_hand = tuple(note for note in performance.parts[0].notes if note.midi < 60)
    (players,) = players_of(sources, RhythmSection(bass=left_hand), Settings())
    assert [player.instrument for player in players] == ["piano"]
