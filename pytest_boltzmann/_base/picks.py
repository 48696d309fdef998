"""Tells whether the places that a saved failure holds still mean the same elements.

`OneOf` and `choice` are saved as places in a collection of the user's, which may have been edited since. So a failure
also holds a mark for each element that it picked: the place, and a checksum of the element's text.
"""

import zlib
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from .keys import ADDRESS

WHOLE = -1
"""The place of a shuffle, which picks all the elements."""

Marks = Sequence[Sequence[int]]


class Pick(NamedTuple):
    """An element that was taken from a collection."""

    place: int
    length: int
    """That of the collection."""
    text: str


def marks_of(picks: Iterable[Pick]) -> Marks:
    return sorted({(pick.place, _checksum(pick)) for pick in picks})


def have_moved(saved: Marks, present: Marks) -> bool:
    """Whether an element that was saved is missing, and a new one has been picked from its place."""
    before = set(map(tuple, saved))
    now = set(map(tuple, present))
    places_of_the_missing = {mark[0] for mark in before - now}
    return any(mark[0] in places_of_the_missing for mark in now - before)


def _checksum(pick: Pick) -> int:
    text, addresses = ADDRESS.subn("", pick.text)
    if "{" in text:
        # The order within a set differs in each process.
        text = "".join(sorted(text))
    if addresses:
        # Such objects all look alike, so only the length can show that one was put in.
        text += f" of {pick.length}"
    return zlib.crc32(text.encode(errors="backslashreplace"))
