"""Any other class whose `__init__` or `__new__` is annotated."""

import inspect
from typing import Any

from ...shared.unsupported import NoGenerator
from ..hints.annotations import annotations_of, parameters_of
from .records import Field, Owner, Reader, Recipe, called

_PASSING: dict[object, str] = {
    inspect.Parameter.POSITIONAL_ONLY: "position",
    inspect.Parameter.KEYWORD_ONLY: "keyword",
}


def _initialiser(cls: type) -> tuple[type, Any] | None:
    for base in cls.__mro__[:-1]:
        for name in ("__init__", "__new__"):
            if name in vars(base) and base.__module__ != "typing":
                return base, getattr(base, name)
    return None


def is_plain(cls: type) -> bool:
    """With no initialiser at all, only a class that has no subclasses and no attributes left to set."""
    found = _initialiser(cls)
    if found is None:
        declared = [name for base in cls.__mro__[:-1] for name in annotations_of(base)]
        is_set = [hasattr(cls, name) and not inspect.ismemberdescriptor(getattr(cls, name)) for name in declared]
        return not type.__subclasses__(cls) and all(is_set)
    return inspect.isfunction(found[1]) and not issubclass(cls, list | dict | set)


def read_plain(owner: Owner) -> Recipe:
    found = _initialiser(owner.cls)
    if found is None:
        return called(owner.cls, [])
    base, function = found
    hints = owner.annotations(function)
    scope = owner.scope(base)._replace(module=inspect.unwrap(function).__module__)
    fields = []
    parameters = list(parameters_of(function).values())[1:]
    if parameters and not hints.keys() - {"return"}:
        raise NoGenerator(owner.cls.__name__, f"its {function.__name__} has no annotations")
    for parameter in parameters:
        name, has_default = parameter.name, parameter.default is not parameter.empty
        if parameter.kind in (parameter.VAR_POSITIONAL, parameter.VAR_KEYWORD):
            continue
        term = owner.terms.of(hints.get(name, Unannotated), scope)
        fields.append(Field(name, term, has_default, name, _PASSING.get(parameter.kind, "either"), parameter.default))
    if parameters and not fields:
        raise NoGenerator(owner.cls.__name__, f"its {function.__name__} takes only *args or **kwargs")
    return called(owner.cls, fields, converts=True)


Unannotated = type("a parameter without an annotation", (), {"__new__": object.__new__})


READER = Reader(is_plain, read_plain)
