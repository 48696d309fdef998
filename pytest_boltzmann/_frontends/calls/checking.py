"""Runs the function that a test gives as `check`, and reads its verdict.

`runner.py` calls `run_check` before the first call and after each. Users write checks in many ways, and each must be
able to fail:

    def check(tree): assert tree.is_balanced()      it raises
    def check(tree): return tree.is_balanced()      it returns False
    def check(tree): yield tree.is_balanced()       it yields False
    def check(tree): return tree.depths < 10        it returns an array that holds a False

Any other result passes.
"""

import inspect
import types
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from ..._base import notices
from ..._base.keys import title_of
from ...errors import BoltzmannError
from .assertions import shown
from .bodies import ASYNC_BODIES, CallOutcome, body_of, run_body
from .sides import SPARE_ITEMS, needs_async_error
from .traces import Assertion, Failure, Handling, Trace

__tracebackhide__ = True


async def run_check(
    check: Callable[[Any], Any], target: object, trace: Trace, *, is_async: bool
) -> BaseException | None:
    """Runs the check once. Gives the error that the test fails with, or None if the check passes.

    If it fails, `trace.failure` says how. If it passes, the caller must overwrite or clear `trace.failure`.
    """
    # If a timeout or `pytest.fail` ends the check, this is what the report has.
    trace.failure = Failure("the check ends the test", check=check)
    outcome = CallOutcome()
    try:
        outcome.value = check(target)
        if outcome.value is None or outcome.value is True:
            return None
        await _finish(outcome, is_async)
    except BoltzmannError:
        raise
    except Exception as error:
        trace.failure = Failure(f"the check raises {shown(error)}", check=check, handling_of_check=outcome.handling)
        return error
    assertion = _assertion_that_fails(check, outcome)
    if assertion is None:
        return None
    trace.failure = Failure("the check gives False", assertion, check, outcome.handling)
    return AssertionError(f"the check gives False after {len(trace.calls):,} calls")


async def _finish(outcome: CallOutcome, is_async: bool) -> None:
    """Awaits what the check has returned, and lists its items if it is lazy.

    Until then, a check that is async or holds a `yield` has not run.
    """
    if is_async and inspect.isawaitable(outcome.value):
        outcome.note(Handling(is_awaited=True))
        outcome.value = await outcome.value
    elif inspect.iscoroutine(outcome.value):
        outcome.value.close()
        raise needs_async_error("the check")
    if not isinstance(outcome.value, types.GeneratorType | types.AsyncGeneratorType | map):
        return
    body = body_of(outcome.value, is_new=True, is_compared=False, is_promised=False, is_async=is_async)
    if body in ASYNC_BODIES and not is_async:
        raise needs_async_error("the check")
    await run_body(outcome, body, SPARE_ITEMS, is_compared=False)


def _assertion_that_fails(check: Callable[[Any], Any], outcome: CallOutcome) -> Assertion | None:
    """Reads the check's verdict. Gives the assertion by which a program fails likewise, or None if it passes."""
    verdict = outcome.value
    if outcome.items is not None and _is_written_in(check, verdict):
        if any(_is_false(item) for item in outcome.items):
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
    """Says whether a verdict is False, or an array of bools that holds a False.

    numpy has a False of its own, and `==` on arrays or frames gives an array of those.
    """
    if hasattr(type(verdict), "__array__"):
        with suppress(Exception):
            array = verdict.__array__()
            return bool(array.dtype.kind == "b" and not array.all())
    return verdict is False


def _is_written_in(check: Callable[[Any], Any], iterator: Any) -> bool:
    """Says whether the iterator is the check's own generator, or one that is written directly inside it.

    The items of such a generator are verdicts. Those of a generator of the target are just data.
    """
    code = getattr(iterator, "gi_code", None) or getattr(iterator, "ag_code", None)
    code_of_check = getattr(inspect.unwrap(check), "__code__", None)
    if code is None or code_of_check is None:
        return False
    return code is code_of_check or code in code_of_check.co_consts
