"""Finds the subclasses that a base class stands for.

An abstract class, or one that no reader can make, stands for its subclasses alone. A class that has values of its own
stands for its subclasses as well, but only under `explore`.
"""

import abc
import inspect
import sys
from collections.abc import Iterator
from typing import get_args, get_origin

from ..._base.known_subclasses import subclasses_of
from ..._base.modules import is_standard
from ..hints.names import Scope
from ..hints.spellings import pydantic_origin
from ..hints.terms import Tag, Term, Terms
from ..readers.all_readers import is_record

# Whatever library happens to be loaded may derive from the classes of these packages.
_FOUNDATIONS = ("pydantic", "numpy", "msgspec", "sqlalchemy", "sqlmodel")
# A user's class that is made by a call, as `make_dataclass` does it, may claim to come from one of these.
_MODULES_THAT_MAKE_CLASSES = ("types", "abc")


def stands_for_subclasses(cls: type) -> bool:
    """Whether the subclasses of a class are generated in its place."""
    if not subclasses_of(cls):
        return False
    package = cls.__module__.partition(".")[0]
    if package in sys.stdlib_module_names and package not in _MODULES_THAT_MAKE_CLASSES:
        # The subclasses of the standard library's classes depend on what happens to be imported.
        return False
    is_abstract = inspect.isabstract(cls) or abc.ABC in cls.__bases__ or getattr(cls, "_is_protocol", False)
    return is_abstract or not is_record(cls)


def subclasses_of_concrete(term: Term, terms: Terms) -> list[Term]:
    """Gives the subclasses that are generated under `explore`, beside a class that has values of its own."""
    cls = term.head
    if not isinstance(cls, type):
        return []
    if is_standard(cls.__module__) and cls.__module__ != "types":
        return []
    if cls.__module__.partition(".")[0] in _FOUNDATIONS:
        return []
    subclasses = []
    for subclass in concrete_subclasses(term, terms):
        without_registration = subclass.arguments[0] if subclass.tag is Tag.NOTED else subclass
        # One that another test has defined in its body would make this test's values depend on the order of the tests.
        if _enclosing_function(without_registration.head) in ("", _enclosing_function(cls)):
            subclasses.append(subclass)
    return subclasses


def _enclosing_function(cls: type) -> str:
    """Names the function in whose body a class was defined, or gives "" if there is none."""
    return cls.__qualname__.rpartition("<locals>")[0]


def concrete_subclasses(term: Term, terms: Terms) -> Iterator[Term]:
    """Gives the subclasses, at any depth, that have values of their own."""
    pending = [term]
    seen = set()
    while pending:
        base = pending.pop()
        # `slots=True` makes a second class, and the first lingers until it is collected. So the last of a name counts.
        latest = {(cls.__module__, cls.__qualname__): cls for cls in subclasses_of(base.head)}
        for cls in latest.values():
            # pydantic makes a subclass for each `Model[int]` that anyone writes.
            if cls in seen or pydantic_origin(cls):
                continue
            subclass = _specialised(cls, base, terms)
            if subclass is None:
                continue
            seen.add(cls)
            pending.append(subclass)
            if not stands_for_subclasses(cls) and not inspect.isabstract(cls):
                yield terms.with_registration(subclass, cls)


def _specialised(cls: type, base: Term, terms: Terms) -> Term | None:
    """Gives the subclass with the arguments that make it a `base`, or None if it has fixed other ones.

    For the base `Box[int]`, `class Crate(Box[T])` gives `Crate[int]`, and `class Label(Box[str])` gives None.
    """
    parameters = getattr(cls, "__parameters__", ())
    written_bases = vars(cls).get("__orig_bases__", ())
    written_base = next((hint for hint in written_bases if get_origin(hint) is base.head), None)
    bindings = {}
    for written, wanted in zip(get_args(written_base), base.arguments):
        if written in parameters:
            bindings[written] = wanted
        elif isinstance(written, type) and isinstance(wanted.head, type) and not issubclass(written, wanted.head):
            return None
    arguments = [bindings.get(parameter) or terms.of(parameter, Scope(cls.__module__)) for parameter in parameters]
    return terms.applied(cls, *arguments)
