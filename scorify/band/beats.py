"""The beat of a band, from its sound. Drums carry the beat, and they are not notes."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from scorify.band.features import CHANGE_STEPS, CHORD_FRAMING, STEP_S, beat_features
from scorify.band.tracking import PHASES, counted_beats
from scorify.core.arrays import Floats
from scorify.core.audio import Audio, playing_level
from scorify.core.blocks import map_blocks, spans
from scorify.core.models import run_model
from scorify.core.performance import HeardBeat

BAR_SIZES = (3, 4)  # The network names each beat's place in one of these bars.
DOWNBEAT_PLACES = [0, 3]
SHORTEST_HEARD_BEAT_S = 0.1
BLOCK_STEPS = 1500
MARGIN_STEPS = 2 * max(CHANGE_STEPS)  # The margin is context, and its own answers are dropped.
LEAST_DRUMS_SHARE = 0.3  # of the beats
TIME_DECIMALS = 4
BELIEF_DECIMALS = 3


class BeatBeliefs(NamedTuple):
    """What the beat network says of each step."""

    phase: Floats  # (steps, PHASES): the probability that it lies so far through its beat
    downbeat: Floats  # the probability that the step lies in the first beat of a bar
    drums: Floats  # the probability that drums play


def has_drums(beats: Sequence[HeardBeat]) -> bool:
    return sum(beat.drums > 0.5 for beat in beats) > LEAST_DRUMS_SHARE * len(beats)


def hear_pulse(audio: Audio) -> BeatBeliefs:
    """Run the network over one channel at the analysis rate, block by block on every core."""
    level = playing_level(audio)
    count = CHORD_FRAMING.count(audio)

    def block(span: range) -> BeatBeliefs:
        wider = range(max(0, span.start - MARGIN_STEPS), min(count, span.stop + MARGIN_STEPS))
        outputs = run_model("beats", beat_features(audio, wider, level=level)[:, None])
        kept = slice(span.start - wider.start, span.stop - wider.start)
        phase, place, drums, *_ = (np.exp(output[kept, 0]) for output in outputs)
        return BeatBeliefs(phase, place[:, DOWNBEAT_PLACES].sum(axis=1), drums[:, 1])

    pulses = map_blocks(block, spans(count, BLOCK_STEPS), "Listening for drums")
    return BeatBeliefs(*map(np.concatenate, zip(*pulses, strict=True)))


def beats_of(pulse: BeatBeliefs, start_s: float) -> tuple[HeardBeat, ...]:
    """Every beat, also in the passages that have no drums. `start_s` is the first step's time."""
    phase = counted_beats(pulse.phase)
    numbers = np.arange(np.ceil(phase[0]), phase[-1])
    times_s = start_s + STEP_S * np.interp(numbers, phase, np.arange(len(phase)))
    # Where the network hears no beat, its phase may jump.
    is_apart = np.diff(times_s, prepend=-np.inf) > 2 * SHORTEST_HEARD_BEAT_S
    numbers, times_s = numbers[is_apart], times_s[is_apart]
    if not len(numbers):
        return ()
    firsts = np.searchsorted(phase, numbers)
    sizes = np.diff(firsts, append=len(phase)).clip(1)
    misses = phase[:, None] - np.arange(PHASES) / PHASES
    agreement = (pulse.phase * np.cos(2 * np.pi * misses)).sum(axis=1)
    beliefs = np.add.reduceat(np.c_[agreement, pulse.downbeat, pulse.drums], firsts)
    beliefs = (beliefs / sizes[:, None]).clip(0, 1).round(BELIEF_DECIMALS)
    return tuple(map(HeardBeat._make, np.c_[times_s.round(TIME_DECIMALS), beliefs].tolist()))
