"""The manual's examples run, its links lead somewhere, and imports point one way."""

import re
import shlex
import shutil
from pathlib import Path

import pytest
from helpers import ROOT, SAMPLES

import scorify
from scorify.core.settings import SETTING_NAMES

# Each imports only those before it.
LAYERS = (
    *("core", "mixing", "separation", "pitch", "notes", "rhythm", "notation"),
    *("project", "formats", "methods", "arrangement", "pipeline", "projects"),
    *("evaluation", "display", "web", "outputs"),
    *("server", "live", "api", "batch", "cli"),
)
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def examples(page, language):
    return re.findall(rf"```{language}\n(.*?)```", page.read_text("utf-8"), re.DOTALL)


@pytest.mark.parametrize("name", ["README.md", "docs/guide.md", "docs/python.md"])
def test_the_examples_run(cli, name):
    shutil.copytree(SAMPLES, "samples")
    lines = [line for block in examples(ROOT / name, "sh") for line in block.splitlines()]
    commands = [
        shlex.split(line, comments=True)[1:] for line in lines if line.startswith("scorify")
    ]
    for words in commands:
        ran = cli(*words)
        assert (ran.status, ran.err) == (0, ""), words
    for code in examples(ROOT / name, "python"):
        exec(code, {})
    assert len(list(Path().rglob("*.*"))) > len(list(SAMPLES.iterdir()))


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links(page):
    for target, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        path = page.parent / (target or page.name)
        assert path.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", path.read_text("utf-8"), re.MULTILINE)
            assert anchor in [heading.lower().replace(" ", "-") for heading in headings]


def test_every_setting_and_public_name_is_documented():
    for page, names in (("settings.md", SETTING_NAMES), ("python.md", scorify.__all__)):
        text = (ROOT / "docs" / page).read_text("utf-8")
        assert [name for name in names if f"`{name}" not in text] == []
    assert all(getattr(scorify, name) for name in scorify.__all__)


def test_imports_point_one_way():
    for path in (ROOT / "scorify").rglob("*.py"):
        if not (own := path.relative_to(ROOT / "scorify").parts[0].removesuffix(".py")).startswith(
            "_"
        ):
            for used in re.findall(r"from scorify(?:\.| import )(\w+)", path.read_text("utf-8")):
                assert LAYERS.index(used) <= LAYERS.index(own), (path, used)
