"""Finds the variants of a type, which are the constructors that its values may start with.

For example, `Annotated[int | Literal[0, 5] | None, Gt(3)]` has three variants: None, 5, and `int` with the constraint
`gt=3`. The 0 is dropped, since it does not meet the constraint.

`variants_of` keeps a stack of types that are still to be opened, and does the same with each:

1. It applies the overrides and takes off the wrapping (`unwrapping.py`): aliases, NewTypes, and the notes that
   `Annotated` or `register` attaches. The notes are added to those of the types farther out.
2. If the type only stands for other types, as a union, an enum or an abstract class does (`members.py`), those go on
   the stack and inherit the notes. A type that comes up again with the same notes is skipped.
3. Otherwise the type is a constructor, and becomes a variant, unless it is a single value that the notes rule out.
   Under `explore`, a class that is a constructor also puts its subclasses on the stack.

It never looks into the fields of a constructor. `survey.py` does that, and calls `variants_of` for each field.
"""

from typing import Any, NamedTuple

from ..._base.constraints import Constraint, binding, holds
from ..._base.options import Options
from ..._base.unsupported import NoGenerator, Unsupported
from ..._model.specification.schema import ABSENT
from ..front_ends import is_opaque
from ..hints.notes import Encoding
from ..hints.overrides import Overrides
from ..hints.terms import Tag, Term, Terms
from ..readers.all_readers import leaf_of
from ..readers.containers import is_container
from .members import members_of
from .subclasses import subclasses_of_concrete
from .unwrapping import Adjustment, Unwrapped


class Variant(NamedTuple):
    """One way that a type's value may start: a constructor, before options give it a weight and frequencies.

    Variants that are equal become one constructor. So a variant carries nothing that makes no difference to it: a leaf,
    which has no fields, carries no overrides. Unequal variants that share values are dealt with in `overlaps.py`.
    """

    term: Term
    constraints: tuple[Constraint, ...] = ()
    """What its values must meet."""
    adjustments: tuple[Adjustment, ...] = ()
    """The functions that each value is passed through, in this order: the `adjust` of `register`, or an `Encoding`."""
    leaf_hint: Any = None
    """The hint that was given to `register_leaf`, or None. Such a type is a leaf, even if it has members."""
    overrides: Overrides = Overrides()
    """What the option `overrides`, such as `{int: Literal[0]}`, replaces in its fields."""
    is_on_request: bool = False
    """Whether it is avoided unless `explore` is on: a field that has it among its variants then keeps its default.
    Where there is no default, it is generated like any other."""
    obstacle: str | None = None
    """Why it has no values, or None. Unlike dropping it, this lets a field keep its default and an error say why."""


OptionLayers = tuple[Options, ...]
"""The options that `Annotated` and NewTypes set on the way to a variant. The outermost come first, and
`assembly.py` lets the inner ones win."""

Variants = dict[Variant, OptionLayers]
"""The variants of a type in their order, each with its options."""


class _PendingType(NamedTuple):
    """A type on the stack, with the notes of the types around it."""

    variant: Variant
    """What its variants inherit. The term may still be a union, and the overrides hold for it, not for its fields."""
    layers: OptionLayers = ()
    is_never_none: bool = False
    """Whether None is left out of it, by the note `NeverNone` that the reader of SQLAlchemy writes."""
    is_exact: bool = False
    """Whether `_push_subclasses` is skipped, since the type comes from there or from the `alternatives` of `register`.
    An abstract class still has its subclasses as members."""


def variants_of(term: Term, terms: Terms) -> Variants:
    """Gives the variants of a type. There may be none, as for an alias that leads only to itself.

    Single values, such as the members of a `Literal` or an enum, are checked against the constraints here. Any other
    variant carries its constraints along. Raises `Unsupported` if that check leaves no variant, or itself fails.
    """
    return _VariantSearch(terms).run(term)


class _VariantSearch:
    """The state of one call of `variants_of`."""

    def __init__(self, terms: Terms) -> None:
        self._terms = terms
        self._stack: list[_PendingType] = []
        self._variants: Variants = {}
        self._ruled_out: list[Variant] = []
        """The single values that did not meet their constraints."""

    def run(self, term: Term) -> Variants:
        self._stack.append(_PendingType(Variant(term)))
        # A recursive alias may lead back to a union that has been opened already. The layers are no part of a
        # type's identity, since they may grow on each round.
        opened = set()
        while self._stack:
            pending = self._stack.pop()
            identity = (pending.variant, pending.is_never_none, pending.is_exact)
            if identity not in opened:
                opened.add(identity)
                self._open(pending)
        if self._ruled_out and not self._variants:
            # `binding` leaves out what `_meets` did not check, such as `allow_inf_nan`.
            titles = ", ".join(constraint.title for constraint in binding(self._ruled_out[0].constraints))
            raise Unsupported(f"no member of {term.title} meets {titles}. Loosen the constraint.")
        return self._variants

    def _open(self, outer: _PendingType) -> None:
        """Puts the members of a type on the stack, or else adds the type as a variant."""
        unwrapped = Unwrapped(outer.variant.term, self._terms, outer.variant.overrides)
        pending = _combined(outer, unwrapped)
        variant = pending.variant

        # None means that the type is a constructor, and an empty list that it has no values.
        members = None
        if unwrapped.alternatives:
            # This is one term, their union. It may hold the class itself, there without its registration.
            members = [unwrapped.alternatives]
        elif not variant.leaf_hint:
            try:
                # A constraint may list the allowed values, which are then the members.
                members = members_of(variant.term, variant.constraints, self._terms)
            except NoGenerator as obstacle:
                # A union or a field with a default can do without this type, so it is no error yet.
                variant = variant._replace(obstacle=obstacle.reason)
        # This must come after `members_of`, which adds a class to `on_request` if its reader says so.
        if variant.term in self._terms.on_request and not variant.leaf_hint:
            variant = variant._replace(is_on_request=True)

        if members is None:
            self._add_constructor(pending._replace(variant=variant))
            return
        # They are pushed in reverse, so that the first member is opened first.
        for member in reversed(members):
            self._stack.append(pending._replace(variant=variant._replace(term=member)))

    def _add_constructor(self, pending: _PendingType) -> None:
        """Adds a constructor's variant, without what makes no difference to it. A single value may be ruled out.

        A term's `head` is the value itself under `Tag.VALUE`. For any class, the tag is APPLIED and the head the class.
        """
        variant = pending.variant
        term = variant.term
        if pending.is_never_none and term.tag is Tag.VALUE and term.head is None:
            return
        if variant.leaf_hint or _is_leaf_class(term):
            self._add(variant._replace(overrides=Overrides()), pending.layers)
        elif term.tag is not Tag.VALUE:
            self._add(variant._replace(overrides=_overrides_for_fields(term, variant.overrides)), pending.layers)
            if self._terms.explores and not pending.is_exact:
                self._push_subclasses(pending)
        elif term.head is None or term.head is ABSENT:
            self._add(_as_none_or_absent(variant), pending.layers)
        elif _meets(term, variant.constraints):
            # The value meets them once and for all, so it need not carry them.
            self._add(variant._replace(constraints=(), overrides=Overrides()), pending.layers)
        else:
            self._ruled_out.append(variant)

    def _add(self, variant: Variant, layers: OptionLayers) -> None:
        """Adds a variant. One that is reached in two ways keeps the options of the first."""
        self._variants.setdefault(variant, layers)

    def _push_subclasses(self, base: _PendingType) -> None:
        """Puts the subclasses of a constructor on the stack, if it is a class that has any."""
        subclasses = subclasses_of_concrete(base.variant.term, self._terms)
        # They are pushed in reverse, so that they are opened in the order of their names.
        for subclass in sorted(subclasses, key=lambda term: term.name, reverse=True):
            variant = base.variant._replace(term=subclass, is_on_request=True)
            # The list has the subclasses at every depth, so none of them need be searched for more.
            self._stack.append(_PendingType(variant, base.layers, is_exact=True))


def _combined(outer: _PendingType, unwrapped: Unwrapped) -> _PendingType:
    """Gives a type without its wrapping, with both the notes from farther out and its own.

    Repeated constraints are dropped, so that a recursive alias leads back to an equal variant and the search ends.
    """
    variant = Variant(
        unwrapped.core,
        constraints=tuple(dict.fromkeys(outer.variant.constraints + unwrapped.constraints)),
        adjustments=_joined_adjustments(unwrapped.adjustments, outer.variant.adjustments),
        leaf_hint=unwrapped.leaf_hint,
        overrides=unwrapped.overrides,  # `Unwrapped` began with the outer ones.
        is_on_request=outer.variant.is_on_request or unwrapped.is_on_request,
    )
    layers = outer.layers
    if unwrapped.own_options:
        layers += (unwrapped.own_options,)
    return _PendingType(
        variant,
        layers,
        is_never_none=outer.is_never_none or unwrapped.is_never_none,
        is_exact=outer.is_exact or unwrapped.alternatives is not None,
    )


def _joined_adjustments(inner: tuple[Adjustment, ...], outer: tuple[Adjustment, ...]) -> tuple[Adjustment, ...]:
    """Gives the inner adjustments, then the outer. Repeats are dropped, or a recursive alias would pile them up.

    Only an `Encoding` that one wrapping has twice is kept twice, as pydantic's `Json[Json[int]]` needs.
    """
    joined: list[Adjustment] = []
    for adjustment in inner:
        if isinstance(adjustment, Encoding) or adjustment not in joined:
            joined.append(adjustment)
    joined += [adjustment for adjustment in outer if adjustment not in inner]
    return tuple(joined)


def _is_leaf_class(term: Term) -> bool:
    """Whether the term is a class such as `int` or `str`."""
    return term.tag is Tag.APPLIED and isinstance(term.head, type) and leaf_of(term.head) is not None


def _overrides_for_fields(term: Term, overrides: Overrides) -> Overrides:
    """Gives the overrides that hold for the fields of a constructor, from those that hold where it stands.

    Two fields of `Overrides` keep an override from applying to its own result for ever. This is where each ends.

    - `is_paused` is set once a type is replaced, and stops further replacing. In `{int: list[int]}`, the list's element
      stays an `int`. In `{int: Box}`, the fields of `Box` are written elsewhere, so an `int` there is replaced.
    - `plain` holds the types that are spared, or a function would always need its own result. In
      `{Point: Annotated[Point, From(normalise)]}`, the parameter of `normalise` stays an ordinary `Point`.
    """
    if is_container(term):
        return overrides
    if is_opaque(term):
        # It is a front end such as `From`. Its parameters may have a `From` too, for which `plain` must still hold.
        return overrides._replace(is_paused=False)
    return overrides._replace(is_paused=False, plain=frozenset())


def _as_none_or_absent(variant: Variant) -> Variant:
    """Gives the variant of None or of ABSENT (a key left out), without what was meant for the rest of its union.

    As in pydantic, the constraints and adjustments of an Optional concern its other members. Only an `Encoding` is
    applied to None too. That turns a value into what its owner takes, such as the JSON text for pydantic's `Json`.
    """
    encodings = tuple(adjustment for adjustment in variant.adjustments if isinstance(adjustment, Encoding))
    if not encodings:
        # A bare None is the same variant however it was reached, and is never on request.
        return Variant(variant.term)
    return Variant(variant.term, adjustments=encodings, is_on_request=variant.is_on_request)


def _meets(single_value: Term, constraints: tuple[Constraint, ...]) -> bool:
    try:
        return all(holds(constraint, single_value.head) for constraint in binding(constraints))
    except Exception as error:
        raise Unsupported(f"a constraint does not suit {single_value.title} ({error}). Correct or remove it.") from None
