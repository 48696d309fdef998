"""Marks slow work of our own, such as tuning, which must not count against a test's time limit."""

from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager

clock_stoppers: list[Callable[[], AbstractContextManager[None]]] = []
"""A marked test adds the way to pause its limit here while it runs. The last one counts."""


@contextmanager
def own_time() -> Iterator[None]:
    if not clock_stoppers:
        yield
        return
    with clock_stoppers[-1]():
        yield
