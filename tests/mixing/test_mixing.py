import h5py
import numpy as np
import pytest
from helpers import RATE

import scorify
from scorify import Audio, ScorifyError
from scorify.formats.audio.sofa import read_sofa


def burst(seconds, start_s, rate):
    samples = np.zeros(round(seconds * rate))
    samples[round(start_s * rate) :][: rate // 4] = np.random.default_rng(0).normal(size=rate // 4)
    return Audio(5 * samples, rate)


def test_positive_azimuth_is_left_and_nothing_clips():
    mixed = scorify.mix(burst(0.5, 0, 8000), burst(1, 0.6, 48000), azimuths=(60, -60))
    assert (mixed.rate_hz, mixed.channels) == (48000, 2)
    assert mixed.duration_s == pytest.approx(1, abs=0.02)
    assert 0.5 < abs(mixed.samples).max() < 1
    first, second = (half.std(axis=0) for half in np.array_split(mixed.samples, 2))
    assert first[0] > 1.5 * first[1]
    assert second[1] > 1.5 * second[0]


def test_sofa_with_cartesian_positions_and_delays(tmp_path):
    with h5py.File(path := tmp_path / "head.sofa", "w") as sofa:
        sofa["Data.IR"] = np.eye(1, 8)[None].repeat(2, axis=1).repeat(3, axis=0)
        sofa["Data.SamplingRate"] = [float(RATE)]
        sofa["Data.Delay"] = [[0, 5], [5, 0], [0, 0]]
        sofa["SourcePosition"] = [[0, 1, 0], [0, -1, 0], [0, 0.1, 1]]
        sofa["SourcePosition"].attrs["Type"] = "cartesian"
    head = read_sofa(path)
    assert head.azimuths_deg.tolist() == [90, -90]
    assert head.response(90).samples.argmax(axis=0).tolist() == [0, 5]
    assert head.response(270).samples.argmax(axis=0).tolist() == [5, 0]


def test_a_file_that_is_no_head(tune_wav):
    with pytest.raises(ScorifyError, match="not a SOFA file"):
        scorify.mix(tune_wav, tune_wav, hrtf=tune_wav)


def test_of_several_distances_a_players_is_taken(tmp_path):
    with h5py.File(path := tmp_path / "head.sofa", "w") as sofa:
        sofa["Data.IR"] = np.eye(3, 8)[:, None].repeat(2, axis=1)
        sofa["Data.SamplingRate"] = [float(RATE)]
        sofa["SourcePosition"] = [[90, 0, 0.2], [90, 0, 1.2], [90, 0, 0.5]]
        sofa["SourcePosition"].attrs["Type"] = "spherical"
    assert read_sofa(path).response(90).samples.argmax(axis=0).tolist() == [1, 1]
