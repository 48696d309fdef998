"""Protocols that no class derives from: of attributes and properties, or of `__call__` alone."""

import inspect
from collections import abc
from types import SimpleNamespace
from typing import Any, ClassVar

from typing_extensions import get_protocol_members, is_protocol

from ..._base.keys import key_of
from ..._base.modules import subclasses_of
from ..._base.unsupported import NoGenerator
from ..hints.terms import Term, Terms
from .records import Field, Owner, Reader, Recipe, called


def _result(owner: Owner, name: str, function: Any) -> Term:
    base = next(each for each in owner.cls.__mro__ if name in vars(each))
    return owner.terms.of(owner.annotations(function).get("return", Any), owner.scope(base))


def stand_in(term: Term, terms: Terms) -> Term | None:
    cls = term.head
    if is_protocol(cls) and get_protocol_members(cls) == {"__call__"} and not subclasses_of(cls):
        return terms.applied(abc.Callable, _result(Owner(term, terms), "__call__", cls.__call__))
    return None


def read_protocol(owner: Owner) -> Recipe:
    fields = []
    for name in sorted(get_protocol_members(owner.cls)):
        member = inspect.getattr_static(owner.cls, name, None)
        if inspect.isroutine(member):
            remedy = "List its implementations with register(..., alternatives=...), or derive one from it."
            raise NoGenerator(owner.cls.__name__, f"it is a Protocol with the method {name}", remedy)
        term = _result(owner, name, member.fget) if isinstance(member, property) else owner.annotated(name)
        if term.head is ClassVar:
            term = term.arguments[0] if term.arguments else owner.terms.applied(Any)
        fields.append(Field(name, term, False, name, "keyword"))
    recipe = called(SimpleNamespace, fields)
    return recipe._replace(form=lambda kept: recipe.form(kept)._replace(key=key_of(owner.cls)))


READER = Reader(is_protocol, read_protocol, stand_in, is_on_request=is_protocol)
