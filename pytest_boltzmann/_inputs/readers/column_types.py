"""Which Python type is generated for a column of SQLAlchemy's.

It is mostly the argument of `Mapped[...]`, and else the `python_type` of the column's type. `column_limits.py` then
narrows it to what fits into the column. `sqlalchemy.py` calls both.
"""

import enum
from typing import Annotated, Any
from uuid import UUID

from ..._base.unfrozen import dt
from ..hints.names import Scope
from ..hints.notes import Encoding
from ..hints.terms import Term, Terms
from .sql_types import ENCODABLE, decorator_defines, is_a, is_of_dialect, look_up, narrowest, text_format

_EncodableText = Annotated[str, ENCODABLE]
# For these types, the hint is not taken from `python_type`.
_HINTS: dict[str, object] = {"HSTORE": dict[_EncodableText, _EncodableText | None], "YEAR": int, "OID": int}


def term_for_column(sql_type: Any, annotation: Term | None, terms: Terms) -> Term:
    """Gives the term for the values of a column. `annotation` is the type that the user has written for it, if any."""
    sql_type = narrowest(sql_type)

    # These types say more about their values than an annotation such as `str` does.
    if is_a(sql_type, "Enum"):
        return _members_of_enum(sql_type, annotation, terms)
    if is_a(sql_type, "Uuid") and not sql_type.as_uuid:
        return terms.noted(terms.applied(UUID), [Encoding(str)])
    if is_a(sql_type, "SET"):
        return terms.applied(set, terms.union(terms.value(member) for member in sql_type.values))

    if annotation:
        # `Mapped[Any]` says nothing, so the column's type decides, if it is known.
        is_any = terms.resolved(annotation).head is Any
        if not is_any or not _python_type(sql_type):
            return annotation
    return _term_for_type_alone(sql_type, terms)


def _term_for_type_alone(sql_type: Any, terms: Terms) -> Term:
    if is_a(sql_type, "ARRAY"):
        return _nested_sequences(sql_type, terms)
    if text_format(sql_type) is not None:
        # `column_limits.py` puts the format in its place.
        return terms.applied(str)
    if is_a(sql_type, "JSON"):
        return terms.of(Any, Scope(None))
    hint = look_up(sql_type, _HINTS) or _python_type(sql_type)
    if hint:
        return terms.of(hint, Scope(None))
    # The head of this term is a mere name. No generator is found for it, and the error then names the column.
    return terms.applied(type(sql_type).__name__)


def _nested_sequences(array_type: Any, terms: Terms) -> Term:
    """Gives a list or a tuple for each dimension of an ARRAY."""
    term = term_for_column(array_type.item_type, None, terms)
    for _ in range(array_type.dimensions or 1):
        if array_type.as_tuple:
            term = terms.applied(tuple, term, terms.applied(...))
        else:
            term = terms.applied(list, term)
    return term


def _members_of_enum(sql_type: Any, annotation: Term | None, terms: Terms) -> Term:
    """Gives what an `Enum` column takes: the members of a Python enum, or else some strings."""
    cls = sql_type.enum_class
    values = cls.__members__.values() if cls else sql_type.enums
    all_members = [terms.value(value) for value in values]
    if annotation:
        # The annotation may be a Literal of only some members.
        annotated = [terms.resolved(member) for member in terms.members(annotation) if member is not terms.value(None)]
        if annotated and set(annotated) < set(all_members):
            return terms.union(annotated)
    if cls and not issubclass(cls, enum.Flag):
        return terms.of(cls, Scope(None))
    # Flags are listed one by one, since a combination of them has no name under which it could be stored.
    return terms.union(all_members)


def _python_type(sql_type: Any) -> object:
    """Gives the type of the values that a column takes, or None if that is not known."""
    if is_a(sql_type, "BIT"):
        if is_of_dialect(sql_type, "mysql"):
            return int
        return bool if is_a(sql_type, "Boolean") else None

    if is_a(sql_type, "TypeDecorator") and not decorator_defines(sql_type, "python_type"):
        # Its `python_type` would be that of the type that it converts to. Two of SQLAlchemy's own are known.
        if is_a(sql_type, "Interval"):
            return dt.timedelta
        if is_a(sql_type, "PickleType"):
            return Any
        return None

    # Where it is not known, SQLAlchemy 2.0 raises an error and 2.1 says `object`.
    try:
        python_type = sql_type.python_type
    except NotImplementedError:
        return None
    return None if python_type is object else python_type
