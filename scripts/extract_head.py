"""Store the horizontal plane of a SOFA file as the default head.

The shipped one is MIT_KEMAR_normal_pinna.sofa, from Debian's libmysofa1.
"""

import sys
from pathlib import Path

import numpy as np

from scorify.formats.audio.sofa import read_sofa

head = read_sofa(Path(sys.argv[1]))
np.savez_compressed(
    Path(__file__).parents[1] / "scorify" / "mixing" / "kemar.npz",
    azimuths_deg=head.azimuths_deg.round(3),
    responses=head.responses.astype(np.float32),
    rate_hz=head.rate_hz,
)
