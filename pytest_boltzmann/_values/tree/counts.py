"""Counts the constructors in a tree, and picks a random place of one, without a pass over the whole tree.

The mutator asks for these all the time. So each node keeps a *tally*: one big int that holds the count of every
constructor in its subtree, in 32 bits for each label. A subtree with label 1 twice and label 2 once has the tally

    (2 << 32) + (1 << 64)

One addition of two tallies adds up all their counts. An edit shares most nodes with the old tree, and those have their
tallies already.
"""

import random
import sys
from collections.abc import Sequence
from operator import attrgetter

from .nodes import Node
from .places import Place

# The width of one count in a tally. `counts` reads them as C's unsigned ints, so it must be the width of those.
_BITS_PER_COUNT = 32
_COUNT_MASK = (1 << _BITS_PER_COUNT) - 1

# A node may have thousands of children. `sum(map(...))` with one of these adds them up without a loop in Python.
_tally_of = attrgetter("tally")
_length_of = attrgetter("length")


def tally(root: Node) -> int:
    """Gives the tally of a tree, and stores one in each of its nodes that has none yet."""
    if root.tally:
        return root.tally
    # The list grows while it is read, so every node comes after its parent.
    uncounted = [root]
    for node in uncounted:
        uncounted += [child for child in node.children if not child.tally]
    for node in reversed(uncounted):
        tally_of_itself = 1 << (_BITS_PER_COUNT * node.label)
        node.tally = sum(map(_tally_of, node.children), tally_of_itself)
    return root.tally


def counts(root: Node) -> Sequence[int]:
    """Gives, for each label of the system, how often it occurs in the tree."""
    byte_count = _BITS_PER_COUNT // 8 * len(root.system.constructors)
    packed = tally(root).to_bytes(byte_count, sys.byteorder)
    unpacked: Sequence[int] = memoryview(packed).cast("I")
    if sys.byteorder == "big":
        # The most significant count, which is that of the last label, has come first.
        return unpacked[::-1]
    return unpacked


def count_of(root: Node, label: int) -> int:
    """Gives how often one label occurs in the tree."""
    return (tally(root) >> (_BITS_PER_COUNT * label)) & _COUNT_MASK


def random_place(top: Place, label: int, rng: random.Random) -> Place | None:
    """Picks one of the places with this label at or below `top`, each as likely. Gives None if there is none."""
    total = count_of(top.node, label)
    if not total:
        return None
    # The walk is run for every mutation, so it reads the tallies itself and does not call `count_of`.
    shift = _BITS_PER_COUNT * label
    # How many places with the label lie before the chosen one, within the subtree of `place` and in pre-order.
    to_skip = int(rng.random() * total)
    place = top
    while True:
        node = place.node
        children = node.children
        if node.label == label:
            if to_skip == 0:
                return place
            to_skip -= 1
        elif node.length == 1 + len(children) and (node.tally >> shift) & _COUNT_MASK == len(children):
            # Each child is a single node with the label, as in a long list of ints, so no search is needed.
            return Place(children[to_skip], place, to_skip, place.position + 1 + to_skip)

        # Go down to the child whose subtree holds the chosen place.
        for rank, child in enumerate(children):  # noqa: B007
            count_in_child = (child.tally >> shift) & _COUNT_MASK
            if to_skip < count_in_child:
                break
            to_skip -= count_in_child
        nodes_before = sum(map(_length_of, children[:rank]))
        place = Place(child, place, rank, place.position + 1 + nodes_before)
