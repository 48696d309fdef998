"""Passes that make the payloads of leaves simpler, and leave the shape of the trees as it is.

- `flatten_payloads` sets many at once to the simplest, since a failure depends on few of them.
- `simplify_payloads` has each leaf search for a simpler payload. It first changes equal ones together.
- `shift_numbers` moves two ints together.

`logs.py` has the same passes for the entries inside a log of draws.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator

from ..._base.halving import change_by_halves
from ..._leaves.payload import Payload
from ..._values.tree.edits import Change, change_payload
from ..._values.tree.nodes import Node
from ..._values.tree.payload_text import exact_text
from ..._values.tree.places import Place, places
from .numbers import NEIGHBOURS, Invariant, Number, shift_together
from .progress import Progress
from .spots import Spot, assigning, changed_logs, is_simplest, payloads_by_spot


def flatten_payloads(progress: Progress, value_index: int) -> None:
    """Sets all the payloads of a value to the simplest, or else each half of them, and so on down to pairs."""
    leaf_places = _places_of_leaves(progress.trees[value_index])

    def flatten(start: int, stop: int) -> bool:
        nonlocal leaf_places
        if not progress.attempt(value_index, simplest_payloads(leaf_places[start:stop])):
            return False
        leaf_places = _places_of_leaves(progress.trees[value_index])
        return True

    change_by_halves(len(leaf_places), flatten)


def _places_of_leaves(root: Node) -> list[Place]:
    return [place for place in places(root) if place.node.payload is not None]


def simplest_payloads(within: Iterable[Place]) -> Iterator[Change]:
    """Gives the changes that set the leaves among some places to their simplest payloads.

    The keys of a dict or a set stay as they are, since they must differ from each other.
    """
    for place in within:
        constructor = place.node.constructor
        leaf = constructor.form.leaf
        if leaf and not constructor.is_lone_key:
            yield change_payload(place, leaf.simplest())


def simplify_payloads(progress: Progress) -> None:
    """Simplifies each group of equal payloads together, since the failure may need them equal, and then each alone."""
    payloads = payloads_by_spot(progress)
    spots_by_text: dict[str, list[Spot]] = defaultdict(list)
    for spot, payload in payloads.items():
        spots_by_text[exact_text(payload)].append(spot)
    groups = [spots for spots in spots_by_text.values() if len(spots) > 1]
    singles = [[spot] for spot, payload in payloads.items() if not is_simplest(spot.leaf, payload)]
    for spots in groups + singles:
        _simplify_together(progress, spots)


def _simplify_together(progress: Progress, spots: list[Spot]) -> None:
    """Has the leaf at the first spot search for a simpler payload, and tries each that it offers at all the spots."""
    leaf = spots[0].leaf

    def fails(simpler: Payload) -> bool:
        if progress.attempt_together(assigning(progress, dict.fromkeys(spots, simpler))):
            return True
        return _attempt_with_equal_draws(progress, spots, simpler)

    payload = spots[0].payload(progress)
    if not is_simplest(leaf, payload):
        leaf.simplify(payload, fails)


def _attempt_with_equal_draws(progress: Progress, spots: list[Spot], simpler: Payload) -> bool:
    """Tries a simpler payload at some spots, and also wherever a log of draws holds the payload that it replaces.

    The failure may need a drawn value to equal a parameter.
    """
    if not progress.step_keepers:
        return False
    present = spots[0].payload(progress)

    def replaced(entry: Payload) -> Payload:
        is_equal = type(entry) is type(present) and entry == present
        return simpler if is_equal else entry

    new_logs = changed_logs(progress, replaced)
    if not new_logs or not spots[0].leaf.is_simpler(simpler, present):
        return False
    new_payloads = dict.fromkeys(spots, simpler) | new_logs
    return progress.attempt_together(assigning(progress, new_payloads), is_simpler=True)


def shift_numbers(progress: Progress) -> None:
    """Moves each int toward its simplest together with one of the next few, so that their difference or sum stays."""
    numbers = {spot: payload for spot, payload in payloads_by_spot(progress).items() if type(payload) is int}
    spots = list(numbers)
    for index, first in enumerate(spots):
        if numbers[first] == first.leaf.simplest():
            continue
        for second in spots[index + 1 : index + 1 + NEIGHBOURS]:
            for invariant in Invariant:
                _shift(progress, first, second, invariant)


def _shift(progress: Progress, first: Spot, second: Spot, invariant: Invariant) -> None:
    def fails(new_first: int, new_second: int) -> bool:
        return progress.attempt_together(assigning(progress, {first: new_first, second: new_second}))

    first_number = Number(first.leaf, first.payload(progress))
    second_number = Number(second.leaf, second.payload(progress))
    shift_together(first_number, second_number, invariant, fails)
