"""Reads dataclasses. A value is made by calling the class, with a field for each parameter of its `__init__`."""

import dataclasses
from typing import Any

from .records import Field, Owner, Reader, Recipe, called, default_from


def _init_fields(cls: Any) -> list[Any]:
    """Gives the `dataclasses.Field` of each parameter that the generated `__init__` has, in their order.

    It does not use `dataclasses.fields`, which leaves out each `InitVar`.
    """
    declared_fields = []
    for declared in cls.__dataclass_fields__.values():
        is_class_variable = "CLASSVAR" in declared._field_type.name
        if declared.init and not is_class_variable:
            declared_fields.append(declared)
    positional = [declared for declared in declared_fields if declared.kw_only is not True]
    keyword_only = [declared for declared in declared_fields if declared.kw_only is True]
    return positional + keyword_only


def is_dataclass(cls: Any) -> bool:
    """Says whether the class is a dataclass whose `__init__` takes exactly its fields.

    One that has an `__init__` of its own with other parameters is read as a plain class.
    """
    code = getattr(cls.__init__, "__code__", None)
    if not dataclasses.is_dataclass(cls) or code is None:
        return False
    parameter_count = code.co_argcount + code.co_kwonlyargcount
    names_after_self = list(code.co_varnames[1:parameter_count])
    return names_after_self == [declared.name for declared in _init_fields(cls)]


def read_dataclass(owner: Owner) -> Recipe:
    fields = [_field(owner, declared) for declared in _init_fields(owner.cls)]
    return called(owner.cls, fields, converts=hasattr(owner.cls, "__post_init__"))


def _field(owner: Owner, declared: Any) -> Field:
    has_a_plain_default = declared.default is not dataclasses.MISSING
    has_a_factory = declared.default_factory is not dataclasses.MISSING
    return Field(
        declared.name,
        owner.annotated(declared.name),
        has_default=has_a_plain_default or has_a_factory,
        keyword=declared.name,
        passing="keyword" if declared.kw_only else "either",
        default=declared.default if has_a_plain_default else default_from(declared.default_factory),
    )


READER = Reader(is_record=is_dataclass, read=read_dataclass)
