"""`note` and `event`, and the way from them to the example that is running."""

from collections import Counter
from collections.abc import Iterable
from typing import NamedTuple, Protocol

FAILURE_MARK = "<-- fails"
"""A script's program starts the comment on its failing line with this, so that a report keeps that line."""


class Repertoire(NamedTuple):
    """The methods that a script can call."""

    methods: tuple[str, ...]
    without_arguments: tuple[str, ...]
    """If not one argument can be generated, these are the methods that take any."""


class Script(Protocol):
    """A generated value whose elements the test runs one after another, as it does those of `Calls`."""

    _outcomes: Counter[tuple[str, str]]
    """For each method, how often it has "returned", "raised" or been "skipped"."""
    _unawaited: int
    """The number of async runs that the test has asked for, and has not awaited."""
    _has_dropped_a_call: bool
    """Whether a false `assume` has ended one of its calls."""

    def _reached(self) -> int | None:
        """Gives the number of elements up to the one at which the latest run of a like value failed."""

    def _repertoire(self) -> Repertoire | None:
        """Gives None unless it has been run."""

    def _program(self, name: str, used: "Iterable[Script]") -> list[str]:
        """Writes it as Python. If an equal one among `used` has been run, the program is that of the run."""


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
