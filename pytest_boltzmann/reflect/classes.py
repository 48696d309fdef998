"""Which kind of record a class is, and which subclasses a base class stands for."""

import abc
import inspect
import sys
from collections.abc import Callable, Iterator
from typing import Any, get_args, get_origin

from ..errors import OptionError
from ..options import closest
from ..registry import registration_of
from . import attrs_classes, pydantic_classes, pydantic_v1
from . import standard_classes as standard
from .names import Scope
from .records import Record, Subject
from .terms import Term, Terms

_KINDS: list[tuple[Callable[[Any], bool], Callable[[Subject], Record]]] = [
    (pydantic_classes.is_pydantic, pydantic_classes.read_pydantic),
    (pydantic_v1.is_model, pydantic_v1.read_model),
    (attrs_classes.is_attrs, attrs_classes.read_attrs),
    (standard.is_dataclass, standard.read_dataclass),
    (standard.is_named_tuple, standard.read_named_tuple),
    (standard.is_typed_dict, standard.read_typed_dict),
    (standard.is_plain, standard.read_plain),
]


def read_record(term: Term, terms: Terms) -> Record | None:
    read = next((read for applies, read in _KINDS if applies(term.head)), None)
    if read is None or inspect.isabstract(term.head) or getattr(term.head, "_is_protocol", False):
        return None
    subject = Subject(term, terms)
    record = read(subject)
    for owner in reversed(subject.cls.__mro__):
        registration = registration_of(owner)
        for name, hint in ((registration and registration.fields) or {}).items():
            places = [place for place, field in enumerate(record.fields) if name in (field.name, field.keyword)]
            if not places and owner is subject.cls:
                hint = closest(name, [field.name for field in record.fields])
                raise OptionError(f"register({owner.__name__}): it has no field {name!r}. {hint}")
            for place in places:
                replaced = terms.of(hint, subject.scope(owner))
                record.fields[place] = record.fields[place]._replace(term=replaced)
    return record


def stands_for_subclasses(cls: type) -> bool:
    """Not for the standard library's classes, whose subclasses depend on what happens to be imported."""
    if not type.__subclasses__(cls) or cls.__module__.partition(".")[0] in sys.stdlib_module_names - {"types", "abc"}:
        return False
    is_record = any(applies(cls) for applies, _ in _KINDS)
    return inspect.isabstract(cls) or abc.ABC in cls.__bases__ or getattr(cls, "_is_protocol", False) or not is_record


def concrete_subclasses(term: Term, terms: Terms) -> Iterator[Term]:
    pending, seen = [term], set()
    while pending:
        base = pending.pop()
        # `slots=True` makes a second class, and the first lingers until it is collected.
        latest = {(each.__module__, each.__qualname__): each for each in type.__subclasses__(base.head)}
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
