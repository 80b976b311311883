import numpy as np
import pytest

from scorify.notes.melody import melody_notes
from scorify.pitch.roll import PitchRoll


def test_a_note_that_sounds_before_its_onset_leaves_the_rest_empty():
    onset, sustain = np.zeros((2, 120, 88), np.float32)
    onset[10, 40] = onset[83, 40] = sustain[10:30, 40] = sustain[80:110, 40] = 1
    notes = melody_notes(PitchRoll(onset, sustain, 0 * onset, 0.02), sensitivity=0.5)
    assert [note.offset_s for note in notes] == pytest.approx([0.6, 2.2], abs=0.03)
