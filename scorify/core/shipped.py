"""Arrays that ship inside the package."""

from functools import cache
from importlib import resources

import numpy as np

from scorify.core.arrays import Floats


@cache
def shipped_arrays(name: str) -> dict[str, Floats]:
    with resources.files("scorify").joinpath(name).open("rb") as file, np.load(file) as stored:
        return dict(stored)
