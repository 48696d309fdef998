"""Runs the work that a method has put off: the body of a generator, or of a context manager.

Without this, such a method would pass whatever its body holds. But an iterator or a context manager may also be a part
of the target, such as its open file, and using that up would break the target. So `body_of` asks whose it is.
"""

import contextlib
import inspect
import itertools
from collections import abc
from typing import Any

from .call import IMMUTABLE
from .equality import MAX_LISTED, has_equality, listed, snapshot
from .records import is_a_record
from .steps import PLAIN, Body, Handling, Step

__tracebackhide__ = True

ASYNC_BODIES = (Body.ITERATED_ASYNC, Body.ENTERED_ASYNC)
ITERATED_BODIES = (Body.ITERATED, Body.ITERATED_ASYNC)
ENTERED_BODIES = (Body.ENTERED, Body.ENTERED_ASYNC)

# An iterator that `as` gives may be an endless stream, so no more than this many of its items are compared.
MOST_ITEMS_ENTERED = 10_000

_MANAGERS_OF_GENERATORS = (contextlib._GeneratorContextManager, contextlib._AsyncGeneratorContextManager)


class Outcome:
    """What one call did on one side."""

    __slots__ = ("_step", "entered", "error", "handling", "is_entered_listed", "items", "value")

    def __init__(self, step: Step | None = None) -> None:
        """The step is kept up to date, so that a report has what was being done even if a timeout cuts in."""
        self._step = step
        self.value: Any = None
        self.error: BaseException | None = None
        """It came from the call, or from the body."""
        self.handling: Handling = PLAIN
        self.items: list[Any] | None = None
        """What an iterator gave before it ended or raised."""
        self.entered: object = None
        """What a context manager gave for `as`, as it was inside the block."""
        self.is_entered_listed = False
        """Whether that was an iterator, whose items stand in its place."""

    def note(self, handling: Handling) -> None:
        self.handling = handling
        if self._step:
            self._step.handling = handling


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


def is_only_a_body(value: object) -> bool:
    """Says whether it is a generator, or a context manager that is made of one. Neither has done anything yet."""
    return inspect.isgenerator(value) or inspect.isasyncgen(value) or type(value) in _MANAGERS_OF_GENERATORS


async def run_body(outcome: Outcome, body: Body, most_items: int, *, is_compared: bool) -> None:
    """Raises what the body raises. It waits for nothing unless the body is async."""
    outcome.note(outcome.handling._replace(body=body))
    if body is Body.ENTERED:
        with outcome.value as entered:
            if is_compared:
                _keep_entered(outcome, entered)
    elif body is Body.ENTERED_ASYNC:
        async with outcome.value as entered:
            if is_compared:
                _keep_entered(outcome, entered)
    elif body is Body.ITERATED:
        _iterate(outcome, most_items, is_compared)
    else:
        await _iterate_async(outcome, most_items, is_compared)


def _keep_entered(outcome: Outcome, entered: object) -> None:
    """Leaving the block may close it or empty it."""
    outcome.entered = snapshot(entered)
    if isinstance(entered, abc.Iterator):
        # A file that is open for writing refuses, and is then taken for a handle.
        items, error = listed(itertools.islice(entered, MOST_ITEMS_ENTERED))
        if error is None:
            outcome.entered = items
            outcome.is_entered_listed = True


def _iterate(outcome: Outcome, most_items: int, is_compared: bool) -> None:
    items = itertools.islice(outcome.value, most_items)
    # The built-in containers have made all their items already.
    is_stored = isinstance(outcome.value, abc.MappingView) or type(outcome.value).__name__.endswith("iterator")
    outcome.items = []
    # If the iterator raises, `extend` has kept the items that came before.
    outcome.items.extend(map(_with_iterators_listed, items) if is_compared and not is_stored else items)
    if len(outcome.items) == most_items:
        outcome.note(outcome.handling._replace(limit=most_items))
        if inspect.isgenerator(outcome.value):
            outcome.value.close()


async def _iterate_async(outcome: Outcome, most_items: int, is_compared: bool) -> None:
    outcome.items = []
    async for item in outcome.value:
        outcome.items.append(_with_iterators_listed(item) if is_compared else item)
        if len(outcome.items) == most_items:
            outcome.note(outcome.handling._replace(limit=most_items))
            if inspect.isasyncgen(outcome.value):
                await outcome.value.aclose()
            return


def _with_iterators_listed(item: Any) -> object:
    """The groups of `itertools.groupby`, for one, are empty once the next has been asked for."""
    if type(item) in IMMUTABLE:
        return item
    if type(item) is tuple:
        return item if IMMUTABLE.issuperset(map(type, item)) else tuple(map(_listed_if_an_iterator, item))
    return _listed_if_an_iterator(item)


def _listed_if_an_iterator(value: object) -> object:
    if isinstance(value, abc.Iterator):
        return list(itertools.islice(value, MAX_LISTED))
    return value
