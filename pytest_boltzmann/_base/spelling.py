"""Python for the values whose repr would not give them back: members of enums, and subclasses of plain types.

This is for reports only. `title_of` gives the names that saved failures hold.
"""

import ast
import keyword
import math
import unicodedata
from enum import Enum
from typing import Any

from .constraints import unlimited_repr

# Each of these gives the plain value, whatever the subclass has overridden.
_TO_PLAIN: dict[type, Any] = {str: str.__str__, bytes: bytes.__bytes__, int: int.__int__, float: float.__float__}
# Python refuses to read a decimal int of more than 4,300 digits, which is a little more than this.
_MOST_BITS_IN_DECIMAL = 14_000


def special_spelling(value: object) -> str | None:
    """Gives Python for a value, such as `Colour.RED` or `float('inf')`. It gives None if the value's repr will do."""
    if isinstance(value, Enum):
        return _member(value)
    if type(value) is float and not math.isfinite(value):
        return f"float('{value}')"
    if type(value) is complex and not _is_read_back(value):
        parts = [special_spelling(part) or repr(part) for part in (value.real, value.imag)]
        return f"complex({', '.join(parts)})"
    base = plain_base_of(value)
    if base is None or _repr_names_its_class(value, base):
        return None
    return call_of(type(value), _TO_PLAIN[base](value))


def plain_base_of(value: object) -> type | None:
    """Gives `str`, `bytes`, `int` or `float`, if the value is of a subclass of it."""
    cls = type(value)
    if cls is bool or cls in _TO_PLAIN:
        return None
    for base in _TO_PLAIN:
        if issubclass(cls, base):
            return base
    return None


def call_of(cls: type, argument: object) -> str:
    """Writes a call of a class with one plain argument, such as `UserId(7)`."""
    if type(argument) is int and argument.bit_length() > _MOST_BITS_IN_DECIMAL:
        return f"{_path_of(cls)}({hex(argument)})"
    return f"{_path_of(cls)}({special_spelling(argument) or unlimited_repr(argument)})"


def _is_read_back(number: complex) -> bool:
    """Whether evaluating the repr gives the same number.

    That repr is a sum, which may lose or gain the sign of a zero. It may also hold a bare `nan` or `inf`.
    """
    try:
        return repr(complex(ast.literal_eval(repr(number)))) == repr(number)
    except ValueError:
        return False


def _repr_names_its_class(value: object, base: Any) -> bool:
    """Whether a subclass of the plain type `base` has a repr of its own that reads like a call."""
    cls = type(value)
    if cls.__repr__ is base.__repr__:
        return False
    if isinstance(value, float) and not math.isfinite(value):
        # Its repr would have a bare `nan` or `inf`.
        return False
    try:
        called, bracket, _ = repr(value).partition("(")
    except Exception:
        return False
    return bool(bracket) and all(part.isidentifier() for part in called.split("."))


def _member(member: Enum) -> str:
    """Writes a member by its name where it can, and a combination of flags by its value."""
    cls = type(member)
    name = member.name
    if name not in cls.__members__:
        return f"{_path_of(cls)}({member.value!r})"
    # Python normalises the names in its source.
    is_writable = name.isidentifier() and not keyword.iskeyword(name) and unicodedata.is_normalized("NFKC", name)
    if is_writable and getattr(cls, name, None) is member:
        return f"{_path_of(cls)}.{name}"
    return f"{_path_of(cls)}[{name!r}]"


def _path_of(cls: type) -> str:
    """Gives the name of a class as the code beside its definition would write it."""
    return cls.__qualname__.rpartition("<locals>.")[2]
