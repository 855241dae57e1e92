"""Wording that the readers' messages share."""

from __future__ import annotations

import math

_LONGEST = 40


def option(name: str, value: str) -> str:
    """An option as Python takes it, then as the command does."""
    flag = f"--{name.replace('_', '-')}"
    return f'{name}="{value}" ({flag} {value})'


def column_option(field: str) -> str:
    return f'columns={{"{field}": "NAME"}} (--column {field}=NAME)'


def quoted(value: object) -> str:
    """A user's value, short and free of control characters."""
    text = str(value)
    return repr(text if len(text) <= _LONGEST else f"{text[:_LONGEST]}...")


def shown(name: str, value: float) -> str:
    return f"{name} missing or NaN" if math.isnan(value) else f"{name} {value:g}"
