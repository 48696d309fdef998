"""The clock of a timed run, which is a test with `seconds`.

`supply.py` starts the clock, `quota.py` asks whether it has run out, and the runner stops it while a failure is shrunk.
It has nothing to do with pytest-timeout's limit, for which see `timeouts.py`.
"""

from collections.abc import Iterator
from contextlib import contextmanager

from .._base import notices
from .._base.unfrozen import now
from .interruption import Interruption
from .statistics import Statistics

# The line of progress shows whole seconds, so there is no use in writing it more often.
_SECONDS_BETWEEN_PROGRESS_LINES = 1


class RunClock:
    """Measures the time that a test has spent on its examples. While it runs, Ctrl-C ends a timed run in good order."""

    def __init__(self, statistics: Statistics) -> None:
        self.is_timed = False
        """Whether the test has `seconds`. This stays False until its first example is ready."""
        self.interruption = Interruption()
        self._statistics = statistics
        self._started_at = now()
        """This is moved forward by the length of each stop."""
        self._progress_shown_at = self._started_at

    def start(self, *, is_timed: bool) -> None:
        """Starts from zero."""
        self._started_at = now()
        self._progress_shown_at = self._started_at
        self.is_timed = is_timed
        if is_timed:
            self.interruption.listen()

    @property
    def elapsed(self) -> float:
        """The seconds since the start, without the stops."""
        return now() - self._started_at

    def has_reached(self, seconds: float) -> bool:
        """Whether this many seconds have elapsed. Now and then it also shows the user how far the run has come."""
        moment = now()
        elapsed = moment - self._started_at
        if moment - self._progress_shown_at >= _SECONDS_BETWEEN_PROGRESS_LINES:
            self._progress_shown_at = moment
            notices.show_progress(f"{elapsed:.0f} of {seconds:g} s, {self._statistics.progress()}")
        return elapsed >= seconds

    @contextmanager
    def stopped(self) -> Iterator[None]:
        """Gives a block whose time does not count, and in which Ctrl-C raises KeyboardInterrupt at once."""
        stopped_at = now()
        self.interruption.stop_listening()
        try:
            yield
        finally:
            if self.is_timed:
                self.interruption.listen()
            self._started_at += now() - stopped_at
