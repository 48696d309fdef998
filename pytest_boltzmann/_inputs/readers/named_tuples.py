"""Named tuples, with or without annotations."""

from .records import Field, Owner, Reader, Recipe, called


def is_named_tuple(cls: type) -> bool:
    return issubclass(cls, tuple) and hasattr(cls, "_fields")


def read_named_tuple(owner: Owner) -> Recipe:
    cls = owner.cls
    defaults = cls._field_defaults
    fields = [
        Field(name, owner.annotated(name), name in defaults, name, default=defaults.get(name)) for name in cls._fields
    ]
    return called(cls, fields)


READER = Reader(is_named_tuple, read_named_tuple)
