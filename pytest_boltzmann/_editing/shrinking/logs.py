"""Shrinks the logs of draws in a failure, by the passes of MacIver and Donaldson (ECOOP 2020).

A log holds the answers to the draws that some code made as it went, one entry for each (see `_leaves/logs.py`). We
cannot see that code, so we edit the log, run the test with it, and keep the edit if the test still fails. A log is
simpler if it has fewer entries, or else if the first entry that differs is simpler. Take a test that draws a length
and then that many numbers, and fails if their sum is 10 or more:

    (4, 1, 8, 0, 7)     the log with which it has failed
    (2, 8, 7)           `loops.py` has deleted two numbers, and lowered the length with them
    (2, 3, 7)           `_simplify_entries` has lowered the numbers, until neither can fall alone
    (2, 0, 10)          `_shift` has moved two numbers together, and kept their sum
    (1, 10)             `loops.py` has deleted the zero, in the next round

`shrinker.py` calls `shrink_logs` early and `polish_logs` last, and goes round again after any gain. Their `Progress`
holds the simplest failure so far. Each kind of edit is a function that is given one `FailingLog` of that failure:

- `log.steps[index]` is a draw of the failing run. Its `leaf` was asked, and its `payload` was the answer. Its `site` is
  a hashable key for the question, which for a `Draw` is the file and line. One site may ask with different bounds.
- `log.entries[index]` is that answer as plain, hashable data: `leaf.stored(payload)`. Only for a sample do the two
  differ. Give payloads to a leaf, and entries to the log.
- `log.attempt(entries)` runs the test with a whole new log, and `log.attempt_with({index: entry})` with some entries
  replaced. The latter gives False for an index past the end. An entry need not suit its draw, since it is bent to the
  nearest that does. Draws beyond the end of the log get their simplest answers.
- If the test fails as before, the attempt is adopted and gives True. `steps` and `entries` are then those of the new
  run, so there may be fewer, and an index may belong to another draw.

To add an edit, call it from `_shrink_log`, or from `polish_logs` if it seldom gains anything. The edit itself must see
to it that each attempt is simpler, or a worse log may be adopted. Compare the old and the new payload at the first
index that changes, as `_swap` does: `leaf.complexity` gives a sort key, for a payload that the leaf `accepts`.
"""

from collections import defaultdict

from ..._base.halving import change_by_halves
from ..._leaves.log_layout import is_seeded
from ..._leaves.payload import Payload
from . import loops
from .failing_log import FailingLog, failing_logs
from .numbers import NEIGHBOURS, Invariant, Number, shift_together
from .progress import Progress


def shrink_logs(progress: Progress) -> None:
    """Deletes entries from each log, and simplifies those that are left."""
    for log in failing_logs(progress):
        _shrink_log(log)


def polish_logs(progress: Progress) -> None:
    """Swaps and shifts each entry with each of the next few. Few of these attempts succeed, so they come last."""
    for log in failing_logs(progress):
        for first in range(len(log)):
            # An index may be past the end of the log. `_swap` and `_shift` then do nothing.
            for second in range(first + 1, first + 1 + NEIGHBOURS):
                _swap(log, first, second)
                for invariant in Invariant:
                    _shift(log, first, second, invariant)


def _shrink_log(log: FailingLog) -> None:
    if is_seeded(log.payload):
        # `log.payload` is the whole log as the failure holds it, here with a seed in the place of some or all entries.
        # We first put the answers of the run in its place. If the test does not fail with those, we give up.
        is_written_out = log.attempt(log.entries)
        if not is_written_out:
            return
    # The empty log gives the simplest answer to every draw, so nothing can improve on it.
    if log.attempt([]):
        return
    # In these names, a run is a stretch of neighbouring entries, and a turn is what one iteration of a loop has drawn.
    loops.delete_long_runs(log)
    loops.delete_turns_by_their_lines(log)
    # `delete_measured_turns` lowers each int that is not yet the simplest, to see how many draws that saves. Each costs
    # a run of the test, so flattening comes first and leaves fewer of them.
    _flatten(log)
    loops.delete_measured_turns(log)
    loops.delete_short_runs(log)
    _simplify_entries(log)


def _flatten(log: FailingLog) -> None:
    """Sets all the entries to the simplest at once, or else each half of them, and so on down to pairs."""

    def flatten(start: int, stop: int) -> bool:
        """Tries the simplest entries from `start` up to `stop`. Gives False to have each half tried in turn."""
        new_entries = {}
        for index in range(start, min(stop, len(log))):
            if not log.is_simplest(index):
                leaf = log.steps[index].leaf
                new_entries[index] = leaf.stored(leaf.simplest())
        if len(new_entries) <= 1:
            # A single entry is left to `_simplify_entries`.
            return True
        return log.attempt_with(new_entries)

    change_by_halves(len(log), flatten)


def _simplify_entries(log: FailingLog) -> None:
    """Simplifies each group of equal entries together, since the failure may need them equal, and then each alone."""
    indices_by_entry: dict[tuple[type, Payload], list[int]] = defaultdict(list)
    for index, entry in enumerate(log.entries):
        # The type is part of the key, since 1 equals 1.0.
        indices_by_entry[type(entry), entry].append(index)
    groups = [indices for indices in indices_by_entry.values() if len(indices) > 1]
    singles = [[index] for index in range(len(log))]
    # The groups are not made anew after a gain, so their entries may have come to differ. The first one decides.
    for indices in groups + singles:
        # A simpler entry may have ended a loop sooner, and so cut later entries off.
        are_still_there = indices[-1] < len(log)
        if are_still_there and not log.is_simplest(indices[0]):
            _simplify_together(log, indices)


def _simplify_together(log: FailingLog, indices: list[int]) -> None:
    """Has the leaf at the first index search for a simpler payload, and tries each that it offers at all of them."""
    step = log.steps[indices[0]]
    leaf = step.leaf
    best = step.payload

    def fails(candidate: Payload) -> bool:
        """Says whether the test still fails with the candidate, which has then been adopted."""
        nonlocal best
        # The first entry that changes decides whether a log is simpler, so the other indices need no check.
        # `is_simpler` compares by `complexity`. Only a sample's leaf always says yes, since it offers nothing worse.
        if not leaf.accepts(candidate) or not leaf.is_simpler(candidate, best):
            return False
        new_entries = dict.fromkeys(indices, leaf.stored(candidate))
        if not log.attempt_with(new_entries):
            return False
        best = candidate
        return True

    leaf.simplify(step.payload, fails)


def _swap(log: FailingLog, first: int, second: int) -> None:
    """Puts the simpler of two answers to the same line first, so that (5, 0) becomes (0, 5)."""
    if second >= len(log):
        return
    earlier = log.steps[first]
    later = log.steps[second]
    leaf = earlier.leaf
    if earlier.site != later.site or not leaf.accepts(later.payload):
        return
    # `is_simpler` is only for what `leaf.simplify` offers, since the leaf of a sample says yes to everything.
    if leaf.complexity(later.payload) < leaf.complexity(earlier.payload):
        log.attempt_with({first: log.entries[second], second: log.entries[first]})


def _shift(log: FailingLog, first: int, second: int, invariant: Invariant) -> None:
    """Moves the first of two ints toward its simplest, and the second so that their difference or their sum stays."""
    # `is_an_int` is also False past the end of the log. An int is its own entry, so `stored` is not needed below.
    if not log.is_an_int(first) or not log.is_an_int(second):
        return

    def fails(new_first: int, new_second: int) -> bool:
        return log.attempt_with({first: new_first, second: new_second})

    first_number = Number(log.steps[first].leaf, log.entries[first])
    second_number = Number(log.steps[second].leaf, log.entries[second])
    shift_together(first_number, second_number, invariant, fails)
