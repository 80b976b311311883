"""Time each stage of a transcription, on a recording repeated to the wanted length."""

import argparse
import resource
import tempfile
import time
from collections import Counter
from pathlib import Path

import soundfile

import scorify

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("recording", type=Path)
parser.add_argument("--minutes", type=float, default=3)
parser.add_argument("--method", default="auto")
args = parser.parse_args()
seconds: Counter[str] = Counter()
stage, since = "", 0.0


def enter(name: str, _share: float = 0) -> None:
    global stage, since
    now = time.perf_counter()
    seconds[stage] += now - since
    stage, since = name, now


with tempfile.TemporaryDirectory() as folder:
    samples, rate_hz = soundfile.read(args.recording, dtype="float32", always_2d=True)
    with soundfile.SoundFile(
        take := Path(folder, "take.wav"), "w", rate_hz, samples.shape[1]
    ) as file:
        while (missing := round(60 * args.minutes * rate_hz) - file.frames) > 0:
            file.write(samples[:missing])
    enter("Importing")
    result = scorify.transcribe(take, method=args.method, progress=enter)
    enter("Exporting MusicXML")
    result.save(Path(folder, "score.musicxml"))
    enter("")
del seconds[""]
for name, spent_s in (*seconds.items(), ("All", seconds.total())):
    print(f"{name:20} {spent_s:6.2f} s")
print(f"{'Peak memory':20} {resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024:6.0f} MB")
