"""The notes over the spectrogram, with the bar lines."""

from pathlib import Path

from scorify.core.audio import ANALYSIS_RATE_HZ
from scorify.core.manuscript import Manuscript
from scorify.display.plots.canvas import COLOURS, draw_spectrogram, encoded, label, panels
from scorify.pitch.picture import pitch_range


def notes_picture(manuscript: Manuscript, path: Path) -> bytes:
    """Each part's notes and bar lines over its spectrogram, in the format that `path` names."""
    figure, rows = panels(len(manuscript.performance.parts), 4.5)
    sound = manuscript.playable
    sources = sound.sources(ANALYSIS_RATE_HZ) if sound else ()
    # The sound is drawn as far up or down as the notes have been moved.
    tuning_hz = manuscript.performance.tuning_hz / 2 ** (manuscript.draft.pieces[0].semitones / 12)
    for reading in manuscript.readings:
        for index in reading.parts:
            axes = rows[index]
            notes = manuscript.performance.parts[index].notes
            low, high = pitch_range([note.midi for note in notes])
            if sound:
                source = sources[manuscript.performance.parts[index].source]
                draw_spectrogram(axes, source, low, high, sound.start_s, tuning_hz)
                axes.autoscale(False)
            axes.vlines(reading.grid.bar_lines_s, low - 1, high + 1, "gray", linewidth=0.5)
            midi, lengths, onsets = zip(
                *((n.midi, n.offset_s - n.onset_s, n.onset_s) for n in notes), strict=True
            )
            colour = COLOURS[index % len(COLOURS)]
            axes.barh(midi, lengths, 0.9, onsets, color=f"{colour}55", edgecolor=colour)
            label(
                axes, f"{manuscript.score.title}: {manuscript.score.parts[index].name}", low, high
            )
    return encoded(figure, path)
