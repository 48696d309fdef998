"""A marked test from start to end: the saved failure, new examples, shrinking, and the one run that is reported."""

import os
import time
from collections import Counter
from collections.abc import Callable
from typing import TypeVar

import pytest

from ..errors import BoltzmannError, GenerationError
from ..schema import Derivation
from ..shrinking.search import Subject
from ..shrinking.shrinker import shrink
from . import internals, reports
from .example import Context, Draw, Example
from .runs import Run
from .saved import SavedFailure

T = TypeVar("T")

_SPARE_DROPS = 300
_DROPS_FOR_A_PASS = 50
_LARGEST_DIFFED = 5000
_LARGEST_DIFFED_ON_CI = 100
"""There pytest prints every line of a comparison."""
_HEADROOM = 40


class Runner:
    def __init__(self, item: pytest.Item, nextitem: pytest.Item | None) -> None:
        self._item, self._nextitem = item, nextitem
        self._context = Context(item)
        self._reusable = internals.Reusable(item)
        self._saved = SavedFailure(item.config, self._context.nodeid)
        self._started = time.perf_counter()
        self._is_replay = False

    def run(self) -> None:
        try:
            run, is_final = self._replay() or self._search()
        except pytest.fail.Exception as timeout:
            # pytest-timeout's signal has come between two phases.
            self._reusable.abandon()
            run, is_final = self._refusal(timeout), True
        self._context.statistics.close(time.perf_counter() - self._started)
        if is_final:
            self._conclude(run)
        else:
            self._shrink_and_report(run)

    def _start(self, example: Example, *, shown: bool = False, diffs: bool = False) -> Run:
        return Run(self._item, self._reusable, example, shown=shown, diffs=diffs)

    def _refusal(self, error: BaseException) -> Run:
        example = Example(self._context, 0)
        example.error = error
        return self._start(example)

    def _replay(self) -> tuple[Run, bool] | None:
        saved = None if self._context.settings.seed_is_given else self._saved.load()
        if saved is None:
            return None
        example = Example(self._context, saved.example, seed=saved.seed, given=saved.values)
        run = _with_less_stack(lambda: self._start(example))
        if _ends_the_test(run) and not example.is_stale:
            return run, True
        run.tear_down(self._reusable.stand_in)
        if run.failure and not example.is_stale:
            self._is_replay = True
            return run, False
        self._saved.forget()
        return None

    def _search(self) -> tuple[Run, bool]:
        """A run that is final and not yet torn down, or else a failure to shrink."""
        statistics = self._context.statistics
        drops: Counter[str] = Counter()
        example = Example(self._context, 0, progress=0)
        while True:
            run = self._start(example)
            if _ends_the_test(run):
                return run, True
            plan = self._context.plan
            if place := run.dropped_at:
                drops[place] += 1
                statistics.dropped += 1
            else:
                statistics.note_example(example.draws)
                is_idle = not example.draws and "boltzmann" not in getattr(self._item, "fixturenames", ())
                statistics.is_idle = is_idle and plan.own_options is not None
                # Under the marker of its class or module, once is enough for a test with nothing to generate.
                if not run.failure and (statistics.examples >= plan.examples or (is_idle and plan.own_options is None)):
                    return run, True
            run.tear_down(self._reusable.stand_in)
            if run.failure:
                return run, False
            if statistics.dropped > _SPARE_DROPS + _DROPS_FOR_A_PASS * statistics.examples:
                return self._refusal(self._too_many_drops(drops)), True
            number = example.number + 1
            example = Example(self._context, number, progress=number / max(plan.examples // 2, 1))

    def _too_many_drops(self, drops: Counter[str]) -> GenerationError:
        place, count = drops.most_common(1)[0]
        return GenerationError(
            f"assume() dropped {drops.total():,} examples and let {self._context.statistics.examples:,} pass; "
            f"the one at {place} dropped {count:,}. Say what the test needs in its types, or lower the size."
        )

    def _conclude(self, run: Run) -> None:
        """Report a run that has passed, been skipped or failed as expected, or that cannot be shrunk."""
        first = run.raised[0] if run.raised else None
        if first and first.call.when == "setup" and (isinstance(first.error, BoltzmannError) or run.example.error):
            # A wrong option or type is a failure, not an error in a fixture, and no xfail excuses it.
            run.reports, run.raised = reports.as_failed_call(first.report, first.error), []
        self._log_with_values(run)
        self._tear_down_last(run)
        self._log_with_values(run)

    def _log_with_values(self, run: Run) -> None:
        reports.format_tracebacks(self._item, run)
        if run.failure and run.failure.report in run.reports:
            reports.attach(run.failure.report, reports.describe_single(run.example, run.failure.error))
        self._log(run)

    def _shrink_and_report(self, original: Run) -> None:
        assert original.failure is not None
        signature, example = original.signature(), original.example
        self._saved.store(example, example.draws)
        story = reports.Story(example, self._is_replay)
        draws = self._shrink(original, story)
        internals.restart_timeout(self._item, running=True)
        largest = _LARGEST_DIFFED_ON_CI if os.environ.keys() & {"CI", "BUILD_NUMBER"} else _LARGEST_DIFFED
        diffs = sum(len(draw.derivation.shape) for draw in draws.values()) <= largest
        final = _with_less_stack(lambda: self._start(example.again(draws), shown=True, diffs=diffs))
        if ended_early := original.failure.call.when == "teardown":
            self._tear_down_last(final)
        if final.failure and final.signature() == signature:
            self._saved.store(example, final.example.draws)
            reports.attach(final.failure.report, reports.describe(story, final.example.draws, final.failure.error))
        else:
            reports.format_tracebacks(self._item, original)
            reports.attach(original.failure.report, reports.describe_flaky(story, original.failure.error))
            final.reports = [r for r in original.reports if r.when != "teardown" or ended_early]
            final.raised = [original.failure]
        self._log(final)
        if not ended_early:
            self._tear_down_last(final)
            self._log(final)
        if story.stopped_by == "Ctrl-C":
            self._item.session.shouldstop = "Ctrl-C while shrinking"

    def _shrink(self, original: Run, story: reports.Story) -> dict[str, Draw]:
        example, signature, budget = original.example, original.signature(), self._context.plan.budget
        subjects = [Subject(engine.system, derivation, engine.build) for engine, derivation in example.draws.values()]

        def named(derivations: list[Derivation]) -> dict[str, Draw]:
            return {name: Draw(draw.engine, each) for (name, draw), each in zip(example.draws.items(), derivations)}

        def fails(derivations: list[Derivation]) -> bool:
            try:
                internals.restart_timeout(self._item, running=True)
                run = self._start(example.again(named(derivations)))
                run.tear_down(self._reusable.stand_in)
                internals.restart_timeout(self._item, running=False)
            except (KeyboardInterrupt, pytest.fail.Exception) as interruption:
                self._reusable.abandon()
                if isinstance(interruption, KeyboardInterrupt):
                    raise
                return False
            return run.signature() == signature

        internals.restart_timeout(self._item, running=False)
        if budget is None or not subjects:
            return example.draws
        try:
            if not _with_less_stack(lambda: fails([subject.derivation for subject in subjects])):
                return example.draws
        except KeyboardInterrupt:
            story.stopped_by = "Ctrl-C"
            return example.draws
        derivations, story.runs, story.stopped_by = shrink(subjects, fails, budget)
        return named(derivations)

    def _tear_down_last(self, run: Run) -> None:
        session = self._item.session
        run.tear_down(None if session.shouldfail or session.shouldstop else self._nextitem)

    def _log(self, run: Run) -> None:
        """Hand pytest the reports that have been held back so far."""
        hooks = self._item.ihook
        while run.reports:
            report = run.reports.pop(0)
            if report.when == "call" and type(report) is pytest.TestReport:
                report.duration = time.perf_counter() - self._started
            elif report.when == "teardown":
                self._context.statistics.attach(report)
            hooks.pytest_runtest_logreport(report=report)
            for call in (each.call for each in run.raised if each.report is report):
                if internals.check_interactive_exception(call, report):
                    hooks.pytest_exception_interact(node=self._item, call=call, report=report)


def _ends_the_test(run: Run) -> bool:
    """Whether no other example would fare differently, or is wanted."""
    if any(isinstance(each.error, BoltzmannError | pytest.FixtureLookupError) for each in run.raised):
        return True
    return run.is_skipped and not run.failure


def _with_less_stack(action: Callable[[], T], frames: int = _HEADROOM) -> T:
    """The shrinker calls from deeper down. A value that just overflows the stack there must do so here too."""
    return _with_less_stack(action, frames - 1) if frames else action()
