"""Takes a record apart into what its `==` compares, so that `equality.py` can compare the parts by its own rule.

A record here is an object whose `==` was written by a library and just compares fields: a dataclass, a class of attrs,
pydantic or msgspec, or a SimpleNamespace. Two of them that each hold a NaN should agree, though their `==` may deny it.
An exception without an `==` is taken apart too. An `==` that a person wrote may mean anything, so it is respected.
"""

import dataclasses
import types
from typing import Any


def is_a_record(value: object) -> bool:
    """Says whether its `==` was written by a library, and compares its fields."""
    return compared_fields(value) is not None


def compared_fields(value: Any) -> list[object] | None:
    """Gives what a record's `==` compares. Gives None for any other object, and if a person wrote that `==`."""
    cls: Any = type(value)
    if cls.__eq__ is object.__eq__:
        if not isinstance(value, BaseException):
            return None
        return [value.args, vars(value), getattr(value, "filename", None)]
    if cls.__eq__ is types.SimpleNamespace.__eq__:
        return [vars(value)]
    # A subclass may have more fields than the class that `==` was written for.
    defining_class = next(base for base in cls.__mro__ if "__eq__" in vars(base))
    package = defining_class.__module__.partition(".")[0]
    if package == "pydantic" and hasattr(cls, "__pydantic_extra__"):
        declared = [vars(value).get(name) for name in cls.model_fields]
        return [*declared, value.__pydantic_extra__, value.__pydantic_private__]
    if package == "msgspec" and getattr(getattr(cls, "__struct_config__", None), "eq", False):
        return [getattr(value, name) for name in cls.__struct_fields__]
    # attrs and dataclasses compile their `__eq__` from text, so its file has a name such as "<string>".
    code = getattr(cls.__eq__, "__code__", None)
    if code is None or not code.co_filename.startswith("<"):
        return None
    if code.co_filename.startswith("<attrs"):
        return [_compared_part(value, field) for field in defining_class.__attrs_attrs__ if field.eq]
    if dataclasses.is_dataclass(defining_class) and code.co_qualname.startswith("__create_fn__"):
        return [getattr(value, field.name) for field in dataclasses.fields(defining_class) if field.compare]
    return None


def _compared_part(value: object, field: Any) -> object:
    """Gives what attrs compares for one field: its value, passed through the field's `eq` function if it has one."""
    part = getattr(value, field.name)
    return field.eq_key(part) if field.eq_key else part
