"""Compares arrays, series and frames of any library, without importing one.

`equality.py` calls this when either of two values is an array. An array's own `==` will not do: it broadcasts, so that
an array of one element would agree with arrays of any length, and it holds NaN to differ from NaN. Most arrays are
therefore turned into lists, which the caller goes on to compare.
"""

import sys
from collections.abc import Iterable
from typing import Any

PartPairs = Iterable[tuple[Any, Any]]
"""An answer that a comparison puts off: the two values agree if the two parts in each of these pairs do."""


def compare_arrays(left: Any, right: Any) -> bool | PartPairs | None:
    """Compares two values, of which at least one is an array.

    It gives the verdict, or the pairs of parts that the verdict depends on, or None where only their own `==` can tell.
    """
    if not is_an_array(right):
        return [(list(left), list(right))] if _may_stand_for(right, left) else False
    if not is_an_array(left):
        return [(list(left), list(right))] if _may_stand_for(left, right) else False
    if tuple(left.shape) != tuple(right.shape):
        return False
    if _is_of_pandas(left) or _is_of_pandas(right):
        return _parts_of_frames(left, right)
    if _names_of_fields(left) != _names_of_fields(right):
        return False
    numpy = sys.modules.get("numpy")
    if numpy and type(left) is type(right) is numpy.ndarray and not _holds_objects(left, right):
        # Only NaN and NaT differ from themselves.
        are_both_nan = (left != left) & (right != right)
        return bool(((left == right) | are_both_nan).all())
    if hasattr(left, "equals") and type(left) is type(right):
        return bool(left.equals(right))
    # A sparse array has `toarray`, and most others have `tolist`.
    for conversion in ("toarray", "tolist"):
        if hasattr(left, conversion) and hasattr(right, conversion):
            return [(getattr(left, conversion)(), getattr(right, conversion)())]
    return None


def _may_stand_for(value: object, array: object) -> bool:
    """Says whether a value that is no array may be compared with this array, item by item."""
    return isinstance(value, list | tuple) and hasattr(array, "tolist")


def is_an_array(value: Any) -> bool:
    """Says whether it is an array, a series or a frame. A scalar of numpy, whose shape is (), is none."""
    if not any(hasattr(type(value), method) for method in ("__array__", "toarray", "__dlpack__")):
        return False
    shape = getattr(value, "shape", None)
    return isinstance(shape, tuple) and len(shape) > 0


def _names_of_fields(array: Any) -> object:
    """Gives the names of the fields of a structured array, or None for any other."""
    return getattr(getattr(array, "dtype", None), "names", None)


def _holds_objects(*arrays: Any) -> bool:
    """Says whether any of these numpy arrays has elements with parts: Python objects (O) or structures (V)."""
    return any(array.dtype.kind in "OV" for array in arrays)


def _is_of_pandas(value: object) -> bool:
    return any(cls.__module__.partition(".")[0] == "pandas" for cls in type(value).__mro__)


def _parts_of_frames(left: Any, right: Any) -> PartPairs:
    """Pairs the cells of two objects of pandas, and the labels of each of their axes.

    Only a frame or a series has axes. An array or an index is compared with it by its elements alone.
    """
    parts = [(_cells(left), _cells(right))]
    for left_axis, right_axis in zip(getattr(left, "axes", ()), getattr(right, "axes", ())):
        parts.append((left_axis.tolist(), right_axis.tolist()))
    return parts


def _cells(array: Any) -> object:
    """Gives the elements as a list, which is nested if there are several dimensions."""
    if _is_of_pandas(array):
        array = array.to_numpy(dtype=object)
    return array.tolist()
