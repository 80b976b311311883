"""`evaluate`."""

from dataclasses import replace
from pathlib import Path

from scorify.api.inputs import AnyPath
from scorify.core.errors import ScorifyError, warn
from scorify.evaluation.comparison import Comparison, compare_parts, report_of
from scorify.evaluation.notes import read_lines
from scorify.evaluation.report import Report
from scorify.formats.registry import NOTE_EXTENSIONS, holds_notes


def evaluate(estimate: AnyPath, reference: AnyPath) -> Report:
    """Compare two files of notes (MusicXML, MIDI or CSV), or two folders of them by file name.

    The notes are paired in order, so a score can be compared with a performance. The report has
    each part's figures and mistakes, and their mean; docs/cli.md defines the figures.

    >>> written = transcribe("samples/twinkle-flute.ogg").save("twinkle.musicxml")
    >>> evaluate("twinkle.musicxml", "samples/twinkle.musicxml").mean["bars"]
    1.0
    """
    return report_of(comparisons(Path(estimate), Path(reference)))


def comparisons(estimate: Path, reference: Path) -> list[Comparison]:
    """One comparison for each part of each file. A file that `estimate` lacks has no notes."""
    if estimate.is_dir() != reference.is_dir():
        raise ScorifyError(
            f"Only one of {estimate} and {reference} is a folder; give two files or two folders."
        )
    pairs = (
        _pairs(estimate, reference)
        if reference.is_dir()
        else [(reference.stem, estimate, reference)]
    )
    return [
        replace(comparison, file=name, part=number)
        for name, found, wanted in pairs
        for number, comparison in enumerate(
            compare_parts(read_lines(wanted), read_lines(found) if found else []), 1
        )
    ]


def _pairs(estimate: Path, reference: Path) -> list[tuple[str, Path | None, Path]]:
    """A reference without an estimate scores 0, so that a failure cannot raise the mean."""
    found, wanted = _by_name(estimate), _by_name(reference)
    if not found.keys() & wanted.keys():
        raise ScorifyError(
            f"No file of notes in {estimate} has a namesake in {reference}; give matching names."
        )
    for names, problem in (
        (wanted.keys() - found, "no estimate, and count as 0"),
        (found.keys() - wanted, "no reference, and are left out"),
    ):
        if names:
            warn(f"These have {problem}: {', '.join(sorted(names))}.")
    return [(name, found.get(name), path) for name, path in sorted(wanted.items())]


def _by_name(folder: Path) -> dict[str, Path]:
    """Where several formats share a name, a score is taken before MIDI, and MIDI before CSV."""
    paths = [
        p
        for p in folder.rglob("*")
        if holds_notes(p) and p.is_file() and not p.name.startswith(".")
    ]
    paths.sort(key=lambda path: -NOTE_EXTENSIONS.index(path.suffix.lower()))
    return {path.relative_to(folder).with_suffix("").as_posix(): path for path in paths}
