"""Helpers change nothing in a result, and never outlive their parent."""

import operator
import os
import signal
import subprocess
import sys
import time
from concurrent.futures import BrokenExecutor
from functools import partial
from pathlib import Path
from unittest.mock import Mock, patch

import psutil
import pytest
from helpers import BASS, TUNE, midi_file, played
from mending import project_of

from scorify.cli.terminal import HELPERS_MODULES
from scorify.core.errors import collected_warnings, warn
from scorify.core.processes import GC_THRESHOLD, NO_HELPERS, new_pool, started_helpers
from scorify.notation import drafting
from scorify.pipeline import Stages, manuscript_of

HOLDS_HELPERS = """
import os, time
from scorify.core.processes import started_helpers
with started_helpers("json") as helpers:
    print(helpers.begin(os.getpid).result(), flush=True)
    time.sleep(60)
"""
INTERRUPTS_A_WORKER = """
import os, signal
if os.environ.setdefault("FIRST_PROCESS", str(os.getpid())) != str(os.getpid()):
    signal.raise_signal(signal.SIGINT)
"""
STARTS_A_WORKER = """
import os, slow
from scorify.core.processes import new_pool, started_helpers
if __name__ == "__main__":
    with {start} as pool:
        print((getattr(pool, "submit", None) or pool.begin)(os.getpid).result() != os.getpid())
"""
LOSES_AN_INTERRUPT = """
import contextlib, signal, scorify.cli
from scorify.api import transcription
def careless(*arguments, transcribe=transcription.transcribe_helped, **options):
    with contextlib.suppress(KeyboardInterrupt):
        signal.raise_signal(signal.SIGINT)
    return transcribe(*arguments, **options)
transcription.transcribe_helped = careless
scorify.cli.main()
"""


def test_work_is_done_here_once_a_helper_has_died():
    with started_helpers("json") as helpers:
        helper = helpers.begin(os.getpid).result()
        assert helper != os.getpid()
        os.kill(helper, signal.SIGKILL)
        assert any(helpers.begin(os.getpid).result() == os.getpid() for _ in range(1000))


def test_a_map_is_shared_with_helpers_only_once_they_are_ready():
    assert NO_HELPERS.map(operator.call, [os.getpid] * 2, "Testing") == [os.getpid()] * 2
    with started_helpers("json") as helpers:
        helpers.begin(os.getpid).result()
        assert os.getpid() not in helpers.map(operator.call, [os.getpid] * 2, "Testing")
        assert helpers.map(abs, range(-3, 2), "Testing") == [3, 2, 1, 0, 1]


def test_every_helper_collects_garbage_seldom():
    asking = "__import__('time').sleep(0.2) or __import__('gc').get_threshold()[0]"
    with started_helpers("json") as helpers:
        jobs = [helpers.begin(partial(eval, asking)) for _ in range(4)]
        assert [job.result() for job in jobs] == [GC_THRESHOLD] * 4


def test_a_map_does_not_wait_behind_other_work():
    with started_helpers("json") as helpers:
        busy = helpers.begin(partial(time.sleep, 1))
        assert helpers.map(operator.call, [os.getpid] * 2, "Testing") == [os.getpid()] * 2
        busy.result()
        assert os.getpid() not in helpers.map(operator.call, [os.getpid] * 2, "Testing")


@pytest.mark.parametrize(("most_notes", "is_shared"), [(100, True), (10, False)])
def test_a_very_long_score_is_not_copied_to_the_helpers(monkeypatch, most_notes, is_shared):
    monkeypatch.setattr(drafting, "MOST_SHARED_NOTES", most_notes)
    helpers = Mock(wraps=NO_HELPERS)
    manuscript_of(project_of(("flute", TUNE), ("bassoon", BASS)), Stages(helpers=helpers))
    assert ("Writing the score" in [call.args[2] for call in helpers.map.mock_calls]) == is_shared


def test_a_helper_s_warnings_reach_the_caller():
    with started_helpers("json") as helpers, collected_warnings() as messages:
        helpers.begin(partial(warn, "The first.")).result()
        helpers.map(warn, ["The second.", "The third."], "Testing")
    assert messages == ["The first.", "The second.", "The third."]


def test_helpers_read_the_same_rhythm_and_write_the_same_parts():
    tunes = played(f"{TUNE} " * 2) + played("C5 E5 G5 " * 8, 140, start_s=25, jitter_s=0.02)
    project = project_of(("flute", tunes), ("bassoon", f"{BASS} " * 2))
    alone = manuscript_of(project)
    with started_helpers(*HELPERS_MODULES) as helpers:
        helpers.begin(os.getpid).result()
        with patch.object(helpers, "begin", wraps=helpers.begin) as begin:
            helped = manuscript_of(project, Stages(helpers=helpers))
    assert (helped.readings, helped.score) == (alone.readings, alone.score)
    assert begin.call_count >= 4
    assert [bar.opens for bar in alone.readings[0].grid.bars].count(True) == 1


def test_starting_workers_leaves_the_environment_alone(monkeypatch):
    monkeypatch.delenv("PYTHONSAFEPATH", raising=False)
    before = dict(os.environ)
    with new_pool(1) as pool:
        assert pool.submit(os.getpid).result() != os.getpid()
    assert dict(os.environ) == before


def test_a_busy_worker_that_is_told_to_end_does_not_go_on(tmp_path):
    with new_pool(1) as pool:
        worker = psutil.Process(pool.submit(os.getpid).result())
        pool.submit(
            exec, f"open({str(tmp_path / 'busy')!r}, 'w').close(); __import__('time').sleep(30)"
        )
        while not (tmp_path / "busy").exists():
            time.sleep(0.01)
        worker.terminate()
        assert isinstance(pool.submit(time.sleep, 30).exception(), BrokenExecutor)


def test_helpers_end_with_a_parent_that_is_killed():
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL}
    with subprocess.Popen([sys.executable, "-c", HOLDS_HELPERS], **pipes) as parent:
        assert int(parent.stdout.readline()) != parent.pid
        parent.kill()
        # The helpers share this pipe, so it ends only when they all have.
        assert parent.communicate(timeout=30)[0] == b""


@pytest.mark.parametrize("start", ["started_helpers('slow')", "new_pool(1)"])
def test_ctrl_c_does_not_reach_a_worker_that_is_still_starting(tmp_path, start):
    """The worker interrupts itself while it imports, which is before it can ignore that."""
    (tmp_path / "slow.py").write_text(INTERRUPTS_A_WORKER)
    (tmp_path / "main.py").write_text(STARTS_A_WORKER.format(start=start))
    hearing = partial(signal.signal, signal.SIGINT, signal.SIG_DFL)
    options = {"cwd": tmp_path, "capture_output": True, "preexec_fn": hearing, "timeout": 60}
    done = subprocess.run([sys.executable, "main.py"], **options, check=False)
    assert (done.stdout, done.stderr) == (b"True\n", b"")


def test_a_ctrl_c_that_a_library_has_lost_still_stops_the_program(tmp_path):
    midi_file(tmp_path / "tune.mid", ("Flute", 73, TUNE))
    command = [sys.executable, "-c", LOSES_AN_INTERRUPT, "transcribe", tmp_path / "tune.mid"]
    hearing = partial(signal.signal, signal.SIGINT, signal.SIG_DFL)
    done = subprocess.run(command, capture_output=True, preexec_fn=hearing, check=False)
    assert (done.returncode, done.stderr) == (130, b"")
    assert not (tmp_path / "tune.musicxml").exists()


def test_the_program_s_helpers_give_the_same_file_and_import_nothing_of_the_user_s(cli):
    midi_file("tune.mid", ("Flute", 73, f"{TUNE} " * 24))
    Path("music21.py").write_text("open('imported', 'w')")
    command = [Path(sys.executable).with_name("scorify"), "transcribe", "tune.mid", "-o"]
    done = subprocess.run([*command, "helped.musicxml"], capture_output=True, check=True)
    assert (done.stderr, Path("imported").exists()) == (b"", False)
    cli("transcribe", "tune.mid", "-o", "alone.musicxml")
    assert Path("helped.musicxml").read_bytes() == Path("alone.musicxml").read_bytes()
