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
"""Pairs of a place and a checksum. They are plain sequences, since they are read back from JSON."""


class Pick(NamedTuple):
    """An element that was taken from a collection."""

    place: int
    length: int
    """The length of the collection."""
    text: str
    """How the element is printed."""


def marks_of(picks: Iterable[Pick]) -> Marks:
    """Gives the marks to save for these picks, each once."""
    return sorted({(pick.place, _checksum(pick)) for pick in picks})


def have_moved(saved: Marks, present: Marks) -> bool:
    """Whether an element that was saved is missing, and a new one has been picked from its place."""
    saved_marks = {(place, checksum) for place, checksum in saved}
    present_marks = {(place, checksum) for place, checksum in present}
    places_of_the_missing = {place for place, _ in saved_marks - present_marks}
    return any(place in places_of_the_missing for place, _ in present_marks - saved_marks)


def _checksum(pick: Pick) -> int:
    """Sums up an element's text, in a way that is the same in every process."""
    text, address_count = ADDRESS.subn("", pick.text)
    if "{" in text:
        # The order within a set differs in each process.
        text = "".join(sorted(text))
    if address_count:
        # Such objects all look alike, so only the length can show that one was put in.
        text += f" of {pick.length}"
    return zlib.crc32(text.encode(errors="backslashreplace"))
