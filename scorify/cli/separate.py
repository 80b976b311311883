"""scorify separate"""

from pathlib import Path
from typing import Annotated

from scorify.cli.options import Config, End, Recording, Sources, Start, option
from scorify.cli.terminal import announce, progress_bar


def separate(
    recording: Recording,
    output: Annotated[Path, option("FOLDER", "Default: stems.", "-o", "--output")] = Path("stems"),
    method: Annotated[
        str,
        option(
            "infomax|hpss",
            "infomax (the default) parts two players on two channels; hpss parts tones from drums.",
        ),
    ] = "infomax",
    plot: Annotated[
        Path | None, option("FILE", "Also draw the directions and the sources.")
    ] = None,
    sources: Sources = None,
    start: Start = None,
    end: End = None,
    config: Config = None,
) -> None:
    """Split a recording into one WAV for each source."""
    from scorify.api.inputs import passage, settings_from
    from scorify.api.separation import separate_with
    from scorify.core.progress import reporting
    from scorify.display.plots import check_picture_name
    from scorify.formats.audio.writer import audio_writer
    from scorify.formats.files import check_outputs, write_files, writing

    check_picture_name(plot)
    check_outputs(filter(None, (output / "source-1.wav", plot)), ())
    settings = settings_from(config, {"sources": sources, "start": start, "end": end})
    with progress_bar() as progress, reporting(progress):
        audio = passage(recording, settings)
        stems = separate_with(audio, method, settings)
    writers = {
        output / f"{name}.wav": audio_writer(stem, Path(f"{name}.wav"))
        for name, stem in stems.items()
    }
    if plot:
        from scorify.display.plots.separation import sources_picture

        writers[plot] = writing(sources_picture(audio, stems, plot))
    check_outputs(writers, [recording])
    write_files(writers)
    if len(stems) == 1:
        print("Found one source (--sources)")
    announce(writers)
