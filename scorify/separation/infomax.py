"""Infomax (Bell and Sejnowski 1995): the unmixing under which two sparse sources are likeliest."""

import numpy as np
from scipy.ndimage import uniform_filter

from scorify.core.arrays import TINY, Complexes, Floats
from scorify.core.blocks import map_blocks, spans

GRADIENT_STEPS = 150
LEARNING_RATE = 0.5
AUXILIARY_STEPS = 12
BAND_BINS = 256
NEIGHBOURHOOD = (3, 1, 3)  # So many bins, sources and frames share one variance.
QUIETEST_POWER = 1e-6  # of the bin's mean
DIRECTION_PULL = 0.04  # This decides a bin in which one of the sources never plays.


def unmix_once(mixed: Floats) -> Floats:
    """The paper's form: one matrix (sources, channels) for `mixed` (channels, observations).

    Decorrelates, then climbs the natural gradient of the entropy (Amari, Cichocki and Yang 1996).
    """
    values, vectors = np.linalg.eigh(mixed @ mixed.T / mixed.shape[1])
    whitening = vectors / np.sqrt(abs(values) + TINY * values.max()) @ vectors.T
    white = whitening @ mixed
    unmixing = np.eye(2)
    for _ in range(GRADIENT_STEPS):
        outputs = unmixing @ white
        squashed = np.tanh(outputs)
        gradient = np.eye(2) - squashed @ outputs.T / white.shape[1]
        # Sparse sources make the cross terms steep, so their steps shrink with the curvature.
        curvature = np.outer((1 - squashed**2).mean(axis=1), (outputs**2).mean(axis=1))
        np.fill_diagonal(curvature, 1)
        unmixing += LEARNING_RATE * (gradient / np.maximum(curvature, 1)) @ unmixing
    return np.asarray(unmixing @ whitening)


def unmix_each_bin(spectra: Complexes, steering: Complexes) -> Complexes:
    """(bins, sources, channels), for spectra (frames, channels, bins).

    Starts from `steering` (bins, channels, sources), but a bin may end up swapped. Each
    auxiliary-function step (Ono 2011) decorrelates the outputs, weighting most the moments when
    one is quiet.
    """
    level = np.mean(abs(spectra) ** 2, axis=(0, 1))
    level += TINY * level.max()

    def band(bins: range) -> Complexes:
        # Each step carries a bin's influence one bin further, so these margins hold all of it.
        first = max(0, bins.start - AUXILIARY_STEPS)
        wider = slice(first, bins.stop + AUXILIARY_STEPS)
        products = _channel_products(spectra[..., wider]) / level[wider, None, None]
        return _auxiliary_steps(products, steering[wider])[bins.start - first :][: len(bins)]

    bands = map_blocks(band, spans(len(level), BAND_BINS), "Learning to separate")
    return np.concatenate(list(bands))


def _auxiliary_steps(products: Floats, steering: Complexes) -> Complexes:
    unmixing = inverse(steering)
    for _ in range(AUXILIARY_STEPS):
        unmixing /= np.linalg.norm(unmixing, axis=2, keepdims=True) + TINY
        variance = uniform_filter(_output_power(unmixing, products), NEIGHBOURHOOD)
        weighted = (1 / (abs(variance) + QUIETEST_POWER)) @ products.transpose(0, 2, 1)
        for source in range(2):
            covariance = _covariance(weighted[:, source], steering[:, :, 1 - source])
            unmixing[:, source] = inverse(unmixing @ covariance)[:, :, source].conj()
    return unmixing


def inverse(m: Complexes) -> Complexes:
    """Of many 2x2 matrices. Unlike numpy's, it survives a singular one."""
    adjugate = np.array([[m[:, 1, 1], -m[:, 0, 1]], [-m[:, 1, 0], m[:, 0, 0]]]).transpose(2, 0, 1)
    determinant = m[:, 0, 0] * m[:, 1, 1] - m[:, 0, 1] * m[:, 1, 0]
    return np.asarray(adjugate / np.where(determinant == 0, 1, determinant)[:, None, None])


def _channel_products(spectra: Complexes) -> Floats:
    """(bins, 4, frames): both powers and the cross term, which is all that the steps need."""
    left, right = spectra.transpose(1, 2, 0)
    cross = left * right.conj()
    products = np.stack([abs(left) ** 2, abs(right) ** 2, cross.real, cross.imag], axis=1)
    return np.ascontiguousarray(products)


def _output_power(unmixing: Complexes, products: Floats) -> Floats:
    left, right = unmixing.transpose(2, 0, 1)
    cross = 2 * left * right.conj()
    terms = np.stack([abs(left) ** 2, abs(right) ** 2, cross.real, -cross.imag], axis=-1)
    return np.asarray(terms.astype(np.float32) @ products)


def _covariance(products: Floats, other_source: Complexes) -> Complexes:
    """(bins, 2, 2), as if the other source were always faintly there."""
    left, right, real, imaginary = products.T / (products[:, :2].sum(axis=1, dtype=float) + TINY)
    cross = real + 1j * imaginary
    measured = np.array([[left, cross], [cross.conj(), right]]).transpose(2, 0, 1)
    assumed = other_source[:, :, None] * other_source[:, None].conj()
    return np.asarray(measured + DIRECTION_PULL * assumed + QUIETEST_POWER * np.eye(2))
