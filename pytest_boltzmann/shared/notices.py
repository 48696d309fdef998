"""Tell the user about slow work while it runs."""

import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import TextIO

PATIENCE_SECONDS = 3.0

terminals: list[TextIO] = []
"""A running pytest adds a stream here that it does not capture. The last one counts."""


@contextmanager
def announced_if_slow(work: str) -> Iterator[None]:
    def announce() -> None:
        with suppress(OSError, ValueError):
            print(f"\nboltzmann: {work} ...", file=terminals[-1] if terminals else sys.stderr, flush=True)

    timer = threading.Timer(PATIENCE_SECONDS, announce)
    timer.daemon = True
    timer.start()
    try:
        yield
    finally:
        timer.cancel()
        timer.join()
