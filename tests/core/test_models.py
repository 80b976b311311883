import os
import subprocess
import sys

RUNS_A_MODEL = """
import os
import numpy as np
from scorify.core.models import label_steps
from scorify.notes.tone_cues import TONE_CUE_COUNT
before = dict(os.environ)
label_steps("tones", np.zeros((3, TONE_CUE_COUNT)))
assert dict(os.environ) == before
"""


def test_running_a_model_keeps_no_telemetry_and_leaves_the_environment_alone(tmp_path):
    """With its telemetry on, ONNX Runtime writes a device id and a queue of events here."""
    folders = dict.fromkeys(("HOME", "XDG_CACHE_HOME", "TMPDIR"), str(tmp_path))
    # ONNX Runtime may keep quiet by itself under a CI or a test runner, so it is told of neither.
    kept = ("PATH", "PYTHONPATH", "LD_LIBRARY_PATH", "SYSTEMROOT")
    environment = {name: os.environ[name] for name in kept if name in os.environ} | folders
    subprocess.run([sys.executable, "-c", RUNS_A_MODEL], env=environment, check=True)
    assert list(tmp_path.iterdir()) == []


def test_the_parts_of_numpy_that_the_program_puts_off_still_work():
    script = """
import sys, scorify.core.quick_start, scipy.special, numpy
print("numpy.f2py" in sys.modules, "numpy.testing" in sys.modules)
numpy.testing.assert_allclose(scipy.special.expit(0), 0.5)
from numpy.testing import assert_equal
print(numpy.testing.assert_equal is assert_equal)
"""
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert done.stdout.split() == ["False", "False", "True"], done.stderr
