"""Finds the peers of a place: the places like it, at which a rule may need the same edit.

A table stays rectangular only if a cell is added to every row. So when a mutation inserts into `[1, 2]` in
`[[1, 2], [3, 4]]`, it may ask for that row's peers, which are both rows.

A peer of a collection is a collection of the same length. A peer of any other node is a node of the same constructor.
No peer lies inside another, so all can be changed at once. `MutationContext.peers` chooses which function here to call.
"""

from collections.abc import Iterator, Sequence

from ..._values.tree.counts import count_of
from ..._values.tree.nodes import Node
from ..._values.tree.places import Place


def peers_among_siblings(place: Place) -> list[Place]:
    """Gives the peers that have the same parent as a collection, or the same grandparent as another node.

    The colours of two sibling nodes in a tree are fields of those nodes, and so have only their grandparent in common.
    """
    ancestors = list(place.ancestors())
    if not ancestors:
        return []
    wanted_levels = 1 if place.node.is_collection else 2
    levels = min(wanted_levels, len(ancestors))
    common_ancestor = ancestors[levels - 1]
    return list(_places_like(place.node, common_ancestor, depth=levels))


def peers_at_the_same_depth(place: Place) -> list[Place]:
    """Gives the peers that lie in the same value, as far below its root as the place does."""
    ancestors = list(place.ancestors())
    if not ancestors:
        return []
    root = ancestors[-1]
    return list(_places_like(place.node, root, depth=len(ancestors)))


def peers_anywhere(place: Place, roots: Sequence[Place]) -> list[Place]:
    """Gives the peers at any depth in these values. Two lists that must be equally long are peers in this way."""
    peers: list[Place] = []
    for root in roots:
        peers += _places_like(place.node, root, depth=None)
    return peers


def _places_like(original: Node, top: Place, depth: int | None) -> Iterator[Place]:
    """Gives the peers of `original` that lie `depth` levels below `top`, or at any level if that is None."""
    is_collection = original.is_collection
    is_same_system = top.node.system is original.system
    if is_collection:
        wanted_labels = top.node.system.collections
    elif is_same_system:
        wanted_labels = frozenset([original.label])
    else:
        # A label means nothing in another system.
        return

    pending = [(top, 0)]
    while pending:
        place, level = pending.pop()
        node = place.node
        wanted_below = sum([count_of(node, label) for label in wanted_labels])
        is_like = False
        if node.label in wanted_labels:
            # The count has included the node itself.
            wanted_below -= 1
            is_like = not is_collection or node.element_count == original.element_count

        if depth is None:
            # A collection of another constructor counts only if it holds no collections. Otherwise a square matrix
            # would be taken for a peer of its own rows.
            has_same_constructor = is_same_system and node.label == original.label
            is_at_the_right_level = has_same_constructor or wanted_below == 0
        else:
            is_at_the_right_level = level == depth

        if is_like and is_at_the_right_level:
            yield place
        elif wanted_below and level != depth:
            pending += [(child, level + 1) for child in reversed(place.below())]
