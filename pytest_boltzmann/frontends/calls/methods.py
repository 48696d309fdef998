"""Reads a class as a list of records, one for each of its methods."""

import inspect
import types
import typing
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

from ...grammar.schema import ABSENT, Form, Kind
from ...reflect.hints.annotations import annotations_of, parameters_of
from ...reflect.hints.notes import Custom
from ...reflect.hints.overrides import Overrides
from ...reflect.hints.terms import Tag, Term, Terms
from ...reflect.readers.records import Field, Owner, Recipe
from ...shared.constraints import Constraint, Demands
from ...shared.keys import key_of
from ...shared.unsupported import NoGenerator, Unsupported
from ..parameters import field_for
from .call import Call, Method
from .operators import OPERATORS
from .references import ReferenceHead, TagHead, kind_of, references_in

_TAG = TagHead()


class AnyMethod(Custom):
    """The union of a class's methods."""

    def __init__(self, term: Term, terms: Terms) -> None:
        self.title = self.name = "call"
        if term.tag is not Tag.APPLIED or not isinstance(term.head, type):
            raise Unsupported(f"Calls takes a class or a Protocol, not {term.title}. Write one with the methods.")
        owner = Owner(term, terms)
        self._methods = [_Method(owner, *each) for each in _declared(owner.cls)]
        if not self._methods:
            raise Unsupported(f"{term.title} has no public method to call. Add one, with annotated parameters.")
        kinds: dict[object, int] = {}
        for reference in (each for method in self._methods for each in method.references):
            reference.kind = kinds.setdefault(kind_of(reference.target, terms), len(kinds))
        for method in self._methods:
            method.result_kind = kinds.get(kind_of(method.result, terms)) if method.result and kinds else None
        self._refuse_the_unreachable()

    def _refuse_the_unreachable(self) -> None:
        """Finds the methods that need a result which no call can ever have given."""
        given: set[int | None] = set()
        for _ in self._methods:
            given |= {each.result_kind for each in self._methods if all(need.kind in given for need in each.needs)}
        for method in self._methods:
            method.lack = next((each for each in method.needs if each.kind not in given), None)

    def members(self, terms: Terms, constraints: tuple[Constraint, ...]) -> list[Term]:
        return list(map(terms.custom, self._methods))


def _declared(cls: type) -> Iterator[tuple[type, str, Any, Callable[..., object]]]:
    """Gives each method's class, name, key and function. Each overload counts as a method."""
    bases = [each for each in cls.__mro__ if each not in (object, typing.Generic, typing.Protocol)]
    for name in dict.fromkeys(name for base in reversed(bases) for name in vars(base)):
        base = next(each for each in bases if name in vars(each))
        member = vars(base)[name]
        function: Any = getattr(member, "__func__", member)
        is_generated = getattr(getattr(function, "__code__", None), "co_filename", "") == "<string>"
        is_an_operator = (name in OPERATORS or name == "__call__") and not (is_generated and name in _BY_DECORATORS)
        if (is_an_operator or not name.startswith("_")) and callable(function) and inspect.isroutine(member):
            # In a Protocol, the last overload has left a stub under the method's name.
            place: Any = types.SimpleNamespace(__module__=base.__module__, __qualname__=f"{base.__qualname__}.{name}")
            overloads = [getattr(each, "__func__", each) for each in typing.get_overloads(place)]
            for each in overloads or [function]:
                yield base, name, getattr(cls, name), each


_BY_DECORATORS = ("__eq__", "__ne__", "__lt__", "__le__", "__gt__", "__ge__")
"""A dataclass writes these for itself, so the class has not declared them."""


class _Unannotated(Custom):
    def __init__(self, method: str, name: str) -> None:
        self.title, self.name, self._method = f"the parameter {name}", name, method

    def leaf(self, demands: Demands, where: str) -> Form:
        remedy = f"Annotate it, or give it a type with overrides={{({self._method}, {self.name!r}): ...}}."
        raise NoGenerator(self.title, "it has no annotation", remedy)


class _Method(Custom):
    def __init__(self, owner: Owner, base: type, name: str, key: Any, function: Callable[..., object]) -> None:
        self.title, self.name, self._key = f"{owner.cls.__name__}.{name}", name, key
        self._lineage = tuple(getattr(each, name) for each in owner.cls.__mro__ if hasattr(each, name))
        self._terms, self._scope = owner.terms, owner.scope(base)
        self.result_kind: int | None = None
        self.lack: ReferenceHead | None = None
        self.result: Term | None = None
        self._parameters: list[inspect.Parameter] | None = None
        self._fields: list[Field] = []
        try:
            parameters = list(parameters_of(function).values())
        except (TypeError, ValueError):
            parameters = None
        if parameters is not None:
            has_self = not isinstance(vars(base)[name], staticmethod) and parameters[:1] != []
            has_self = has_self and parameters[0].kind is not inspect.Parameter.VAR_POSITIONAL
            self._parameters = [each for each in parameters[has_self:] if each.kind is not each.VAR_KEYWORD]
            self._fields = list(map(self._field, self._parameters))
            hints = annotations_of(inner) if inspect.isfunction(inner := inspect.unwrap(function)) else {}
            if "return" in hints:
                self.result = self._terms.of(hints["return"], self._scope)
        self.references = [each for field in self._fields for each in references_in(field.term, self._terms)]
        heads = (self._terms.bare(field.term).head for field in self._fields)
        self.needs = [each for each in heads if isinstance(each, ReferenceHead)]

    def _field(self, parameter: inspect.Parameter) -> Field:
        terms, is_variadic = self._terms, parameter.kind is parameter.VAR_POSITIONAL
        if parameter.annotation is parameter.empty:
            term = terms.custom(_Unannotated(self.title, parameter.name))
            return Field(parameter.name, term, has_default=is_variadic or parameter.default is not parameter.empty)
        term = terms.of(parameter.annotation, self._scope)
        field = field_for(parameter, terms.applied(list, term) if is_variadic else term, terms)
        if not field.has_default:
            return field
        return field._replace(term=terms.union([terms.value(ABSENT), field.term], ordered=True))

    def recipe(self, terms: Terms, overrides: Overrides) -> Recipe:
        if self._parameters is None:
            raise NoGenerator(self.title, "it has no signature", "Declare it in a Protocol, with annotations.")
        if self.lack:
            wanted = self.lack.target.title
            raise NoGenerator(self.title, f"no call returns a {wanted}", f"Annotate a method with -> {wanted}.")
        parameters, tag = self._parameters, [Field("(tag)", terms.custom(_TAG))] * (self.result_kind is not None)

        def form(kept: list[Field]) -> Form:
            names = [each.name for each in kept[: len(kept) - len(tag)]]
            is_positional = all(each.kind in (each.POSITIONAL_ONLY, each.POSITIONAL_OR_KEYWORD) for each in parameters)
            is_plain = is_positional and not tag and not any(each.has_default for each in self._fields)
            method = Method(self.name, self.title, parameters, names, self.result_kind, is_plain, terms.shared_objects)
            return Form(Kind.RECORD, key_of(self._key), partial(Call, method), Call, hashable=False, is_computed=True)

        return Recipe([*self._fields, *tag], form, self._lineage)
