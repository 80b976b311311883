"""What an evaluation says. Shares run from 0 to 1."""

from dataclasses import dataclass
from statistics import fmean, stdev

FIGURES = ("notes", "timing", "both")


@dataclass(frozen=True)
class Mistake:
    kind: str  # "pitch", "length", "missed" or "extra"
    bar: int | None
    time_s: float | None
    expected: str | None
    found: str | None


@dataclass(frozen=True)
class PartReport:
    """The three figures of Cardona et al. (2015), each over the true notes plus the extra ones."""

    file: str
    part: int
    notes: float  # the right pitch
    timing: float  # the right length
    both: float
    note_scores: dict[str, float] | None  # mir_eval's, where both sides have times
    mistakes: tuple[Mistake, ...]
    written_scores: dict[str, float] | None = None  # where both sides are scores

    @property
    def figures(self) -> dict[str, float]:
        own = {name: getattr(self, name) for name in FIGURES}
        return own | (self.note_scores or {}) | (self.written_scores or {})


@dataclass(frozen=True)
class Report:
    parts: tuple[PartReport, ...]

    @property
    def mean(self) -> dict[str, float]:
        return {name: fmean(values) for name, values in self._columns().items()}

    @property
    def deviation(self) -> dict[str, float]:
        """The sample standard deviation over the parts."""
        return {
            name: stdev(values) if len(values) > 1 else 0.0
            for name, values in self._columns().items()
        }

    def _columns(self) -> dict[str, list[float]]:
        columns: dict[str, list[float]] = {}
        for part in self.parts:
            for name, value in part.figures.items():
                columns.setdefault(name, []).append(value)
        return columns
