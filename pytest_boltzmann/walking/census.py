"""How many of each constructor a tree holds, and a random place of one, without a pass over the tree.

A node's *tally* packs the count of every constructor below it into one int, so adding up children takes no loop.
"""

import random
from operator import attrgetter

from ..editing.tree import Node, Place

_BITS = 32
_MASK = 2**_BITS - 1
_TALLY, _LENGTH = attrgetter("tally"), attrgetter("length")


def tally(root: Node) -> int:
    """Nodes keep theirs, so after an edit only the path to the root is counted again."""
    uncounted = [] if root.tally else [root]
    for node in uncounted:
        if not all(map(_TALLY, node.children)):
            uncounted += [child for child in node.children if not child.tally]
    for node in reversed(uncounted):
        node.tally = sum(map(_TALLY, node.children), 1 << _BITS * node.label)
    return root.tally


def counts(root: Node) -> dict[int, int]:
    packed = tally(root).to_bytes(_BITS // 8 * len(root.system.constructors), "little")
    numbers = (
        int.from_bytes(packed[start : start + _BITS // 8], "little") for start in range(0, len(packed), _BITS // 8)
    )
    return {label: count for label, count in enumerate(numbers) if count}


def holds(root: Node, label: int) -> bool:
    return bool(tally(root) >> _BITS * label & _MASK)


def random_place(root: Node, label: int, rng: random.Random) -> Place | None:
    """Each of the constructor's places is as likely."""
    shift = _BITS * label
    total = tally(root) >> shift & _MASK
    if not total:
        return None
    wanted, place = int(rng.random() * total), Place(root)
    while True:
        node = place.node
        if node.label == label and (wanted := wanted - 1) < 0:
            return place
        if node.length - 1 == len(node.children) == node.tally >> shift & _MASK and node.label != label:
            return Place(node.children[wanted], place, wanted, place.position + 1 + wanted)
        for rank, child in enumerate(node.children):  # noqa: B007
            if (inside := child.tally >> shift & _MASK) > wanted:
                break
            wanted -= inside
        place = Place(child, place, rank, place.position + 1 + sum(map(_LENGTH, node.children[:rank])))
