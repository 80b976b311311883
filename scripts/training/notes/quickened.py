"""Quicker steps for the note network in bytes, which give the same answers.

ONNX Runtime runs such a network with its channels last, and takes out the transposes that cancel.
Two of its operators are slow in that order.
"""

import numpy as np
import onnx
from onnx import NodeProto, helper, numpy_helper

from scorify.core.pitches import PITCH_COUNT
from scorify.pitch.timbres import FRAMES_PER_TIMBRE

CHANNELS_LAST = (0, 2, 3, 1)
CHANNELS_FIRST = (0, 3, 1, 2)


class _Steps:
    """The nodes that take the place of one. Each `add` returns the name of its result."""

    def __init__(self, replaced: NodeProto) -> None:
        self.nodes: list[NodeProto] = []
        self._prefix = replaced.output[0]

    def add(self, operator: str, *inputs: str, **attributes: object) -> str:
        name = f"{self._prefix}/{len(self.nodes)}"
        self.nodes.append(helper.make_node(operator, inputs, [name], **attributes))
        return name

    def constant(self, value: object) -> str:
        return self.add("Constant", value=numpy_helper.from_array(np.array(value)))


def quickened(model: onnx.ModelProto) -> onnx.ModelProto:
    nodes = []
    for node in model.graph.node:
        if node.op_type == "Resize":
            nodes += _repeated_frames(node)
        elif node.op_type == "Softmax":
            nodes += _softmax_of_first_axis(node)
        else:
            nodes.append(node)
    model.graph.ClearField("node")
    model.graph.node.extend(nodes)
    return model


def _repeated_frames(node: NodeProto) -> list[NodeProto]:
    steps = _Steps(node)
    slow = steps.add("Transpose", node.input[0], perm=CHANNELS_LAST)
    side_by_side = steps.add("Concat", *[slow] * FRAMES_PER_TIMBRE, axis=3)
    channels = steps.add("Shape", slow, start=3)
    shape = steps.add("Concat", steps.constant([1, PITCH_COUNT, -1]), channels, axis=0)
    quick = steps.add("Reshape", side_by_side, shape)
    return [*steps.nodes, helper.make_node("Transpose", [quick], node.output, perm=CHANNELS_FIRST)]


def _softmax_of_first_axis(node: NodeProto) -> list[NodeProto]:
    steps = _Steps(node)
    largest = steps.add("ReduceMax", node.input[0], axes=[0])
    odds = steps.add("Exp", steps.add("Sub", node.input[0], largest))
    total = steps.add("ReduceSum", odds, steps.constant([0]))
    return [*steps.nodes, helper.make_node("Div", [odds, total], node.output)]
