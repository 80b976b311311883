"""The directions that were found, and each source."""

from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from scipy import fft

from scorify.core.audio import ANALYSIS_RATE_HZ, Audio, resample
from scorify.core.spectra import frame_size
from scorify.display.plots.canvas import COLOURS, draw_spectrogram, encoded, label, panels
from scorify.separation.directions import locate, loud_cells
from scorify.separation.spatial import LOCATING_WINDOW_S, sample_spectra

LOW_MIDI = 33
HIGH_MIDI = 108


def sources_picture(recording: Audio, stems: dict[str, Audio], path: Path) -> bytes:
    """Spectrograms of the recording and its stems, under the directions if there are two."""
    directed = "source-2" in stems
    figure, rows = panels(directed + 1 + len(stems), 2.8)
    if directed:
        _draw_directions(rows.pop(0), resample(recording, ANALYSIS_RATE_HZ))
    for axes, (name, audio) in zip(rows, {"recording": recording, **stems}.items(), strict=True):
        draw_spectrogram(axes, resample(audio, ANALYSIS_RATE_HZ), LOW_MIDI, HIGH_MIDI)
        label(axes, name, LOW_MIDI, HIGH_MIDI)
    return encoded(figure, path)


def _draw_directions(axes: Axes, audio: Audio) -> None:
    """Each loud partial's phase difference, over the curves that the two directions predict."""
    size = frame_size(LOCATING_WINDOW_S, audio.rate_hz)
    spectra = sample_spectra(audio, size)
    hz = fft.rfftfreq(size, 1 / audio.rate_hz)
    cells, cells_hz = loud_cells(spectra, hz)
    axes.plot(
        cells_hz,
        np.angle(cells[:, 0] * cells[:, 1].conj(), deg=True),
        "k.",
        markersize=2,
        alpha=0.3,
    )
    shown = np.linspace(0, cells_hz.max(), 1500)
    for number, direction in enumerate(locate(spectra, hz)):
        level_db = direction.level_db + direction.shadow_db
        text = f"source-{number + 1}: {1000 * direction.delay_s:+.2f} ms, {level_db:+.0f} dB"
        phase = -np.angle(direction.steering(shown)[:, 1], deg=True)
        axes.plot(
            shown,
            np.where(abs(np.diff(phase, prepend=0)) > 180, np.nan, phase),
            color=COLOURS[number],
            label=text,
        )
    axes.set(xlabel="Hz", ylabel="phase, degrees")
    axes.set_title("directions: left channel against right, for the loud partials", loc="left")
    axes.legend(loc="upper right")
