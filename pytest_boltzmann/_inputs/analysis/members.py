"""Says which other terms a term stands for, if it is no constructor itself.

A union stands for its members, `bool` for False and True, an enum for its members, `Sequence[int]` for `list[int]`,
and an abstract class for its subclasses. This opens one level only. `variants.py` asks again about each member.
"""

import enum
from collections import abc
from typing import Any

from ..._base.constraints import Constraint
from ..._base.known_subclasses import subclasses_of
from ..._base.unsupported import NoGenerator
from ..._leaves.catalogue import flag_members, flags
from ..front_ends import FrontEndHead
from ..hints.names import Scope
from ..hints.terms import Tag, Term, Terms
from ..readers.all_readers import is_on_request, leaf_of, stand_in
from ..readers.containers import normal_container
from .subclasses import concrete_subclasses, stands_for_subclasses

# Up to this many bits, each combination of a Flag is a constructor. A wider Flag has too many, and is a leaf.
_MOST_FLAG_BITS = 8
# What is generated for `Any`.
_JSON = None | bool | int | float | str | list[Any] | dict[str, Any]


def members_of(term: Term, constraints: tuple[Constraint, ...], terms: Terms) -> list[Term] | None:
    """Gives the terms that an unwrapped term stands for, or None if it is a constructor itself.

    A class that is only generated on request is also added to `terms.on_request`.
    """
    head = term.head
    if term.tag is Tag.UNION:
        return list(term.arguments)
    if isinstance(head, FrontEndHead):
        return head.members(terms, constraints)
    if term.tag is Tag.VALUE:
        return None
    if term.tag is not Tag.APPLIED or terms.behind(term):
        # It is still wrapped, so it is an alias that leads only to itself and has no values.
        return []
    if head is Any or head is abc.Hashable:
        return _members_of_anything(head, constraints, terms)
    if not isinstance(head, type):
        return None
    if head is bool:
        return [terms.value(False), terms.value(True)]
    if issubclass(head, enum.Flag) and head.__members__:
        return _combinations_of_flag(head, terms)
    if issubclass(head, enum.Enum):
        return _members_of_enum(term, terms)
    return _members_of_class(term, constraints, terms)


def _listed_values(constraints: tuple[Constraint, ...]) -> abc.Iterable[object] | None:
    """Gives the values that a constraint lists as the only ones allowed, as the validator `in_` of attrs does."""
    for constraint in constraints:
        if constraint.kind == "among":
            values: abc.Iterable[object] = constraint.value
            return values
    return None


def _members_of_anything(head: object, constraints: tuple[Constraint, ...], terms: Terms) -> list[Term]:
    listed = _listed_values(constraints)
    if listed is not None:
        return [terms.value(value) for value in listed]
    hint = _JSON if head is Any else str
    return [terms.of(hint, Scope(None))]


def _combinations_of_flag(cls: type[enum.Flag], terms: Terms) -> list[Term] | None:
    if len(flag_members(cls)) > _MOST_FLAG_BITS:
        return None
    leaf = flags(cls)
    return [terms.value(leaf.value(bits)) for bits in range(int(leaf.capacity))]


def _members_of_enum(term: Term, terms: Terms) -> list[Term]:
    cls = term.head
    if not cls.__members__ and not subclasses_of(cls):
        raise NoGenerator(term.title, "it has no members")
    members = [terms.value(member) for member in cls]
    if members:
        return members
    # An enum without members is a base for others.
    return [terms.union([terms.applied(subclass) for subclass in subclasses_of(cls)])]


def _members_of_class(term: Term, constraints: tuple[Constraint, ...], terms: Terms) -> list[Term] | None:
    cls = term.head
    if container := normal_container(term, terms):
        if container is term:
            return None
        return [container]

    substitute = stand_in(term, terms)
    if substitute is None and not leaf_of(cls) and stands_for_subclasses(cls):
        subclasses = list(concrete_subclasses(term, terms))
        if subclasses:
            return [terms.union(subclasses)]

    if is_on_request(cls):
        terms.on_request.add(term)
    if substitute is not None:
        return [substitute]
    listed = _listed_values(constraints)
    if listed is not None and leaf_of(cls):
        return [terms.value(value) for value in listed if isinstance(value, cls)]
    return None
