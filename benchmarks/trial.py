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
    """Processor time from the first value on, which leaves out imports, and what else the machine does."""

    def __init__(self, seconds):
        self._seconds, self._started, self._verdict = seconds, None, "out of time"

    def arm(self):
        """A tool may take minutes over one value, even its first."""
        signal.signal(signal.SIGPROF, lambda *_: self.end(self._verdict))
        signal.setitimer(signal.ITIMER_PROF, min(self._seconds, 1000) + 5 * (self._started is None) + 1, 2)

    def elapsed(self):
        if self._started is None:
            self._started = time.process_time()
            self.arm()
        if (elapsed := time.process_time() - self._started) > self._seconds:
            self.end(self._verdict)
        return elapsed

    def end(self, verdict):
        """A skip ends every tool's run at once, so that none spends time on shrinking."""
        self._verdict = verdict
        pytest.skip(verdict)

    def stop(self):
        signal.setitimer(signal.ITIMER_PROF, 0)


class Trial:
    def __init__(self, faulty, correct, seconds, assume):
        sys.setrecursionlimit(10_000)
        self._faulty, self._correct, self._assume, self.clock = faulty, correct, assume, Clock(seconds)

    def run(self, value):
        elapsed = self.clock.elapsed()
        self._assume(is_valid(value))
        # A value that the correct program fails on shows no fault.
        if _fails(self._faulty, value) and not _fails(self._correct, value):
            self.clock.end(f"found after {elapsed}")
