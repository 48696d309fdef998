"""How each variant is made, and of what."""

import enum
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from ..keys import key_of, title_of
from ..leaves.leaf import Leaf
from ..leaves.recorded import Recorded
from ..registry import Registration, registration_of
from ..schema import ABSENT, Form, Kind, Syntax
from .alternatives import Variant
from .classes import read_record
from .constraints import Constraint, Demands, holds
from .containers import is_container, read_container
from .failures import NoGenerator
from .records import Record
from .scalars import constrained, leaf_factory
from .terms import Tag, Term, Terms


class Part(NamedTuple):
    step: str
    """How a path goes on to it: `.price` or `[]`."""
    term: Term
    has_default: bool = False


class Blueprint(NamedTuple):
    parts: Sequence[Part]
    form: Callable[[list[int]], Form]
    """Given the places of the parts that are generated."""


class Blueprints:
    def __init__(self, terms: Terms) -> None:
        self._terms = terms
        self._records: dict[Term, Record | None] = {}

    def of(self, variant: Variant, where: str) -> Blueprint:
        demands = Demands(variant.constraints, variant.term.title)
        parts, form = self._unchecked(variant, demands, where)
        if parts is None:
            return Blueprint((), lambda kept: _finished(form(kept), variant, []))
        checks = demands.checks()
        return Blueprint(parts, lambda kept: _finished(form(kept), variant, checks))

    def _unchecked(
        self, variant: Variant, demands: Demands, where: str
    ) -> tuple[Sequence[Part] | None, Callable[[list[int]], Form]]:
        """The parts are None where the constraints have been seen to."""
        term, cls = variant.term, variant.term.head
        if draw := (registration_of(variant.leaf_hint) or Registration()).draw if variant.leaf_hint else None:
            drawn = constrained(lambda _: Recorded(draw, where), demands, where)
            return None, lambda _: _leaf_form(drawn, variant.leaf_hint, object)
        if term.tag is Tag.VALUE:
            return None, lambda _: _constant_form(term.head)
        if not isinstance(cls, type):
            raise NoGenerator(term.title)
        if factory := leaf_factory(cls):
            leaf = constrained(factory, demands, where)
            return None, lambda _: _leaf_form(leaf, cls, cls if cls.__name__ != "EmailStr" else str)
        if is_container(term):
            steps, form = read_container(term, demands)
            return [Part(*step) for step in steps], lambda _: form
        if term not in self._records:
            self._records[term] = read_record(term, self._terms)
        record = self._records[term]
        if record is None:
            raise NoGenerator(term.title)
        parts = [Part(f".{field.name}", field.term, field.has_default) for field in record.fields]
        return parts, lambda kept: record.form([record.fields[place] for place in kept])


def _leaf_form(leaf: Leaf, hint: object, cls: type) -> Form:
    return Form(Kind.LEAF, key_of(hint), leaf.value, cls, leaf=leaf, hashable=cls.__hash__ is not None)


def _constant_form(value: Any) -> Form:
    is_object = value is not ABSENT
    return Form(
        Kind.CONSTANT,
        key_of(value) if is_object else None,
        lambda: value,
        type(value),
        matches=lambda other: type(other) is type(value) and other == value,
        syntax=Syntax(title_of(value)),
        family=key_of(type(value)) if is_object and isinstance(value, enum.Enum | bool) else None,
    )


def _finished(form: Form, variant: Variant, checks: list[Constraint]) -> Form:
    """With the user's adjustments, and with predicates that refuse as a constructor does."""
    if not checks and not variant.adjustments:
        return form

    def make(*arguments: object) -> object:
        value = form.make(*arguments)
        for adjust in variant.adjustments:
            value = adjust(value)
        for check in checks:
            if not holds(check, value):
                raise ValueError(f"{check.title} is false")
        return value

    if not variant.adjustments:
        return form._replace(make=make)
    return form._replace(make=make, syntax=None, converts=True)
