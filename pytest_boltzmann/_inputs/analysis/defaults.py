"""Part of the last step: whether a field may be left at its default, and what that default holds."""

import itertools
from collections.abc import Callable
from contextlib import suppress
from enum import Enum
from typing import Any

from ..._base.constraints import binding, holds, unlimited_repr
from ..._base.keys import Key, key_of
from ..._base.spelling import special_spelling
from ..._model.specification.schema import ABSENT, UNKNOWN, Form, Kind, Syntax
from ..hints.terms import Term
from ..readers.records import Field
from .survey import Survey
from .variants import Variant

_DEEPEST_DEFAULT = 8
"""A default is written out by hand. A deeper one holds itself."""


def keys_of_default(field: Field, survey: Survey, *, is_strict: bool) -> list[Key] | None:
    """The constructors in it, or None if leaving the field unset would go against what the user has said.

    A default that is no value of the field's type, as in `size: int = None`, will do unless `is_strict`.
    """
    default, variants = field.default, survey.variants(field.term)
    if default is not UNKNOWN and (keys := _keys_in(default, field.term, survey, _DEEPEST_DEFAULT)) is not None:
        return keys
    if is_strict or field.is_replaced:
        return None
    is_foreign = default is UNKNOWN or not any(isinstance(default, survey.made(v)[0].instance_of) for v in variants)
    if is_foreign and (default is None or not any(variant.constraints for variant in variants)):
        return [key_of(None if default is None else type(default))]
    return None


def _keys_in(value: Any, term: Term, survey: Survey, depth: int) -> list[Key] | None:
    for variant in survey.variants(term) if depth else ():
        form, fields = survey.made(variant)
        if not isinstance(value, form.instance_of) or (form.matches and not form.matches(value)):
            continue
        if _meets(value, variant):
            parts = zip(form.parts(value), itertools.cycle(fields))
            inner = [_keys_in(part, field.term, survey, depth - 1) for part, field in parts if part is not UNKNOWN]
            if None not in inner:
                return [*filter(None, [form.key]), *(key for keys in inner for key in keys or ())]
    return None


def _meets(value: object, variant: Variant) -> bool:
    with suppress(Exception):
        return not variant.adjustments and all(holds(each, value) for each in binding(variant.constraints))
    return False


def spelling_of(default: object) -> str | None:
    """As a report would print it, if it is simple enough that the same text means the same value."""
    if isinstance(default, Enum):
        return special_spelling(default)
    is_atom = type(default) in (type(None), bool, int, float, str, bytes)
    is_empty = type(default) in (list, tuple, dict, set, frozenset) and not default
    if is_atom or is_empty:
        return unlimited_repr(default)
    return None


def unset_form(default: object) -> Form:
    spelling = spelling_of(default)
    matches: Callable[[Any], bool] = lambda value: value is default or (spelling or "") == spelling_of(value)  # noqa: E731
    return Form(Kind.CONSTANT, None, lambda: ABSENT, object, matches=matches, syntax=Syntax("..."))
