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
"""

from collections.abc import Callable, Iterator
from typing import TypeVar

Items = TypeVar("Items", str, list[str])

RunAttempt = Callable[[int, int], bool]
"""Tries a change to the items from a start up to a stop, and says whether it was adopted."""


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

    A single item is never tried. The change must leave the number of items as it is.
    """
    pending = [(0, count)]
    while pending:
        start, stop = pending.pop()
        if stop - start > 1 and not change(start, stop):
            middle = (start + stop) // 2
            pending.append((middle, stop))
            pending.append((start, middle))
