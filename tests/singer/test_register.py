"""A misheard octave is mended and a stray is left out, but the singer's own leaps stay."""

import numpy as np

from scorify.singer.strays import in_register

TUNE = np.tile([60.0, 62, 64, 65, 67, 65, 64, 62, 60, 64, 67, 69], 3)


def mended(midi, lengths_s=0.3, confidence=0.8):
    onsets_s = 2.0 * np.arange(len(midi))
    times_s = np.c_[onsets_s, onsets_s + lengths_s]
    shifts, is_kept = in_register(times_s, midi, np.full(len(midi), confidence))
    return (midi + shifts)[is_kept].tolist()


def test_a_run_of_wrong_octaves_does_not_vouch_for_itself():
    heard = TUNE.copy()
    heard[[15, 16, 17]] += 12
    assert mended(heard) == TUNE.tolist()


def test_notes_far_under_the_tune_are_left_out():
    assert mended(np.insert(TUNE, 18, [45, 46])) == TUNE.tolist()


def test_a_chorus_an_octave_higher_and_a_long_sure_note_stay():
    assert mended(np.r_[TUNE, TUNE + 12]) == [*TUNE, *TUNE + 12]
    leap = np.insert(TUNE, 18, 77)
    assert mended(leap, lengths_s=1.5, confidence=0.99) == leap.tolist()
