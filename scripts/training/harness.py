"""What the training of every model shares: the seed, optimisers, schedule and checkpoints.

A run holds its learning rate, and lets it fall only over its last steps. So it can be stopped
and continued, or be started again from the committed weights to train for longer.
"""

import argparse
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np
import torch
from torch import Tensor, nn
from torch.optim.swa_utils import AveragedModel, get_ema_multi_avg_fn

from training.muon import Muon

WARM_UP_STEPS = 100
LARGEST_GRADIENT = 5.0
ADAM_SHARE = 0.25  # of the learning rate
MEAN_STEPS = 150
# Half precision is quicker only where the processor has it. Elsewhere it is many times slower.
PRECISION = torch.bfloat16 if torch.cpu.get_capabilities().get("avx512_bf16") else torch.float32


def arguments(description: str, *, steps: int, rate: float) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("work", type=Path, help="the folder that holds the prepared data")
    parser.add_argument("run", type=Path, help="a folder for checkpoint.pt and weights.npz")
    parser.add_argument("--start", type=Path, help="weights to begin with; default: random ones")
    parser.add_argument("--steps", type=int, default=steps)
    parser.add_argument("--decay-steps", type=int, default=steps // 2)
    parser.add_argument("--rate", type=float, default=rate, help="for the hidden matrices")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--check-every", type=int, default=500, metavar="STEPS")
    return parser


def seed(number: int) -> None:
    torch.manual_seed(number)
    torch.set_num_threads(1)
    torch.set_flush_denormal(True)


def autocast() -> torch.autocast:
    """Within it, matrices are multiplied at PRECISION."""
    return torch.autocast("cpu", torch.bfloat16, enabled=torch.bfloat16 == PRECISION)


def save_weights(network: nn.Module, path: Path) -> None:
    state = network.state_dict()
    np.savez_compressed(path, **{name: value.half().numpy() for name, value in state.items()})


def load_weights(network: nn.Module, path: Path, *, whole: bool = True) -> nn.Module:
    """Unless `whole`, the network may have gained layers, which keep their first values."""
    with np.load(path) as stored:
        state = {name: torch.from_numpy(stored[name]) for name in stored}
        network.load_state_dict(state, strict=whole)
    return network


def _optimisers(network: nn.Module, rate: float) -> list[torch.optim.Optimizer]:
    """Muon for the hidden matrices, and AdamW for the rest."""
    matrices = network.matrices()
    others = [p for p in network.parameters() if not any(p is m for m in matrices)]
    return [
        Muon(matrices, PRECISION),
        torch.optim.AdamW(others, ADAM_SHARE * rate, weight_decay=0.01),
    ]


def train(
    network: nn.Module,
    args: argparse.Namespace,
    loss_at: Callable[[int], Tensor],
    validate: Callable[[nn.Module], str],
) -> None:
    """`loss_at` gives the loss of a step's batch, and `validate` a line of figures.

    What is validated and saved is a running mean of the weights, which is free of the last
    batches' noise.
    """
    optimisers, checkpoint, done = _optimisers(network, args.rate), args.run / "checkpoint.pt", 0
    args.run.mkdir(parents=True, exist_ok=True)
    if checkpoint.exists():
        done, states = torch.load(checkpoint)
        for holder, state in zip((network, *optimisers), states, strict=True):
            holder.load_state_dict(state)
    elif args.start:
        load_weights(network, args.start, whole=False)
    mean = AveragedModel(network, multi_avg_fn=get_ema_multi_avg_fn(1 - 1 / MEAN_STEPS))
    losses, started_s = [], time.monotonic()
    for step in range(done + 1, args.steps + 1):
        share = min(1, step / WARM_UP_STEPS, (args.steps + 1 - step) / args.decay_steps)
        losses.append(_descend(network, loss_at(step), optimisers, share * args.rate))
        mean.update_parameters(network)
        if step % args.check_every == 0 or step == args.steps:
            states = [holder.state_dict() for holder in (network, *optimisers)]
            torch.save((step, states), checkpoint.with_suffix(".part"))
            checkpoint.with_suffix(".part").replace(checkpoint)
            save_weights(mean.module, args.run / "weights.npz")
            with torch.no_grad():
                figures = validate(mean.module.eval())
            minutes = (time.monotonic() - started_s) / 60
            print(
                f"step {step}, {minutes:.1f} min: loss {np.mean(losses):.3f}; {figures}", flush=True
            )
            losses.clear()


def _descend(
    network: nn.Module, loss: Tensor, optimisers: list[torch.optim.Optimizer], rate: float
) -> float:
    network.zero_grad()
    loss.backward()
    if nn.utils.clip_grad_norm_(network.parameters(), LARGEST_GRADIENT).isfinite():
        for optimiser, own in zip(optimisers, (rate, ADAM_SHARE * rate), strict=True):
            optimiser.param_groups[0]["lr"] = own
            optimiser.step()
    else:
        print("A step was passed over, since its gradient is not finite.", flush=True)
    return loss.item()
