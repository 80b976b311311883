"""Flags that several commands share.

Values stay text: core/settings.py checks them, in one place.
"""

from pathlib import Path
from typing import Annotated, Any

import typer

Text = str | None
Switch = bool | None


def option(metavar: str, text: str, *names: str, group: str | None = None) -> Any:
    return typer.Option(
        *names, metavar=metavar, help=text, show_default=False, rich_help_panel=group
    )


def argument(metavar: str, text: str) -> Any:
    return typer.Argument(metavar=metavar, help=text, show_default=False)


def switch(name: str, text: str, group: str | None = None) -> Any:
    return typer.Option(name, help=text, show_default=False, rich_help_panel=group)


Recording = Annotated[Path, argument("RECORDING", "Any audio or video file; - is standard input.")]
Config = Annotated[Path | None, option("FILE", "Settings in YAML. A flag beats the file.")]
Start = Annotated[Text, option("TIME", "Begin here, as 90 or 1:30.")]
End = Annotated[Text, option("TIME", "Stop here.")]
Sources = Annotated[Text, option("1|2", "How many players two channels hold.")]
Json = Annotated[bool, switch("--json", "Print JSON.")]
