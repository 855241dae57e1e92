"""Groups of commands that run one of them when none is named."""

from __future__ import annotations

from typing import Any

from typer.core import TyperGroup


def by_default(name: str) -> type[TyperGroup]:
    class Group(TyperGroup):
        def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
            named = args and (args[0] in self.commands or args[0] in ctx.help_option_names)
            return super().parse_args(ctx, args if named else [name, *args])

    return Group
