"""The list of readers, and the questions that the steps ask of them."""

import inspect
from collections.abc import Iterator, Sequence

from ..._base.options import closest
from ..._base.registry import Registration, registration_of
from ..._base.unsupported import NoGenerator
from ..._leaves.catalogue import Factory, leaf_factory
from ...errors import OptionError
from ..hints.names import Scope
from ..hints.terms import Term, Terms
from . import (
    attrs,
    blueprints,
    class_objects,
    container_subclasses,
    dataclasses,
    draw_logs,
    exceptions,
    msgspec,
    named_tuples,
    numpy,
    plain_classes,
    protocols,
    pydantic,
    pydantic_v1,
    sqlalchemy,
    standard_library,
    syntax_trees,
    typed_dicts,
)
from .records import Owner, Reader, Recipe

# The first that recognises a class reads it. Many libraries' classes are also dataclasses or plain classes.
READERS: list[Reader] = [
    blueprints.READER,
    draw_logs.READER,
    standard_library.READER,
    class_objects.READER,
    syntax_trees.READER,
    numpy.READER,
    sqlalchemy.READER,
    msgspec.READER,
    pydantic.READER,
    pydantic_v1.READER,
    attrs.READER,
    dataclasses.READER,
    named_tuples.READER,
    typed_dicts.READER,
    protocols.READER,
    exceptions.READER,
    container_subclasses.READER,
    plain_classes.READER,
]


def is_record(cls: type) -> bool:
    return any(reader.is_record(cls) for reader in READERS)


def is_on_request(cls: type) -> bool:
    for reader in READERS:
        if reader.is_on_request(cls):
            return True
        if reader.is_record(cls):
            break
    return False


def stand_in(term: Term, terms: Terms) -> Term | None:
    other = next((each for reader in READERS if (each := reader.stand_in(term, terms)) is not None), None)
    return other if other is None or isinstance(other, Term) else terms.of(other, Scope(None))


def with_rules_between_elements(container: Recipe, terms: Terms) -> Recipe:
    for reader in READERS:
        container = reader.holding(container, terms)
    return container


def leaf_of(cls: type) -> Factory | None:
    return next((factory for reader in READERS if (factory := reader.leaf(cls))), None) or leaf_factory(cls)


def read_record(term: Term, terms: Terms, overridden: Sequence[str]) -> Recipe | None:
    """With the fields that `register` has replaced. `overridden` names those that `overrides` will replace."""
    owner = Owner(term, terms)
    lineage = tuple(dict.fromkeys([*owner.cls.__mro__, *owner.lineage]))
    named = [name for _, name, _ in _registered_fields(lineage)]
    recipe = _read(owner, list(dict.fromkeys([*named, *overridden])))
    if recipe is None:
        return None
    lineage = tuple(dict.fromkeys([*lineage, *recipe.lineage]))
    for base, name, hint in _registered_fields(lineage):
        places = [place for place, field in enumerate(recipe.fields) if name in (field.name, field.keyword)]
        if not places and base is owner.cls:
            advice = closest(name, [field.name for field in recipe.fields])
            raise OptionError(f"register({base.__name__}): it has no field {name!r}. {advice}")
        for place in places:
            recipe.fields[place] = recipe.fields[place].replaced(terms.of(hint, owner.scope(base)))
    return recipe._replace(lineage=lineage)


def _registered_fields(lineage: Sequence[type]) -> Iterator[tuple[type, str, object]]:
    """The nearest class last, so that it wins."""
    for base in reversed(lineage):
        for name, hint in ((registration_of(base) or Registration()).fields or {}).items():
            yield base, name, hint


def _read(owner: Owner, named: list[str]) -> Recipe | None:
    """A class that no reader understands can still be called with the arguments that the user has `named`."""
    reader = next((reader for reader in READERS if reader.is_record(owner.cls)), Reader())
    is_abstract = inspect.isabstract(owner.cls) or getattr(owner.cls, "_is_protocol", False)
    if is_abstract and not reader.is_on_request(owner.cls):
        return None
    try:
        recipe = None if named and reader is container_subclasses.READER else reader.read(owner)
    except NoGenerator:
        if not named:
            raise
        recipe = None
    if named and recipe is None:
        recipe = plain_classes.read_unannotated(owner)
    if recipe is None or recipe.with_more is None:
        return recipe
    known = {name for field in recipe.fields for name in (field.name, field.keyword)}
    return recipe.with_more([plain_classes.keyword_field(owner, name) for name in named if name not in known])
