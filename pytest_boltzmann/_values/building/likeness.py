"""Tells whether two builds of one derivation came out alike, and whether an object can be changed at all.

`==` will not do for the first: many classes lack it, some leave fields out of it, and that of an array gives no bool.
So the two objects are walked side by side, along the references that the garbage collector knows. Where an object
refers to nothing, its contents are compared. What the two share, such as a module or a function, is not entered.
"""

import datetime
import gc
import re
import uuid
from decimal import Decimal
from enum import Enum
from fractions import Fraction
from typing import Any

from ..._base.keys import ADDRESS

# The types whose contents are no references, so that the garbage collector does not show them.
_SCALARS = (int, float, complex, str, bytes, Decimal, datetime.date, datetime.time, datetime.timedelta)
# These are matched exactly, since a subclass may add attributes that can be changed.
_IMMUTABLE_TYPES = frozenset({*_SCALARS, bool, type(None), range, Fraction, datetime.datetime, uuid.UUID})
# A mock shows its id where other objects show their address.
_ADDRESS_OR_ID = re.compile(rf"{ADDRESS.pattern}| id='\d+'")


def is_immutable(value: Any) -> bool:
    """Whether nothing can change the value. It looks one level into a tuple or a frozenset, and says no if in doubt."""
    if type(value) is tuple or type(value) is frozenset:
        item_types = map(type, value)
        return _IMMUTABLE_TYPES.issuperset(item_types)
    return type(value) in _IMMUTABLE_TYPES or isinstance(value, Enum)


def without_addresses(text: str) -> str:
    """Takes the addresses and ids out of a `repr`, since they differ between any two objects."""
    return _ADDRESS_OR_ID.sub("", text)


def are_alike(first: object, second: object) -> bool:
    """Whether two objects have the same types and the same contents throughout."""
    pending = [(first, second)]
    # The ids of the pairs whose parts have been taken up. Without this, a cycle would be followed for ever.
    entered: set[tuple[int, int]] = set()
    while pending:
        left, right = pending.pop()
        if left is right or (id(left), id(right)) in entered:
            continue
        if type(left) is not type(right):
            return False
        left_parts = _parts_of(left)
        right_parts = _parts_of(right)
        if len(left_parts) != len(right_parts):
            return False
        # An instance of a subclass of `int` or `str` may have both attributes and contents.
        has_contents = not left_parts or issubclass(type(left), _SCALARS)
        if has_contents and not _have_equal_contents(left, right):
            return False
        if left_parts:
            entered.add((id(left), id(right)))
            pending += zip(left_parts, right_parts)
    return True


def _parts_of(value: Any) -> list[object]:
    """Gives the objects that the value refers to, apart from its class."""
    parts = [part for part in gc.get_referents(value) if part is not type(value)]
    if issubclass(type(value), dict):
        # The collector passes over the keys of a dict if they are all strings.
        parts += dict.keys(value)
    return parts


def _have_equal_contents(left: Any, right: Any) -> bool:
    """Compares what two objects of one type hold apart from references. It says no if they cannot be compared."""
    try:
        if isinstance(left, _SCALARS) and left == right:
            return True
        if _has_telling_bytes(left):
            # The `repr` of a large array leaves most of it out, and the bytes do not show its shape.
            return bool(left.tobytes() == right.tobytes() and repr(left) == repr(right))
        if isinstance(left, str | bytes):
            # What looks like an address is a part of the text here.
            return False
        # This also finds two NaNs alike, which `==` does not.
        return without_addresses(repr(left)) == without_addresses(repr(right))
    except Exception:
        return False


def _has_telling_bytes(value: object) -> bool:
    """Whether it is an array whose bytes are its contents. The bytes of an array of objects are only addresses."""
    if not hasattr(value, "tobytes"):
        return False
    dtype = getattr(value, "dtype", None)
    return not getattr(dtype, "hasobject", False)
