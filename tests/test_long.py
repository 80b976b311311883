import numpy as np
import soundfile
from helpers import played, sound

import scorify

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
