"""The loop that makes the calls on a target, and under `compare` on a model beside it.

For each call of the plan, `CallRunner` does this:

- It prepares the arguments. Each `Earlier` picks a result, and each side (target and model) gets copies of its own. A
  call that finds no result to pick is skipped.
- It calls the target. Under `run`, an exception that is not allowed ends the loop.
- Under `compare`, it calls the model too, and a disagreement ends the loop.
- It forgets the results that the call has consumed, and keeps the new ones that later calls may take.
- It runs the user's check.

The results that one hint `Earlier[T]` may take are a pool, and a method's routes say which objects in its result go
into which pools (see `routes.py`). A body is the work in a generator or a context manager (see `bodies.py`).

The runner fills in the trace, from which a failure's program is written. The loop is hot: a test makes hundreds of
calls for each example, most of them with scalars alone. So there are shortcuts for those, and the steps are not split
into more functions than they must be.
"""

import random
import weakref
from collections import Counter
from collections.abc import Callable, Sequence
from contextlib import ExitStack
from dataclasses import dataclass
from typing import Any, NoReturn

from ..._base.keys import shortened
from ..._base.own_crashes import is_unexpected, own_crash, was_raised_in_our_code
from ..._base.preconditions import assume, dropping_with
from ..._base.running import running
from ..._leaves.logs import Unopened
from ..draws.answers import opened_draw, steps_taken_by
from .arguments import Arguments, PicksRefused
from .assertions import shown
from .bodies import CallOutcome, is_only_a_body
from .call import SCALAR_TYPES, Call, MethodInfo
from .checking import run_check
from .comparison import Comparison, Disagreement
from .equality import has_equality
from .exceptions import Skipped, is_allowed, is_an_assertion
from .live_results import EarlierResult, LiveResults, ResultOrigin
from .plans import CallPlan
from .references import Reference
from .routes import ItemPath
from .sides import Side, TakenTest
from .traces import Body, Failure, Trace, TracedCall

__tracebackhide__ = True

# The message of a disagreement shows no more than this many characters of the call.
LONGEST_CALL_SHOWN = 200

_ENDS_THE_TEST = Failure("ends the test")


@dataclass(slots=True)
class _PreparedCall:
    """The arguments of a call that is ready to be made."""

    of_target: Sequence[Any]
    """The target's value for each generated parameter."""
    of_model: Sequence[Any]
    """The model's values. They are not used under `run`."""
    references: Sequence[Reference] = ()
    picked: Sequence[EarlierResult] = ()
    """The earlier result that each of the references has picked."""
    has_draws: bool = False
    """Whether any value is the log of a `Draw`, which must be opened for the call."""


def _skip(call_site: str) -> NoReturn:
    """Takes the place of dropping the example when an `assume` is false, so that only one call ends."""
    raise Skipped


class CallRunner:
    """Makes the calls of a plan once, for one `run` or `compare`.

    Its methods are coroutines, so that one loop serves `run` and `run_async` alike. They wait for nothing unless
    `is_async`.
    """

    def __init__(
        self,
        plan: CallPlan,
        receivers: Sequence[object],
        check: Callable[[Any], object] | None,
        allowed: tuple[type[BaseException], ...],
        *,
        is_async: bool,
    ) -> None:
        """`receivers` are the target, and under `compare` also the model. `allowed` is the user's `allow`."""
        self._plan = plan
        self._receivers = receivers
        self._check = check
        self._allowed = allowed
        self._is_async = is_async
        is_compared = len(receivers) > 1
        self._target = Side("target", receivers[0], plan.calls, allowed, is_compared=is_compared, is_async=is_async)
        self._model: Side | None = None
        self._comparison: Comparison | None = None
        if is_compared:
            self._model = Side("model", receivers[1], plan.calls, allowed, is_compared=True, is_async=is_async)
            self._comparison = Comparison(receivers[0], receivers[1], plan.names)
        self._live = LiveResults()
        self._all_results: list[EarlierResult] = []
        """Keeps every result alive, even a consumed one, as its variable in the program does."""
        self._last_takers = _last_takers(plan.calls)
        self.trace = Trace(check)
        self.outcomes: Counter[tuple[str, str]] = Counter()
        """For each method's title, how often it has "returned", "raised" or been "skipped"."""

    async def first_error(self) -> BaseException | None:
        """Makes the calls. Gives the error that the test fails with, or None if all went well.

        The caller raises it, since a coroutine would turn a StopIteration into another error.
        """
        # A program says so if the calls used the global `random`. Only calls that will be printed pay for finding out.
        random_state = random.getstate() if running.wants_texts else None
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
            self.trace.used_the_global_random = random_state is not None and random_state != random.getstate()
        # A false `assume` came from the check or the model. The target's call could no longer be taken back, so the
        # whole example is dropped.
        assume(False)
        return None

    async def _make_calls(self) -> BaseException | None:
        error = await self._run_check()
        for number, call in enumerate(self._plan.calls):
            if error is not None:
                break
            prepared = self._prepare(number, call)
            if prepared is None:
                self.outcomes[call._method.title, "skipped"] += 1
            else:
                error = await self._make_call(number, call, prepared)
        if error is None:
            self.trace.failure = None
        return error

    async def _run_check(self) -> BaseException | None:
        if self._check is None:
            return None
        return await run_check(self._check, self._target.receiver, self.trace, is_async=self._is_async)

    def _prepare(self, number: int, call: Call) -> _PreparedCall | None:
        """Picks the earlier results for a call, and makes each side's arguments. Gives None if it cannot be made.

        This is apart from the call itself, so that an error in here is never taken for the method's.
        """
        lacking_in = call._method.contract.lacking_in
        if lacking_in and any(isinstance(receiver, lacking_in) for receiver in self._receivers):
            return None
        # Scalars need no copies. Here and below, `map` keeps the loop over the values in C.
        if SCALAR_TYPES.issuperset(map(type, call._values)):
            return _PreparedCall(call._values, call._values)

        # If making the arguments raises, the report must not blame the call or the check before.
        self.trace.failure = None
        arguments = Arguments(call, self._plan.ranks[number], self._plan.trees)
        try:
            picked = self._live.picks(arguments.references)
            if arguments.references:
                self.count_optional_pick(call._method, is_found=picked is not None)
            if picked is None:
                return None
            earlier = [result.of_target for result in picked]
            arguments.check(earlier)
        except (PicksRefused, Skipped):
            return None
        of_target = arguments.for_one_side(earlier)
        of_model: Sequence[Any] = ()
        if self._comparison:
            of_model = arguments.for_one_side([result.of_model for result in picked])
            for targets_copy, models_copy in zip(*arguments.copies):
                self._comparison.equality.pair(targets_copy, models_copy)
        has_draws = Unopened in map(type, call._values)
        return _PreparedCall(of_target, of_model, arguments.references, picked, has_draws)

    def count_optional_pick(self, method: MethodInfo, *, is_found: bool) -> None:
        """Counts whether a call found its earlier result, if its method can also be called without one.

        With a parameter `Earlier[Node] | None`, the calls may all return, and yet none of them have had a node. A count
        of its own lets the statistics show that.
        """
        if not method.needs_a_result:
            self.outcomes[f"{method.title} with an earlier result", "returned" if is_found else "skipped"] += 1

    def _is_taken(self, method: MethodInfo, value: object) -> bool:
        """Says whether later calls may take the whole of this result."""
        if not method.routes:
            return False
        pools = [route.pool for route in method.routes if not route.hops and route.follow(value)]
        if is_only_a_body(value):
            # Its body would never run if no call came for it, so it is only left alone if one does come later.
            number = self.trace.calls[-1].number
            return any(self._last_takers.get(pool, number) > number for pool in pools)
        return bool(pools)

    def _keep(self, results: list[EarlierResult]) -> None:
        """Offers new results to later calls, and notes those that the program must keep alive."""
        self._live.add(results)
        self._all_results += results
        for result in results:
            if hasattr(type(result.of_target), "__del__") or weakref.getweakrefcount(result.of_target):
                self.trace.kept_alive.append(result.origin)

    async def _make_call(self, number: int, call: Call, prepared: _PreparedCall) -> BaseException | None:
        """Makes one call on each side, and then runs the check. Gives the error that the test fails with, or None."""
        method = call._method
        traced = TracedCall(number, [result.origin for result in prepared.picked] if prepared.picked else ())
        self.trace.calls.append(traced)
        # If a timeout or `pytest.fail` ends the call, this is what the report has.
        self.trace.failure = _ENDS_THE_TEST
        actual = CallOutcome(traced)
        try:
            if prepared.has_draws:
                await _call_with_draws(self._target, method, prepared.of_target, actual, self._is_taken, traced)
            else:
                await self._target.call(method, prepared.of_target, actual, self._is_taken)
        except Skipped:
            traced.is_skipped = True
            self.outcomes[method.title, "skipped"] += 1
            return None
        traced.rebinds_the_target = actual.value is not self._target.receiver
        self.outcomes[method.title, "returned" if actual.error is None else "raised"] += 1

        # Under `compare` an exception is held against the model's, unless it is a failed assertion.
        if actual.error is not None and (self._model is None or is_an_assertion(actual.error)):
            if not is_allowed(actual.error, (*self._allowed, *method.contract.errors)):
                self.trace.failure = Failure(f"raises {shown(actual.error)}")
                return actual.error
            traced.raised = type(actual.error)
        results = []
        if method.routes and actual.error is None and actual.handling.body is Body.NONE:
            results = _results_to_keep(number, call, actual.value)
        if self._model:
            disagreement = await self._compare_with_model(method, traced, prepared, actual, results)
            if disagreement:
                self.trace.failure = disagreement.failure
                return _error_for(call, disagreement)
        if prepared.picked:
            self._live.consume(prepared.references, prepared.picked)
        if results:
            self._keep(results)
        return await self._run_check() if self._check else None

    async def _compare_with_model(
        self,
        method: MethodInfo,
        traced: TracedCall,
        prepared: _PreparedCall,
        actual: CallOutcome,
        results: list[EarlierResult],
    ) -> Disagreement | None:
        """Makes the call on the model, and judges the target's outcome, `actual`, by the model's.

        `results` are the objects in the target's result that later calls may take. If the sides agree, each is given
        its counterpart from the model's result.
        """
        assert self._model is not None
        assert self._comparison is not None
        if method.contract.removal and actual.error is None:
            # The target may have been free to remove any member, as in `popitem`. Then the model only follows.
            removal = method.contract.beside(self._model.receiver).removal
            if removal:
                return self._comparison.follow_removal(removal, method, actual.value)

        expected = CallOutcome()
        # The model's result is left for later calls just if the whole of the target's was.
        is_taken = _never_taken
        if results and any(not result.origin.path for result in results):
            is_taken = _always_taken
        if prepared.has_draws:
            await _call_with_draws(self._model, method, prepared.of_model, expected, is_taken, None)
        else:
            await self._model.call(method, prepared.of_model, expected, is_taken)
        # Most calls give one and the same scalar, or raise the same class. This loop is hot, so they skip the judge.
        is_plainly_the_same = actual.value is expected.value and type(actual.value) in SCALAR_TYPES
        if is_plainly_the_same and type(actual.error) is type(expected.error):
            traced.raised = None if actual.error is None else type(actual.error)
        else:
            # Handles are objects that later calls may take. The judge asks less of those that have no `==`.
            has_handles = bool(results) or (bool(method.routes) and actual.handling.body is not Body.NONE)
            disagreement = self._comparison.judge(method, traced, actual, expected, has_handles)
            if disagreement:
                return disagreement
        for result in results:
            result.of_model = _item_at(expected, result.origin.path)
            if not (has_equality(result.of_target) and has_equality(result.of_model)):
                self._comparison.equality.pair(result.of_target, result.of_model)
        return None


async def _call_with_draws(
    side: Side,
    method: MethodInfo,
    values: Sequence[Any],
    outcome: CallOutcome,
    is_taken: TakenTest,
    traced: TracedCall | None,
) -> None:
    """Makes a call on one side, with each log among the values opened as a `Draw` for just this call.

    `traced`, which only the target's call has, gets what is drawn.
    """
    opened_values = list(values)
    draws = {}
    with ExitStack() as stack:
        for index, value in enumerate(values):
            if type(value) is Unopened:
                draw = stack.enter_context(opened_draw(value))
                opened_values[index] = draw
                draws[index] = steps_taken_by(draw)
        if traced:
            traced.draws = draws
        await side.call(method, opened_values, outcome, is_taken)


def _error_for(call: Call, disagreement: Disagreement) -> BaseException:
    """Gives the exception that the test fails with: that of one of the sides, or else an AssertionError."""
    if disagreement.error is not None:
        return disagreement.error
    return AssertionError(f"{shortened(shown(call), LONGEST_CALL_SHOWN)}: {disagreement.failure.comment}")


def _last_takers(calls: Sequence[Call]) -> dict[int | None, int]:
    """For each pool of earlier results, gives the number of the last call that may pick from it."""
    last_takers = {}
    for number, call in enumerate(calls):
        for pool in call._method.pools_taken:
            last_takers[pool] = number
    return last_takers


def _always_taken(method: MethodInfo, value: object) -> bool:
    return True


def _never_taken(method: MethodInfo, value: object) -> bool:
    return False


def _results_to_keep(number: int, call: Call, value: object) -> list[EarlierResult]:
    """Gives the objects in a call's result that later calls may take."""
    results: dict[ItemPath, EarlierResult] = {}
    for route in call._method.routes:
        for path, item in route.follow(value):
            if path not in results:
                results[path] = EarlierResult(ResultOrigin(number, path), call._tag, item)
            results[path].pools.add(route.pool)
    return list(results.values())


def _item_at(outcome: CallOutcome, path: ItemPath) -> object:
    """Gives the object at a path in the model's result.

    The two results have agreed, so the model's has an item wherever the target's has.
    """
    item = outcome.items if path and outcome.items is not None else outcome.value
    for index in path:
        item = item[index]
    return item
