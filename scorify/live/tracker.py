"""Turn a stream of samples into note events. The events do not depend on the size of the blocks."""

from collections import deque
from dataclasses import dataclass
from statistics import median

import numpy as np

from scorify.core.arrays import TINY, Floats
from scorify.core.audio import without_damage
from scorify.core.performance import Note
from scorify.core.pitches import STANDARD_TUNING_HZ, hz_to_midi
from scorify.notes.spans import velocity
from scorify.pitch.saa import SAA, saa
from scorify.pitch.yin import oversampled_yin

METHODS = {
    "yin": (oversampled_yin, 0.03),
    "saa": (saa, SAA.window_s),
}  # estimator, window in seconds
HOP_S = 0.005
GATE_DB = -60.0  # under full scale
USUAL_LEVEL_DB = -20.0
CLEAR = 0.8  # This is needed to start a note.
STILL_CLEAR = 0.6  # This is enough to hold one.
STARTING_HOPS = 3
GHOST_HOPS = 12  # An octave or a fifth from the sounding note is often a passing error.
GHOST_INTERVALS = (0, 5, 7)
STEADY_SEMITONES = 0.4
LEAVING_SEMITONES = 0.7  # Vibrato stays within this.
ENDING_HOPS = 8
FADED_DB = 35.0
FORGETTING_DB = 0.1  # The remembered level falls by this in each hop of a rest.
# A repeated note falls and then rises by these.
DIP_DB = 3.0
RISE_DB = 6.0
RISE_HOPS = 14
YOUNGEST_HOPS = 16  # A note is still being attacked for this long.


@dataclass(frozen=True)
class NoteEvent:
    kind: str  # "on" or "off"
    time_s: float  # of the last sample that was needed to decide it
    midi: int
    velocity: int
    cents: float


class LiveTracker:
    """`notes` holds the finished notes; `pitch` is the sounding one, as fractional MIDI."""

    def __init__(
        self, rate_hz: int, *, method: str = "yin", tuning_hz: float = STANDARD_TUNING_HZ
    ) -> None:
        self._estimate, window_s = METHODS[method]
        self._rate_hz, self._tuning_hz = rate_hz, tuning_hz
        self._size, self._hop = round(window_s * rate_hz), round(HOP_S * rate_hz)
        self._waiting: Floats = np.zeros(self._size - self._hop, np.float32)
        self._hops = self._age = self._unclear = 0
        self._peak_db = GATE_DB
        self._dips_db: deque[float] = deque(maxlen=RISE_HOPS)  # recent levels well under the peak
        self._steady: deque[float] = deque(maxlen=GHOST_HOPS)  # the latest pitches that agree
        self._sounding: NoteEvent | None = None
        self.notes: list[Note] = []
        self.pitch: float | None = None

    def feed(self, samples: Floats) -> list[NoteEvent]:
        waiting = np.concatenate([self._waiting, without_damage(samples)], dtype=np.float32)
        starts = range(0, len(waiting) - self._size + 1, self._hop)
        self._waiting = waiting[len(starts) * self._hop :]
        return [
            event for start in starts for event in self._step(waiting[start : start + self._size])
        ]

    def finish(self) -> list[NoteEvent]:
        """End the sounding note, if there is one."""
        if (started := self._sounding) is None:
            return []
        lag_s = self._size / self._rate_hz
        onset_s = max(0.0, started.time_s - lag_s)
        offset_s = max(onset_s + HOP_S, self._now_s - lag_s)
        self.notes.append(
            Note(onset_s, offset_s, started.midi, velocity(self._peak_db - USUAL_LEVEL_DB))
        )
        self._sounding = self.pitch = None
        return [NoteEvent("off", self._now_s, started.midi, 0, 0.0)]

    @property
    def _now_s(self) -> float:
        return self._hops * self._hop / self._rate_hz

    def _step(self, frame: Floats) -> list[NoteEvent]:
        """The notes that end and begin with this frame."""
        self._hops += 1
        self._age += 1
        frame = frame - frame.mean()
        power = frame @ frame / len(frame)
        level_db = float(10 * np.log10(power + TINY))
        is_audible = level_db > max(GATE_DB, self._peak_db - FADED_DB)
        self._follow_level(level_db)
        midi, clarity = self._listen(frame) if is_audible else (0.0, 0.0)
        self._follow_pitch(midi, clarity)
        if self._begins(level_db):
            return self.finish() + self._begin(level_db)
        if self._sounding and self._steady and abs(midi - self._sounding.midi) < 1:
            self.pitch = median(self._steady)
        return self.finish() if self._unclear >= ENDING_HOPS else []

    def _follow_level(self, level_db: float) -> None:
        """Remember the peak, and any dip under it from which a new attack may rise."""
        is_dip = level_db < self._peak_db - DIP_DB
        self._dips_db.append(level_db if is_dip else np.inf)
        if not self._sounding:
            self._peak_db -= FORGETTING_DB
        self._peak_db = max(level_db, self._peak_db)

    def _follow_pitch(self, midi: float, clarity: float) -> None:
        """Keep the latest run of clear and steady pitches, and count the unclear hops in a row."""
        has_moved = self._steady and abs(midi - self._steady[-1]) > STEADY_SEMITONES
        if clarity < CLEAR or has_moved:
            self._steady.clear()
        if clarity >= CLEAR:
            self._steady.append(midi)
        self._unclear = 0 if clarity >= STILL_CLEAR else self._unclear + 1

    def _listen(self, frame: Floats) -> tuple[float, float]:
        hz, clarity = self._estimate(frame[None], self._rate_hz)
        midi = float(hz_to_midi(hz[0], self._tuning_hz))
        return midi, float(clarity[0]) if 0 <= midi <= 127 else 0.0

    def _begins(self, level_db: float) -> bool:
        if len(self._steady) < STARTING_HOPS:
            return False
        if self._sounding is None:
            return True
        if self._age > YOUNGEST_HOPS and level_db > min(self._dips_db) + RISE_DB:
            return True
        recent = list(self._steady)[-STARTING_HOPS:]
        if min(abs(midi - self._sounding.midi) for midi in recent) < LEAVING_SEMITONES:
            return False
        return (
            round(recent[-1] - self._sounding.midi) % 12 not in GHOST_INTERVALS
            or len(self._steady) == GHOST_HOPS
        )

    def _begin(self, level_db: float) -> list[NoteEvent]:
        self.pitch = median(list(self._steady)[-STARTING_HOPS:])
        midi = round(self.pitch)
        self._age = 0
        self._peak_db = level_db
        self._sounding = NoteEvent(
            "on", self._now_s, midi, velocity(level_db - USUAL_LEVEL_DB), 100 * (self.pitch - midi)
        )
        return [self._sounding]
