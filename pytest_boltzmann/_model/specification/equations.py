"""A grammar as equations between power series, with products of two factors only.

Each series is indexed by excess: a value's size less the smallest size of its symbol. That keeps every series
starting at index 0, however large the smallest value.
"""

from collections.abc import Sequence
from typing import NamedTuple

from .graphs import components
from .rules import Specification

UNIT = 0
"""The series 1, of anything whose size is fixed."""


class Summand(NamedTuple):
    """One rule of a symbol: a multiple of `x**offset * series[body]`."""

    offset: int
    body: int


class Equations:
    """Series `1 + symbol` is a sum with a Summand for each rule; the later ones are products of two series."""

    def __init__(self, specification: Specification) -> None:
        self.varies = [low != high for low, high in zip(specification.smallest, specification.largest)]
        self.spans = [0.0, *(high - low for low, high in zip(specification.smallest, specification.largest))]
        """The highest excess of each series."""
        self.products: dict[int, tuple[int, int]] = {}
        self._numbers: dict[tuple[int, int], int] = {}
        self.sums = {
            1 + symbol: [Summand(offset, self.series_of(rule.children)) for rule, offset in zip(rules, offsets)]
            for symbol, (rules, offsets) in enumerate(zip(specification.rules, specification.offsets))
        }
        self.successors: list[Sequence[int]] = [
            (),
            *(list(dict.fromkeys(term.body for term in terms)) for terms in self.sums.values()),
            *self.products.values(),
        ]

    def series_of(self, symbols: Sequence[int]) -> int:
        """The series of some symbols in a row. Every tail of a rule's children has one."""
        series = UNIT
        for symbol in reversed(symbols):
            if not self.varies[symbol]:
                continue
            pair = 1 + symbol, series
            if series != UNIT and pair not in self._numbers:
                self._numbers[pair] = len(self.spans)
                self.products[len(self.spans)] = pair
                self.spans.append(self.spans[1 + symbol] + self.spans[series])
            series = 1 + symbol if series == UNIT else self._numbers[pair]
        return series

    def evaluation_order(self) -> list[int]:
        """Each series after those that it needs at the same excess. Well-foundedness rules out a cycle."""
        needs: list[Sequence[int]] = [
            (),
            *([term.body for term in terms if not term.offset] for terms in self.sums.values()),
            *self.products.values(),
        ]
        return [series for (series,) in components(needs) if series != UNIT]
