"""Switch each rule off in turn, and print what it gains, with the standard error of that."""

import argparse
import pickle
from collections.abc import Callable
from contextlib import ExitStack
from hashlib import blake2b
from pathlib import Path
from pkgutil import resolve_name
from unittest.mock import patch

import numpy as np

from scorify.core.arrays import Floats
from training.ablation import sounds, takes
from training.ablation.rules import RULES, switched_off

# No rule changes what these slow steps give for the same arguments, so each is worked out once.
REMEMBERED = (
    "scorify.core.models.run_model",
    "scorify.notes.instrument.tone_cues",
    "scorify.pitch.network.run_model",
    "scorify.methods.klapuri_roll",
    "scorify.methods.find_onsets",
)


def _remembering(function: Callable) -> Callable:
    results = {}

    def remembered(*args: object, **kwargs: object) -> object:
        key = blake2b(pickle.dumps((args, kwargs))).digest()
        if key not in results:
            results[key] = function(*args, **kwargs)
        return results[key]

    return remembered


def _table(cases: list[sounds.Case]) -> tuple[list[str], Floats]:
    """The names of the figures, and (cases, figures)."""
    rows = [case() for case in cases]
    return list(rows[0]), np.array([list(row.values()) for row in rows])


def _measure(suite: str, names: list[str], args: argparse.Namespace) -> None:
    if suite in takes.TAKES:
        cases = takes.cases_of(suite, args.work / "corpus")
    else:
        cases = sounds.cases_of(suite, sounds.held_out_clips(args.work, args.rooms))
    figures, with_all = _table(cases)
    means = (f"{name} {mean:.3f}" for name, mean in zip(figures, with_all.mean(0), strict=True))
    print(f"{suite}, {len(cases)} cases: {', '.join(means)}", flush=True)
    for name in names:
        with switched_off(RULES[name]):
            gains = with_all - _table(cases)[1]
        errors = gains.std(axis=0) / np.sqrt(len(gains))
        pairs = zip(gains.mean(axis=0), errors, strict=True)
        columns = (f"{gain:+.4f} ± {error:.4f}" for gain, error in pairs)
        print(f"  {name:24}", *columns, f"changes {gains.any(axis=1).sum()}", sep="  ", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("work", type=Path, help="the folder that holds the prepared data")
    parser.add_argument("names", nargs="*", help="of rules or suites; default: all")
    parser.add_argument("--rooms", type=Path, required=True, help="holds impulses/ and noise/")
    args = parser.parse_args()
    rules_of: dict[str, list[str]] = {}
    for name, rule in RULES.items():
        for suite in rule.suites:
            if not args.names or name in args.names or suite in args.names:
                rules_of.setdefault(suite, []).append(name)
    for suite, names in rules_of.items():
        with ExitStack() as stack:
            for target in REMEMBERED:
                stack.enter_context(patch(target, _remembering(resolve_name(target))))
            _measure(suite, names, args)


if __name__ == "__main__":
    main()
