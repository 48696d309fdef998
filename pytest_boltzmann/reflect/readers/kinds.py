"""The list of readers, and the questions that the steps ask of them."""

import inspect
from typing import Any

from ...errors import OptionError
from ...leaves.catalogue import Factory, leaf_factory
from ...options import closest
from ...registry import registration_of
from ..hints.terms import Term, Terms
from . import attrs, dataclasses, named_tuples, plain_classes, pydantic, pydantic_v1, typed_dicts
from .records import Owner, Reader, Recipe

# The first that recognises a class reads it. Many libraries' classes are also dataclasses or plain classes.
READERS: list[Reader] = [
    pydantic.READER,
    pydantic_v1.READER,
    attrs.READER,
    dataclasses.READER,
    named_tuples.READER,
    typed_dicts.READER,
    plain_classes.READER,
]


def is_record(cls: type) -> bool:
    return any(reader.is_record(cls) for reader in READERS)


def stand_in(cls: type) -> Any:
    return next((hint for reader in READERS if (hint := reader.stand_in(cls)) is not None), None)


def leaf_of(cls: type) -> Factory | None:
    return next((factory for reader in READERS if (factory := reader.leaf(cls))), None) or leaf_factory(cls)


def read_record(term: Term, terms: Terms) -> Recipe | None:
    """With the fields that `register` has replaced."""
    reader = next((reader for reader in READERS if reader.is_record(term.head)), None)
    if reader is None or inspect.isabstract(term.head) or getattr(term.head, "_is_protocol", False):
        return None
    owner = Owner(term, terms)
    recipe = reader.read(owner)
    lineage = tuple(dict.fromkeys([*owner.cls.__mro__, *owner.lineage]))
    for base in reversed(lineage):
        registration = registration_of(base)
        for name, hint in ((registration and registration.fields) or {}).items():
            places = [place for place, field in enumerate(recipe.fields) if name in (field.name, field.keyword)]
            if not places and base is owner.cls:
                hint = closest(name, [field.name for field in recipe.fields])
                raise OptionError(f"register({base.__name__}): it has no field {name!r}. {hint}")
            for place in places:
                recipe.fields[place] = recipe.fields[place].replaced(terms.of(hint, owner.scope(base)))
    return recipe._replace(lineage=lineage)
