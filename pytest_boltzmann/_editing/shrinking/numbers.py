"""Moves two ints together, for a failure that depends on their sum or their difference.

Neither number can be lowered alone then. This serves both the leaves of a tree and the entries of a log.
"""

from collections.abc import Callable
from typing import NamedTuple

from ..._leaves.leaf import Leaf, least_failing

# How many later numbers each one is paired with. All pairs would take a square number of runs.
NEIGHBOURS = 4
# The second number moves as the first does, which keeps their difference, or against it, which keeps their sum.
FOLLOWS = 1
MAKES_UP = -1


class Number(NamedTuple):
    leaf: Leaf
    payload: int


def shift(first: Number, second: Number, partnering: int, fails: Callable[[int, int], bool]) -> None:
    """Brings the first number as near to its simplest as it can, while the second `FOLLOWS` it or `MAKES_UP` for it.

    `fails` runs the test with two new payloads, and adopts them if the failure is the same.
    """
    simplest = first.leaf.simplest()
    distance = abs(first.payload - simplest)
    direction = 1 if first.payload > simplest else -1

    def fails_at(remaining_distance: int) -> bool:
        step = direction * (distance - remaining_distance)
        lowered = first.payload - step
        # Wrapping around the bounds keeps a sum of machine words as it is.
        partner = second.leaf.wrapped(second.payload - partnering * step)
        return first.leaf.accepts(lowered) and second.leaf.accepts(partner) and fails(lowered, partner)

    if distance == 0 or fails_at(0):
        return
    # One step tells whether a search is worth its runs.
    if distance > 1 and fails_at(distance - 1):
        least_failing(distance - 1, fails_at)
