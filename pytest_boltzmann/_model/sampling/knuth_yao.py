"""Entropy-optimal choice: a Knuth-Yao tree over the closest k-bit distribution (Saad et al., 2020)."""

import heapq
from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

PRECISION = 48


class Approximation(NamedTuple):
    """Probabilities `numerators / denominator`, whose binary digits repeat from place `loop` on."""

    numerators: list[int]
    denominator: int
    loop: int


def closest_distribution(probabilities: Sequence[float], bits: int = PRECISION) -> Approximation:
    """The nearest in total variation among those with no zero that a tree of `bits` levels can draw.

    Such a tree may lead back from its last level to level l, which gives the denominator 2**bits - 2**l.
    """
    ratios = [probability.as_integer_ratio() for probability in probabilities]
    common = max(denominator for _, denominator in ratios)
    masses = [numerator * (common // denominator) for numerator, denominator in ratios]
    total = sum(masses)
    candidates = []
    for loop in reversed(range(bits + 1)):
        denominator = 2**bits - (2**loop if loop < bits else 0)
        if denominator >= len(masses):
            numerators, error = _apportion([mass * denominator for mass in masses], total, denominator)
            candidates.append((Fraction(error, denominator), Approximation(numerators, denominator, loop)))
    return min(candidates, key=lambda candidate: candidate[0])[1]


def _apportion(shares: list[int], unit: int, seats: int) -> tuple[list[int], int]:
    """Positive integers that sum to `seats`, nearest to `shares / unit`, and their distance times `unit`."""
    numerators = [share // unit or 1 for share in shares]
    shortfalls = [share - numerator * unit for share, numerator in zip(shares, numerators)]
    spare = seats - sum(numerators)
    for index in heapq.nlargest(spare, range(len(shares)), key=shortfalls.__getitem__):
        numerators[index] += 1
    # Lifting zeros to one may have overspent. Every further seat costs the same, whoever gives it up.
    for _ in range(-spare):
        numerators[numerators.index(max(numerators))] -= 1
    return numerators, sum([abs(share - numerator * unit) for share, numerator in zip(shares, numerators)])


class Tree:
    """Outcome i has a leaf on each level at which its probability has a binary digit 1."""

    def __init__(self, probabilities: Sequence[float], bits: int = PRECISION) -> None:
        remainders, denominator, self._loop = closest_distribution(probabilities, bits)
        self._levels: list[list[int]] = []
        for _ in range(bits):
            self._levels.append([i for i, remainder in enumerate(remainders) if 2 * remainder >= denominator])
            remainders = [2 * remainder % denominator for remainder in remainders]

    def step(self, level: int, node: int, bit: int) -> tuple[int, int]:
        """From an inner node, one bit down: (-1, outcome) at a leaf, or else the next (level, node)."""
        leaves = self._levels[level]
        node = 2 * node + bit
        if node < len(leaves):
            return -1, leaves[node]
        return level + 1 if level + 1 < len(self._levels) else self._loop, node - len(leaves)

    def shortcuts(self, width: int) -> list[tuple[int, int, int]]:
        """For each pattern of `width` bits, lowest first: the bits used, and where `step` ends up."""
        table = [(0, 0, 0)] * 2**width
        pending = [(0, 0, 0, 0)]
        while pending:
            used, pattern, level, node = pending.pop()
            if level < 0 or used == width:
                table[pattern :: 2**used] = [(used, level, node)] * 2 ** (width - used)
            else:
                pending += [(used + 1, pattern | bit << used, *self.step(level, node, bit)) for bit in (0, 1)]
        return table
