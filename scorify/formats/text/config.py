"""Settings in YAML."""

from pathlib import Path

import yaml

from scorify.core.errors import ScorifyError
from scorify.core.settings import Settings, setting_name, updated
from scorify.formats.text.decoding import read_text
from scorify.formats.text.lyrics import lyrics_file, with_lyrics_read

VERSION = 1
UNSET = ("", "~", "null")


def read_config(path: Path, earlier: Settings | None = None) -> Settings:
    """What the file does not set stays as in `earlier`, or has its default."""
    return updated(earlier or Settings(), with_lyrics_read(config_values(path)))


def config_values(path: Path) -> dict[str, object]:
    """What the file sets, as it is typed. It has been checked."""
    try:
        # Composing builds no objects, and leaves `1:30`, `no` and `007` as the text that they are.
        root = yaml.compose(read_text(path), yaml.SafeLoader)
    except yaml.YAMLError as error:
        mark = getattr(error, "problem_mark", None)
        where = f" at line {mark.line + 1}" if mark else ""
        raise ScorifyError(
            f"{path} is not valid YAML{where}; write `name: value` lines, without tabs."
        ) from None
    try:
        values = {} if root is None else _mapping(root, nested=False)
        if (version := values.pop("version", None)) not in (None, str(VERSION)):
            raise ScorifyError(
                f"Its version is {version}, and this Scorify reads {VERSION}; upgrade Scorify."
            )
        if model := values.get("model"):
            values["model"] = path.parent / Path(str(model)).expanduser()
        if words := lyrics_file(values.get("lyrics"), path.parent):
            values["lyrics"] = words
        updated(Settings(), values)
        return values
    except ScorifyError as error:
        raise ScorifyError(f"In {path}: {error}") from None


def _mapping(node: yaml.Node, *, nested: bool) -> dict[str, object]:
    if not isinstance(node, yaml.MappingNode):
        raise ScorifyError("Expected `name: value` lines.")
    values: dict[str, object] = {}
    for key, value in node.value:
        name = setting_name(_scalar(key))
        if name in values:
            raise ScorifyError(f"The setting {name} is given twice; keep one.")
        if isinstance(value, yaml.MappingNode) and not nested:
            values[name] = _mapping(value, nested=True)
        else:
            values[name] = (
                list(map(_scalar, value.value))
                if isinstance(value, yaml.SequenceNode)
                else _scalar(value)
            )
    return values


def _scalar(node: yaml.Node) -> str | None:
    if not isinstance(node, yaml.ScalarNode) or "python" in node.tag:
        raise ScorifyError(f"Line {node.start_mark.line + 1} must hold a plain value.")
    return None if node.style is None and node.value.lower() in UNSET else str(node.value)
