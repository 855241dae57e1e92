"""Turns what users pass into the numbers and arrays that the core takes. The core checks their values."""

from __future__ import annotations

import operator
from collections.abc import Collection
from typing import Any, TypeAlias, TypeVar

import numpy as np
from numpy.typing import NDArray

from wardrop._errors import InputError

Floats: TypeAlias = NDArray[np.float64]
Indices: TypeAlias = NDArray[np.int32]
Mask: TypeAlias = NDArray[np.bool_]

_Array = TypeVar("_Array", bound=NDArray[Any])


def read_only(array: _Array) -> _Array:
    array.flags.writeable = False
    return array


def as_number(name: str, value: Any) -> float:
    if not isinstance(value, str | bytes | complex | np.complexfloating) and np.ndim(value) == 0:
        try:
            return float(value)
        except (TypeError, ValueError, OverflowError):
            pass
    raise InputError(f"{name} is {value!r}; it must be a number")


def as_integer(name: str, value: Any, lowest: int = 0, highest: int = 2**31 - 1) -> int:
    try:
        whole = int(value) if isinstance(value, float) and value.is_integer() else operator.index(value)
    except TypeError:
        raise InputError(f"{name} is {value!r}; it must be a whole number") from None
    if not lowest <= whole <= highest:
        raise InputError(f"{name} is {whole}; it must be from {lowest} to {highest:,}")
    return whole


def as_choice(name: str, value: Any, choices: Collection[str]) -> str:
    if not isinstance(value, str) or value not in choices:
        raise InputError(f"{name} is {value!r}; it must be one of {', '.join(map(repr, choices))}")
    return value


def as_array(name: str, values: Any) -> Floats:
    """A read-only copy of numbers in any shape."""
    try:
        if np.iscomplexobj(values):
            raise TypeError("complex values")
        if np.ma.isMaskedArray(values):
            values = np.ma.filled(values.astype(np.float64), np.nan)
        return read_only(np.array(values, dtype=np.float64, order="C"))
    except (TypeError, ValueError, OverflowError) as error:
        raise InputError(f"{name} must be real numbers ({error})") from None


def as_floats(item: str, name: str, values: Any, count: int | None = None) -> Floats:
    """A read-only copy with one number for each `item`. Given their count, one number serves for all."""
    return one_each(item, name, as_array(name, values), count)


def as_mask(item: str, name: str, values: Any, count: int | None) -> Mask:
    """A read-only copy with one truth value for each `item`; one value serves for all."""
    numbers = as_floats(item, name, values, count)
    wrong = np.flatnonzero((numbers != 0) & (numbers != 1))
    if wrong.size:
        index = int(wrong[0])
        raise InputError(f"{name} is {numbers[index]:g}; it must be true or false", item=item, index=index)
    return read_only(numbers.astype(np.bool_))


def one_each(item: str, name: str, array: NDArray[Any], count: int | None) -> NDArray[Any]:
    if array.ndim == 0:
        return read_only(np.full(1 if count is None else count, array))
    if array.ndim != 1:
        raise InputError(f"{name} has shape {array.shape}; it must have one value for each {item}")
    if count is not None and len(array) != count:
        raise InputError(f"{name} has {len(array)} values; it must have {count}, one for each {item}")
    return array
