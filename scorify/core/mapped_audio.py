"""Long sounds lie in temporary files, and only the part that is in use lies in memory.

They are ordinary arrays to all other code. Work that goes through one from end to end must do so
in blocks, and call `release` as it goes.
"""

import mmap
from collections.abc import Callable, Iterable, Iterator
from tempfile import SpooledTemporaryFile
from weakref import WeakSet

import numpy as np

from scorify.core.arrays import Floats
from scorify.core.errors import ScorifyError

MOST_HELD_BYTES = 1 << 25  # This is about nine minutes of one channel at the analysis rate.
BLOCK_SAMPLES = 1 << 19
_maps: WeakSet[mmap.mmap] = WeakSet()


def release() -> None:
    """Gives the memory of all long sounds back. They are read from their files again as needed."""
    if hasattr(mmap, "MADV_DONTNEED"):  # Windows does this by itself.
        for mapped in list(_maps):
            mapped.madvise(mmap.MADV_DONTNEED)


def joined(blocks: Iterable[Floats]) -> Floats:
    """Blocks of (samples, channels) as one array, which must not be changed."""
    channels = 1
    with SpooledTemporaryFile(MOST_HELD_BYTES) as file:
        for block in blocks:
            channels = block.shape[1]
            try:
                file.write(np.ascontiguousarray(block, np.float32).data)
                file.flush()
            except OSError as error:
                raise ScorifyError(
                    f"Cannot keep the sound in a temporary file ({error.strerror}); free some "
                    "disk space, or pick a passage with --start and --end."
                ) from None
        if file.tell() <= MOST_HELD_BYTES:
            file.seek(0)
            return np.frombuffer(file.read(), np.float32).reshape(-1, channels)
        _maps.add(mapped := mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ))
    return np.frombuffer(mapped, np.float32).reshape(-1, channels)


def in_blocks(samples: Floats, multiple: int = 1) -> Iterator[Floats]:
    """Each block but the last is a whole `multiple` of samples long."""
    size = max(1, BLOCK_SAMPLES // multiple) * multiple
    for start in range(0, len(samples), size):
        yield samples[start : start + size]
        release()


def mapped_blocks(change: Callable[..., Floats], *sounds: Floats) -> Floats:
    """`change` is given the same block of each of these equally long sounds."""
    return joined(map(change, *map(in_blocks, sounds)))


def powers(samples: Floats, size: int) -> Floats:
    """The mean square of each whole run of `size` samples."""
    runs = (
        b[: len(b) // size * size].reshape(-1, size * b.shape[1]) for b in in_blocks(samples, size)
    )
    return np.concatenate([np.einsum("ij,ij->i", own, own) / own.shape[1] for own in runs])
