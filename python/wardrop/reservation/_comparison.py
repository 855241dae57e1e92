"""A design against systems with less flexibility."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Any

from numpy.typing import ArrayLike

from wardrop._control import ProgressCallback
from wardrop.reservation._design import Design
from wardrop.reservation._fields import as_kind
from wardrop.reservation._simulation import capacity, simulate

if TYPE_CHECKING:
    import pandas as pd


def compare(
    design: Design, *, seed: int = 0, threads: int | None = None, progress: ProgressCallback | None = None
) -> pd.DataFrame:
    """One row a system: its failure rate at the design's occupancy, and its `capacity` at the target.

    The systems are the design, each of its flexibilities alone, moving to any lot without waiting, and
    neither moving nor waiting.
    """
    import pandas as pd

    region, time = as_kind("design", design, Design).region_flexibility, design.time_flexibility
    systems: dict[str, tuple[ArrayLike, ArrayLike]] = {
        "flexible": (region, time),
        "region_only": (region, 0),
        "time_only": (0, time),
        "any_lot": (math.inf, 0),
        "rigid": (0, 0),
    }
    options: dict[str, Any] = {
        "customers": design.customers,
        "seed": seed,
        "threads": threads,
        "progress": progress,
    }
    rows = []
    for flexibility in systems.values():
        run = simulate(design.lots, design.occupancy, *flexibility, **options)
        allowed = capacity(design.lots, *flexibility, target=design.target_failure_rate, **options)
        rows.append((run.failure_rate, *run.interval, allowed.occupancy))
    columns = ["failure_rate", "failure_rate_low", "failure_rate_high", "capacity"]
    return pd.DataFrame(rows, pd.Index(list(systems), name="system"), columns)
