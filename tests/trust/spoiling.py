"""What to pass in place of a valid argument."""

from collections.abc import Mapping

import numpy as np

_NUMBERS = {
    "NaN": np.nan,
    "infinity": np.inf,
    "minus infinity": -np.inf,
    "1e308": 1e308,
    "1e150": 1e150,
    "5e-324": 5e-324,
    "1e-150": 1e-150,
    "zero": 0,
    "minus one": -1,
    "2**62": 2**62,
}


def spoiled(value):
    """Yields a description and a value, for each way to get `value` wrong."""
    yield from _NUMBERS.items()
    yield "10**400", 10**400
    yield "None", None
    yield "text", "nonsense"
    yield "empty text", ""
    yield "bytes", b"\xff"
    yield "an object", object()
    yield "a complex number", 1j
    yield "an empty list", []
    yield "an empty dict", {}
    yield "a dict", {"nonsense": None}
    yield "a ragged list", [[1, 2], [3]]
    yield "a list of objects", [object(), None]
    yield "a matrix", np.ones((2, 3))
    yield from _spoiled_inside(value)


def _spoiled_inside(value):
    if (array := as_array(value)) is not None:
        yield from _spoiled_array(array)
    elif isinstance(value, Mapping) and value:
        key = next(iter(value))
        yield "an unknown key", {**value, 987654321: value[key]}
        for how, entry in spoiled(value[key]):
            yield f"[{key!r}]: {how}", {**value, key: entry}
    elif isinstance(value, list | tuple) and value:
        yield "the first entry twice", [value[0], *value]
        for how, entry in spoiled(value[0]):
            yield f"[0]: {how}", [entry, *value[1:]]


def _spoiled_array(array):
    yield "no entries", array[:0]
    yield "one entry fewer", array[:-1]
    yield "one entry more", np.concatenate([array, array[:1]])
    yield "one more axis", array[..., None]
    yield "all the same", np.full_like(array, array.flat[0])
    yield "all text", np.full(array.shape, "nonsense")
    yield "last is None", _with_last(array.astype(object), None)
    yield "last is masked", np.ma.array(array, mask=_with_last(np.zeros(array.shape, dtype=bool), True))
    if array.dtype.kind == "U":
        yield "last is unknown", _with_last(array.astype(object), "nonsense")
        return
    yield "complex entries", array + 1j
    yield "last is out of range", _with_last(array.astype(np.result_type(array, np.int64)), 987654321)
    for how, number in _NUMBERS.items():
        wide = array.astype(np.result_type(array, np.int64, np.asarray(number)))
        yield f"last is {how}", _with_last(wide, number)
        yield f"all are {how}", np.full_like(wide, number)


def _with_last(array, value):
    changed = array.copy()
    changed.flat[-1] = value
    return changed


def as_array(value):
    """`value` as an array of numbers or text, or None if it is no such thing."""
    if not isinstance(value, np.ndarray | list | tuple):
        return None
    try:
        array = np.array(value)
    except ValueError:
        return None
    return array if array.size and array.ndim and array.dtype.kind in "biufU" else None


def disguised(value):
    """Yields a description and an equal array, for each unusual layout in memory."""
    if (array := as_array(value)) is None:
        return
    yield "writeable", array.copy()
    yield "strided", np.repeat(array, 2, axis=-1)[..., ::2]
    yield "strided backwards", array[::-1].copy()[::-1]
    yield "in Fortran order", np.array(array, order="F")
    yield "byte-swapped", array.astype(array.dtype.newbyteorder())
    array.flags.writeable = False
    yield "read-only", array
