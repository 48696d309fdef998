"""The record of a run, from which a report writes its program. It holds none of the user's objects."""

from collections.abc import Callable, Mapping, Sequence
from enum import Enum, auto
from typing import Any, NamedTuple

from ..._leaves import logs
from .live_results import Origin


class Body(Enum):
    """How the work that a method put off was made to happen."""

    NONE = auto()
    ITERATED = auto()
    ITERATED_ASYNC = auto()
    ENTERED = auto()
    ENTERED_ASYNC = auto()


class Handling(NamedTuple):
    """What was done with the result of a call."""

    is_awaited: bool = False
    body: Body = Body.NONE
    limit: int | None = None
    """The number of items that were taken, if the iterator was not followed to its end."""


PLAIN = Handling()


class Step:
    """A call that was begun."""

    __slots__ = ("draws", "handling", "is_skipped", "number", "picked", "raised", "rebinds_the_target")

    def __init__(self, number: int, picked: Sequence[Origin] = ()) -> None:
        self.number = number
        self.picked = picked
        """The earlier results that it took, in the order of its text."""
        self.handling = PLAIN
        self.raised: type[BaseException] | None = None
        """The exception that it was allowed, or expected, to raise."""
        self.is_skipped = False
        """Whether a false `assume` ended it. It may have changed the target before that."""
        self.rebinds_the_target = False
        """Whether an operator such as `+=` gave another object than the target, which the run did not go on with."""
        self.draws: Mapping[int, Sequence[logs.Step]] | None = None
        """For the place of each `Draw` among its values, what the target drew from it."""


class Assertion(NamedTuple):
    """The text on each side of an expression, which makes a statement of it that fails."""

    before: str
    after: str = ""


class Failure(NamedTuple):
    """Why the last step was the last."""

    comment: str
    assertion: Assertion | None = None
    """There is none where an exception is the failure."""
    check: Callable[[Any], object] | None = None
    """The check, if that is what failed."""
    handling_of_check: Handling = PLAIN


class Record:
    """All that is kept of a run."""

    def __init__(self, check: Callable[[Any], object] | None = None) -> None:
        self.steps: list[Step] = []
        self.failure: Failure | None = None
        self.check = check
        self.kept_alive: list[Origin] = []
        """The results whose end the target could notice. The run holds on to them, so the program must too."""
        self.used_the_global_random = False
