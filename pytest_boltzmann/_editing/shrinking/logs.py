"""Shrinks a log of draws, by the passes of MacIver and Donaldson (ECOOP 2020).

`loops.py` deletes entries. Here they are made the simplest in runs, simplified alone or with their equals, moved in
pairs, and put in order.
"""

from collections import defaultdict

from ..._base.halving import change_by_halves
from ..._leaves.leaf import Payload
from ..._leaves.logs import is_seeded
from . import loops
from .log_state import FailingLog
from .numbers import FOLLOWS, MAKES_UP, NEIGHBOURS, Number, shift


def shrink_log(log: FailingLog) -> None:
    # A seed stands for the entries that were drawn from it, and those can be edited only once they are spelled out.
    if is_seeded(log.payload) and not log.attempt(log.entries):
        return
    if log.attempt([]):
        return
    loops.delete_long_runs(log)
    loops.delete_turns_by_their_lines(log)
    # Flattening comes before measuring, since an entry that is the simplest need not be measured.
    _flatten(log)
    loops.delete_measured_turns(log)
    loops.delete_short_runs(log)
    _simplify_entries(log)


def polish_log(log: FailingLog) -> None:
    """These passes gain less for a run, so they come when the others have ended."""
    for first in range(len(log)):
        for second in range(first + 1, first + 1 + NEIGHBOURS):
            _swap(log, first, second)
            for partnering in (FOLLOWS, MAKES_UP):
                _shift(log, first, second, partnering)


def _flatten(log: FailingLog) -> None:
    def flatten(start: int, stop: int) -> bool:
        changes = {
            place: step.leaf.stored(step.leaf.simplest())
            for place, step in enumerate(log.steps[start:stop], start)
            if not log.is_simplest(place)
        }
        # A single entry is left to the pass that simplifies each.
        return len(changes) <= 1 or log.attempt_with(changes)

    change_by_halves(len(log), flatten)


def _simplify_entries(log: FailingLog) -> None:
    places_of_equals: dict[Payload, list[int]] = defaultdict(list)
    for place, entry in enumerate(log.entries):
        places_of_equals[type(entry), entry].append(place)
    groups = [places for places in places_of_equals.values() if len(places) > 1]
    groups += [[place] for place in range(len(log))]
    for places in groups:
        if places[-1] < len(log) and not log.is_simplest(places[0]):
            _simplify_together(log, places)


def _simplify_together(log: FailingLog, places: list[int]) -> None:
    leaf, payload, _ = log.steps[places[0]]

    def fails(simpler: Payload) -> bool:
        nonlocal payload
        if not leaf.accepts(simpler) or not leaf.is_simpler(simpler, payload):
            return False
        if not log.attempt_with(dict.fromkeys(places, leaf.stored(simpler))):
            return False
        payload = simpler
        return True

    leaf.simplify(payload, fails)


def _swap(log: FailingLog, first: int, second: int) -> None:
    """Puts the simpler of two answers to the same line first."""
    if second >= len(log) or log.steps[first].site != log.steps[second].site:
        return
    leaf, earlier, _ = log.steps[first]
    later = log.steps[second].payload
    if leaf.accepts(later) and leaf.complexity(later) < leaf.complexity(earlier):
        log.attempt_with({first: log.entries[second], second: log.entries[first]})


def _shift(log: FailingLog, first: int, second: int, partnering: int) -> None:
    def fails(lowered: int, partner: int) -> bool:
        return log.attempt_with({first: lowered, second: partner})

    if log.is_an_int(first) and log.is_an_int(second):
        earlier = Number(log.steps[first].leaf, log.entries[first])
        later = Number(log.steps[second].leaf, log.entries[second])
        shift(earlier, later, partnering, fails)
