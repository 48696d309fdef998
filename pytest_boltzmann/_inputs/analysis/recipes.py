"""Finds the recipe of a variant: how its values are made, and of which fields. `survey.py` asks for each variant's.

A `Recipe` has the fields, and `form`, a function that gives the form. `form` is called later, with the fields that are
generated, since a field may turn out to keep its default.

A leaf or a constant has no fields, and gets its form at once. Any other variant gets a plain recipe from its front end
or its reader. This module then adds what the user has said:

- Overrides go on the fields. They come from the option `overrides`, which replaces a type, as in `{int: Literal[0]}`,
  or one field, as in `{(Order, "price"): Literal[0]}`.
- Adjustments go into the form. They are functions that each value is passed through, such as `register`'s `adjust`.
- Constraints are handed round as `Demands`. Whoever can meet one by construction takes it out, as a list does with a
  length. What is left at the end is checked on each finished value, or is an error if that cannot be done.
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
from ..front_ends import FrontEndHead, is_opaque
from ..hints.overrides import Overrides
from ..hints.terms import Tag, Term, Terms
from ..readers.all_readers import leaf_of, read_record, with_rules_between_elements
from ..readers.containers import is_container, read_container
from ..readers.records import Field, Recipe
from .membership import Membership
from .unwrapping import Adjustment
from .variants import Variant


class Recipes:
    """Gives the recipes of variants. Those with the same term and overridden fields share one reading of the class."""

    def __init__(self, terms: Terms) -> None:
        self._terms = terms
        self._records: dict[tuple[Term, tuple[str, ...]], Recipe | None] = {}
        """What the readers gave, by the class's term and the names of its overridden fields. None is for no recipe."""

    def of(self, variant: Variant, where: str) -> Recipe:
        """Gives the variant's recipe, or raises `Unsupported`, of which `NoGenerator` is a subclass.

        `where` is the path to the variant, such as `Order.price`. A leaf keeps it for its errors while drawing.
        """
        if variant.obstacle is not None:
            # The search for variants has seen already that it has no values, and the obstacle is the reason.
            raise NoGenerator(variant.term.title, variant.obstacle)
        # Under `explore`, the demands also ask a leaf for all that its type allows, such as NaN for a float.
        demands = Demands(variant.constraints, variant.term.title, explores=self._terms.explores)
        form = _form_without_fields(variant, demands, where)
        if form is not None:
            return Recipe([], lambda _: _finished(form, variant.adjustments, checks=[]))

        recipe = self._plain_recipe(variant, demands)
        # This must come after `_plain_recipe`, which takes out the demands that it meets.
        checks = _checks_left(variant.term, demands)
        # With `{Point: Annotated[Point, From(normalise)]}`, `normalise` must itself be given an ordinary Point.
        # `inside` exempts the type that such a function wraps, and changes nothing for any other term.
        overrides = variant.overrides.inside(variant.term, self._terms)
        fields = [self._overridden(field, recipe, overrides) for field in recipe.fields]
        if recipe.changes_fields:
            # The form may overwrite a generated field, as SQLAlchemy's does to make a column unique. It asks `allows`
            # whether the field's hint allows the new value.
            fields = [field._replace(allows=Membership(field.term, self._terms).allows) for field in fields]

        def finished_form(generated_fields: list[Field]) -> Form:
            return _finished(recipe.form(generated_fields), variant.adjustments, checks)

        # `takes_lengths` and `changes_fields` have been acted on, so they are not passed on.
        return Recipe(fields, finished_form, recipe.lineage)

    def _plain_recipe(self, variant: Variant, demands: Demands) -> Recipe:
        """Gives the recipe of a variant with fields, as its front end or its reader has it.

        It takes the demands that the recipe meets out of `demands`.
        """
        term = variant.term
        if isinstance(term.head, FrontEndHead):
            # A `FrontEndHead` is the head of a term that a front end has made.
            return term.head.recipe(self._terms, variant.overrides)
        if is_container(term):
            # A reader may add a condition on the elements together, such as that rows differ in their unique columns.
            return with_rules_between_elements(read_container(term, demands), self._terms)
        if not isinstance(term.head, type):
            raise _no_generator(term)

        # An override may name a keyword that the reader would not list as a field, so `read_record` needs the names.
        overridden_names = variant.overrides.fields_of(term.head)
        key = (term, overridden_names)
        if key not in self._records:
            self._records[key] = read_record(term, self._terms, overridden_names)
        recipe = self._records[key]
        if recipe is None:
            # The class is abstract, or none of the `READERS` in `all_readers.py` takes it. A reader that takes a class
            # but cannot make it, as when `__init__` has no annotations, raises `NoGenerator` from `read_record`
            # instead.
            raise _no_generator(term)
        if recipe.takes_lengths:
            return _within_lengths(recipe, demands)
        return recipe

    def _overridden(self, field: Field, recipe: Recipe, overrides: Overrides) -> Field:
        """Gives the field with its own override, if it has one, and with the overrides for all that lies below it."""
        # An override may name the class or a base of it (the lineage), and the attribute or its keyword in the call.
        replacement = overrides.of_field(recipe.lineage, (field.name, field.keyword), self._terms)
        if replacement:
            field = field.replaced(replacement)
            # The types that are written in the replacement are not replaced in turn: a field that is overridden with
            # `list[Box]` keeps that `Box`. The pause ends at the fields of `Box`.
            overrides = overrides._replace(is_paused=True)
        # `over` attaches the overrides to the term, so that they are at hand when its variants are found.
        return field._replace(term=overrides.over(field.term, self._terms))


def _no_generator(term: Term) -> NoGenerator:
    """Gives the error for a term that has no recipe. A value in the place of a type gets advice of its own."""
    is_a_type = isinstance(term.head, type) or type(term.head).__module__ in ("typing", "typing_extensions")
    if is_a_type:
        return NoGenerator(term.title)
    remedy = (
        "Write a type, or Annotated[..., OneOf([...])] for fixed values, or Annotated[..., From(...)] for a function."
    )
    return NoGenerator(term.title, "it is a value and not a type", remedy)


def _within_lengths(recipe: Recipe, demands: Demands) -> Recipe:
    """Gives the recipe of a collection class, such as a subclass of list, with the lengths that are demanded."""
    least, most = demands.lengths()
    # The form can be made at once, since a collection's fields are its elements, which have no default to keep.
    form = recipe.form(recipe.fields)._replace(min_length=least, max_length=most)
    return recipe._replace(form=lambda _: form)


def _checks_left(term: Term, demands: Demands) -> list[Constraint]:
    """Gives the constraints that must be checked on each finished value. Raises if one cannot be.

    `demands.checks` always accepts predicates. Its arguments are further kinds of constraint to accept.
    """
    # A term is opaque if a front end makes its values and they may be of any type, as with `From`.
    if not is_opaque(term):
        return demands.checks()
    if all(demands.peek("allow_inf_nan")):
        # `peek` lists the values of these constraints. True, as `AnyFloat` sets it, forbids nothing, so it is met.
        demands.take("allow_inf_nan")
    # Nothing is known of the type that the front end makes, so a bound or a length may well suit it.
    return demands.checks(*CHECKABLE)


def _form_without_fields(variant: Variant, demands: Demands, where: str) -> Form | None:
    """Gives the form of a leaf or a constant. Gives None for any other variant.

    No constraint is left for the caller to check. A leaf meets them by construction or by a filter. A single value,
    such as a member of a `Literal`, has none: `variants.py` has dropped it if it failed one.
    """
    head = variant.term.head
    if variant.leaf_hint:
        # This hint was given to `register_leaf`, with a function that draws a value from a `random.Random`.
        registration = registration_of(variant.leaf_hint)
        if registration and registration.draw:
            draw = registration.draw
            # `recorded` keeps the function's random numbers in a log. It meets no demand, so all become a filter.
            leaf = constrained(lambda _demands: recorded(draw, where), demands, where)
            return leaf_form(leaf, variant.leaf_hint, cls=object)
    if isinstance(head, FrontEndHead):
        # This is None for a front end that has fields.
        return head.leaf(demands, where)
    if variant.term.tag is Tag.VALUE:
        return _constant_form(head)
    factory = leaf_of(head) if isinstance(head, type) else None
    if factory is None:
        return None
    leaf = constrained(factory, demands, where)
    # `gives` is the class of the leaf's values, where that differs from the hint.
    return leaf_form(leaf, head, cls=leaf.gives or head)


def _constant_form(value: Any) -> Form:
    """Gives the form of one fixed value, such as None or an enum member."""
    # A key is the name by which the options `weights` and `frequencies` refer to a constructor.
    key = key_of(value)
    # ABSENT stands for an item that is left out of a TypedDict. Its form gets no key, which means that it has no size.
    is_present = value is not ABSENT
    family = None
    if is_present and isinstance(value, enum.Enum | bool):
        # The options can also name all the members of an enum, or True and False, by their class.
        family = key_of(type(value))
    return Form(
        kind=Kind.CONSTANT,
        key=key if is_present else None,
        make=lambda: value,
        instance_of=type(value),
        matches=lambda candidate: type(candidate) is type(value) and key_of(candidate) == key,
        syntax=Syntax(special_spelling(value) or title_of(value)),
        family=family,
        hashable=is_hashable(value),
        # Partial means that the type has values that are never generated. A class as a value comes from `type[...]`,
        # which has more values than the classes that we know.
        is_partial=isinstance(value, type),
    )


def _finished(form: Form, adjustments: Sequence[Adjustment], checks: list[Constraint]) -> Form:
    """Gives the form with the user's adjustments, and with a check of the constraints in `checks`."""
    if adjustments:
        # An adjusted value cannot be printed as the call that made it, and its fields may have changed:
        # `converts` says that a field may be read back as another type than went in.
        form = form._replace(make=_adjusted(form.make, adjustments), syntax=None, converts=True)
        if form.make_with_defaults:
            # This is a second `make`, which can leave fields at their defaults.
            form = form._replace(make_with_defaults=_adjusted(form.make_with_defaults, adjustments))
    if checks:
        # A check is harmless if it is known to leave the value as it is, and a user's predicate may change it.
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
                # This is a refusal: the value is not valid.
                raise ValueError(f"{constraint.title} is false")

    return check
