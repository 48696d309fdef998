"""A pass that deletes an element of a collection, and lowers the ints that may be indices of later elements.

Suppose that a test fails with `items = [0, 0, 7]` and `index = 2`, because `items[index]` is 7. Deleting a zero alone
makes the index point past the end, and lowering the index alone makes it point at a zero. Both must change at once, to
`[0, 7]` and 1. We cannot know which ints are indices, so we lower all that could be.
"""

from collections.abc import Iterator

from ..._leaves.payload import Payload
from ..._values.tree.edits import Change, change_payload, edited, splice
from ..._values.tree.nodes import Misfit, Node
from ..._values.tree.places import Place, place_at, places
from .progress import Progress, ValueChange
from .spots import assigning, changed_logs

# This pass takes a run for each element, so it waits until a collection has no more than this many.
MAX_RENUMBERED = 100


def delete_and_renumber(progress: Progress) -> None:
    """Tries each element of each collection. It goes backward, so that a deletion moves nothing that is yet to come."""
    for value_index in range(len(progress.trees)):
        for position in reversed(range(progress.trees[value_index].length)):
            node = place_at(progress.trees[value_index], position).node
            if not node.is_collection or node.element_count > MAX_RENUMBERED:
                continue
            # No index lies after the last element, so deleting that one is left to other passes.
            for rank in reversed(range(node.element_count - 1)):
                later_ranks = range(rank + 1, node.element_count)
                progress.attempt_together(_renumbering(progress, value_index, position, rank, later_ranks))


def _renumbering(
    progress: Progress, value_index: int, position: int, rank: int, later_ranks: range
) -> Iterator[ValueChange]:
    """Gives the changes that delete one element of the collection at `position`, and lower the `later_ranks` by one.

    It lowers the ints in the same value, and those in the logs of draws of the other values. If there are none, it
    raises `Misfit`, since a plain deletion is the work of another pass.
    """

    def may_be_a_later_index(payload: Payload) -> bool:
        return type(payload) is int and payload in later_ranks

    def lowered(payload: Payload) -> Payload:
        return payload - 1 if may_be_a_later_index(payload) else payload

    root = progress.trees[value_index]
    index_places = [place for place in places(root) if may_be_a_later_index(place.node.payload)]
    new_logs = {spot: log for spot, log in changed_logs(progress, lowered).items() if spot.value_index != value_index}
    if not index_places and not new_logs:
        raise Misfit

    # An index may lie inside the collection. One change may not lie inside another, so the tree is edited in two steps.
    new_root = root
    if index_places:
        new_root = edited([change_payload(place, lowered(place.node.payload)) for place in index_places])
    new_root = _without_element(new_root, position, rank)
    yield value_index, Change(Place(root), new_root)
    yield from assigning(progress, new_logs)


def _without_element(root: Node, position: int, rank: int) -> Node:
    """Gives the tree in which the collection at `position` has lost one element."""
    collection = place_at(root, position)
    # An element of a dict is two children, a key and a value.
    children_per_element = len(collection.node.fields)
    start = rank * children_per_element
    return edited([splice(collection, start, start + children_per_element)])
