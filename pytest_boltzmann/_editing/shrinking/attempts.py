"""Runs a pass at every place of a tree, and has the changes of which such passes make their attempts.

Such a pass is a generator. It is given the root and one place, and yields the attempts to make there, the most
promising first. This one tries to empty each collection:

    def emptyings(root: Node, place: Place) -> Attempts:
        if place.node.elements:
            yield with_elements(place, [])

It need not know whether an attempt fits the type or is any simpler, since `Progress` sees to both.
"""

import itertools
from collections.abc import Callable, Iterable, Iterator

from ..._values.tree.edits import Change, replace, splice
from ..._values.tree.nodes import Node
from ..._values.tree.places import Place, places
from .progress import Progress

Attempts = Iterator[Iterable[Change]]
"""Each attempt is some changes that are tried together.

An attempt is itself a generator, so its edits are made only once `Progress` reads it. One that raises `Misfit` then
fails alone, and does not end the pass.
"""

PassAtPlace = Callable[[Node, Place], Attempts]
"""Gives the attempts for a place. Its first argument is the root of the tree."""


def at_every_place(progress: Progress, value_index: int, attempts_at: PassAtPlace) -> None:
    """Makes the attempts for each place of a value, in pre-order. After a success, the same place is tried again."""
    position: int | None = 0
    while position is not None:
        position = _improve_once(progress, value_index, attempts_at, position)


def _improve_once(progress: Progress, value_index: int, attempts_at: PassAtPlace, start: int) -> int | None:
    """Makes attempts from the position `start` on, until one is adopted. Gives its position, or None if none was."""
    root = progress.trees[value_index]
    for place in places(root, start):
        for changes in attempts_at(root, place):
            if progress.attempt(value_index, changes):
                return place.position
    return None


def replacing(targets: Iterable[Place], node: Node) -> Iterator[Change]:
    """Gives the attempt that puts a node at each of some places."""
    for place in targets:
        yield replace(place, node)


def with_elements(place: Place, elements: Iterable[Iterable[Node]]) -> Iterator[Change]:
    """Gives the attempt that leaves a collection with just these elements. That of a dict is a key and a value."""
    children = itertools.chain.from_iterable(elements)
    yield splice(place, 0, len(place.node.children), children)
