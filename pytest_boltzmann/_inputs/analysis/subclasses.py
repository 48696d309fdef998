"""Part of the first step: which subclasses a base class stands for."""

import abc
import inspect
import sys
from collections.abc import Iterator
from typing import get_args, get_origin

from ..._base.modules import is_standard, subclasses_of
from ..hints.names import Scope
from ..hints.terms import Tag, Term, Terms
from ..readers.kinds import is_record

_FOUNDATIONS = ("pydantic", "numpy", "msgspec", "sqlalchemy", "sqlmodel")
"""Whatever library is loaded may derive from their classes."""


def stands_for_subclasses(cls: type) -> bool:
    """Not for the standard library's classes, whose subclasses depend on what happens to be imported."""
    if not subclasses_of(cls) or cls.__module__.partition(".")[0] in sys.stdlib_module_names - {"types", "abc"}:
        return False
    return (
        inspect.isabstract(cls) or abc.ABC in cls.__bases__ or getattr(cls, "_is_protocol", False) or not is_record(cls)
    )


def subclasses_of_concrete(term: Term, terms: Terms) -> list[Term]:
    """Under `explore`, a class that has values of its own stands for these as well."""
    cls = term.head
    if not isinstance(cls, type) or (is_standard(cls.__module__) and cls.__module__ != "types"):
        return []
    if cls.__module__.partition(".")[0] in _FOUNDATIONS:
        return []
    # One that another test has defined in its body would make this test's values depend on the order of the tests.
    home = cls.__qualname__.rpartition("<locals>")[0]
    return [
        each
        for each in concrete_subclasses(term, terms)
        if (each.arguments[0] if each.tag is Tag.NOTED else each).head.__qualname__.rpartition("<locals>")[0]
        in ("", home)
    ]


def concrete_subclasses(term: Term, terms: Terms) -> Iterator[Term]:
    pending, seen = [term], set()
    while pending:
        base = pending.pop()
        # `slots=True` makes a second class, and the first lingers until it is collected.
        latest = {(each.__module__, each.__qualname__): each for each in subclasses_of(base.head)}
        for cls in latest.values():
            is_parametrised = getattr(cls, "__pydantic_generic_metadata__", {}).get("origin")
            if cls not in seen and not is_parametrised and (subclass := _specialised(cls, base, terms)):
                seen.add(cls)
                pending.append(subclass)
                if not stands_for_subclasses(cls) and not inspect.isabstract(cls):
                    yield terms.with_registration(subclass, cls)


def _specialised(cls: type, base: Term, terms: Terms) -> Term | None:
    """The subclass with the arguments that make it a `base`; None if it fixes other ones."""
    parameters = getattr(cls, "__parameters__", ())
    written = next((each for each in vars(cls).get("__orig_bases__", ()) if get_origin(each) is base.head), None)
    bound = {}
    for hint, wanted in zip(get_args(written), base.arguments):
        if hint in parameters:
            bound[hint] = wanted
        elif isinstance(hint, type) and isinstance(wanted.head, type) and not issubclass(hint, wanted.head):
            return None
    return terms.applied(cls, *(bound.get(each) or terms.of(each, Scope(cls.__module__)) for each in parameters))
