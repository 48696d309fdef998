"""Reads named tuples. A field without an annotation, as in `collections.namedtuple`, is taken to be `Any`."""

from .records import Field, Owner, Reader, Recipe, called


def is_named_tuple(cls: type) -> bool:
    return issubclass(cls, tuple) and hasattr(cls, "_fields")


def read_named_tuple(owner: Owner) -> Recipe:
    defaults = owner.cls._field_defaults
    fields = [
        Field(name, owner.annotated(name), has_default=name in defaults, keyword=name, default=defaults.get(name))
        for name in owner.cls._fields
    ]
    return called(owner.cls, fields)


READER = Reader(is_record=is_named_tuple, read=read_named_tuple)
