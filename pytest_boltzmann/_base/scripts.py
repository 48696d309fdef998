"""All that the core knows of a sequence of calls.

A script is a generated list whose elements the test runs one after another, and which a report prints as a program.
`Calls` is the only one so far. A front end makes a script by setting `Form.is_a_script`, and by giving a value that
has the members of `Script`. Each stage keeps what it does for scripts in one place, which docs/architecture.md lists.

The members start with an underscore, since `Calls` is a public class and they are no part of its interface.
"""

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
    """A generated value whose elements the test runs one after another.

    The shrinker and the printer build a value anew from its derivation, so theirs has never been run. The methods that
    take `used`, the scripts that the test did run, look among those for the one that it is a copy of.
    """

    _outcomes: Counter[tuple[str, str]]
    """For each method, how often it has "returned", "raised" or been "skipped"."""
    _unawaited: int
    """The number of async runs that the test has asked for, and has not awaited."""
    _has_dropped_a_call: bool
    """Whether a false `assume` has ended one of its calls."""

    def _reached(self, used: "Iterable[Script]") -> int | None:
        """Gives the number of elements up to the one that failed, or None unless a like one among `used` failed."""

    def _repertoire(self) -> Repertoire | None:
        """Gives the methods that it can call, or None unless it has been run."""

    def _program(self, name: str, used: "Iterable[Script]") -> list[str]:
        """Writes it as Python. If an equal one among `used` has been run, the program is that of the run."""
