"""Simpler payloads: many at once, equal ones together, one by one, and numbers in pairs."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from ..leaves.leaf import Leaf, Payload, least_failing
from ..tree.edits import Change, change_payload
from ..tree.nodes import Place, place_at, places
from .progress import Progress

_NEIGHBOURS = 4
"""How many later numbers each is paired with. All pairs would take a square number of runs."""


class _Spot(NamedTuple):
    """Where a leaf is. Unlike a Place, it stays true when payloads change."""

    value: int
    position: int
    leaf: Leaf


def simplest_payloads(within: Iterable[Place]) -> Iterator[Change]:
    """Keys stay, since they must differ."""
    for place in within:
        constructor = place.node.constructor
        if constructor.form.leaf and not constructor.is_lone_key:
            yield change_payload(place, constructor.form.leaf.simplest())


def flatten_payloads(progress: Progress, value: int) -> None:
    """Set all to the simplest, or else each half, and so on down to pairs."""
    leaves = _leaves(progress, value)
    pending = [(0, len(leaves))]
    while pending:
        start, stop = pending.pop()
        if stop - start > 1:
            if progress.attempt(value, simplest_payloads(leaves[start:stop])):
                leaves = _leaves(progress, value)
            else:
                pending += [((start + stop) // 2, stop), (start, (start + stop) // 2)]


def simplify_payloads(progress: Progress) -> None:
    equal: dict[str, list[_Spot]] = defaultdict(list)
    spots = _spots(progress)
    for spot, payload in spots.items():
        equal[ascii(payload)].append(spot)
    unsimple = [[spot] for spot, payload in spots.items() if not _is_simplest(spot.leaf, payload)]
    for group in [*(group for group in equal.values() if len(group) > 1), *unsimple]:
        _simplify_together(progress, group)


def _is_simplest(leaf: Leaf, payload: Payload) -> bool:
    return leaf.complexity(payload) <= leaf.complexity(leaf.simplest())


def _simplify_together(progress: Progress, group: list[_Spot]) -> None:
    leaf, payload = group[0].leaf, _place(progress, group[0]).node.payload
    if not _is_simplest(leaf, payload):
        leaf.simplify(payload, lambda simpler: _assign(progress, group, [simpler] * len(group)))


def shift_numbers(progress: Progress) -> None:
    """Lower one number while a later one follows it, or makes up for it: their difference or their sum stays."""
    numbers = {spot: payload for spot, payload in _spots(progress).items() if type(payload) is int}
    spots = list(numbers)
    for index, first in enumerate(spots):
        for second in spots[index + 1 : index + 1 + _NEIGHBOURS] if numbers[first] != first.leaf.simplest() else ():
            for follows in (1, -1):
                _shift(progress, first, second, follows)


def _shift(progress: Progress, first: _Spot, second: _Spot, follows: int) -> None:
    one, other = (_place(progress, spot).node.payload for spot in (first, second))
    distance, sign = abs(one - first.leaf.simplest()), 1 if one > first.leaf.simplest() else -1

    def fails(left: int) -> bool:
        moved = sign * (distance - left)
        return _assign(progress, [first, second], [one - moved, other - follows * moved])

    if distance and not fails(0) and distance > 2 and fails(distance - 1):
        least_failing(distance - 1, fails)


def _leaves(progress: Progress, value: int) -> list[Place]:
    return [place for place in places(progress.trees[value]) if place.node.payload is not None]


def _spots(progress: Progress) -> dict[_Spot, Payload]:
    return {
        _Spot(value, position, leaf): node.payload
        for value, tree in enumerate(progress.trees)
        for position, node in enumerate(tree.nodes())
        if (leaf := node.constructor.form.leaf)
    }


def _place(progress: Progress, spot: _Spot) -> Place:
    return place_at(progress.trees[spot.value], spot.position)


def _assign(progress: Progress, spots: Sequence[_Spot], payloads: Sequence[Payload]) -> bool:
    return progress.attempt_together(
        (spot.value, change_payload(_place(progress, spot), payload)) for spot, payload in zip(spots, payloads)
    )
