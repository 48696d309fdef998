"""`assume`, and what happens when its condition is false.

That depends on where it is called. In a marked test it drops the example. In a method under `Calls` it skips that one
call. In a constructor, a predicate or a `From` function it refuses that one object. The code that calls the user's
code says which applies, by opening a `dropping_with` block around the call.
"""

import sys
from types import FrameType
from typing import NoReturn

from .running import Drop, running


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
    """Does what a false `assume` in the frame `caller` has to do."""
    __tracebackhide__ = True
    if not running.drops:
        raise StrayAssumption(
            "assume() was false, and there is no other example to draw: "
            "it works only in a test marked with @pytest.mark.boltzmann"
        )
    drop = running.drops[-1]
    if drop is None:
        raise StrayAssumption("assume() was false")
    drop(f"{caller.f_code.co_filename}:{caller.f_lineno}")


class dropping_with:
    """A block in which a false `assume` calls `drop`.

    With None it raises `StrayAssumption` instead, which the code that makes a value takes for a refusal. This is a
    class, since `contextmanager` would slow down every example.
    """

    def __init__(self, drop: Drop | None) -> None:
        self._drop = drop

    def __enter__(self) -> None:
        running.drops.append(self._drop)

    def __exit__(self, *_: object) -> None:
        running.drops.pop()
