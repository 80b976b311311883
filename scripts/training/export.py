"""Write trained weights as the ONNX file that ships."""

import argparse
import io
import tempfile
import warnings
from pathlib import Path

import numpy as np
import onnx
import onnxruntime
import torch
from onnx import TensorProto, helper, numpy_helper
from torch import nn

from training import harness
from training.bass.model import BassNetwork
from training.beats.train import beat_network
from training.drums.train import DrumNetwork
from training.editor.train import editor_network
from training.notes.deployed import Deployed
from training.notes.model import Network
from training.notes.quantised import quantised
from training.proofreader.train import proofreader_network
from training.rhythm.train import bar_network, pulse_network
from training.singer.model import DeployedSinger, SingerNetwork
from training.songbook.train import songbook_network
from training.strings.train import string_network
from training.tones.train import tone_network

MODELS = Path(__file__).parents[2] / "scorify" / "models"
NETWORKS = {
    "pulse": pulse_network,
    "bars": bar_network,
    "editor": editor_network,
    "notes": Network,
    "everyday": Network,
    "strings": string_network,
    "proofreader": proofreader_network,
    "tones": tone_network,
    "singer": SingerNetwork,
    "beats": beat_network,
    "songbook": songbook_network,
    "drums": DrumNetwork,
    "bass": BassNetwork,
}
SMALLEST_HALVED = 64  # Smaller arrays are not worth storing at half precision.


def _at_half_precision(model: onnx.ModelProto) -> onnx.ModelProto:
    """Only the storage is halved. The runtime widens the weights again when it loads them."""
    graph, casts = model.graph, []
    for weights in graph.initializer:
        array = numpy_helper.to_array(weights)
        is_scale = weights.name.endswith("_scale")  # These are too small for half precision.
        if array.dtype == np.float32 and array.size >= SMALLEST_HALVED and not is_scale:
            name = weights.name
            weights.CopyFrom(numpy_helper.from_array(array.astype(np.float16), f"{name}.half"))
            casts.append(helper.make_node("Cast", [weights.name], [name], to=TensorProto.FLOAT))
    nodes = [*casts, *graph.node]
    graph.ClearField("node")
    graph.node.extend(nodes)
    return model


def deployed(network: nn.Module) -> tuple[nn.Module, torch.Tensor, int]:
    """The network as it ships, an example of its input, and which axis of that is time."""
    if isinstance(network, Network):
        return Deployed(network), torch.zeros(int(network.rows.max()) + 1, 32), 1
    if isinstance(network, SingerNetwork):
        return DeployedSinger(network), torch.zeros(network.inputs, 32), 1
    return network, torch.zeros(32, 1, network.inputs), 0


def exported(network: nn.Module) -> onnx.ModelProto:
    shipped, example, time_axis = deployed(network)
    buffer = io.BytesIO()
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        torch.onnx.export(
            shipped.eval(),
            (example,),
            buffer,
            input_names=["inputs"],
            dynamic_axes={"inputs": {time_axis: "steps"}},
            opset_version=17,
            dynamo=False,
        )
    return onnx.load_from_string(buffer.getvalue())


def _folded(model: onnx.ModelProto) -> onnx.ModelProto:
    """With its constants worked out now, and not each time that it is loaded."""
    options = onnxruntime.SessionOptions()
    options.graph_optimization_level = onnxruntime.GraphOptimizationLevel.ORT_ENABLE_BASIC
    with tempfile.TemporaryDirectory() as folder:
        options.optimized_model_filepath = str(Path(folder, "model.onnx"))
        onnxruntime.InferenceSession(model.SerializeToString(), options)
        folded = onnx.load(options.optimized_model_filepath)
    # The runtime names its own newest operator sets, which an older release would refuse.
    folded.ClearField("opset_import")
    folded.opset_import.extend(model.opset_import)
    return folded


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("runs", type=Path, nargs="+", help="folders, each named after its model")
    parser.add_argument("--rooms", type=Path, help="for the note network, as in its training")
    args = parser.parse_args()
    for run in args.runs:
        network = harness.load_weights(NETWORKS[run.name](), run / "weights.npz")
        model = exported(network)
        is_in_bytes = isinstance(network, Network)
        model = quantised(model, run.parent, args.rooms) if is_in_bytes else _folded(model)
        onnx.save(_at_half_precision(model), MODELS / f"{run.name}.onnx")


if __name__ == "__main__":
    main()
