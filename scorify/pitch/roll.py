"""What the network and Klapuri's method both hand to the note stage."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from scorify.core.arrays import Floats
from scorify.core.blocks import map_blocks, spans
from scorify.core.pitches import PITCH_COUNT

BLOCK_FRAMES = 600


@dataclass(frozen=True)
class PitchRoll:
    """Each array is (frames, 88), from A0 up. Frame `i` is at `i * hop_s`."""

    onset: Floats  # 0 to 1: that a note starts here
    sustain: Floats  # 0 to 1: that a note sounds here
    level_db: Floats  # of the pitch's first partials, against the recording's playing level
    hop_s: float
    has_overtones: bool = False  # a strong partial may be listed as a pitch of its own


def roll_in_blocks(block: Callable[[range], Floats], frames: int, hop_s: float) -> PitchRoll:
    """`block` gives the three planes, stacked, for a span of frames."""
    planes = np.empty((3, frames, PITCH_COUNT), np.float32)
    blocks = spans(frames, BLOCK_FRAMES)
    for span, result in zip(blocks, map_blocks(block, blocks, "Finding notes"), strict=True):
        planes[:, span.start : span.stop] = result
    return PitchRoll(planes[0], planes[1], planes[2], hop_s)
