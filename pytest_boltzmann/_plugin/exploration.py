"""Drives the scheduler of `_explore/` for one marked test.

Each example under `explore` takes three steps here:

1. `offer_values` has the scheduler choose the example's values.
2. `watch` calls the test, and notes which functions and branches it reaches.
3. `learn_from` tells the scheduler what became of the example.

`supply.py` takes the first and the last step, and `batches.py` the second. A test that does not explore goes through
the last two as well, since any example may turn out to ask for a value under `explore`.
"""

import random
from collections.abc import Callable
from contextlib import ExitStack
from functools import partial

from .._base.own_time import own_time
from .._base.unfrozen import now
from .._engine.engine import Engine
from .._engine.replay import Value
from .._explore.constants import constants_near
from .._explore.coverage import Branches, note_calls
from .._explore.scheduler import Scheduler
from .._inputs.readers.draw_logs import DRAWS
from .context import Context
from .crashes import contained
from .example import Example
from .kept import KeptExamples
from .making_values import making_values
from .new_examples import NewExample
from .run_clock import RunClock

# Under `explore`, the functions that the first few examples call are noted, so that their constants are tried first.
# More examples would find more functions, but watching slows a test down.
WATCHED_EXAMPLES = 5


class Exploration:
    """The link between a test and its scheduler.

    The scheduler chooses all the values of an example together, before the test runs. But only the parameters are known
    in advance: what the fixtures and the Draw ask for is seen as the test runs. So each example is expected to take
    what the one before it took.
    """

    def __init__(self, context: Context, clock: RunClock) -> None:
        self.scheduler: Scheduler | None = None
        """It is None until `start` is called."""
        self._context = context
        self._statistics = context.statistics
        self._clock = clock
        self._called_functions: dict[str, None] = {}
        """Their names, as an ordered set."""
        self._expected: dict[str, Engine] = {}
        """The values under `explore` that the next example is expected to take, by their names."""
        self._takes_nothing_else = False
        """Whether those make up the whole example, so that the same values again would be the same example."""
        self._branches: Branches | None = None
        """This is set while the branches of the code under test are being followed."""
        self._cleanups = ExitStack()

    @property
    def is_on(self) -> bool:
        """Whether `explore` is set for the whole test, or for any value that the next example is expected to take."""
        return bool(self._expected or self._context.defaults.explore)

    def expect_the_parameters(self) -> None:
        """Prepares for the first example, of which only the parameters are known."""
        parameters = self._context.parameters
        self._expected = {name: engine for name, engine in parameters.items() if engine.options.explore}

    def start(self, planned_examples: int) -> None:
        """Makes the scheduler. A timed run also goes on from earlier runs, and follows branches."""
        context = self._context
        is_timed = context.plan.seconds is not None
        with own_time():
            rng = random.Random(f"{context.settings.seed}:{context.nodeid}".encode(errors="replace"))
            scheduler = Scheduler(rng, planned_examples, is_timed=is_timed)
            self._statistics.spaces = scheduler.spaces
            if is_timed:
                self._use_kept_examples(scheduler)
                self._follow_branches()
            self.scheduler = scheduler

    def _use_kept_examples(self, scheduler: Scheduler) -> None:
        """Gives the scheduler the examples that earlier runs have kept, and arranges to keep this run's."""
        context = self._context
        kept_examples = KeptExamples(context.item.config, context.nodeid)
        # A run with a seed must be the same on every machine.
        if not context.settings.seed_is_given:
            scheduler.search.stored = kept_examples.load()
            self._statistics.has_read_kept = bool(scheduler.search.stored)
        self._cleanups.callback(_keep_examples, kept_examples, scheduler)

    def _follow_branches(self) -> None:
        branches = Branches()
        why_not = self._cleanups.enter_context(branches.followed())
        self._statistics.unguided = why_not
        if not why_not:
            self._branches = branches

    def close(self) -> None:
        """Stops following branches, and keeps the examples that reached new ones for the next run."""
        self._cleanups.close()
        self._branches = None

    def offer_values(self, example: NewExample) -> bool:
        """Gives the example the values that the scheduler chooses. Gives False if every possible example has run."""
        context = self._context
        scheduler = self.scheduler
        assert scheduler is not None
        started = now()
        # The constants are gathered at the start, and again once it is known which functions the test calls.
        if example.number in (0, WATCHED_EXAMPLES):
            with own_time():
                scheduler.use_constants(constants_near(context.function.function, self._called_functions))
        builders = [engine.builder for engine in self._expected.values()]
        with making_values(context.journal, "choosing the next example"), context.generator_watch.over(builders):
            values = scheduler.offer(self._expected, are_all=self._takes_nothing_else)
        self._statistics.seconds["drawing"] += now() - started

        example.scheduler = scheduler
        if values is None:
            self._statistics.ending = scheduler.ending
            return False
        self._statistics.ending = None
        for name, drawn in values.items():
            example.offered[name, self._expected[name]] = drawn
        return True

    def watch(self, example: Example, call_test: Callable[[], None]) -> None:
        """Calls the test, and follows its code where the scheduler learns from that."""
        __tracebackhide__ = True
        if self.scheduler is not None and 0 <= example.number < WATCHED_EXAMPLES:
            call_test = partial(note_calls, self._called_functions, call_test)
        if self._branches is None:
            call_test()
        else:
            self._branches.during(call_test)

    def learn_from(self, example: Example, *, is_dropped: bool, has_failed: bool) -> None:
        """Takes a generated example that has run. It notes which values that took, and tells the scheduler of it."""
        values = example.values if self.is_on else example.generated
        explored: dict[str, Value] = {}
        expected: dict[str, Engine] = {}
        for name, value in values.items():
            if value.engine.options.explore:
                explored[name] = value
                expected[name] = value.engine
        if DRAWS in self._expected:
            # The log of the Draw stays among the values even if one example has drawn nothing.
            expected[DRAWS] = self._expected[DRAWS]
        self._expected = expected
        are_all_explored = bool(explored) and len(explored) == len(values)
        self._takes_nothing_else = are_all_explored and not self._context.draws_freely

        if self.scheduler is None:
            return
        new_branches = 0 if self._branches is None else self._branches.take_news()
        if DRAWS in explored:
            # The scheduler is told of the Draw's samples too, beside the log that holds them.
            explored = {**example.generated, **explored}
        self.scheduler.tell(explored, passed=not is_dropped, is_news=new_branches > 0 and not has_failed)
        if new_branches:
            self._statistics.note_branches(new_branches, self._clock.elapsed)


def _keep_examples(kept_examples: KeptExamples, scheduler: Scheduler) -> None:
    with contained("keeping examples for the next run"):
        kept_examples.store(scheduler.records(), scheduler.search.replayed)
