"""Runs the networks that ship with Scorify. docs/model.md describes each."""

import os
import threading
from collections import defaultdict
from contextlib import suppress
from functools import cache
from importlib import resources
from types import ModuleType
from typing import TYPE_CHECKING

import numpy as np

from scorify.core.arrays import Floats
from scorify.core.blocks import spans
from scorify.core.errors import ScorifyError
from scorify.core.faults import NO_VISUAL_CPP, lacks_visual_cpp

if TYPE_CHECKING:
    from onnxruntime import InferenceSession

ERRORS_ONLY = 3
NO_TELEMETRY = "ORT_DISABLE_TELEMETRY"
BLOCK_STEPS = 3000
CONTEXT_STEPS = 200  # No network was trained to look further.
# Without these, threads that begin together would each load the model, or import the runtime.
_loading: defaultdict[str, threading.Lock] = defaultdict(threading.Lock)
_importing = threading.Lock()


def run_model(name: str, inputs: Floats) -> list[Floats]:
    """The outputs of `models/NAME.onnx`. Several threads may call this at once."""
    return _loaded(name).run(None, {"inputs": np.ascontiguousarray(inputs, np.float32)})


def load_ahead(*names: str) -> None:
    """Loads models in another thread, so that the stages that need them will not have to wait."""

    def load() -> None:
        with suppress(Exception):  # The stage that needs the model will meet the same fault.
            for name in names:
                _loaded(name)

    threading.Thread(target=load).start()


def label_steps(name: str, inputs: Floats) -> list[Floats]:
    """For a sequence of (steps, inputs): each output's log probabilities, as (steps, classes)."""
    blocks = []
    for span in spans(len(inputs), BLOCK_STEPS):
        before = min(span.start, CONTEXT_STEPS)
        outputs = run_model(name, inputs[span.start - before : span.stop + CONTEXT_STEPS, None])
        blocks.append([output[before : before + len(span), 0] for output in outputs])
    return list(map(np.concatenate, zip(*blocks, strict=True)))


@cache
def runtime() -> ModuleType:
    """ONNX Runtime, without the reports that it would otherwise keep and send to its maker.

    It reads the variable once, while it is imported, so the environment is put back afterwards.
    """
    before = os.environ.get(NO_TELEMETRY)
    os.environ[NO_TELEMETRY] = "1"
    try:
        import onnxruntime
    except ImportError as error:
        if lacks_visual_cpp(error):
            raise ScorifyError(NO_VISUAL_CPP) from error
        raise
    finally:
        if before is None:
            del os.environ[NO_TELEMETRY]
        else:
            os.environ[NO_TELEMETRY] = before
    onnxruntime.disable_telemetry_events()  # Older builds for Windows know only this way.
    return onnxruntime


def _loaded(name: str) -> "InferenceSession":
    with _importing:
        runtime()
        lock = _loading[name]
    with lock:
        return _session(name)


@cache
def _session(name: str) -> "InferenceSession":
    onnxruntime = runtime()
    options = onnxruntime.SessionOptions()
    # One thread for each call keeps the result the same on any number of cores.
    options.intra_op_num_threads = options.inter_op_num_threads = 1
    options.enable_cpu_mem_arena = False  # The arena would keep its largest size for ever.
    options.enable_mem_pattern = False
    options.log_severity_level = ERRORS_ONLY
    model = (resources.files("scorify") / "models" / f"{name}.onnx").read_bytes()
    return onnxruntime.InferenceSession(model, options, providers=["CPUExecutionProvider"])
