import multiprocessing
import os
import shutil
import subprocess
import sys
import threading
import time
from pathlib import Path

import psutil
import pytest
from helpers import TUNE, pitches, played

import scorify
from scorify.batch.ledger import Ledger
from scorify.batch.plan import plan
from scorify.core.settings import Settings

WANTED = [note.midi for note in played(TUNE)]


def archive(tune_wav, *names):
    for name in names:
        Path(name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(tune_wav, name)


def results(folder="out"):
    return sorted(p.relative_to(folder).as_posix() for p in Path(folder).rglob("[!.]*.*"))


def wait_until(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def test_a_folder_with_a_bad_file_and_then_again(cli, tune_wav):
    archive(tune_wav, "in/a.wav", "in/deep/a.wav", "in/deep/memo")
    Path("in/bad.wav").write_text("not sound")
    Path("in/readme.md").write_text("not sound either")
    first = cli("transcribe", "in", "--out-dir", "out", "--jobs", 2)
    assert (first.status, first.err.count("\n"), "bad.wav" in first.err) == (1, 1, True)
    assert "3 transcribed, 0 already finished, 1 failed" in first.out
    assert results() == ["a.musicxml", "deep/a.musicxml", "deep/memo.musicxml"]
    Path("in/bad.wav").unlink()
    Path("out/a.musicxml").write_text("mended in MuseScore")
    os.utime("in/deep/memo", (0, 0))
    second = cli("transcribe", "in", "--out-dir", "out")
    assert (second.status, "1 transcribed, 2 already finished" in second.out) == (0, True)
    assert Path("out/a.musicxml").read_text() == "mended in MuseScore"
    assert "3 transcribed" in cli("transcribe", "in", "--out-dir", "out", "--time", "3/4").out


def test_no_two_inputs_share_an_output(cli, tune_wav, tmp_path):
    def outputs(*inputs):
        jobs = plan(list(map(Path, inputs)), out, [".png"], ledger := Ledger(out, Settings()))
        for job in jobs:
            ledger.record(job.source, job.outputs)
        return [job.outputs[0].name for job in jobs]

    (out := tmp_path / "out").mkdir()
    names = ["x/a.wav", "x/a.mp3", "y/A.wav", "x/a-wav.ogg", "x/b.wav", "x/b-2.wav"]
    archive(tune_wav, *names, "z/b.wav")
    first = outputs(*names, names[0])
    assert len({name.lower() for name in first} | {"b-2.png"}) == len(names) + 1  # b's second page
    assert outputs("z/b.wav")[0] not in first
    assert outputs("x/a.mp3") == first[1:2]


def test_a_dead_worker_loses_no_file(cli, tune_wav):
    def kill_one():
        deadline = time.monotonic() + 60
        while not multiprocessing.active_children() and time.monotonic() < deadline:
            time.sleep(0.01)
        killed.append(multiprocessing.active_children()[0])
        killed[0].kill()

    archive(tune_wav, "in/a.wav", "in/b.wav")
    killed, killer = [], threading.Thread(target=kill_one)
    killer.start()
    ran = cli("transcribe", "in", "--out-dir", "out", "--format", "csv")
    killer.join()
    assert (ran.status, killed[0].exitcode, results()) == (0, -9, ["a.csv", "b.csv"])


def test_workers_end_with_a_killed_parent(tune_wav, tmp_path):
    archive(tune_wav, *(tmp_path / "in" / f"{n}.wav" for n in range(40)))
    command = ["transcribe", tmp_path / "in", "--out-dir", tmp_path / "out", "--format", "csv"]
    parent = subprocess.Popen([sys.executable, "-m", "scorify", *command])
    wait_until(lambda: results(tmp_path / "out"))
    children = psutil.Process(parent.pid).children()
    parent.kill()
    parent.wait()
    assert children
    wait_until(lambda: not any(c.is_running() and c.status() != "zombie" for c in children), 30)


@pytest.fixture
def cluster(tmp_path):
    """A real scheduler, and two worker processes, on loopback."""
    from distributed import LocalCluster

    with LocalCluster(
        n_workers=0, host="127.0.0.1", dashboard_address=None, scheduler_kwargs={"dashboard": False}
    ) as local:
        command = [
            sys.executable,
            "-m",
            "distributed.cli.dask_worker",
            local.scheduler_address,
            "--host",
            "127.0.0.1",
        ]
        options = ["--nthreads", "1", "--no-nanny", "--no-dashboard", "--local-directory", tmp_path]
        workers = [
            subprocess.Popen([*command, *options], stderr=subprocess.DEVNULL) for _ in range(2)
        ]
        try:
            with local.get_client() as client:
                client.wait_for_workers(2, timeout=90)
            yield local, workers
        finally:
            for worker in workers:
                worker.kill()
                worker.wait()


def test_a_cluster_with_a_worker_killed_midway(cli, tune_wav, cluster):
    def kill_one():
        deadline = time.monotonic() + 120
        while not results() and time.monotonic() < deadline:
            time.sleep(0.01)
        workers[0].kill()
        done_by_then.append(len(results()))

    (local, workers), done_by_then = cluster, []
    archive(tune_wav, *(f"in/{n}.wav" for n in range(10)))
    killer = threading.Thread(target=kill_one)
    killer.start()
    ran = cli(
        "transcribe",
        "in",
        "--out-dir",
        "out",
        "--format",
        "csv",
        "--scheduler",
        local.scheduler_address,
    )
    killer.join()
    assert (ran.status, len(results())) == (0, 10)
    assert 0 < done_by_then[0] < 9
    assert all(pitches(scorify.transcribe(Path("out", name))) == WANTED for name in results())
