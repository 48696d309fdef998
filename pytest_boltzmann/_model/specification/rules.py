"""A weighted grammar, and its smallest and largest sizes."""

import heapq
import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from .graphs import components, is_cyclic

SILENT = -1
"""The label of a rule that only holds a collection together, and leaves no trace in a derivation."""


class Rule(NamedTuple):
    label: int
    weight: int
    children: tuple[int, ...]


Rules = Sequence[Sequence[Rule]]


@dataclass(frozen=True)
class Specification:
    """The rules of each symbol. Symbol 0 is the root, and every symbol has a finite value."""

    rules: Rules

    @cached_property
    def _least(self) -> dict[int, tuple[int, Rule]]:
        return least_rules(self.rules)

    @cached_property
    def smallest(self) -> list[int]:
        return [self._least[symbol][0] for symbol in range(len(self.rules))]

    @cached_property
    def successors(self) -> list[list[int]]:
        return [list(dict.fromkeys(child for rule in rules for child in rule.children)) for rules in self.rules]

    @cached_property
    def components(self) -> list[list[int]]:
        return components(self.successors)

    @cached_property
    def largest(self) -> list[float]:
        """Infinite for a symbol with infinitely many shapes."""
        largest = [math.inf] * len(self.rules)
        for component in self.components:
            if not is_cyclic(component, self.successors):
                size = max(
                    rule.weight + sum(largest[child] for child in rule.children) for rule in self.rules[component[0]]
                )
                # Deep enough nesting outgrows a float, and is as good as unbounded.
                largest[component[0]] = size if size < 1e300 else math.inf
        return largest

    @cached_property
    def offsets(self) -> list[list[int]]:
        """For each rule, how far its smallest value lies above its symbol's."""
        smallest = self.smallest
        return [
            [rule.weight + sum([smallest[child] for child in rule.children]) - least for rule in rules]
            for least, rules in zip(smallest, self.rules)
        ]

    def smallest_shape(self, symbol: int, first: Rule | None = None) -> list[int]:
        """The labels of a symbol's smallest value, or of the smallest that starts with a given rule."""
        shape = []
        pending = [first or self._least[symbol][1]]
        while pending:
            rule = pending.pop()
            if rule.label != SILENT:
                shape.append(rule.label)
            pending.extend(self._least[child][1] for child in reversed(rule.children))
        return shape


def least_rules(rules: Rules) -> dict[int, tuple[int, Rule]]:
    """The size and first rule of each symbol's smallest value, if it has one (Knuth's extension of Dijkstra)."""
    uses: list[list[list[int]]] = [[] for _ in rules]
    ready = []
    for symbol, alternatives in enumerate(rules):
        for position, rule in enumerate(alternatives):
            # Ties in size go to the fewest steps, then to the earliest rule.
            tally = [rule.weight, 1, position, symbol, len(rule.children)]
            for child in rule.children:
                uses[child].append(tally)
            if not rule.children:
                ready.append(tally)
    heapq.heapify(ready)
    least: dict[int, tuple[int, Rule]] = {}
    while ready:
        size, steps, position, symbol, _ = heapq.heappop(ready)
        if symbol not in least:
            least[symbol] = size, rules[symbol][position]
            for tally in uses[symbol]:
                tally[0] += size
                tally[1] += steps
                tally[4] -= 1
                if not tally[4] and tally[3] not in least:
                    heapq.heappush(ready, tally)
    return least
