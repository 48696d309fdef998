"""Tells a bug of ours from a failure of the user's test.

The user's constructors and predicates refuse a value by raising, and that is caught where they are called. So an
exception that gets out of one of our stages, and is no BoltzmannError, is our bug. It is raised again as an `OwnCrash`,
and is also noted, since the test may swallow it.
"""

import traceback
from collections.abc import Iterator
from contextlib import contextmanager
from types import TracebackType

from ..errors import BoltzmannError
from .preconditions import StrayAssumption
from .running import running

# A RecursionError with fewer frames of ours than this comes from a test that draws in a deep recursion of its own.
FRAMES_OF_OUR_RECURSION = 200


class OwnCrash(BoltzmannError):
    """A bug in this package. Its message holds the whole traceback, since pytest hides many of our frames."""


@contextmanager
def noting_crashes(crashes: list[BoltzmannError]) -> Iterator[None]:
    """Adds to the list each crash that happens in the block."""
    test = running.test
    outer_crashes = test.own_crashes
    test.own_crashes = crashes
    try:
        yield
    finally:
        test.own_crashes = outer_crashes


def own_crash(error: BaseException, work: str) -> OwnCrash:
    """Notes a crash. `work` says what we were doing, such as "shrinking a failure"."""
    whole_traceback = "".join(traceback.format_exception(error)).rstrip()
    crash = OwnCrash(
        f"pytest-boltzmann crashed while {work}. This is a bug in pytest-boltzmann, not in your code. "
        f"Please report it with this traceback.\n\n{whole_traceback}"
    )
    if running.test.own_crashes is not None:
        running.test.own_crashes.append(crash)
    return crash


def is_unexpected(error: BaseException) -> bool:
    """Whether an error that got out of our own work shows a bug of ours."""
    if isinstance(error, RecursionError):
        frames = list(traceback.walk_tb(error.__traceback__))
        return len(frames) >= FRAMES_OF_OUR_RECURSION
    return isinstance(error, Exception) and not isinstance(error, BoltzmannError | StrayAssumption)


def was_raised_in_our_code(error: BaseException) -> bool:
    """Whether the innermost frame of its traceback lies in this package."""
    innermost_frame, _ = list(traceback.walk_tb(error.__traceback__))[-1]
    module: str = innermost_frame.f_globals.get("__name__", "")
    return module.partition(".")[0] == "pytest_boltzmann"


class own_work:
    """A block that turns an unexpected exception into an `OwnCrash`. `work` says what we are doing in it.

    It is a class, since `contextmanager` would slow down every example.
    """

    def __init__(self, work: str) -> None:
        self._work = work

    def __enter__(self) -> None:
        pass

    def __exit__(self, kind: object, error: BaseException | None, frames: TracebackType | None) -> None:
        __tracebackhide__ = True
        if error is not None and is_unexpected(error):
            raise own_crash(error, self._work) from None
