"""The manual's examples run, its links lead somewhere, and imports point one way."""

import doctest
import re
import shlex
import shutil
import subprocess
import sys

import pytest
from helpers import ROOT, SAMPLES
from pypdf import PdfReader
from training.ablation.rules import RULES

import scorify
from scorify.core.settings import SETTING_NAMES

# Each imports only those before it.
LAYERS = (
    *("core", "mixing", "separation", "pitch", "notes", "singer", "lyrics", "band", "rhythm"),
    *("notation", "arrangement", "project", "formats"),
    *("methods", "lineup", "listening", "recordings", "deciding", "pipeline"),
    *("evaluation", "display", "web"),
    *("live", "api", "server", "batch", "cli"),
)
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def examples(page, language):
    return re.findall(rf"```{language}\n(.*?)```", page.read_text("utf-8"), re.DOTALL)


def run_examples(cli, name):
    shutil.copytree(SAMPLES, "samples")
    lines = [line for block in examples(ROOT / name, "sh") for line in block.splitlines()]
    # The server never ends by itself, and has tests of its own.
    for line in (line for line in lines if line.startswith("scorify") and " serve" not in line):
        ran = cli(*shlex.split(line, comments=True)[1:])
        assert (ran.status, bool(ran.err)) == (0, "# warns" in line), (line, ran.err)
    for code in examples(ROOT / name, "python"):
        exec(code, {})


def figure(name, path, tune):
    return scorify.evaluate(path, SAMPLES / f"{tune}.musicxml").mean[name]


def test_the_readme_s_examples(cli):
    run_examples(cli, "README.md")
    assert figure("exact", "score.musicxml", "twinkle") > 0.95
    assert figure("bars", "minuet.musicxml", "minuet") > 0.95
    assert "twinkle-flute" in PdfReader("score.pdf").pages[0].extract_text()


def test_the_guide_s_examples(cli):
    run_examples(cli, "docs/guide.md")
    truths = {"tune": "twinkle", "clarinet": "twinkle", "minuet": "minuet", "duet": "ode-to-joy"}
    for output, tune in (truths | {"scores/twinkle-flute": "twinkle"}).items():
        assert figure("exact", f"out/{output}.musicxml", tune) > 0.88, output
    assert figure("bars", "out/wrong.musicxml", "study") < 0.7
    assert figure("bars", "out/corrected.musicxml", "study") == 1
    printed = {
        name: PdfReader(f"out/{name}.pdf").pages[0].extract_text() for name in ("tab", "lead")
    }
    assert ("Capo 2" in printed["tab"], "Am" in printed["lead"]) == (True, True)
    assert "sus" not in printed["lead"]
    assert scorify.read_audio("out/check.wav").channels == 2


def test_the_python_page_s_example(cli):
    run_examples(cli, "docs/python.md")
    assert figure("exact", "out/ode.musicxml", "ode-to-joy") > 0.88


@pytest.mark.parametrize("name", [name for name in scorify.__all__ if name.islower()])
def test_each_public_function_s_example(name, cli):
    shutil.copytree(SAMPLES, "samples")
    names = {own: getattr(scorify, own) for own in scorify.__all__}
    (example,) = doctest.DocTestFinder().find(names[name], globs=names)
    failed, tried = doctest.DocTestRunner().run(example)
    assert (failed, tried > 0) == (0, True)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links(page):
    for target, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        path = page.parent / (target or page.name)
        assert path.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", path.read_text("utf-8"), re.MULTILINE)
            assert anchor in [
                re.sub(r"[^\w ]", "", own).lower().replace(" ", "-") for own in headings
            ]


def test_every_setting_and_public_name_is_documented():
    for page, names in (("settings.md", SETTING_NAMES), ("python.md", scorify.__all__)):
        text = (ROOT / "docs" / page).read_text("utf-8")
        assert [name for name in names if f"`{name}" not in text] == []
    assert all(getattr(scorify, name) for name in scorify.__all__)


def test_imports_point_one_way():
    for path in (ROOT / "scorify").rglob("*.py"):
        own = path.relative_to(ROOT / "scorify").parts[0].removesuffix(".py")
        if not own.startswith("_"):
            for used in re.findall(r"from scorify(?:\.| import )(\w+)", path.read_text("utf-8")):
                assert LAYERS.index(used) <= LAYERS.index(own), (path, used)


def test_each_rule_has_a_test_that_fails_without_it():
    command = [
        sys.executable,
        "-m",
        "pytest",
        "-q",
        "--without-rules",
    ]
    done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, check=False)
    # Without torch, the summary also counts the skipped tests of training.
    assert re.search(rf"\b{len(RULES)} xfailed", done.stdout.splitlines()[-1]), done.stdout
    assert done.returncode == 0
