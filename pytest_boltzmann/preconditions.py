"""`assume`, and the way from it to the example that is running."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import NoReturn

Drop = Callable[[str], NoReturn]
"""Ends the running example. It is given the file and line of the `assume`."""

_drops: list[Drop | None] = [None]


class StrayAssumption(Exception):
    """A false `assume` where there is no example to drop."""


def assume(condition: object) -> None:
    """Drop the current example, and draw another, unless `condition` holds.

    Only the drop is forgiven: whatever else fails in that example still fails the test.
    """
    __tracebackhide__ = True
    if condition:
        return
    if drop := _drops[-1]:
        caller = sys._getframe(1)
        drop(f"{caller.f_code.co_filename}:{caller.f_lineno}")
    raise StrayAssumption(
        "assume() was false, and there is no other example to draw: "
        "it works only in a test marked with @pytest.mark.boltzmann"
    )


@contextmanager
def dropping_with(drop: Drop | None) -> Iterator[None]:
    _drops.append(drop)
    try:
        yield
    finally:
        _drops.pop()
