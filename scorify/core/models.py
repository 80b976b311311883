"""Runs the networks that ship with Scorify. docs/model.md describes each."""

from collections.abc import Callable
from functools import cache
from importlib import resources

import numpy as np

from scorify.core.arrays import Floats
from scorify.core.blocks import spans

ERRORS_ONLY = 3
BLOCK_STEPS, CONTEXT_STEPS = 3000, 200  # No network was trained to look further than the second.
Model = Callable[[Floats], list[Floats]]  # Several threads may call it at once.


def label_steps(name: str, inputs: Floats) -> list[Floats]:
    """For a sequence of (steps, inputs): each output's log probabilities, as (steps, classes)."""
    model, blocks = _small_model(name), []
    for span in spans(len(inputs), BLOCK_STEPS):
        before = min(span.start, CONTEXT_STEPS)
        outputs = model(inputs[span.start - before : span.stop + CONTEXT_STEPS, None])
        blocks.append([output[before : before + len(span), 0] for output in outputs])
    return list(map(np.concatenate, zip(*blocks, strict=True)))


@cache
def _small_model(name: str) -> Model:
    return load_model(name, keeps_memory=False)


def load_model(name: str, *, keeps_memory: bool) -> Model:
    """`models/NAME.onnx` as a function from its input to its outputs.

    A model that `keeps_memory` between calls is quicker, but holds it until the model is dropped.
    """
    import onnxruntime

    options = onnxruntime.SessionOptions()
    # One thread for each call keeps the result the same on any number of cores.
    options.intra_op_num_threads = options.inter_op_num_threads = 1
    options.enable_cpu_mem_arena = keeps_memory
    options.enable_mem_pattern = False
    options.log_severity_level = ERRORS_ONLY
    onnxruntime.disable_telemetry_events()
    model = (resources.files("scorify") / "models" / f"{name}.onnx").read_bytes()
    session = onnxruntime.InferenceSession(model, options, providers=["CPUExecutionProvider"])
    return lambda inputs: session.run(None, {"inputs": np.ascontiguousarray(inputs, np.float32)})
