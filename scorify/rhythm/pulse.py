"""The pulse network: each moment's tempo, and its place in the beat and bar at a proposed tempo."""

from typing import NamedTuple

import numpy as np

from scorify.core.arrays import Floats
from scorify.core.models import label_steps
from scorify.rhythm.constraints import Constraints
from scorify.rhythm.cues import moment_cues, pulse_hints
from scorify.rhythm.moments import Moments


class Pulse(NamedTuple):
    """Probabilities, as (moments, classes). classes.py lists the classes."""

    tempo: Floats
    phase: Floats
    step: Floats
    place: Floats  # of its beat in the bar


class PulseListener:
    """Listens to the same moments as often as needed."""

    def __init__(self, moments: Moments, constraints: Constraints) -> None:
        self._cues = moment_cues(moments)
        self._times_s = moments.times_s
        families = {kind.compound for kind in constraints.kinds}
        self._known = families.pop() if len(families) == 1 else None, constraints.heard_taps_s
        self._likeness = constraints.likeness

    def pulse(self, beat_s: Floats | None = None) -> Pulse:
        """With `beat_s`, a beat's length at each moment, the phases are those of that beat."""
        inputs = np.c_[self._cues, pulse_hints(self._times_s, beat_s, *self._known)]
        pulse = Pulse(*map(np.exp, label_steps("pulse", inputs)))
        if self._likeness is None or beat_s is None:
            return pulse
        phase = pulse.phase * self._likeness.phase_odds(beat_s)
        return pulse._replace(phase=phase / phase.sum(axis=1, keepdims=True))
