"""scorify evaluate"""

import json
from dataclasses import asdict
from pathlib import Path
from typing import Annotated

from scorify.cli.options import Json, argument, option
from scorify.evaluation.report import Mistake, Report

MOST_MISTAKES_SHOWN = 40  # for each part


def evaluate(
    estimate: Annotated[
        Path, argument("ESTIMATE", "MusicXML, MIDI or a notes CSV; or a folder of them.")
    ],
    reference: Annotated[
        Path, argument("REFERENCE", "The truth, likewise. Folders are matched by file name.")
    ],
    as_json: Json = False,
    plot: Annotated[
        Path | None, option("FILE", "Also draw the right, missed and extra notes.")
    ] = None,
) -> None:
    """Measure a transcription against the true notes.

    "notes" is the share with the right pitch, "timing" with the right length, and "both" with both.
    Two scores are also compared by rhythm, bars, beats and hands. "q" means quarter notes.
    """
    from scorify.api.evaluation import comparisons
    from scorify.display.plots import check_picture_name
    from scorify.evaluation.comparison import report_of
    from scorify.formats.files import check_outputs, write_files, writing

    check_picture_name(plot)
    compared = comparisons(estimate, reference)
    report = report_of(compared)
    if plot:
        from scorify.display.plots.evaluation import mistakes_picture

        check_outputs([plot], [estimate, reference])
        write_files({plot: writing(mistakes_picture(compared, plot))})
    if as_json:
        print(
            json.dumps(
                asdict(report) | {"mean": report.mean, "deviation": report.deviation}, indent=2
            )
        )
        return
    _print_table(report)
    for part in report.parts:
        if part.mistakes:
            print(f"\nWrong notes in {part.file}, part {part.part}:")
            print("\n".join(map(_line, part.mistakes[:MOST_MISTAKES_SHOWN])))
        if (more := len(part.mistakes) - MOST_MISTAKES_SHOWN) > 0:
            print(f"  and {more} more; --json lists them all")


def _print_table(report: Report) -> None:
    rows = [(f"{part.file}, part {part.part}", part.figures) for part in report.parts]
    if len(rows) > 1:
        rows += [("mean", report.mean), ("standard deviation", report.deviation)]
    width = max(len(label) for label, _ in rows)
    names = list(report.mean)
    print(" " * width + "".join(f"{name:>11}" for name in names))
    for label, figures in rows:
        print(
            f"{label:{width}}"
            + "".join(f"{figures[n]:11.1%}" if n in figures else f"{'-':>11}" for n in names)
        )


def _line(mistake: Mistake) -> str:
    place = f"bar {mistake.bar}" if mistake.bar is not None else f"at {mistake.time_s} s"
    if mistake.expected and mistake.found:
        return f"  {place}: wrong {mistake.kind}, {mistake.found} in place of {mistake.expected}"
    return f"  {place}: {mistake.kind} {mistake.expected or mistake.found}"
