"""The exact number of shapes of a size."""

import math
from operator import mul

from ...errors import TuningError
from .equations import Equations
from .rules import Specification

_MOST_WORK = 3e8
"""In multiplications of small ints: about half a minute."""


class ShapeCounter:
    def __init__(self, specification: Specification, where: str) -> None:
        self._grammar = specification
        self._where = where
        self._equations = equations = Equations(specification)
        self._order = equations.evaluation_order()
        self._counts: list[list[int]] = [[1], *([] for _ in self._order)]
        self._known = 0

        # Symbols of fixed size are in no product: they multiply a rule's count by their number of shapes.
        fixed = [1] * len(specification.rules)
        for symbol, *_ in specification.components:
            if not equations.varies[symbol]:
                fixed[symbol] = sum(math.prod(fixed[c] for c in rule.children) for rule in specification.rules[symbol])
        self._factors = [
            [math.prod(fixed[c] for c in rule.children) for rule in rules] for rules in specification.rules
        ]

    def count(self, size: int) -> int:
        if not self._grammar.smallest[0] <= size <= self._grammar.largest[0]:
            return 0
        excess = size - self._grammar.smallest[0]
        self._extend(min(excess, 64))
        if self._work(excess) > _MOST_WORK:
            raise TuningError(
                f"{self._where}: counting the shapes of size {size:,} exactly would take minutes or more. "
                "Count a smaller size; drawing needs no count."
            )
        self._extend(excess)
        return self._counts[1][excess]

    def _work(self, excess: int) -> float:
        spans = self._equations.spans
        growth = max(max(counts).bit_length() for counts in self._counts) / self._known
        words = growth * excess / 30
        pairs = sum(min(spans[a], excess) * min(spans[b], excess) / 2 for a, b in self._equations.products.values())
        terms = excess * sum(map(len, self._equations.sums.values()))
        return pairs * (1 + math.pow(words / 20, 1.7)) + terms * (3 + words)

    def _extend(self, last: int) -> None:
        counts, equations = self._counts, self._equations
        for excess in range(self._known, last + 1):
            for series in self._order:
                if excess > equations.spans[series]:
                    continue
                if series in equations.products:
                    left, right = (counts[factor] for factor in equations.products[series])
                    low, high = max(0, excess - len(right) + 1), min(excess, len(left) - 1)
                    total = sum(map(mul, left[low : high + 1], reversed(right[excess - high : excess - low + 1])))
                else:
                    total = sum(
                        factor * counts[body][excess - offset]
                        for factor, (offset, body) in zip(self._factors[series - 1], equations.sums[series])
                        if 0 <= excess - offset < len(counts[body])
                    )
                counts[series][excess:] = [total]
            self._known = excess + 1
