"""Train the songbook network. Run it again to continue."""

from functools import partial

import numpy as np
from numpy.random import Generator

from scorify.rhythm.songbook_cues import CUE_COUNT, LONGEST_STEP, OFFSETS, TWELFTHS, sung_cues
from training import harness, sequences
from training.sequences import Example, Labeller
from training.songbook.singing import Tune, load_tunes, passage, sing

NOT_JUDGED = -1


def songbook_network() -> Labeller:
    return Labeller(CUE_COUNT, (len(OFFSETS), LONGEST_STEP + 1), width=64, layers=3, dropout=0.05)


def _draw(tunes: dict[str, list[Tune]], rng: Generator) -> list[Example]:
    line, twelfths = sing(rng, passage(rng, tunes))
    offset = twelfths - TWELFTHS * line.onsets.round().astype(int) - OFFSETS[0]
    offset[(offset < 0) | (offset >= len(OFFSETS))] = NOT_JUDGED
    step = np.r_[NOT_JUDGED, np.diff(twelfths).clip(0, LONGEST_STEP)]
    return [(sung_cues(line), np.c_[offset, step])]


def main() -> None:
    args = harness.arguments(__doc__, steps=3000, rate=0.01).parse_args()
    harness.seed(args.seed)
    tunes = [load_tunes(args.work / "corpus", validation=held) for held in (False, True)]
    draws = [partial(_draw, own) for own in tunes]
    sequences.train(songbook_network(), args, draws, weights=(1.0, 0.6), batch_steps=2048, reuse=2)


if __name__ == "__main__":
    main()
