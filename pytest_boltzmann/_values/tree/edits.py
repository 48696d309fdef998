"""The edits. Each gives a `Change`, or raises Misfit; `edited` applies changes, and rebuilds only the paths above them.

To add one, write a function from a `Place` to a `Change`. Repair, shrinking and search then only have to call it.
"""

import heapq
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from ..._leaves.leaf import Payload
from .counts import tally
from .nodes import Misfit, Node, Place, check_count, moved


class Change(NamedTuple):
    place: Place
    node: Node
    """What is to stand there."""


def replace(place: Place, node: Node) -> Change:
    """`a + b` becomes `a + 7`."""
    return Change(place, moved(node, place.node.symbol))


def copy(place: Place, source: Place) -> Change:
    """`a + b` becomes `a + a`. The source may lie in another value of the same system."""
    return replace(place, source.node)


def wrap(place: Place, hole: Place) -> Change:
    """`a + b` becomes `a + -b`. `hole` is a place in another tree, here `-x`, that the node is put into."""
    return replace(place, edited([copy(hole, place)]))


def unwrap(place: Place, descendant: Place) -> Change:
    """`a + -b` becomes `a + b`."""
    return copy(place, descendant)


def change_payload(place: Place, payload: Payload) -> Change:
    """`a + 7` becomes `a + 6`."""
    node, leaf = place.node, place.node.constructor.form.leaf
    if leaf is None or not leaf.accepts(payload):
        raise Misfit
    return Change(place, Node(node.system, node.symbol, node.label, payload))


def splice(place: Place, start: int, stop: int, children: Iterable[Node] = ()) -> Change:
    """`[a, b]` becomes `[a, 7, b]`, or `[b]`: some children take the place of those from `start` up to `stop`."""
    node, new, width = place.node, tuple(children), len(place.node.fields)
    if (len(new) - (stop - start)) % width:
        raise Misfit
    fitted = [moved(child, node.fields[rank % width]) for rank, child in enumerate(new, start)]
    check_count(node.constructor, len(node.children) + len(new) - (stop - start))
    children = (*node.children[:start], *fitted, *node.children[stop:])
    return Change(place, _with_children(node, children, fitted, node.children[start:stop]))


def edited(changes: Sequence[Change]) -> Node:
    """The new root. The changes lie in one tree, and none inside another."""
    if len(changes) == 1:
        return _edited_once(*changes[0])
    new_children: dict[int, list[Node]] = {}
    # Children come later in pre-order than their parent, so the last position is always ready.
    waiting: list[tuple[int, Place, Node | None]] = [(-place.position, place, node) for place, node in changes]
    heapq.heapify(waiting)
    while True:
        _, place, node = heapq.heappop(waiting)
        old = place.node
        node = node or Node(old.system, old.symbol, old.label, None, tuple(new_children.pop(place.position)))
        if (parent := place.parent) is None:
            return node
        if parent.position not in new_children:
            new_children[parent.position] = list(parent.node.children)
            heapq.heappush(waiting, (-parent.position, parent, None))
        new_children[parent.position][place.rank] = node


def _edited_once(place: Place, node: Node) -> Node:
    while parent := place.parent:
        children = list(parent.node.children)
        children[place.rank] = node
        node, place = _with_children(parent.node, tuple(children), (node,), (place.node,)), parent
    return node


def _with_children(old: Node, children: tuple[Node, ...], added: Sequence[Node], removed: Sequence[Node]) -> Node:
    """Searches make millions of edits, so a long list's totals are adjusted, and not added up again."""
    node = Node(old.system, old.symbol, old.label)
    size, length, counts = old.size, old.length, old.tally
    for child in added:
        size += child.size
        length += child.length
        counts = counts and counts + (child.tally or tally(child))
    for child in removed:
        size -= child.size
        length -= child.length
        counts = counts and counts - child.tally
    node.children, node.size, node.length, node.tally = children, size, length, counts
    return node
