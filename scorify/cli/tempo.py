"""scorify tempo"""

import json
from dataclasses import asdict
from typing import Annotated

import scorify
from scorify.cli.options import End, Json, Recording, Start, option


def tempo(
    recording: Recording,
    as_json: Json = False,
    method: Annotated[
        str, option("auto|power", "power uses the spectrum of block power, from 60 to 180 BPM.")
    ] = "auto",
    start: Start = None,
    end: End = None,
) -> None:
    """Measure the tempo of any music.

    --json adds the time of each beat.
    """
    found = scorify.tempo(recording, method=method, start=start, end=end)
    print(json.dumps(asdict(found)) if as_json else f"{found.bpm} BPM")
