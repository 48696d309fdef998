"""`note` and `event`, and the way from them to the example that is running."""

from collections import Counter
from collections.abc import Callable, Iterator
from typing import Protocol


class Script(Protocol):
    """A generated value whose elements the test runs one after another, as it does those of `Calls`."""

    _outcomes: Counter[tuple[str, str]]
    """For each method, how often it has "returned", "raised" or been "skipped"."""

    def _reached(self) -> int | None:
        """Gives the number of elements up to the one at which the latest run of an equal value failed."""

    def _program(self, spell: Callable[[int], list[str | None]]) -> Iterator[str]:
        """`spell` gives the Python for each field of an element, or None for one that is left out."""


class Observer(Protocol):
    scripts: dict[int, Script]
    """The scripts that the test has run or read, by their ids."""
    notes: list[str]
    events: set[str]


observers: list[Observer] = []
"""It holds the example that is running, if there is one."""


def note(text: object) -> None:
    """Adds a line to the report of the shrunk failure. It is shown nowhere else."""
    for each in observers:
        each.notes.append(text if isinstance(text, str) else repr(text))


def event(label: object) -> None:
    """Has --boltzmann-statistics count the examples in which this label comes up."""
    for each in observers:
        each.events.add(str(label))
