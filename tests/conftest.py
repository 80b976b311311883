from typing import NamedTuple

import pytest
from helpers import BASS, TUNE, played, sound
from matplotlib.figure import Figure
from training.ablation.rules import RULES, switched_off

import scorify
from scorify.cli import run


class Ran(NamedTuple):
    status: int
    out: str
    err: str


RULE_OF_TEST = {rule.test: rule for rule in RULES.values()}


def pytest_addoption(parser):
    help_text = "run only the test of each hand-made rule, which must fail without that rule"
    parser.addoption("--without-rules", action="store_true", help=help_text)


def pytest_collection_modifyitems(config, items):
    if config.getoption("--without-rules"):
        items[:] = [item for item in items if item.name in RULE_OF_TEST]
        for item in items:
            failures = AssertionError, pytest.fail.Exception
            item.add_marker(pytest.mark.xfail(raises=failures, strict=True))
            item.fixturenames.append("without_its_rule")


@pytest.fixture
def without_its_rule(request):
    with switched_off(RULE_OF_TEST[request.node.name]):
        yield


@pytest.fixture(scope="session", autouse=True)
def own_cache(tmp_path_factory):
    """The record of written files must not reach the user's own cache."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("XDG_CACHE_HOME", str(tmp_path_factory.mktemp("cache")))
        yield


@pytest.fixture
def cli(tmp_path, monkeypatch, capsys):
    """Runs the command line in an empty folder."""
    monkeypatch.chdir(tmp_path)
    return lambda *words: Ran(run(list(map(str, words))), *capsys.readouterr())


@pytest.fixture
def figures(monkeypatch):
    """Every matplotlib figure that is saved."""
    saved, savefig = [], Figure.savefig
    monkeypatch.setattr(
        Figure, "savefig", lambda own, *a, **k: saved.append(own) or savefig(own, *a, **k)
    )
    return saved


@pytest.fixture(scope="session")
def tune_wav(tmp_path_factory):
    path = tmp_path_factory.mktemp("sounds") / "tune.wav"
    scorify.write_audio(sound(played(TUNE)), path)
    return path


@pytest.fixture(scope="session")
def duet_wav(tmp_path_factory):
    path = tmp_path_factory.mktemp("sounds") / "duet.wav"
    scorify.write_audio(scorify.mix(sound(played(BASS), rate=22050), sound(played(TUNE))), path)
    return path
