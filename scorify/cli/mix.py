"""scorify mix"""

from pathlib import Path
from typing import Annotated

import scorify
from scorify.cli.options import argument, option
from scorify.cli.terminal import announce


def mix(
    first: Annotated[Path, argument("FIRST", "A recording of one instrument.")],
    second: Annotated[Path, argument("SECOND", "A recording of another.")],
    output: Annotated[
        Path, option("FILE", "A .wav or .flac. Default: mix.wav.", "-o", "--output")
    ] = Path("mix.wav"),
    azimuths: Annotated[
        tuple[float, float],
        option("DEG DEG", "Where each stands: 0 is ahead, 90 left, -90 right. Default: 45 -45."),
    ] = (45, -45),
    hrtf: Annotated[
        Path | None, option("FILE", "A head in SOFA format. Default: MIT KEMAR.")
    ] = None,
) -> None:
    """Place two recordings around a head, as a two-microphone duet."""
    from scorify.formats.audio.writer import check_audio_name
    from scorify.formats.files import check_outputs

    check_audio_name(output)
    check_outputs([output], filter(None, (first, second, hrtf)))
    scorify.write_audio(scorify.mix(first, second, azimuths=azimuths, hrtf=hrtf), output)
    announce([output])
