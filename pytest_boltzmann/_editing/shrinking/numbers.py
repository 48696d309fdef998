"""Moves two ints together, for a failure that depends on their difference or their sum.

If a test fails when `a + b == 100`, neither of 37 and 63 can be lowered alone, but together they can go to 0 and 100.
This serves both the leaves of a tree (`payloads.py`) and the entries of a log (`logs.py`).
"""

from collections.abc import Callable
from enum import Enum, auto
from typing import NamedTuple

from ..._base.halving import least_failing
from ..._leaves.contract import Leaf

# How many later numbers each one is paired with. Trying all pairs would take a square number of runs.
NEIGHBOURS = 4


class Invariant(Enum):
    """What stays the same while two numbers move. The passes try these in order."""

    DIFFERENCE = auto()
    SUM = auto()


class Number(NamedTuple):
    """An int, with the leaf that knows its bounds and its simplest value."""

    leaf: Leaf
    payload: int


def shift_together(first: Number, second: Number, invariant: Invariant, fails: Callable[[int, int], bool]) -> None:
    """Brings the first number as near to its simplest as it can, while the second moves so as to keep the invariant.

    `fails` runs the test with two new payloads, and adopts them if the failure is the same.
    """
    simplest = first.leaf.simplest()
    distance = abs(first.payload - simplest)
    side = 1 if first.payload > simplest else -1

    def fails_at(new_distance: int) -> bool:
        new_first = simplest + side * new_distance
        movement = new_first - first.payload
        if invariant is Invariant.DIFFERENCE:
            new_second = second.payload + movement
        else:
            new_second = second.payload - movement
        # Wrapping around the bounds keeps a sum of machine words as it is.
        new_second = second.leaf.wrapped(new_second)
        return first.leaf.accepts(new_first) and second.leaf.accepts(new_second) and fails(new_first, new_second)

    if distance == 0 or fails_at(0):
        return
    # A move by one tells whether a search is worth its runs.
    if distance > 1 and fails_at(distance - 1):
        least_failing(distance - 1, fails_at)
