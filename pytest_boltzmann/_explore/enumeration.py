"""Lists all the examples of some types, from the smallest on. `sources/enumerated.py` offers them.

It is a best-first search that starts from the smallest example. From each example it queues every small edit:

- a leaf gets its next payload,
- a collection gets one more element, which is as small as can be, or
- a node gets another constructor, with fields that are as small as can be.

For `list[bool]` that leads from `[]` to `[False]`, and from there to `[True]` and `[False, False]`. An edit costs the
size that it adds, and at least 1. The example with the least cost in all comes next.

Every value lies some edits from the smallest. So when the queue is empty, the types have no more values, unless some
were left out on the way. `is_complete` and `has_met_the_size_limit` tell of that.
"""

import heapq
import itertools
import random
from collections.abc import Sequence
from typing import NamedTuple

from .._editing.growing.expansions import Expansion
from .._editing.growing.grower import Grower
from .._leaves.contract import Leaf
from .._leaves.payload import Payload
from .._values.tree.edits import Change, change_payload, edited, replace, splice
from .._values.tree.nodes import Node, smallest
from .._values.tree.payload_text import exact_text
from .._values.tree.places import Place, places
from .fingerprints import fingerprint_of_tree

# An example with more nodes than this is edited no further. It has about as many edits as nodes, so larger ones would
# fill the memory.
MAX_LENGTH = 400


class _QueuedEdit(NamedTuple):
    """An edit that is still to be made. The first three fields give its turn in the queue."""

    cost: int
    """The sum of the costs of all the edits from the smallest example, with this one."""
    tie_breaker: float
    """A random number, so that no value or field is always the first to be edited."""
    serial_number: int
    """No two edits have the same, so the fields below are never compared."""
    trees: tuple[Node, ...]
    """The example that is to be edited."""
    value_index: int
    """Which of those trees is to be edited."""
    place: Place | None
    """Where in that tree. The very first item has None, and stands for the smallest example as it is."""
    new_label: int | None
    """The constructor to put there. None asks for a leaf's next payload, or for one more element of a collection."""


class _PayloadOrder:
    """The payloads of one leaf from the simplest on, listed as far as they have been asked for."""

    def __init__(self, leaf: Leaf) -> None:
        simplest = leaf.simplest()
        self._unlisted = (payload for payload in leaf.from_the_simplest() if payload != simplest)
        self._listed = [simplest]
        self._index_by_text = {exact_text(simplest): 0}
        self.leaves_some_out = False
        """Whether the list has come to its end, and the leaf has said that it has more payloads than it lists."""

    def after(self, payload: Payload) -> Payload | None:
        """Gives the payload that follows one that has been listed, or None if that is the last."""
        next_index = self._index_by_text[exact_text(payload)] + 1
        if next_index < len(self._listed):
            return self._listed[next_index]
        try:
            next_payload = next(self._unlisted)
        except StopIteration:
            return None
        if next_payload is None:
            self.leaves_some_out = True
            return None
        self._index_by_text[exact_text(next_payload)] = next_index
        self._listed.append(next_payload)
        return next_payload


class Enumeration:
    """Gives each example of some types once, as a tree for each value."""

    def __init__(self, growers: Sequence[Grower], largest_sizes: Sequence[int], rng: random.Random) -> None:
        """Takes a grower for each value of an example, and the largest size that each may have."""
        self._growers = growers
        self._largest_sizes = largest_sizes
        self._rng = rng
        self._serial_numbers = itertools.count()
        self._queue: list[_QueuedEdit] = []
        self._known_keys: set[tuple[int, ...]] = set()
        """The keys of the examples that have been given. Many orders of edits lead to the same example."""
        self._payload_orders: dict[Leaf, _PayloadOrder] = {}
        self._has_met_the_length_limit = False
        self.has_met_the_size_limit = False
        """Whether an example has been left out because a value was larger than it may be."""

        smallest_example = tuple(smallest(grower.system, 0) for grower in growers)
        self._queue_an_edit(0, smallest_example, value_index=0, place=None, new_label=None)

    @property
    def is_at_its_end(self) -> bool:
        return not self._queue

    @property
    def is_complete(self) -> bool:
        """Whether no example of an allowed size has been left out so far."""
        if self._has_met_the_length_limit:
            return False
        return not any(order.leaves_some_out for order in self._payload_orders.values())

    def take(self) -> tuple[Node, ...] | None:
        """Gives the next example, which constructors may still refuse, or None at the end."""
        while self._queue:
            edit = heapq.heappop(self._queue)
            trees = edit.trees
            if edit.place is not None:
                index = edit.value_index
                new_tree = edited([self._change_at(edit.place, edit.new_label)])
                if new_tree.size > self._largest_sizes[index]:
                    self.has_met_the_size_limit = True
                    continue
                trees = (*trees[:index], new_tree, *trees[index + 1 :])
            key = _key_of(trees)
            if key not in self._known_keys:
                self._known_keys.add(key)
                self._queue_all_edits(edit.cost, trees)
                return trees
        return None

    def _queue_an_edit(
        self, cost: int, trees: tuple[Node, ...], value_index: int, place: Place | None, new_label: int | None
    ) -> None:
        edit = _QueuedEdit(cost, self._rng.random(), next(self._serial_numbers), trees, value_index, place, new_label)
        heapq.heappush(self._queue, edit)

    def _queue_all_edits(self, cost: int, trees: tuple[Node, ...]) -> None:
        """Queues every small edit of an example, which has had this `cost` so far."""
        if sum(tree.length for tree in trees) > MAX_LENGTH:
            self._has_met_the_length_limit = True
            return
        for value_index, (tree, grower) in enumerate(zip(trees, self._growers)):
            smallest_sizes = tree.system.specification.smallest
            for place in places(tree):
                node = place.node
                options = grower.options(node.symbol)
                present_option = options[node.label]

                if node.payload is not None:
                    if self._next_payload(node) is not None:
                        self._queue_an_edit(cost + 1, trees, value_index, place, None)
                elif node.is_collection and _may_get_longer(node, grower, present_option):
                    added_cost = max(grower.element_cost(present_option), 1)
                    self._queue_an_edit(cost + added_cost, trees, value_index, place, None)

                # Another constructor drops all that is below the node. So only a node that has not grown is given one.
                if node.size != smallest_sizes[node.symbol] + present_option.cost:
                    continue
                for option in options.values():
                    if option.label != node.label:
                        added_cost = max(option.cost - present_option.cost, 1)
                        self._queue_an_edit(cost + added_cost, trees, value_index, place, option.label)

    def _change_at(self, place: Place, new_label: int | None) -> Change:
        """Gives the change that a queued edit stands for."""
        node = place.node
        if new_label is not None:
            return replace(place, smallest(node.system, node.symbol, new_label))
        if node.payload is not None:
            return change_payload(place, self._next_payload(node))
        new_element = [smallest(node.system, symbol) for symbol in node.fields]
        return splice(place, 0, 0, new_element)

    def _next_payload(self, node: Node) -> Payload | None:
        leaf = node.constructor.form.leaf
        assert leaf is not None
        if leaf not in self._payload_orders:
            self._payload_orders[leaf] = _PayloadOrder(leaf)
        return self._payload_orders[leaf].after(node.payload)


def _key_of(trees: Sequence[Node]) -> tuple[int, ...]:
    """Gives a key that two examples share if they are equal, and their edits lead on to the same examples."""
    key = []
    for tree in trees:
        key.append(fingerprint_of_tree(tree))
        if tree.system.unsets:
            # A field that is unset and one that holds its default are equal, but lead on to different values.
            labels = tuple(node.label for node in tree.nodes())
            key.append(hash(labels))
    return tuple(key)


def _may_get_longer(collection: Node, grower: Grower, option: Expansion) -> bool:
    """Whether a collection is to be given one more element.

    A set or a dict that repeats a key is only a stop on the way to one that does not, so it is not made longer.
    """
    elements = collection.elements
    if len(elements) >= grower.longest(option):
        return False
    if not collection.constructor.form.distinct:
        return True
    distinct_keys = {fingerprint_of_tree(element[0]) for element in elements}
    return len(distinct_keys) == len(elements)
