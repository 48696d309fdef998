"""A specification as equations between power series, in which each product has just two factors.

A *series* is a list of numbers, one for each excess, written as `a0 + a1 x + a2 x^2 + ...`. The excess of a shape is
its size less the smallest size of its symbol, so every series starts at index 0, however large the smallest shape is.
In `counting.py` the numbers say how many shapes have each excess. In `sampling/tables.py` they are probabilities.

The notation is useful since the series of a symbol is the sum of those of its rules, and the series of two children in
a row is the product of theirs. `Tree = Pair(Tree, Tree) | int` gives:

    series 0 = 1                                UNIT
    series 1 = x^2 * series 2 + series 0        Tree, with a summand for each rule
    series 2 = series 1 * series 1              two trees in a row

`Pair` has the factor x^2 since its smallest shape is larger by 2 than the smallest tree. Counting gives
`1 + x^2 + 2 x^4 + 5 x^6 + ...` for series 1: there are five trees of excess 6, which is size 7.

This module works out the form of the equations alone. It holds no coefficients.
"""

from collections.abc import Sequence
from typing import NamedTuple

from .graphs import components
from .rules import Specification

UNIT = 0
"""The number of the series 1. It stands for any row of children whose size is fixed, and so has only the excess 0."""


def series_of_symbol(symbol: int) -> int:
    """Gives the number of a symbol's series. They follow UNIT, in the order of the symbols."""
    return 1 + symbol


def symbol_of_series(series: int) -> int:
    """Undoes `series_of_symbol`."""
    return series - 1


ROOT_SERIES = series_of_symbol(0)


class Summand(NamedTuple):
    """What one rule adds to its symbol's series: some multiple of `x^offset` times the series `body`."""

    offset: int
    """The excess that choosing the rule uses up."""
    body: int
    """The series of the rule's children in a row."""


class Equations:
    """The equation of each series. A symbol's series is a sum, and the series after those are products."""

    def __init__(self, specification: Specification) -> None:
        self.varies: list[bool] = []
        """For each symbol, whether its shapes have more than one size."""
        self.spans: list[float] = [0.0]
        """For each series, its highest excess, which may be infinite."""
        for smallest, largest in zip(specification.smallest, specification.largest):
            self.varies.append(smallest != largest)
            self.spans.append(largest - smallest)

        self.products: dict[int, tuple[int, int]] = {}
        """For each series that is a product, its two factors."""
        self._series_of_product: dict[tuple[int, int], int] = {}

        self.sums: dict[int, list[Summand]] = {}
        """For the series of each symbol, a summand for each of its rules."""
        for symbol, rules in enumerate(specification.rules):
            offsets = specification.offsets[symbol]
            summands = [Summand(offset, self.series_of_row(rule.children)) for rule, offset in zip(rules, offsets)]
            self.sums[series_of_symbol(symbol)] = summands

        self.successors: list[Sequence[int]] = [()]
        """For each series, those on the right side of its equation."""
        for summands in self.sums.values():
            self.successors.append(list(dict.fromkeys(summand.body for summand in summands)))
        self.successors += self.products.values()

    def series_of_row(self, symbols: Sequence[int]) -> int:
        """Gives the series of some symbols in a row, leaving out those of fixed size.

        A row A B C is the product A * (B * C). So once a rule's children have a series, each tail of them has one too.
        """
        tail = UNIT
        for symbol in reversed(symbols):
            if not self.varies[symbol]:
                continue
            if tail == UNIT:
                tail = series_of_symbol(symbol)
            else:
                tail = self._product(series_of_symbol(symbol), tail)
        return tail

    def _product(self, left: int, right: int) -> int:
        """Gives the series that is the product of two others, and adds it if it is new."""
        factors = (left, right)
        if factors not in self._series_of_product:
            series = len(self.spans)
            self._series_of_product[factors] = series
            self.products[series] = factors
            self.spans.append(self.spans[left] + self.spans[right])
        return self._series_of_product[factors]

    def evaluation_order(self) -> list[int]:
        """Orders all series but UNIT so that their coefficients of one excess can be worked out in turn.

        Each comes after those that it needs at the same excess. A summand with an offset needs only lower excesses.
        There is no cycle among the rest, since the specification is well founded.
        """
        needs: list[Sequence[int]] = [()]
        for summands in self.sums.values():
            needs.append([summand.body for summand in summands if summand.offset == 0])
        needs += self.products.values()
        return [series for (series,) in components(needs) if series != UNIT]
