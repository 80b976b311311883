"""Teach the bar network riffs and players who stop, while it keeps its answers to other music.

For that, the weights that it starts from are its teacher, as in `training.notes.extend`. Run it
again to continue.
"""

from functools import partial

from numpy.random import Generator
from torch import Tensor

from training import harness, sequences
from training.rhythm.repertoire import Repertoire
from training.rhythm.train import bar_network, draw_bars

PUPILS = {"first piece": 0.5, "lesson": 0.15, "keyboard": 0.25, "guitar": 0.1}
# A soloist's long rests look like stops, and must stay rests.
KNOWN = {"riff": 0.0, "guitar take": 0.4}
RIFF_ODDS = 0.2
BATCH_STEPS = 2048  # of each kind
REUSE = 4
KEEPING_WEIGHT = 10.0


def _draw_new(repertoire: Repertoire, rng: Generator) -> list[sequences.Example]:
    if rng.random() < RIFF_ODDS:
        return draw_bars(repertoire.reweighted({"riff": 1}, stop_count=0), rng)
    return draw_bars(repertoire.reweighted(PUPILS, stop_count=1), rng)


def main() -> None:
    parser = harness.arguments(__doc__, steps=1500, rate=0.002)
    args = parser.parse_args()
    if not args.start:
        parser.error("--start must name the weights whose answers are to be kept")
    harness.seed(args.seed)
    network = bar_network()
    network.dropout = 0  # It would blur the answers that are to be kept.
    teacher = harness.load_weights(bar_network(), args.start).eval()
    training, held_out = (Repertoire(args.work / "corpus", validation=v) for v in (False, True))
    known = training.reweighted(training.shares | KNOWN, stop_count=0)
    pool = sequences.Pool()

    def keeping_loss(rng: Generator) -> Tensor:
        while pool.steps < sequences.POOL_BATCHES * BATCH_STEPS:
            pool.add(draw_bars(known, rng), REUSE)
        return KEEPING_WEIGHT * sequences.drift(network, teacher, pool.take(rng, BATCH_STEPS))

    sequences.train(
        network,
        args,
        [partial(_draw_new, repertoire) for repertoire in (training, held_out)],
        weights=(1.0, 1.0, 1.0),
        batch_steps=BATCH_STEPS,
        reuse=REUSE,
        further_loss=keeping_loss,
    )


if __name__ == "__main__":
    main()
