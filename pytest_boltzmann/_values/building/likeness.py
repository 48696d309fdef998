"""Tells whether two builds of one derivation came out alike.

`==` will not do: many classes lack it, some leave fields out of it, and that of an array gives no bool. So the two
objects are walked side by side, along the references that the garbage collector knows. What they share is not entered.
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

_SCALARS = (int, float, complex, str, bytes, Decimal, datetime.date, datetime.time, datetime.timedelta)
_IMMUTABLE = frozenset({*_SCALARS, bool, type(None), range, Fraction, datetime.datetime, uuid.UUID})
# A mock shows its id where other objects show their address.
_ADDRESS_OR_ID = re.compile(rf"{ADDRESS.pattern}| id='\d+'")


def is_immutable(value: Any) -> bool:
    """Whether nothing can change it. It looks into one level of tuples, and says no if in doubt."""
    if type(value) is tuple or type(value) is frozenset:
        return _IMMUTABLE.issuperset(map(type, value))
    return type(value) in _IMMUTABLE or isinstance(value, Enum)


def without_addresses(text: str) -> str:
    """Takes out of a `repr` what differs between any two objects."""
    return _ADDRESS_OR_ID.sub("", text)


def are_alike(first: object, second: object) -> bool:
    pending = [(first, second)]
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
        has_contents = not left_parts or issubclass(type(left), _SCALARS)
        if has_contents and not _have_equal_contents(left, right):
            return False
        if left_parts:
            entered.add((id(left), id(right)))
            pending += zip(left_parts, right_parts)
    return True


def _parts_of(value: Any) -> list[object]:
    parts = [part for part in gc.get_referents(value) if part is not type(value)]
    if issubclass(type(value), dict):
        # The collector passes over keys that are strings.
        parts += dict.keys(value)
    return parts


def _have_equal_contents(left: Any, right: Any) -> bool:
    """Compares what two objects of one type hold apart from references."""
    try:
        if isinstance(left, _SCALARS) and left == right:
            return True
        # The `repr` of a large array leaves most of it out. The bytes of an array of objects are only addresses.
        if hasattr(left, "tobytes") and not getattr(getattr(left, "dtype", None), "hasobject", False):
            return bool(left.tobytes() == right.tobytes() and repr(left) == repr(right))
        if isinstance(left, str | bytes):
            return False
        return without_addresses(repr(left)) == without_addresses(repr(right))
    except Exception:
        return False
