"""Finds the recipe of a variant: how its values are made, and of which fields.

The plain recipe comes from a leaf, a front end or a reader. This module adds to it what the user has said: overrides go
on the fields, and adjustments and predicates go into the form.

A variant's constraints are handed round as `Demands`. Whoever can meet one by construction takes it out, as a list does
with a length. What is left at the end is checked on each finished value, or is an error if that cannot be done.
"""

import enum
from collections.abc import Callable, Sequence
from typing import Any

from ..._base.constraints import CHECKABLE, Constraint, Demands, holds
from ..._base.keys import is_hashable, key_of, title_of
from ..._base.registry import registration_of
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
from .unwrapping import Adjustment
from .variants import Variant


class Recipes:
    """Gives the recipes of variants. It reads each class only once, however many variants the class has."""

    def __init__(self, terms: Terms) -> None:
        self._terms = terms
        self._records: dict[tuple[Term, tuple[str, ...]], Recipe | None] = {}
        """What the readers gave, by the class's term and the names of its overridden fields."""

    def of(self, variant: Variant, where: str) -> Recipe:
        """Gives the variant's recipe, or raises `Unsupported`. `where` is the path to it, for messages."""
        if variant.obstacle is not None:
            raise NoGenerator(variant.term.title, variant.obstacle)
        demands = Demands(variant.constraints, variant.term.title, explores=self._terms.explores)
        if form := _form_without_fields(variant, demands, where):
            return Recipe([], lambda _: _finished(form, variant.adjustments, checks=[]))

        recipe = self._plain_recipe(variant, demands)
        checks = _checks_left(variant.term, demands)
        overrides = variant.overrides.inside(variant.term, self._terms)
        fields = [self._overridden(field, recipe, overrides) for field in recipe.fields]
        if recipe.changes_fields:
            fields = [field._replace(allows=Membership(field.term, self._terms).allows) for field in fields]

        def finished_form(generated_fields: list[Field]) -> Form:
            return _finished(recipe.form(generated_fields), variant.adjustments, checks)

        return Recipe(fields, finished_form, recipe.lineage)

    def _plain_recipe(self, variant: Variant, demands: Demands) -> Recipe:
        """Gives the recipe of a variant with fields, as its front end or its reader has it."""
        term = variant.term
        if isinstance(term.head, Custom):
            return term.head.recipe(self._terms, variant.overrides)
        if is_container(term):
            return with_rules_between_elements(read_container(term, demands), self._terms)
        if not isinstance(term.head, type):
            raise _no_generator(term)

        overridden_names = variant.overrides.fields_of(term.head)
        key = (term, overridden_names)
        if key not in self._records:
            self._records[key] = read_record(term, self._terms, overridden_names)
        recipe = self._records[key]
        if recipe is None:
            raise _no_generator(term)
        if recipe.takes_lengths:
            return _within_lengths(recipe, demands)
        return recipe

    def _overridden(self, field: Field, recipe: Recipe, overrides: Overrides) -> Field:
        """Gives the field with its own override, if it has one, and with the overrides for all that lies below it."""
        if replacement := overrides.of_field(recipe.lineage, (field.name, field.keyword), self._terms):
            field = field.replaced(replacement)
            overrides = overrides._replace(is_paused=True)
        return field._replace(term=overrides.over(field.term, self._terms))


def _no_generator(term: Term) -> NoGenerator:
    is_a_type = isinstance(term.head, type) or type(term.head).__module__ in ("typing", "typing_extensions")
    if is_a_type:
        return NoGenerator(term.title)
    remedy = (
        "Write a type, or Annotated[..., OneOf([...])] for fixed values, or Annotated[..., From(...)] for a function."
    )
    return NoGenerator(term.title, "it is a value and not a type", remedy)


def _within_lengths(recipe: Recipe, demands: Demands) -> Recipe:
    least, most = demands.lengths()
    form = recipe.form(recipe.fields)._replace(min_length=least, max_length=most)
    return recipe._replace(form=lambda _: form)


def _checks_left(term: Term, demands: Demands) -> list[Constraint]:
    """Gives the constraints that must be checked on each finished value. Raises if one cannot be."""
    if not is_opaque(term):
        return demands.checks()
    if all(demands.peek("allow_inf_nan")):
        # `AnyFloat` only permits, so whatever a front end makes meets it.
        demands.take("allow_inf_nan")
    # Nothing is known of the type that the front end makes, so a bound or a length may well suit it.
    return demands.checks(*CHECKABLE)


def _form_without_fields(variant: Variant, demands: Demands, where: str) -> Form | None:
    """Gives the form of a leaf or a constant, which sees to all its constraints itself. Gives None for any other."""
    head = variant.term.head
    if variant.leaf_hint:
        registration = registration_of(variant.leaf_hint)
        if registration and registration.draw:
            draw = registration.draw
            leaf = constrained(lambda _: recorded(draw, where), demands, where)
            return leaf_form(leaf, variant.leaf_hint, object)
    if isinstance(head, Custom):
        return head.leaf(demands, where)
    if variant.term.tag is Tag.VALUE:
        return _constant_form(head)
    factory = leaf_of(head) if isinstance(head, type) else None
    if factory is None:
        return None
    leaf = constrained(factory, demands, where)
    return leaf_form(leaf, head, leaf.gives or head)


def _constant_form(value: Any) -> Form:
    key = key_of(value)
    # A key that is left out of a TypedDict has no size, and `weights` cannot name it.
    is_present = value is not ABSENT
    family = None
    if is_present and isinstance(value, enum.Enum | bool):
        family = key_of(type(value))
    return Form(
        Kind.CONSTANT,
        key if is_present else None,
        lambda: value,
        type(value),
        matches=lambda candidate: type(candidate) is type(value) and key_of(candidate) == key,
        syntax=Syntax(special_spelling(value) or title_of(value)),
        family=family,
        hashable=is_hashable(value),
        # A class as a value comes from `type[...]`, which has more values than the classes that we know.
        is_partial=isinstance(value, type),
    )


def _finished(form: Form, adjustments: Sequence[Adjustment], checks: list[Constraint]) -> Form:
    """Gives the form with the user's adjustments and predicates."""
    if adjustments:
        # An adjusted value cannot be printed as the call that made it, and its fields may have changed.
        form = form._replace(make=_adjusted(form.make, adjustments), syntax=None, converts=True)
        if form.make_with_defaults:
            form = form._replace(make_with_defaults=_adjusted(form.make_with_defaults, adjustments))
    if checks:
        form = form._replace(check=_with_checks(form.check, checks), check_is_harmless=False)
    return form


def _adjusted(make: Callable[..., object], adjustments: Sequence[Adjustment]) -> Callable[..., object]:
    def make_and_adjust(*arguments: object) -> object:
        value = make(*arguments)
        for adjust in adjustments:
            value = adjust(value)
        return value

    return make_and_adjust


def _with_checks(first_check: Callable[[Any], None] | None, checks: list[Constraint]) -> Callable[[object], None]:
    def check(value: object) -> None:
        if first_check:
            first_check(value)
        for constraint in checks:
            if not holds(constraint, value):
                raise ValueError(f"{constraint.title} is false")

    return check
