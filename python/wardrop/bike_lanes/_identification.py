"""Standard errors, and which parameters the data leave open."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np

from wardrop._arrays import Floats, Mask
from wardrop._errors import DataWarning, warn

#: Directions with less information than this, relative to the best, have none but rounding.
_RANK_TOLERANCE = 1e-13


def standard_errors(information: Floats) -> Floats:
    """From an information matrix of well-scaled parameters; infinite for those in its null space."""
    size, direction = np.linalg.eigh(information)
    known = size > _RANK_TOLERANCE * max(size.max(), 1)
    errors = np.sqrt((direction[:, known] ** 2 / size[known]).sum(axis=1))
    return np.where((direction[:, ~known] ** 2).sum(axis=1) > 1e-8, np.inf, errors)


def warn_of_unidentified(names: Iterable[str], left_open: Mask, data: str, cause: str) -> tuple[str, ...]:
    unidentified = tuple(name for name, is_open in zip(names, left_open, strict=True) if is_open)
    if unidentified:
        warn(f"the {data} do not identify {', '.join(unidentified)}: {cause}", DataWarning)
    return unidentified
