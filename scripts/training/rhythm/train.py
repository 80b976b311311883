"""Train the pulse network or the bar network. Run it again to continue."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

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


def draw_pulse(repertoire: Repertoire, rng: Generator) -> list[Example]:
    onsets = rng.choice((40, 76, 110, 145, 145, 215))
    return [pulse_example(rng, repertoire.take(rng, repertoire.kind(rng), onsets=onsets))]


def draw_bars(repertoire: Repertoire, rng: Generator) -> list[Example]:
    beats = rng.choice((18, 34, 51, 68, 68, 100))
    take = repertoire.take(rng, repertoire.kind(rng), beats=beats)
    return (tracked_examples if rng.random() < TRACKED_ODDS else bar_examples)(rng, take)


class Course(NamedTuple):
    """How one of the two networks is trained."""

    network: Callable[[], Labeller]
    draw: Callable[[Repertoire, Generator], list[Example]]
    head_weights: tuple[float, ...]
    batch_steps: int
    reuse: int


COURSES = {
    "pulse": Course(pulse_network, draw_pulse, (0.6, 1.0, 0.4, 0.4), batch_steps=4096, reuse=3),
    "bars": Course(bar_network, draw_bars, (1.0, 1.0, 1.0), batch_steps=3072, reuse=4),
}


def main() -> None:
    parser = harness.arguments(__doc__, steps=12000, rate=0.01)
    parser.add_argument("--model", choices=COURSES, required=True)
    args = parser.parse_args()
    harness.seed(args.seed)
    course = COURSES[args.model]
    repertoires = [Repertoire(args.work / "corpus", validation=v) for v in (False, True)]
    sequences.train(
        course.network(),
        args,
        [partial(course.draw, repertoire) for repertoire in repertoires],
        weights=course.head_weights,
        batch_steps=course.batch_steps,
        reuse=course.reuse,
    )


if __name__ == "__main__":
    main()
