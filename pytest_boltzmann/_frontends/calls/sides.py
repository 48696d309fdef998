"""The target or the model: an object that calls are made on."""

import inspect
import sys
from collections.abc import Callable, Iterable, Sequence
from typing import Any

from ..._leaves.logs import Overrun
from ...errors import OptionError
from . import misfits
from .bodies import ASYNC_BODIES, Outcome, body_of, run_body
from .call import IMMUTABLE, Call, Method
from .equality import MAX_LISTED
from .exceptions import Skipped, is_a_group_of_skips, is_an_outcome
from .operators import OPERATORS, operator_for
from .steps import Body, Handling

__tracebackhide__ = True

# Under `run`, an iterator is followed for this many items beyond the number of calls, which may each have stored one.
SPARE_ITEMS = 10_000
# Once a method's iterator has gone on past that, its later ones get this many, so that an endless one costs little.
ITEMS_OF_AN_ENDLESS_ONE = 100

_AWAITED = Handling(is_awaited=True)


def only_in_async_tests(title: str) -> OptionError:
    return OptionError(f"{title} is async. In an async test, await calls.run_async() or calls.compare_async().")


class Side:
    """One of the objects of a run. It calls a method, waits for it, and runs what the method has put off."""

    def __init__(
        self,
        role: str,
        thing: object,
        calls: Sequence[Call],
        allowed: tuple[type[BaseException], ...],
        *,
        is_compared: bool,
        is_async: bool,
    ) -> None:
        self.role = role
        self.thing = thing
        self._allowed = allowed
        self._is_compared = is_compared
        self._is_async = is_async
        self._most_items = MAX_LISTED + 1 if is_compared else SPARE_ITEMS + len(calls)
        self._endless: set[str] = set()
        """The methods that have given more items than that."""
        self._require_methods(dict.fromkeys(call.name for call in calls))

    def _require_methods(self, names: Iterable[str]) -> None:
        for name in names:
            if not misfits.has_method(self.thing, name):
                raise self._missing(name)

    def _missing(self, name: str) -> OptionError:
        return OptionError(
            f"the {self.role}, a {type(self.thing).__name__}, has no method {name}. "
            "Add it, or leave it out of the class in Calls[...]."
        )

    async def call(
        self,
        method: Method,
        values: Sequence[Any],
        outcome: Outcome,
        is_taken: Callable[[Method, object], bool],
    ) -> None:
        """Fills in the outcome. `is_taken` says whether later calls may take a result, which is then left to them."""
        name = method.name
        args, kwargs = method.arranged(values)
        try:
            operator = operator_for(name, len(args), len(kwargs)) if name in OPERATORS else None
            if operator:
                value = operator.call(self.thing, *args)
            else:
                value = getattr(self.thing, name)(*args, **kwargs)
            if type(value) in IMMUTABLE:
                outcome.value = value
                return
            if self._is_to_be_awaited(method, value, is_taken):
                outcome.note(_AWAITED)
                value = await value
            # A value that has no more references than a new object is held by nothing but this function.
            new_object = object()
            is_new = sys.getrefcount(value) <= sys.getrefcount(new_object)
            outcome.value = value
            if not is_taken(method, value):
                await self._run_body(method, outcome, is_new)
        except Overrun:
            raise Skipped from None
        except BaseException as error:
            if is_a_group_of_skips(error):
                raise Skipped from None
            if not is_an_outcome(error, self._allowed):
                raise
            if isinstance(error, TypeError) and outcome.handling.body is Body.NONE:
                self._refuse_a_misfit(name, error, args, kwargs)
            outcome.error = error

    def _is_to_be_awaited(self, method: Method, value: object, is_taken: Callable[[Method, object], bool]) -> bool:
        if inspect.iscoroutine(value):
            if not self._is_async:
                value.close()
                raise only_in_async_tests(method.name)
            return True
        if not self._is_async or not inspect.isawaitable(value):
            return False
        # A future that later calls take may only be resolved by one of them.
        return not (isinstance(value, method.result_classes) and is_taken(method, value))

    async def _run_body(self, method: Method, outcome: Outcome, is_new: bool) -> None:
        if outcome.value is self.thing and not method.promises_a_manager:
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
            raise only_in_async_tests(method.name)
        most_items = ITEMS_OF_AN_ENDLESS_ONE if method.name in self._endless else self._most_items
        await run_body(outcome, body, most_items, is_compared=self._is_compared)
        if outcome.handling.limit is not None and not self._is_compared:
            self._endless.add(method.name)

    def _refuse_a_misfit(self, name: str, error: TypeError, args: Sequence[object], kwargs: dict[str, Any]) -> None:
        if misfits.lacks_the_ordering(self.thing, name, error):
            raise self._missing(name) from None
        if misfits.cannot_take(self.thing, name, error, args, kwargs):
            raise OptionError(
                f"the {self.role}'s method {name} cannot take the arguments: {error}. "
                "Give it the parameters that it has in the class in Calls[...]."
            ) from None
