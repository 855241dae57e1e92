"""Folders in the General Modeling Network Specification, and the dialects of the programs that use it."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path

from wardrop._errors import InputError
from wardrop.io._roads._links import Dialect
from wardrop.io._roads._network_options import NetworkOptions
from wardrop.io._tables import LENGTH, SPEED, Table, read_table
from wardrop.io._tables._header import key

_SUFFIXES = (".csv", ".txt", ".tsv", ".xlsx")
_CONFIG_FIELDS = {"long_length": (), "speed": (), "crs": ()}


def member(folder: Path, name: str) -> Path | None:
    """A folder's table of this name, in the singular or plural and in any case."""
    try:
        files = {path.name.casefold(): path for path in sorted(folder.iterdir())}
    except OSError as error:
        raise InputError(f"cannot read {folder}: {error.strerror}") from None
    names = (f"{stem}{suffix}" for suffix in _SUFFIXES for stem in (name, f"{name}s"))
    return next((files[name] for name in names if name in files), None)


def members(folder: Path) -> list[Path]:
    return [path for name in ("link", "node", "config", "demand") if (path := member(folder, name))]


def required_member(folder: Path, name: str) -> Path:
    path = member(folder, name)
    if path is None:
        raise InputError(f"the folder {folder} has no {name}.csv; name the file itself")
    return path


@dataclass(frozen=True)
class Config:
    length_unit: str | None = None
    speed_unit: str | None = None
    crs: str | None = None


def read_config(folder: Path, options: NetworkOptions) -> Config:
    path = member(folder, "config")
    if path is None:
        return Config()
    table = read_table(path, _CONFIG_FIELDS, encoding=options.encoding)
    units = []
    for quantity, field, given in (
        (LENGTH, "long_length", options.length_unit),
        (SPEED, "speed", options.speed_unit),
    ):
        text = table.text(field, "")[0]
        source = f"{table.place(0)}: {field}, unless {quantity.name}_unit is given,"
        units.append(given or (quantity.take(text, source) if text else None))
    return Config(units[0], units[1], table.text("crs", "")[0] or None)


def dialect_of(table: Table, config: Config) -> Dialect:
    """A table is GMNS if it has that standard's names for a link's ends."""
    headings = set(map(key, table.headings))
    if "tonodeid" not in headings:
        return Dialect(config.length_unit, config.speed_unit)
    # Path4GMNS and DTALite number their delay columns by period, and use miles. The others use metres.
    numbered = headings & {"vdffftt1", "vdfcap1", "vdfalpha1", "vdfbeta1"}
    length, speed = ("mi", "mph") if numbered else ("m", "km/h")
    return Dialect(config.length_unit or length, config.speed_unit or speed, capacity_per_lane=True)
