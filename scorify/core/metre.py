"""Time signatures."""

from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

from scorify.core.errors import ScorifyError

MOST_UNITS_PER_BAR = 16
SIGNS = {"c": "4/4", "common": "4/4", "c|": "2/2", "¢": "2/2", "cut": "2/2", "alla breve": "2/2"}


@dataclass(frozen=True)
class Metre:
    numerator: int
    denominator: int

    @staticmethod
    def parse(text: str) -> "Metre":
        """From '3/4', or from the name of a sign, such as 'C' or 'cut time'."""
        name = text.strip().lower().removesuffix(" time")
        top, _, bottom = (word.strip() for word in SIGNS.get(name, name).partition("/"))
        counted = top.isdecimal() and len(top) < 3 and 1 < int(top) <= MOST_UNITS_PER_BAR
        if not counted or bottom not in ("2", "4", "8"):
            raise ScorifyError(f"'{text}' is not a time signature; write it like 3/4, 2/2 or 6/8.")
        return Metre(int(top), int(bottom))

    def __str__(self) -> str:
        return f"{self.numerator}/{self.denominator}"

    @cached_property
    def compound(self) -> bool:
        """Whether the beat is a dotted note. 3/8 counts as one such beat."""
        return self.numerator % 3 == 0 and (self.denominator >= 8 or self.numerator > 3)

    @cached_property
    def bar_quarters(self) -> Fraction:
        return Fraction(4 * self.numerator, self.denominator)

    @cached_property
    def beat_quarters(self) -> Fraction:
        return Fraction(12 if self.compound else 4, self.denominator)

    @cached_property
    def beats(self) -> int:
        return int(self.bar_quarters / self.beat_quarters)
