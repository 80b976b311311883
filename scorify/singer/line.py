"""What the singer's network says of each frame. docs/model.md describes the network."""

from dataclasses import dataclass

import numpy as np

from scorify.core.arrays import TINY, Floats
from scorify.core.audio import Audio, playing_level
from scorify.core.blocks import map_blocks, spans
from scorify.core.models import run_model
from scorify.core.pitches import LOWEST_MIDI
from scorify.pitch.features import FLOOR, LOG_RANGE
from scorify.pitch.salience import harmonic_cells
from scorify.singer.features import AXIS, CELLS_PER_SEMITONE, PITCH_FRAMING, singer_features

EVENTS = ("voiced", "in_note", "onset", "syllable", "talk")
BENDS = np.arange(-2.5, 2.51, 0.25)  # Each is a note's pitch minus the pitch that sounds.
COLUMNS = len(EVENTS) + 2 + len(BENDS)
BLOCK_FRAMES = 500
MARGIN_FRAMES = 40  # The margin is context, and its own answers are dropped.
LOUD_PARTIALS = (1, 2, 3)
SILENT = 0.05  # A frame that is less likely to be voiced keeps no bends.
STEPS = 256  # Every value is a whole number of these parts of 1.


@dataclass(frozen=True, eq=False)
class Line:
    """The lead voice, with a value for each frame. The five EVENTS are probabilities."""

    voiced: Floats
    in_note: Floats  # A consonant before the vowel is voiced, but is not yet the note.
    onset: Floats
    syllable: Floats  # An onset that is no syllable is a slurred one.
    talk: Floats  # that the voice speaks, and does not sing
    midi: Floats  # the pitch that sounds, against A4 at 440 Hz
    level_db: Floats  # against the playing level
    bends: Floats  # (frames, BENDS): how likely the note is to lie so far from that pitch

    def table(self) -> Floats:
        """(frames, COLUMNS), in the order of the fields."""
        return np.column_stack(list(vars(self).values())).astype(np.float16)


def follow(audio: Audio) -> Line:
    """Run the network over one channel at the analysis rate, block by block on every core."""
    level = playing_level(audio)

    def block(span: range) -> Floats:
        wider = range(span.start - MARGIN_FRAMES, span.stop + MARGIN_FRAMES)
        return _table(audio, wider, level)[MARGIN_FRAMES:-MARGIN_FRAMES]

    blocks = spans(PITCH_FRAMING.count(audio), BLOCK_FRAMES)
    return line_of(np.concatenate(list(map_blocks(block, blocks, "Following the singer"))))


def line_during(audio: Audio, span: range, *, level: float) -> Line:
    return line_of(_table(audio, span, level))


def _table(audio: Audio, span: range, level: float) -> Floats:
    features = singer_features(audio, span, level=level)
    events, midi, bends = run_model("singer", features)
    level_db = _levels_db(features, midi).round()
    bends[events[:, EVENTS.index("voiced")] < SILENT] = 0
    return _rounded(np.c_[events, midi, level_db, bends])


def _rounded(table: Floats) -> Floats:
    """To what a project stores, so that its notes come out the same again."""
    return ((table * STEPS).round() / STEPS).astype(np.float16)


def line_of(table: Floats) -> Line:
    """From (frames, COLUMNS), in the order of the line's fields."""
    single, bends = np.split(table, [COLUMNS - len(BENDS)], axis=1)
    columns: list[Floats] = [*single.T.astype(np.float32), bends.copy()]
    return Line(*columns)


def _levels_db(features: Floats, midi: Floats) -> Floats:
    """The level of the first few partials in each frame."""
    cells = ((midi - LOWEST_MIDI) * CELLS_PER_SEMITONE).round().astype(int) + 1
    rows = [cells + harmonic_cells(AXIS, partial) for partial in LOUD_PARTIALS]
    magnitudes = FLOOR * np.expm1(LOG_RANGE * features[rows, np.arange(len(midi))])
    return 10 * np.log10((magnitudes**2).sum(axis=0) + TINY)
