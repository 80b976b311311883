import numpy as np
import pytest
from helpers import RATE, SAMPLES, noisy
from scipy.signal import fftconvolve

import scorify
from scorify import Audio, ScorifyError
from scorify.core.audio import resample
from scorify.mixing.head import kemar
from scorify.separation import infomax


def sample(name):
    samples = resample(scorify.read_audio(SAMPLES / f"{name}.ogg"), RATE).samples[: 12 * RATE]
    return samples / samples.std()


VIOLIN, BASSOON = sample("ode-to-joy-violin"), sample("ode-to-joy-bassoon")


def head(azimuth):
    return resample(kemar().response(azimuth), RATE).samples


def spaced(delay, gain, *, echo=0.0, seed=0):
    response = np.random.default_rng(seed).normal(size=(4000, 2))
    response *= np.exp(-np.arange(4000) / 600)[:, None] * (np.arange(4000) > 150)[:, None]
    response *= echo / np.linalg.norm(response, axis=0)
    response[60, 0], response[60 + delay, 1] = gain, 1
    return response


def heard(source, response):
    return fftconvolve(source, response, axes=0)[: len(source)]


def sdr_db(stem, image):
    errors = ((image - stem.samples) ** 2).sum(axis=0)
    return (10 * np.log10((image**2).sum(axis=0) / errors + 1e-12)).max()


@pytest.mark.parametrize(
    ("left", "right", "least_db"),
    [
        pytest.param(head(45), head(-45), 25, id="head"),
        pytest.param(head(-10), head(-50), 20, id="head, both to one side"),
        pytest.param(0.2 * head(30), head(-30), 15, id="head, one quiet"),
        pytest.param(np.array([[0.9, 0.4]]), np.array([[0.3, 0.9]]), 25, id="panned"),
        pytest.param(np.array([[1.0, 0]]), np.array([[0, 1.0]]), 25, id="one each"),
        pytest.param(spaced(25, 1.4), spaced(-40, 0.7), 20, id="spaced"),
        pytest.param(spaced(9, 1.4, echo=0.3), spaced(-9, 0.7, echo=0.3, seed=1), 10, id="room"),
    ],
)
def test_two_players_are_separated_left_first(left, right, least_db):
    images = heard(VIOLIN, left), heard(BASSOON, right)
    stems = scorify.separate(Audio(sum(images), RATE))
    assert list(stems) == ["source-1", "source-2"]
    assert min(map(sdr_db, stems.values(), images)) > least_db


@pytest.mark.parametrize(
    "samples",
    [
        pytest.param(VIOLIN * [1, 1], id="identical"),
        pytest.param(VIOLIN * [0, 1], id="dead channel"),
        pytest.param(VIOLIN * [1, -1], id="opposite phase"),
        pytest.param(VIOLIN * [1, 1, 0, 1, 1, -1], id="surround"),
        pytest.param(noisy(Audio(VIOLIN * [1, 0.5], RATE), 0.05).samples, id="noisy"),
        pytest.param(heard(VIOLIN, head(40)), id="head"),
        pytest.param(heard(BASSOON, spaced(9, 1, echo=0.8)), id="room"),
    ],
)
def test_a_solo_in_stereo_is_one_source(samples):
    (stem,) = scorify.separate(Audio(samples, RATE)).values()
    assert stem.samples.std() > 0.4 * samples.std()


def test_the_count_can_be_overridden():
    duet = Audio(heard(VIOLIN, head(45)) + heard(BASSOON, head(-45)), RATE)
    assert len(scorify.separate(duet, sources=1)) == 1
    solo = Audio(heard(BASSOON, spaced(9, 1, echo=0.8)), RATE)
    assert all(np.isfinite(s.samples).all() for s in scorify.separate(solo, sources=2).values())
    assert len(scorify.separate(solo, sources=2)) == 2
    for samples in (VIOLIN, VIOLIN * [1, 1]):
        with pytest.raises(ScorifyError, match="two channels that differ"):
            scorify.separate(Audio(samples, RATE), sources=2)


def test_bands_of_frequencies_are_unmixed_as_the_whole_would_be(monkeypatch):
    rng = np.random.default_rng(0)
    sources = rng.laplace(size=(200, 2, 90)) * np.exp(2j * np.pi * rng.random((200, 2, 90)))
    spectra = (np.array([[1, 0.6], [0.4j, 1]]) @ sources).astype(np.complex64)
    steering = np.tile(np.eye(2, dtype=complex), (90, 1, 1))
    whole = infomax.unmix_each_bin(spectra, steering)
    monkeypatch.setattr(infomax, "BAND_BINS", 16)
    np.testing.assert_allclose(infomax.unmix_each_bin(spectra, steering), whole, atol=1e-4)
