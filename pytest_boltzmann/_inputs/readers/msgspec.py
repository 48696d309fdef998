"""msgspec's Structs. Its `Meta` is read with the other constraints, in `hints/metadata.py`."""

import sys
from typing import Any

from ..._model.specification.schema import UNKNOWN
from ..hints.terms import Term, Terms
from .records import Field, Owner, Reader, Recipe, called, default_from


def is_struct(cls: type) -> bool:
    return hasattr(cls, "__struct_defaults__")


def read_struct(owner: Owner) -> Recipe:
    cls, no_default = owner.cls, sys.modules["msgspec"].NODEFAULT
    defaults = dict(zip(reversed(cls.__struct_fields__), reversed(cls.__struct_defaults__)))
    fields = []
    for name in cls.__struct_fields__:
        default = defaults.get(name, no_default)
        has_default = default is not no_default
        default = default_from(default.factory) if type(default).__name__ == "Factory" else default
        term = owner.annotated(name)
        fields.append(
            Field(name, term, has_default, name, "keyword", default if has_default else UNKNOWN, is_asked_for=True)
        )
    return called(cls, fields, converts=hasattr(cls, "__post_init__"))


def _is_unset_type(cls: Any) -> bool:
    return (cls.__module__, cls.__name__) == ("msgspec", "UnsetType")


def stand_in(term: Term, terms: Terms) -> Term | None:
    return terms.value(sys.modules["msgspec"].UNSET) if _is_unset_type(term.head) else None


READER = Reader(is_struct, read_struct, stand_in, is_on_request=lambda cls: is_struct(cls) or _is_unset_type(cls))
