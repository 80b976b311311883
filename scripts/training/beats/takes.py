"""Bands with a known beat, and music without drums, kept as separate tracks."""

from typing import NamedTuple

import numpy as np

from scorify.core.arrays import Floats
from training.bands.band import bassist, chord_players, scraped
from training.bands.chart import Chart
from training.singer.stems import Cast, drawn, stored

BANDS_PER_FILE = 32
OTHERS_PER_FILE = 12
STRUM_S = 0.06


class Take(NamedTuple):
    """The drums are left out, since they are quick to render anew for each example."""

    chart: Chart
    chords: Floats
    bass: Floats


class Takes(NamedTuple):
    bands: list[Take]
    others: list[Floats]  # pianos, guitars and ensembles, with no drums and no known beat


def _take(cast: Cast) -> Take:
    chart = cast.chart()
    tracks = chord_players(cast.studio, chart), bassist(cast.studio, chart)
    return Take(chart, *(track.astype(np.float16) for track in tracks))


def _other(cast: Cast) -> Floats:
    studio = cast.studio
    if cast.rng.random() < 0.3:
        return stored(sum(track.sound for track in cast.one_of([studio.piano, studio.ensemble])()))
    (guitar,) = studio.guitar()
    onsets_s = np.sort(guitar.notes[:, 0])
    strokes_s = onsets_s[np.diff(onsets_s, prepend=-1) > STRUM_S]
    # Between the strokes that sound, the hand also strikes muted strings.
    muted_s = (strokes_s[1:] + strokes_s[:-1]) / 2
    muted_s = muted_s[cast.rng.random(len(muted_s)) < cast.rng.choice((0, 0.2, 0.6))]
    return stored(scraped(cast.rng, guitar.sound, np.r_[strokes_s, muted_s]))


def takes(cast: Cast) -> Takes:
    return Takes(
        [drawn(_take, cast) for _ in range(BANDS_PER_FILE)],
        [drawn(_other, cast) for _ in range(OTHERS_PER_FILE)],
    )
