"""`type[X]`: the class and its subclasses, each a constant."""

import builtins
import inspect
from typing import Any

from ..._base.modules import is_standard, subclasses_of
from ..._base.unsupported import NoGenerator
from ..hints.terms import Tag, Term, Terms
from .records import Reader

_ANY_CLASS = (int, str, float, bool, bytes, list, dict, tuple, set, object)


def stand_in(term: Term, terms: Terms) -> Term | None:
    if term.head is not type:
        return None
    bases = [
        terms.bare(each) for argument in term.arguments or [terms.applied(Any)] for each in terms.members(argument)
    ]
    classes = [cls for base in bases if base.tag is Tag.APPLIED for cls in _family(base.head)]
    if not classes:
        raise NoGenerator(term.title, "it has no concrete class")
    return terms.union(map(terms.value, classes), ordered=True)


def _family(base: Any) -> list[type]:
    if base is Any:
        return list(_ANY_CLASS)
    if not isinstance(base, type):
        return []
    found, home = [base], base.__qualname__.rpartition("<locals>")[0]
    for cls in found:
        below: list[type] = subclasses_of(cls)
        # `slots=True` makes a second class, and the first lingers until it is collected.
        latest: dict[tuple[str, str], type] = {(each.__module__, each.__qualname__): each for each in below}
        # The others depend on what happens to be imported, or on which tests have run.
        found += [
            each
            for _, each in sorted(latest.items())
            if each not in found
            and each.__qualname__.rpartition("<locals>")[0] in ("", home)
            and (not is_standard(base.__module__) or getattr(builtins, each.__name__, None) is each)
        ]
    return [cls for cls in found if not inspect.isabstract(cls) and not getattr(cls, "_is_protocol", False)]


READER = Reader(stand_in=stand_in, is_on_request=lambda cls: cls is type)
