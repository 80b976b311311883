import mmap
from collections import Counter

import numpy as np
import soundfile
from helpers import TUNE, notated, pitches, played, sound

import scorify
from scorify.core import mapped_audio
from scorify.rhythm import pieces

RATE = 44100
BARS = 40


def test_times_do_not_drift_across_blocks_and_progress_is_reported(tmp_path):
    bar = sound(played("C4 E4 G4 E4", 120, start_s=0.1, touch=0.7), rate=RATE).samples[: 2 * RATE]
    soundfile.write(path := tmp_path / "long.wav", np.tile(bar, (BARS, 1)), RATE)
    reports = []
    result = scorify.transcribe(path, progress=lambda *report: reports.append(report))
    onsets_s = [note.onset_s for note in result.performance.parts[0].notes]
    np.testing.assert_allclose(onsets_s, 0.1 + 0.5 * np.arange(4 * BARS), atol=0.02)
    shares = [share for stage, share in reports if stage == "Finding notes"]
    assert len(shares) > 2
    assert shares == sorted(shares)


def test_a_sound_in_a_temporary_file_gives_the_same_notes(duet_wav, monkeypatch):
    held = scorify.transcribe(duet_wav).performance
    monkeypatch.setattr(mapped_audio, "MOST_HELD_BYTES", 1000)
    assert isinstance(mapped_audio.joined([np.ones((300, 1))]).base.base.obj, mmap.mmap)
    assert scorify.transcribe(duet_wav).performance == held


def test_a_lesson_has_its_scale_as_a_melody_and_its_piece_in_chords_after_a_double_bar():
    scale = played("C4 D4 E4 F4 G4 A4 B4 C5 B4 A4 G4 F4 E4 D4 " * 6 + "C4:4", 120)
    manuscript = played("G2+B4 B3+D4+G4 B3+D4+G4 D3+A4 A3+C4+F#4 A3+C4+F#4 " * 4, 150, start_s=62)
    result = scorify.transcribe(sound(scale + manuscript, decay=2), instrument="piano")
    assert Counter(pitches(result)) == Counter(note.midi for note in scale + manuscript)
    (second,) = [time for time in result.score.times if time.opens]
    assert (str(second.metre), round(second.bpm)) == ("3/4", 150)


def test_endless_music_is_cut_at_its_longest_pause(monkeypatch):
    monkeypatch.setattr(pieces, "MOST_MOMENTS", 60)
    notes = played(f"{TUNE} " * 3) + played(f"{TUNE} " * 3, start_s=30.3)
    manuscript = notated(notes, time="4/4", pickup=0)
    assert [n for n, time in enumerate(manuscript.score.times) if time.opens] == [12]
