"""Simpler payloads: many at once, equal ones together, one by one, and numbers in pairs."""

import itertools
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from typing import NamedTuple

from ..._base.halving import change_by_halves
from ..._leaves.leaf import Leaf, Payload, least_failing
from ..._model.specification.schema import Kind
from ..._values.tree.edits import Change, change_payload, edited, splice
from ..._values.tree.nodes import Misfit, Node, Place, place_at, places
from ..._values.tree.payload_text import exact_text
from .log_state import FailingLog
from .logs import polish_log, shrink_log
from .numbers import FOLLOWS, MAKES_UP, NEIGHBOURS, Number, shift
from .progress import Progress

# Renumbering takes a run for each element, so it waits until a list is this short.
MAX_RENUMBERED = 100
# Up to here, `other_constructors` has tried each earlier member.
FEW_MEMBERS = 10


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

    def flatten(start: int, stop: int) -> bool:
        nonlocal leaves
        if not progress.attempt(value, simplest_payloads(leaves[start:stop])):
            return False
        leaves = _leaves(progress, value)
        return True

    change_by_halves(len(leaves), flatten)


def simplify_payloads(progress: Progress) -> None:
    equal: dict[str, list[_Spot]] = defaultdict(list)
    spots = _spots(progress)
    for spot, payload in spots.items():
        equal[exact_text(payload)].append(spot)
    unsimple = [[spot] for spot, payload in spots.items() if not _is_simplest(spot.leaf, payload)]
    for group in [*(group for group in equal.values() if len(group) > 1), *unsimple]:
        _simplify_together(progress, group)


def shrink_logs(progress: Progress) -> None:
    for log in _failing_logs(progress):
        shrink_log(log)


def polish_logs(progress: Progress) -> None:
    for log in _failing_logs(progress):
        polish_log(log)


def _failing_logs(progress: Progress) -> Iterator[FailingLog]:
    """Gives each log that has entries, as it is when its turn comes."""
    if not progress.logs:
        return
    for spot in _spots(progress):
        if spot.leaf.log and (payload := _place(progress, spot).node.payload):
            yield FailingLog(spot.leaf.log, payload, partial(_assign_log, progress, spot))


def _assign_log(progress: Progress, spot: _Spot, log: Payload, was_worse: Callable[[], bool]) -> bool:
    changes = ((spot.value, change_payload(_place(progress, spot), each)) for each in [log])
    return progress.attempt_together(changes, is_simpler=True, was_worse=was_worse)


def _in_logs(progress: Progress, function: Callable[[Payload], Payload]) -> Iterator[tuple[int, Change]]:
    """Changes the numbers and texts in all the logs, those inside their samples too."""

    def mapped(entry: Payload) -> Payload:
        return (
            (*entry[:-1], tuple(map(function, entry[-1])))
            if type(entry) is tuple and type(entry[-1]) is tuple
            else function(entry)
        )

    for spot, log in _spots(progress).items() if progress.logs else ():
        if spot.leaf.log and (changed := tuple(map(mapped, log))) != log:
            yield spot.value, change_payload(_place(progress, spot), changed)


def delete_and_renumber(progress: Progress) -> None:
    """Deletes an element, and lowers each int that may be the index of a later one."""
    for value in range(len(progress.trees)):
        for position in reversed(range(progress.trees[value].length)):
            node = place_at(progress.trees[value], position).node
            length = node.element_count if node.is_collection else 0
            for index in reversed(range(length - 1 if length <= MAX_RENUMBERED else 0)):
                progress.attempt_together(_renumbered(progress, value, position, index, length))


def _renumbered(progress: Progress, value: int, position: int, index: int, length: int) -> Iterator[tuple[int, Change]]:
    def lowered(payload: Payload) -> Payload:
        return payload - 1 if type(payload) is int and index < payload < length else payload

    root, is_changed = progress.trees[value], False
    leaves = [each for each in places(root) if lowered(each.node.payload) is not each.node.payload]
    place = place_at(
        edited([change_payload(each, lowered(each.node.payload)) for each in leaves]) if leaves else root, position
    )
    width = len(place.node.fields)
    yield value, Change(Place(root), edited([splice(place, index * width, (index + 1) * width)]))
    for other, change in _in_logs(progress, lowered):
        if other != value:
            is_changed = True
            yield other, change
    if not leaves and not is_changed:
        raise Misfit


def lower_constants(progress: Progress) -> None:
    """Finds the first member of a long enum or OneOf that fails, by bisection."""
    for value in range(len(progress.trees)):
        for position, node in enumerate(progress.trees[value].nodes()):
            if node.constructor.form.family and node.constructor.form.kind is Kind.CONSTANT:
                members = [
                    each for each in node.system.slots[node.symbol] if node.system.constructors[each].form.family
                ]
                if members.index(node.label) > FEW_MEMBERS:
                    least_failing(
                        members.index(node.label), partial(_assign_member, progress, value, position, members)
                    )


def _assign_member(progress: Progress, value: int, position: int, members: list[int], rank: int) -> bool:
    place = place_at(progress.trees[value], position)
    return progress.attempt(value, [Change(place, Node(place.node.system, place.node.symbol, members[rank]))])


def _is_simplest(leaf: Leaf, payload: Payload) -> bool:
    return leaf.complexity(payload) <= leaf.complexity(leaf.simplest())


def _simplify_together(progress: Progress, group: list[_Spot]) -> None:
    leaf, payload = group[0].leaf, _place(progress, group[0]).node.payload

    def fails(simpler: Payload) -> bool:
        if _assign(progress, group, [simpler] * len(group)):
            return True
        # A draw may have to stay equal to it.
        present = _place(progress, group[0]).node.payload
        try:
            logs = list(
                _in_logs(progress, lambda each: simpler if type(each) is type(present) and each == present else each)
            )
        except Misfit:
            return False
        own = ((spot.value, change_payload(_place(progress, spot), simpler)) for spot in group)
        return (
            bool(logs)
            and leaf.is_simpler(simpler, present)
            and progress.attempt_together(itertools.chain(own, logs), is_simpler=True)
        )

    if not _is_simplest(leaf, payload):
        leaf.simplify(payload, fails)


def shift_numbers(progress: Progress) -> None:
    """Lower one number while a later one follows it, or makes up for it: their difference or their sum stays."""
    numbers = {spot: payload for spot, payload in _spots(progress).items() if type(payload) is int}
    spots = list(numbers)
    for index, first in enumerate(spots):
        if numbers[first] == first.leaf.simplest():
            continue
        for second in spots[index + 1 : index + 1 + NEIGHBOURS]:
            for partnering in (FOLLOWS, MAKES_UP):
                _shift(progress, first, second, partnering)


def _shift(progress: Progress, first: _Spot, second: _Spot, partnering: int) -> None:
    def fails(lowered: int, partner: int) -> bool:
        return _assign(progress, [first, second], [lowered, partner])

    earlier = Number(first.leaf, _place(progress, first).node.payload)
    later = Number(second.leaf, _place(progress, second).node.payload)
    shift(earlier, later, partnering, fails)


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
