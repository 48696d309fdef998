"""Runs the body of a method's result: the work that it has put off by returning an iterator or a context manager.

    def scan(self) -> Iterator[int]:
        yield 1 / 0

Calling `scan()` raises nothing, so the method would pass whatever its body holds. The result must be iterated over, or
entered and left. But an iterator or a context manager may also be a part of the target, such as its open file, and
using that up would break the target. So `body_of` first decides what may be done, and `run_body` then does it.

`sides.py` uses this for the results of methods, and `checking.py` for that of the user's check. Throughout,
`is_compared` says that the calls are made by `compare`, which needs to see what the body gives.
"""

import contextlib
import inspect
import itertools
from collections import abc
from typing import Any

from .call import SCALAR_TYPES
from .equality import MAX_LISTED, has_equality, listed, snapshot
from .records import is_a_record
from .traces import PLAIN, Body, Handling, TracedCall

__tracebackhide__ = True

ASYNC_BODIES = (Body.ITERATED_ASYNC, Body.ENTERED_ASYNC)
ITERATED_BODIES = (Body.ITERATED, Body.ITERATED_ASYNC)
ENTERED_BODIES = (Body.ENTERED, Body.ENTERED_ASYNC)

# An iterator that `as` gives may be an endless stream, so no more than this many of its items are compared.
MOST_ITEMS_ENTERED = 10_000

_MANAGERS_OF_GENERATORS = (contextlib._GeneratorContextManager, contextlib._AsyncGeneratorContextManager)


class CallOutcome:
    """What one call did on one side (the target or the model): its value, its exception, and what its body gave.

    It starts empty, and is filled in as the call goes on.
    """

    __slots__ = ("_traced", "entered", "error", "handling", "is_entered_listed", "items", "value")

    def __init__(self, traced: TracedCall | None = None) -> None:
        """`traced` is the call's entry in the trace. Only the target's outcome has one."""
        self._traced = traced
        self.value: Any = None
        """What the method returned, or what awaiting that gave."""
        self.error: BaseException | None = None
        """The exception of the call, or of its body."""
        self.handling: Handling = PLAIN
        self.items: list[Any] | None = None
        """What an iterator gave before it ended or raised."""
        self.entered: object = None
        """What a context manager gave for `as`, as it was inside the block."""
        self.is_entered_listed = False
        """Whether `as` gave an iterator, so that `entered` holds a list of its items instead."""

    def note(self, handling: Handling) -> None:
        """Notes what is being done with the result.

        The trace is told at once, so that a report has it even if a timeout cuts in.
        """
        self.handling = handling
        if self._traced:
            self._traced.handling = handling


def body_of(value: object, *, is_new: bool, is_compared: bool, is_promised: bool, is_async: bool) -> Body:
    """Decides whether a method's result is to be iterated over, entered, or left alone.

    `is_new` says that nothing else holds the value, so using it up cannot harm the target. `is_promised` says that the
    method is annotated to return a context manager, and `is_async` that the caller can await. An iterator that
    `is_compared` must be listed, whoever holds it.
    """
    if isinstance(value, abc.Iterator | abc.MappingView) and is_compared:
        return Body.ITERATED
    if inspect.isgenerator(value):
        has_started = inspect.getgeneratorstate(value) != inspect.GEN_CREATED
        if has_started and not is_new:
            # Its holder is in the middle of it.
            return Body.NONE
        return Body.ITERATED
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


async def run_body(outcome: CallOutcome, body: Body, most_items: int, *, is_compared: bool) -> None:
    """Iterates over `outcome.value` or enters it, as `body` says, and puts what that gives into the outcome.

    It takes at most `most_items` items, and raises what the body raises. It waits for nothing unless the body is async.
    """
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


def _keep_entered(outcome: CallOutcome, entered: object) -> None:
    """Notes what `as` gave while the block is still open, since leaving it may close or empty that object."""
    outcome.entered = snapshot(entered)
    if isinstance(entered, abc.Iterator):
        # A file that is open for writing refuses, and is then taken for a handle.
        items, error = listed(itertools.islice(entered, MOST_ITEMS_ENTERED))
        if error is None:
            outcome.entered = items
            outcome.is_entered_listed = True


def _iterate(outcome: CallOutcome, most_items: int, is_compared: bool) -> None:
    """Lists the items of an iterator in the outcome. If it stops at `most_items`, it notes that limit."""
    items = itertools.islice(outcome.value, most_items)
    # The built-in containers have made all their items already.
    is_stored = isinstance(outcome.value, abc.MappingView) or type(outcome.value).__name__.endswith("iterator")
    outcome.items = []
    # If the iterator raises, `extend` has kept the items that came before.
    if is_compared and not is_stored:
        outcome.items.extend(map(_with_iterators_listed, items))
    else:
        outcome.items.extend(items)
    if len(outcome.items) == most_items:
        outcome.note(outcome.handling._replace(limit=most_items))
        if inspect.isgenerator(outcome.value):
            outcome.value.close()


async def _iterate_async(outcome: CallOutcome, most_items: int, is_compared: bool) -> None:
    """Does what `_iterate` does, for an async iterator."""
    outcome.items = []
    async for item in outcome.value:
        outcome.items.append(_with_iterators_listed(item) if is_compared else item)
        if len(outcome.items) == most_items:
            outcome.note(outcome.handling._replace(limit=most_items))
            if inspect.isasyncgen(outcome.value):
                await outcome.value.aclose()
            return


def _with_iterators_listed(item: Any) -> object:
    """Gives an item of an iterator, with a list in the place of an iterator that it is, or that it holds as a tuple.

    That cannot wait: the groups of `itertools.groupby`, for one, are empty once the next has been asked for.
    """
    if type(item) in SCALAR_TYPES:
        return item
    if type(item) is not tuple:
        return _listed_if_an_iterator(item)
    # This runs for every item, so the common case is tested with `map`, which loops in C.
    if SCALAR_TYPES.issuperset(map(type, item)):
        return item
    return tuple(map(_listed_if_an_iterator, item))


def _listed_if_an_iterator(value: object) -> object:
    if isinstance(value, abc.Iterator):
        return list(itertools.islice(value, MAX_LISTED))
    return value
