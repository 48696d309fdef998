"""A marked test from start to end. `Runner.run` is the list of its steps."""

import os
from collections import Counter
from collections.abc import Callable
from typing import TypeVar

import pytest

from ..errors import BoltzmannError, GenerationError
from ..grammar.schema import Derivation
from ..shared.unfrozen import now
from ..shrinking.shrinker import shrink
from . import internals, other_plugins, reports
from .example import Context, Draw, Example
from .phases import Purpose, Run
from .saved import SavedFailure

T = TypeVar("T")

_SPARE_DROPS = 300
_DROPS_FOR_A_PASS = 50
"""A precondition that fewer examples meet would make the test take minutes."""
_LARGEST_DIFFED = 5000
"""pytest's comparison of two larger values can take minutes."""
_LARGEST_DIFFED_ON_CI = 100
"""There pytest prints every line of a comparison."""
_HEADROOM = 40
"""More stack frames than the shrinker puts between the runner and the test."""


class Runner:
    def __init__(
        self, item: pytest.Function, nextitem: pytest.Item | None, log: Callable[[pytest.TestReport], object]
    ) -> None:
        self._item, self._nextitem, self._log_report = item, nextitem, log
        self._context = Context(item)
        self._context.provide_parameters()
        self._reusable = internals.Reusable(item)
        self._saved = SavedFailure(item.config, self._context.nodeid)
        self._started = now()
        self._is_replay = False

    def run(self) -> None:
        with other_plugins.drops_passing_checks(), self._reusable:
            try:
                decisive = self._replay_saved_failure() or self._search()
            except pytest.fail.Exception as timeout:
                # pytest-timeout's signal has come between two phases.
                self._reusable.abandon()
                decisive = self._refusal(timeout)
            self._context.statistics.ignored_rerunner = other_plugins.ignored_rerunner(self._item)
            self._context.statistics.close(now() - self._started)
            if _can_be_shrunk(decisive):
                self._save_shrink_and_show(decisive)
            else:
                self._show_as_it_is(decisive)

    # Each of the next steps gives the run that decides the test. It is torn down if it has failed, or is the last.

    def _replay_saved_failure(self) -> Run | None:
        saved = None if self._context.settings.seed_is_given else self._saved.load()
        if saved is None:
            return None
        example = Example(self._context, saved.example, seed=saved.seed, given=saved.values)
        run = _with_less_stack(lambda: self._start(example))
        if not example.is_stale and (_is_a_mistake(run) or (not run.failure and hasattr(run.skip, "wasxfail"))):
            return run
        run.tear_down()
        if run.failure and not example.is_stale:
            self._is_replay = True
            return run
        # A skip may be for today's platform or flags, and says nothing of the fault.
        if not run.skip:
            self._saved.forget()
        return None

    def _search(self) -> Run:
        statistics = self._context.statistics
        drops: Counter[str] = Counter()
        example = Example(self._context, 0, progress=0)
        while True:
            run = self._start(example)
            if _is_a_mistake(run) or (run.skip and not run.failure):
                return run
            if example.dropped_at and not run.failure:
                drops[example.dropped_at] += 1
                statistics.dropped += 1
            else:
                statistics.note_example(example.draws)
                if not run.failure and self._has_run_enough(example):
                    return self._torn_down_as_the_last(run)
            run.tear_down()
            if run.failure:
                return run
            if statistics.dropped > _SPARE_DROPS + _DROPS_FOR_A_PASS * statistics.examples:
                return self._refusal(self._too_many_drops(drops))
            number = example.number + 1
            example = Example(self._context, number, progress=number / max(self._context.plan.examples // 2, 1))

    def _has_run_enough(self, last: Example) -> bool:
        plan, statistics = self._context.plan, self._context.statistics
        took_nothing = not last.draws and "boltzmann" not in self._item.fixturenames
        statistics.is_idle = took_nothing and plan.own_options is not None
        # Under the marker of its class or module, once is enough for a test with nothing to generate.
        return statistics.examples >= plan.examples or (took_nothing and plan.own_options is None)

    def _torn_down_as_the_last(self, run: Run) -> Run:
        """Wider fixtures stay if the test's own fail, since shrinking needs them."""
        run.tear_down_for(self._following_item(), unless_it_fails=True)
        if not run.failure and not run.has_left_its_scopes:
            # An xfail has excused the error. Wider fixtures are torn down only at the end of a run.
            run = self._start(run.example.again(run.example.draws))
            run.tear_down_for(self._following_item())
        return run

    def _refusal(self, error: BaseException) -> Run:
        example = Example(self._context, 0)
        example.error = error
        return self._start(example)

    def _too_many_drops(self, drops: Counter[str]) -> GenerationError:
        place, count = drops.most_common(1)[0]
        return GenerationError(
            f"assume() dropped {drops.total():,} examples and let {self._context.statistics.examples:,} pass; "
            f"the one at {place} dropped {count:,}. Say what the test needs in its types, or lower the size."
        )

    def _show_as_it_is(self, run: Run) -> None:
        """A pass, a skip, an expected failure, a mistake, or a failure in the teardown of wider fixtures."""
        first = run.outcomes[0]
        if first.error and (isinstance(first.error, BoltzmannError) or run.example.error):
            # A wrong option or type is a failure, not an error in a fixture, and no xfail excuses it.
            run.outcomes = reports.as_failed_call(first, first.error)
            self._log(run)
        self._log_with_values(run)
        if not run.has_left_its_scopes:
            run.tear_down_for(self._following_item())
            self._log_with_values(run)

    def _save_shrink_and_show(self, original: Run) -> None:
        example = original.example
        self._saved.store(example, example.draws)
        story = reports.Story(example, self._is_replay)
        draws = self._shrink(original, story)
        self._show_once_more(original, draws, story)
        if story.stopped_by == "Ctrl-C":
            self._item.session.shouldstop = "Ctrl-C while shrinking"

    def _shrink(self, original: Run, story: reports.Story) -> dict[str, Draw]:
        example, signature, budget = original.example, original.signature(), self._context.plan.budget
        values = [(engine.builder, derivation) for engine, derivation in example.draws.values()]

        def named(derivations: list[Derivation]) -> dict[str, Draw]:
            return {name: Draw(draw.engine, each) for (name, draw), each in zip(example.draws.items(), derivations)}

        def fails(derivations: list[Derivation]) -> bool:
            try:
                other_plugins.restart_timeout(self._item, running=True)
                run = self._start(example.again(named(derivations)), Purpose.SHRINK)
                run.tear_down()
                other_plugins.restart_timeout(self._item, running=False)
            except (KeyboardInterrupt, pytest.fail.Exception) as interruption:
                self._reusable.abandon()
                if isinstance(interruption, KeyboardInterrupt):
                    raise
                return False
            return run.signature() == signature

        other_plugins.restart_timeout(self._item, running=False)
        if budget is None or not values:
            return example.draws
        try:
            if not _with_less_stack(lambda: fails([derivation for _, derivation in values])):
                return example.draws
        except KeyboardInterrupt:
            story.stopped_by = "Ctrl-C"
            return example.draws
        derivations, story.runs, story.stopped_by = shrink(values, fails, budget)
        return named(derivations)

    def _show_once_more(self, original: Run, draws: dict[str, Draw], story: reports.Story) -> None:
        """The traceback, the captured output and the debugger all belong to one last run on the shrunk values."""
        assert original.failure is not None
        other_plugins.restart_timeout(self._item, running=True)
        largest = _LARGEST_DIFFED_ON_CI if os.environ.keys() & {"CI", "BUILD_NUMBER"} else _LARGEST_DIFFED
        is_small = sum(len(draw.derivation.shape) for draw in draws.values()) <= largest
        purpose = Purpose.SHOW_WITH_DIFFS if is_small else Purpose.SHOW
        final = _with_less_stack(lambda: self._start(original.example.again(draws), purpose))
        if failed_in_teardown := original.failure.call.when == "teardown":
            final.tear_down_for(self._following_item())
        if final.failure and final.signature() == original.signature():
            self._saved.store(original.example, final.example.draws)
            reports.attach(final.failure.report, reports.describe(story, final.example.draws, final.failure.error))
        else:
            reports.format_tracebacks(self._item, original)
            reports.attach(original.failure.report, reports.describe_flaky(story, original.failure.error))
            final.outcomes = [each for each in original.outcomes if each.call.when != "teardown" or failed_in_teardown]
        self._log(final)
        if not failed_in_teardown:
            final.tear_down_for(self._following_item())
            self._log(final)

    def _start(self, example: Example, purpose: Purpose = Purpose.SEARCH) -> Run:
        return Run(self._reusable, example, purpose)

    def _following_item(self) -> pytest.Item | None:
        session = self._item.session
        return None if session.shouldfail or session.shouldstop else self._nextitem

    def _log_with_values(self, run: Run) -> None:
        reports.format_tracebacks(self._item, run)
        if run.failure:
            reports.attach(run.failure.report, reports.describe_single(run.example, run.failure.error))
        self._log(run)

    def _log(self, run: Run) -> None:
        """Hand pytest the reports that have been held back so far."""
        while run.outcomes:
            report, call = run.outcomes.pop(0)
            if report.when == "call" and type(report) is pytest.TestReport:
                report.duration = now() - self._started
                setattr(report, other_plugins.BY_THE_RUNNER, True)
            elif report.when == "teardown":
                self._context.statistics.attach(report)
            self._log_report(report)
            if report.failed and internals.check_interactive_exception(call, report):
                self._item.ihook.pytest_exception_interact(node=self._item, call=call, report=report)


def _is_a_mistake(run: Run) -> bool:
    """A wrong type, option or fixture name, with which no other example would fare better."""
    return any(isinstance(each.error, BoltzmannError | pytest.FixtureLookupError) for each in run.outcomes)


def _can_be_shrunk(run: Run) -> bool:
    return bool(run.failure) and run.outcomes[-1].call.when == "teardown" and not run.has_left_its_scopes


def _with_less_stack(action: Callable[[], T], frames: int = _HEADROOM) -> T:
    """The shrinker calls from deeper down. A value that just overflows the stack there must do so here too."""
    return _with_less_stack(action, frames - 1) if frames else action()
