"""Timing, and tables."""

import gc
import os
import tempfile
import time
from contextlib import contextmanager


def seconds(action):
    """Of one call, with the garbage collector paused. Freeing the result is not timed."""
    gc.disable()
    try:
        started = time.perf_counter()
        result = action()
        elapsed = time.perf_counter() - started
        del result
        return elapsed
    finally:
        gc.enable()


@contextmanager
def cold_cache():
    before = os.environ.get("BOLTZMANN_CACHE_DIR")
    with tempfile.TemporaryDirectory() as folder:
        os.environ["BOLTZMANN_CACHE_DIR"] = folder
        try:
            yield
        finally:
            os.environ.pop("BOLTZMANN_CACHE_DIR")
            os.environ.update({"BOLTZMANN_CACHE_DIR": before} if before else {})


def table(title, header, rows):
    """As Markdown, each row as soon as it is measured."""
    print(f"\n### {title}\n\n| {' | '.join(header)} |\n|{' --- |' * len(header)}", flush=True)
    for row in rows:
        print(f"| {' | '.join(map(_cell, row))} |", flush=True)


def _cell(value):
    if isinstance(value, float):
        return f"{value:,.0f}" if value >= 100 else f"{value:.3g}"
    return f"{value:,}" if isinstance(value, int) else str(value)
