"""How a score lies on paper."""

from dataclasses import dataclass

PAPERS_MM = {"a4": (210.0, 297.0), "letter": (215.9, 279.4)}
USUAL_PAPER = "a4"
USUAL_STAFF_MM = 7.2  # This is from a staff's top line to its bottom line.
SIDE_MARGIN_MM = 13
TOP_MARGIN_MM = 12  # The bottom margin is the same.


@dataclass(frozen=True)
class Layout:
    """None leaves a choice to the program that prints the score."""

    paper: str | None = None
    staff_mm: float | None = None
    bars_per_line: int | None = None

    @property
    def page_mm(self) -> tuple[float, float]:
        """The width and the height."""
        return PAPERS_MM[self.paper or USUAL_PAPER]

    @property
    def zoom(self) -> float:
        """How many times larger than usual everything is printed."""
        return (self.staff_mm or USUAL_STAFF_MM) / USUAL_STAFF_MM
