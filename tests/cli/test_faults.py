"""What Scorify did not expect gets one sentence, and its traceback goes to a file."""

import os
import re
import subprocess
import sys
import tempfile
from pathlib import Path

import pytest

from scorify.batch import workers
from scorify.batch.plan import BatchJob
from scorify.core.faults import explain_fault
from scorify.core.settings import Settings

BROKEN_LIBRARY = """
import sys, scorify, scorify.cli
class Broken:
    def find_spec(self, name, *_):
        if name == {library!r}:
            raise {error}
sys.meta_path.insert(0, Broken())
{call}
"""
NO_DLL = "ImportError('DLL load failed while importing _core: Das Modul wurde nicht gefunden.')"


def run_with(library, error, *arguments, call="scorify.cli.main()"):
    program = BROKEN_LIBRARY.format(library=library, error=error, call=call)
    command = [sys.executable, "-c", program, *arguments]
    return subprocess.run(command, capture_output=True, text=True, check=False)


def details_in(sentence):
    return Path(re.search(r" are in (.+)\.$", sentence)[1]).read_text("utf-8")


@pytest.mark.parametrize("kind", ["TypeError", "BaseException"])
def test_a_fault_prints_one_sentence_and_saves_its_traceback(tune_wav, kind):
    done = run_with("av", f"{kind}('no such argument')", "tempo", tune_wav)
    assert (done.returncode, done.stderr.count("\n")) == (1, 1)
    assert done.stderr.startswith(f"Error: Scorify met an unexpected {kind};")
    assert "Traceback" in details_in(done.stderr)
    assert f"{kind}: no such argument" in details_in(done.stderr)


def test_a_fault_in_a_batch_saves_its_traceback_too(monkeypatch):
    monkeypatch.setattr(workers, "transcribe_with", lambda *_: [][0])
    outcome = workers.work(BatchJob(Path("take.wav"), ()), Settings())
    assert "IndexError: list index out of range" in details_in(outcome.error)


def test_a_fault_is_explained_even_if_nothing_can_be_saved(tmp_path, monkeypatch):
    monkeypatch.setattr("scorify.core.faults.user_cache_path", lambda _: Path(os.devnull))
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    assert "caf\\udce9" in details_in(explain_fault(ValueError("caf\udce9")))
    monkeypatch.setattr(tempfile, "tempdir", os.devnull)
    assert "ValueError (two lines)" in explain_fault(ValueError("two\nlines"))


@pytest.mark.parametrize("library", ["onnxruntime", "soxr"])
def test_a_missing_visual_cpp_runtime_is_named(tune_wav, tmp_path, library):
    done = run_with(library, NO_DLL, "transcribe", tune_wav, "-o", tmp_path / "s.csv")
    assert (done.returncode, done.stderr.count("\n")) == (1, 1)
    assert "install the latest Microsoft Visual C++" in done.stderr


def test_the_library_names_that_runtime_too(tune_wav):
    done = run_with("onnxruntime", NO_DLL, tune_wav, call="scorify.transcribe(sys.argv[1])")
    assert re.search(r"ScorifyError: .*Visual C\+\+", done.stderr)
