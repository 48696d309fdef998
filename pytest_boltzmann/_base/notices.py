"""Tells the user, while a test runs, of slow work and of what is left out.

Under pytest the text goes straight to the terminal, past the capturing of output. Otherwise it goes to stderr. A stream
that is closed or broken never fails a test.
"""

import sys
import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from .running import running

# Work that takes longer than this is announced, so that nobody takes it for a hang.
PATIENCE_SECONDS = 3.0

# These are ANSI escape codes.
_SAVE_CURSOR = "\x1b7"
_WIPE_REST_OF_LINE = "\x1b[K"
_RESTORE_CURSOR = "\x1b8"

_told: set[str] = set()
"""The notices that this process has given."""
_shows_progress = False
"""Whether a text of `show_progress` stands on the terminal."""


def tell(notice: str) -> None:
    """Gives a notice, once in a process. It is no warning, since a warning may be set to fail the test."""
    if notice not in _told:
        _told.add(notice)
        _show(f"{notice}.")


def show_progress(text: str) -> None:
    """Shows a text behind the cursor, where pytest's next output overwrites it. An empty text wipes it."""
    global _shows_progress
    terminal = running.session.terminal
    if terminal is None or not (text or _shows_progress):
        return
    with suppress(OSError, ValueError):
        if terminal.isatty():
            _shows_progress = bool(text)
            shown = f" [{text}]" if text else ""
            print(f"{_SAVE_CURSOR}{shown}{_WIPE_REST_OF_LINE}{_RESTORE_CURSOR}", end="", file=terminal, flush=True)


def warn(warning: Warning, file: str, line: int, module: str | None) -> None:
    """Gives a warning that filters can silence, but cannot turn into an error."""
    try:
        warnings.warn_explicit(warning, type(warning), file, line, module or file)
    except Warning:
        warnings.showwarning(warning, type(warning), file, line)


def _show(text: str) -> None:
    write(f"\nboltzmann: {text}")


def write(text: str) -> None:
    """Prints a text as it is, where the user sees it at once."""
    terminal = running.session.terminal
    with suppress(OSError, ValueError):
        print(text, file=sys.stderr if terminal is None else terminal, flush=True)


@contextmanager
def announced_if_slow(work: str) -> Iterator[None]:
    """A block that says what it is doing, if it is still at it after `PATIENCE_SECONDS`."""
    timer = threading.Timer(PATIENCE_SECONDS, _show, [f"{work} ..."])
    timer.daemon = True
    timer.start()
    try:
        yield
    finally:
        timer.cancel()
        timer.join()
