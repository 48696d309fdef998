"""All the examples of some types, from the smallest on.

It is a best-first search. From an example it takes every small step: another constructor, one more element, the next
payload. Every value lies some steps from the smallest, so when none is left to take, the types are exhausted.
"""

import heapq
import itertools
import random
from collections.abc import Iterator, Sequence

from .._editing.growing.grower import Grower
from .._leaves.leaf import Leaf, Payload
from .._values.tree.edits import Change, change_payload, edited, replace, splice
from .._values.tree.nodes import Node, Place, places, smallest
from .._values.tree.payload_text import exact_text
from .fingerprints import fingerprint_of_tree

# Each example has about as many steps as nodes, so larger ones would fill the memory.
MAX_LENGTH = 400

_Step = tuple[tuple[Node, ...], int, Place | None, int | None]
"""An example, one of its values, a place in it, and a constructor to put there. None: the next payload or element."""


class Enumeration:
    def __init__(self, growers: Sequence[Grower], highs: Sequence[int], rng: random.Random) -> None:
        """`highs` are the largest sizes allowed."""
        self._growers, self._highs, self._rng = growers, highs, rng
        self._order = itertools.count()
        self._queue: list[tuple[int, float, int, _Step]] = []
        self._met: set[tuple[int, ...]] = set()
        self._payloads: dict[Leaf, tuple[Iterator[Payload], list[Payload], dict[str, int]]] = {}
        self.is_complete = True
        """Whether no value has been passed over so far."""
        self.has_met_the_size_limit = False
        self._push(0, (tuple(smallest(each.system, 0) for each in growers), 0, None, None))

    @property
    def is_at_its_end(self) -> bool:
        return not self._queue

    def take(self) -> tuple[Node, ...] | None:
        """Gives the next example, which constructors may still refuse, or None at the end."""
        while self._queue:
            cost, _, _, (trees, value, place, label) = heapq.heappop(self._queue)
            if place is not None:
                tree = edited([self._change(place, label)])
                if tree.size > self._highs[value]:
                    self.has_met_the_size_limit = True
                    continue
                trees = (*trees[:value], tree, *trees[value + 1 :])
            mark = tuple(map(fingerprint_of_tree, trees))
            # A field that is unset and one that holds its default are equal, but lead on to different values.
            if (
                key := (*mark, *(hash(tuple(n.label for n in tree.nodes())) for tree in trees if tree.system.unsets))
            ) not in self._met:
                self._met.add(key)
                self._push_steps(cost, trees)
                return trees
        return None

    def _push(self, cost: int, step: _Step) -> None:
        heapq.heappush(self._queue, (cost, self._rng.random(), next(self._order), step))

    def _push_steps(self, cost: int, trees: tuple[Node, ...]) -> None:
        if sum(tree.length for tree in trees) > MAX_LENGTH:
            self.is_complete = False
            return
        for value, (tree, grower) in enumerate(zip(trees, self._growers)):
            for place in places(tree):
                node, options = place.node, grower.options(place.node.symbol)
                if node.payload is not None and self._after(node) is not None:
                    self._push(cost + 1, (trees, value, place, None))
                elif (
                    node.is_collection
                    and len(node.elements) < grower.longest(options[node.label])
                    and not _repeats_a_key(node)
                ):
                    self._push(cost + max(grower.element_cost(options[node.label]), 1), (trees, value, place, None))
                if node.size == tree.system.specification.smallest[node.symbol] + options[node.label].cost:
                    for other in options.values():
                        if other.label != node.label:
                            self._push(
                                cost + max(other.cost - options[node.label].cost, 1), (trees, value, place, other.label)
                            )

    def _change(self, place: Place, label: int | None) -> Change:
        node = place.node
        if label is not None:
            return replace(place, smallest(node.system, node.symbol, label))
        if node.payload is not None:
            return change_payload(place, self._after(node))
        return splice(place, 0, 0, [smallest(node.system, field) for field in node.fields])

    def _after(self, node: Node) -> Payload | None:
        leaf = node.constructor.form.leaf
        assert leaf is not None
        if leaf not in self._payloads:
            simplest = leaf.simplest()
            others = (each for each in leaf.from_the_simplest() if each != simplest)
            self._payloads[leaf] = others, [simplest], {exact_text(simplest): 0}
        coming, listed, ranks = self._payloads[leaf]
        rank = ranks[exact_text(node.payload)] + 1
        for payload in itertools.islice(coming, rank == len(listed)):
            if payload is None:
                self.is_complete = False
            else:
                ranks[exact_text(payload)] = len(listed)
                listed.append(payload)
        return listed[rank] if rank < len(listed) else None


def _repeats_a_key(collection: Node) -> bool:
    """Such a collection is only a stop on the way, and is not made longer."""
    if not collection.constructor.form.distinct:
        return False
    keys = [fingerprint_of_tree(element[0]) for element in collection.elements]
    return len(set(keys)) < len(keys)
