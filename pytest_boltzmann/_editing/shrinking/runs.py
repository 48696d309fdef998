"""Finds the runs of neighbouring items that can be deleted, or made the simplest, in few tries.

These routines know only positions. The caller tries each run on its own items, which are leaves or draws.
"""

from collections.abc import Callable

Attempt = Callable[[int, int], bool]
"""Tries a change to the items from a start up to a stop, and says whether it was adopted."""


def delete_runs(start: int, stop: int, width: int, stride: int, delete: Attempt) -> None:
    """Tries to delete runs of `width` items between `start` and `stop`. One that has to stay moves on by `stride`.

    The last run comes first, so that a deletion moves none of the items that are still to be tried.
    """
    while stop - width >= start:
        if delete(stop - width, stop):
            stop -= width
        else:
            stop -= stride


def change_by_halves(count: int, change: Attempt) -> None:
    """Tries to change all the items at once, or else each half of them, and so on down to pairs."""
    pending = [(0, count)]
    while pending:
        start, stop = pending.pop()
        if stop - start > 1 and not change(start, stop):
            middle = (start + stop) // 2
            pending.append((middle, stop))
            pending.append((start, middle))
