"""The note network: what starts, what sounds, and which instrument it is. See docs/model.md."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from scorify.core.arrays import Floats
from scorify.core.audio import Audio, playing_level
from scorify.core.blocks import map_blocks, spans
from scorify.core.models import run_model
from scorify.core.performance import Note
from scorify.core.pitches import LOWEST_MIDI, PITCH_COUNT
from scorify.pitch.features import HOP_S, SHORT, frame_features, levels_db
from scorify.pitch.roll import PitchRoll
from scorify.pitch.timbres import FRAMES_PER_TIMBRE, PLANES, TIMBRES

BLOCK_FRAMES, MARGIN_FRAMES = 720, 48  # The margin is context, and its own answers are dropped.
CERTAIN = 255  # What is needed only now and then is kept as bytes, to keep an hour small.
TIMBRE_SPAN_S = 0.6  # A note's timbre is read from this much of its start.


@dataclass(frozen=True)
class Hearing:
    """Everything that the network says of one source."""

    roll: PitchRoll  # of all instruments together
    planes: NDArray[np.uint8]  # (the rest of PLANES, frames, 88)
    timbres: NDArray[np.uint8]  # (slow frames, 88, TIMBRES)

    def plane(self, name: str) -> Floats:
        return self.planes[PLANES.index(name) - 2] / np.float32(CERTAIN)

    def only(self, family: str) -> PitchRoll:
        """The roll of the "struck" instruments, or of those that hold a "tone"."""
        return replace(self.roll, onset=self.plane(f"{family} onset"), sustain=self.plane(family))

    def timbre_of(self, note: Note) -> Floats:
        """The probability of each of TIMBRES."""
        times_s = note.onset_s, min(note.offset_s, note.onset_s + TIMBRE_SPAN_S)
        first, last = (
            min(int(t / HOP_S / FRAMES_PER_TIMBRE + 0.5), len(self.timbres) - 1) for t in times_s
        )
        pitch = min(max(note.midi - LOWEST_MIDI, 0), PITCH_COUNT - 1)
        return self.timbres[first : max(first + 1, last), pitch].mean(axis=0) / CERTAIN


def hear(audio: Audio, *, tuning_hz: float) -> Hearing:
    """Run the network over one channel at the analysis rate, block by block on every core."""
    level, slow_count = playing_level(audio), -(-SHORT.count(audio) // FRAMES_PER_TIMBRE)
    count, slow_margin = slow_count * FRAMES_PER_TIMBRE, MARGIN_FRAMES // FRAMES_PER_TIMBRE

    def block(span: range) -> tuple[Floats, Floats]:
        wider = range(span.start - MARGIN_FRAMES, span.stop + MARGIN_FRAMES)
        features = frame_features(audio, wider, level=level, tuning_hz=tuning_hz)
        planes, timbres = run_model("notes", features)
        planes = np.concatenate([levels_db(features)[None], planes])[
            ..., MARGIN_FRAMES:-MARGIN_FRAMES
        ]
        return planes.transpose(0, 2, 1), timbres[..., slow_margin:-slow_margin].T

    main = np.empty((3, count, PITCH_COUNT), np.float32)
    others = np.empty((len(PLANES) - 2, count, PITCH_COUNT), np.uint8)
    timbres = np.empty((slow_count, PITCH_COUNT, len(TIMBRES)), np.uint8)
    blocks = spans(count, BLOCK_FRAMES)
    for span, (planes, slow) in zip(
        blocks, map_blocks(block, blocks, "Finding notes"), strict=True
    ):
        main[:, span.start : span.stop] = planes[:3]
        others[:, span.start : span.stop] = CERTAIN * planes[3:] + 0.5
        timbres[span.start // FRAMES_PER_TIMBRE :][: len(slow)] = CERTAIN * slow + 0.5
    return Hearing(PitchRoll(main[1], main[2], main[0], HOP_S), others, timbres)
