"""Counts a test's examples, and decides when there have been enough. `supply.py` asks after each example.

An example that `assume` drops does not count toward `examples`. So a test whose precondition is never met would run
forever, and it has an allowance of drops. A test that uses up its allowance is called starved.
"""

from collections import Counter
from functools import cached_property

from ..errors import GenerationError
from .context import Context
from .example import Example
from .exploration import Exploration
from .marker import DEFAULT_EXAMPLES
from .run_clock import RunClock

# A test may drop this many examples before any has passed. With fewer, bad luck would fail a sound test.
_SPARE_DROPS = 300
# Each pass earns it this many more. A precondition that fewer examples meet would make the test take minutes.
_DROPS_FOR_A_PASS = 50


class Quota:
    """How many examples a test has run, against the number or the time that its plan asks for."""

    def __init__(self, context: Context, clock: RunClock, exploration: Exploration) -> None:
        self.passes = 0
        """How many examples have got past `assume`, whether or not they failed later. Pinned ones do not count."""
        self._context = context
        self._statistics = context.statistics
        self._clock = clock
        self._exploration = exploration
        self._drops_by_place: Counter[str] = Counter()

    @cached_property
    def planned(self) -> int:
        """How many examples the sizes are spread over."""
        plan = self._context.plan
        examples = plan.examples or DEFAULT_EXAMPLES
        if plan.seconds:
            # A timed run may never reach a large count, so its sizes climb no more slowly than usual.
            return min(examples, DEFAULT_EXAMPLES)
        return examples

    def count_drop(self, place: str) -> None:
        """Counts an example that the `assume` at this place has dropped."""
        self._drops_by_place[place] += 1
        self._statistics.dropped += 1

    def is_met(self, last: Example) -> bool:
        """Whether the test should end after `last`, which has been counted and is not a pinned example."""
        plan = self._context.plan
        statistics = self._statistics
        has_taken_nothing = not last.generated and not self._context.draws_freely
        if has_taken_nothing and last.dropped_at is None:
            return self._is_met_without_values()
        if self._clock.interruption.is_requested:
            return True
        if plan.examples is not None and self.passes >= plan.examples:
            return True

        # A timed run ends anyway. It may go on dropping if it has had a pass, or if `explore` is searching for one.
        may_drop_freely = plan.seconds is not None and (self.passes > 0 or self._exploration.is_on)
        if not may_drop_freely:
            statistics.is_starved = statistics.dropped > _SPARE_DROPS + _DROPS_FOR_A_PASS * self.passes
        if statistics.is_starved:
            return True

        if plan.seconds is None or not self._clock.has_reached(plan.seconds):
            return False
        # However short the time, a test gets its spare drops before it is failed for having no pass.
        return self.passes > 0 or statistics.dropped > _SPARE_DROPS

    def _is_met_without_values(self) -> bool:
        """Decides for a test that has nothing to generate."""
        plan = self._context.plan
        has_its_own_marker = plan.own_options is not None
        self._statistics.is_idle = has_its_own_marker
        if not has_its_own_marker:
            # The marker of its class or module is meant for other tests, so once is enough.
            return True
        return self.passes >= (plan.examples or DEFAULT_EXAMPLES)

    def refuse_too_few_passes(self) -> None:
        """Raises if the test, which has run its last example, has checked too little to be called a pass."""
        is_exploring = self._exploration.is_on
        # Under `explore` no example comes twice, so a narrow precondition may rightly leave only a few.
        if self.passes and (is_exploring or not self._statistics.is_starved):
            return
        if not self._drops_by_place:
            raise GenerationError("every value of the test's types is refused by a constructor or a predicate.")
        if is_exploring:
            remedy = "Write the precondition as a Predicate on the type, or loosen it."
        else:
            remedy = (
                "Set explore=True, which follows what gets through, or make the precondition a Predicate on the type."
            )
        worst_place, drops_there = self._drops_by_place.most_common(1)[0]
        raise GenerationError(
            f"assume() dropped {self._drops_by_place.total():,} examples and let {self.passes:,} pass; "
            f"the one at {worst_place} dropped {drops_there:,}. {remedy}"
        )
