"""Right, missed and extra notes."""

from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Patch

from scorify.core.arrays import Floats
from scorify.display.plots.canvas import encoded, label, panels
from scorify.evaluation.alignment import UNPAIRED
from scorify.evaluation.comparison import Comparison
from scorify.evaluation.notes import PartNotes
from scorify.pitch.picture import pitch_range

MOST_PANELS = 8  # Of a folder, only so many of the worst parts are drawn.
KINDS = {"right": "#009e73", "wrong length": "#e69f00", "missed": "#56b4e9", "extra": "#d55e00"}


def mistakes_picture(comparisons: list[Comparison], path: Path) -> bytes:
    """A piano roll of each part with its mistakes in colour. Of many parts, the worst are shown."""
    if len(comparisons) > MOST_PANELS:
        comparisons = sorted(comparisons, key=lambda c: (c.right_pitch & c.right_length).mean())[
            :MOST_PANELS
        ]
    figure, rows = panels(len(comparisons), 3.5)
    for axes, comparison in zip(rows, comparisons, strict=True):
        _draw(axes, comparison)
    figure.legend(
        handles=[Patch(color=colour, label=kind) for kind, colour in KINDS.items()],
        loc="outside lower center",
        ncols=len(KINDS),
    )
    return encoded(figure, path)


def _draw(axes: Axes, comparison: Comparison) -> None:
    """A piano roll of the true notes, coloured by what became of each, and of the extra ones."""
    reference = comparison.reference
    estimate = comparison.estimate
    (wanted, got) = comparison.pairs.T
    paired = (wanted != UNPAIRED) & (got != UNPAIRED)
    wrong = ~comparison.right_pitch
    starts = estimate.starts  # moved onto the reference's time, through the notes that both have
    if paired.any():
        lead = reference.starts[wanted[paired]] - comparison.scale * starts[got[paired]]
        starts = comparison.scale * starts + np.interp(starts, starts[got[paired]], lead)

    def bars(
        kind: str, line: PartNotes, places: Floats, rows: np.ndarray, scale: float = 1
    ) -> None:
        axes.barh(
            line.midi[rows],
            scale * line.lengths[rows],
            0.9,
            places[rows],
            color=KINDS[kind],
            edgecolor="white",
        )

    bars("right", reference, reference.starts, wanted[~wrong & comparison.right_length])
    bars("wrong length", reference, reference.starts, wanted[~wrong & ~comparison.right_length])
    bars("missed", reference, reference.starts, wanted[wrong & (wanted != UNPAIRED)])
    bars("extra", estimate, starts, got[wrong & (got != UNPAIRED)], comparison.scale)
    label(
        axes,
        f"{comparison.file}, part {comparison.part}",
        *pitch_range([*reference.midi, *estimate.midi]),
    )
    axes.set_xlabel("quarter notes" if reference.times_s is None else "seconds")
