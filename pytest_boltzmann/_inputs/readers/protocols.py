"""Reads a Protocol that no class derives from.

One that has only attributes and properties is made as a `SimpleNamespace` with those names. One that has only
`__call__` is generated as a `Callable`. Any other method cannot be made up, and gives an error.
"""

import inspect
from collections import abc
from types import SimpleNamespace
from typing import Any, ClassVar

from typing_extensions import get_protocol_members, is_protocol

from ..._base.keys import key_of
from ..._base.known_subclasses import subclasses_of
from ..._base.unsupported import NoGenerator
from ..hints.terms import Term, Terms
from .records import Field, Owner, Reader, Recipe, called


def stand_in(term: Term, terms: Terms) -> Term | None:
    """Gives a `Callable` with the same result for a protocol that has only `__call__`."""
    cls = term.head
    if is_protocol(cls) and get_protocol_members(cls) == {"__call__"} and not subclasses_of(cls):
        return terms.applied(abc.Callable, _term_of_the_result(Owner(term, terms), "__call__", cls.__call__))
    return None


def read_protocol(owner: Owner) -> Recipe:
    fields = [
        Field(name, _term_of_a_member(owner, name), keyword=name, passing="keyword")
        for name in sorted(get_protocol_members(owner.cls))
    ]
    recipe = called(SimpleNamespace, fields)
    # The user's options name it by the protocol, and not as `SimpleNamespace`.
    return recipe._replace(form=lambda generated: recipe.form(generated)._replace(key=key_of(owner.cls)))


def _term_of_a_member(owner: Owner, name: str) -> Term:
    member = inspect.getattr_static(owner.cls, name, None)
    if inspect.isroutine(member):
        remedy = "List its implementations with register(..., alternatives=...), or derive one from it."
        raise NoGenerator(owner.cls.__name__, f"it is a Protocol with the method {name}", remedy)
    if isinstance(member, property):
        term = _term_of_the_result(owner, name, member.fget)
    else:
        term = owner.annotated(name)
    if term.head is ClassVar:
        return term.arguments[0] if term.arguments else owner.terms.applied(Any)
    return term


def _term_of_the_result(owner: Owner, name: str, function: Any) -> Term:
    """Gives the return annotation of the member `name`, read in the base that defines it."""
    defining_base = next(base for base in owner.cls.__mro__ if name in vars(base))
    hint = owner.annotations(function).get("return", Any)
    return owner.terms.of(hint, owner.scope(defining_base))


READER = Reader(is_record=is_protocol, read=read_protocol, stand_in=stand_in, is_on_request=is_protocol)
