"""Strict JSON for results."""

from __future__ import annotations

import json
import math
import os
from collections.abc import Mapping
from typing import Any

import numpy as np

from wardrop._version import __version__
from wardrop.io._atomic import replacing
from wardrop.io._paths import PathLike

FORMAT_VERSION = 1


def plain(value: Any) -> Any:
    """`value` in JSON's own types. JSON has no infinity, so that becomes null."""
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    if value is None or isinstance(value, int | str):
        return value
    if isinstance(value, Mapping):
        return {str(key): plain(entry) for key, entry in value.items()}
    if isinstance(value, list | tuple):
        return [plain(entry) for entry in value]
    return os.fspath(value) if isinstance(value, os.PathLike) else str(value)


def write_json(path: PathLike, content: Mapping[str, Any], options: Mapping[str, Any]) -> None:
    with replacing(path) as scratch:
        scratch.write_text(json_document(content, options) + "\n", encoding="utf-8")


def json_document(content: Mapping[str, Any], options: Mapping[str, Any]) -> str:
    header = {"format_version": FORMAT_VERSION, "wardrop_version": __version__, "options": options}
    return json.dumps(plain(header | dict(content)), allow_nan=False)
