"""A doubtful onset is judged by the notes around it."""

import numpy as np
from helpers import RATE, SAMPLES

import scorify
from scorify.core.audio import mono, resample
from scorify.core.pitches import LOWEST_MIDI, PITCH_COUNT
from scorify.formats.registry import read_performance
from scorify.pitch.hearing import Cells, Hearing
from scorify.pitch.network import hear
from scorify.pitch.proofreader import proofread


def test_true_onsets_stay_in_their_place_and_false_ones_fall():
    audio = mono(resample(scorify.read_audio(SAMPLES / "minuet-piano.ogg"), RATE))
    samples = audio.samples + np.random.default_rng(0).normal(0, 0.1, audio.samples.shape)
    heard = hear(scorify.Audio(samples, RATE), tuning_hz=440)
    before, after = (own.roll(range(heard.frame_count)) for own in (heard, proofread(heard)))
    is_true = np.zeros(before.onset.shape, bool)
    for note in read_performance(SAMPLES / "minuet.musicxml").parts[0].notes:
        frame = round((0.4 + note.onset_s) / before.hop_s)
        cells = np.s_[frame - 4 : frame + 5, note.midi - LOWEST_MIDI]
        is_true[cells] = True
        if before.onset[cells].max() > 0.8:
            assert after.onset[cells].max() > 0.8
            assert abs(after.onset[cells].argmax() - before.onset[cells].argmax()) <= 1
    assert after.onset[~is_true].sum() < 0.7 * before.onset[~is_true].sum()
    np.testing.assert_array_equal(after.sustain, before.sustain)


def test_silence_and_a_lone_onset_at_the_edge_are_no_error():
    nothing = Cells(np.empty(0, np.int32), np.empty((0, 17), np.uint8))
    for numbers in ([], [0], [1200 * PITCH_COUNT - 1]):
        cells = Cells(np.array(numbers, np.int32), np.full((len(numbers), 8), 200, np.uint8))
        assert proofread(Hearing(1200, cells, nothing)).cells.numbers.tolist() == numbers
