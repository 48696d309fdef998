"""Calls one method on one side, which is the target or the model.

`runner.py` has a `Side` for each. A call is more than `getattr(target, name)(*args)`. A special method goes through its
operator, a coroutine is awaited, a generator or a context manager has its body run (see `bodies.py`), and an exception
is sorted into what the method did and what must end the test (see `exceptions.py`).
"""

import inspect
import sys
from collections.abc import Callable, Iterable, Sequence
from typing import Any

from ..._leaves.logs import Overrun
from ...errors import OptionError
from . import uncallable
from .bodies import ASYNC_BODIES, CallOutcome, body_of, run_body
from .call import SCALAR_TYPES, Call, MethodInfo
from .equality import MAX_LISTED
from .exceptions import Skipped, is_a_group_of_skips, is_an_outcome
from .operators import OPERATORS, operator_for
from .traces import Body, Handling

__tracebackhide__ = True

# Under `run`, an iterator is followed for this many items beyond the number of calls, which may each have stored one.
SPARE_ITEMS = 10_000
# Once a method's iterator has gone on past that, its later ones get this many, so that an endless one costs little.
ITEMS_OF_AN_ENDLESS_ONE = 100

_AWAITED = Handling(is_awaited=True)

TakenTest = Callable[[MethodInfo, object], bool]
"""Says whether later calls may take this result of this method. If so, it must not be used up now."""


def needs_async_error(title: str) -> OptionError:
    """Gives the error for something async that `run` or `compare` has met, which cannot await it."""
    return OptionError(f"{title} is async. In an async test, await calls.run_async() or calls.compare_async().")


class Side:
    """The target or the model, with the means to make a call on it."""

    def __init__(
        self,
        role: str,
        receiver: object,
        calls: Sequence[Call],
        allowed: tuple[type[BaseException], ...],
        *,
        is_compared: bool,
        is_async: bool,
    ) -> None:
        """Raises OptionError if the object lacks a method that any of `calls` needs.

        `allowed` are the exceptions of the user's `allow`. `is_compared` says that there are two sides, and `is_async`
        that the test awaits the calls.
        """
        self.role = role
        """The word "target" or "model", for messages."""
        self.receiver = receiver
        """The user's object, whose methods are called."""
        self._allowed = allowed
        self._is_compared = is_compared
        self._is_async = is_async
        self._most_items = MAX_LISTED + 1 if is_compared else SPARE_ITEMS + len(calls)
        """How many items are taken from an iterator that a method returns."""
        self._endless: set[str] = set()
        """The names of the methods that have reached that limit under `run`."""
        self._require_methods(dict.fromkeys(call.name for call in calls))

    def _require_methods(self, names: Iterable[str]) -> None:
        for name in names:
            if not uncallable.has_method(self.receiver, name):
                raise self._missing_method_error(name)

    def _missing_method_error(self, name: str) -> OptionError:
        return OptionError(
            f"the {self.role}, a {type(self.receiver).__name__}, has no method {name}. "
            "Add it, or leave it out of the class in Calls[...]."
        )

    async def call(
        self,
        method: MethodInfo,
        values: Sequence[Any],
        outcome: CallOutcome,
        is_taken: TakenTest,
    ) -> None:
        """Calls the method with a value for each generated parameter, and fills in the outcome.

        An exception of the method goes into the outcome. It raises Skipped for a false `assume`, and lets through what
        must end the test. This runs for every call, so it is kept in one piece, and a scalar result leaves it early.
        """
        name = method.name
        args, kwargs = method.arranged(values)
        try:
            operator = operator_for(name, len(args), len(kwargs)) if name in OPERATORS else None
            if operator:
                value = operator.call(self.receiver, *args)
            else:
                value = getattr(self.receiver, name)(*args, **kwargs)
            if type(value) in SCALAR_TYPES:
                outcome.value = value
                return
            if self._is_to_be_awaited(method, value, is_taken):
                outcome.note(_AWAITED)
                value = await value
            # A value that has no more references than a new object is held by nothing but this function. So it must
            # be counted before the outcome holds it.
            new_object = object()
            is_new = sys.getrefcount(value) <= sys.getrefcount(new_object)
            outcome.value = value
            if not is_taken(method, value):
                await self._run_body(method, outcome, is_new)
        except Overrun:
            # A `Draw` among the arguments has no answer to give.
            raise Skipped from None
        except BaseException as error:
            if is_a_group_of_skips(error):
                raise Skipped from None
            if not is_an_outcome(error, self._allowed):
                raise
            if isinstance(error, TypeError) and outcome.handling.body is Body.NONE:
                self._raise_if_uncallable(name, error, args, kwargs)
            outcome.error = error

    def _is_to_be_awaited(self, method: MethodInfo, value: object, is_taken: TakenTest) -> bool:
        """Says whether a result is awaited now. Raises OptionError for a coroutine that cannot be."""
        if inspect.iscoroutine(value):
            if not self._is_async:
                value.close()
                raise needs_async_error(method.name)
            return True
        if not self._is_async or not inspect.isawaitable(value):
            return False
        # A future that later calls take may only be resolved by one of them.
        return not (isinstance(value, method.result_classes) and is_taken(method, value))

    async def _run_body(self, method: MethodInfo, outcome: CallOutcome, is_new: bool) -> None:
        """Iterates over the result or enters it, if it holds work that the method has put off."""
        # A method that returns `self` does not ask for the target to be used up or closed.
        if outcome.value is self.receiver and not method.promises_a_manager:
            return
        body = body_of(
            outcome.value,
            is_new=is_new,
            is_compared=self._is_compared,
            is_promised=method.promises_a_manager,
            is_async=self._is_async,
        )
        if body is Body.NONE:
            return
        if body in ASYNC_BODIES and not self._is_async:
            raise needs_async_error(method.name)
        most_items = ITEMS_OF_AN_ENDLESS_ONE if method.name in self._endless else self._most_items
        await run_body(outcome, body, most_items, is_compared=self._is_compared)
        if outcome.handling.limit is not None and not self._is_compared:
            self._endless.add(method.name)

    def _raise_if_uncallable(self, name: str, error: TypeError, args: Sequence[object], kwargs: dict[str, Any]) -> None:
        """Raises OptionError if a TypeError shows that the method is missing, or cannot take the arguments."""
        if uncallable.lacks_the_ordering(self.receiver, name, error):
            raise self._missing_method_error(name) from None
        if uncallable.cannot_take(self.receiver, name, error, args, kwargs):
            raise OptionError(
                f"the {self.role}'s method {name} cannot take the arguments: {error}. "
                "Give it the parameters that it has in the class in Calls[...]."
            ) from None
