"""What all the pictures share."""

import io
import warnings
from pathlib import Path

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from scorify.core.audio import Audio
from scorify.core.pitches import STANDARD_TUNING_HZ, note_name
from scorify.core.text import printable
from scorify.display.plots import check_picture_name
from scorify.pitch.picture import spectrogram_image

WIDTH_INCHES = 14
DOTS_PER_INCH = 100
COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7")  # Okabe and Ito's, for any colour vision


def panels(count: int, height_inches: float) -> tuple[Figure, list[Axes]]:
    figure = Figure((WIDTH_INCHES, count * height_inches), DOTS_PER_INCH, layout="constrained")
    return figure, list(figure.subplots(count, 1, squeeze=False)[:, 0])


def label(axes: Axes, title: str, low: int, high: int) -> None:
    ticks = [m for m in range(low, high + 1) if m % 12 in ((0, 4, 7) if high - low < 40 else (0,))]
    axes.set_yticks(ticks, list(map(note_name, ticks)))
    axes.set_ylim(low - 0.5, high + 0.5)
    axes.set_title(printable(title), loc="left", parse_math=False)


def draw_spectrogram(
    axes: Axes,
    audio: Audio,
    low: int,
    high: int,
    start_s: float = 0,
    tuning_hz: float = STANDARD_TUNING_HZ,
) -> None:
    image = spectrogram_image(
        audio, low, high, columns=2 * WIDTH_INCHES * DOTS_PER_INCH, tuning_hz=tuning_hz
    )
    extent = start_s, start_s + audio.duration_s, low - 0.5, high + 0.5
    axes.imshow(image, cmap="gray_r", vmin=0, vmax=1.3, aspect="auto", extent=extent)
    axes.set_xlabel("seconds")


def encoded(figure: Figure, path: Path) -> bytes:
    check_picture_name(path)
    buffer = io.BytesIO()
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph")  # a title in a script that the font lacks
        figure.savefig(buffer, format=path.suffix[1:].lower())
    return buffer.getvalue()
