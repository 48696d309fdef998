"""Reads SQLAlchemy's mapped classes and SQLModel's tables, so that a database takes the rows that are made.

A value is a tree of rows. The fields of a row are its columns and its relationships. A relationship is followed only
away from the root, and SQLAlchemy fills in the way back: the books of an `Author` are made without an `author` field.
To say so, the term of such a book has the name of the way back as its argument, as if it were `Book["author"]`.

`column_types.py` and `column_limits.py` give the term of a column, and `unique_columns.py` keeps the keys of related
rows apart. A class of SQLModel's is a pydantic model too, and is called a *model* here.
"""

import dataclasses
import enum
import inspect
import sys
from collections.abc import Iterator
from functools import partial
from typing import Any

from ..._base.unsupported import Unsupported
from ..._model.specification.schema import Form, Kind
from ..hints.annotations import annotations_of, parameters_of
from ..hints.notes import Encoding, NeverNone
from ..hints.terms import Tag, Term, Terms
from .column_limits import within_column
from .column_types import term_for_column
from .pydantic import pydantic_fields
from .pydantic_classes import is_pydantic
from .records import Field, Owner, Reader, Recipe, called
from .sql_types import stores_none_as_null
from .unique_columns import changed_keys, note_generated_row, separate_rows

_NEVER_NONE = NeverNone()


def is_mapped(cls: Any) -> bool:
    """Says whether this reader reads the class. One with an annotated `__init__` of its own is a plain class."""
    if "__mapper__" not in vars(cls):
        return False
    if dataclasses.is_dataclass(cls) or is_pydantic(cls):
        return True
    # SQLAlchemy's default `__init__` has these annotations.
    return annotations_of(cls.__init__).keys() <= {"return", "self", "kwargs"}


def read_mapped(owner: Owner) -> Recipe:
    if is_pydantic(owner.cls) and owner.terms.hints_alone:
        return called(owner.cls, pydantic_fields(owner), converts=True, knows_unset=True)
    mapped_class = _MappedClass(owner)
    return mapped_class.recipe(more_fields=[])._replace(with_more=mapped_class.recipe)


class _MappedClass:
    """The fields of a mapped class, and how a row is made from their values."""

    def __init__(self, owner: Owner) -> None:
        self._cls = owner.cls
        self._relationships = _followed_relationships(owner)
        self._fields = _columns_and_relationships(owner, self._relationships)
        # A mapped dataclass may require arguments that are not generated, since they follow from the relationships.
        # This has a blank value for each required argument, which is passed unless there is a generated one.
        self._blanks: dict[str, object] = {}

        parameters = parameters_of(self._cls)
        has_var_keyword = any(parameter.kind is inspect.Parameter.VAR_KEYWORD for parameter in parameters.values())
        if is_pydantic(self._cls) or has_var_keyword:
            return
        self._fields = [field for field in self._fields if field.name in parameters]
        for name, parameter in parameters.items():
            if parameter.default is parameter.empty:
                holds_many = getattr(self._cls.__mapper__.attrs.get(name), "uselist", False)
                self._blanks[name] = [] if holds_many else None

    def recipe(self, more_fields: list[Field]) -> Recipe:
        """`more_fields` are further keywords that the user has named in `register` or `overrides`."""
        fields = []
        for field in self._fields:
            is_required = field.name in self._blanks
            fields.append(field._replace(has_default=False) if is_required else field)
        fields += [field for field in more_fields if hasattr(self._cls, field.name)]
        return Recipe(fields, partial(self._form, fields), changes_fields=True)

    def _form(self, all_fields: list[Field], generated_fields: list[Field]) -> Form:
        cls = self._cls
        blanks = self._blanks
        relationships = self._relationships
        hint_checks = {field.name: field.allows for field in generated_fields if field.allows}

        def make_row(**keywords: object) -> object:
            row = cls(**(blanks | keywords))
            note_generated_row(row, hint_checks)
            if any(relationship.key in keywords for relationship in relationships):
                separate_rows([row])
            return row

        recipe = called(cls, all_fields, converts=True, knows_unset=is_pydantic(cls), call=make_row)
        return recipe.form(generated_fields)._replace(changed_fields=changed_keys)


def _followed_relationships(owner: Owner) -> list[Any]:
    # SQLModel's relationships are no fields of the model, and so keep their defaults unless `explore` is on.
    if is_pydantic(owner.cls) and not owner.terms.explores:
        return []
    return [relationship for relationship in owner.cls.__mapper__.relationships if _can_be_given(relationship)]


def _can_be_given(relationship: Any) -> bool:
    """Says whether a relationship is set simply by passing a row, or a list or a set of rows."""
    has_a_plain_collection = relationship.collection_class in (None, list, set)
    return has_a_plain_collection and not relationship.viewonly and relationship.lazy not in ("dynamic", "write_only")


def _is_many_to_one(relationship: Any) -> bool:
    return bool(relationship.direction.name == "MANYTOONE")


def _columns_and_relationships(owner: Owner, relationships: list[Any]) -> list[Field]:
    # SQLAlchemy sets these foreign keys from the related rows.
    linked_columns: set[Any] = set()
    for relationship in relationships:
        if _is_many_to_one(relationship):
            linked_columns.update(relationship.local_columns)

    if is_pydantic(owner.cls):
        fields = list(_fields_of_a_model(owner, linked_columns))
    else:
        fields = list(_column_fields(owner, linked_columns))

    ways_back = [argument.head for argument in owner.term.arguments if argument.tag is Tag.VALUE]
    for relationship in relationships:
        if relationship.key not in ways_back:
            fields.append(_relationship_field(relationship, owner.terms))
    return fields


def _relationship_field(relationship: Any, terms: Terms) -> Field:
    target = relationship.mapper.class_
    # The name of the way back is the class's argument, so that the class is read without that relationship.
    ways_back = [terms.value(reverse.key) for reverse in relationship._reverse_property if not reverse.viewonly]
    term = terms.with_registration(terms.applied(target, *ways_back[:1]), target)

    has_a_required_column = any(not column.nullable for column in relationship.local_columns)
    is_required = _is_many_to_one(relationship) and has_a_required_column
    default: object = None
    if relationship.uselist:
        collection_class = relationship.collection_class or list
        term = terms.applied(collection_class, term)
        default = collection_class()
    elif not is_required:
        term = terms.union([terms.value(None), term])
    return Field(
        relationship.key,
        term,
        has_default=not is_required,
        keyword=relationship.key,
        passing="keyword",
        default=default,
        is_asked_for=True,
    )


def _column_fields(owner: Owner, linked_columns: set[Any]) -> Iterator[Field]:
    """Gives a field for each column of a mapped class whose value is ours to choose."""
    terms = owner.terms
    mapper = owner.cls.__mapper__
    for attribute in mapper.column_attrs:
        # Under joined inheritance, the last is that of the base table.
        column = attribute.columns[-1]
        if _is_filled_in_for_us(column, mapper) or column in linked_columns:
            continue
        name = attribute.key
        term = term_for_column(column.type, _argument_of_mapped(owner, name), terms)
        term = _fitted_to_column(owner, term, column)
        if column.foreign_keys and column.nullable:
            # No relationship makes the row that it would point to.
            term = terms.value(None)
        has_default = column.nullable or column.default is not None or column.server_default is not None
        yield Field(name, term, has_default=has_default, keyword=name, passing="keyword", is_asked_for=True)


def _is_filled_in_for_us(column: Any, mapper: Any) -> bool:
    """Says whether the database or SQLAlchemy works out the column's value."""
    # A `column_property` is an SQL expression, which lacks the attributes of a real column.
    is_an_expression = not hasattr(column, "server_default")
    if is_an_expression or column.computed is not None:
        return True
    return column is mapper.polymorphic_on or column is mapper.version_id_col


def _argument_of_mapped(owner: Owner, name: str) -> Term | None:
    """Gives the `X` of an attribute that is annotated with `Mapped[X]`, and None for any other."""
    annotation = owner.terms.resolved(owner.annotated(name, None))
    if getattr(annotation.head, "__name__", "") == "Mapped" and annotation.arguments:
        return annotation.arguments[0]
    return None


def _fields_of_a_model(owner: Owner, linked_columns: set[Any]) -> Iterator[Field]:
    """Gives the fields that pydantic sees in a class of SQLModel's, each fitted to its column if it has one."""
    columns = owner.cls.__mapper__.columns
    for field in pydantic_fields(owner):
        column = columns.get(field.name)
        if column is None:
            yield field
        elif column not in linked_columns:
            yield field._replace(term=_fitted_to_column(owner, field.term, column))


def _fitted_to_column(owner: Owner, term: Term, column: Any) -> Term:
    """Narrows each member of the term to what the column takes, and decides whether None is among them."""
    terms = owner.terms
    is_a_noted_union = (
        term.tag is Tag.NOTED and not isinstance(term.head[0], Encoding) and terms.bare(term).tag is Tag.UNION
    )
    if is_a_noted_union:
        return terms.noted(_fitted_to_column(owner, term.arguments[0], column), term.head)

    is_model = is_pydantic(owner.cls)
    none = terms.value(None)
    written_members = terms.members(term)
    members = [member for member in written_members if member is not none]
    hint_allows_none = len(members) < len(written_members)
    if is_model:
        members = [_narrowed_by_column_type(member, column.type, terms) for member in members]
    members = [within_column(member, column.type, terms) for member in members]
    if not column.nullable and stores_none_as_null(column.type):
        members = [_without_none(member, terms) for member in members]

    if is_model:
        # A primary key that the hint lets be None is one that the database fills in.
        may_be_none = hint_allows_none and (column.nullable or column.primary_key)
    else:
        may_be_none = column.nullable
    if may_be_none or not members:
        members.append(none)
    return terms.union(members)


def _narrowed_by_column_type(member: Term, sql_type: Any, terms: Terms) -> Term:
    """Lets the column's type decide where a model's hint may be wider than it, as a `str` is than an Enum."""
    cls = terms.bare(member).head
    is_a_flag = isinstance(cls, type) and issubclass(cls, enum.Flag)
    if cls is str or cls is Any or is_a_flag:
        return term_for_column(sql_type, member, terms)
    return member


def _without_none(term: Term, terms: Terms) -> Term:
    """Keeps None out of a term that may hold it out of sight, as `Any` does."""
    bare = terms.bare(term)
    if bare.head is Any or bare.tag is Tag.UNION:
        return terms.noted(term, [_NEVER_NONE])
    return term


def _keep_rows_apart(container: Recipe, terms: Terms) -> Recipe:
    """Makes a list, a set or a dict keep the keys of its rows apart, since they are likely to be inserted together."""
    if "sqlalchemy.orm" not in sys.modules or not _holds_rows(container, terms):
        return container
    return container._replace(form=lambda fields: _with_separate_rows(container.form(fields)))


def _holds_rows(container: Recipe, terms: Terms) -> bool:
    """Says whether an element may be a row. Those of SQLModel count only under `explore`."""
    heads = []
    try:
        for field in container.fields:
            heads += [terms.bare(member).head for member in terms.members(field.term)]
        mapped_classes = [head for head in heads if isinstance(head, type) and is_mapped(head)]
    except Unsupported:
        return False
    return any(terms.explores or not is_pydantic(cls) for cls in mapped_classes)


def _with_separate_rows(form: Form) -> Form:
    if form.kind is not Kind.COLLECTION:
        return form

    def make(elements: list[object]) -> object:
        separate_rows([element for element in elements if hasattr(element, "__mapper__")])
        return form.make(elements)

    return form._replace(make=make)


def _is_on_request(cls: type) -> bool:
    return is_mapped(cls) and not is_pydantic(cls)


READER = Reader(is_record=is_mapped, read=read_mapped, is_on_request=_is_on_request, holding=_keep_rows_apart)
