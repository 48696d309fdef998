"""Dataclasses."""

import dataclasses
from typing import Any

from .records import Field, Owner, Reader, Recipe, called, default_from


def _init_fields(cls: Any) -> list[Any]:
    """InitVars included, which `dataclasses.fields` leaves out; in the order of the parameters."""
    fields = [
        each for each in cls.__dataclass_fields__.values() if each.init and "CLASSVAR" not in each._field_type.name
    ]
    return sorted(fields, key=lambda each: each.kw_only is True)


def is_dataclass(cls: Any) -> bool:
    """Unless it has an `__init__` of its own making."""
    code = getattr(cls.__init__, "__code__", None)
    if not dataclasses.is_dataclass(cls) or code is None:
        return False
    return list(code.co_varnames[1 : code.co_argcount + code.co_kwonlyargcount]) == [f.name for f in _init_fields(cls)]


def read_dataclass(owner: Owner) -> Recipe:
    fields = [
        Field(
            each.name,
            owner.annotated(each.name),
            each.default is not dataclasses.MISSING or each.default_factory is not dataclasses.MISSING,
            each.name,
            "keyword" if each.kw_only else "either",
            default_from(each.default_factory) if each.default is dataclasses.MISSING else each.default,
        )
        for each in _init_fields(owner.cls)
    ]
    return called(owner.cls, fields, converts=hasattr(owner.cls, "__post_init__"))


READER = Reader(is_dataclass, read_dataclass)
