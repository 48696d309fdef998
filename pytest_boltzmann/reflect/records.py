"""What every kind of record class is read into, and the scopes of a class's inherited annotations."""

import typing
from collections.abc import Callable, Iterable
from keyword import iskeyword
from typing import Any, NamedTuple, get_args, get_origin

from ..keys import key_of
from ..schema import UNKNOWN, Form, Kind, Syntax
from .annotations import annotations_of
from .names import Scope
from .terms import Term, Terms


class Field(NamedTuple):
    name: str
    """The attribute that holds it."""
    term: Term
    has_default: bool
    keyword: str
    passing: str = "either"
    """Or "position" or "keyword", where the constructor allows only that."""


class Record(NamedTuple):
    fields: list[Field]
    form: Callable[[list[Field]], Form]
    """Given the fields that are generated."""


class Subject:
    """A class with its type arguments."""

    def __init__(self, term: Term, terms: Terms) -> None:
        self.cls: Any = term.head
        self.terms = terms
        self._term = term
        self._arguments: dict[type, tuple[Term, ...]] = {self.cls: term.arguments}
        self._annotations: dict[type, dict[str, Any]] = {}
        self.lineage = [self.cls]
        # A TypedDict's bases are not in its MRO.
        for owner in self.lineage:
            for base in vars(owner).get("__orig_bases__", owner.__bases__):
                origin = get_origin(base) or base
                if isinstance(origin, type) and origin not in (object, typing.Generic, *self._arguments):
                    self._arguments[origin] = tuple(terms.of(each, self.scope(owner)) for each in get_args(base))
                    self.lineage.append(origin)

    def scope(self, owner: type) -> Scope:
        parameters = getattr(owner, "__parameters__", ())
        bindings = self.terms.bind(parameters, self._arguments.get(owner, ()), owner.__module__)
        return Scope(owner.__module__, owner, (*bindings, (typing.Self, self._term)))

    def annotations(self, owner: Any) -> dict[str, Any]:
        if owner not in self._annotations:
            self._annotations[owner] = annotations_of(owner)
        return self._annotations[owner]

    def annotated(self, name: str, fallback: object = Any) -> Term:
        """The term of a class-level annotation, read in the class that wrote it."""
        for owner in self.cls.__mro__[:-1]:
            if name in self.annotations(owner):
                return self.terms.of(self.annotations(owner)[name], self.scope(owner))
        return self.terms.of(fallback, self.scope(self.cls))


def called(cls: type, fields: list[Field], *, converts: bool = False, key: object = None) -> Record:
    """A record that is made by calling its class."""

    def form(kept: list[Field]) -> Form:
        leading = 0
        while leading < len(kept) and kept[leading] is fields[leading] and kept[leading].passing != "keyword":
            leading += 1
        keywords = [each.keyword for each in kept[leading:]]
        names = [each.name for each in kept]

        def make(*values: object) -> object:
            return cls(*values[:leading], **dict(zip(keywords, values[leading:])))

        def parts(value: object) -> Iterable[object]:
            return [getattr(value, name, UNKNOWN) for name in names]

        title = getattr(key or cls, "__qualname__", "").rpartition("<locals>.")[2]
        if all(each.keyword.isidentifier() and not iskeyword(each.keyword) for each in kept):
            syntax = Syntax(f"{title}(", ")", tuple("" if f.passing == "position" else f"{f.keyword}=" for f in kept))
        else:
            syntax = Syntax(f"{title}(**{{", "})", tuple(f"{each.keyword!r}: " for each in kept))
        hasher = getattr(cls.__hash__, "__code__", None)
        return Form(
            Kind.RECORD,
            key_of(key or cls),
            make if keywords else cls,
            key if isinstance(key, type) else cls,
            parts=parts,
            syntax=syntax,
            converts=converts,
            hashable=cls.__hash__ is not None,
            hashes_parts=issubclass(cls, tuple) or (hasher is not None and hasher.co_filename.startswith("<")),
        )

    return Record(fields, form)
