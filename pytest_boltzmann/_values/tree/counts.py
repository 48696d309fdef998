"""Counts the constructors in a tree, and finds a random place of one, without a pass over the tree.

A node's tally packs the count of every constructor below it into one int, so adding up children takes no loop.
"""

import random
import sys
from collections.abc import Sequence
from operator import attrgetter

from .nodes import Node, Place

BITS = 32
_MASK = 2**BITS - 1
_TALLY, _LENGTH = attrgetter("tally"), attrgetter("length")


def tally(root: Node) -> int:
    """Nodes keep their tallies, so only new nodes are counted."""
    if root.tally:
        return root.tally
    uncounted = [root]
    for node in uncounted:
        uncounted += [child for child in node.children if not child.tally]
    for node in reversed(uncounted):
        node.tally = sum(map(_TALLY, node.children), 1 << BITS * node.label)
    return root.tally


def counts(root: Node) -> Sequence[int]:
    """Gives the count for each label."""
    unpacked: Sequence[int] = memoryview(
        tally(root).to_bytes(BITS // 8 * len(root.system.constructors), sys.byteorder)
    ).cast("I")
    return unpacked if sys.byteorder == "little" else unpacked[::-1]


def count_of(root: Node, label: int) -> int:
    return int(tally(root) >> BITS * label & _MASK)


def random_place(top: Place, label: int, rng: random.Random) -> Place | None:
    """Each of the constructor's places is as likely."""
    shift, total = BITS * label, count_of(top.node, label)
    if not total:
        return None
    wanted, place = int(rng.random() * total), top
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
