"""Chooses among outcomes with given probabilities, using as few random bits as is possible.

A Knuth-Yao tree is a binary tree that is walked from the root, one random bit for each step, until a leaf names the
outcome. A leaf at depth d is reached with the probability 2^-d. So an outcome gets a leaf at each depth at which its
probability has the binary digit 1. For A = 0.101, B = 0.010 and C = 0.001 in binary:

    depth 1    A   *
    depth 2        B   *          each * is an inner node, and has two children at the next depth
    depth 3            A   C

On average this takes under two bits more than the entropy of the choice.

The tree has a limited number of levels, so the probabilities are first rounded to the closest that it can draw exactly
(Saad et al., 2020). Its last level may lead back to an earlier one, which gives digits that repeat, as those of 1/3 do.
This is the paper's section "Sampling from discrete distributions". `rejection.py` has a tree for each symbol.
"""

import heapq
from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

PRECISION = 48
"""The number of levels of a tree."""

AT_A_LEAF = -1
"""Takes the place of a level once a walk has ended. The outcome then takes the place of the node."""


class Approximation(NamedTuple):
    """The probabilities `numerator / denominator`, one for each outcome."""

    numerators: list[int]
    denominator: int
    loop: int
    """How many binary digits come before those that repeat. It is the level to which the last one leads back."""


class Shortcut(NamedTuple):
    """Where some bits lead from the root of a tree."""

    bits_used: int
    level: int
    node: int


def closest_distribution(probabilities: Sequence[float], bits: int = PRECISION) -> Approximation:
    """Finds the closest probabilities that a tree of `bits` levels can draw, and in which no outcome is impossible.

    Distance is the sum of the differences. A tree whose last level leads back to the level `loop` has the denominator
    `2**bits - 2**loop`, and one with no way back has `2**bits`. Each of those is tried.
    """
    masses = _proportional_integers(probabilities)
    total = sum(masses)
    candidates = []
    distances = []
    for loop in reversed(range(bits + 1)):
        denominator = 2**bits
        if loop < bits:
            denominator -= 2**loop
        if denominator < len(masses):
            continue
        # The exact numerators would be `share / total`. Working with the shares keeps everything in integers.
        shares = [mass * denominator for mass in masses]
        numerators = _round_shares(shares, total, denominator)
        error = sum([abs(share - numerator * total) for share, numerator in zip(shares, numerators)])
        candidates.append(Approximation(numerators, denominator, loop))
        distances.append(Fraction(error, denominator))
    return candidates[distances.index(min(distances))]


def _proportional_integers(probabilities: Sequence[float]) -> list[int]:
    """Gives integers that are in exactly the same proportions as the floats."""
    ratios = [probability.as_integer_ratio() for probability in probabilities]
    # The denominators are powers of two, so each divides the largest.
    common_denominator = max(denominator for _, denominator in ratios)
    return [numerator * (common_denominator // denominator) for numerator, denominator in ratios]


def _round_shares(shares: list[int], unit: int, wanted_sum: int) -> list[int]:
    """Rounds each `share / unit` to an integer of at least 1, such that they add up to `wanted_sum`."""
    # Round down, but lift a zero to one.
    numerators = [share // unit or 1 for share in shares]
    spare = wanted_sum - sum(numerators)
    if spare > 0:
        shortfalls = [share - numerator * unit for share, numerator in zip(shares, numerators)]
        for index in heapq.nlargest(spare, range(len(shares)), key=lambda index: shortfalls[index]):
            numerators[index] += 1
    else:
        # Lifting the zeros may have overspent. Taking one back adds the same error, whichever outcome gives it up.
        for _ in range(-spare):
            largest = numerators.index(max(numerators))
            numerators[largest] -= 1
    return numerators


class KnuthYaoTree:
    """A Knuth-Yao tree. An outcome is an index into the probabilities that it was made from.

    Only the leaves are stored. A walk stands at a `level`, which is its depth unless it has looped, and at a `node`,
    which counts the inner nodes of that level from 0. It starts at level 0 and node 0.
    """

    def __init__(self, probabilities: Sequence[float], bits: int = PRECISION) -> None:
        remainders, denominator, loop = closest_distribution(probabilities, bits)
        self._loop = loop
        self._leaves_below: list[list[int]] = []
        """For each level, the outcomes of the leaves that are one step further down."""
        # This is long division in binary, for all outcomes at once.
        for _ in range(bits):
            leaves = [outcome for outcome, remainder in enumerate(remainders) if 2 * remainder >= denominator]
            self._leaves_below.append(leaves)
            remainders = [2 * remainder % denominator for remainder in remainders]

    def step(self, level: int, node: int, bit: int) -> tuple[int, int]:
        """Goes one step down from an inner node. It gives the next `(level, node)`, or `(AT_A_LEAF, outcome)`."""
        leaves = self._leaves_below[level]
        # Among the children of a level's inner nodes, the leaves come first.
        child = 2 * node + bit
        if child < len(leaves):
            return AT_A_LEAF, leaves[child]
        next_level = level + 1
        if next_level == len(self._leaves_below):
            next_level = self._loop
        return next_level, child - len(leaves)

    def shortcuts(self, width: int) -> list[Shortcut]:
        """Lists where each int of `width` bits leads from the root, if its lowest bit is used first."""
        root = Shortcut(bits_used=0, level=0, node=0)
        table = [root] * 2**width
        # The walks that are under way, each with the bits that it has taken.
        pending = [(0, root)]
        while pending:
            pattern, shortcut = pending.pop()
            bits_used, level, node = shortcut
            if level == AT_A_LEAF or bits_used == width:
                # Every int whose lowest bits are this pattern leads here.
                table[pattern :: 2**bits_used] = [shortcut] * 2 ** (width - bits_used)
                continue
            for bit in (0, 1):
                next_level, next_node = self.step(level, node, bit)
                pending.append((pattern | (bit << bits_used), Shortcut(bits_used + 1, next_level, next_node)))
        return table
