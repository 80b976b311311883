"""Help pages with their options in groups, and help for a forgotten command."""

import os
from collections import defaultdict
from typing import Any

from typer.core import TyperCommand, TyperGroup


class Commands(TyperGroup):
    """Many programs take a file as their first word, so users try that here too."""

    def get_command(self, ctx: Any, cmd_name: str) -> Any:
        command = super().get_command(ctx, cmd_name)
        # Path.is_file raises an error on a very long name.
        if command is None and os.path.isfile(cmd_name):  # noqa: PTH113
            ctx.fail(f"{cmd_name} is a file, not a command; put the command transcribe before it.")
        return command


class GroupedCommand(TyperCommand):
    """Typer groups options only in its boxed style, which is slow to start and hard to copy."""

    def format_options(self, ctx: Any, formatter: Any) -> None:
        groups: dict[str, list[tuple[str, str]]] = defaultdict(list)
        for parameter in self.get_params(ctx):
            if parameter.param_type_name == "argument":
                # An older Typer on a newer Click loses an argument's help.
                words = getattr(parameter, "help", None) or ""
                groups["Arguments"].append((parameter.metavar or "", words))
            elif record := parameter.get_help_record(ctx):
                groups[getattr(parameter, "rich_help_panel", None) or "Options"].append(record)
        for heading, records in groups.items():
            with formatter.section(heading):
                formatter.write_dl(records)
