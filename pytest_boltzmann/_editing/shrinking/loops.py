"""Deletes draws from a log, above all whole turns of a loop.

A run of entries can go only if the later ones stay in step with the code that takes them. So it must be whole turns,
and an earlier entry that counted the turns must fall with it. A log does not say where its turns lie, and there are
three ways to find them.

- Blind runs of halving widths take out most of a long log, and short runs of every width find the short turns.
- Where each draw of a turn has its own line, a turn reaches from one draw at the loop's first line to the next.
- Where one line makes all the draws, as a helper does, the turns are measured. Lowering the entry that controls the
  loop makes the test draw less, and the difference is one turn.
"""

import itertools
from collections.abc import Hashable
from functools import partial

from ..._base.halving import delete_runs_from_the_end, halving_widths
from ..._leaves.logs import MAX_PADDING
from .log_state import FailingLog

# Runs of every width up to this are tried. Each width costs a pass over the log, so wider turns are looked for instead.
SHORT_RUN = 8
# In a longer log, short runs that overlap are left to the next round.
SHORT_LOG = 4 * SHORT_RUN
# The most draws that may lie between a counter and the first turn of its loop.
MAX_DRAWS_BEFORE_A_LOOP = 8


def delete_long_runs(log: FailingLog) -> None:
    for width in halving_widths(lambda: len(log)):
        if width <= SHORT_RUN:
            break
        delete_runs_from_the_end(0, len(log), width, partial(_delete_with_its_count, log))


def delete_short_runs(log: FailingLog) -> None:
    def delete(start: int, stop: int) -> bool:
        return _may_be_whole_turns(log, start, stop) and _delete_with_its_count(log, start, stop)

    for width in range(SHORT_RUN, 0, -1):
        if width < len(log):
            delete_runs_from_the_end(0, len(log), width, delete, overlapping=len(log) <= SHORT_LOG)


def delete_turns_by_their_lines(log: FailingLog) -> None:
    """The turns may differ in width. The last comes first, so that a deletion moves none of the others."""
    for start, stop in reversed(_turns_by_their_lines(log)):
        _delete_with_its_count(log, start, stop)


def delete_measured_turns(log: FailingLog) -> None:
    """This takes a run for each int that is not the simplest, to see whether it controls a loop."""
    exits: list[int] = []
    place = 0
    while place < len(log):
        widths = _widths_of_a_turn(log, place)
        if widths:
            exits.append(place)
        for width in widths:
            _delete_counted_turns(log, place, width)
        place += 1
    # A loop without a counter asks before each turn whether to go on, so a turn lies between two such entries.
    for start, stop in reversed(list(itertools.pairwise(exits))):
        if stop <= len(log):
            log.attempt(log.entries[:start] + log.entries[stop:])


def _turns_by_their_lines(log: FailingLog) -> list[tuple[int, int]]:
    """Gives the start and the stop of each turn of more than one draw, but for the last turn of a loop."""
    first_places: dict[Hashable, int] = {}
    # These turns have begun and not ended, each as its first line and its start. Inner loops come last.
    open_turns: list[tuple[Hashable, int]] = []
    turns = []
    for place, step in enumerate(log.steps):
        first_place = first_places.setdefault(step.site, place)
        # Going back to a line ends all that began at the lines which were first met after it.
        while open_turns and first_places[open_turns[-1][0]] > first_place:
            open_turns.pop()
        if open_turns and open_turns[-1][0] == step.site:
            _, start = open_turns.pop()
            goes_back = first_places[log.steps[place - 1].site] > first_place
            if goes_back:
                turns.append((start, place))
        open_turns.append((step.site, place))
    return sorted(turns)


def _widths_of_a_turn(log: FailingLog, counter: int) -> list[int]:
    """Gives how many draws are lost when an entry is lowered by one, and by one more.

    The two differ if the test fails in the middle of its last turn. There are none if the entry controls no loop.
    """
    if not log.is_an_int(counter) or log.is_simplest(counter):
        return []
    leaf, count, _ = log.steps[counter]
    lengths = [len(log)]
    for lowered in (count - 1, count - 2):
        if not leaf.accepts(lowered) or not leaf.is_simpler(lowered, count):
            break
        entries = log.entries_with({counter: lowered})
        if log.attempt(entries):
            # The count can simply be lowered, which the pass over single entries does in fewer runs.
            return []
        length = log.length_of_run(entries)
        if length is None or length >= lengths[-1]:
            break
        lengths.append(length)
    return sorted({longer - shorter for longer, shorter in itertools.pairwise(lengths)}, reverse=True)


def _delete_counted_turns(log: FailingLog, counter: int, width: int) -> None:
    """Deletes turns of a known width, and lowers their counter by one for each."""

    def delete(start: int, stop: int) -> bool:
        return _delete_and_lower(log, start, stop, counter, 1)

    if not log.is_an_int(counter):
        return
    # Mostly the first turn follows its counter at once, so that is tried first.
    for first in range(counter + 1, counter + 1 + min(width, MAX_DRAWS_BEFORE_A_LOOP + 1)):
        turns = min(log.entries[counter] + 1, (len(log) - first) // width)
        delete_runs_from_the_end(first, first + turns * width, width, delete)


def _may_be_whole_turns(log: FailingLog, start: int, stop: int) -> bool:
    """Whole turns are followed or preceded by another turn. Any other run would put the rest out of step."""
    steps = log.steps
    if stop - start == 1 or stop >= len(steps):
        return True
    is_followed = steps[stop].site == steps[start].site
    is_preceded = start > 0 and steps[start - 1].site == steps[stop - 1].site
    return is_followed or is_preceded


def _delete_with_its_count(log: FailingLog, start: int, stop: int) -> bool:
    """Deletes a run together with lowering the nearest entry that may have counted it, or else alone."""
    if stop > len(log):
        return False
    sites = [step.site for step in log.steps[start:stop]]
    turns = sites.count(sites[0])
    for place in reversed(range(start)):
        leaf, _, site = log.steps[place]
        if site not in sites and log.is_an_int(place) and leaf.accepts(log.entries[place] - turns):
            if _delete_and_lower(log, start, stop, place, turns):
                return True
            break
    # Deleting entries that are as simple as the padding would change nothing.
    if all(map(log.is_simplest, range(start, min(len(log), start + MAX_PADDING)))):
        return False
    return log.attempt(log.entries[:start] + log.entries[stop:])


def _delete_and_lower(log: FailingLog, start: int, stop: int, counter: int, turns: int) -> bool:
    if stop > len(log):
        return False
    lowered = log.entries[counter] - turns
    if not log.steps[counter].leaf.accepts(lowered):
        return False
    entries = log.entries_with({counter: lowered})
    return log.attempt(entries[:start] + entries[stop:])
