"""The mutations that lengthen or shorten a collection. `MUTATIONS` in `mutator.py` lists them, with their weights.

Each takes the context and the place of a collection. It gives the changes to make, or raises `Misfit`.

An *index* here counts elements, and a *rank* counts children. They differ where an element has several parts: the
entry at index 2 of a dict is its children of rank 4 and 5. The number of parts in an element is the *width*.
"""

import itertools

from ..._model.specification.system import NOWHERE
from ..._values.tree import edits
from ..._values.tree.edits import Change
from ..._values.tree.nodes import Misfit, Node
from ..._values.tree.places import Place
from ..growing.choosers import early
from .context import MutationContext, neighbours_of
from .subtrees import copied_part

# The bandit's weights for where in a collection to insert or delete. Many rules are kept most easily at the end of a
# list, such as that a name is declared before it is used.
ENDS = {"anywhere": 3.0, "last": 1.0, "first": 0.5}
# The bandit's weights for where the second element of a pair goes: right after the first, anywhere after it, or as far
# from the other end of the collection.
PARTNERS = {"next": 1.0, "later": 1.0, "mirrored": 0.5}
# Each part of a new element has one of these excesses. So half are as small as can be, and None leaves it to chance.
EXCESSES_OF_A_PART = (0, None)


def insert(context: MutationContext, place: Place) -> list[Change]:
    """Inserts a new element: `[a, b]` becomes `[a, c, b]`. Each peer gets one of its own at the same index."""
    index = _pick_index(context, place)
    peers = context.peers(place, "insert", in_any_system=True)
    return [_insertion(peer, index, _new_element(context, peer, index)) for peer in peers]


def insert_a_copy(context: MutationContext, place: Place) -> list[Change]:
    """Inserts an element whose parts are copied from the donors: `[a, b]` becomes `[a, b, a]`.

    A new row of a table must be as long as the others, and a copy of a row is.
    """
    collection = place.node
    index = _pick_index(context, place)
    if NOWHERE in collection.fields:
        # The collection can only be empty.
        raise Misfit
    parts = []
    for rank, symbol in enumerate(collection.fields, start=index * len(collection.fields)):
        neighbours = neighbours_of(collection, rank, is_inserted=True)
        parts.append(copied_part(context, _place_of_a_new_child(place, rank), symbol, neighbours))
    return [_insertion(place, index, parts)]


def insert_a_pair(context: MutationContext, place: Place) -> list[Change]:
    """Inserts two new elements at once: `[a, b]` becomes `[c, a, d, b]`.

    A bracket needs its match, and a letter of a palindrome needs its mirror image.
    """
    collection = place.node
    length = collection.element_count
    index = _pick_index(context, place)
    partner = context.bandit.pick(("partner", collection.label), PARTNERS)
    # This is drawn for every partner. To draw it only where it is used would change what each seed gives.
    later_index = context.rng.randint(index, length)
    if partner == "next":
        partner_index = index
    elif partner == "later":
        partner_index = later_index
    else:
        partner_index = length - index
    opening_index, closing_index = sorted((index, partner_index))

    opening = _new_element(context, place, opening_index)
    if partner == "mirrored":
        closing = opening
    else:
        closing = _new_element(context, place, closing_index)

    width = len(collection.fields)
    start = opening_index * width
    stop = closing_index * width
    enclosed = collection.children[start:stop]
    return [edits.splice(place, start, stop, [*opening, *enclosed, *closing])]


def delete(context: MutationContext, place: Place) -> list[Change]:
    """Deletes a run of elements, mostly a short one: `[a, b, c]` becomes `[c]`. Each peer loses the same run."""
    collection = place.node
    peers = context.peers(place, "delete", in_any_system=True)
    if not collection.children:
        raise Misfit

    # Estimate how many elements can go within the reach, if all are of the mean size and all peers are like this one.
    length = collection.element_count
    size_of_all_peers = max(len(peers) * collection.size, 1)
    count_within_reach = context.reach * length // size_of_all_peers
    longest_run = min(length, max(count_within_reach, 1))
    count = 1 + early(longest_run, context.rng)
    index = min(_pick_index(context, place), length - count)
    return [_deletion(peer, index, count) for peer in peers]


def insert_row_and_column(context: MutationContext, place: Place) -> list[Change]:
    """Makes a square matrix larger by a row and a column, both at one index.

    The new row has the same cells as the new column, so a symmetric matrix stays symmetric.
    """
    _require_a_square(place.node)
    index = _pick_index(context, place)
    old_rows = place.below()
    new_cells = [_new_element(context, row, index) for row in old_rows]
    new_rows = [_insertion(row, index, cell).node for row, cell in zip(old_rows, new_cells)]

    # The first row stands in for the new one, which does not exist yet.
    first_row = old_rows[0]
    diagonal_cell = _new_element(context, first_row, index)
    new_cells.insert(index, diagonal_cell)
    added_row = first_row.node.with_children(itertools.chain.from_iterable(new_cells))
    new_rows.insert(index, added_row)
    return [edits.splice(place, 0, len(old_rows), new_rows)]


def delete_row_and_column(context: MutationContext, place: Place) -> list[Change]:
    """Makes a square matrix smaller by a row and a column, both at one index."""
    _require_a_square(place.node)
    old_rows = place.below()
    index = context.rng.randrange(len(old_rows))
    # The rows are taken to be collections of one sort, with the width of the first.
    width = len(old_rows[0].node.fields)
    start = index * width
    new_rows = [edits.splice(row, start, start + width).node for row in old_rows if row.rank != index]
    return [edits.splice(place, 0, len(old_rows), new_rows)]


def _require_a_square(matrix: Node) -> None:
    """Raises Misfit unless this collection has elements, and each is a collection that is as long as it is."""
    rows = matrix.children
    is_a_mapping = len(matrix.fields) > 1
    if not rows or is_a_mapping:
        raise Misfit
    for row in rows:
        if not row.is_collection or row.element_count != len(rows):
            raise Misfit


def _pick_index(context: MutationContext, place: Place) -> int:
    """Picks an index from 0 up to and including the collection's length."""
    length = place.node.element_count
    end = context.bandit.pick(("end", context.goal, place.node.label), ENDS)
    if end == "first":
        return 0
    if end == "last":
        return length
    return context.rng.randint(0, length)


def _new_element(context: MutationContext, place: Place, index: int) -> list[Node]:
    """Makes the parts of an element that is to be inserted at this index. Raises Misfit."""
    collection = place.node
    grower = context.grower_of(collection)
    expansion = grower.options(collection.symbol)[collection.label]
    if collection.element_count >= grower.longest(expansion):
        raise Misfit
    parts = []
    for rank, symbol in enumerate(collection.fields, start=index * len(collection.fields)):
        excess = context.rng.choice(EXCESSES_OF_A_PART)
        shape = context.new_shape(collection.system, symbol, excess)
        neighbours = neighbours_of(collection, rank, is_inserted=True)
        parts.append(context.new_subtree(_place_of_a_new_child(place, rank), symbol, shape, neighbours))
    return parts


def _place_of_a_new_child(collection: Place, rank: int) -> Place:
    """Gives the place where a child is about to be inserted. It has no node yet, so the collection's stands in."""
    return Place(collection.node, parent=collection, rank=rank)


def _insertion(place: Place, index: int, parts: list[Node]) -> Change:
    """Gives the change that inserts one element, made of these parts."""
    start = index * len(place.node.fields)
    return edits.splice(place, start, start, parts)


def _deletion(place: Place, index: int, count: int) -> Change:
    """Gives the change that deletes `count` elements, from this index on."""
    width = len(place.node.fields)
    return edits.splice(place, index * width, (index + count) * width)
