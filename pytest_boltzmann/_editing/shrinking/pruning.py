"""Cuts a value down to some marked nodes, and the least that must stand around them.

This serves the Hypothesis bridge in `_strategy.py`. There Hypothesis runs the test and does the search, and its choices
say which nodes to mark. So no test is run here.

With only `b` marked, `[a, Neg(Add(b, c)), d]` becomes `[b]`, and `Pair(a, b)` becomes `Pair(0, b)`, if those are values
of the type. A value may be nested too deeply for recursion, so the new one is written as a derivation, from a stack.
"""

import itertools
from collections.abc import Collection
from typing import NamedTuple

from ..._model.specification.schema import END, Derivation
from ..._values.tree.nodes import Node, derivation_of, smallest, tree_of
from ..._values.tree.places import Place


class _MarkCounter:
    """Counts the marked nodes in any subtree of one tree."""

    def __init__(self, root: Node, marked: Collection[int]) -> None:
        # A subtree's positions follow one another, so a running total gives its count by one subtraction.
        self._marks_before = [0]
        total = 0
        for position in range(root.length):
            if position in marked:
                total += 1
            self._marks_before.append(total)

    def count_in(self, place: Place) -> int:
        return self._marks_before[place.position + place.node.length] - self._marks_before[place.position]


class _Subtree(NamedTuple):
    """A part of the old tree that is yet to be pruned."""

    place: Place
    symbol: int
    """The symbol that it must fit in the new tree."""


def pruned(root: Node, marked: Collection[int]) -> Node:
    """Gives the pruned tree. `marked` holds positions in pre-order."""
    system = root.system
    marks = _MarkCounter(root, marked)
    shape: list[int] = []
    payloads = []
    # None stands for the end of a collection.
    pending: list[_Subtree | None] = [_Subtree(Place(root), symbol=0)]
    while pending:
        subtree = pending.pop()
        if subtree is None:
            shape.append(END)
            continue
        if marks.count_in(subtree.place) == 0:
            filler = derivation_of(smallest(system, subtree.symbol))
            shape += filler.shape
            payloads += filler.payloads
            continue

        place = _lowest_with_all_marks(subtree, marks)
        node = place.node
        shape.append(node.label)
        if node.payload is not None:
            payloads.append(node.payload)
        fields = system.slots[subtree.symbol][node.label]
        if node.is_collection:
            children = _children_to_keep(place, marks)
            pending.append(None)
        else:
            children = place.below()
        # The fields of a collection are those of one element, so they repeat.
        subtrees = [_Subtree(child, symbol) for child, symbol in zip(children, itertools.cycle(fields))]
        pending += reversed(subtrees)
    return tree_of(system, Derivation(shape, payloads))


def _lowest_with_all_marks(subtree: _Subtree, marks: _MarkCounter) -> Place:
    """Gives the lowest node of a subtree that fits its symbol and still holds all its marks."""
    count = marks.count_in(subtree.place)
    lowest = subtree.place
    holder: Place | None = subtree.place
    while holder is not None:
        if holder.node.may_stand_at(subtree.symbol):
            lowest = holder
        children_with_all_marks = (child for child in holder.below() if marks.count_in(child) == count)
        holder = next(children_with_all_marks, None)
    return lowest


def _children_to_keep(collection: Place, marks: _MarkCounter) -> list[Place]:
    """Drops the elements without a mark, from the first on, for as long as the collection's least length allows."""
    children = collection.below()
    # An element of a dict is two children, a key and a value.
    children_per_element = len(collection.node.fields)
    droppable = collection.node.element_count - collection.node.constructor.form.min_length
    remaining = []
    for start in range(0, len(children), children_per_element):
        element = children[start : start + children_per_element]
        is_marked = any(marks.count_in(child) > 0 for child in element)
        if is_marked or droppable == 0:
            remaining += element
        else:
            droppable -= 1
    return remaining
