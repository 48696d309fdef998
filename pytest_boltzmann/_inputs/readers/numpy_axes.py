"""The lengths that the hint of an array's axis allows."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

from ..._base.constraints import CHECKABLE, Constraint, Demands, holds, implied
from ..._base.unsupported import Unsupported
from ..._leaves.ordered import span_of
from ..hints.terms import Tag, Term, Terms

_MOST_LISTED = 32
"""Up to here, each length between an axis's bounds is a shape of its own, so that all of them occur."""


class Axis(NamedTuple):
    length: int | None = None
    """It is None for an axis that grows with the size."""
    low: int = 0
    high: float = math.inf
    checks: tuple[Constraint, ...] = ()

    def allows(self, length: int) -> bool:
        return self.low <= length <= self.high and all(holds(each, length) for each in self.checks)


def lengths_of(hint: Term, terms: Terms, outer: tuple[Constraint, ...] = ()) -> list[Axis]:
    if terms.hints_alone:
        bare = terms.bare(hint)
        return [Axis(bare.head if bare.tag is Tag.VALUE else None)]
    term = terms.resolved(hint)
    if term.tag is Tag.NOTED:
        return lengths_of(term.arguments[0], terms, (*outer, *(n for n in term.head if isinstance(n, Constraint))))
    if term.tag is Tag.UNION:
        return [axis for member in term.arguments for axis in lengths_of(member, terms, outer)]
    if term.tag is Tag.VALUE and (not isinstance(term.head, int) or term.head < 0):
        raise Unsupported(f"an axis cannot have the length {term.title}. For any length, write int.")
    demands = Demands(outer, "axis")
    low, high = span_of(demands, lambda bound: bound, 0)
    free = Axis(None, low or 0, math.inf if high is None else high, tuple(demands.checks(*CHECKABLE)))
    if term.tag is Tag.VALUE:
        return [Axis(term.head)] if free.allows(term.head) else []
    if high is None or high - free.low >= _MOST_LISTED:
        return [free]
    if listed := [Axis(length) for length in range(free.low, high + 1) if free.allows(length)]:
        return listed
    raise demands.impossible()


def constraints_on(axes: Sequence[Axis]) -> list[Constraint]:
    """Gives those that an array must meet for the sake of its free axes."""
    if all(each == Axis(each.length) for each in axes):
        return []

    def fits(array: Any) -> bool:
        return all(map(Axis.allows, axes, array.shape))

    found = [Constraint("predicate", fits, "the constraint on an axis", is_implied=True)]
    if axes[0].length is None and all(each.length is not None for each in axes[1:]):
        found.append(implied("min_length", axes[0].low))
        found += [implied("max_length", axes[0].high)] if axes[0].high < math.inf else []
    return found
