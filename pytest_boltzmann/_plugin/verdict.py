"""Ends a marked test, once the runner's search is over: it chooses the reports that pytest gets, and tears down.

pytest expects one report for each phase of a test. There are four ways to come by them:

- `show_failures` runs the smallest failing example once more, and gives the reports of that run.
- `show_as_it_is` gives the held reports of a run that needs no shrinking, such as the last pass.
- `show_crashes` fails the test for a bug of ours.
- `end_abruptly` makes the reports up, when it is not safe to run the test again.

`reports.py` writes the text that is added to a failure, and `report_log.py` sends the reports.
"""

import os
from collections.abc import Callable
from typing import NamedTuple

import pytest

from .._inputs.readers.draw_logs import DRAWS
from ..errors import BoltzmannError
from . import reports
from .context import Context
from .crashes import contained
from .example import Example
from .example_records import values_to_store
from .failure_shrinking import with_less_stack
from .failures import Failures
from .phases import Outcome, Purpose, Run
from .replays import Rerun
from .report_log import ReportLog
from .reports import Finding
from .reusable import Reusable
from .timeouts import is_timeout

# A failed `assert` shows no comparison for values larger than this, since pytest can take minutes to make one.
_LARGEST_DIFFED = 5000
# On CI, pytest prints every line of a comparison.
_LARGEST_DIFFED_ON_CI = 100


class _FinalRun(NamedTuple):
    """The run of a failure's smallest values, and what to show for that failure."""

    run: Run
    outcomes: list[Outcome]
    """They are taken out of `run`, or are those of the first failure if `run` did not fail in the same way."""

    @property
    def failed_report(self) -> pytest.TestReport:
        return next(outcome.report for outcome in self.outcomes if outcome.is_failure)


class Verdict:
    """Turns the many runs of one test into the one result that pytest shows."""

    def __init__(
        self,
        context: Context,
        reusable: Reusable,
        failures: Failures,
        report_log: ReportLog,
        nextitem: pytest.Item | None,
    ) -> None:
        self._context = context
        self._item = context.item
        self._reusable = reusable
        self._failures = failures
        self._report_log = report_log
        self._nextitem = nextitem

    def following_item(self) -> pytest.Item | None:
        """Gives the test that will run next, whose fixtures must stay. It is None if the session is about to end."""
        session = self._item.session
        if session.shouldfail or session.shouldstop:
            return None
        return self._nextitem

    # No example has failed.

    def show_as_it_is(self, run: Run) -> None:
        """Reports a pass, a skip, an expected failure, a mistake, or a failure in the teardown of wider fixtures."""
        self._show_a_mistake_in_the_setup(run)
        if not run.is_torn_down:
            # These go first, so that a debugger finds the fixtures still set up.
            self._send_with_values(run)
        run.tear_down_for(self.following_item())
        self._send_with_values(run)

    def _show_a_mistake_in_the_setup(self, run: Run) -> None:
        """Reports a wrong option or type, if there is one, as a failure that no xfail excuses.

        pytest would take it for an error in a fixture, since it is raised in the setup.
        """
        setup = run.outcomes[0]
        error = setup.error
        obstacle = run.example.obstacle
        if not error or isinstance(error, pytest.skip.Exception | pytest.xfail.Exception):
            # A function that makes values may skip the test, and that is no mistake.
            return
        if not isinstance(error, BoltzmannError) and obstacle is None:
            return
        run.outcomes = reports.as_failed_call(setup, error)
        if obstacle and obstacle.traceback:
            reports.explain(run.outcomes[-1].report, lambda: reports.describe_failed_choice(run.example))
        self._report_log.send(run.outcomes)

    def _send_with_values(self, run: Run) -> None:
        """Sends the reports that a run still holds. A failure among them gets the example's values."""
        reports.format_tracebacks(self._item, run)
        failure = run.failure
        if failure:
            reports.explain(failure.report, lambda: reports.describe_run(run.example, failure.error))
        self._report_log.send(run.outcomes)

    # Our own code has crashed, or the test was ended from outside any example.

    def show_crashes(self, last_run: Run) -> None:
        """Fails the test with our crash. No value is shown, since none is a counterexample."""
        if not last_run.is_torn_down:
            last_run.tear_down()
        self.end_abruptly()

    def end_abruptly(self, reason: str = "") -> None:
        """Fails the test without running it again. The failures that were found are saved, and shown as they came."""
        self._context.timeout.restart()
        self._reusable.abandon()
        self._failures.save()
        texts = [self._text_of_first_run(finding) for finding in self._failures.findings]
        texts.append(reason)
        texts.append(reports.text_of_crashes(self._context.crashes))
        teardown = self._reusable.leave_scopes(self.following_item())
        self._report_log.end_in_failure("\n\n".join(text for text in texts if text), teardown)

    def _text_of_first_run(self, finding: Finding) -> str:
        """Gives the traceback and the values of a failure as it first came, before any shrinking."""
        failure = finding.run.failure
        assert failure is not None
        with contained("describing a failure"):
            reports.format_tracebacks(self._item, finding.run)
        example = finding.run.example
        reports.explain(failure.report, lambda: reports.describe_run(example, failure.error, finding.is_replay))
        return failure.report.longreprtext

    # Examples have failed, and have been shrunk.

    def show_failures(self, last_run: Run) -> None:
        """Reports all the distinct failures. pytest takes one report for a test, so the first's carries the others."""
        if not last_run.is_torn_down:
            last_run.tear_down()
        first_finding, *later_findings = self._failures.findings

        later_texts = []
        for finding in later_findings:
            final = self._run_once_more(finding, Run.tear_down)
            later_texts.append(final.failed_report.longreprtext)
            if not final.run.is_torn_down:
                final.run.tear_down()

        # The first failure runs last, so that its fixtures are still set up if a debugger opens on its report.
        final = self._run_once_more(first_finding, self._tear_down_all)
        reports.attach_others(final.failed_report, later_texts)
        self._failures.save()
        self._report_log.send(final.outcomes)
        self._tear_down_all(final.run)
        self._report_log.send(final.run.outcomes)
        if any(finding.stopped_by == "Ctrl-C" for finding in self._failures.findings):
            self._item.session.shouldstop = "Ctrl-C while shrinking"

    def _tear_down_all(self, run: Run) -> None:
        run.tear_down_for(self.following_item())

    def _run_once_more(self, finding: Finding, tear_down: Callable[[Run], None]) -> _FinalRun:
        """Runs a failure's smallest values, so that the traceback, the output and the debugger all belong to them.

        The run is torn down, with `tear_down`, only if the teardown is where the failure came.
        """
        first_run = finding.run
        assert first_run.failure is not None
        self._context.timeout.restart()
        purpose = Purpose.SHOW_WITH_DIFFS if _is_small_enough_to_diff(finding) else Purpose.SHOW
        example = Rerun(first_run.example, finding.values)
        example.is_reported = True
        run = with_less_stack(lambda: Run(self._reusable, example, purpose))
        failed_in_teardown = first_run.failure.call.when == "teardown"
        if failed_in_teardown:
            tear_down(run)

        failure = run.failure
        if failure and not run.has_crashed and run.signature() == first_run.signature():
            _explain_the_final_run(finding, run.example, failure)
            outcomes = run.outcomes
        else:
            self._explain_the_first_run(finding, is_flaky=not run.has_crashed)
            outcomes = list(first_run.outcomes)
            if not failed_in_teardown:
                # The teardown that is reported is that of the final run, which is still to come.
                outcomes = [outcome for outcome in outcomes if outcome.call.when != "teardown"]
        run.outcomes = []
        return _FinalRun(run, outcomes)

    def _explain_the_first_run(self, finding: Finding, *, is_flaky: bool) -> None:
        """Adds our text to a failure that the final run has not repeated. It is flaky, or else we have crashed."""
        failure = finding.run.failure
        assert failure is not None
        reports.format_tracebacks(self._item, finding.run)
        if is_flaky:
            finding.values = finding.first_values
            # A timeout that does not come again was used up by all the examples together.
            finding.blames_its_values = not is_timeout(failure.error)
            reports.explain(failure.report, lambda: reports.describe_flaky(finding, failure.error))
        else:
            # The report shows the values of the first run, so it must not say that they were shrunk.
            finding.runs = None
            reports.explain(failure.report, lambda: reports.describe(finding, failure.error))


def _explain_the_final_run(finding: Finding, example: Example, failure: Outcome) -> None:
    """Adds our text to the failure of the final run, and makes that run's values the ones to save."""
    finding.shown = example
    with contained("saving a failure"):
        finding.values = values_to_store(example)
        finding.has_exact_logs = True
    reports.explain(failure.report, lambda: reports.describe(finding, failure.error))


def _is_small_enough_to_diff(finding: Finding) -> bool:
    """Whether pytest may be left to compare the two sides of a failed `assert` on these values."""
    # These are the variables by which pytest itself tells.
    is_on_ci = "CI" in os.environ or "BUILD_NUMBER" in os.environ
    largest = _LARGEST_DIFFED_ON_CI if is_on_ci else _LARGEST_DIFFED
    size = sum(len(value.derivation.shape) for value in finding.values.values())
    is_fully_shrunk = finding.runs is not None and not finding.stopped_by
    if DRAWS in finding.values and not is_fully_shrunk:
        # A log is one leaf, but the samples in it may be large.
        size = max(size, finding.run.example.size)
    return size <= largest
