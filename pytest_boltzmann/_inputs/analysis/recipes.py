"""Step 2: how each variant is made, and of what."""

import enum
from collections.abc import Callable
from typing import Any

from ..._base.constraints import CHECKABLE, Constraint, Demands, holds
from ..._base.keys import is_hashable, key_of, title_of
from ..._base.registry import Registration, registration_of
from ..._base.spelling import special_spelling
from ..._base.unsupported import NoGenerator
from ..._leaves.catalogue import constrained
from ..._leaves.recorded import recorded
from ..._model.specification.leaf_forms import leaf_form
from ..._model.specification.schema import ABSENT, Form, Kind, Syntax
from ..front_ends import Custom, is_opaque
from ..hints.overrides import Overrides
from ..hints.terms import Tag, Term, Terms
from ..readers.containers import is_container, read_container
from ..readers.kinds import leaf_of, read_record, with_rules_between_elements
from ..readers.records import Field, Recipe
from .membership import Membership
from .variants import Variant


class Recipes:
    def __init__(self, terms: Terms) -> None:
        self._terms = terms
        self._records: dict[tuple[Term, tuple[str, ...]], Recipe | None] = {}

    def of(self, variant: Variant, where: str) -> Recipe:
        if variant.obstacle is not None:
            raise NoGenerator(variant.term.title, variant.obstacle)
        demands = Demands(variant.constraints, variant.term.title, explores=self._terms.explores)
        if whole := _without_fields(variant, demands, where):
            return Recipe([], lambda _: _finished(whole, variant, []))
        recipe = self._with_fields(variant, demands)
        if is_opaque(variant.term) and all(demands.peek("allow_inf_nan")):
            # `AnyFloat` only permits, so whatever a front end makes meets it.
            demands.take("allow_inf_nan")
        # What a front end makes can be checked, though nothing is known of its type.
        checks = demands.checks(*CHECKABLE) if is_opaque(variant.term) else demands.checks()
        overrides = variant.overrides.inside(variant.term, self._terms)
        fields = [self._overridden(field, recipe, overrides) for field in recipe.fields]
        if recipe.changes_fields:
            fields = [field._replace(allows=Membership(field.term, self._terms).allows) for field in fields]
        return Recipe(fields, lambda kept: _finished(recipe.form(kept), variant, checks), recipe.lineage)

    def _overridden(self, field: Field, recipe: Recipe, overrides: Overrides) -> Field:
        if replacement := overrides.of_field(recipe.lineage, (field.name, field.keyword), self._terms):
            field, overrides = field.replaced(replacement), overrides._replace(is_paused=True)
        return field._replace(term=overrides.over(field.term, self._terms))

    def _with_fields(self, variant: Variant, demands: Demands) -> Recipe:
        term = variant.term
        if isinstance(term.head, Custom):
            return term.head.recipe(self._terms, variant.overrides)
        if is_container(term):
            return with_rules_between_elements(read_container(term, demands), self._terms)
        key = term, variant.overrides.fields_of(term.head)
        if key not in self._records:
            self._records[key] = read_record(term, self._terms, key[1]) if isinstance(term.head, type) else None
        if not (recipe := self._records[key]):
            raise _no_generator(term)
        return _within_lengths(recipe, demands) if recipe.takes_lengths else recipe


def _no_generator(term: Term) -> NoGenerator:
    if isinstance(term.head, type) or type(term.head).__module__ in ("typing", "typing_extensions"):
        return NoGenerator(term.title)
    remedy = (
        "Write a type, or Annotated[..., OneOf([...])] for fixed values, or Annotated[..., From(...)] for a function."
    )
    return NoGenerator(term.title, "it is a value and not a type", remedy)


def _within_lengths(recipe: Recipe, demands: Demands) -> Recipe:
    least, most = demands.lengths()
    form = recipe.form(recipe.fields)._replace(min_length=least, max_length=most)
    return recipe._replace(form=lambda _: form)


def _without_fields(variant: Variant, demands: Demands, where: str) -> Form | None:
    """A leaf or a constant. Each sees to its own constraints."""
    term, cls = variant.term, variant.term.head
    if draw := (registration_of(variant.leaf_hint) or Registration()).draw if variant.leaf_hint else None:
        return leaf_form(constrained(lambda _: recorded(draw, where), demands, where), variant.leaf_hint, object)
    if isinstance(cls, Custom):
        return cls.leaf(demands, where)
    if term.tag is Tag.VALUE:
        return _constant_form(term.head)
    if isinstance(cls, type) and (factory := leaf_of(cls)):
        leaf = constrained(factory, demands, where)
        return leaf_form(leaf, cls, leaf.gives or cls)
    return None


def _constant_form(value: Any) -> Form:
    is_object = value is not ABSENT
    key = key_of(value)
    return Form(
        Kind.CONSTANT,
        key if is_object else None,
        lambda: value,
        type(value),
        matches=lambda other: type(other) is type(value) and key_of(other) == key,
        syntax=Syntax(special_spelling(value) or title_of(value)),
        family=key_of(type(value)) if is_object and isinstance(value, enum.Enum | bool) else None,
        hashable=is_hashable(value),
        is_partial=isinstance(value, type),
    )


def _finished(form: Form, variant: Variant, checks: list[Constraint]) -> Form:
    """With the user's adjustments and predicates."""

    def adjusted(make: Callable[..., object]) -> Callable[..., object]:
        def make_and_adjust(*arguments: object) -> object:
            value = make(*arguments)
            for adjust in variant.adjustments:
                value = adjust(value)
            return value

        return make_and_adjust

    own_check = form.check

    def check(value: object) -> None:
        if own_check:
            own_check(value)
        for each in checks:
            if not holds(each, value):
                raise ValueError(f"{each.title} is false")

    if variant.adjustments:
        with_defaults = form.make_with_defaults and adjusted(form.make_with_defaults)
        form = form._replace(make=adjusted(form.make), make_with_defaults=with_defaults, syntax=None, converts=True)
    return form._replace(check=check, check_is_harmless=False) if checks else form
