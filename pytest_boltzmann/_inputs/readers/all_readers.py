"""The list of all readers, and the questions that the analysis asks about a class.

Each function here puts its question to the readers in turn, so that the analysis knows no library by name.
"""

import inspect
from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import NamedTuple

from ..._base.options import closest
from ..._base.registry import registration_of
from ..._base.unsupported import NoGenerator
from ..._leaves.catalogue import Factory, leaf_factory
from ...errors import OptionError
from ..hints.names import Scope
from ..hints.terms import Term, Terms
from . import (
    attrs,
    class_objects,
    container_subclasses,
    dataclasses,
    draw_logs,
    exceptions,
    identifiers,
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
    identifiers.READER,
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


class _RegisteredField(NamedTuple):
    """One entry of `register(cls, fields={name: hint})`."""

    cls: type
    name: str
    hint: object


def is_record(cls: type) -> bool:
    """Whether some reader knows how to make the class from fields."""
    return any(reader.is_record(cls) for reader in READERS)


def is_on_request(cls: type) -> bool:
    """Whether a field of this class keeps its default unless `explore` is on."""
    for reader in READERS:
        if reader.is_on_request(cls):
            return True
        if reader.is_record(cls):
            # This reader reads the class, so the later ones have no say.
            break
    return False


def stand_in(term: Term, terms: Terms) -> Term | None:
    """Gives the term that is generated in the place of a class which is not made itself, or None."""
    draw_logs.refuse_a_draw(term)
    for reader in READERS:
        substitute = reader.stand_in(term, terms)
        if isinstance(substitute, Term):
            return substitute
        if substitute is not None:
            return terms.of(substitute, Scope(None))
    return None


def with_rules_between_elements(container: Recipe, terms: Terms) -> Recipe:
    """Lets each reader add to the recipe of a container, for instance that rows differ in their unique columns."""
    for reader in READERS:
        container = reader.holding(container, terms)
    return container


def leaf_of(cls: type) -> Factory | None:
    """Gives the function that makes the leaf of a class, or None if the class is no leaf."""
    if cls is draw_logs.DrawLog:
        return draw_logs.log_leaf
    for reader in READERS:
        if factory := reader.leaf(cls):
            return factory
    return leaf_factory(cls)


def read_record(term: Term, terms: Terms, overridden: Sequence[str]) -> Recipe | None:
    """Gives the recipe of a class, with the fields that `register` has replaced. Gives None if no reader knows it.

    `overridden` names the fields that `overrides` will replace later. They must be in the recipe too.
    """
    owner = Owner(term, terms)
    lineage = tuple(dict.fromkeys([*owner.cls.__mro__, *owner.lineage]))
    registered_names = [registered.name for registered in _registered_fields(lineage)]
    recipe = _read(owner, named=list(dict.fromkeys([*registered_names, *overridden])))
    if recipe is None:
        return None
    # The reader may know of further bases.
    lineage = tuple(dict.fromkeys([*lineage, *recipe.lineage]))
    for registered in _registered_fields(lineage):
        _replace_field(recipe, registered, owner)
    return recipe._replace(lineage=lineage)


def _registered_fields(lineage: Sequence[type]) -> Iterator[_RegisteredField]:
    """Gives the fields that are registered for the classes. Those of the nearest class come last, so that they win."""
    for cls in reversed(lineage):
        registration = registration_of(cls)
        if registration and registration.fields:
            for name, hint in registration.fields.items():
                yield _RegisteredField(cls, name, hint)


def _replace_field(recipe: Recipe, registered: _RegisteredField, owner: Owner) -> None:
    """Gives the registered hint to the field of that name or keyword, in place."""
    has_the_field = False
    for position, field in enumerate(recipe.fields):
        if registered.name in (field.name, field.keyword):
            has_the_field = True
            term = owner.terms.of(registered.hint, owner.scope(registered.cls))
            recipe.fields[position] = field.replaced(term)
    # A subclass need not take every field that is registered for its base.
    if not has_the_field and registered.cls is owner.cls:
        advice = closest(registered.name, [field.name for field in recipe.fields])
        raise OptionError(f"register({registered.cls.__name__}): it has no field {registered.name!r}. {advice}")


def _read(owner: Owner, named: list[str]) -> Recipe | None:
    """Asks the class's reader for its recipe. `named` are the fields that the user has given hints for.

    A class that no reader understands can still be called with those as its arguments.
    """
    reader = next((reader for reader in READERS if reader.is_record(owner.cls)), Reader())
    is_abstract = inspect.isabstract(owner.cls) or getattr(owner.cls, "_is_protocol", False)
    if is_abstract and not reader.is_on_request(owner.cls):
        return None

    recipe = None
    if not named:
        recipe = reader.read(owner)
    elif reader is not container_subclasses.READER:
        # That reader is passed over because it would make the class from elements, and not from the named fields.
        with suppress(NoGenerator):
            recipe = reader.read(owner)
    if named and recipe is None:
        recipe = plain_classes.read_unannotated(owner)
    if recipe is None or recipe.with_more is None:
        return recipe

    # The class takes any keyword, so a name that is no field of it becomes one.
    known_names = {field.name for field in recipe.fields} | {field.keyword for field in recipe.fields}
    return recipe.with_more([plain_classes.keyword_field(owner, name) for name in named if name not in known_names])
