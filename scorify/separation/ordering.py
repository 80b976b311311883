"""Which of each frequency's two outputs is which source."""

import numpy as np

from scorify.core.arrays import TINY, Complexes, Floats
from scorify.separation.infomax import inverse

COMPARED_BINS = 1600  # These reach to about 4 kHz.
OWN_LOBE_BINS = 2  # Nearer bins hold the same partial, so they are no second opinion.
SHARPNESS = 6  # Players move together too, so only a very close likeness may count.
# This multiplies the roughness, which is about 0.003 in the open and 0.1 in a room.
COMPANY_WEIGHT = 30.0
ROUGHNESS_BINS = 8
ROUNDS = 5


def by_direction(unmixing: Complexes, steering: Complexes) -> Complexes:
    return _swapped(unmixing, _direction_margin(unmixing, steering))


def by_direction_and_company(
    unmixing: Complexes, steering: Complexes, spectra: Complexes
) -> Complexes:
    """A room bends some frequencies away from their source's direction. They are put with the
    other partials that come and go exactly when they do.
    """
    margin = _direction_margin(unmixing, steering)
    weight = COMPANY_WEIGHT * _roughness(unmixing, steering)
    votes = _likeness(unmixing[:COMPARED_BINS], spectra[..., :COMPARED_BINS])
    own = belief = margin[:COMPARED_BINS]
    for _ in range(ROUNDS):
        belief = own + weight * votes @ np.tanh(2 * belief)
    return _swapped(unmixing, np.r_[belief, margin[COMPARED_BINS:]])


def _roughness(unmixing: Complexes, steering: Complexes) -> float:
    """How much the way from a source to the microphones changes within a few hertz, delay aside."""
    mixing = (inverse(by_direction(unmixing, steering)) * np.exp(-1j * np.angle(steering)))[
        :COMPARED_BINS
    ]
    mixing /= np.linalg.norm(mixing, axis=1, keepdims=True) + TINY
    alike = abs((mixing[ROUGHNESS_BINS:].conj() * mixing[:-ROUGHNESS_BINS]).sum(axis=1)) ** 2
    return float(np.median(1 - alike.mean(axis=1)))


def _swapped(unmixing: Complexes, belief: Floats) -> Complexes:
    return np.where(belief[:, None, None] < 0, unmixing[:, ::-1], unmixing)


def _direction_margin(unmixing: Complexes, steering: Complexes) -> Floats:
    """For each bin: positive if its outputs resemble the directions in their present order."""
    mixing = inverse(unmixing)
    mixing /= np.linalg.norm(mixing, axis=1, keepdims=True) + TINY
    alike = abs(steering.conj().transpose(0, 2, 1) @ mixing) ** 2
    return alike[:, 0, 0] + alike[:, 1, 1] - alike[:, 0, 1] - alike[:, 1, 0]


def _likeness(unmixing: Complexes, spectra: Complexes) -> Floats:
    """(bins, bins): positive if the same output leads at the same times, else negative."""
    as_heard = unmixing * np.linalg.norm(inverse(unmixing), axis=1)[..., None]
    sizes = abs(as_heard.astype(np.complex64) @ spectra.transpose(2, 1, 0))
    lead = sizes[:, 0] - sizes[:, 1]
    lead /= np.linalg.norm(lead, axis=1, keepdims=True) + TINY
    cosines = lead @ lead.T
    bins = np.arange(len(lead))
    votes = (
        np.sign(cosines)
        * (abs(cosines) + 1e-3) ** SHARPNESS
        * (abs(bins[:, None] - bins) > OWN_LOBE_BINS)
    )
    return votes / (abs(votes).sum(axis=1, keepdims=True) + TINY)
