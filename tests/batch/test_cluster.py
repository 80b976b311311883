"""On real Dask clusters on loopback, whose workers are processes that can die."""

import os
import subprocess
import sys
from contextlib import ExitStack
from pathlib import Path

import pytest
from distributed import Client
from helpers import TUNE, played

from scorify.batch import cluster

# Each worker loads this. It notes every job, dies on one file, and lets the others overlap.
PRELOAD = """
import os, time
from scorify.api.transcription import transcribe_with as real
from scorify.batch import workers

def transcribe_with(source, *others):
    with open("started.log", "a") as log:
        print(source.stem, file=log)
    time.sleep(0.3)
    if source.stem == "poison":
        os._exit(1)
    return real(source, *others)

workers.transcribe_with = transcribe_with
"""
WITHOUT_SCORIFY = "import sys; sys.modules['scorify'] = None"


@pytest.fixture
def start(tmp_path):
    """Starts a worker. The scheduler, which cannot import Scorify, is already running."""

    def process(role, preload, *options):
        (script := tmp_path / f"preload_{len(list(tmp_path.glob('*.py')))}.py").write_text(preload)
        command = [sys.executable, "-m", f"distributed.cli.dask_{role}", *map(str, options)]
        command += ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
        environment = os.environ | {"DASK_DISTRIBUTED__SCHEDULER__ALLOWED_FAILURES": "0"}
        child = subprocess.Popen(
            [*command, "--preload", script],
            cwd=tmp_path,
            env=environment,
            stderr=subprocess.DEVNULL,
        )
        stack.callback(child.wait)
        stack.callback(child.terminate)

    def worker(preload):
        process("worker", preload, address, "--nthreads", 3, "--local-directory", tmp_path)

    with ExitStack() as stack:
        process("scheduler", WITHOUT_SCORIFY, "--port", 0, "--scheduler-file", "scheduler.json")
        with Client(
            scheduler_file=str(tmp_path / "scheduler.json"), set_as_default=False
        ) as client:
            worker.address = address = client.scheduler.address
        yield worker


def notes_files(*names, instrument=""):
    for name in names:
        rows = [f"{n.onset_s},{n.offset_s},{n.midi},{instrument}" for n in played(TUNE)]
        Path(f"{name}.csv").write_text("\n".join(["onset_s,offset_s,midi,instrument", *rows]))
    return [f"{name}.csv" for name in names]


def test_a_file_that_kills_its_worker_fails_alone_and_warnings_stay_with_their_files(cli, start):
    start(PRELOAD)
    inputs = notes_files("odd", instrument="kazoo") + notes_files("a", "b", "c", "d", "poison", "e")
    ran = cli(
        "transcribe", *inputs, "--out-dir", "out", "--format", "txt", "--scheduler", start.address
    )
    assert "6 transcribed, 0 already finished, 1 failed" in ran.out
    lines = [line for line in ran.err.splitlines() if "no workers" not in line]
    assert [line.split(":")[0] for line in lines] == ["Warning", "Failed"]
    assert (lines[0].startswith("Warning: odd.csv"), "poison.csv" in lines[1]) == (True, True)
    assert Path("started.log").read_text().split().count("odd") == 1


def test_with_no_worker_it_says_so_and_gives_up(cli, start, monkeypatch):
    monkeypatch.setattr(cluster, "SILENT_WAIT_S", 0)
    monkeypatch.setattr(cluster, "LONGEST_WAIT_S", 0.5)
    ran = cli("transcribe", *notes_files("a"), "--out-dir", "out", "--scheduler", start.address)
    assert ran.status == 1
    assert [line.split(";")[0] for line in ran.err.splitlines()] == [
        "Warning: The cluster has no workers",
        "Error: The cluster has no workers",
    ]


def test_a_worker_without_scorify_is_named_as_the_cause(cli, start):
    start(WITHOUT_SCORIFY)
    ran = cli("transcribe", *notes_files("a"), "--out-dir", "out", "--scheduler", start.address)
    assert (ran.status, "A worker cannot load Scorify" in ran.err) == (1, True)
