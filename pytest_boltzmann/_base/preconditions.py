"""`assume`, and the way from it to the example that is running."""

import sys
from collections.abc import Callable
from types import FrameType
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
    if not condition:
        drop_example(sys._getframe(1))


def drop_example(caller: FrameType) -> NoReturn:
    __tracebackhide__ = True
    if drop := _drops[-1]:
        drop(f"{caller.f_code.co_filename}:{caller.f_lineno}")
    is_making_a_value = len(_drops) > 1
    if is_making_a_value:
        raise StrayAssumption("assume() was false")
    raise StrayAssumption(
        "assume() was false, and there is no other example to draw: "
        "it works only in a test marked with @pytest.mark.boltzmann"
    )


class dropping_with:
    """Says what a false `assume` does. It is a class, since a generator would slow down every example."""

    def __init__(self, drop: Drop | None) -> None:
        self._drop = drop

    def __enter__(self) -> None:
        _drops.append(self._drop)

    def __exit__(self, *_: object) -> None:
        _drops.pop()
