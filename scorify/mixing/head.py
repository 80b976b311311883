"""A measured head: how sound from each direction reaches the two ears."""

from dataclasses import dataclass

from scorify.core.arrays import Floats
from scorify.core.audio import Audio
from scorify.core.errors import warn
from scorify.core.shipped import shipped_arrays

NEAR_ENOUGH_DEG = 10.0


@dataclass(frozen=True)
class Head:
    azimuths_deg: Floats  # 0 is ahead, +90 is left
    responses: Floats  # (azimuths, left and right ear, taps)
    rate_hz: int

    def response(self, azimuth_deg: float) -> Audio:
        """The measurement nearest to this direction."""
        distances = abs((self.azimuths_deg - azimuth_deg + 180) % 360 - 180)
        if distances.min() > NEAR_ENOUGH_DEG:
            message = (
                f"The head's nearest direction to {azimuth_deg:g}° is {distances.min():.0f}° away."
            )
            warn(message)
        return Audio(self.responses[distances.argmin()].T, self.rate_hz)


def kemar() -> Head:
    """The horizontal plane of the MIT KEMAR head (Gardner and Martin 1994)."""
    head = shipped_arrays("mixing/kemar.npz")
    return Head(head["azimuths_deg"], head["responses"], int(head["rate_hz"]))
