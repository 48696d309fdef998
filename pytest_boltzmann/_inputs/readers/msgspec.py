"""Reads msgspec's Structs and its `UnsetType`, without importing it. A Struct is made by calling it with keywords.

msgspec's `Meta` is read with the other constraints, in `hints/metadata.py`.
"""

import sys
from typing import Any

from ..._model.specification.schema import UNKNOWN
from ..hints.terms import Term, Terms
from .records import Field, Owner, Reader, Recipe, called, default_from


def is_struct(cls: type) -> bool:
    return hasattr(cls, "__struct_defaults__")


def read_struct(owner: Owner) -> Recipe:
    cls = owner.cls
    defaults = _defaults(cls)
    fields = [
        Field(
            name,
            owner.annotated(name),
            has_default=name in defaults,
            keyword=name,
            passing="keyword",
            default=defaults.get(name, UNKNOWN),
            is_asked_for=True,
        )
        for name in cls.__struct_fields__
    ]
    return called(cls, fields, converts=hasattr(cls, "__post_init__"))


def _defaults(cls: Any) -> dict[str, object]:
    """Gives the default of each field that has one."""
    defaults = {}
    # `__struct_defaults__` lines up with the last fields. It has NODEFAULT for a required one among them.
    for name, default in zip(reversed(cls.__struct_fields__), reversed(cls.__struct_defaults__)):
        if type(default).__name__ == "Factory":
            defaults[name] = default_from(default.factory)
        elif default is not sys.modules["msgspec"].NODEFAULT:
            defaults[name] = default
    return defaults


def _is_unset_type(cls: Any) -> bool:
    return (cls.__module__, cls.__name__) == ("msgspec", "UnsetType")


def stand_in(term: Term, terms: Terms) -> Term | None:
    """Gives the constant `UNSET` for `UnsetType`, of which it is the only value."""
    if _is_unset_type(term.head):
        return terms.value(sys.modules["msgspec"].UNSET)
    return None


def _is_on_request(cls: type) -> bool:
    return is_struct(cls) or _is_unset_type(cls)


READER = Reader(is_record=is_struct, read=read_struct, stand_in=stand_in, is_on_request=_is_on_request)
