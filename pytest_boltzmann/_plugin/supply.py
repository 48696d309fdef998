"""A marked test's examples, one after another: the pinned ones, then generated ones until there have been enough."""

import random
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from functools import partial

import pytest

from .._base import notices
from .._base.own_crashes import is_unexpected, own_crash
from .._base.own_time import own_time
from .._base.unfrozen import now
from .._editing.repairing.crash_reports import traceback_of
from .._engine.engine import Engine
from .._explore.constants import constants_near
from .._explore.coverage import Branches, note_calls
from .._explore.scheduler import Scheduler
from .._inputs.readers.draw_logs import DRAWS
from ..errors import GenerationError
from .context import Context
from .crashes import contained
from .example import Example, Obstacle
from .interruption import Interruption
from .kept import KeptExamples
from .making_values import making_values
from .marker import DEFAULT_EXAMPLES
from .new_examples import FirstExample, NewExample
from .origin import Origin
from .scripts import ScriptUse

# The functions that so many examples call are noted, so that their constants come first. Watching slows a test down.
WATCHED_EXAMPLES = 5
_SPARE_DROPS = 300
_DROPS_FOR_A_PASS = 50
"""A precondition that fewer examples meet would make the test take minutes."""


class Supply:
    def __init__(self, context: Context) -> None:
        self._context, self._statistics = context, context.statistics
        self._drops: Counter[str] = Counter()
        self._passes = 0
        self._script_use = ScriptUse()
        self._called: dict[str, None] = {}
        self._scheduler: Scheduler | None = None
        self._explored: dict[str, Engine] = {}
        """The values under `explore` that each example is known to take."""
        self._are_all_explored = False
        self._answer: tuple[Example, Example | None] | None = None
        self._kept: KeptExamples | None = None
        self._started = self._shown_at = now()
        self._resources = ExitStack()
        self.is_timed = False
        self.interruption = Interruption()
        self._branches: Branches | None = None
        """Set while the test's code is being followed."""

    def __enter__(self) -> None:
        pass

    def __exit__(self, *_: object) -> None:
        self.interruption.stop_listening()
        self._resources.close()
        self._branches = None

    def first(self) -> Example:
        return FirstExample(self._context, self._prepare_the_first)

    def _prepare_the_first(self, example: NewExample) -> None:
        context = self._context
        example.number = -1 if context.plan.pinned else 0
        context.journal.begin(example.seed, example.number, self._origin())
        is_timed = context.plan.seconds is not None
        if is_timed:
            context.timeout.stop()
        self._explored = {name: engine for name, engine in context.parameters.items() if engine.options.explore}
        if context.global_random:
            # A predicate may use the global generators. Each later example finds them as the one before has left them.
            context.global_random.seed(hash((example.seed, context.checksum)))
        try:
            self._fill(example)
        except pytest.fail.Exception as failure:
            self._note_a_failed_choice(example, failure)
        self._started = self._shown_at = now()
        self.is_timed = is_timed
        if is_timed:
            context.timeout.restart()
            self.interruption.listen()

    def _origin(self) -> Origin:
        """Says with what budget a run comes to the next example."""
        plan = self._context.plan
        examples = plan.examples or None
        if plan.seconds is not None:
            examples = max(self._passes + 1, self._planned)
        settings = self._context.origin
        return Origin(settings.explore, settings.mean_size, examples, plan.seconds, self._statistics.has_read_kept)

    def raising(self, error: BaseException) -> Example:
        """Gives an example that fails the test with an error for which no value is to blame."""
        example = NewExample(self._context, 0)
        example.obstacle = Obstacle(error)
        return example

    def _note_a_failed_choice(self, example: Example, failure: BaseException) -> None:
        """The traceback is written now, since raising the failure again adds pytest's frames to it."""
        example.obstacle = Obstacle(failure, traceback_of(failure))
        example.origin = self._origin()

    def after(self, example: Example, *, has_failed: bool = False) -> Example | None:
        """Count an example that has run, and give the next. None when there have been enough."""
        if self._answer is None or self._answer[0] is not example:
            try:
                with self._context.journal.no_blame():
                    self._count(example, has_failed)
                    self._answer = example, self._next(example)
            except pytest.fail.Exception as failure:
                following = NewExample(self._context, 0)
                self._note_a_failed_choice(following, failure)
                self._answer = example, following
            except (Exception, pytest.skip.Exception) as error:
                reason = own_crash(error, "choosing the next example") if is_unexpected(error) else error
                self._answer = example, self.raising(reason)
        return self._answer[1]

    @contextmanager
    def clock_stopped(self) -> Iterator[None]:
        """`seconds` are for running examples, not for shrinking them."""
        stopped = now()
        self.interruption.stop_listening()
        try:
            yield
        finally:
            if self.is_timed:
                self.interruption.listen()
            self._started += now() - stopped

    def watch(self, example: Example, call_test: Callable[[], None]) -> None:
        """Runs the test, and follows its code where `explore` learns from that."""
        __tracebackhide__ = True
        if self._scheduler and 0 <= example.number < WATCHED_EXAMPLES:
            call_test = partial(note_calls, self._called, call_test)
        # The limit is looked at on both sides, since a dropped example never comes to the second.
        self._context.timeout.fire_if_due()
        if self._branches:
            self._branches.during(call_test)
        else:
            call_test()
        self._context.timeout.fire_if_due()

    @property
    def is_exploring(self) -> bool:
        return bool(self._explored) or bool(self._context.defaults.explore)

    @property
    def _planned(self) -> int:
        """The examples that sizes are spread over. A timed run may never reach its count, so it starts as usual."""
        plan = self._context.plan
        examples = plan.examples or DEFAULT_EXAMPLES
        return min(examples, DEFAULT_EXAMPLES) if plan.seconds else examples

    def _count(self, example: Example, has_failed: bool) -> None:
        is_dropped = example.dropped_at is not None and not has_failed
        if is_dropped:
            self._drops[example.dropped_at or ""] += 1
            self._statistics.dropped += 1
        else:
            self._passes += example.number >= 0
            self._statistics.note_example(example.generated, example.observed)
            self._script_use.note(example, has_failed=has_failed)
        if example.number < 0:
            return
        values = example.values if self.is_exploring else example.generated
        explored = {name: value for name, value in values.items() if value.engine.options.explore}
        # The log stays among the values even if one example has drawn nothing.
        log = {name: engine for name, engine in self._explored.items() if name == DRAWS}
        self._explored = {name: value.engine for name, value in explored.items()} | log
        self._are_all_explored = bool(explored) and len(explored) == len(values) and not self._context.draws_freely
        if self._scheduler:
            news = self._branches.take_news() if self._branches else 0
            self._scheduler.tell(
                {**example.generated, **explored} if DRAWS in explored else explored,
                passed=not is_dropped,
                is_news=bool(news) and not has_failed,
            )
            if news:
                self._statistics.note_branches(news, now() - self._started)

    def _next(self, last: Example) -> Example | None:
        plan, number = self._context.plan, last.number
        if -number == len(plan.pinned) and plan.examples == 0:
            return None if self._statistics.examples else self._ending()
        if number < 0:
            example = NewExample(self._context, number - 1 if -number < len(plan.pinned) else 0)
        elif self._has_run_enough(last):
            return self._ending()
        else:
            example = NewExample(self._context, number + 1)
        return example if self._fill(example) else self._ending()

    def _has_run_enough(self, last: Example) -> bool:
        plan, statistics = self._context.plan, self._statistics
        if not last.generated and not self._context.draws_freely and last.dropped_at is None:
            statistics.is_idle = plan.own_options is not None
            # Under the marker of its class or module, once is enough for a test with nothing to generate.
            return not statistics.is_idle or self._passes >= (plan.examples or DEFAULT_EXAMPLES)
        if self.interruption.is_requested or (plan.examples is not None and self._passes >= plan.examples):
            return True
        if plan.seconds is None or not (self._passes or self.is_exploring):
            statistics.is_starved = statistics.dropped > _SPARE_DROPS + _DROPS_FOR_A_PASS * self._passes
        if plan.seconds is None or statistics.is_starved:
            return statistics.is_starved
        if (moment := now()) - self._shown_at >= 1:
            self._shown_at = moment
            notices.show_progress(f"{moment - self._started:.0f} of {plan.seconds:g} s, {statistics.progress()}")
        return moment - self._started >= plan.seconds and (self._passes > 0 or statistics.dropped > _SPARE_DROPS)

    def _ending(self) -> Example | None:
        """Under `explore` no example comes twice, so a narrow precondition may leave only a few."""
        self._script_use.refuse_unused()
        if self._passes and (self.is_exploring or not self._statistics.is_starved):
            return None
        if not self._drops:
            raise GenerationError("every value of the test's types is refused by a constructor or a predicate.")
        place, count = self._drops.most_common(1)[0]
        remedy = (
            "Write the precondition as a Predicate on the type, or loosen it."
            if self.is_exploring
            else "Set explore=True, which follows what gets through, or make the precondition a Predicate on the type."
        )
        raise GenerationError(
            f"assume() dropped {self._drops.total():,} examples and let {self._passes:,} pass; "
            f"the one at {place} dropped {count:,}. {remedy}"
        )

    def _fill(self, example: NewExample) -> bool:
        """False if every possible example has been run."""
        if example.number < 0:
            return True
        example.progress = example.number / max(self._planned // 2, 1)
        self._context.generator_watch.begin_an_example()
        if self.is_exploring and self._scheduler is None:
            with own_time():
                self._scheduler = self._start_exploring()
        example.origin = self._origin()
        scheduler = self._scheduler
        if scheduler is None or not self.is_exploring:
            return True
        started = now()
        if example.number in (0, WATCHED_EXAMPLES):
            with own_time():
                scheduler.use_constants(constants_near(self._context.function.function, self._called))
        builders = [engine.builder for engine in self._explored.values()]
        with (
            making_values(self._context.journal, "choosing the next example"),
            self._context.generator_watch.over(builders),
        ):
            values = scheduler.offer(self._explored, are_all=self._are_all_explored)
        self._statistics.seconds["drawing"] += now() - started
        self._statistics.ending = scheduler.ending if values is None else None
        example.offered = {(name, self._explored[name]): drawn for name, drawn in (values or {}).items()}
        example.scheduler = scheduler
        return values is not None

    def _start_exploring(self) -> Scheduler:
        context, plan = self._context, self._context.plan
        rng = random.Random(f"{context.settings.seed}:{context.nodeid}".encode(errors="replace"))
        scheduler = Scheduler(rng, self._planned, is_timed=plan.seconds is not None)
        self._statistics.spaces = scheduler.spaces
        if plan.seconds is not None:
            kept = KeptExamples(context.item.config, context.nodeid)
            if not context.settings.seed_is_given:
                scheduler.search.stored = kept.load()
                self._statistics.has_read_kept = bool(scheduler.search.stored)
            self._resources.callback(_keep_examples, kept, scheduler)
            branches = Branches()
            self._statistics.unguided = self._resources.enter_context(branches.followed())
            self._branches = None if self._statistics.unguided else branches
        return scheduler


def _keep_examples(kept: KeptExamples, scheduler: Scheduler) -> None:
    with contained("keeping examples for the next run"):
        kept.store(scheduler.records(), scheduler.search.replayed)
