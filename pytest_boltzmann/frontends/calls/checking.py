"""Runs the function that a test gives as `check`, and reads its verdict."""

import inspect
import types
from collections.abc import Callable
from typing import Any

from ...errors import BoltzmannError
from .assertions import shown
from .bodies import ASYNC_BODIES, Outcome, body_of, run_body
from .sides import SPARE_ITEMS, only_in_async_tests
from .steps import Assertion, Body, Failure, Handling, Record

__tracebackhide__ = True


async def checked(
    check: Callable[[Any], Any], target: object, record: Record, *, is_async: bool
) -> BaseException | None:
    """Gives the error that the test fails with, if the check fails. The record then says how."""
    # If a timeout or `pytest.fail` ends the check, this is what the report has.
    record.failure = Failure("the check ends the test", check=check)
    outcome = Outcome()
    try:
        outcome.value = check(target)
        if outcome.value is None or outcome.value is True:
            return None
        await _finish(outcome, is_async)
    except BoltzmannError:
        raise
    except Exception as error:
        record.failure = Failure(f"the check raises {shown(error)}", None, check, outcome.handling)
        return error
    assertion = _assertion_that_fails(check, outcome)
    if assertion is None:
        return None
    record.failure = Failure("the check gives False", assertion, check, outcome.handling)
    return AssertionError(f"the check gives False after {len(record.steps):,} calls")


async def _finish(outcome: Outcome, is_async: bool) -> None:
    """A check that is async, or holds a `yield`, has not run yet."""
    if is_async and inspect.isawaitable(outcome.value):
        outcome.handling = Handling(is_awaited=True)
        outcome.value = await outcome.value
    elif inspect.iscoroutine(outcome.value):
        outcome.value.close()
        raise only_in_async_tests("the check")
    if not isinstance(outcome.value, types.GeneratorType | types.AsyncGeneratorType):
        return
    body = body_of(outcome.value, is_new=True, is_compared=False, is_promised=False, is_async=is_async)
    if body in ASYNC_BODIES and not is_async:
        raise only_in_async_tests("the check")
    await run_body(outcome, body, SPARE_ITEMS)


def _assertion_that_fails(check: Callable[[Any], Any], outcome: Outcome) -> Assertion | None:
    if outcome.handling.body is not Body.NONE:
        if _is_written_in(check, outcome.value) and any(map(_is_false, outcome.items or ())):
            return Assertion("assert all(item is None or item for item in ", ")")
        return None
    if not _is_false(outcome.value):
        return None
    if getattr(outcome.value, "ndim", 0):
        return Assertion("assert ", ".all()")
    return Assertion("assert ")


def _is_false(verdict: Any) -> bool:
    """numpy has a False of its own, and `==` on arrays gives an array of those."""
    if getattr(getattr(verdict, "dtype", None), "kind", None) == "b":
        return not verdict.all()
    return verdict is False


def _is_written_in(check: Callable[[Any], Any], generator: Any) -> bool:
    """The items of the check's own generator are verdicts. Those of a generator of the target are just data."""
    code = generator.gi_code if inspect.isgenerator(generator) else generator.ag_code
    code_of_check = getattr(inspect.unwrap(check), "__code__", None)
    return code_of_check is not None and (code is code_of_check or code in code_of_check.co_consts)
