"""The lengths that the hint of one axis of an array allows. `numpy_shapes.py` combines them into shapes.

`Literal[3]` gives one fixed axis, and `Annotated[int, Interval(ge=1, le=3)]` gives three to choose from. `int`, or a
wide range, gives one *free* axis, whose length follows from the size of the value.
"""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

from ..._base.constraints import CHECKABLE, Constraint, Demands, holds, implied
from ..._base.unsupported import Unsupported
from ..._leaves.ordered import span_of
from ..hints.terms import Tag, Term, Terms

# If an axis's bounds allow no more lengths than this, each is a fixed axis of its own, so that all of them occur.
_MOST_LISTED_LENGTHS = 32


class Axis(NamedTuple):
    """A fixed axis, which has only a `length`, or a free axis, which may have the other three."""

    length: int | None = None
    low: int = 0
    high: float = math.inf
    checks: tuple[Constraint, ...] = ()

    @property
    def has_limits(self) -> bool:
        return self.low != 0 or self.high != math.inf or bool(self.checks)

    def allows(self, length: int) -> bool:
        """Says whether a length is within the limits. A fixed axis has none."""
        return self.low <= length <= self.high and all(holds(check, length) for check in self.checks)


def axes_allowed_by(hint: Term, terms: Terms, constraints: tuple[Constraint, ...] = ()) -> list[Axis]:
    """Gives all that one axis may be. `constraints` are those that were written around the hint."""
    if terms.hints_alone:
        # Old saved failures know only a literal length and a free axis.
        bare = terms.bare(hint)
        return [Axis(bare.head)] if bare.tag is Tag.VALUE else [Axis()]

    term = terms.resolved(hint)
    if term.tag is Tag.NOTED:
        inner_constraints = [note for note in term.head if isinstance(note, Constraint)]
        return axes_allowed_by(term.arguments[0], terms, (*constraints, *inner_constraints))
    if term.tag is Tag.UNION:
        axes = []
        for member in term.arguments:
            axes += axes_allowed_by(member, terms, constraints)
        return axes
    if term.tag is Tag.VALUE:
        return _literal_axis(term, constraints)
    return _axes_within(constraints)


def _literal_axis(literal: Term, constraints: tuple[Constraint, ...]) -> list[Axis]:
    """Gives the one axis of that length, or none if the constraints rule it out."""
    length = literal.head
    if not isinstance(length, int) or length < 0:
        raise Unsupported(f"an axis cannot have the length {literal.title}. For any length, write int.")
    if _free_axis(Demands(constraints, "axis")).allows(length):
        return [Axis(length)]
    return []


def _axes_within(constraints: tuple[Constraint, ...]) -> list[Axis]:
    """Gives a fixed axis for each length that the constraints allow, or one free axis if there may be many."""
    demands = Demands(constraints, "axis")
    free = _free_axis(demands)
    if free.high - free.low >= _MOST_LISTED_LENGTHS:
        return [free]
    axes = [Axis(length) for length in range(free.low, int(free.high) + 1) if free.allows(length)]
    if not axes:
        raise demands.impossible()
    return axes


def _free_axis(demands: Demands) -> Axis:
    low, high = span_of(demands, lambda bound: bound, 0)
    checks = tuple(demands.checks(*CHECKABLE))
    return Axis(length=None, low=low or 0, high=math.inf if high is None else high, checks=checks)


def constraints_for_axes(axes: Sequence[Axis]) -> list[Constraint]:
    """Gives the constraints that an array must meet so that its free axes stay within their limits."""
    if not any(axis.has_limits for axis in axes):
        return []

    def fits(array: Any) -> bool:
        return all(axis.allows(length) for axis, length in zip(axes, array.shape))

    constraints = [Constraint("predicate", fits, "the constraint on an axis", is_implied=True)]
    first_axis = axes[0]
    if first_axis.length is None and all(axis.length is not None for axis in axes[1:]):
        # The one free axis is then the length of the collection, so its bounds can be met without refusals.
        constraints.append(implied("min_length", first_axis.low))
        if first_axis.high < math.inf:
            constraints.append(implied("max_length", first_axis.high))
    return constraints
