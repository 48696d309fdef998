"""The mutations of a collection. Each gives its changes, or raises Misfit."""

import itertools

from ..._values.tree import edits
from ..._values.tree.edits import Change
from ..._values.tree.nodes import Misfit, Node, Place
from ..growing.choosers import early
from .context import Context, neighbours_of
from .subtrees import copied_part

# Many rules are kept most easily at the end of a list, such as that a name is declared before it is used.
ENDS = {"anywhere": 3.0, "last": 1.0, "first": 0.5}


def _gap(context: Context, place: Place) -> int:
    """Picks the index at which to put something in."""
    end, length = context.bandit.pick(("end", context.goal, place.node.label), ENDS), place.node.element_count
    return context.rng.randint(0, length) if end == "anywhere" else {"first": 0, "last": length}[end]


def _new_element(context: Context, place: Place, index: int) -> list[Node]:
    node, grower = place.node, context.grower_of(place.node)
    if node.element_count >= grower.longest(grower.options(node.symbol)[node.label]):
        raise Misfit
    parts = []
    for rank, symbol in enumerate(node.fields, index * len(node.fields)):
        shape = context.new_shape(node, symbol, context.rng.choice((0, None)))
        parts.append(context.new_subtree(Place(node, place, rank), symbol, shape, neighbours_of(node, rank, 0)))
    return parts


def _inserting(place: Place, index: int, parts: list[Node]) -> Change:
    start = index * len(place.node.fields)
    return edits.splice(place, start, start, parts)


def insert(context: Context, place: Place) -> list[Change]:
    index = _gap(context, place)
    peers = context.peers(place, "insert", in_any_system=True)
    return [_inserting(peer, index, _new_element(context, peer, index)) for peer in peers]


def insert_a_copy(context: Context, place: Place) -> list[Change]:
    """A new row of a table must be as long as the others, and a copy is."""
    node, index = place.node, _gap(context, place)
    if min(node.fields) < 0:
        raise Misfit
    ranked = enumerate(node.fields, index * len(node.fields))
    parts = [
        copied_part(context, Place(node, place, rank), each, neighbours_of(node, rank, 0)) for rank, each in ranked
    ]
    return [_inserting(place, index, parts)]


def insert_a_pair(context: Context, place: Place) -> list[Change]:
    """A bracket needs its match, and a letter of a palindrome needs its mirror image."""
    node, first = place.node, _gap(context, place)
    partner = context.bandit.pick(("partner", node.label), {"next": 1, "later": 1, "mirrored": 0.5})
    later = context.rng.randint(first, node.element_count)
    first, second = sorted((first, {"next": first, "later": later, "mirrored": node.element_count - first}[partner]))
    opening = _new_element(context, place, first)
    closing = opening if partner == "mirrored" else _new_element(context, place, second)
    start, stop = first * len(node.fields), second * len(node.fields)
    return [edits.splice(place, start, stop, [*opening, *node.children[start:stop], *closing])]


def delete(context: Context, place: Place) -> list[Change]:
    """Takes out some neighbouring elements, mostly few."""
    node = place.node
    peers = context.peers(place, "delete", in_any_system=True)
    if not node.children:
        raise Misfit
    affordable = context.reach * node.element_count // (len(peers) * node.size or 1)
    count = 1 + early(min(node.element_count, max(affordable, 1)), context.rng)
    start = min(_gap(context, place), node.element_count - count)
    return [
        edits.splice(each, start * len(each.node.fields), (start + count) * len(each.node.fields)) for each in peers
    ]


def _check_square(place: Place) -> int:
    """Gives the number of parts in one element of a row."""
    rows = place.node.children
    if (
        not rows
        or len(place.node.fields) > 1
        or not all(row.is_collection and row.element_count == len(rows) for row in rows)
    ):
        raise Misfit
    return len(rows[0].fields)


def insert_row_and_column(context: Context, place: Place) -> list[Change]:
    """Keeps a square one. The new row is the new column, so a symmetric square stays symmetric too."""
    _check_square(place)
    index, first = _gap(context, place), place.child(0)
    column = [_new_element(context, row, index) for row in place.below()]
    rows = [_inserting(row, index, element).node for row, element in zip(place.below(), column)]
    column.insert(index, _new_element(context, first, index))
    rows.insert(index, first.node.holding(itertools.chain(*column)))
    return [edits.splice(place, 0, len(rows) - 1, rows)]


def delete_row_and_column(context: Context, place: Place) -> list[Change]:
    width, index = _check_square(place), context.rng.randrange(len(place.node.children) or 1)
    rows = [edits.splice(row, index * width, (index + 1) * width).node for row in place.below() if row.rank != index]
    return [edits.splice(place, 0, len(rows) + 1, rows)]
