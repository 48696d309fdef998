"""Simpler payloads: many at once, equal ones together, one by one, and numbers in pairs."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from ..leaves.leaf import Leaf, Payload, least_failing
from .pieces import simplest_payloads
from .search import Edit, Search

_NEIGHBOURS = 4


class _Place(NamedTuple):
    value: int
    position: int
    leaf: Leaf


def flatten_payloads(search: Search, value: int) -> None:
    """Set all to the simplest, or else each half, and so on down to pairs."""
    positions = [place.position for place in _places(search) if place.value == value]
    pending = [positions]
    while pending:
        group = pending.pop()
        if len(group) > 1:
            start, stop = group[0], group[-1] + 1
            if not search.attempt(Edit(value, start, stop, simplest_payloads(search.outlines[value], start, stop))):
                pending += [group[len(group) // 2 :], group[: len(group) // 2]]


def simplify_payloads(search: Search) -> None:
    equal: dict[str, list[_Place]] = defaultdict(list)
    for place in _places(search):
        equal[ascii(_payload(search, place))].append(place)
    for group in [*(group for group in equal.values() if len(group) > 1), *([place] for place in _places(search))]:
        _simplify_together(search, group)


def _simplify_together(search: Search, group: list[_Place]) -> None:
    leaf, payload = group[0].leaf, _payload(search, group[0])
    if leaf.complexity(payload) > leaf.complexity(leaf.simplest()):
        leaf.simplify(payload, lambda simpler: _assign(search, group, [simpler] * len(group)))


def shift_numbers(search: Search) -> None:
    """Lower one number while a later one follows it, or makes up for it: their difference or their sum stays."""
    numbers = [place for place in _places(search) if type(_payload(search, place)) is int]
    for index, first in enumerate(numbers):
        for second in numbers[index + 1 : index + 1 + _NEIGHBOURS]:
            for follows in (1, -1):
                _shift(search, first, second, follows)


def _shift(search: Search, first: _Place, second: _Place, follows: int) -> None:
    one, other = _payload(search, first), _payload(search, second)
    distance, sign = abs(one - first.leaf.simplest()), 1 if one > first.leaf.simplest() else -1

    def fails(left: int) -> bool:
        moved = sign * (distance - left)
        return _assign(search, [first, second], [one - moved, other - follows * moved])

    if distance and not fails(0) and distance > 2 and fails(distance - 1):
        least_failing(distance - 1, fails)


def _places(search: Search) -> list[_Place]:
    return [
        _Place(value, position, leaf)
        for value, outline in enumerate(search.outlines)
        for position in range(len(outline.steps))
        if (leaf := outline.constructor(position).form.leaf)
    ]


def _payload(search: Search, place: _Place) -> Payload:
    return search.outlines[place.value].steps[place.position][1]


def _assign(search: Search, places: Sequence[_Place], payloads: Sequence[Payload]) -> bool:
    edits = [
        Edit(value, position, position + 1, [(search.outlines[value].steps[position][0], payload)])
        for (value, position, _), payload in zip(places, payloads)
    ]
    return all(place.leaf.accepts(payload) for place, payload in zip(places, payloads)) and search.attempt(*edits)
