import numpy as np
import pytest

from scorify.core.spectra import filtered


@pytest.mark.parametrize("length", [1, 300, 131072, 300001])
def test_unchanged_spectra_give_the_sound_back_across_blocks(length):
    samples = np.random.default_rng(length).normal(size=(length, 2)).astype(np.float32)
    result = filtered(samples, lambda spectra: spectra, size=1024, context=3, stage="")
    np.testing.assert_allclose(result, samples, atol=1e-5)
