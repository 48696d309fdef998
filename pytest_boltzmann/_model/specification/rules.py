"""A specification: the rules by which shapes are made, and the smallest and largest sizes that they allow.

A *symbol* is a number that stands for a set of shapes. Each of its *rules* is one way to make such a shape: write the
rule's label, and then a shape of each of its children, which are symbols again. A shape's size is the sum of the
weights of the rules that made it. `Tree = Pair(Tree, Tree) | int` needs one symbol, with two rules:

    [[Rule(label=1, weight=1, children=(0, 0)), Rule(label=2, weight=1, children=())]]

Its smallest shape is `[2]`, of size 1. The next is `[1, 2, 2]`, of size 3, and there is no largest.

`lowering.py` makes the rules from a schema. Tuning, sampling and counting need nothing else of a type.
"""

import heapq
import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from .graphs import components, is_cyclic

SILENT = -1
"""The label of a rule that only holds a collection together, and leaves no trace in a derivation."""

_AS_GOOD_AS_UNBOUNDED = 1e300
"""A largest size from here on counts as infinite, since deep enough nesting would outgrow a float."""


class Rule(NamedTuple):
    """One way to make a shape of a symbol."""

    label: int
    """The constructor that the shape starts with, or SILENT."""
    weight: int
    """What the rule itself adds to the size."""
    children: tuple[int, ...]
    """The symbols whose shapes follow the label."""


Labels = tuple[int, ...]
"""Some labels in a row: a shape, or a stretch of one."""
Rules = Sequence[Sequence[Rule]]
"""For each symbol, its rules."""


class SmallestShape(NamedTuple):
    """The size of a symbol's smallest shape, and the rule that it starts with."""

    size: int
    rule: Rule


@dataclass(frozen=True)
class Specification:
    """The rules of each symbol, with what follows from them. Each list here has one item for each symbol.

    Symbol 0 is the root. Every symbol must have a finite shape, which `system.lower` sees to.
    """

    rules: Rules

    @cached_property
    def _smallest_shapes(self) -> dict[int, SmallestShape]:
        return find_smallest_shapes(self.rules)

    @cached_property
    def rule_count(self) -> int:
        """How many rules all the symbols have together."""
        return sum(len(rules) for rules in self.rules)

    @cached_property
    def smallest(self) -> list[int]:
        """The size of each symbol's smallest shape."""
        return [self._smallest_shapes[symbol].size for symbol in range(len(self.rules))]

    @cached_property
    def successors(self) -> list[list[int]]:
        """For each symbol, the children of all its rules, without repeats."""
        successors = []
        for rules in self.rules:
            children = [child for rule in rules for child in rule.children]
            successors.append(list(dict.fromkeys(children)))
        return successors

    @cached_property
    def components(self) -> list[list[int]]:
        """The symbols in groups that can all hold each other. A group comes after those that it can hold."""
        return components(self.successors)

    @cached_property
    def largest(self) -> list[float]:
        """The size of each symbol's largest shape. It is infinite for a symbol with infinitely many shapes."""
        largest = [math.inf] * len(self.rules)
        for component in self.components:
            if is_cyclic(component, self.successors):
                continue
            (symbol,) = component
            size = max(rule.weight + sum(largest[child] for child in rule.children) for rule in self.rules[symbol])
            if size < _AS_GOOD_AS_UNBOUNDED:
                largest[symbol] = size
        return largest

    @cached_property
    def offsets(self) -> list[list[int]]:
        """For each rule of each symbol: how much larger the rule's smallest shape is than the symbol's.

        That is the excess which choosing the rule uses up. In the tree above, `Pair` has the offset 2 and `int` has 0.
        """
        smallest = self.smallest
        offsets = []
        for symbol, rules in enumerate(self.rules):
            sizes = [rule.weight + sum([smallest[child] for child in rule.children]) for rule in rules]
            offsets.append([size - smallest[symbol] for size in sizes])
        return offsets

    def smallest_shape(self, symbol: int, first: Rule | None = None) -> list[int]:
        """Gives the labels of a symbol's smallest shape, or of the smallest that starts with the rule `first`."""
        smallest_shapes = self._smallest_shapes
        if first is None:
            first = smallest_shapes[symbol].rule
        shape = []
        pending = [first]
        while pending:
            rule = pending.pop()
            if rule.label != SILENT:
                shape.append(rule.label)
            for child in reversed(rule.children):
                pending.append(smallest_shapes[child].rule)
        return shape


class _RuleTally:
    """The smallest shape that starts with one rule, as far as the rule's children are settled."""

    __slots__ = ("position", "size", "steps", "symbol", "unsettled_children")

    def __init__(self, symbol: int, position: int, rule: Rule) -> None:
        self.symbol = symbol
        self.position = position
        """Which of the symbol's rules it is."""
        self.size = rule.weight
        self.steps = 1
        """How many rules the shape uses."""
        self.unsettled_children = len(rule.children)

    def queue_entry(self) -> tuple[int, int, int, int]:
        """Sorts by size. A tie goes to the fewest steps, and then to the earliest rule."""
        return self.size, self.steps, self.position, self.symbol


def find_smallest_shapes(rules: Rules) -> dict[int, SmallestShape]:
    """Finds the smallest shape of each symbol. A symbol that has no finite shape is left out.

    This is Knuth's extension of Dijkstra's algorithm. A rule is ready once all its children are settled. The smallest
    of the ready rules settles its symbol, since a rule that gets ready later cannot be smaller.
    """
    waiting_for: list[list[_RuleTally]] = [[] for _ in rules]
    ready = []
    for symbol, alternatives in enumerate(rules):
        for position, rule in enumerate(alternatives):
            tally = _RuleTally(symbol, position, rule)
            for child in rule.children:
                waiting_for[child].append(tally)
            if not rule.children:
                ready.append(tally.queue_entry())
    heapq.heapify(ready)

    settled: dict[int, SmallestShape] = {}
    while ready:
        size, steps, position, symbol = heapq.heappop(ready)
        if symbol in settled:
            continue
        settled[symbol] = SmallestShape(size, rules[symbol][position])
        for tally in waiting_for[symbol]:
            tally.size += size
            tally.steps += steps
            tally.unsettled_children -= 1
            if tally.unsettled_children == 0 and tally.symbol not in settled:
                heapq.heappush(ready, tally.queue_entry())
    return settled
