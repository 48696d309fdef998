"""SQLAlchemy's mapped classes and SQLModel's tables, made so that a database takes them.

A value is a tree of rows. Each relationship is followed away from the root, and SQLAlchemy fills in the way back.
"""

import dataclasses
import enum
import inspect
import sys
from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from typing import Any

from ..._base.unsupported import Unsupported
from ..._model.specification.schema import Form, Kind
from ..hints.annotations import annotations_of, parameters_of
from ..hints.notes import Encoding, NeverNone
from ..hints.terms import Tag, Term, Terms
from .column_types import hint_for, stores_none_as_null, within_column
from .pydantic import is_pydantic, pydantic_fields
from .records import Field, Owner, Reader, Recipe, called
from .unique_columns import changed_keys, note_hints, separate_rows

_NEVER_NONE = NeverNone()


def is_mapped(cls: Any) -> bool:
    """One with an annotated `__init__` of its own is a plain class."""
    if "__mapper__" not in vars(cls):
        return False
    is_generated = dataclasses.is_dataclass(cls) or is_pydantic(cls)
    return is_generated or annotations_of(cls.__init__).keys() <= {"return", "self", "kwargs"}


def read_mapped(owner: Owner) -> Recipe:
    cls, mapper = owner.cls, owner.cls.__mapper__
    is_model = is_pydantic(cls)
    if is_model and owner.terms.hints_alone:
        return called(cls, pydantic_fields(owner), converts=True, knows_unset=True)
    way_back = [each.head for each in owner.term.arguments if each.tag is Tag.VALUE]
    # SQLModel's relationships are no fields of the model, and so keep their defaults.
    links = (
        [] if is_model and not owner.terms.explores else [each for each in mapper.relationships if _is_followed(each)]
    )
    linked = {column for each in links if each.direction.name == "MANYTOONE" for column in each.local_columns}
    fields = list(_model_columns(owner, linked) if is_model else _columns(owner, linked))
    fields += [_link(owner, each) for each in links if each.key not in way_back]
    parameters = parameters_of(cls)
    takes_any = is_model or any(each.kind is inspect.Parameter.VAR_KEYWORD for each in parameters.values())
    fields = [each for each in fields if takes_any or each.name in parameters]
    # A dataclass asks for these too, though they follow from the relationships.
    required = [] if takes_any else [name for name, each in parameters.items() if each.default is each.empty]
    blanks: dict[str, object] = {
        name: [] if getattr(mapper.attrs.get(name), "uselist", False) else None for name in required
    }

    def form(declared: list[Field], generated: list[Field]) -> Form:
        hints = {field.name: field.allows for field in generated if field.allows}

        def call(**keywords: object) -> object:
            row = cls(**{**blanks, **keywords})
            note_hints(row, hints)
            if any(link.key in keywords for link in links):
                separate_rows([row])
            return row

        record = called(cls, declared, converts=True, knows_unset=is_model, call=call)
        return record.form(generated)._replace(changed_fields=changed_keys)

    def recipe(more: list[Field]) -> Recipe:
        kept = [each._replace(has_default=each.has_default and each.name not in required) for each in fields]
        kept += [each for each in more if hasattr(cls, each.name)]
        return Recipe(kept, partial(form, kept), changes_fields=True)

    return recipe([])._replace(with_more=recipe)


def _is_followed(relationship: Any) -> bool:
    is_plain = relationship.collection_class in (None, list, set)
    return is_plain and not relationship.viewonly and relationship.lazy not in ("dynamic", "write_only")


def _link(owner: Owner, relationship: Any) -> Field:
    terms, target = owner.terms, relationship.mapper.class_
    # The name of the way back is the class's argument, so that it is read without it.
    way_back = [terms.value(each.key) for each in relationship._reverse_property if not each.viewonly][:1]
    term = terms.with_registration(terms.applied(target, *way_back), target)
    is_required = relationship.direction.name == "MANYTOONE" and not all(
        column.nullable for column in relationship.local_columns
    )
    if relationship.uselist:
        term = terms.applied(relationship.collection_class or list, term)
    elif not is_required:
        term = terms.union([terms.value(None), term])
    default: object = (relationship.collection_class or list)() if relationship.uselist else None
    return Field(relationship.key, term, not is_required, relationship.key, "keyword", default, is_asked_for=True)


def _columns(owner: Owner, linked: set[Any]) -> Iterator[Field]:
    mapper = owner.cls.__mapper__
    for attribute in mapper.column_attrs:
        # Under joined inheritance, the last is that of the base table.
        column = attribute.columns[-1]
        is_stored = hasattr(column, "server_default") and column.computed is None
        if (
            not is_stored
            or column in linked
            or any(column is each for each in (mapper.polymorphic_on, mapper.version_id_col))
        ):
            continue
        term = _limited(owner, _held(owner, attribute.key, column.type), column)
        if column.foreign_keys and column.nullable:
            # No relationship makes the row that it would point to.
            term = owner.terms.value(None)
        has_default = column.nullable or column.default is not None or column.server_default is not None
        yield Field(attribute.key, term, has_default, attribute.key, "keyword", is_asked_for=True)


def _model_columns(owner: Owner, linked: set[Any]) -> Iterator[Field]:
    columns = owner.cls.__mapper__.columns
    for field in pydantic_fields(owner):
        if (column := columns.get(field.name)) is None:
            yield field
        elif column not in linked:
            yield field._replace(term=_limited(owner, field.term, column))


def _held(owner: Owner, name: str, sql_type: Any) -> Term:
    """Gives the argument of `Mapped`, or else what the column's type takes."""
    annotated = owner.terms.resolved(owner.annotated(name, None))
    is_annotated = getattr(annotated.head, "__name__", "") == "Mapped" and annotated.arguments
    return hint_for(sql_type, annotated.arguments[0] if is_annotated else None, owner.terms)


def _limited(owner: Owner, term: Term, column: Any) -> Term:
    """The column decides on None. A primary key that the hint lets be None is one that the database fills in."""
    terms = owner.terms
    if term.tag is Tag.NOTED and not isinstance(term.head[0], Encoding) and terms.bare(term).tag is Tag.UNION:
        return terms.noted(_limited(owner, term.arguments[0], column), term.head)
    members = terms.members(term)
    held = [member for member in members if member is not terms.value(None)]
    if is_pydantic(owner.cls):
        held = [_held_by_a_model(member, column.type, terms) for member in held]
    kept = [within_column(member, column.type, terms) for member in held]
    if not column.nullable and stores_none_as_null(column.type):
        kept = [_without_none(member, terms) for member in kept]
    is_filled_in = len(kept) < len(members) and column.primary_key and is_pydantic(owner.cls)
    is_nullable = column.nullable and (len(kept) < len(members) or not is_pydantic(owner.cls))
    return terms.union([*kept, *[terms.value(None)] * (is_nullable or is_filled_in or not kept)])


def _held_by_a_model(member: Term, sql_type: Any, terms: Terms) -> Term:
    """A field of SQLModel may be wider than its column, as a `str` is than an Enum."""
    cls = terms.bare(member).head
    is_a_flag = isinstance(cls, type) and issubclass(cls, enum.Flag)
    if cls is str or cls is Any or is_a_flag:
        return hint_for(sql_type, member, terms)
    return member


def _without_none(term: Term, terms: Terms) -> Term:
    core = terms.bare(term)
    if core.head is Any or core.tag is Tag.UNION:
        return terms.noted(term, [_NEVER_NONE])
    return term


def _holding(container: Recipe, terms: Terms) -> Recipe:
    """The rows of one collection are likely to be inserted together."""
    if "sqlalchemy.orm" not in sys.modules:
        return container
    with suppress(Unsupported):
        held = [terms.bare(each).head for field in container.fields for each in terms.members(field.term)]
        if any(isinstance(cls, type) and is_mapped(cls) and (terms.explores or not is_pydantic(cls)) for cls in held):
            return container._replace(form=lambda kept: _with_separate_rows(container.form(kept)))
    return container


def _with_separate_rows(form: Form) -> Form:
    def make(items: list[object]) -> object:
        separate_rows([each for each in items if hasattr(each, "__mapper__")])
        return form.make(items)

    return form._replace(make=make) if form.kind is Kind.COLLECTION else form


READER = Reader(
    is_mapped, read_mapped, is_on_request=lambda cls: is_mapped(cls) and not is_pydantic(cls), holding=_holding
)
