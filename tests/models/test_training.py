"""The committed weights are the shipped ones, and training can go on from them."""

from importlib import import_module
from importlib.util import find_spec

import numpy as np
import pytest
from helpers import ROOT

from scorify.core.models import run_model, runtime

if not find_spec("torch"):
    pytest.skip("Training needs the extra 'training'.", allow_module_level=True)

torch, export, harness = map(import_module, ("torch", "training.export", "training.harness"))
WEIGHTS = ROOT / "scripts" / "training" / "weights"


def committed(name):
    return harness.load_weights(export.NETWORKS[name](), WEIGHTS / f"{name}.npz")


# The note networks ship as bytes, which are rounded with the help of the training data.
@pytest.mark.parametrize("name", sorted(export.NETWORKS.keys() - {"notes", "everyday"}))
def test_the_shipped_model_has_the_committed_weights(name):
    network, example, _ = export.deployed(committed(name))
    inputs = np.random.default_rng(0).random(example.shape, np.float32)
    with torch.no_grad():
        wanted = network.eval()(torch.from_numpy(inputs))
    wanted = wanted if isinstance(wanted, tuple | list) else [wanted]
    for shipped, own in zip(run_model(name, inputs), wanted, strict=True):
        assert shipped == pytest.approx(own.numpy(), abs=0.05)


def test_training_learns_goes_on_from_its_checkpoint_and_is_exported(tmp_path):
    inputs = torch.rand(16, 1, committed("strings").inputs, generator=torch.manual_seed(0))
    steps = []

    def train_until(last_step):
        network = export.NETWORKS["strings"]()
        words = [tmp_path, tmp_path, "--start", WEIGHTS / "strings.npz", "--decay-steps", 1]
        args = harness.arguments("", steps=last_step, rate=0.05).parse_args(map(str, words))

        def loss_at(step):
            steps.append(step)
            return -network(inputs)[0][:, :, 0].mean()

        harness.train(network, args, loss_at, lambda _: "")

    train_until(2)
    train_until(3)
    assert steps == [1, 2, 3]
    trained = harness.load_weights(export.NETWORKS["strings"](), tmp_path / "weights.npz")
    session = runtime().InferenceSession(export.exported(trained).SerializeToString())
    (after,) = session.run(None, {"inputs": inputs.numpy()})
    (before,) = run_model("strings", inputs.numpy())
    assert after[:, :, 0].mean() > before[:, :, 0].mean() + 0.01
