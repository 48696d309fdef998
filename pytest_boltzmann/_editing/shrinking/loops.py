"""Deletes entries from a log of draws, above all whole turns of a loop. `logs.py` calls the four passes here.

    count = draw.integer(0, 9)
    points = [(draw.integer(0, 99), draw.integer(0, 99)) for _ in range(count)]

With the log (3, 10, 11, 20, 21, 30, 31), this loop makes three turns, each with a width of two entries. The first entry
is its counter. A run of neighbouring entries can go only if the later ones stay in step with the code that takes them.
So the run must be whole turns, and the counter must fall with it, as in (2, 10, 11, 30, 31).

A log does not say where its turns lie, and there are three ways to find them.

- We can try runs blindly. Runs of halving widths take out most of a long log (`delete_long_runs`), and short runs of
  every width find the short turns (`delete_short_runs`).
- Where each draw of a turn has its own line, a turn reaches from one draw at the loop's first line to the next
  (`delete_turns_by_their_lines`).
- Where one line makes all the draws, as a helper does, the turns are measured. Lowering the entry that controls the
  loop makes the test draw less, and the difference is one turn (`delete_measured_turns`).
"""

import itertools
from collections.abc import Hashable, Sequence
from functools import partial
from typing import NamedTuple

from ..._base.halving import delete_runs_from_the_end, halving_widths
from ..._leaves.contract import Step
from ..._leaves.logs import MAX_PADDING
from .failing_log import FailingLog

# Runs of every width up to this are tried. Each width costs a pass over the log, so wider turns are looked for instead.
SHORT_RUN = 8
# In a log of up to this many entries, a short run is tried at every index. In a longer one, they lie end to end.
SHORT_LOG = 4 * SHORT_RUN
# The most draws that may lie between a counter and the first turn of its loop.
MAX_DRAWS_BEFORE_A_LOOP = 8


# Trying runs blindly.


def delete_long_runs(log: FailingLog) -> None:
    """Tries to delete each half of the log, then each quarter, and so on until the runs are short."""
    for width in halving_widths(lambda: len(log)):
        if width <= SHORT_RUN:
            break
        delete_runs_from_the_end(0, len(log), width, partial(_delete_with_a_likely_counter, log))


def delete_short_runs(log: FailingLog) -> None:
    """Tries to delete runs of every width up to `SHORT_RUN`, the widest first."""

    def delete(start: int, stop: int) -> bool:
        return _may_be_whole_turns(log.steps, start, stop) and _delete_with_a_likely_counter(log, start, stop)

    for width in range(SHORT_RUN, 0, -1):
        if width < len(log):
            delete_runs_from_the_end(0, len(log), width, delete, overlapping=len(log) <= SHORT_LOG)


def _may_be_whole_turns(steps: Sequence[Step], start: int, stop: int) -> bool:
    """Says whether a run is worth an attempt. A single entry always is, and so is the end of the log.

    Whole turns are followed or preceded by another turn, whose draws are made at the same lines. Deleting any other
    run would put the rest out of step.
    """
    if stop - start == 1 or stop >= len(steps):
        return True
    is_followed_by_a_turn = steps[stop].site == steps[start].site
    is_preceded_by_a_turn = start > 0 and steps[start - 1].site == steps[stop - 1].site
    return is_followed_by_a_turn or is_preceded_by_a_turn


# Finding turns by the lines that drew.


class _OpenTurn(NamedTuple):
    """A draw that may be the first of a turn. That is known only when its line draws again."""

    site: Hashable
    start: int


def delete_turns_by_their_lines(log: FailingLog) -> None:
    """Tries to delete each turn, whatever its width. The last comes first, so that a deletion moves no earlier one."""
    for start, stop in reversed(_turns_by_their_lines(log.steps)):
        _delete_with_a_likely_counter(log, start, stop)


def _turns_by_their_lines(steps: Sequence[Step]) -> list[tuple[int, int]]:
    """Gives the start and the stop of each turn that draws at more than one line, but for the last turn of a loop.

    If the lines A B C A B A have drawn, the turns are A B C and A B. We take a line to lie further down in a loop's
    body than another if its first draw came later.
    """
    first_draws: dict[Hashable, int] = {}
    # This is a stack, on which the turns of inner loops lie above those of outer ones.
    open_turns: list[_OpenTurn] = []
    turns = []
    for index, step in enumerate(steps):
        first_draw = first_draws.setdefault(step.site, index)
        # The code has gone back up to this line, so whatever began further down has ended.
        while open_turns and first_draws[open_turns[-1].site] > first_draw:
            open_turns.pop()
        if open_turns and open_turns[-1].site == step.site:
            previous_turn = open_turns.pop()
            comes_from_further_down = first_draws[steps[index - 1].site] > first_draw
            if comes_from_further_down:
                turns.append((previous_turn.start, index))
        open_turns.append(_OpenTurn(step.site, index))
    return sorted(turns)


# Finding turns by measuring them.


def delete_measured_turns(log: FailingLog) -> None:
    """Finds the entries that control a loop, and deletes its turns. It takes a run for each int but the simplest."""
    controls = []
    index = 0
    # The log may get shorter on the way.
    while index < len(log):
        widths = _measure_turns(log, index)
        if widths:
            controls.append(index)
        for width in widths:
            _delete_counted_turns(log, index, width)
        index += 1
    # A loop without a counter asks before each turn whether to go on, so a turn lies between two such entries.
    for start, stop in reversed(list(itertools.pairwise(controls))):
        if stop <= len(log):
            log.attempt_without(start, stop)


def _measure_turns(log: FailingLog, index: int) -> list[int]:
    """Gives the widths that a turn may have in the loop that an entry controls, the widest first.

    They are the numbers of draws that are lost when the entry is lowered by one, and by one more. The two differ if
    the test fails in the middle of its last turn. There are none if the entry controls no loop.
    """
    if not log.is_an_int(index) or log.is_simplest(index):
        return []
    leaf = log.steps[index].leaf
    count = log.steps[index].payload
    widths = set()
    draws_before = len(log)
    for lower_count in (count - 1, count - 2):
        if not leaf.accepts(lower_count) or not leaf.is_simpler(lower_count, count):
            break
        entries = log.entries_with({index: lower_count})
        if log.attempt(entries):
            # The count can simply be lowered, which the pass over single entries does in fewer runs.
            return []
        draws = log.draws_made_with(entries)
        if draws is None or draws >= draws_before:
            break
        widths.add(draws_before - draws)
        draws_before = draws
    return sorted(widths, reverse=True)


def _delete_counted_turns(log: FailingLog, counter_index: int, width: int) -> None:
    """Deletes turns of a known width one by one, and lowers their counter by one for each."""

    def delete(start: int, stop: int) -> bool:
        return _delete_and_lower(log, start, stop, counter_index, turns=1)

    if not log.is_an_int(counter_index):
        return
    # Mostly the first turn follows its counter at once, so that is tried first. A gap of a whole width or more would
    # only give the same runs again.
    for gap in range(min(width, MAX_DRAWS_BEFORE_A_LOOP + 1)):
        loop_start = counter_index + 1 + gap
        # The loop may make one turn more than its counter says, as one over `range(count + 1)` does.
        most_turns = log.entries[counter_index] + 1
        turns = min(most_turns, (len(log) - loop_start) // width)
        delete_runs_from_the_end(loop_start, loop_start + turns * width, width, delete)


# Deleting one run.


def _delete_with_a_likely_counter(log: FailingLog, start: int, stop: int) -> bool:
    """Tries to delete a run and lower the nearest entry that may have counted it, and else to delete the run alone."""
    if stop > len(log):
        return False
    sites = [step.site for step in log.steps[start:stop]]
    # Each turn is taken to draw once at the line at which the run starts.
    turns = sites.count(sites[0])
    counter_index = _likely_counter(log, start, sites, turns)
    if counter_index is not None and _delete_and_lower(log, start, stop, counter_index, turns):
        return True
    # If all from here on is as simple as the padding that would take its place, a deletion changes nothing.
    rest = range(start, min(len(log), start + MAX_PADDING))
    if all(log.is_simplest(index) for index in rest):
        return False
    return log.attempt_without(start, stop)


def _likely_counter(log: FailingLog, start: int, sites_in_loop: Sequence[Hashable], turns: int) -> int | None:
    """Gives the index of the last int before `start` that was drawn outside the loop and can be lowered by `turns`."""
    for index in reversed(range(start)):
        step = log.steps[index]
        if step.site in sites_in_loop or not log.is_an_int(index):
            continue
        if step.leaf.accepts(log.entries[index] - turns):
            return index
    return None


def _delete_and_lower(log: FailingLog, start: int, stop: int, counter_index: int, turns: int) -> bool:
    """Tries to delete a run, and to lower an earlier entry by the number of turns in it."""
    if stop > len(log):
        return False
    lower_count = log.entries[counter_index] - turns
    if not log.steps[counter_index].leaf.accepts(lower_count):
        return False
    entries = log.entries_with({counter_index: lower_count})
    return log.attempt(entries[:start] + entries[stop:])
