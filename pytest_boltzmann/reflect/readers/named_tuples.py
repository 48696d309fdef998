"""Named tuples, with or without annotations."""

from .records import Field, Owner, Reader, Recipe, called


def is_named_tuple(cls: type) -> bool:
    return issubclass(cls, tuple) and hasattr(cls, "_fields")


def read_named_tuple(owner: Owner) -> Recipe:
    cls = owner.cls
    return called(cls, [Field(name, owner.annotated(name), name in cls._field_defaults, name) for name in cls._fields])


READER = Reader(is_named_tuple, read_named_tuple)
