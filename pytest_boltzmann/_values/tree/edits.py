"""The edits that repair, mutation and shrinking make to a tree.

An edit changes nothing by itself. It gives a `Change`, which says what node is to stand at what place, or it raises
`Misfit` if the type does not allow that. `edited` then applies one or more changes and gives a new root:

    smaller = edited([unwrap(place, descendant)])

Only the nodes on the way from a change up to the root are made anew, and the old tree stays as it was.

To add an edit, write a function from a `Place` to a `Change`.
"""

import heapq
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from ..._leaves.payload import Payload
from .counts import tally
from .nodes import Misfit, Node, check_count, moved
from .places import Place


class Change(NamedTuple):
    """An instruction to put another node at a place."""

    place: Place
    node: Node
    """The new node. It has the symbol of the place already."""


def replace(place: Place, node: Node) -> Change:
    """Puts any node of the same system at the place: `a + b` becomes `a + 7`."""
    return Change(place, moved(node, place.node.symbol))


def copy(place: Place, source: Place) -> Change:
    """Puts what is at `source` at the place too: `a + b` becomes `a + a`.

    The source may lie in another value of the same system.
    """
    return replace(place, source.node)


def wrap(place: Place, hole: Place) -> Change:
    """Puts the place's node inside another tree: `a + b` becomes `a + -b`.

    `hole` is where it goes in that other tree. In the example the other tree is `-x`, and the hole is its `x`.
    """
    wrapped = edited([copy(hole, place)])
    return replace(place, wrapped)


def unwrap(place: Place, descendant: Place) -> Change:
    """Replaces the place's node by one from below it: `a + -b` becomes `a + b`."""
    return copy(place, descendant)


def change_payload(place: Place, payload: Payload) -> Change:
    """Gives a leaf another payload: `a + 7` becomes `a + 6`."""
    node = place.node
    leaf = node.constructor.form.leaf
    if leaf is None or not leaf.accepts(payload):
        raise Misfit
    return Change(place, Node(node.system, node.symbol, node.label, payload))


def splice(place: Place, start: int, stop: int, children: Iterable[Node] = ()) -> Change:
    """Replaces the node's `children[start:stop]` by other children: `[a, b]` becomes `[a, 7, b]`, or `[b]`.

    `start` and `stop` count children and not elements, so each entry of a dict counts twice.
    """
    node = place.node
    fields = node.fields
    width = len(fields)
    new_children = tuple(children)
    growth = len(new_children) - (stop - start)
    if growth % width:
        # The children after the splice would change their roles, as from keys to values.
        raise Misfit
    added = [moved(child, fields[rank % width]) for rank, child in enumerate(new_children, start)]
    check_count(node.constructor, len(node.children) + growth)
    removed = node.children[start:stop]
    all_children = (*node.children[:start], *added, *node.children[stop:])
    return Change(place, _with_children(node, all_children, added, removed))


class _Waiting(NamedTuple):
    """A place whose new node has yet to be handed to its parent."""

    negated_position: int
    """A heap gives its least item first, so this makes it give the last place in pre-order."""
    place: Place
    node: Node | None
    """It is None for an ancestor of a change, whose new node is made from its new children."""


def edited(changes: Sequence[Change]) -> Node:
    """Applies the changes, and gives the new root. They must lie in one tree, and none inside another."""
    if len(changes) == 1:
        return _edited_once(changes[0])

    # For the position of each ancestor of a change: its children, with the new ones put in as they become known.
    new_children: dict[int, list[Node]] = {}
    # Children come after their parent in pre-order. So when the last place is taken, all its children are known.
    waiting = [_Waiting(-place.position, place, node) for place, node in changes]
    heapq.heapify(waiting)
    while True:
        _, place, node = heapq.heappop(waiting)
        if node is None:
            old = place.node
            children = new_children.pop(place.position)
            node = Node(old.system, old.symbol, old.label, None, tuple(children))
        parent = place.parent
        if parent is None:
            return node
        if parent.position not in new_children:
            new_children[parent.position] = list(parent.node.children)
            heapq.heappush(waiting, _Waiting(-parent.position, parent, None))
        new_children[parent.position][place.rank] = node


def _edited_once(change: Change) -> Node:
    """Applies a single change, which needs no heap."""
    place, node = change
    parent = place.parent
    while parent is not None:
        children = list(parent.node.children)
        children[place.rank] = node
        node = _with_children(parent.node, tuple(children), added=(node,), removed=(place.node,))
        place = parent
        parent = place.parent
    return node


def _with_children(old: Node, children: tuple[Node, ...], added: Sequence[Node], removed: Sequence[Node]) -> Node:
    """Gives a node like `old` with other children, which differ from its own by `added` and `removed`.

    A search makes millions of edits. So the totals of a long list are adjusted here, and not added up again by `Node`.
    """
    size = old.size
    length = old.length
    # If the old node has not been counted, the new one is left uncounted too, with a tally of 0.
    new_tally = old.tally
    is_counted = new_tally != 0
    for child in added:
        size += child.size
        length += child.length
        if is_counted:
            new_tally += tally(child)
    for child in removed:
        size -= child.size
        length -= child.length
        if is_counted:
            new_tally -= child.tally

    node = Node(old.system, old.symbol, old.label)
    node.children = children
    node.size = size
    node.length = length
    node.tally = new_tally
    return node
