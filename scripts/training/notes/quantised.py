"""The note network with bytes for its weights and channels, which halves its time."""

import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import onnx
from onnx import helper, numpy_helper
from onnxruntime import InferenceSession, quantization

from scorify.core.arrays import Floats
from scorify.pitch.features import rows_of_each_pitch
from training.notes.dataset import FEATURE_STEPS, crop, open_studio, random_example
from training.notes.quickened import quickened

CLIPS, FRAMES = 32, 96
OPERATORS = ["Conv", "Add", "Relu", "Resize"]  # The others gain nothing.
# With all eight bits of a weight, the sums would overflow on older processors.
LARGEST_WEIGHT = 64
DAMPING = 1e-4


class _Reader(quantization.CalibrationDataReader):
    def __init__(self, clips: list[Floats]) -> None:
        self._inputs = ({"inputs": clip} for clip in clips)

    def get_next(self) -> dict | None:
        return next(self._inputs, None)


def quantised(model: onnx.ModelProto, work: Path, rooms: Path) -> onnx.ModelProto:
    """Training clips show what each layer meets, and so how it is best rounded."""
    studio = open_studio(work, rooms, validation=False)
    examples = (crop(studio.rng, random_example(studio), FRAMES) for _ in range(CLIPS))
    clips = [np.ascontiguousarray(e.features.T / FEATURE_STEPS, np.float32) for e in examples]
    _round_weights(model, clips)
    with tempfile.TemporaryDirectory() as folder:
        quantization.quantize_static(
            model,
            path := Path(folder, "notes.onnx"),
            _Reader(clips),
            quant_format=quantization.QuantFormat.QOperator,
            op_types_to_quantize=OPERATORS,
            per_channel=True,
            reduce_range=True,
            activation_type=quantization.QuantType.QUInt8,
        )
        return quickened(with_inputs_padded(_with_bytes_gathered(onnx.load(path))))


def _with_bytes_gathered(model: onnx.ModelProto) -> onnx.ModelProto:
    """Each pitch's inputs are gathered after the features become bytes, and so far more quickly."""
    nodes = list(model.graph.node)
    maker_of = {node.output[0]: node for node in nodes}
    for rounding in [node for node in nodes if node.op_type == "QuantizeLinear"]:
        gather = maker_of.get(rounding.input[0])
        if gather and gather.op_type == "Gather":
            rounding.input[0], gather.input[0] = gather.input[0], gather.output[0]
            rounding.output[0], gather.output[0] = gather.output[0], rounding.output[0]
            first, second = nodes.index(gather), nodes.index(rounding)
            nodes[first], nodes[second] = rounding, gather
    model.graph.ClearField("node")
    model.graph.node.extend(nodes)
    model.graph.ClearField("value_info")  # These still give the old types.
    return model


def with_inputs_padded(model: onnx.ModelProto) -> onnx.ModelProto:
    """Each pitch gets more inputs, of no weight, since the quickest kernels take four at a time."""
    inputs = len(rows_of_each_pitch())
    constants = (node.attribute[0].t for node in model.graph.node if node.op_type == "Constant")
    for weights in (*model.graph.initializer, *constants):
        array = numpy_helper.to_array(weights)
        if array.ndim > 2 and array.shape[1] == inputs:
            widths = [(0, -inputs % 4 * (axis == 1)) for axis in range(array.ndim)]
            weights.CopyFrom(numpy_helper.from_array(np.pad(array, widths), weights.name))
    return model


def _round_weights(model: onnx.ModelProto, clips: list[Floats]) -> None:
    stored = {weights.name: weights for weights in model.graph.initializer}
    layers = [node for node in model.graph.node if node.op_type == "Conv"]
    kernels = [numpy_helper.to_array(stored[layer.input[1]]) for layer in layers]
    moments = [np.zeros((kernel[0].size, kernel[0].size)) for kernel in kernels]
    for inputs in _layer_inputs(model, layers, clips):
        for layer, kernel, moment, x in zip(layers, kernels, moments, inputs, strict=True):
            step = next(a.ints[1] for a in layer.attribute if a.name == "dilations")
            taps = [np.roll(x[0], -tap * step, axis=2) for tap in range(kernel.shape[3])]
            columns = np.stack(taps, axis=1).reshape(len(moment), -1)
            moment += columns @ columns.T
    for layer, kernel, moment in zip(layers, kernels, moments, strict=True):
        rounded = _rounded(kernel.reshape(len(kernel), -1), moment).reshape(kernel.shape)
        stored[layer.input[1]].CopyFrom(numpy_helper.from_array(rounded, layer.input[1]))


def _layer_inputs(
    model: onnx.ModelProto, layers: list[onnx.NodeProto], clips: list[Floats]
) -> Iterator[list[Floats]]:
    probed, names = onnx.ModelProto(), [layer.input[0] for layer in layers]
    probed.CopyFrom(model)
    probed.graph.output.extend(map(helper.make_empty_tensor_value_info, set(names)))
    session = InferenceSession(probed.SerializeToString())
    return (session.run(names, {"inputs": clip}) for clip in clips)


def _rounded(matrix: Floats, moment: Floats) -> Floats:
    """Column by column. Later ones make up for the error so far (Frantar et al. 2023)."""
    matrix, rows = matrix.astype(float), np.arange(len(matrix))
    largest = abs(matrix).argmax(axis=1)
    peaks = matrix[rows, largest]
    steps = abs(peaks) / LARGEST_WEIGHT
    damped = moment + DAMPING * moment.diagonal().mean() * np.eye(len(moment))
    spread = np.linalg.cholesky(np.linalg.inv(damped)).T
    for n, row in enumerate(spread):
        column = steps * (matrix[:, n] / steps).round().clip(-LARGEST_WEIGHT, LARGEST_WEIGHT)
        column = np.where(largest == n, peaks, column)  # The step is later read from the peak.
        matrix -= np.outer((matrix[:, n] - column) / row[n], row)
    return matrix.astype(np.float32)
