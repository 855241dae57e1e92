"""Open Matrix files: HDF5 with matrices under /data and zones' ids under /lookup."""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from wardrop._arrays import Floats
from wardrop._errors import InputError, listing, locating
from wardrop._extras import import_extra
from wardrop._ids import Ids
from wardrop._version import __version__
from wardrop.io._atomic import replacing
from wardrop.io._hints import option, quoted
from wardrop.io._roads._drafts import DemandDraft
from wardrop.io._roads._matrices import from_row_blocks, matrix_zones
from wardrop.io._tables._text import decode_cell

_SIGNATURE = b"\x89HDF\r\n\x1a\n"
_BLOCK_CELLS = 1 << 22


def is_omx(path: Path) -> bool:
    """Any fault in opening the file is left for the reader that comes next to report."""
    try:
        if path.is_file():
            with path.open("rb") as file:
                return file.read(len(_SIGNATURE)) == _SIGNATURE
    except OSError:
        pass
    return False


def read_omx(path: Path, matrix: str | None, lookup: str | None, zones: Any) -> DemandDraft:
    h5py = import_extra("h5py", "omx")

    def datasets(group: Any) -> dict[str, Any]:
        members = group.items() if isinstance(group, h5py.Group) else ()
        return {str(name): member for name, member in members if isinstance(member, h5py.Dataset)}

    try:
        with h5py.File(path, "r") as file:
            matrices, lookups = datasets(file.get("data")), datasets(file.get("lookup"))
            name = _choose(path, "matrix", matrices, matrix)
            place, values = f"{path}, matrix {quoted(name)}", matrices[name]
            if values.dtype.kind not in "biuf":
                raise InputError(f"{place} holds {values.dtype}; it must hold numbers")
            ids = matrix_zones(place, values.shape or (), zones)
            if zones is None and (lookups or lookup is not None):
                ids = _lookup_ids(path, lookups, lookup, len(ids))
            step = max(_BLOCK_CELLS // max(len(ids), 1), values.chunks[0] if values.chunks else 1)
            blocks = (values[start : start + step].astype(np.float64) for start in range(0, len(ids), step))
            return from_row_blocks(blocks, ids, lambda _: place)
    except InputError:
        raise
    except (OSError, KeyError, RuntimeError, TypeError, ValueError) as error:
        raise InputError(f"cannot read {path}: {error}") from None


def write_omx(path: Path, zone_id: Ids, matrices: Mapping[str, Floats]) -> None:
    h5py = import_extra("h5py", "omx")
    if len(zone_id) == 0:
        raise InputError(f"cannot write {path}: there are no zones")
    with replacing(path) as scratch, h5py.File(scratch, "w") as file:
        file.attrs["OMX_VERSION"] = np.bytes_("0.2")
        file.attrs["OMX_CREATED_WITH"] = np.bytes_(f"wardrop {__version__}")
        file.attrs["SHAPE"] = np.array([len(zone_id)] * 2, dtype=np.int32)
        # Readers that are built on PyTables list only the matrices that are stored in chunks.
        chunks = (max(1, min(len(zone_id), _BLOCK_CELLS // 64 // len(zone_id))), len(zone_id))
        for name, values in matrices.items():
            file.create_dataset(
                f"data/{name}",
                data=values,
                chunks=chunks,
                compression="gzip",
                compression_opts=1,
                shuffle=True,
            )
        if zone_id.dtype != np.int64:
            zone_id = np.array([str(zone).encode() for zone in zone_id.tolist()])
        elif np.array_equal(zone_id, zone_id.astype(np.int32)):
            zone_id = zone_id.astype(np.int32)
        file.create_dataset("lookup/zone_id", data=zone_id)


def _lookup_ids(path: Path, lookups: dict[str, Any], wanted: str | None, count: int) -> Ids:
    name = _choose(path, "lookup", lookups, wanted)
    place = f"{path}, lookup {quoted(name)}"
    if lookups[name].shape != (count,):
        raise InputError(
            f"{place} has shape {lookups[name].shape}; it must have {count} ids, one for each row"
        )
    ids = lookups[name][()]
    if ids.dtype.kind in "SO":
        ids = [decode_cell(bytes(zone))[0].strip() for zone in ids]
    with locating("zone", lambda _: place):
        return matrix_zones(place, (count, count), ids)


def _choose(path: Path, kind: str, members: Mapping[str, Any], wanted: str | None) -> str:
    if not members:
        raise InputError(f"{path} has no {kind}")
    if wanted is None and len(members) == 1:
        return next(iter(members))
    by_name = {name.casefold(): name for name in members} | {name: name for name in members}
    name = None if wanted is None else by_name.get(str(wanted), by_name.get(str(wanted).casefold()))
    if name is None:
        problem = f"has more than one {kind}" if wanted is None else f"has no {kind} {quoted(wanted)}"
        raise InputError(
            f"{path} {problem}; choose among {listing([quoted(name) for name in members], most=30)}, as in "
            f"{option(kind, next(iter(members)))}"
        )
    return name
