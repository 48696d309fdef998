"""Dataclasses, NamedTuples, TypedDicts, and plain classes with an annotated `__init__`."""

import dataclasses
import inspect
from typing import Any

from typing_extensions import is_typeddict

from ..keys import key_of
from ..schema import ABSENT, Form, Kind, Syntax
from .annotations import annotations_of, parameters_of
from .failures import NoGenerator
from .records import Field, Record, Subject, called
from .terms import NOT_REQUIRED, REQUIRED, Tag, Term, Terms


def _init_fields(cls: Any) -> list[Any]:
    """InitVars included, which `dataclasses.fields` leaves out; in the order of the parameters."""
    fields = [
        each for each in cls.__dataclass_fields__.values() if each.init and "CLASSVAR" not in each._field_type.name
    ]
    return sorted(fields, key=lambda each: each.kw_only is True)


def is_dataclass(cls: Any) -> bool:
    """Unless it has an `__init__` of its own making."""
    code = getattr(cls.__init__, "__code__", None)
    if not dataclasses.is_dataclass(cls) or code is None:
        return False
    return list(code.co_varnames[1 : code.co_argcount + code.co_kwonlyargcount]) == [f.name for f in _init_fields(cls)]


def read_dataclass(subject: Subject) -> Record:
    fields = [
        Field(
            each.name,
            subject.annotated(each.name),
            each.default is not dataclasses.MISSING or each.default_factory is not dataclasses.MISSING,
            each.name,
            "keyword" if each.kw_only else "either",
        )
        for each in _init_fields(subject.cls)
    ]
    return called(subject.cls, fields, converts=hasattr(subject.cls, "__post_init__"))


def is_named_tuple(cls: type) -> bool:
    return issubclass(cls, tuple) and hasattr(cls, "_fields")


def read_named_tuple(subject: Subject) -> Record:
    cls = subject.cls
    return called(
        cls, [Field(name, subject.annotated(name), name in cls._field_defaults, name) for name in cls._fields]
    )


def is_typed_dict(cls: type) -> bool:
    return is_typeddict(cls)


def read_typed_dict(subject: Subject) -> Record:
    cls, terms = subject.cls, subject.terms
    fields = []
    for name, hint in subject.annotations(cls).items():
        owner = next(each for each in reversed(subject.lineage) if subject.annotations(each).get(name) == hint)
        term = terms.of(hint, subject.scope(owner))
        optional = not _is_required(term, terms, name in cls.__required_keys__)
        fields.append(
            Field(name, terms.union([terms.value(ABSENT), term], ordered=True) if optional else term, optional, name)
        )

    def form(kept: list[Field]) -> Form:
        names = [each.name for each in kept]
        required, allowed = {each.name for each in kept if not each.has_default}, {each.name for each in fields}
        return Form(
            Kind.RECORD,
            key_of(cls),
            lambda *values: {name: value for name, value in zip(names, values) if value is not ABSENT},
            dict,
            matches=lambda value: required <= value.keys() <= allowed,
            parts=lambda value: [value.get(name, ABSENT) for name in names],
            syntax=Syntax("{", "}", tuple(f"{name!r}: " for name in names)),
            hashable=False,
        )

    return Record(fields, form)


def _is_required(term: Term, terms: Terms, by_default: bool) -> bool:
    """`__required_keys__` cannot see a qualifier inside a string."""
    while term.tag in (Tag.REFERENCE, Tag.NOTED):
        if term.tag is Tag.NOTED and term.head[0] in (*REQUIRED, *NOT_REQUIRED):
            return term.head[0] in REQUIRED
        term = terms.behind(term) or term.arguments[0]
    return by_default


_PASSING: dict[object, str] = {
    inspect.Parameter.POSITIONAL_ONLY: "position",
    inspect.Parameter.KEYWORD_ONLY: "keyword",
}


def _initialiser(cls: type) -> tuple[type, Any] | None:
    for owner in cls.__mro__[:-1]:
        for name in ("__init__", "__new__"):
            if name in vars(owner) and owner.__module__ != "typing":
                return owner, getattr(owner, name)
    return None


def is_plain(cls: type) -> bool:
    """With no initialiser at all, only a class that has no subclasses and no attributes left to set."""
    found = _initialiser(cls)
    if found is None:
        declared = [name for owner in cls.__mro__[:-1] for name in annotations_of(owner)]
        is_set = [hasattr(cls, name) and not inspect.ismemberdescriptor(getattr(cls, name)) for name in declared]
        return not type.__subclasses__(cls) and all(is_set)
    return inspect.isfunction(found[1]) and not issubclass(cls, list | dict | set)


def read_plain(subject: Subject) -> Record:
    found = _initialiser(subject.cls)
    if found is None:
        return called(subject.cls, [])
    owner, function = found
    hints = subject.annotations(function)
    scope = subject.scope(owner)._replace(module=inspect.unwrap(function).__module__)
    fields = []
    parameters = list(parameters_of(function).values())[1:]
    if parameters and not hints.keys() - {"return"}:
        raise NoGenerator(subject.cls.__name__, f"its {function.__name__} has no annotations")
    for parameter in parameters:
        name, has_default = parameter.name, parameter.default is not parameter.empty
        if parameter.kind in (parameter.VAR_POSITIONAL, parameter.VAR_KEYWORD):
            continue
        term = subject.terms.of(hints.get(name, Unannotated), scope)
        fields.append(Field(name, term, has_default, name, _PASSING.get(parameter.kind, "either")))
    if parameters and not fields:
        raise NoGenerator(subject.cls.__name__, f"its {function.__name__} takes only *args or **kwargs")
    return called(subject.cls, fields, converts=True)


Unannotated = type("a parameter without an annotation", (), {"__new__": object.__new__})
