"""Runs the work that a method has put off: the body of a generator, or of a context manager.

Without this, such a method would pass whatever its body holds. But an iterator or a context manager may also be a part
of the target, such as its open file, and using that up would break the target. So `body_of` asks whose it is.
"""

import contextlib
import inspect
import itertools
from collections import abc
from typing import Any

from .equality import has_equality, is_a_record
from .steps import PLAIN, Body, Handling

__tracebackhide__ = True

ASYNC_BODIES = (Body.ITERATED_ASYNC, Body.ENTERED_ASYNC)
ITERATED_BODIES = (Body.ITERATED, Body.ITERATED_ASYNC)
ENTERED_BODIES = (Body.ENTERED, Body.ENTERED_ASYNC)


class Outcome:
    """What one call did on one side."""

    __slots__ = ("entered", "error", "handling", "items", "value")

    def __init__(self) -> None:
        self.value: Any = None
        self.error: BaseException | None = None
        """It came from the call, or from the body."""
        self.handling: Handling = PLAIN
        self.items: list[Any] | None = None
        """What an iterator gave before it ended or raised."""
        self.entered: object = None
        """What a context manager gave for `as`."""


def body_of(value: object, *, is_new: bool, is_compared: bool, is_promised: bool, is_async: bool) -> Body:
    """Says how to run what a method has returned.

    `is_new` says that nothing else holds the value, and `is_promised` that the method is annotated to return a context
    manager. An iterator that `is_compared` must be listed, whoever holds it.
    """
    if isinstance(value, abc.Iterator | abc.MappingView) and is_compared:
        return Body.ITERATED
    if inspect.isgenerator(value):
        has_started = inspect.getgeneratorstate(value) != inspect.GEN_CREATED
        return Body.NONE if has_started and not is_new else Body.ITERATED
    is_ours_to_use = is_new or is_compared
    # An object with an `==` of its own, such as a Path, is a value even if it can be entered.
    is_a_value = has_equality(value) and not is_a_record(value)
    if is_promised or (is_ours_to_use and not is_a_value):
        can_be_entered = isinstance(value, contextlib.AbstractContextManager)
        if isinstance(value, contextlib.AbstractAsyncContextManager) and (is_async or not can_be_entered):
            return Body.ENTERED_ASYNC
        if can_be_entered:
            return Body.ENTERED
    if is_ours_to_use and isinstance(value, abc.Iterator):
        return Body.ITERATED
    if is_ours_to_use and isinstance(value, abc.AsyncIterator):
        return Body.ITERATED_ASYNC
    return Body.NONE


async def run_body(outcome: Outcome, body: Body, most_items: int) -> None:
    """Raises what the body raises. It waits for nothing unless the body is async."""
    outcome.handling = outcome.handling._replace(body=body)
    if body is Body.ENTERED:
        with outcome.value as outcome.entered:
            return
    elif body is Body.ENTERED_ASYNC:
        async with outcome.value as outcome.entered:
            return
    elif body is Body.ITERATED:
        _iterate(outcome, most_items)
    else:
        await _iterate_async(outcome, most_items)


def _iterate(outcome: Outcome, most_items: int) -> None:
    outcome.items = []
    # If the iterator raises, `extend` has kept the items that came before.
    outcome.items.extend(itertools.islice(outcome.value, most_items))
    if len(outcome.items) == most_items:
        outcome.handling = outcome.handling._replace(limit=most_items)
        if inspect.isgenerator(outcome.value):
            outcome.value.close()


async def _iterate_async(outcome: Outcome, most_items: int) -> None:
    outcome.items = []
    async for item in outcome.value:
        outcome.items.append(item)
        if len(outcome.items) == most_items:
            outcome.handling = outcome.handling._replace(limit=most_items)
            if inspect.isasyncgen(outcome.value):
                await outcome.value.aclose()
            return
