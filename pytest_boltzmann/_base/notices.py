"""Tell the user, while it runs, of slow work and of what is left out."""

import sys
import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from .running import running

PATIENCE_SECONDS = 3.0


_SAVE_CURSOR, _WIPE_AND_RETURN = "\x1b7", "\x1b[K\x1b8"

_told: set[str] = set()
_shows_progress = False


def tell(notice: str) -> None:
    """Once in a process. It is no warning, since a warning may be set to fail the test."""
    if notice not in _told:
        _told.add(notice)
        _show(f"{notice}.")


def show_progress(text: str) -> None:
    """After the cursor, where pytest's next output overwrites it. An empty text wipes it."""
    global _shows_progress
    terminal = running.session.terminal
    with suppress(OSError, ValueError):
        if terminal is not None and terminal.isatty() and (text or _shows_progress):
            _shows_progress = bool(text)
            print(
                f"{_SAVE_CURSOR}{f' [{text}]' if text else ''}{_WIPE_AND_RETURN}",
                end="",
                file=terminal,
                flush=True,
            )


def warn(warning: Warning, file: str, line: int, module: str | None) -> None:
    """Gives a warning that filters can silence, but cannot turn into an error."""
    try:
        warnings.warn_explicit(warning, type(warning), file, line, module or file)
    except Warning:
        warnings.showwarning(warning, type(warning), file, line)


def _show(text: str) -> None:
    write(f"\nboltzmann: {text}")


def write(text: str) -> None:
    terminal = running.session.terminal
    with suppress(OSError, ValueError):
        print(text, file=sys.stderr if terminal is None else terminal, flush=True)


@contextmanager
def announced_if_slow(work: str) -> Iterator[None]:
    timer = threading.Timer(PATIENCE_SECONDS, _show, [f"{work} ..."])
    timer.daemon = True
    timer.start()
    try:
        yield
    finally:
        timer.cancel()
        timer.join()
