"""Finds the parts of a sequence that a failure does not need, in few tries.

A run is some neighbouring items, and its width is how many there are. Trying to delete each item alone takes as many
tries as there are items. So we first try runs of half the items, then runs of a quarter, and so on down to single
items. If the failure needs only a few items, the number of tries then grows with the logarithm of the length.

Nothing here knows what the items are. They may be characters, tokens, the entries of a log or the nodes of a tree.

- With a string or a list of strings in hand, call `delete_by_halving`, or `delete_runs` for one width:

      >>> delete_by_halving("abcdefgh", lambda shorter: "c" in shorter and "f" in shorter)
      'cf'

- If a deletion takes more than a slice, work with positions: `halving_widths` and `delete_runs_from_the_end`.
- To change items and not delete them, call `change_by_halves`.
- To lower a number, such as a length, call `least_failing`.
"""

from collections.abc import Callable, Iterator
from typing import TypeVar

Items = TypeVar("Items", str, list[str])

RunAttempt = Callable[[int, int], bool]
"""Tries a change to the items from a start up to a stop, and says whether it was adopted."""

# Failures gather at small numbers, so `least_failing` tries each one up to this.
LAST_SINGLE_PROBE = 5


def halving_widths(count_items: Callable[[], int]) -> Iterator[int]:
    """Gives half the number of items, then half of that, and so on down to 1.

    `count_items` is asked anew for each width, so that no width is more than half of the items that are left.
    """
    width = count_items() // 2
    while width:
        yield width
        width = min(width, count_items()) // 2


def delete_by_halving(items: Items, adopt: Callable[[Items], bool]) -> Items:
    """Deletes runs of half the original length, then of a quarter, and so on. Gives the items that are left.

    `adopt` is given the items without one run. It says whether that run may go, as it may if the test still fails.
    """
    original_length = len(items)
    for width in halving_widths(lambda: original_length):
        items = delete_runs(items, width, adopt)
    return items


def delete_runs(items: Items, width: int, adopt: Callable[[Items], bool], *, overlapping: bool = False) -> Items:
    """Tries to delete each run of `width` items, from the first to the last. Gives the items that are left.

    The runs lie end to end, and the last may be shorter. If they are `overlapping`, one starts at every item.
    """
    stride = 1 if overlapping else width
    start = 0
    while start < len(items):
        shorter = items[:start] + items[start + width :]
        if adopt(shorter):
            items = shorter
        else:
            start += stride
    return items


def delete_runs_from_the_end(
    start: int, stop: int, width: int, delete: RunAttempt, *, overlapping: bool = False
) -> None:
    """Tries to delete each run of exactly `width` items between two positions, from the last to the first.

    In this order, a deletion moves none of the items that are still to be tried. The runs lie end to end. If they are
    `overlapping`, one ends at every item.
    """
    stride = 1 if overlapping else width
    while stop - width >= start:
        if delete(stop - width, stop):
            stop -= width
        else:
            stop -= stride


def change_by_halves(count: int, change: RunAttempt) -> None:
    """Tries to change all `count` items at once, or else each half of them, and so on down to pairs.

    A single item is never tried. The halves are those of the original `count`, even if a change removes items.
    """
    pending = [(0, count)]
    while pending:
        start, stop = pending.pop()
        if stop - start > 1 and not change(start, stop):
            middle = (start + stop) // 2
            pending.append((middle, stop))
            pending.append((start, middle))


def least_failing(known: int, fails: Callable[[int], bool]) -> int:
    """Searches for a small number that fails, from 0 up to one that is `known` to. Gives the least that it has found.

    It first probes from below in growing strides, since the answer is mostly small. Then it bisects the last stride.
    """
    failing = known
    passing = -1
    for probe in _probes_below(known):
        if fails(probe):
            failing = probe
            break
        passing = probe
    while failing - passing > 1:
        middle = (failing + passing) // 2
        if fails(middle):
            failing = middle
        else:
            passing = middle
    return failing


def _probes_below(limit: int) -> Iterator[int]:
    """Gives 0, 1, 2, 3, 4, 5, 25, 625 and so on."""
    probe = 0
    while probe < limit:
        yield probe
        if probe < LAST_SINGLE_PROBE:
            probe += 1
        else:
            probe *= probe
