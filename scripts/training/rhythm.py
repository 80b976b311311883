"""Count which rhythms are common, and train the network that hears the bar. Writes one file."""

import argparse
from pathlib import Path

import numpy as np
import torch
from numpy.random import Generator
from torch import Tensor, nn

from scorify.core.arrays import Floats, Ints
from scorify.core.grid import Metre
from scorify.rhythm import positions
from scorify.rhythm.cues import cues
from scorify.rhythm.moments import group_moments
from scorify.rhythm.positions import FIRST_CLASS, LONGEST_CONTEXT, LONGEST_STEP, METRES, QUARTER
from training import scores
from training.composer import figuration, lesson, study
from training.performer import in_known_metre, perform
from training.scores import Piece
from training.variations import embellished, syncopated

KINDS = {
    "song": 0.32,
    "dance": 0.03,
    "chorale": 0.11,
    "chamber": 0.19,
    "figuration": 0.06,
    "study": 0.1,
    "lesson": 0.09,
    "syncopated": 0.04,
    "counterpoint": 0.06,
}
COMPOSED = {"figuration": figuration, "lesson": lesson, "study": study}
VARIED = {"syncopated": ("song", syncopated), "counterpoint": ("chorale", embellished)}
LENGTHS = (28, 44, 72, 120)  # moments in a passage
WIDTH, LAYERS, DROPOUT = 128, 2, 0.2
BATCH, LEARNING_RATE = 48, 3e-3
HELD_OUT_ONE_IN = 12
BACK_OFF = 0.2  # the share that each level of the step table leaves to the plainer one below it
Example = tuple[Floats, Ints]


class Network(nn.Module):
    def __init__(self, inputs: int) -> None:
        super().__init__()
        self.stem, self.head = nn.Linear(inputs, WIDTH), nn.Linear(WIDTH, int(FIRST_CLASS[-1]))
        self.layers = nn.ModuleList(
            nn.GRU(WIDTH, WIDTH // 2, batch_first=True, bidirectional=True) for _ in range(LAYERS)
        )
        self.drop = nn.Dropout(DROPOUT)

    def forward(self, inputs: Tensor) -> Tensor:
        x = torch.relu(self.stem(inputs))
        for layer in self.layers:
            x = x + layer(self.drop(x))[0]
        return self.head(self.drop(x))

    def arrays(self) -> dict[str, Floats]:
        tensors = {
            "stem": self.stem.weight,
            "stem_bias": self.stem.bias,
            "head": self.head.weight,
            "head_bias": self.head.bias,
        }
        names = {
            "gru_in": "weight_ih",
            "gru_in_bias": "bias_ih",
            "gru_own": "weight_hh",
            "gru_own_bias": "bias_hh",
        }
        for ours, theirs in names.items():
            both = [
                [getattr(k, f"{theirs}_l0{way}") for way in ("", "_reverse")] for k in self.layers
            ]
            tensors[ours] = torch.stack([torch.stack(pair) for pair in both])
        return {name: tensor.detach().numpy() for name, tensor in tensors.items()}


def _piece(rng: Generator, pieces: list[Piece], odds: dict[str, Floats]) -> Piece:
    kind = rng.choice(list(KINDS), p=list(KINDS.values()))
    if kind in COMPOSED:
        return COMPOSED[kind](rng)
    kind, vary = VARIED.get(kind, (kind, lambda _, piece: piece))
    return vary(rng, pieces[rng.choice(len(pieces), p=odds[kind] / odds[kind].sum())])


def _passages(rng: Generator, pieces: list[Piece], count: int) -> tuple[list[Example], Floats]:
    """Examples for the network, and counts of (family, phase, last step, step)."""
    sizes = np.array([len(p.notes) ** 0.5 if p.kind == "chamber" else 1 for p in pieces])
    odds = {kind: sizes * [p.kind == kind for p in pieces] for kind in KINDS}
    examples = []
    steps = np.zeros((2, positions.DOTTED_QUARTER, LONGEST_CONTEXT + 1, LONGEST_STEP + 1))
    while len(examples) < count:
        piece = _piece(rng, pieces, odds)
        if played := perform(rng, piece, rng.choice(LENGTHS)):
            metre, moments = Metre.parse(piece.metre), group_moments(played[0])
            ticks = (played[1][moments.firsts] * QUARTER).round().astype(int)
            classes = positions.bar_classes(metre)[ticks % positions.bar_ticks(metre)]
            examples.append(
                (
                    cues(moments)[: max(LENGTHS)].astype(np.float16),
                    FIRST_CLASS[METRES.index(metre)] + classes[: max(LENGTHS)],
                )
            )
            ticks = np.unique(ticks)
            step = np.diff(ticks)
            where = (
                ticks[:-1] % positions.cycle_ticks(metre),
                np.r_[0, step[:-1]].clip(0, LONGEST_CONTEXT),
                step.clip(0, LONGEST_STEP),
            )
            np.add.at(steps[int(metre.compound)], where, 1)
    return examples, steps


def _step_table(counts: Floats) -> Floats:
    """Log probabilities, smoothed towards: short steps that end on strong places are likely."""
    phase, step = np.ogrid[: counts.shape[1], : counts.shape[3]]
    table = []
    for family, cycle in zip(counts, (QUARTER, positions.DOTTED_QUARTER), strict=True):
        ends = np.bincount(((phase + step) % cycle).ravel(), family.sum(axis=1).ravel())
        belief = (ends[(phase + step) % cycle] + ends.sum() * 1e-3) / (step + 6) ** 1.5 * (step > 0)
        belief = (belief / belief.sum(axis=1, keepdims=True))[:, None]
        for seen, share in ((family.sum(axis=1, keepdims=True), BACK_OFF / 3), (family, BACK_OFF)):
            total = seen.sum(axis=2, keepdims=True)
            belief = (seen + (share * total + 100) * belief) / ((1 + share) * total + 100)
        table.append(belief)
    return np.log(np.array(table) + 1e-9).round(1).astype(np.float16)


def _class_prior(examples: list[Example]) -> Floats:
    """As counted, but alike for all beats of a bar: that downbeats get more notes is evidence."""
    counts = np.bincount(np.concatenate([c for _, c in examples]), minlength=FIRST_CLASS[-1]) + 20
    by_metre = [c.reshape(-1, positions.PHASE_CLASSES) for c in np.split(counts, FIRST_CLASS[1:-1])]
    return np.concatenate([np.tile(c.mean(axis=0), len(c)) for c in by_metre]) / counts.sum()


def _batches(rng: Generator, examples: list[Example]) -> list[tuple[Tensor, Tensor]]:
    """Of passages that are equally long, so that none needs padding."""
    by_length: dict[int, list[Example]] = {}
    for index in rng.permutation(len(examples)):
        by_length.setdefault(len(examples[index][1]), []).append(examples[index])
    groups = [
        same[i : i + BATCH] for same in by_length.values() for i in range(0, len(same), BATCH)
    ]
    batches = [
        tuple(torch.from_numpy(np.stack(side)) for side in zip(*g, strict=True)) for g in groups
    ]
    return [batches[i] for i in rng.permutation(len(batches))]


def _loss(network: Network, inputs: Tensor, classes: Tensor) -> Tensor:
    return nn.functional.cross_entropy(
        network(inputs.float()).flatten(0, 1), classes.flatten(), reduction="sum"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("scores", type=Path)
    parser.add_argument("output", type=Path)
    parser.add_argument("--passages", type=int, default=110000)
    parser.add_argument("--epochs", type=int, default=3)
    args = parser.parse_args()
    torch.manual_seed(0)
    torch.set_num_threads(1)
    rng = np.random.default_rng(0)
    pieces = list(filter(None, map(in_known_metre, scores.load(args.scores))))
    held_out, _ = _passages(rng, pieces[::HELD_OUT_ONE_IN], 1000)
    del pieces[::HELD_OUT_ONE_IN]
    examples, step_counts = _passages(rng, pieces, args.passages)
    network = Network(examples[0][0].shape[1])
    optimiser = torch.optim.AdamW(network.parameters(), LEARNING_RATE, weight_decay=0.1)
    tables = {
        "steps": _step_table(step_counts),
        "class_prior": _class_prior(examples).astype(np.float32),
    }
    for epoch in range(args.epochs):
        batches = _batches(rng, examples)
        for index, batch in enumerate(batches):
            optimiser.param_groups[0]["lr"] = LEARNING_RATE * min(
                1, 2 - 2 * (epoch + index / len(batches)) / args.epochs
            )
            optimiser.zero_grad()
            (_loss(network.train(), *batch) / (BATCH * np.mean(LENGTHS))).backward()
            nn.utils.clip_grad_norm_(network.parameters(), 1.0)
            optimiser.step()
        with torch.no_grad():
            total = sum(_loss(network.eval(), *batch) for batch in _batches(rng, held_out))
        print(
            f"epoch {epoch + 1}: held-out loss {total / sum(len(c) for _, c in held_out):.3f}",
            flush=True,
        )
        np.savez_compressed(args.output, **network.arrays(), **tables)


if __name__ == "__main__":
    main()
