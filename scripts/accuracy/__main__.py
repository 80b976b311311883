"""Transcribe each folder of labelled recordings, and print its figures as Markdown tables."""

import argparse
import sys
import tempfile
import warnings
from pathlib import Path

import scorify
from accuracy.figures import Figures, case_figures, mean_of
from accuracy.labels import Case, cases_in

# A folder stands in each table whose first figure it has.
TABLES = {
    "Hearing the notes": ("onset", "onset 100", "frame", "SDR"),
    "A part for each player": ("tune", "parts"),
    "Against the pitch of a singer": ("followed",),
    "Against the tune of a song": ("any octave",),
    "Against the printed score": ("rhythm", "exact", "bars", "hands", "key"),
    "Against the beats": ("beats", "bar lines", "chords", "strings"),
    "Tempo": ("tempo", "any unit"),
}


def figures_or_none(case: Case) -> Figures:
    try:
        with tempfile.TemporaryDirectory() as scratch:
            return case_figures(case, Path(scratch))
    except scorify.ScorifyError as error:
        print(f"{case.recording} counts as 0: {error}", file=sys.stderr)
        return {}


def print_table(heading: str, names: tuple[str, ...], rows: dict[str, Figures]) -> None:
    print(f"## {heading}\n\n| Music | {' | '.join(n[0].upper() + n[1:] for n in names)} |")
    print("|---" * (len(names) + 1) + "|")
    for folder, figures in rows.items():
        cells = (f"{figures[n]:.{1 if n == 'SDR' else 2}f}" if n in figures else "" for n in names)
        print(f"| {folder} | {' | '.join(cells)} |")
    print()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folders", type=Path, nargs="+", help="each becomes one row")
    warnings.simplefilter("ignore", scorify.ScorifyWarning)
    folders = parser.parse_args().folders
    results = {path.name: mean_of(list(map(figures_or_none, cases_in(path)))) for path in folders}
    for heading, names in TABLES.items():
        if rows := {folder: own for folder, own in results.items() if names[0] in own}:
            print_table(heading, names, rows)


if __name__ == "__main__":
    main()
