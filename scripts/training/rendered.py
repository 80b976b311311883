"""Examples from rendered sound. They are slow to make, so they are kept in numbered files."""

import argparse
import pickle
from collections.abc import Callable
from pathlib import Path
from typing import TypeVar

import numpy as np
from numpy.random import Generator

from training import harness
from training.notes.clips import Studio
from training.notes.dataset import open_studio

CLIPS_PER_FILE, VALIDATION_CLIPS = 100, 500
Clip = TypeVar("Clip")


def parsed_arguments(description: str, *, steps: int, clips: int = 6000) -> argparse.Namespace:
    parser = harness.arguments(description, steps=steps, rate=0.01)
    parser.add_argument("--rooms", type=Path, required=True, help="holds impulses/ and noise/")
    parser.add_argument("--clips", type=int, default=clips)
    return parser.parse_args()


def _drawn(render: Callable[[Studio, Generator], Clip], studio: Studio, rng: Generator) -> Clip:
    """A draw that fails, as when a passage lies outside its instrument's range, is repeated."""
    try:
        with np.errstate(divide="raise", invalid="raise"):
            return render(studio, rng)
    except (ValueError, IndexError, FloatingPointError):
        return _drawn(render, studio, rng)


def kept_clips(
    render: Callable[[Studio, Generator], Clip], args: argparse.Namespace, *, validation: bool
) -> list[Clip]:
    """Only the missing files are rendered, so a run can be stopped and continued."""
    args.run.mkdir(parents=True, exist_ok=True)
    studio, clips = open_studio(args.work, args.rooms, validation=validation), []
    name, count = ("held", VALIDATION_CLIPS) if validation else ("clips", args.clips)
    for first in range(0, count, CLIPS_PER_FILE):
        if not (path := args.run / f"{name}-{first}.pickle").exists():
            rng = np.random.default_rng(first)
            drawn = [_drawn(render, studio, rng) for _ in range(CLIPS_PER_FILE)]
            path.write_bytes(pickle.dumps(drawn))
        clips += pickle.loads(path.read_bytes())
    return clips
