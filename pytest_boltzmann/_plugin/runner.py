"""A marked test from start to end. `Runner.run` is the list of its steps."""

import os
from collections.abc import Callable
from contextlib import ExitStack, suppress

import pytest

from .._base import notices
from .._base.own_crashes import OwnCrash, noting_crashes, own_crash
from .._base.running import running
from .._base.unfrozen import now
from .._inputs.readers.draw_logs import DRAWS
from ..errors import BoltzmannError
from . import from_hypothesis, internals, other_plugins, reports, terminal
from .batches import Batch
from .context import Context
from .crashes import contained, is_ours
from .example import Example
from .example_records import values_to_store
from .failures import MOST_FAILURES, Failures, with_less_stack
from .global_random import GlobalRandom
from .interruption import GRACE_SECONDS
from .phases import Outcome, Purpose, Run
from .replays import SavedExample, Variant
from .report_log import ReportLog
from .stash import RUNNING_TEST
from .supply import Supply
from .timeouts import is_timeout

_LARGEST_DIFFED = 5000
"""pytest's comparison of two larger values can take minutes."""
_LARGEST_DIFFED_ON_CI = 100
"""There pytest prints every line of a comparison."""


class Runner:
    """Takes the place of pytest's protocol for one test: it runs many examples, and reports one run."""

    def __init__(
        self, item: pytest.Function, nextitem: pytest.Item | None, log: Callable[[pytest.TestReport], object]
    ) -> None:
        self._item, self._nextitem = item, nextitem
        self._context = Context(item)
        self._context.provide_parameters()
        self._reusable = internals.Reusable(item)
        self._supply = Supply(self._context)
        self._failures = Failures(self._context, self._reusable)
        self._last_pass: Run | None = None
        self._timeout = self._context.timeout
        self._reports = ReportLog(self._context, log)

    def run(self) -> None:
        context, stash = self._context, self._item.config.stash
        context.global_random = GlobalRandom()
        with ExitStack() as stack:
            stash[RUNNING_TEST] = context
            stack.callback(stash.__setitem__, RUNNING_TEST, None)
            stack.callback(setattr, running.test, "pause_timeout", running.test.pause_timeout)
            running.test.pause_timeout = self._timeout.paused
            stack.enter_context(noting_crashes(context.crashes))
            stack.callback(from_hypothesis.restore_functions)
            stack.enter_context(other_plugins.drops_passing_checks())
            self._timeout.stop()
            self._failures.load()
            for resource in (context.global_random, context.journal, self._reusable):
                stack.enter_context(resource)
            try:
                self._search_and_report()
            except (pytest.fail.Exception, pytest.skip.Exception) as outcome:
                self._end_abruptly(f"{type(outcome).__name__}: {outcome}\nIt came outside any example.")
            except OwnCrash:
                self._end_abruptly()
            except Exception as error:
                if not is_ours(error):
                    raise
                own_crash(error, "running a test")
                self._end_abruptly()

    def _search_and_report(self) -> None:
        with self._supply:
            last = self._search()
        with contained("summing up a test"):
            self._close_statistics()
        if self._failures.findings:
            self._show_failures(last)
        elif self._context.crashes:
            self._show_crashes(last)
        else:
            self._show_as_it_is(last)

    def _search(self) -> Run:
        """Gives the run that ends the test: a failure, a skip, a mistake, or the last example."""
        try:
            return self._replay_saved_failures() or self._run_examples()
        except pytest.fail.Exception as timeout:
            # pytest-timeout's signal has come between two phases.
            self._reusable.abandon()
            return Run(self._reusable, self._supply.raising(timeout), Purpose.SEARCH)
        except KeyboardInterrupt:
            if (last := self._after_ctrl_c()) is None:
                raise
            self._reusable.abandon()
            self._item.session.shouldstop = "Ctrl-C"
            return last

    def _after_ctrl_c(self) -> Run | None:
        """Shows the example that was cut off. Gives the run to report, if the test has a verdict all the same."""
        context, findings = self._context, self._failures.findings
        is_timed = self._supply.is_timed
        hangs = context.running is not None and now() - context.running_since > GRACE_SECONDS / 2
        if context.journal.is_blaming and (hangs or not is_timed):
            opening = f"boltzmann: Ctrl-C came in {context.running.name} of {context.nodeid}."
            terminal.say(self._item.config, [opening, *reports.describe_single(context.running, None)])
            context.journal.outlives_the_test = hangs
        if findings:
            return findings[0].run
        return self._last_pass if is_timed and not hangs else None

    def _replay_saved_failures(self) -> Run | None:
        last = None
        with suppress(BoltzmannError):
            if self._context.plan.examples == 0:
                return None
        for saved in self._failures.to_replay():
            example = SavedExample(self._context, saved)
            self._timeout.restart()
            run = with_less_stack(lambda: Run(self._reusable, example, Purpose.SEARCH))  # noqa: B023
            if run.has_crashed:
                return run
            if not example.is_stale and (_is_a_mistake(run) or (not run.failure and hasattr(run.skip, "wasxfail"))):
                return run
            run.tear_down()
            if run.has_crashed:
                return run
            self._failures.judge(saved, example, run)
            last = run if run.failure and not example.is_stale else last
        return None if last is None or self._goes_on() else last

    def _run_examples(self) -> Run:
        example: Example | None = self._supply.first()
        batch = Batch(self._reusable, self._supply)
        self._timeout.restart_for_all_examples()
        while example:
            # In a timed run the timeout is for each example, and does not run while the next one is drawn.
            if self._supply.is_timed:
                self._timeout.restart()
            run = Run(self._reusable, example, Purpose.SEARCH, batch.wrap)
            if self._supply.is_timed:
                self._timeout.stop()
            if run.has_crashed or _is_a_mistake(run) or (run.skip and not run.failure):
                return run
            example = None if run.failure else self._supply.after(run.example)
            if self._supply.is_timed:
                self._timeout.restart()
            if example or run.failure or run.example.dropped_at or self._failures.findings:
                run.tear_down()
            else:
                # Wider fixtures stay if the test's own fail, since shrinking needs them.
                run.tear_down_for(self._following_item(), unless_it_fails=True)
            if run.has_crashed:
                return run
            if run.failure and not run.has_left_its_scopes:
                example = self._after_a_failure(run)
            elif run.example.dropped_at is None:
                self._last_pass = run
        if self._supply.interruption.is_requested:
            self._item.session.shouldstop = "Ctrl-C"
        return run if run.failure else self._last_pass or run

    def _after_a_failure(self, run: Run) -> Example | None:
        with self._supply.clock_stopped():
            self._failures.add(run)
        if self._goes_on():
            return self._supply.after(run.example, has_failed=True)
        example = run.example
        with contained("summing up a test"):
            self._context.statistics.note_example(example.generated, example.observed)
        return None

    def _goes_on(self) -> bool:
        """A run that explores for a given time looks for further failures."""
        findings = self._failures.findings
        is_stopped = (
            any(each.stopped_by == "Ctrl-C" for each in findings) or self._item.config.getoption("maxfail") == 1
        )
        # Each further example that hangs would take the whole timeout.
        is_stopped |= any(each.run.failure and is_timeout(each.run.failure.error) for each in findings)
        is_stopped |= bool(self._context.crashes)
        is_open_ended = self._context.plan.seconds is not None and self._supply.is_exploring
        return is_open_ended and not is_stopped and len(findings) < MOST_FAILURES

    def _close_statistics(self) -> None:
        notices.show_progress("")
        self._context.statistics.ignored_rerunner = other_plugins.ignored_rerunner(self._item)
        self._context.statistics.close(now() - self._reports.started)

    def _show_as_it_is(self, run: Run) -> None:
        """A pass, a skip, an expected failure, a mistake, or a failure in the teardown of wider fixtures."""
        first = run.outcomes[0]
        # A function that makes values may skip the test.
        is_requested = isinstance(first.error, pytest.skip.Exception | pytest.xfail.Exception)
        obstacle = run.example.obstacle
        if first.error and not is_requested and (isinstance(first.error, BoltzmannError) or obstacle):
            # A wrong option or type is a failure, not an error in a fixture, and no xfail excuses it.
            run.outcomes = reports.as_failed_call(first, first.error)
            if obstacle and obstacle.traceback:
                reports.explain(run.outcomes[-1].report, lambda: reports.describe_failed_choice(run.example))
            self._reports.send(run.outcomes)
        if not run.is_torn_down:
            self._log_with_values(run)
        run.tear_down_for(self._following_item())
        self._log_with_values(run)

    def _show_crashes(self, last: Run) -> None:
        """Our crash is the test's verdict. No value is shown, since none is a counterexample."""
        if not last.is_torn_down:
            last.tear_down()
        self._end_abruptly()

    def _end_abruptly(self, reason: str = "") -> None:
        """Fails the test without running it again. The failures that were found are saved, and shown as they came."""
        self._timeout.restart()
        self._reusable.abandon()
        self._failures.save()
        texts = [self._text_of_first_run(finding) for finding in self._failures.findings]
        texts += [reason, reports.text_of_crashes(self._context.crashes)]
        teardown = self._reusable.leave_scopes(self._following_item())
        self._reports.end_in_failure("\n\n".join(filter(None, texts)), teardown)

    def _text_of_first_run(self, finding: reports.Finding) -> str:
        failure = finding.run.failure
        assert failure is not None
        with contained("describing a failure"):
            reports.format_tracebacks(self._item, finding.run)
        example = finding.run.example
        reports.explain(failure.report, lambda: reports.describe_single(example, failure.error, finding.is_replay))
        return failure.report.longreprtext

    def _show_failures(self, last: Run) -> None:
        """pytest takes one report for a test, so the first failure's carries the others."""
        if not last.is_torn_down:
            last.tear_down()
        first, *others = self._failures.findings
        texts = []
        for finding in others:
            run, outcomes = self._run_once_more(finding, lambda each: each.tear_down())
            texts.append(next(each.report.longreprtext for each in outcomes if each.is_failure))
            if not run.is_torn_down:
                run.tear_down()
        run, outcomes = self._run_once_more(first, lambda each: each.tear_down_for(self._following_item()))
        reports.attach_others(next(each.report for each in outcomes if each.is_failure), texts)
        self._failures.save()
        self._reports.send(outcomes)
        run.tear_down_for(self._following_item())
        self._reports.send(run.outcomes)
        if any(each.stopped_by == "Ctrl-C" for each in self._failures.findings):
            self._item.session.shouldstop = "Ctrl-C while shrinking"

    def _run_once_more(self, finding: reports.Finding, tear_down: Callable[[Run], None]) -> tuple[Run, list[Outcome]]:
        """The traceback, the captured output and the debugger all belong to one last run on the shrunk values.

        It is torn down only if that is where it fails. Gives the run, and takes from it the outcomes to show.
        """
        original = finding.run
        assert original.failure is not None
        self._timeout.restart()
        largest = _LARGEST_DIFFED_ON_CI if os.environ.keys() & {"CI", "BUILD_NUMBER"} else _LARGEST_DIFFED
        is_small = sum(len(value.derivation.shape) for value in finding.values.values()) <= largest
        if DRAWS in finding.values and (finding.runs is None or finding.stopped_by):
            # The samples in a log may be large.
            is_small &= original.example.size <= largest
        purpose = Purpose.SHOW_WITH_DIFFS if is_small else Purpose.SHOW
        example = Variant(original.example, finding.values)
        example.is_reported = True
        final = with_less_stack(lambda: Run(self._reusable, example, purpose))
        if failed_in_teardown := original.failure.call.when == "teardown":
            tear_down(final)
        failure = final.failure
        if failure and not final.has_crashed and final.signature() == original.signature():
            finding.shown, outcomes = final.example, final.outcomes
            with contained("saving a failure"):
                finding.values = values_to_store(final.example)
                finding.has_exact_logs = True
            reports.explain(failure.report, lambda: reports.describe(finding, failure.error))
        else:
            self._explain_the_first_run(finding, is_flaky=not final.has_crashed)
            outcomes = [each for each in original.outcomes if each.call.when != "teardown" or failed_in_teardown]
        final.outcomes = []
        return final, outcomes

    def _explain_the_first_run(self, finding: reports.Finding, *, is_flaky: bool) -> None:
        """The last run has not shown the failure again: it is flaky, or else we have crashed."""
        failure = finding.run.failure
        assert failure is not None
        reports.format_tracebacks(self._item, finding.run)
        if is_flaky:
            finding.values = finding.first_values
            finding.blames_its_values = not is_timeout(failure.error)
            reports.explain(failure.report, lambda: reports.describe_flaky(finding, failure.error))
        else:
            finding.runs = None
            reports.explain(failure.report, lambda: reports.describe(finding, failure.error))

    def _following_item(self) -> pytest.Item | None:
        session = self._item.session
        return None if session.shouldfail or session.shouldstop else self._nextitem

    def _log_with_values(self, run: Run) -> None:
        reports.format_tracebacks(self._item, run)
        if failure := run.failure:
            reports.explain(failure.report, lambda: reports.describe_single(run.example, failure.error))
        self._reports.send(run.outcomes)


def _is_a_mistake(run: Run) -> bool:
    """A wrong type, option or fixture name, with which no other example would fare better.

    A failure in choosing a value counts too, since it has left no value to run again.
    """
    if run.failure and run.failure.error and run.failure.error is run.example.failure_in_choosing:
        return True
    is_wrong = (isinstance(each.error, BoltzmannError | pytest.FixtureLookupError) for each in run.outcomes)
    return any(is_wrong) or (run.example.obstacle is not None and not run.skip)
