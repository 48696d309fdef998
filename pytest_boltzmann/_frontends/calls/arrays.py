"""Compares arrays, series and frames of any library, without importing one."""

import sys
from typing import Any

Pairs = list[tuple[Any, Any]]


def compare_arrays(left: Any, right: Any) -> bool | Pairs | None:
    """Gives the verdict, or the pairs of parts that it depends on, or None where only their own `==` can tell.

    `==` alone would broadcast, so that an array of one element agreed with arrays of any length.
    """
    if not (is_an_array(left) and is_an_array(right)):
        array, other = (left, right) if is_an_array(left) else (right, left)
        if not isinstance(other, list | tuple) or not hasattr(array, "tolist"):
            return False
        return [(list(left), list(right))]
    if tuple(left.shape) != tuple(right.shape):
        return False
    if _is_of_pandas(left) or _is_of_pandas(right):
        return _parts_of_frames(left, right)
    if _names_of_fields(left) != _names_of_fields(right):
        return False
    numpy = sys.modules.get("numpy")
    if numpy and type(left) is type(right) is numpy.ndarray and not _holds_objects(left, right):
        return bool(((left == right) | ((left != left) & (right != right))).all())
    if hasattr(left, "equals") and type(left) is type(right):
        return bool(left.equals(right))
    for conversion in ("toarray", "tolist"):
        if hasattr(left, conversion) and hasattr(right, conversion):
            return [(getattr(left, conversion)(), getattr(right, conversion)())]
    return None


def is_an_array(value: Any) -> bool:
    """A scalar of numpy has the shape (), and counts as a number."""
    if not any(hasattr(type(value), method) for method in ("__array__", "toarray", "__dlpack__")):
        return False
    shape = getattr(value, "shape", None)
    return isinstance(shape, tuple) and len(shape) > 0


def _names_of_fields(array: Any) -> object:
    return getattr(getattr(array, "dtype", None), "names", None)


def _holds_objects(*arrays: Any) -> bool:
    """Says whether their elements have parts of their own."""
    return any(array.dtype.kind in "OV" for array in arrays)


def _is_of_pandas(value: object) -> bool:
    return any(cls.__module__.partition(".")[0] == "pandas" for cls in type(value).__mro__)


def _parts_of_frames(left: Any, right: Any) -> Pairs:
    """Only a frame or a series has axes. An array or an index is compared with it by its elements alone."""
    parts: Pairs = [(_cells(left), _cells(right))]
    for left_axis, right_axis in zip(getattr(left, "axes", ()), getattr(right, "axes", ())):
        parts.append((left_axis.tolist(), right_axis.tolist()))
    return parts


def _cells(array: Any) -> object:
    if _is_of_pandas(array):
        array = array.to_numpy(dtype=object)
    return array.tolist()
