"""Runs the function that a test gives as `check`, and reads its verdict."""

import inspect
import types
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from ..._base import notices
from ..._base.keys import title_of
from ...errors import BoltzmannError
from .assertions import shown
from .bodies import ASYNC_BODIES, Outcome, body_of, run_body
from .sides import SPARE_ITEMS, only_in_async_tests
from .steps import Assertion, Failure, Handling, Record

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
        outcome.note(Handling(is_awaited=True))
        outcome.value = await outcome.value
    elif inspect.iscoroutine(outcome.value):
        outcome.value.close()
        raise only_in_async_tests("the check")
    if not isinstance(outcome.value, types.GeneratorType | types.AsyncGeneratorType | map):
        return
    body = body_of(outcome.value, is_new=True, is_compared=False, is_promised=False, is_async=is_async)
    if body in ASYNC_BODIES and not is_async:
        raise only_in_async_tests("the check")
    await run_body(outcome, body, SPARE_ITEMS, is_compared=False)


def _assertion_that_fails(check: Callable[[Any], Any], outcome: Outcome) -> Assertion | None:
    verdict = outcome.value
    if outcome.items is not None and _is_written_in(check, verdict):
        if any(map(_is_false, outcome.items)):
            return Assertion("assert all(item is None or item for item in ", ")")
        return None
    if _is_false(verdict):
        is_an_array = bool(getattr(verdict, "shape", ()))
        return Assertion("assert ", ".__array__().all()" if is_an_array else "")
    items = verdict if type(verdict) in (list, tuple) else outcome.items
    if items and any(item is False for item in items):
        # It may just as well be the target's data.
        notices.tell(
            f"the check {title_of(check)} gives a {type(verdict).__name__} that holds False, which is no failure. "
            "If those are verdicts, return all(...) of them"
        )
    return None


def _is_false(verdict: Any) -> bool:
    """numpy has a False of its own, and `==` on arrays or frames gives an array of those."""
    if hasattr(type(verdict), "__array__"):
        with suppress(Exception):
            array = verdict.__array__()
            return bool(array.dtype.kind == "b" and not array.all())
    return verdict is False


def _is_written_in(check: Callable[[Any], Any], iterator: Any) -> bool:
    """The items of the check's own generator are verdicts. Those of a generator of the target are just data."""
    code = getattr(iterator, "gi_code", None) or getattr(iterator, "ag_code", None)
    code_of_check = getattr(inspect.unwrap(check), "__code__", None)
    if code is None or code_of_check is None:
        return False
    return code is code_of_check or code in code_of_check.co_consts
