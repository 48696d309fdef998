"""Makes the calls on a target, and perhaps on a model beside it."""

import inspect
import itertools
import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, MappingView, Sequence, ValuesView
from contextlib import ExitStack
from functools import partial
from typing import Any, NoReturn

from ...drawing.answers import opened
from ...errors import BoltzmannError, OptionError
from ...leaves.logs import Overrun
from ...preconditions import assume, dropping_with
from ...shared.keys import shortened
from ...writing.printing import safe_repr
from .call import IMMUTABLE, Call, Failure, Step
from .operators import OPERATORS
from .references import LiveResults, NoEarlierResult, Reference

__tracebackhide__ = True

# An iterator with more items than this is taken to be endless.
MAX_LISTED = 2_000_000
LONGEST_SHOWN = 2000
# A function that is written in C may have no signature, so only its message shows that the arguments did not fit.
_MISFIT_IN_C = re.compile(r"takes .* argument|expected .*\d+ argument|missing .*required|keyword argument")


class _Skipped(BaseException):
    """A false `assume`. The code under test must not catch it along with its own errors."""


def _skip(place: str) -> NoReturn:
    raise _Skipped


class _Side:
    """The target or the model, with its own earlier results."""

    def __init__(self, role: str, thing: object, names: Iterable[str]) -> None:
        self.role, self.thing = role, thing
        self.results: dict[int, object] = {}
        self.operators = {name: partial(OPERATORS[name].call, thing) for name in names if name in OPERATORS}
        for name in names:
            candidates = (name, *OPERATORS[name].stand_ins) if name in OPERATORS else (name,)
            if not any(callable(getattr(thing, each, None)) for each in candidates):
                raise OptionError(
                    f"the {role}, a {type(thing).__name__}, has no method {name}. "
                    "Add it, or leave it out of the class in Calls[...]."
                )

    def refuse_a_misfit(self, name: str, error: TypeError, args: Sequence[object], kwargs: dict[str, object]) -> None:
        """Two sides that both cannot take the arguments would seem to agree."""
        try:
            inspect.signature(getattr(self.thing, name)).bind(*args, **kwargs)
            return
        except (ValueError, AttributeError):
            if (error.__traceback__ and error.__traceback__.tb_next) or not _MISFIT_IN_C.search(str(error)):
                return
        except TypeError:
            pass
        raise OptionError(
            f"the {self.role}'s method {name} cannot take the arguments: {error}. "
            "Give it the parameters that it has in the class in Calls[...]."
        ) from None


class Run:
    """One pass over the calls. It is a coroutine for both kinds of caller, and waits only if `is_async`."""

    def __init__(
        self,
        calls: Sequence[Call],
        things: Sequence[object],
        check: Callable[[Any], object] | None,
        allowed: tuple[type[BaseException], ...],
        *,
        is_async: bool,
    ) -> None:
        self._calls, self._check, self._allowed, self._is_async = calls, check, allowed, is_async
        names = dict.fromkeys(each.name for each in calls)
        self._target, *self._models = (_Side(role, thing, names) for role, thing in zip(("target", "model"), things))
        self._live = LiveResults()
        self.steps: list[Step] = []
        self.failure: Failure | None = None
        self.awaited: set[str] = set()
        """The names of the target's methods that gave an awaitable."""
        self.outcomes: Counter[tuple[str, str]] = Counter()

    async def first_error(self) -> BaseException | None:
        """The caller raises it, since a coroutine would turn a StopIteration into another error."""
        try:
            with dropping_with(_skip):
                return await self._make_calls()
        except _Skipped:
            pass
        finally:
            # The report needs only the steps, and must not keep the user's objects alive.
            del self._target, self._models
        # It came from the check or the model, when the call could no longer be taken back.
        assume(False)
        return None

    async def _make_calls(self) -> BaseException | None:
        target, model, check, live = self._target, next(iter(self._models), None), self._check, self._live
        if check and (error := await self._checked(check)):
            return error
        for number, call in enumerate(self._calls):
            method = call._method
            live.begin_call()
            # If a timeout or `pytest.fail` ends the call, this is what the report has.
            self.steps.append(Step(number, live.picked))
            self.failure = _ENDED
            try:
                result, raised = await self._outcome(target, call, live.pick)
            except (_Skipped, NoEarlierResult):
                self.outcomes[method.title, "skipped"] += 1
                self.steps.pop()
                continue
            self.outcomes[method.title, "raised" if raised else "returned"] += 1
            live.end_call()
            if raised:
                error = self._judged_alone(raised) if model is None or isinstance(raised, AssertionError) else None
                if error:
                    return error
            if model and (error := await self._compared(model, number, call, result, raised)):
                return error
            if method.result_kind is not None and result is not None:
                target.results[number] = result
                live.add(method.result_kind, call._tag, number)
            if check and (error := await self._checked(check)):
                return error
        self.failure = None
        return None

    async def _outcome(self, side: _Side, call: Call, pick: Callable[[Reference], int]) -> tuple[Any, Exception | None]:
        """Gives what the method returned, or what it raised."""
        args: Sequence[object] = call.args
        kwargs, draws = call.kwargs, None
        try:
            if kwargs or not IMMUTABLE.issuperset(map(type, args)):
                draws = stack = ExitStack()
                args, kwargs = call._copied(
                    lambda reference: side.results.get(pick(reference)), lambda log: stack.enter_context(opened(log))
                )
            result = (side.operators.get(call.name) or getattr(side.thing, call.name))(*args, **kwargs)
            if type(result) not in IMMUTABLE and self._is_to_be_awaited(result, call.name):
                if side is self._target:
                    self.awaited.add(call.name)
                result = await result
            return result, None
        except Overrun:
            raise _Skipped from None
        except (BoltzmannError, NoEarlierResult):
            raise
        except Exception as error:
            if isinstance(error, TypeError):
                side.refuse_a_misfit(call.name, error, args, kwargs)
            return None, error
        finally:
            if draws:
                draws.close()

    def _is_to_be_awaited(self, result: object, name: str) -> bool:
        if inspect.iscoroutine(result) and not self._is_async:
            result.close()
            raise OptionError(f"{name} is async. In an async test, await calls.run_async() or calls.compare_async().")
        return self._is_async and inspect.isawaitable(result)

    def _judged_alone(self, raised: Exception) -> BaseException | None:
        if isinstance(raised, self._allowed):
            self._amend(raised=type(raised))
            return None
        return self._failed(raised, f"raises {_shown(raised)}")

    async def _compared(
        self, model: _Side, number: int, call: Call, result: Any, raised: Exception | None
    ) -> BaseException | None:
        picks = iter(self._live.picked)
        expected, model_raised = await self._outcome(model, call, lambda _: next(picks))
        is_kept = call._method.result_kind is not None
        if is_kept:
            model.results[number] = expected
        elif type(result) not in IMMUTABLE or type(expected) not in IMMUTABLE:
            if result is self._target.thing and expected is model.thing:
                return None
            if _are_compared_as_lists(result, expected):
                self._amend(is_listed=True)
                result, raised = (None, raised) if raised else _listed(result)
                expected, model_raised = (None, model_raised) if model_raised else _listed(expected)
                if type(result) is type(expected) is list and len(result) == len(expected) > MAX_LISTED:
                    raise OptionError(f"{call.name} gives an endless iterator, which cannot be compared. Leave it out.")
        if model_raised is None and raised is None and (result is expected or _agree(result, expected, is_kept)):
            return None
        if isinstance(model_raised, AssertionError):
            return self._failed(model_raised, f"the model raises {_shown(model_raised)}")
        if model_raised:
            self._amend(raised=type(model_raised))
            if isinstance(raised, type(model_raised)) and not isinstance(raised, AssertionError):
                return None
        sides = (("target", result, raised), ("model", expected, model_raised))
        comment = ", and ".join(
            f"the {role} {f'raises {_shown(error)}' if error else f'gives {_shown(value)}'}"
            for role, value, error in sides
        )
        if raised:
            return self._failed(raised, comment)
        if not model_raised and _has_no_equality(result):
            comment += f". {type(result).__name__} defines no ==, so return what can be compared"
        mismatch = AssertionError(f"{shortened(repr(call), 200)}: {comment}")
        return self._failed(mismatch, comment, None if model_raised else safe_repr(expected))

    async def _checked(self, check: Callable[[Any], Any]) -> BaseException | None:
        self.failure = Failure("the check ends the test", check=check)
        try:
            verdict = check(self._target.thing)
            if verdict is not None and self._is_to_be_awaited(verdict, "the check"):
                self.awaited.add("")
                verdict = await verdict
        except BoltzmannError:
            raise
        except Exception as error:
            self.failure = Failure(f"the check raises {_shown(error)}", check=check)
            return error
        # numpy has a False of its own.
        if verdict is False or (type(verdict).__name__ in ("bool", "bool_") and not verdict):
            self.failure = Failure("the check gives False", "False", check)
            return AssertionError(f"the check gives False after {len(self.steps):,} calls")
        return None

    def _amend(self, **changes: Any) -> None:
        self.steps[-1] = self.steps[-1]._replace(**changes)

    def _failed(self, error: BaseException, comment: str, expected: str | None = None) -> BaseException:
        self.failure = Failure(comment, expected)
        return error


_ENDED = Failure("ends the test")


def _shown(value: object) -> str:
    return shortened(" ".join(safe_repr(value).split("\n")), LONGEST_SHOWN)


def _are_compared_as_lists(result: object, expected: object) -> bool:
    """A view of keys or items has an == of its own, but not with a list."""
    pair = result, expected
    if any(isinstance(each, Iterator | ValuesView) for each in pair):
        return True
    return any(isinstance(each, MappingView) for each in pair) and list in map(type, pair)


def _listed(result: Any) -> tuple[Any, Exception | None]:
    try:
        return list(itertools.islice(result, MAX_LISTED + 1)) if isinstance(result, Iterable) else result, None
    except Exception as error:
        return None, error


def _has_no_equality(result: object) -> bool:
    return result is not None and all("__eq__" not in vars(each) for each in type(result).__mro__[:-1])


def _agree(result: Any, expected: Any, is_kept: bool) -> bool:
    if is_kept and result is not None and expected is not None and any(map(_has_no_equality, (result, expected))):
        return True
    verdict = result == expected
    if type(verdict) is not bool:
        # An array answers for each element.
        return bool(verdict.all() if hasattr(verdict, "all") else verdict)
    return verdict or (type(result) is type(expected) is float and result != result and expected != expected)
