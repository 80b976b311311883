"""The note network: what starts, what sounds, and which instrument it is. See docs/model.md."""

from copy import deepcopy

import numpy as np
from scipy.ndimage import maximum_filter1d

from scorify.core.arrays import Bools, Floats
from scorify.core.audio import Audio, playing_level
from scorify.core.blocks import map_blocks, spans
from scorify.core.models import run_model
from scorify.core.pitches import PITCH_COUNT
from scorify.pitch.everyday import fitting_model
from scorify.pitch.features import SHORT, frame_features, levels_db
from scorify.pitch.hearing import CERTAIN, LOWEST_DB, STEPS_PER_DB, Cells, Hearing
from scorify.pitch.timbres import FRAMES_PER_TIMBRE

BLOCK_FRAMES = 480
MARGIN_FRAMES = 32  # The margin is context, and its own answers are dropped.
SILENT = 0.06  # No sensitivity makes a note of a cell whose probabilities are all under this.
NEARBY_FRAMES = 5  # The levels just around a note tell whether it was played again.


def hear(audio: Audio, *, tuning_hz: float) -> Hearing:
    """Run the network over one channel at the analysis rate, block by block on every core.

    The pitch axis is moved to `tuning_hz` first, so that the network always meets its own tuning.
    Returns, for each 20 ms and each of 88 pitches, what starts and what sounds, and its timbre.
    """
    level = playing_level(audio)
    model = fitting_model(audio, level=level, tuning_hz=tuning_hz)
    count = -(-SHORT.count(audio) // FRAMES_PER_TIMBRE) * FRAMES_PER_TIMBRE
    inner = slice(MARGIN_FRAMES, -MARGIN_FRAMES)
    slow_inner = slice(MARGIN_FRAMES // FRAMES_PER_TIMBRE, -MARGIN_FRAMES // FRAMES_PER_TIMBRE)

    def block(span: range) -> tuple[Cells, Cells]:
        wider = range(span.start - MARGIN_FRAMES, span.stop + MARGIN_FRAMES)
        features = frame_features(audio, wider, level=level, tuning_hz=tuning_hz)
        planes, timbres = run_model(model, features)
        active = maximum_filter1d(planes.max(axis=0) > SILENT, NEARBY_FRAMES).T[inner]
        slow_active = active.reshape(-1, FRAMES_PER_TIMBRE, PITCH_COUNT).any(axis=1)
        levels = (levels_db(features) - LOWEST_DB) * (STEPS_PER_DB / CERTAIN)
        return (
            _cells(np.r_[planes, levels[None]].T[inner], active, span.start),
            _cells(timbres.T[slow_inner], slow_active, span.start // FRAMES_PER_TIMBRE),
        )

    blocks = map_blocks(block, spans(count, BLOCK_FRAMES), "Finding notes")
    # Results that stayed among a worker's large arrays would keep that memory from being reused.
    quick, slow = zip(*map(deepcopy, blocks), strict=True)
    return Hearing(count, _joined(quick), _joined(slow))


def _cells(table: Floats, active: Bools, first_frame: int) -> Cells:
    """From (frames, 88, columns) of values from 0 to 1."""
    numbers = (first_frame * PITCH_COUNT + np.flatnonzero(active)).astype(np.int32)
    return Cells(numbers, (CERTAIN * table[active].clip(0, 1) + 0.5).astype(np.uint8))


def _joined(blocks: tuple[Cells, ...]) -> Cells:
    return Cells(*map(np.concatenate, zip(*blocks, strict=True)))
