"""`note` and `event`, and the way from them to the example that is running."""

from typing import Protocol


class Observer(Protocol):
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
