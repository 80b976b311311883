"""Teach a rhythm network riffs and pupils, while it keeps its answers to other music.

For that, the weights that it starts from are its teacher, as in `training.notes.extend`. Run it
again to continue.
"""

from functools import partial
from typing import NamedTuple

from numpy.random import Generator
from torch import Tensor

from training import harness, sequences
from training.rhythm.repertoire import Repertoire
from training.rhythm.train import COURSES, Course

PUPILS = {"first piece": 0.5, "lesson": 0.15, "keyboard": 0.25, "guitar": 0.1}
FIRST_BOOKS = {
    "first piece": 0.55,
    "lead sheet": 0.25,
    "lesson": 0.1,
    "shuffle": 0.05,
    "ballad": 0.05,
}
# A soloist's long rests look like stops, and must stay rests.
KNOWN = {"riff": 0.0, "guitar take": 0.4}
RIFF_ODDS = 0.2
BATCH_STEPS = 2048  # of each kind


class Lesson(NamedTuple):
    stop_odds: float  # The other pupils play from their first books without a stop.
    keeping_weight: float
    known_shares: dict[str, float]  # These replace the usual shares in the music that is kept.


LESSONS = {
    "bars": Lesson(1.0, 10.0, KNOWN),
    "pulse": Lesson(0.35, 12.0, KNOWN | {"first piece": 0.0, "lead sheet": 0.0}),
}


def _draw_new(
    course: Course, lesson: Lesson, repertoire: Repertoire, rng: Generator
) -> list[sequences.Example]:
    if rng.random() < RIFF_ODDS:
        return course.draw(repertoire.reweighted({"riff": 1}, stop_count=0), rng)
    if rng.random() < lesson.stop_odds:
        return course.draw(repertoire.reweighted(PUPILS, stop_count=1), rng)
    return course.draw(repertoire.reweighted(FIRST_BOOKS, stop_count=0), rng)


def main() -> None:
    parser = harness.arguments(__doc__, steps=1500, rate=0.002)
    parser.add_argument("--model", choices=COURSES, required=True)
    args = parser.parse_args()
    if not args.start:
        parser.error("--start must name the weights whose answers are to be kept")
    harness.seed(args.seed)
    course = COURSES[args.model]
    lesson = LESSONS[args.model]
    network = course.network()
    network.dropout = 0  # It would blur the answers that are to be kept.
    teacher = harness.load_weights(course.network(), args.start).eval()
    training, held_out = (Repertoire(args.work / "corpus", validation=v) for v in (False, True))
    known = training.reweighted(training.shares | lesson.known_shares, stop_count=0)
    pool = sequences.Pool()

    def keeping_loss(rng: Generator) -> Tensor:
        while pool.steps < sequences.POOL_BATCHES * BATCH_STEPS:
            pool.add(course.draw(known, rng), course.reuse)
        drift = sequences.drift(network, teacher, pool.take(rng, BATCH_STEPS))
        return lesson.keeping_weight * drift

    draw_new = partial(_draw_new, course, lesson)
    sequences.train(
        network,
        args,
        [partial(draw_new, repertoire) for repertoire in (training, held_out)],
        weights=course.head_weights,
        batch_steps=BATCH_STEPS,
        reuse=course.reuse,
        further_loss=keeping_loss,
    )


if __name__ == "__main__":
    main()
