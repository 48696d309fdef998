"""The exact number of shapes of a size.

It solves the equations of `equations.py` in integers, one excess after another. At the excess n,

    a sum has         the total, over its summands, of  body[n - offset]
    a product has     left[0] * right[n] + left[1] * right[n - 1] + ... + left[n] * right[0]

So there are 1 * 2 + 1 * 1 + 2 * 1 = 5 binary trees of size 7: the root takes 1, and its two subtrees have the sizes
1 and 5, or 3 and 3, or 5 and 1. Drawing a shape needs none of this.
"""

import math
from operator import mul

from ...errors import TuningError
from .equations import ROOT_SERIES, Equations, symbol_of_series
from .rules import Specification

_MOST_WORK = 3e8
"""A count is refused if it would take more multiplications of small ints than this, which is about half a minute."""
_TRIAL_EXCESS = 64
"""The counts up to this excess are always worked out. They show how fast the numbers grow."""
_BITS_IN_A_WORD = 30
"""CPython stores an int in words of this many bits."""


class ShapeCounter:
    """Counts the shapes of a specification's root. It keeps all counts so far, so a later question builds on them."""

    def __init__(self, specification: Specification, where: str) -> None:
        self._specification = specification
        self._where = where
        self._equations = Equations(specification)
        self._order = self._equations.evaluation_order()
        self._multiples = _shapes_of_fixed_children(specification, self._equations)
        self._counts: list[list[int]] = [[1]] + [[] for _ in self._order]
        """For each series, its count at each excess so far. The first series is UNIT, which is complete."""
        self._known_excesses = 0

    def count(self, size: int) -> int:
        """Gives the number of shapes of exactly this size. It raises if that would take minutes."""
        smallest = self._specification.smallest[0]
        if not smallest <= size <= self._specification.largest[0]:
            return 0
        excess = size - smallest
        self._count_up_to(min(excess, _TRIAL_EXCESS))
        if self._forecast_work(excess) > _MOST_WORK:
            raise TuningError(
                f"{self._where}: counting the shapes of size {size:,} exactly would take minutes or more. "
                "Count a smaller size; drawing needs no count."
            )
        self._count_up_to(excess)
        return self._counts[ROOT_SERIES][excess]

    def _forecast_work(self, excess: int) -> float:
        """Estimates the work of counting up to an excess, in multiplications of small ints."""
        equations = self._equations
        most_bits = max(max(counts).bit_length() for counts in self._counts)
        bits_for_each_excess = most_bits / self._known_excesses
        words = bits_for_each_excess * excess / _BITS_IN_A_WORD

        lengths = [min(span, excess) for span in equations.spans]
        multiplications = sum(lengths[left] * lengths[right] / 2 for left, right in equations.products.values())
        additions = excess * self._specification.rule_count
        # These are rough fits. Multiplying long ints takes more than linear time, and adding them takes linear time.
        cost_of_a_multiplication = 1 + math.pow(words / 20, 1.7)
        cost_of_an_addition = 3 + words
        return multiplications * cost_of_a_multiplication + additions * cost_of_an_addition

    def _count_up_to(self, last_excess: int) -> None:
        equations = self._equations
        for excess in range(self._known_excesses, last_excess + 1):
            for series in self._order:
                if excess > equations.spans[series]:
                    continue
                if series in equations.products:
                    count = self._count_of_product(series, excess)
                else:
                    count = self._count_of_sum(series, excess)
                # Unlike `append`, this is still right if an earlier call was interrupted halfway through the excess.
                self._counts[series][excess:] = [count]
            self._known_excesses = excess + 1

    def _count_of_product(self, series: int, excess: int) -> int:
        left_series, right_series = self._equations.products[series]
        left = self._counts[left_series]
        right = self._counts[right_series]
        # The left factor takes an excess from `low` to `high`, and the right one takes the rest.
        low = max(0, excess - len(right) + 1)
        high = min(excess, len(left) - 1)
        left_counts = left[low : high + 1]
        right_counts = reversed(right[excess - high : excess - low + 1])
        # Nearly all the time goes here, and `map` keeps the loop out of Python.
        return sum(map(mul, left_counts, right_counts))

    def _count_of_sum(self, series: int, excess: int) -> int:
        count = 0
        for multiple, summand in zip(self._multiples[symbol_of_series(series)], self._equations.sums[series]):
            body = self._counts[summand.body]
            excess_left = excess - summand.offset
            if 0 <= excess_left < len(body):
                count += multiple * body[excess_left]
        return count


def _shapes_of_fixed_children(specification: Specification, equations: Equations) -> list[list[int]]:
    """For each rule of each symbol: in how many ways its children of fixed size can be filled in.

    The equations leave such children out, so a rule's summand must be multiplied by this. Two bools give 4.
    """
    # A symbol of varying size is counted by its series, and so keeps the factor 1 here.
    factors = [1] * len(specification.rules)

    def shapes_for_each_rule(symbol: int) -> list[int]:
        return [math.prod(factors[child] for child in rule.children) for rule in specification.rules[symbol]]

    for component in specification.components:
        # A symbol of fixed size cannot hold itself, so it is alone in its component.
        symbol = component[0]
        if not equations.varies[symbol]:
            factors[symbol] = sum(shapes_for_each_rule(symbol))
    return [shapes_for_each_rule(symbol) for symbol in range(len(specification.rules))]
