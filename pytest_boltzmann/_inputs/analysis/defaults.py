"""Decides whether a field may sometimes be left at its default, and what size it then has.

Under `explore`, the choice for a field with a default gets one more alternative, `Unset`. That must not undo what the
user has said: with `frequencies={None: 0}`, a field whose default is None is never left unset. So the default is taken
apart into the constructors that it holds, whose weights also give its size.
"""

import dataclasses
import itertools
from enum import Enum
from typing import Any

from ..._base.constraints import binding, holds, unlimited_repr
from ..._base.keys import Key, key_of
from ..._base.options import Options
from ..._base.spelling import special_spelling
from ..._model.specification.schema import ABSENT, UNKNOWN, Form, Kind, Syntax
from ..hints.terms import Term, Terms
from ..readers.records import Field
from .local_options import LocalOptions, key_of_class
from .survey import Survey
from .variants import Variant

# How deep a default is followed. People write defaults out, so a deeper one most likely holds itself.
_DEEPEST_DEFAULT = 8


@dataclasses.dataclass(frozen=True)
class Unset:
    """The alternative of leaving a field at its default. Fields whose defaults look alike share one constructor."""

    keys: tuple[Key, ...]
    """The constructors that the default holds."""
    spelling: str | None
    default: object = dataclasses.field(compare=False)

    def form(self) -> Form:
        default = self.default
        spelling = self.spelling

        def matches(value: object) -> bool:
            return value is default or (spelling is not None and spelling == spelling_of(value))

        return Form(Kind.CONSTANT, None, lambda: ABSENT, object, matches=matches, syntax=Syntax("..."))


def unset_alternative(field: Field, survey: Survey, options: Options, local: LocalOptions) -> Unset | None:
    """Gives the `Unset` of a field that has a default, or None if the default might go against the options.

    `options` are those of the root, and `local` those that hold at the field.
    """
    excluded = {frequency.key for frequency in local.frequencies if frequency.value == 0}
    is_limited = options.max_depth is not None or options.max_size is not None or bool(excluded)
    # A default that we cannot see, as that of a factory, might break any limit.
    might_break_a_limit = is_limited and field.default is UNKNOWN
    keys = _keys_of_default(field, survey, is_strict=bool(options.overrides) or might_break_a_limit)
    if keys is None:
        return None
    if any(key in excluded or key_of_class(key) in excluded for key in keys):
        return None
    if options.max_depth and len(keys) > 1:
        # `Unset` is a single constant, so it would hide the depth of a default with parts.
        return None
    return Unset(tuple(keys), spelling_of(field.default), field.default)


def _keys_of_default(field: Field, survey: Survey, *, is_strict: bool) -> list[Key] | None:
    """Gives the constructors in a field's default, or None if the default goes against the field's hint.

    A default that is not of the field's type at all, as in `size: int = None`, will do unless `is_strict`.
    """
    default = field.default
    variants = survey.variants(field.term)
    if default is not UNKNOWN:
        keys = _keys_in(default, field.term, survey, _DEEPEST_DEFAULT)
        if keys is not None:
            return keys
    if is_strict or field.is_replaced:
        return None
    if default is not UNKNOWN:
        classes = (survey.made(variant).form.instance_of for variant in variants)
        if any(isinstance(default, cls) for cls in classes):
            # It is of the right class, and so was refused for what it holds or by a constraint.
            return None
    if default is None:
        return [key_of(None)]
    if any(_may_rule_out_a_default(variant, survey.terms) for variant in variants):
        return None
    return [key_of(type(default))]


def _may_rule_out_a_default(variant: Variant, terms: Terms) -> bool:
    """Whether the variant has a constraint that a default which we cannot check might break."""
    if terms.hints_alone:
        # This reading opens saved failures. The release that left the field unset may not have known a library's rules.
        return any(not constraint.is_implied for constraint in variant.constraints)
    return bool(variant.constraints)


def _keys_in(value: Any, term: Term, survey: Survey, depth_left: int) -> list[Key] | None:
    """Gives the constructors in a value, or None if it is no value of the term."""
    if depth_left == 0:
        return None
    for variant in survey.variants(term):
        form, fields = survey.made(variant)
        if not _may_have_made(variant, form, value):
            continue
        keys = [form.key] if form.key else []
        all_parts_fit = True
        # A collection has its fields once for each element.
        for part, field in zip(form.parts(value), itertools.cycle(fields)):
            if part is UNKNOWN:
                continue
            keys_of_part = _keys_in(part, field.term, survey, depth_left - 1)
            if keys_of_part is None:
                all_parts_fit = False
                break
            keys += keys_of_part
        if all_parts_fit:
            return keys
    return None


def _may_have_made(variant: Variant, form: Form, value: object) -> bool:
    """Whether the value is one of the variant's, as far as that shows without looking at its parts."""
    if not isinstance(value, form.instance_of):
        return False
    if form.matches and not form.matches(value):
        return False
    if variant.adjustments:
        return False
    try:
        return all(holds(constraint, value) for constraint in binding(variant.constraints))
    except Exception:
        return False


def spelling_of(default: object) -> str | None:
    """Gives a default as a report would print it, if it is so simple that the same text means the same value."""
    if isinstance(default, Enum):
        return special_spelling(default)
    is_atom = type(default) in (type(None), bool, int, float, str, bytes)
    is_empty = type(default) in (list, tuple, dict, set, frozenset) and not default
    if is_atom or is_empty:
        return unlimited_repr(default)
    return None
