"""Train the pulse network or the bar network. Run it again to continue."""

from functools import partial

from numpy.random import Generator

from scorify.rhythm.beat_cues import BEAT_CUE_COUNT
from scorify.rhythm.classes import FIRST_PLACE, LONGEST_STEP, PHASES, STEPS_PER_BEAT
from scorify.rhythm.cues import CUE_COUNT, HINT_COUNT
from training import harness, sequences
from training.rhythm.examples import Example, bar_examples, pulse_example
from training.rhythm.repertoire import Repertoire
from training.rhythm.tracked import tracked_examples
from training.sequences import Labeller

PLACES = int(FIRST_PLACE[-1])
TRACKED_ODDS = 0.35  # The other takes get made-up grids.


def pulse_network() -> Labeller:
    heads = len(STEPS_PER_BEAT), PHASES + 1, LONGEST_STEP + 1, PLACES
    return Labeller(
        CUE_COUNT + HINT_COUNT, heads, width=160, layers=3, comb_teeth=(5, 9, 17), dropout=0.06
    )


def bar_network() -> Labeller:
    return Labeller(
        BEAT_CUE_COUNT, (PLACES, 3, 2), width=160, layers=3, comb_teeth=(5, 9, 17), dropout=0.1
    )


def _draw_pulse(repertoire: Repertoire, rng: Generator) -> list[Example]:
    onsets = rng.choice((40, 76, 110, 145, 145, 215))
    return [pulse_example(rng, repertoire.take(rng, repertoire.kind(rng), onsets=onsets))]


def draw_bars(repertoire: Repertoire, rng: Generator) -> list[Example]:
    beats = rng.choice((18, 34, 51, 68, 68, 100))
    take = repertoire.take(rng, repertoire.kind(rng), beats=beats)
    return (tracked_examples if rng.random() < TRACKED_ODDS else bar_examples)(rng, take)


def main() -> None:
    parser = harness.arguments(__doc__, steps=12000, rate=0.01)
    parser.add_argument("--model", choices=("pulse", "bars"), required=True)
    args = parser.parse_args()
    harness.seed(args.seed)
    draw = _draw_pulse if args.model == "pulse" else draw_bars
    draws = [partial(draw, Repertoire(args.work / "corpus", validation=v)) for v in (False, True)]
    if args.model == "pulse":
        weights = 0.6, 1.0, 0.4, 0.4
        sequences.train(pulse_network(), args, draws, weights=weights, batch_steps=4096, reuse=3)
    else:
        sequences.train(
            bar_network(), args, draws, weights=(1.0, 1.0, 1.0), batch_steps=3072, reuse=4
        )


if __name__ == "__main__":
    main()
