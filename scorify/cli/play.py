"""scorify play"""

from pathlib import Path
from typing import Annotated

import scorify
from scorify.cli.options import argument, option
from scorify.cli.terminal import announce


def play(
    notes: Annotated[
        Path, argument("NOTES", "A score, a project, a MIDI file, or notes as .csv or .txt.")
    ],
    output: Annotated[
        Path | None,
        option(
            "FILE", "A .wav or .flac. Default: the input's name with -played.wav.", "-o", "--output"
        ),
    ] = None,
    recording: Annotated[
        Path | None,
        option("RECORDING", "Put this in the left ear, and the notes in the right.", "--with"),
    ] = None,
) -> None:
    """Turn notes into sound, to check them by ear."""
    from scorify.formats.audio.writer import check_audio_name
    from scorify.formats.files import check_outputs

    output = output or notes.parent / f"{notes.stem}-played.wav"
    check_audio_name(output)
    check_outputs([output], filter(None, (notes, recording)))
    scorify.write_audio(scorify.play(notes, recording=recording), output)
    announce([output])
