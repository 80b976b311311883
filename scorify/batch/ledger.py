"""What earlier runs finished, kept as JSON lines in the output folder. Deleting it redoes all."""

import hashlib
import json
from collections.abc import Collection
from contextlib import suppress
from pathlib import Path

from scorify.core.settings import Settings
from scorify.formats.files import explaining_writes

NAME = ".scorify-finished.jsonl"


class Ledger:
    def __init__(self, out_dir: Path, settings: Settings, given: Collection[str] = ()) -> None:
        self._out_dir = out_dir
        self._path = out_dir / NAME
        changed = {k: v for k, v in vars(settings).items() if v != getattr(Settings(), k)}
        changed |= dict.fromkeys(sorted(set(given) - set(changed)))  # These change a project too.
        self._settings = hashlib.sha256(repr(changed).encode()).hexdigest()[:16]
        self._entries: dict[str, tuple[str, str]] = {}  # output -> its source, and that one's stamp
        for line in self._path.read_bytes().splitlines() if self._path.is_file() else ():
            with suppress(ValueError, KeyError, TypeError):  # a run may have died in mid-line
                entry = json.loads(line)
                self._entries[entry["output"]] = entry["source"], entry["stamp"]

    def names(self) -> dict[Path, str]:
        """Each source's output, without the extension."""
        return {
            Path(source): output.rpartition(".")[0] for output, (source, _) in self._entries.items()
        }

    def made(self, path: Path) -> bool:
        path = path.resolve()
        return path.is_relative_to(self._out_dir) and self._key(path) in self._entries

    def is_finished(self, source: Path, output: Path) -> bool:
        """Whether the output is there, and was made from this very file with these settings."""
        return output.exists() and self._entries.get(self._key(output)) == (
            str(source),
            self._stamp(source),
        )

    def record(self, source: Path, outputs: tuple[Path, ...]) -> None:
        entries = (
            {"output": self._key(o), "source": str(source), "stamp": self._stamp(source)}
            for o in outputs
        )
        with explaining_writes(self._path), self._path.open("a") as file:
            file.writelines(json.dumps(entry) + "\n" for entry in entries)

    def _key(self, output: Path) -> str:
        return output.relative_to(self._out_dir).as_posix()

    def _stamp(self, source: Path) -> str:
        with suppress(OSError):
            status = source.stat()
            return f"{status.st_size} {status.st_mtime_ns} {self._settings}"
        return ""
