"""Ctrl-C ends a wait for other processes at once."""

import subprocess
import sys

import pytest

# Like Ctrl-C on Windows, `interrupt_main` does not wake a thread that waits for a lock.
INTERRUPTED = """
import _thread, os, pathlib, signal, sys, threading
from scorify.batch import plan, workers
from scorify.core import processes
from scorify.core.settings import Settings

def interrupt_the_reader():
    with open(pipe, "wb"):
        _thread.interrupt_main()
        stopped.wait()

pipe, stopped = pathlib.Path(sys.argv[1]), threading.Event()
os.mkfifo(pipe)
signal.signal(signal.SIGINT, signal.default_int_handler)
threading.Thread(target=interrupt_the_reader, daemon=True).start()
with processes.started_helpers() as helpers:
    try:
        {waiting}
    except KeyboardInterrupt:
        print("interrupted")
        stopped.set()
"""


@pytest.mark.parametrize(
    "waiting",
    [
        "list(workers.run_here([plan.BatchJob(pipe, ())], Settings(), 1))",
        "helpers.begin(pipe.read_bytes).result()",
    ],
    ids=["a batch", "a helper"],
)
def test_ctrl_c_does_not_wait_for_the_work(tmp_path, waiting):
    """The work reads a pipe that stays open until the interrupt has been noticed."""
    command = [sys.executable, "-c", INTERRUPTED.format(waiting=waiting), tmp_path / "pipe.wav"]
    done = subprocess.run(command, capture_output=True, text=True, timeout=120, check=True)
    assert done.stdout == "interrupted\n"
