"""scorify transcribe"""

import os
from pathlib import Path
from typing import Annotated

import typer

from scorify.cli.options import Config, End, Start, Switch, Text, argument, option, switch
from scorify.cli.terminal import announce, progress_bar, start_helpers
from scorify.core.errors import ScorifyError
from scorify.core.instruments import INSTRUMENTS
from scorify.core.processes import NO_HELPERS

OUTPUT = "What to write"
PAGE = "How the page looks"
RHYTHM = "If the rhythm is wrong"
HANDOUT = "A handout"
NOTES = "If notes or players are wrong"
METHOD = "Other methods"
MANY = "Many files"
WORDS = "The words of a song"


def transcribe(
    context: typer.Context,
    inputs: Annotated[
        list[Path],
        argument("INPUT", "A recording, a file of notes or a project; - is standard input."),
    ],
    output: Annotated[
        list[Path] | None,
        option(
            "FILE",
            "Repeat it for more files. The extension picks the format: .musicxml .mxl .pdf .svg "
            ".png .html .mid .csv .txt .scorify. Default: the input's name with .musicxml.",
            "-o",
            "--output",
            group=OUTPUT,
        ),
    ] = None,
    stems: Annotated[
        Path | None, option("FOLDER", "Also write each part's sound as a WAV.", group=OUTPUT)
    ] = None,
    plot: Annotated[
        Path | None, option("FILE", "Also draw the notes over the spectrogram.", group=OUTPUT)
    ] = None,
    show: Annotated[
        bool, switch("--open", "Open the score in MuseScore, or else in a viewer.", OUTPUT)
    ] = False,
    title: Annotated[Text, option("TEXT", "Default: the input's name.", group=PAGE)] = None,
    instrument: Annotated[
        list[str] | None,
        option(
            "NAME",
            "Write for this instrument, transposed if it needs that. Repeat it for each part, "
            f"from the top; auto skips one. The names are: {', '.join(INSTRUMENTS)}; "
            "choir is Soprano, Alto, Tenor and Bass.",
            group=PAGE,
        ),
    ] = None,
    key: Annotated[
        Text,
        option(
            "NAME", "The key that was played, such as G, Bb or F#m. It moves no note.", group=PAGE
        ),
    ] = None,
    note_names: Annotated[
        Text,
        option(
            "letters|solfege|numbers", "Print C D E, do re mi or 1 2 3 under the notes.", group=PAGE
        ),
    ] = None,
    chord_symbols: Annotated[
        Switch, switch("--chord-symbols/--no-chord-symbols", "Name the chords.", PAGE)
    ] = None,
    lead_sheet: Annotated[
        Switch, switch("--lead-sheet/--no-lead-sheet", "Write only the tune and its chords.", PAGE)
    ] = None,
    tab: Annotated[
        Switch, switch("--tab/--no-tab", "Add a tablature for guitar, bass or ukulele.", PAGE)
    ] = None,
    capo: Annotated[Text, option("FRET", "Write the tablature for a capo.", group=PAGE)] = None,
    strings: Annotated[
        Text, option("NOTES", "Another tuning, such as 'D2 A2 D3 G3 B3 E4'.", group=PAGE)
    ] = None,
    transpose: Annotated[
        Text,
        option("N|KEY", "Move the music by semitones, as -2, or to a key, as F.", group=HANDOUT),
    ] = None,
    clef: Annotated[
        list[str] | None,
        option(
            "NAME",
            "treble, treble8, alto, tenor, bass or bass8. Repeat it for each part; auto skips one.",
            group=HANDOUT,
        ),
    ] = None,
    only: Annotated[
        Text, option("PART", "Write one part alone: its number or its name.", group=HANDOUT)
    ] = None,
    repeats: Annotated[
        Switch, switch("--repeats/--no-repeats", "Write repeated passages once.", HANDOUT)
    ] = None,
    simple: Annotated[
        Switch, switch("--simple/--no-simple", "Plain rhythms, and hardly any signs.", HANDOUT)
    ] = None,
    easy_piano: Annotated[
        Switch, switch("--easy-piano/--no-easy-piano", "The tune over plain chords.", HANDOUT)
    ] = None,
    composer: Annotated[
        Text, option("TEXT", "It is printed under the title.", group=HANDOUT)
    ] = None,
    paper: Annotated[Text, option("a4|letter", "Default: a4.", group=HANDOUT)] = None,
    staff_size: Annotated[
        Text, option("MM", "The height of a staff, from 4 to 14. Default: 7.2.", group=HANDOUT)
    ] = None,
    bars_per_line: Annotated[Text, option("N", "Default: as many as fit.", group=HANDOUT)] = None,
    lyrics: Annotated[
        Path | None,
        option(
            "FILE|none", "Put these words under the tune: a line for each sung line.", group=WORDS
        ),
    ] = None,
    hear_lyrics: Annotated[
        Switch,
        switch(
            "--hear-lyrics/--no-hear-lyrics",
            "A speech recogniser writes the words, or times the typed ones. Needs the extra "
            "'lyrics', and one download.",
            WORDS,
        ),
    ] = None,
    language: Annotated[
        Text, option("CODE", "Of the words, such as en, de or ja.", group=WORDS)
    ] = None,
    time: Annotated[Text, option("METRE", "The time signature, such as 3/4.", group=RHYTHM)] = None,
    bars: Annotated[
        list[str] | None,
        option(
            "T1,T2,...",
            "The seconds at which a few bars in a row begin. Repeat it for later places.",
            group=RHYTHM,
        ),
    ] = None,
    tempo: Annotated[
        Text, option("BPM", "Beats per minute; in 6/8 the beat is a dotted quarter.", group=RHYTHM)
    ] = None,
    pickup: Annotated[
        Text, option("BEATS", "Beats before the first bar line, such as 0, 1 or 1/2.", group=RHYTHM)
    ] = None,
    pieces: Annotated[
        Text,
        option("T1,T2,...|one", "The times at which later pieces begin, or one.", group=RHYTHM),
    ] = None,
    swing: Annotated[
        Switch,
        switch("--swing/--no-swing", "Write swung eighths straight, or as triplets.", RHYTHM),
    ] = None,
    shortest: Annotated[Text, option("4|8|16|32", "The shortest note value.", group=RHYTHM)] = None,
    triplets: Annotated[
        Switch, switch("--triplets/--no-triplets", "Allow triplets (the default) or not.", RHYTHM)
    ] = None,
    sensitivity: Annotated[
        Text,
        option("0..1", "Higher finds more notes, and more false ones. Default: 0.5.", group=NOTES),
    ] = None,
    parts: Annotated[Text, option("1..4", "How many players there are.", group=NOTES)] = None,
    sources: Annotated[
        Text, option("1|2", "How many players to separate by direction.", group=NOTES)
    ] = None,
    texture: Annotated[
        Text, option("melody|chords", "One note at a time, or several.", group=NOTES)
    ] = None,
    tuning: Annotated[Text, option("HZ", "The pitch of A4.", group=NOTES)] = None,
    lowest: Annotated[Text, option("NOTE", "Ignore notes below this.", group=NOTES)] = None,
    highest: Annotated[Text, option("NOTE", "Ignore notes above this.", group=NOTES)] = None,
    method: Annotated[
        Text,
        option(
            "NAME",
            "auto (the default) or klapuri; for one line also yin, acf, hps, saa or wavelet-svm.",
            group=METHOD,
        ),
    ] = None,
    onsets: Annotated[
        Text,
        option("NAME", "For one line: difference (the default), hfc or complex.", group=METHOD),
    ] = None,
    model: Annotated[
        Path | None, option("FILE", "For wavelet-svm: a model from `scorify train`.", group=METHOD)
    ] = None,
    remove_drums: Annotated[
        Switch, switch("--remove-drums/--no-remove-drums", "Take out drums first.", METHOD)
    ] = None,
    denoise: Annotated[
        Switch, switch("--denoise/--no-denoise", "Reduce steady noise first.", METHOD)
    ] = None,
    out_dir: Annotated[
        Path | None,
        option(
            "FOLDER",
            "Transcribe many files or folders into this one. Finished ones are skipped.",
            group=MANY,
        ),
    ] = None,
    formats: Annotated[
        list[str] | None,
        option("EXT", "Repeat it for more. Default: musicxml.", "--format", group=MANY),
    ] = None,
    jobs: Annotated[
        int | None, option("N", "How many files at once. Default: 1.", group=MANY)
    ] = None,
    scheduler: Annotated[Text, option("ADDRESS", "Run on this Dask cluster.", group=MANY)] = None,
    start: Start = None,
    end: End = None,
    config: Config = None,
    forget: Annotated[
        list[str] | None,
        option("NAME", "Take a setting back in a project, or its edits. Repeat it for more."),
    ] = None,
) -> None:
    """Write the score of a recording.

    With no options it decides everything, and prints each decision with the flag that overrides it.
    """
    # This comes first, so that they start during our own imports.
    helpers = NO_HELPERS if out_dir else start_helpers(context)
    from scorify.api.inputs import given_settings
    from scorify.core.settings import SETTING_NAMES

    settings = {
        name: value
        for name, value in context.params.items()
        if name in SETTING_NAMES and value != ()
    }
    settings |= {"bars": [[run] for run in bars]} if bars else {}  # Each flag is a run of its own.
    settings |= {"lyrics": lyrics} if lyrics else {}  # As a text, it could be taken for the words.
    if out_dir:
        if output or stems or plot or show:
            raise ScorifyError(
                "-o, --stems, --plot and --open are for one input; with --out-dir use --format."
            )
        from scorify.cli.batch import transcribe_many
        from scorify.project.redoing import forgotten_names

        workers = 1 if jobs is None else jobs
        chosen, given = given_settings(config, settings)
        transcribe_many(
            inputs,
            out_dir,
            formats or ["musicxml"],
            chosen,
            given | forgotten_names(forget or ()),
            workers,
            scheduler,
        )
        return
    if len(inputs) > 1:
        raise ScorifyError(_why_several(inputs))
    if inputs[0].is_dir() or formats or jobs is not None or scheduler:
        raise ScorifyError("A folder, --format, --jobs and --scheduler need --out-dir; add it.")
    outputs = _outputs(inputs[0], output, show)
    _check(inputs[0], outputs, stems, plot)
    from scorify.api.transcription import transcribe_helped
    from scorify.formats.locks import sole_writer_of_projects

    # The lock is held from the reading on, so that no other writer's change falls in between.
    with sole_writer_of_projects(outputs), progress_bar() as progress:
        result = transcribe_helped(helpers, inputs[0], config, progress, forget or (), settings)
        written = result.save(*outputs, stems=stems, plot=plot)
    print(result)
    announce(written)
    if show:
        from scorify.cli import viewer

        viewer.show(outputs)


def _why_several(inputs: list[Path]) -> str:
    """Every word that belongs to no flag is read as an input, so a slip of typing gives several."""
    from scorify.api.outputs import EXTENSIONS

    if inputs[-1].suffix.lower() in EXTENSIONS:
        return (
            f"{inputs[-1]} was read as another input; write -o before each output, or use "
            "--out-dir for several inputs."
        )
    # Path.exists raises an error on a very long name.
    if strays := [word for word in inputs if not os.path.exists(word)]:  # noqa: PTH110
        return (
            f"'{strays[0]}' is no file and belongs to no flag; put quotes around a text with "
            "spaces, commas between times, and no value after a switch such as --tab."
        )
    return "Several inputs need --out-dir; add it."


def _outputs(source: Path, given: list[Path] | None, show: bool) -> list[Path]:
    from scorify.cli import viewer

    outputs = given or [
        Path("score.musicxml") if str(source) == "-" else source.with_suffix(".musicxml")
    ]
    return (
        [*outputs, outputs[0].with_suffix(".pdf")]
        if show and viewer.needs_pages(outputs)
        else outputs
    )


def _check(source: Path, outputs: list[Path], stems: Path | None, plot: Path | None) -> None:
    from scorify.api.outputs import check_format
    from scorify.display.plots import check_picture_name
    from scorify.formats.files import check_outputs
    from scorify.formats.project.archive import is_project

    for path in outputs:
        check_format(path)
    check_picture_name(plot)
    if plot in outputs:
        raise ScorifyError(f"{plot} is named for both the score and the plot; choose two names.")
    others = filter(None, (plot, stems and stems / "source-1.wav"))
    check_outputs([*outputs, *others], [] if is_project(source) else [source])
