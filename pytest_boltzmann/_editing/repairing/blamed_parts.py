"""Finds the pieces of a value that a repair should delete or draw again, after a `PartsRefused`.

That error lists faults, and for each one the objects that may be to blame. For example, a table with a unique column
blames the rows that repeat a key. Drawing just the blamed node again may never help, since the fault may lie in what
stands around it. So a "piece" is chosen for each fault: a subtree that holds the blamed node, and has a random, mostly
small size.

`Repair._with_other_parts` calls these functions, and draws the new pieces.
"""

import random
from collections import defaultdict
from contextlib import suppress

from ..._values.building.building import PartsRefused
from ..._values.tree.edits import Change, edited
from ..._values.tree.nodes import Misfit, Node
from ..._values.tree.places import Place, place_at, places_at

# The limit on the size of a piece starts at this.
FIRST_SIZE_LIMIT = 4
# The limit is doubled again and again, each time with this chance. At more than a half, large pieces would bring in
# more new faults than they mend.
CHANCE_OF_A_LARGER_PIECE = 0.45
# If the limit is above `GENEROUS_SIZE_LIMIT`, and the piece is still below `SMALL_PIECE`, the limit may be broken.
GENEROUS_SIZE_LIMIT = 16
SMALL_PIECE = 8
# A larger element of a list is drawn again and not deleted, since the value would lose too much of its size.
LARGEST_DELETED_ELEMENT = 8


def pieces_to_redraw(root: Node, error: PartsRefused, rng: random.Random) -> list[Place]:
    """Gives a piece around one random suspect of each fault, in pre-order. Pieces may repeat, or lie inside others.

    `root` is the node that has refused. The nodes below it must have been built.
    """
    # The error names objects and not nodes, so a node is recognised by the identity of its object.
    blamed_ids = {id(rng.choice(suspects)) for suspects in error.faults if suspects}
    positions = [position for position, node in enumerate(root.nodes()) if id(node.value) in blamed_ids]
    pieces = [_piece_around(place, rng) for place in places_at(root, positions)]
    return sorted(pieces, key=lambda piece: piece.position)


def _piece_around(blamed: Place, rng: random.Random) -> Place:
    """Climbs from a blamed place to its highest ancestor within a random limit of size, but never up to the root."""
    size_limit = FIRST_SIZE_LIMIT
    while rng.random() < CHANCE_OF_A_LARGER_PIECE:
        size_limit *= 2

    piece = blamed
    parent = _parent_below_the_root(piece)
    while parent is not None and parent.node.size <= size_limit:
        piece = parent
        parent = _parent_below_the_root(piece)

    # A small piece that stands among large ones may go away only if their parent changes. In a collection it can be
    # deleted instead.
    stands_among_large_ones = size_limit > GENEROUS_SIZE_LIMIT and piece.node.size < SMALL_PIECE
    if stands_among_large_ones and parent is not None and not parent.node.is_collection:
        return parent
    return piece


def _parent_below_the_root(place: Place) -> Place | None:
    """Gives the place's parent, or None if it has none or that is the root."""
    parent = place.parent
    if parent is None or parent.parent is None:
        return None
    return parent


def without_small_elements(root: Node, pieces: list[Place]) -> Node | None:
    """Deletes those pieces that are small elements of collections. Gives None if nothing could be deleted."""
    # For the position of each collection, the ranks of the children that it is to lose.
    ranks_to_delete: dict[int, set[int]] = defaultdict(set)
    for piece in pieces:
        parent = piece.parent
        if parent is None or piece.node.size > LARGEST_DELETED_ELEMENT:
            continue
        # A child of a dict is only a key or a value, and cannot go alone.
        is_a_whole_element = parent.node.is_collection and len(parent.node.fields) == 1
        if is_a_whole_element:
            ranks_to_delete[parent.position].add(piece.rank)

    shorter = root
    # A deletion moves only what comes after it, so the positions stay right if the last is taken first.
    for position in sorted(ranks_to_delete, reverse=True):
        collection = place_at(shorter, position)
        ranks = ranks_to_delete[position]
        remaining = [child for rank, child in enumerate(collection.node.children) if rank not in ranks]
        # A collection that would fall below its least length keeps all its elements.
        with suppress(Misfit):
            shorter = edited([Change(collection, collection.node.with_children(remaining))])
    return None if shorter is root else shorter
