"""The parts of a record that its generated `==` compares, so that `equality.py` can compare them by its own rule."""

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
    author = next(base for base in cls.__mro__ if "__eq__" in vars(base))
    package = author.__module__.partition(".")[0]
    if package == "pydantic" and hasattr(cls, "__pydantic_extra__"):
        declared = [vars(value).get(name) for name in cls.model_fields]
        return [*declared, value.__pydantic_extra__, value.__pydantic_private__]
    if package == "msgspec" and getattr(getattr(cls, "__struct_config__", None), "eq", False):
        return [getattr(value, name) for name in cls.__struct_fields__]
    code = getattr(cls.__eq__, "__code__", None)
    if code is None or not code.co_filename.startswith("<"):
        return None
    if code.co_filename.startswith("<attrs"):
        return [_compared_part(value, field) for field in author.__attrs_attrs__ if field.eq]
    if dataclasses.is_dataclass(author) and code.co_qualname.startswith("__create_fn__"):
        return [getattr(value, field.name) for field in dataclasses.fields(author) if field.compare]
    return None


def _compared_part(value: object, field: Any) -> object:
    part = getattr(value, field.name)
    return field.eq_key(part) if field.eq_key else part
