"""The places in a tree. A place is a node together with its way up to one root.

An edit (see `edits.py`) makes a new root, and shares every subtree that it did not touch. One node may therefore lie in
many trees, or twice in one, and it cannot know its parent. So an edit is told where to act by a `Place`.
"""

import bisect
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from .nodes import Node


class Place(NamedTuple):
    """A node, and the way from it up to the root of one tree. `Place(root)` is the place of the root itself."""

    node: Node
    parent: "Place | None" = None
    rank: int = 0
    """Its index among its parent's children. For a root, the mutator puts here which of an example's values it is."""
    position: int = 0
    """Its index in the pre-order of the whole tree. Its subtree has the `node.length` positions from here on."""

    def below(self) -> list["Place"]:
        """Gives the places of its children."""
        child_places = []
        position = self.position + 1
        for rank, child in enumerate(self.node.children):
            child_places.append(Place(child, self, rank, position))
            position += child.length
        return child_places

    def child(self, rank: int) -> "Place":
        """Gives the place of one child."""
        children = self.node.children
        nodes_before = sum([sibling.length for sibling in children[:rank]])
        return Place(children[rank], self, rank, self.position + 1 + nodes_before)

    @property
    def top(self) -> "Place":
        """The place of the root."""
        place = self
        while place.parent:
            place = place.parent
        return place

    def ancestors(self) -> Iterator["Place"]:
        """Gives the places above it, from its parent up to the root."""
        place = self.parent
        while place:
            yield place
            place = place.parent


def places(root: Node | Place, start: int = 0) -> Iterator[Place]:
    """Gives the places in a tree or a subtree in pre-order, but none before the position `start`."""
    top = root if isinstance(root, Place) else Place(root)
    pending = [top]
    while pending:
        place = pending.pop()
        if place.position + place.node.length <= start:
            # Its whole subtree lies before the start.
            continue
        if place.position >= start:
            yield place
        if place.node.children:
            pending += reversed(place.below())


def places_at(root: Node, positions: Sequence[int]) -> Iterator[Place]:
    """Gives the places at some positions, which must be sorted. It opens only the nodes on the way to them."""
    pending = [Place(root)]
    while pending:
        place = pending.pop()
        index = bisect.bisect_left(positions, place.position)
        if index == len(positions):
            return
        next_wanted = positions[index]
        if next_wanted == place.position:
            yield place
        if next_wanted < place.position + place.node.length:
            pending += reversed(place.below())


def place_at(root: Node, position: int) -> Place:
    """Gives the place at a position, which must be less than `root.length`."""
    place = Place(root)
    while place.position < position:
        # Go down to the child whose subtree holds the position.
        child_position = place.position + 1
        for rank, child in enumerate(place.node.children):
            if position < child_position + child.length:
                place = Place(child, place, rank, child_position)
                break
            child_position += child.length
    return place
