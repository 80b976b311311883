"""Which files to transcribe, and where each one's results go. No two share an output."""

import os
import unicodedata
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import count
from pathlib import Path

from scorify.api.outputs import EXTENSIONS, PAGED_EXTENSIONS
from scorify.batch.ledger import Ledger
from scorify.core.errors import ScorifyError
from scorify.formats.audio.reader import is_recording

# In a folder, a file with one of these names must be readable. Any other is taken if it is sound.
PROMISING = ".wav .flac .aif .aiff .ogg .opus .mp3 .m4a .aac .wma .mid .midi .kar".split()  # noqa: SIM905


@dataclass(frozen=True)
class BatchJob:
    source: Path
    outputs: tuple[Path, ...]
    given: frozenset[str] = frozenset()  # These settings beat a project's, even at their defaults.


def plan(
    inputs: Sequence[Path], out_dir: Path, extensions: Sequence[str], ledger: Ledger
) -> list[BatchJob]:
    """One job for each recording in `inputs`, with output names that no other job has.

    Files that an earlier run wrote are not taken for inputs.
    """
    places: dict[Path, Path] = {}  # each source, and its place under `out_dir`
    for given in inputs:
        for source, place in _sources(given, out_dir, keep_name=len(inputs) > 1):
            if not ledger.made(source):
                places.setdefault(source.resolve(), place)
    if not places:
        raise ScorifyError(
            f"There is no recording in {', '.join(map(str, inputs))}; check the folder."
        )
    names = _unique_names(places, ledger, paged=not set(extensions).isdisjoint(PAGED_EXTENSIONS))
    return [
        BatchJob(source, tuple(out_dir / f"{names[source]}{e}" for e in extensions))
        for source in places
    ]


def _sources(given: Path, out_dir: Path, *, keep_name: bool) -> Iterator[tuple[Path, Path]]:
    if not given.is_dir():
        yield given, Path(given.name)
        return
    top = Path(given.resolve().name if keep_name else "")
    for folder, children, files in os.walk(given, onerror=_unreadable):
        children[:] = sorted(
            c for c in children if c[0] != "." and Path(folder, c).resolve() != out_dir
        )
        for path in (Path(folder, name) for name in sorted(files) if name[0] != "."):
            extension = path.suffix.lower()
            if extension in PROMISING or (extension not in EXTENSIONS and is_recording(path)):
                yield path, top / path.relative_to(given)


def _unreadable(error: OSError) -> None:
    raise ScorifyError(
        f"Cannot read the folder {error.filename} ({error.strerror}); check its permissions."
    )


def _folded(name: str) -> str:
    """Many disks do not tell letter cases, or the forms of an accent, apart."""
    return unicodedata.normalize("NFC", name).casefold()


def _unique_names(places: dict[Path, Path], ledger: Ledger, *, paged: bool) -> dict[Path, str]:
    """take.wav gives take; with a take.mp3 beside it, take-wav; after that, take-wav (2).

    A source keeps the name that an earlier run gave it, and no other source gets that name.
    """
    names = {
        source: name
        for source, name in ledger.names().items()
        if source in places or source.exists()
    }
    taken = set(map(_folded, names.values()))
    plain = {
        source: place.with_suffix("").as_posix()
        for source, place in places.items()
        if source not in names
    }
    wanted = Counter(map(_folded, plain.values()))
    for source, name in plain.items():
        head, _, tail = name.rpartition("-")
        like_a_page = (
            paged and tail.isdecimal() and (_folded(head) in wanted or _folded(head) in taken)
        )
        if wanted[_folded(name)] > 1 or _folded(name) in taken or like_a_page:
            longer = f"{name}-{places[source].suffix[1:] or 'file'}"
            options = (longer if n == 1 else f"{longer} ({n})" for n in count(1))
            name = next(o for o in options if _folded(o) not in taken and _folded(o) not in wanted)
        names[source] = name
        taken.add(_folded(name))
    return names
