"""The trace: what is noted while the calls are made, from which a report writes its program.

`runner.py` fills in a `Trace`, with a `TracedCall` for each call that it begins, and `programs.py` reads it. A trace
holds no arguments and no results, since the methods may have changed them. The program's arguments are written from the
generated tree.
"""

from collections.abc import Callable, Mapping, Sequence
from enum import Enum, auto
from typing import Any, NamedTuple

from ..._leaves.contract import Step
from .live_results import ResultOrigin


class Body(Enum):
    """How the work that a method put off was made to happen: by iterating over its result, or by entering it.

    NONE says that there was no such work, or that the result was left alone. `bodies.py` decides which it is.
    """

    NONE = auto()
    ITERATED = auto()
    ITERATED_ASYNC = auto()
    ENTERED = auto()
    ENTERED_ASYNC = auto()


class Handling(NamedTuple):
    """What was done with the result of a call, which the program must do too."""

    is_awaited: bool = False
    body: Body = Body.NONE
    limit: int | None = None
    """The number of items that were taken, if the iterator was not followed to its end."""


PLAIN = Handling()
"""The handling of a result with which nothing was done."""


class TracedCall:
    """What a program must know of one call that was begun."""

    __slots__ = ("draws", "handling", "is_skipped", "number", "picked", "raised", "rebinds_the_target")

    def __init__(self, number: int, picked: Sequence[ResultOrigin] = ()) -> None:
        self.number = number
        """The index of the call in the plan."""
        self.picked = picked
        """The earlier results that it took, in the order in which its arguments are written."""
        self.handling = PLAIN
        self.raised: type[BaseException] | None = None
        """The exception that it was allowed, or expected, to raise."""
        self.is_skipped = False
        """Whether a false `assume` ended it. It may have changed the target before that."""
        self.rebinds_the_target = False
        """Whether an operator such as `+=` gave another object than the target, which the run did not go on with."""
        self.draws: Mapping[int, Sequence[Step]] | None = None
        """For the index of each `Draw` among its values, what the target drew from it."""


class Assertion(NamedTuple):
    """The text before and after an expression that makes a failing statement of it.

    `Assertion("assert ", " == 3")` around `len(target)` gives `assert len(target) == 3`.
    """

    before: str
    after: str = ""


class Failure(NamedTuple):
    """How the last call of a trace failed, or the check after it."""

    comment: str
    """What the program says on the failing line, such as "raises KeyError(0)"."""
    assertion: Assertion | None = None
    """What makes that line fail. There is none where an exception is the failure."""
    check: Callable[[Any], object] | None = None
    """The check, if that is what failed."""
    handling_of_check: Handling = PLAIN
    """What was done with the result of that check."""


class Trace:
    """All that is kept of one `run` or `compare`."""

    def __init__(self, check: Callable[[Any], object] | None = None) -> None:
        self.calls: list[TracedCall] = []
        """The calls that were begun, in order. One that found no earlier result to take is not among them."""
        self.failure: Failure | None = None
        """How it failed, or None. While the user's code runs, this says what to report should that never return."""
        self.check = check
        self.kept_alive: list[ResultOrigin] = []
        """The results whose end the target could notice, by `__del__` or a weak reference.

        The runner holds on to them, so the program must give each a variable.
        """
        self.used_the_global_random = False
