"""What a benchmark's test does with each value, whichever tool has drawn it."""

import signal
import sys
import time

import pytest

from .programs.judges import is_valid


def _hang(*_):
    raise TimeoutError


def _fails(check, value):
    """Any exception counts, and so does a second without an answer."""
    signal.signal(signal.SIGVTALRM, _hang)
    # The alarm repeats, since one that lands in a callback of the garbage collector is ignored.
    signal.setitimer(signal.ITIMER_VIRTUAL, 1, 0.5)
    try:
        check(value)
    except Exception:
        return True
    finally:
        signal.setitimer(signal.ITIMER_VIRTUAL, 0)
    return False


class Clock:
    """Processor time from the first value on, which leaves imports out, and what else the machine does."""

    def __init__(self, seconds):
        self._seconds, self._started = seconds, None

    def elapsed(self):
        """A skip ends every tool's run at once, so that none spends time on shrinking."""
        self._started = self._started or time.process_time()
        if (elapsed := time.process_time() - self._started) > self._seconds:
            pytest.skip("out of time")
        return elapsed


class Trial:
    def __init__(self, faulty, correct, seconds, assume):
        sys.setrecursionlimit(10_000)
        self._faulty, self._correct, self._assume, self._clock = faulty, correct, assume, Clock(seconds)

    def run(self, value):
        elapsed = self._clock.elapsed()
        self._assume(is_valid(value))
        # A value that the correct program fails on shows no fault.
        if _fails(self._faulty, value) and not _fails(self._correct, value):
            pytest.skip(f"found after {elapsed}")
