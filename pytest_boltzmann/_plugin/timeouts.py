"""Fits pytest-timeout's limit to a marked test.

That plugin starts one timer for a test, which fires once. It knows nothing of examples, or of our own work. So we stop
and restart its timer, to these ends:

- The new examples of a test share one limit. In a timed run, each has the whole limit.
- Each replay of a saved failure, each candidate of the shrinker and the final run has the whole limit.
- Slow work of our own, such as tuning, does not count. `_base/own_time.py` marks that work.

pytest-timeout has two methods. With "signal", SIGALRM makes it call `pytest.fail` wherever the test is. With "thread",
a timer thread ends the whole process.
"""

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import pytest

from .._base.unfrozen import now
from . import internals, other_plugins

# A timer that is resumed gets at least this long, since a limit of zero would mean none.
_LEAST_SECONDS = 0.001
# The timers of some systems refuse a time that is much longer than this.
_MOST_SECONDS = 1_000_000
# Once the limit for all examples has passed, the running one gets this share of it more, to reach a safe place.
_GRACE_SHARE = 0.25
# It never gets more than this. Reaching that place takes only milliseconds, and a hang should be stopped soon.
_MOST_GRACE_SECONDS = 1.0


class Timeout:
    """Stops, restarts and pauses the timer of one test. Without pytest-timeout or a limit, it does nothing."""

    def __init__(self, item: pytest.Item) -> None:
        self._item = item
        self._settings = other_plugins.timeout_settings(item)
        """pytest-timeout's own record, with `timeout`, `method` and `func_only`. It is None if there is no limit."""
        self._deadline: float | None = None
        """When the timer will fire, if it is one that we have started."""
        self._grace_seconds = 0.0
        """How long after the limit the running timer is set to fire."""

    def stop(self) -> None:
        """Cancels the timer, so that what runs next has no limit."""
        if self._covers_the_whole_test:
            self._item.config.hook.pytest_timeout_cancel_timer(item=self._item)
            self._deadline = None
            self._grace_seconds = 0.0

    def restart(self) -> None:
        """Gives what runs next the whole limit."""
        if self._covers_the_whole_test:
            self.stop()
            self._start(self._settings)

    def restart_with_more(self, seconds: float) -> None:
        """Gives what runs next the whole limit, and this many seconds besides."""
        if self._covers_the_whole_test:
            self.stop()
            limit = min(self._settings.timeout + seconds, _MOST_SECONDS)
            self._start(self._settings._replace(timeout=limit))

    def restart_for_all_examples(self) -> None:
        """Starts one limit for many examples, which `fire_if_due` must then be called to enforce.

        Quick examples spend most of their time in pytest's own setup and teardown. A signal that lands there leaves
        fixtures half torn down, and breaks later tests. So the timer is set a little late, where it only stops a hang.
        """
        self.restart()
        if self._covers_the_whole_test and self._uses_a_signal:
            limit = self._settings.timeout
            self._grace_seconds = min(limit * _GRACE_SHARE, _MOST_GRACE_SECONDS)
            signal.setitimer(signal.ITIMER_REAL, limit + self._grace_seconds)

    def fire_if_due(self) -> None:
        """Has pytest-timeout raise its failure here, if the limit for all examples has passed."""
        __tracebackhide__ = True
        if not self._grace_seconds:
            return
        seconds_left, _ = signal.getitimer(signal.ITIMER_REAL)
        # Zero means that the timer has fired already, or is paused.
        is_in_the_grace = 0 < seconds_left <= self._grace_seconds
        if is_in_the_grace:
            signal.setitimer(signal.ITIMER_REAL, 0)
            signal.raise_signal(signal.SIGALRM)

    @contextmanager
    def paused(self) -> Iterator[None]:
        """Gives a block whose time does not count against the limit."""
        if self._uses_a_signal:
            # Setting the system's timer to zero stops it, and gives the time that it had left.
            seconds_left, _ = signal.setitimer(signal.ITIMER_REAL, 0)
            try:
                yield
            finally:
                signal.setitimer(signal.ITIMER_REAL, seconds_left)
        elif self._deadline is not None:
            # A timer thread cannot be paused, so a new one is started afterwards.
            seconds_left = max(self._deadline - now(), _LEAST_SECONDS)
            self.stop()
            try:
                yield
            finally:
                self._start(self._settings._replace(timeout=seconds_left))
        else:
            yield

    @property
    def _covers_the_whole_test(self) -> bool:
        """Whether there is one timer for all phases. With `func_only`, pytest-timeout starts one for each call."""
        return self._settings is not None and not self._settings.func_only

    @property
    def _uses_a_signal(self) -> bool:
        """Whether the timer is the system's. Outside the main thread, pytest-timeout falls back on a timer thread."""
        is_main_thread = threading.current_thread() is threading.main_thread()
        return self._settings is not None and self._settings.method == "signal" and is_main_thread

    def _start(self, settings: Any) -> None:
        self._item.config.hook.pytest_timeout_set_timer(item=self._item, settings=settings)
        self._deadline = now() + settings.timeout


def is_timeout(error: BaseException | None) -> bool:
    """Whether pytest-timeout has raised the error."""
    return internals.is_a_failure_from("timeout_sigalrm", error)
