"""Handles Ctrl-C in a timed run. It is the usual way to end one, but also the way out of an example that hangs.

The first Ctrl-C only sets `is_requested`. The running example finishes, the quota sees the request, and the test ends
with its verdict so far. KeyboardInterrupt is raised only by a second Ctrl-C, which a timer sends if the user does not.
"""

import _thread
import signal
import threading

# An example that is still running this long after Ctrl-C is taken to hang. A longer wait would seem to ignore the key.
GRACE_SECONDS = 1.0


class Interruption:
    """Lets the running example finish after Ctrl-C, and raises KeyboardInterrupt in it only if it does not."""

    def __init__(self) -> None:
        self.is_requested = False
        """Whether the user has pressed Ctrl-C."""
        self._is_installed = False
        self._timer: threading.Timer | None = None

    def listen(self) -> None:
        """Takes over Ctrl-C, unless somebody else has a handler for it. Only the main thread can do so."""
        has_the_default_handler = signal.getsignal(signal.SIGINT) is signal.default_int_handler
        is_main_thread = threading.current_thread() is threading.main_thread()
        if has_the_default_handler and is_main_thread:
            self._is_installed = True
            signal.signal(signal.SIGINT, self._on_signal)

    def stop_listening(self) -> None:
        """Gives Ctrl-C back to Python. A handler that the test has installed meanwhile is left in place."""
        if self._timer:
            self._timer.cancel()
        if self._is_installed and signal.getsignal(signal.SIGINT) == self._on_signal:
            signal.signal(signal.SIGINT, signal.default_int_handler)
        self._is_installed = False

    def _on_signal(self, *_: object) -> None:
        __tracebackhide__ = True
        if self.is_requested:
            raise KeyboardInterrupt
        self.is_requested = True
        self._timer = threading.Timer(GRACE_SECONDS, _interrupt_again)
        self._timer.start()


def _interrupt_again() -> None:
    """Sends the main thread a second Ctrl-C. It runs in the timer's thread."""
    if hasattr(signal, "pthread_kill"):
        # Only a real signal wakes a thread that sleeps.
        signal.pthread_kill(threading.main_thread().ident or 0, signal.SIGINT)
    else:
        _thread.interrupt_main()
