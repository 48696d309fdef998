"""Marks slow work of our own, such as tuning, which must not count against a test's time limit."""

from collections.abc import Iterator
from contextlib import contextmanager

from .running import running


@contextmanager
def own_time() -> Iterator[None]:
    """Pauses the time limit of the running test for a block, or for each call of a function that it decorates."""
    with running.test.pause_timeout():
        yield
