"""Finds the leaves in the values that are being shrunk, and makes changes to their payloads."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

from ..._leaves.contract import Leaf
from ..._leaves.log_layout import with_payloads_changed
from ..._leaves.payload import Payload
from ..._values.tree.edits import change_payload
from ..._values.tree.places import Place, place_at
from .progress import Progress, ValueChange


class Spot(NamedTuple):
    """Where a leaf lies among the test's values.

    A `Place` belongs to one tree, and is out of date after any change. A spot stays true while only payloads change.
    """

    value_index: int
    position: int
    """The number of its node in the pre-order of the tree."""
    leaf: Leaf

    def place(self, progress: Progress) -> Place:
        """Gives its place in the present tree."""
        return place_at(progress.trees[self.value_index], self.position)

    def payload(self, progress: Progress) -> Payload:
        """Gives its present payload."""
        return self.place(progress).node.payload


def payloads_by_spot(progress: Progress) -> dict[Spot, Payload]:
    """Gives the present payloads of all the values, in order."""
    payloads = {}
    for value_index, tree in enumerate(progress.trees):
        for position, node in enumerate(tree.nodes()):
            leaf = node.constructor.form.leaf
            if leaf:
                payloads[Spot(value_index, position, leaf)] = node.payload
    return payloads


def assigning(progress: Progress, new_payloads: dict[Spot, Payload]) -> Iterator[ValueChange]:
    """Gives the changes that put new payloads at some spots. It raises `Misfit` as it comes to one that is refused."""
    for spot, payload in new_payloads.items():
        yield spot.value_index, change_payload(spot.place(progress), payload)


def changed_logs(progress: Progress, change: Callable[[Payload], Payload]) -> dict[Spot, Payload]:
    """Passes the numbers and texts in all the logs of draws through a function. Gives the logs that then differ."""
    new_logs: dict[Spot, Payload] = {}
    if not progress.step_keepers:
        return new_logs
    for spot, payload in payloads_by_spot(progress).items():
        if spot.leaf.log:
            new_log = with_payloads_changed(payload, change)
            if new_log != payload:
                new_logs[spot] = new_log
    return new_logs


def is_simplest(leaf: Leaf, payload: Payload) -> bool:
    return leaf.complexity(payload) <= leaf.complexity(leaf.simplest())
