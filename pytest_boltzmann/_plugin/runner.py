"""Runs a marked test from start to end. `hooks.py` makes a `Runner` for each, in place of pytest's own protocol.

A test goes through these steps:

1. Its saved failures are replayed. If one fails again, that is usually the end of the search.
2. New examples from the `Supply` are run, until one fails or there have been enough.
3. A failure is handed to `Failures`, which saves and shrinks it. A timed run under `explore` then looks for more.
4. The `Verdict` gives pytest the reports of one run.

Mind the depth of the stack when you add a level of calls above a `Run`: `with_less_stack` says why.
"""

from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress

import pytest

from .._base import notices
from .._base.own_crashes import OwnCrash, noting_crashes, own_crash
from .._base.running import running
from .._base.unfrozen import now
from ..errors import BoltzmannError
from . import from_hypothesis, other_plugins, reports, terminal
from .batches import Batch
from .context import Context
from .crashes import contained, is_ours
from .example import Example
from .failure_shrinking import with_less_stack
from .failures import Failures
from .global_random import GlobalRandom
from .interruption import GRACE_SECONDS
from .phases import Purpose, Run
from .replays import SavedExample
from .report_log import ReportLog
from .reusable import Reusable
from .run_clock import RunClock
from .stash import RUNNING_CONTEXT
from .supply import Supply
from .timeouts import is_timeout
from .verdict import Verdict

# A timed run ends at this many distinct failures. Each one takes time to shrink, and room in the report.
_MOST_FAILURES = 5
# An example that Ctrl-C cuts off after this long is taken to hang. One that has outlasted the grace is well beyond it.
_SECONDS_OF_A_HANG = GRACE_SECONDS / 2


class Runner:
    """Runs one marked test on many examples, and has it reported as one test.

    pytest sets a test up, calls it and tears it down once, and reports each phase at once. The runner goes through the
    three phases for each example, so that each gets new fixtures of function scope, while wider fixtures stay. A loop
    inside the test would share all fixtures among the examples, and an item for each example could not be shrunk.

    The reports of every run are held back, since only at the end is it known which run the user should see.
    """

    def __init__(
        self, item: pytest.Function, nextitem: pytest.Item | None, log: Callable[[pytest.TestReport], object]
    ) -> None:
        """`nextitem` is the test that pytest will run after this one, and `log` hands a report to pytest."""
        self._item = item
        self._context = Context(item)
        # This changes the item, so it must come before `Reusable` notes the state that each run starts from.
        self._context.provide_parameters()
        self._reusable = Reusable(item)
        self._timeout = self._context.timeout
        self._clock = RunClock(self._context.statistics)
        self._supply = Supply(self._context, self._clock)
        self._failures = Failures(self._context, self._reusable)
        self._report_log = ReportLog(self._context, log)
        self._verdict = Verdict(self._context, self._reusable, self._failures, self._report_log, nextitem)
        self._last_pass: Run | None = None

    def run(self) -> None:
        """Runs the test and reports it. A bug of ours fails this test, and does not end the session."""
        with ExitStack() as cleanups:
            self._prepare(cleanups)
            try:
                self._search_and_report()
            except (pytest.fail.Exception, pytest.skip.Exception) as outcome:
                self._verdict.end_abruptly(f"{type(outcome).__name__}: {outcome}\nIt came outside any example.")
            except OwnCrash:
                self._verdict.end_abruptly()
            except Exception as error:
                if not is_ours(error):
                    raise
                own_crash(error, "running a test")
                self._verdict.end_abruptly()

    def _prepare(self, cleanups: ExitStack) -> None:
        """Sets up all that lasts for the whole test. `cleanups` is given the way to undo each part."""
        context = self._context
        context.global_random = GlobalRandom()
        cleanups.enter_context(_announced(context))
        cleanups.enter_context(noting_crashes(context.crashes))
        cleanups.callback(from_hypothesis.restore_functions)
        cleanups.enter_context(other_plugins.drops_passing_checks())
        # A timeout outside any phase would end the session. The timer is started again before the first run.
        self._timeout.stop()
        self._failures.load()
        cleanups.enter_context(context.global_random)
        cleanups.enter_context(context.journal)
        cleanups.enter_context(self._reusable)

    def _search_and_report(self) -> None:
        with self._supply:
            last_run = self._search()
        with contained("summing up a test"):
            self._close_statistics()
        if self._failures.findings:
            self._verdict.show_failures(last_run)
        elif self._context.crashes:
            self._verdict.show_crashes(last_run)
        else:
            self._verdict.show_as_it_is(last_run)

    def _search(self) -> Run:
        """Gives the run that ends the test: a failure, a skip, a mistake, or the last example."""
        try:
            return self._replay_saved_failures() or self._run_examples()
        except pytest.fail.Exception as timeout:
            # pytest-timeout's signal has come between two phases. It is raised again inside one, to get a report.
            self._reusable.abandon()
            return Run(self._reusable, self._supply.example_that_raises(timeout), Purpose.SEARCH)
        except KeyboardInterrupt:
            run_to_report = self._after_ctrl_c()
            if run_to_report is None:
                raise
            self._reusable.abandon()
            self._item.session.shouldstop = "Ctrl-C"
            return run_to_report

    def _replay_saved_failures(self) -> Run | None:
        """Runs the failures of earlier runs. Gives the run that ends the test, or None if new examples are wanted."""
        # A mistake in the marker is left to be raised in the setup of the first run.
        with suppress(BoltzmannError):
            if self._context.plan.examples == 0:
                # Only the pinned examples are asked for.
                return None
        last_failed_run = None
        for saved in self._failures.to_replay():
            example = SavedExample(self._context, saved)
            self._timeout.restart()
            run = with_less_stack(lambda: Run(self._reusable, example, Purpose.SEARCH))  # noqa: B023 (called at once)
            if run.has_crashed:
                return run
            if not example.is_stale and (_is_a_mistake(run) or _has_failed_as_expected(run)):
                return run
            run.tear_down()
            if run.has_crashed:
                return run
            self._failures.judge_replay(saved, example, run)
            if run.failure and not example.is_stale:
                last_failed_run = run
        if last_failed_run is None or self._wants_more_failures():
            return None
        return last_failed_run

    def _run_examples(self) -> Run:
        """Runs new examples until the test is over. Gives the run that ends it, which may not be torn down yet."""
        clock = self._clock
        timeout = self._timeout
        batch = Batch(self._reusable, self._supply, timeout)
        example: Example | None = self._supply.first()
        timeout.restart_for_all_examples()
        while example:
            # In a timed run the timeout is for each example, and does not run while the next one is chosen.
            if clock.is_timed:
                timeout.restart()
            # After a batch, `run.example` is the last example of the batch, and no longer `example`.
            run = Run(self._reusable, example, Purpose.SEARCH, batch.wrap)
            if clock.is_timed:
                timeout.stop()
            if run.has_crashed or _is_a_mistake(run):
                return run
            has_failed = run.failure is not None
            if run.skip and not has_failed:
                return run

            # The next example is chosen before the teardown, which must know whether this run is the last.
            example = None if has_failed else self._supply.after(run.example)
            if clock.is_timed:
                timeout.restart()
            if example or has_failed:
                run.tear_down()
            else:
                self._tear_down_the_last(run)
            if run.has_crashed:
                return run

            # The teardown may have failed too. Once the wider fixtures are gone, no failure can be shrunk.
            if run.failure and not run.has_left_its_scopes:
                example = self._after_a_failure(run)
            elif run.example.dropped_at is None:
                self._last_pass = run

        if clock.interruption.is_requested:
            self._item.session.shouldstop = "Ctrl-C"
        if run.failure or self._last_pass is None:
            return run
        return self._last_pass

    def _tear_down_the_last(self, run: Run) -> None:
        """Tears down the run of the last example, which has not failed so far."""
        if run.example.dropped_at or self._failures.findings:
            # Another run will be reported, and the verdict tears down the wider fixtures with that one.
            run.tear_down()
        else:
            # Wider fixtures stay if the test's own fail, since shrinking needs them.
            run.tear_down_for(self._verdict.following_item(), unless_it_fails=True)

    def _after_a_failure(self, run: Run) -> Example | None:
        """Has a failure saved and shrunk. Gives the next example, if the search goes on."""
        # `seconds` are for running examples, not for shrinking them.
        with self._clock.stopped():
            self._failures.add(run)
        example = run.example
        if self._wants_more_failures():
            return self._supply.after(example, has_failed=True)
        with contained("summing up a test"):
            self._context.statistics.note_example(example.generated, example.observed)
        return None

    def _wants_more_failures(self) -> bool:
        """Whether the search goes on after a failure. Only a run that explores for a given time does."""
        is_open_ended = self._context.plan.seconds is not None and self._supply.exploration.is_on
        if not is_open_ended or self._context.crashes or self._item.config.getoption("maxfail") == 1:
            return False
        findings = self._failures.findings
        for finding in findings:
            if finding.stopped_by == "Ctrl-C":
                return False
            failure = finding.run.failure
            if failure and is_timeout(failure.error):
                # Each further example that hangs would take the whole timeout.
                return False
        return len(findings) < _MOST_FAILURES

    def _after_ctrl_c(self) -> Run | None:
        """Shows the example that was cut off. Gives the run to report, if the test has a verdict all the same."""
        context = self._context
        example = context.latest_example
        hangs = example is not None and now() - context.latest_example_started_at > _SECONDS_OF_A_HANG
        # Ctrl-C is the usual way to end a timed run, so the example that it meets there is of no interest.
        is_an_ordinary_end = self._clock.is_timed and not hangs
        if context.journal.is_blaming and not is_an_ordinary_end:
            opening = f"boltzmann: Ctrl-C came in {example.name} of {context.nodeid}."
            terminal.say(self._item.config, [opening, *reports.describe_run(example, None)])
            # The next run takes a journal that is left for a saved failure, and so replays the hang.
            context.journal.outlives_the_test = hangs
        if self._failures.findings:
            return self._failures.findings[0].run
        if is_an_ordinary_end:
            return self._last_pass
        return None

    def _close_statistics(self) -> None:
        # This erases the line of progress.
        notices.show_progress("")
        statistics = self._context.statistics
        statistics.ignored_rerunner = other_plugins.ignored_rerunner(self._item)
        statistics.close(now() - self._report_log.started)


@contextmanager
def _announced(context: Context) -> Iterator[None]:
    """Gives a block in which our hooks know which marked test is running, and the library can pause its timeout."""
    stash = context.item.config.stash
    test = running.test
    outer_pause_timeout = test.pause_timeout
    stash[RUNNING_CONTEXT] = context
    test.pause_timeout = context.timeout.paused
    try:
        yield
    finally:
        test.pause_timeout = outer_pause_timeout
        stash[RUNNING_CONTEXT] = None


def _is_a_mistake(run: Run) -> bool:
    """Whether the run has met a wrong type, option or fixture name, with which no other example would fare better.

    A failure in choosing a value counts too, since it has left no value to run again.
    """
    example = run.example
    if example.failure_in_choosing is not None:
        failure = run.failure
        if failure and failure.error is example.failure_in_choosing:
            return True
    for outcome in run.outcomes:
        if isinstance(outcome.error, (BoltzmannError, pytest.FixtureLookupError)):
            return True
    return example.obstacle is not None and not run.skip


def _has_failed_as_expected(run: Run) -> bool:
    """Whether the run has ended as an xfail, which pytest reports as a kind of skip."""
    return not run.failure and hasattr(run.skip, "wasxfail")
