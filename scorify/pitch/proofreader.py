"""The proofreader network judges each possible onset again, among the notes around it.

The note network hears about a second to each side. Some seconds more tell whether a faint onset
is a note of a figure that repeats, and whether a clear one is only a partial or a change of vowel.
"""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray
from scipy.special import expit, logit

from scorify.core.blocks import map_blocks, spans
from scorify.core.models import label_steps
from scorify.core.pitches import PITCH_COUNT
from scorify.pitch.hearing import CERTAIN, Hearing
from scorify.pitch.onset_cues import ONSET_PLANES, REACH_FRAMES, candidates_in, onset_cues

BLOCK_FRAMES = 500  # With its margins, a block is as long as a training clip.
MARGIN_FRAMES = 50
FIRST_SHARE = 0.25  # The note network errs in other ways, so its own opinion keeps this share.
MISS_WEIGHT = 2.0  # As in the note network, a missed onset counts this much more than a false one.


def proofread(hearing: Hearing) -> Hearing:
    """The same hearing, in which each peak of the onset planes has the proofreader's height."""

    def block(span: range) -> NDArray[np.uint8]:
        wider = range(max(0, span.start - MARGIN_FRAMES), span.stop + MARGIN_FRAMES)
        own = hearing.cells.numbers[hearing.cells.rows(span)] - wider.start * PITCH_COUNT
        return _onsets(hearing, wider).reshape(-1, len(ONSET_PLANES))[own]

    values = hearing.cells.values.copy()
    blocks = spans(hearing.frame_count, BLOCK_FRAMES)
    for span, onsets in zip(blocks, map_blocks(block, blocks, "Checking notes"), strict=True):
        values[hearing.cells.rows(span), ONSET_PLANES] = onsets
    return replace(hearing, cells=hearing.cells._replace(values=values))


def _onsets(hearing: Hearing, span: range) -> NDArray[np.uint8]:
    """(frames, 88, ONSET_PLANES). A peak keeps its shape, which tells its time between frames."""
    found = candidates_in(hearing, span)
    onsets = np.zeros((len(span), PITCH_COUNT, len(ONSET_PLANES)), np.uint8)
    if not len(found.frame):
        return onsets
    heads = label_steps("proofreader", onset_cues(hearing, span, found))
    log_odds = np.transpose([head[:, 1] - head[:, 0] for head in heads]) + np.log(MISS_WEIGHT)
    first = np.hstack([found.at(found.planes[plane]) for plane in ONSET_PLANES])
    log_odds += FIRST_SHARE * (logit(first.clip(0.01, 0.99)) - log_odds)
    gains = CERTAIN * expit(log_odds) / found.at(found.onset)
    for step in range(-REACH_FRAMES, REACH_FRAMES + 1):
        cells = (found.frame + step).clip(0, len(span) - 1), found.pitch
        onsets[cells] = np.maximum(onsets[cells], (gains * found.at(found.onset, step)).round())
    return onsets
