"""Reads `type[X]`, whose values are classes. It becomes a union of constants: `X` itself and its subclasses."""

import builtins
import inspect
from typing import Any

from ..._base.known_subclasses import subclasses_of
from ..._base.modules import is_standard
from ..._base.unsupported import NoGenerator
from ..hints.terms import Tag, Term, Terms
from .records import Reader

# What `type[Any]` and a bare `type` stand for.
_USUAL_CLASSES = (int, str, float, bool, bytes, list, dict, tuple, set, object)


def stand_in(term: Term, terms: Terms) -> Term | None:
    if term.head is not type:
        return None
    classes = []
    for argument in term.arguments or [terms.applied(Any)]:
        for member in terms.members(argument):
            base = terms.bare(member)
            if base.tag is Tag.APPLIED:
                classes += _concrete_classes(base.head)
    if not classes:
        raise NoGenerator(term.title, "it has no concrete class")
    return terms.union([terms.value(cls) for cls in classes], ordered=True)


def _concrete_classes(base: Any) -> list[type]:
    """Gives the class and its subclasses at any depth, without those that are abstract or protocols."""
    if base is Any:
        return list(_USUAL_CLASSES)
    if not isinstance(base, type):
        return []
    family = [base]
    # The list grows while the loop runs.
    for cls in family:
        for subclass in _direct_subclasses(cls):
            if subclass not in family and _is_found_in_every_run(subclass, base):
                family.append(subclass)
    return [cls for cls in family if not inspect.isabstract(cls) and not getattr(cls, "_is_protocol", False)]


def _direct_subclasses(cls: type) -> list[type]:
    """Gives them in the order of their modules and names, and only the latest class of each name."""
    # `slots=True` makes a second class, and the first lingers until it is collected.
    latest_by_name = {(subclass.__module__, subclass.__qualname__): subclass for subclass in subclasses_of(cls)}
    return [latest_by_name[name] for name in sorted(latest_by_name)]


def _is_found_in_every_run(subclass: type, base: type) -> bool:
    """Rules out a subclass whose existence depends on which tests have run, or on what happens to be imported."""
    if _enclosing_function(subclass) not in ("", _enclosing_function(base)):
        return False
    if is_standard(base.__module__):
        # Any library may derive from such a base, so only the built-in subclasses count.
        return getattr(builtins, subclass.__name__, None) is subclass
    return True


def _enclosing_function(cls: type) -> str:
    """Gives the part of a class's qualified name that names the function it was defined in, or "" if there is none."""
    return cls.__qualname__.rpartition("<locals>")[0]


READER = Reader(stand_in=stand_in, is_on_request=lambda cls: cls is type)
