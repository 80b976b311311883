"""Runs a network of the band over a whole recording, block by block on every core."""

from collections.abc import Callable

import numpy as np

from scorify.core.arrays import Floats
from scorify.core.blocks import map_blocks, spans
from scorify.core.models import run_model

BLOCK_STEPS = 1000
MARGIN_STEPS = 40  # The margin is context, and its own answers are dropped.


def beliefs_of_steps(
    name: str, features: Callable[[range], Floats], count: int, stage: str
) -> list[Floats]:
    """Each output's probabilities, as (steps, classes), for so many steps."""

    def block(span: range) -> list[Floats]:
        wider = range(span.start - MARGIN_STEPS, span.stop + MARGIN_STEPS)
        outputs = run_model(name, features(wider)[:, None])
        return [np.exp(output[MARGIN_STEPS:-MARGIN_STEPS, 0]) for output in outputs]

    blocks = map_blocks(block, spans(count, BLOCK_STEPS), stage)
    return list(map(np.concatenate, zip(*blocks, strict=True)))
