"""Makes the calls on a target, and perhaps on a model beside it."""

import random
import weakref
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from contextlib import ExitStack
from dataclasses import dataclass
from typing import Any, NamedTuple, NoReturn

from ..._base.keys import shortened
from ..._base.own_crashes import is_unexpected, own_crash, was_raised_in_our_code
from ..._base.preconditions import assume, dropping_with
from ..._base.running import running
from ..._leaves.logs import Unopened
from ..draws.answers import opened, steps_taken_by
from .arguments import Arguments, Refused, Trees
from .assertions import shown
from .bodies import Outcome, is_only_a_body
from .call import IMMUTABLE, Call, Method
from .checking import checked
from .comparison import Comparison, Disagreement
from .equality import has_equality
from .exceptions import Skipped, is_allowed, is_an_assertion
from .live_results import LiveResults, Origin, Result
from .references import Reference
from .routes import Path
from .sides import Side
from .steps import Body, Failure, Record, Step

__tracebackhide__ = True

LONGEST_CALL_SHOWN = 200

_ENDED = Failure("ends the test")


class Plan(NamedTuple):
    """The calls that a run is to make."""

    calls: Sequence[Call]
    ranks: Sequence[int]
    """The place of each among all that were generated."""
    trees: Trees
    names: Mapping[str, Any]
    """Those of the test's module."""


@dataclass(slots=True)
class _Prepared:
    """A call that is ready to be made."""

    of_target: Sequence[Any]
    """A value for each generated parameter."""
    of_model: Sequence[Any]
    references: Sequence[Reference] = ()
    picked: Sequence[Result] = ()
    has_draws: bool = False


def _skip(place: str) -> NoReturn:
    raise Skipped


class Run:
    """One pass over the calls. It is a coroutine for both kinds of caller, and waits only if `is_async`."""

    def __init__(
        self,
        plan: Plan,
        things: Sequence[object],
        check: Callable[[Any], object] | None,
        allowed: tuple[type[BaseException], ...],
        *,
        is_async: bool,
    ) -> None:
        """`things` are the target, and under `compare` also the model."""
        self._plan = plan
        self._things = things
        self._check = check
        self._allowed = allowed
        self._is_async = is_async
        is_compared = len(things) > 1
        self._target = Side("target", things[0], plan.calls, allowed, is_compared=is_compared, is_async=is_async)
        self._model: Side | None = None
        self._comparison: Comparison | None = None
        if is_compared:
            self._model = Side("model", things[1], plan.calls, allowed, is_compared=True, is_async=is_async)
            self._comparison = Comparison(things[0], things[1], plan.names)
        self._live = LiveResults()
        self._all_results: list[Result] = []
        """A consumed result stays alive too, as its variable in the program does."""
        self._last_takers = _last_takers(plan.calls)
        self.record = Record(check)
        self.outcomes: Counter[tuple[str, str]] = Counter()

    async def first_error(self) -> BaseException | None:
        """The caller raises it, since a coroutine would turn a StopIteration into another error."""
        # Only a run that will be printed pays for this.
        state = random.getstate() if running.wants_texts else None
        try:
            with dropping_with(_skip):
                return await self._make_calls()
        except Skipped:
            pass
        except Exception as error:
            # What the methods raise has been returned. This is ours, unless we had called other code of the user's.
            if is_unexpected(error) and was_raised_in_our_code(error):
                raise own_crash(error, "making calls") from None
            raise
        finally:
            self.record.used_the_global_random = state is not None and state != random.getstate()
        # It came from the check or the model, when the call could no longer be taken back.
        assume(False)
        return None

    async def _make_calls(self) -> BaseException | None:
        error = await self._checked()
        for number, call in enumerate(self._plan.calls):
            if error is not None:
                break
            prepared = self._prepared(number, call)
            if prepared is None:
                self.outcomes[call._method.title, "skipped"] += 1
            else:
                error = await self._make_call(number, call, prepared)
        if error is None:
            self.record.failure = None
        return error

    async def _checked(self) -> BaseException | None:
        if self._check is None:
            return None
        return await checked(self._check, self._target.thing, self.record, is_async=self._is_async)

    def _prepared(self, number: int, call: Call) -> _Prepared | None:
        """Gives None if the call cannot be made. An error in here is never taken for the method's."""
        lacking_in = call._method.contract.lacking_in
        if lacking_in and any(isinstance(thing, lacking_in) for thing in self._things):
            return None
        if IMMUTABLE.issuperset(map(type, call._values)):
            return _Prepared(call._values, call._values)

        self.record.failure = None
        arguments = Arguments(call, self._plan.ranks[number], self._plan.trees)
        try:
            picked = self._live.picks(arguments.references)
            if arguments.references:
                self.count_optional_pick(call._method, is_found=picked is not None)
            if picked is None:
                return None
            earlier = [result.of_target for result in picked]
            arguments.check(earlier)
        except (Refused, Skipped):
            return None
        of_target = arguments.for_one_side(earlier)
        of_model: Sequence[Any] = ()
        if self._comparison:
            of_model = arguments.for_one_side([result.of_model for result in picked])
            for copies in zip(*arguments.copies):
                self._comparison.equality.pair(*copies)
        has_draws = Unopened in map(type, call._values)
        return _Prepared(of_target, of_model, arguments.references, picked, has_draws)

    def count_optional_pick(self, method: Method, *, is_found: bool) -> None:
        """The calls of a method may all return, and yet none of them have had the `Earlier` in its union."""
        if not method.needs_a_result:
            self.outcomes[f"{method.title} with an earlier result", "returned" if is_found else "skipped"] += 1

    def _is_taken(self, method: Method, value: object) -> bool:
        """Says whether later calls may take the whole of this result."""
        if not method.routes:
            return False
        kinds = [route.kind for route in method.routes if not route.hops and route.follow(value)]
        if is_only_a_body(value):
            number = self.record.steps[-1].number
            return any(self._last_takers.get(kind, number) > number for kind in kinds)
        return bool(kinds)

    def _keep(self, results: list[Result]) -> None:
        self._live.add(results)
        self._all_results += results
        for result in results:
            if hasattr(type(result.of_target), "__del__") or weakref.getweakrefcount(result.of_target):
                self.record.kept_alive.append(result.origin)

    async def _make_call(self, number: int, call: Call, prepared: _Prepared) -> BaseException | None:
        method = call._method
        step = Step(number, [result.origin for result in prepared.picked] if prepared.picked else ())
        self.record.steps.append(step)
        # If a timeout or `pytest.fail` ends the call, this is what the report has.
        self.record.failure = _ENDED
        actual = Outcome(step)
        try:
            if prepared.has_draws:
                await _call_with_draws(self._target, method, prepared.of_target, actual, self._is_taken, step)
            else:
                await self._target.call(method, prepared.of_target, actual, self._is_taken)
        except Skipped:
            step.is_skipped = True
            self.outcomes[method.title, "skipped"] += 1
            return None
        step.rebinds_the_target = actual.value is not self._target.thing
        self.outcomes[method.title, "returned" if actual.error is None else "raised"] += 1

        if actual.error is not None and (self._model is None or is_an_assertion(actual.error)):
            if not is_allowed(actual.error, (*self._allowed, *method.contract.errors)):
                self.record.failure = Failure(f"raises {shown(actual.error)}")
                return actual.error
            step.raised = type(actual.error)
        results = []
        if method.routes and actual.error is None and actual.handling.body is Body.NONE:
            results = _results(number, call, actual.value)
        if self._model and (disagreement := await self._compared(method, step, prepared, actual, results)):
            self.record.failure = disagreement.failure
            if disagreement.error is not None:
                return disagreement.error
            return AssertionError(f"{shortened(shown(call), LONGEST_CALL_SHOWN)}: {disagreement.failure.comment}")
        if prepared.picked:
            self._live.consume(prepared.references, prepared.picked)
        if results:
            self._keep(results)
        return await self._checked() if self._check else None

    async def _compared(
        self, method: Method, step: Step, prepared: _Prepared, actual: Outcome, results: list[Result]
    ) -> Disagreement | None:
        assert self._model is not None
        assert self._comparison is not None
        removal = method.contract.removal and method.contract.beside(self._model.thing).removal
        if removal and actual.error is None:
            return self._comparison.follow_removal(removal, method, actual.value)

        expected = Outcome()
        is_taken = _never
        if results and any(not result.origin.path for result in results):
            is_taken = _always
        if prepared.has_draws:
            await _call_with_draws(self._model, method, prepared.of_model, expected, is_taken, None)
        else:
            await self._model.call(method, prepared.of_model, expected, is_taken)
        # Most calls give one and the same scalar, or raise the same class. This loop is hot, so they skip the judge.
        is_plainly_the_same = actual.value is expected.value and type(actual.value) in IMMUTABLE
        if is_plainly_the_same and type(actual.error) is type(expected.error):
            step.raised = None if actual.error is None else type(actual.error)
        else:
            has_handles = bool(results) or (bool(method.routes) and actual.handling.body is not Body.NONE)
            disagreement = self._comparison.judge(method, step, actual, expected, has_handles)
            if disagreement:
                return disagreement
        for result in results:
            result.of_model = _item_at(expected, result.origin.path)
            if not (has_equality(result.of_target) and has_equality(result.of_model)):
                self._comparison.equality.pair(result.of_target, result.of_model)
        return None


async def _call_with_draws(
    side: Side,
    method: Method,
    values: Sequence[Any],
    outcome: Outcome,
    is_taken: Callable[[Method, object], bool],
    step: Step | None,
) -> None:
    """A `Draw` is open for just this call. The step, if there is one, gets what is drawn."""
    given = list(values)
    draws = {}
    with ExitStack() as stack:
        for place, value in enumerate(values):
            if type(value) is Unopened:
                draw = stack.enter_context(opened(value))
                given[place] = draw
                draws[place] = steps_taken_by(draw)
        if step:
            step.draws = draws
        await side.call(method, given, outcome, is_taken)


def _last_takers(calls: Sequence[Call]) -> dict[int | None, int]:
    """For each kind of result, gives the number of the last call that may take one."""
    return {kind: number for number, call in enumerate(calls) for kind in call._method.kinds_taken}


def _always(method: Method, value: object) -> bool:
    return True


def _never(method: Method, value: object) -> bool:
    return False


def _results(number: int, call: Call, value: object) -> list[Result]:
    """Gives the objects in a call's result that later calls may take."""
    results: dict[Path, Result] = {}
    for route in call._method.routes:
        for path, item in route.follow(value):
            if path not in results:
                results[path] = Result(Origin(number, path), call._tag, item)
            results[path].kinds.add(route.kind)
    return list(results.values())


def _item_at(outcome: Outcome, path: Path) -> object:
    """The two results have agreed, so the model's has an item wherever the target's has."""
    item = outcome.items if path and outcome.items is not None else outcome.value
    for index in path:
        item = item[index]
    return item
