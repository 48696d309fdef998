"""Finds the variants of a type, which are the constructors that its values may start with.

For example, `Annotated[int | Literal[0, 5] | None, Gt(3)]` has three variants: None, 5, and `int` with the constraint
`gt=3`. The 0 is dropped, since it does not meet the constraint.

`variants_of` keeps a stack of types that are still to be opened, and does the same with each:

1. It takes off the aliases and notes around the type (`unwrapping.py`), and adds what they say to what was said
   farther out.
2. If the type stands for other types (`members.py`), those go on the stack, and inherit all that has been said.
3. Otherwise the type is a constructor, and becomes a variant.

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
from ..readers.containers import is_container
from ..readers.kinds import leaf_of
from .members import members_of
from .subclasses import subclasses_of_concrete
from .unwrapping import Adjustment, Unwrapped


class Variant(NamedTuple):
    """One way that a type's value may start: a constructor, apart from its weight and frequencies.

    Variants that are equal become one constructor. So a variant carries nothing that makes no difference to it: a leaf,
    which has no fields, carries no overrides.
    """

    term: Term
    constraints: tuple[Constraint, ...] = ()
    """What its values must meet."""
    adjustments: tuple[Adjustment, ...] = ()
    """The functions that each value is passed through, in this order."""
    leaf_hint: Any = None
    """The type, if it is one that was given to `register_leaf`."""
    overrides: Overrides = Overrides()
    """The overrides that hold for its fields."""
    is_on_request: bool = False
    """Whether a field that needs it keeps its default, unless `explore` is on."""
    obstacle: str | None = None
    """Why it has no values, if that was seen already. It is raised when its recipe is asked for."""


OptionLayers = tuple[Options, ...]
"""The options that `Annotated` and NewTypes set on the way to a variant. The outermost come first."""

Variants = dict[Variant, OptionLayers]
"""The variants of a type in their order, each with its options."""


class _PendingType(NamedTuple):
    """A type on the stack, with all that the types around it have said."""

    variant: Variant
    """Its term, and what the variants that come of it inherit."""
    layers: OptionLayers = ()
    is_never_none: bool = False
    """Whether None is left out of it."""
    is_exact: bool = False
    """Whether a class stands for itself alone, even under `explore`. It does if it comes from a list: the
    `alternatives` of `register`, or the subclasses of another class."""


def variants_of(term: Term, terms: Terms) -> Variants:
    """Gives the variants of a type. Raises `Unsupported` if its constraints refuse every one of them."""
    return _VariantSearch(terms).run(term)


class _VariantSearch:
    """The state of one call of `variants_of`."""

    def __init__(self, terms: Terms) -> None:
        self._terms = terms
        self._stack: list[_PendingType] = []
        self._variants: Variants = {}
        self._refused: list[Variant] = []
        """The single values that did not meet their constraints."""

    def run(self, term: Term) -> Variants:
        self._stack.append(_PendingType(Variant(term)))
        # A recursive alias may lead back to a union that has been opened already.
        opened = set()
        while self._stack:
            candidate = self._stack.pop()
            identity = (candidate.variant, candidate.is_never_none, candidate.is_exact)
            if identity not in opened:
                opened.add(identity)
                self._open(candidate)
        if self._refused and not self._variants:
            titles = ", ".join(constraint.title for constraint in binding(self._refused[0].constraints))
            raise Unsupported(f"no member of {term.title} meets {titles}. Loosen the constraint.")
        return self._variants

    def _open(self, outer: _PendingType) -> None:
        """Puts the members of a type on the stack, or else adds the type as a variant."""
        unwrapped = Unwrapped(outer.variant.term, self._terms, outer.variant.overrides)
        candidate = _combined(outer, unwrapped)
        variant = candidate.variant

        members = None
        if unwrapped.alternatives:
            members = [unwrapped.alternatives]
        elif not variant.leaf_hint:
            try:
                members = members_of(variant.term, variant.constraints, self._terms)
            except NoGenerator as obstacle:
                # A union or a field with a default can do without this type, so it is no error yet.
                variant = variant._replace(obstacle=obstacle.reason)
        # This must come after `members_of`, which is what adds a class to `on_request`.
        if variant.term in self._terms.on_request and not variant.leaf_hint:
            variant = variant._replace(is_on_request=True)

        if members is None:
            self._add_constructor(candidate._replace(variant=variant))
            return
        # They are pushed in reverse, so that the first member is opened first.
        for member in reversed(members):
            self._stack.append(candidate._replace(variant=variant._replace(term=member)))

    def _add_constructor(self, candidate: _PendingType) -> None:
        """Adds the variant of a type that stands for no others, unless it is a single value that is not allowed."""
        variant = candidate.variant
        term = variant.term
        if candidate.is_never_none and term is self._terms.value(None):
            return
        if variant.leaf_hint or _is_leaf_class(term):
            self._add(variant._replace(overrides=Overrides()), candidate.layers)
        elif term.tag is not Tag.VALUE:
            self._add(variant._replace(overrides=_overrides_for_fields(term, variant.overrides)), candidate.layers)
            if self._terms.explores and not candidate.is_exact:
                self._push_subclasses(candidate)
        elif term.head is None or term.head is ABSENT:
            self._add(_as_missing_value(variant), candidate.layers)
        elif _meets(term, variant.constraints):
            # The value meets them once and for all, so it need not carry them.
            self._add(variant._replace(constraints=(), overrides=Overrides()), candidate.layers)
        else:
            self._refused.append(variant)

    def _add(self, variant: Variant, layers: OptionLayers) -> None:
        """Adds a variant. One that is reached in two ways keeps the options of the first."""
        self._variants.setdefault(variant, layers)

    def _push_subclasses(self, base: _PendingType) -> None:
        """Under `explore`, a class that has values of its own stands for its subclasses too."""
        subclasses = subclasses_of_concrete(base.variant.term, self._terms)
        for subclass in sorted(subclasses, key=lambda term: term.name, reverse=True):
            variant = base.variant._replace(term=subclass, is_on_request=True)
            # The list has the subclasses at every depth, so none of them need be searched for more.
            self._stack.append(_PendingType(variant, base.layers, is_exact=True))


def _combined(outer: _PendingType, unwrapped: Unwrapped) -> _PendingType:
    """Gives the core of a type, with both what was said farther out and what its own wrapping says."""
    variant = Variant(
        unwrapped.core,
        constraints=tuple(dict.fromkeys(outer.variant.constraints + unwrapped.constraints)),
        adjustments=_joined_adjustments(unwrapped.adjustments, outer.variant.adjustments),
        leaf_hint=unwrapped.leaf_hint,
        overrides=unwrapped.overrides,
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
    return term.tag is Tag.APPLIED and isinstance(term.head, type) and leaf_of(term.head) is not None


def _overrides_for_fields(term: Term, overrides: Overrides) -> Overrides:
    """Gives the overrides that hold for the fields of a constructor, from those that hold where it stands.

    Overrides are paused within the text of a replacement. In `{int: list[int]}`, the list's element is part of that
    text, so they stay paused. In `{int: Box}`, the fields of `Box` are written elsewhere, so they apply again.
    """
    if is_container(term):
        return overrides
    if is_opaque(term):
        # One function may take the result of another, and a type that the outer one wraps is plain for both.
        return overrides._replace(is_paused=False)
    return overrides._replace(is_paused=False, plain=frozenset())


def _as_missing_value(variant: Variant) -> Variant:
    """Gives the variant of None, or of a key that is left out, without what was meant for the rest of its union.

    As in pydantic, the constraints and adjustments of an Optional concern its other members. Only an `Encoding` is
    applied to None too.
    """
    encodings = tuple(adjustment for adjustment in variant.adjustments if isinstance(adjustment, Encoding))
    if not encodings:
        return Variant(variant.term)
    return Variant(variant.term, adjustments=encodings, is_on_request=variant.is_on_request)


def _meets(single_value: Term, constraints: tuple[Constraint, ...]) -> bool:
    try:
        return all(holds(constraint, single_value.head) for constraint in binding(constraints))
    except Exception as error:
        raise Unsupported(f"a constraint does not suit {single_value.title} ({error}). Correct or remove it.") from None
