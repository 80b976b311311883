"""Head responses in SOFA files (AES69)."""

from pathlib import Path
from typing import Any

import numpy as np
from scipy import fft

from scorify.core.arrays import Bools, Floats
from scorify.core.errors import ScorifyError
from scorify.formats.files import open_input
from scorify.mixing.head import Head

LEVEL_TOLERANCE_DEG = 1.0
PLAYER_DISTANCE_M = 1.5
DISTANCE_TOLERANCE = 0.08  # This is the logarithm of a ratio.


def read_sofa(path: Path) -> Head:
    """The ring of measurements nearest to the horizontal plane, at about a player's distance."""
    try:
        import h5py
    except ImportError:
        raise ScorifyError("Reading SOFA files needs h5py; run `pip install h5py`.") from None
    with open_input(path) as file:
        try:
            with h5py.File(file) as sofa:
                return _head(sofa)
        except (OSError, KeyError, ValueError, IndexError):
            raise ScorifyError(
                f"{path} is not a SOFA file of impulse responses for two ears; give another head."
            ) from None


def _head(sofa: Any) -> Head:
    """The responses that lie level with the ears, at about a player's distance."""
    responses = np.asarray(sofa["Data.IR"])
    if responses.ndim != 3 or responses.shape[1] != 2:
        raise ValueError("not two ears")
    count = len(responses)
    sources_m = _cartesian(sofa, "SourcePosition") - _cartesian(sofa, "ListenerPosition")
    x, y, z = np.broadcast_to(sources_m, (count, 3)).T
    # Some sets turn the head, and not the source.
    view = _cartesian(sofa, "ListenerView")
    facing = np.arctan2(view[:, 1], view[:, 0])
    azimuths_deg = np.degrees(np.arctan2(y, x) - facing)
    ring = _level_ring(distances_m=np.hypot(x, y), heights_m=z)
    stated_delays = sofa["Data.Delay"][()] if "Data.Delay" in sofa else 0.0
    delays = np.broadcast_to(stated_delays, (count, 2))
    rates_hz = np.ravel(sofa["Data.SamplingRate"])
    rate_hz = round(float(rates_hz[0]))
    return Head(azimuths_deg[ring], _delayed(responses[ring], delays[ring]), rate_hz)


def _level_ring(distances_m: Floats, heights_m: Floats) -> Bools:
    """Which sources are the most level ones, and of those the nearest to a player's distance."""
    tilts_deg = abs(np.degrees(np.arctan2(heights_m, distances_m)))
    is_level = tilts_deg <= tilts_deg.min() + LEVEL_TOLERANCE_DEG
    # Close to the head the ears differ far more than they do for a player in a room.
    misfits = abs(np.log(distances_m.clip(1e-3) / PLAYER_DISTANCE_M))
    return is_level & (misfits <= misfits[is_level].min() + DISTANCE_TOLERANCE)


def _cartesian(sofa: Any, name: str) -> Floats:
    if name not in sofa:
        return np.zeros((1, 3))
    points = np.asarray(sofa[name], dtype=float).reshape(-1, 3)
    if "spherical" not in str(sofa[name].attrs.get("Type", "")).lower():
        return points
    azimuth, elevation = np.radians(points[:, :2].T)
    flat = np.cos(elevation)
    unit = np.c_[flat * np.cos(azimuth), flat * np.sin(azimuth), np.sin(elevation)]
    return np.asarray(unit * points[:, 2:])


def _delayed(responses: Floats, delays: Floats) -> Floats:
    """`delays` is in samples, and need not be whole."""
    if not delays.any():
        return responses
    size = responses.shape[2] + int(np.ceil(delays.max()))
    turn = np.exp(-2j * np.pi * fft.rfftfreq(size) * delays[..., None])
    return np.asarray(fft.irfft(fft.rfft(responses, size) * turn, size))
