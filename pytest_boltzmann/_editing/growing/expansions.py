"""The ways to fill a hole in a growing shape: what each constructor costs, and how large it can get.

Both are given as excesses, that is, above the smallest value of the hole's symbol. For `Tree = int | Pair`, where a
`Pair` has two trees and each constructor weighs 1, the smallest tree has size 1:

    constructor   cost   room
    int           0      0           it is the smallest tree, and can never be more
    Pair          2      infinite    the smallest pair has size 3, and there is no largest
"""

import math
from collections import Counter
from functools import cached_property
from typing import NamedTuple

from ..._model.specification.keyspace import KeySpace
from ..._model.specification.schema import Kind
from ..._model.specification.system import NOWHERE, System

# A collection of `Any` can take up any size, and would leave none for the user's own classes. So it gets this many
# elements at most, until nothing else can grow.
MAX_ELEMENTS_OF_ANY = 3
# The constants of one class together count for this many constructors at most. Otherwise a long enum in a union would
# crowd out the other members.
MAX_SHARE_OF_A_FAMILY = 2


class Expansion(NamedTuple):
    """One way to fill a hole: a constructor that the hole's symbol allows."""

    label: int
    cost: int
    """The excess of the smallest value that starts with this constructor."""
    room: float
    """The excess of the largest such value, which may be infinite. That of a collection of `Any` is understated."""
    fields: tuple[int, ...]
    """The symbol of each field of a record, or of each part of one element of a collection."""
    share: float
    """Its weight among the symbol's constructors, which a style then multiplies. It is 1 for most."""


class ExpansionTable:
    """What a growth needs to know about the symbols and constructors of one system.

    A large system has many symbols that a run never comes to, so most answers are worked out when first asked for.
    """

    def __init__(self, system: System) -> None:
        self.system = system
        specification = system.specification
        self.rooms = [largest - smallest for smallest, largest in zip(specification.smallest, specification.largest)]
        """For each symbol, the excess of its largest value. It is 0 if all its values have one size."""
        self._keyspace = KeySpace(system.schema, restricted=True)
        self._options_by_symbol: dict[int, dict[int, Expansion]] = {}
        self._longest_by_label: dict[int, float] = {}
        self._element_cost_by_fields: dict[tuple[int, ...], int] = {}

    def options(self, symbol: int) -> dict[int, Expansion]:
        """Gives the ways to fill a hole of this symbol, by their labels."""
        if symbol not in self._options_by_symbol:
            self._options_by_symbol[symbol] = self._work_out_options(symbol)
        return self._options_by_symbol[symbol]

    def longest(self, option: Expansion) -> float:
        """Gives the most elements that a collection can have, which may be infinite."""
        if NOWHERE in option.fields:
            return 0
        if option.label not in self._longest_by_label:
            constructor = self.system.constructors[option.label]
            form = constructor.form
            longest = math.inf if form.max_length is None else form.max_length
            if form.distinct:
                # A set or a dict is full when its keys run out.
                longest = min(longest, self._keyspace.capacity(constructor.fields[0]))
            self._longest_by_label[option.label] = longest
        return self._longest_by_label[option.label]

    def element_cost(self, option: Expansion) -> int:
        """Gives the size of the smallest element of a collection."""
        cost = self._element_cost_by_fields.get(option.fields)
        if cost is None:
            smallest = self.system.specification.smallest
            cost = sum([smallest[symbol] for symbol in option.fields])
            self._element_cost_by_fields[option.fields] = cost
        return cost

    @cached_property
    def growing_labels(self) -> set[int]:
        """The labels that may stand at a symbol whose values differ in size. A mutation there may add size."""
        labels: set[int] = set()
        for allowed_labels, room in zip(self.system.slots, self.rooms):
            if room:
                labels.update(allowed_labels)
        return labels

    @cached_property
    def lone_leaves(self) -> dict[int, int]:
        """For each symbol that allows one leaf and nothing else, its label. Most holes are such, and need no choice."""
        labels_by_symbol = {}
        for symbol, allowed_labels in enumerate(self.system.slots):
            if len(allowed_labels) == 1:
                [label] = allowed_labels
                if self.system.leaves[label]:
                    labels_by_symbol[symbol] = label
        return labels_by_symbol

    def _work_out_options(self, symbol: int) -> dict[int, Expansion]:
        specification = self.system.specification
        rules = specification.rules[symbol]
        family_sizes = Counter(self._family(rule.label) for rule in rules)
        options = {}
        for rule, cost in zip(rules, specification.offsets[symbol]):
            label = rule.label
            constructor = self.system.constructors[label]
            room = cost + sum([self.rooms[child] for child in rule.children])
            if constructor.holds_any:
                room = min(room, MAX_ELEMENTS_OF_ANY)
            share_in_family = min(MAX_SHARE_OF_A_FAMILY / family_sizes[self._family(label)], 1)
            share = share_in_family * constructor.form.emphasis
            options[label] = Expansion(label, cost, room, self.system.slots[symbol][label], share)
        return options

    def _family(self, label: int) -> object:
        """Gives what the constants of one class have in common. Any other constructor is a family of its own."""
        form = self.system.constructors[label].form
        if form.kind is Kind.CONSTANT:
            return form.instance_of
        return label
