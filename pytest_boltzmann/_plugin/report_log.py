"""Hands a marked test's reports to pytest, and makes up the missing ones if its run comes to an abrupt end.

`verdict.py` decides which reports are sent. They come from one run, but must stand for the whole test. So on their way
out they get the duration of all the examples, the statistics, and any crash of ours that has not been shown yet.
"""

from collections.abc import Callable

import pytest

from .._base.unfrozen import now
from . import internals, reports
from .context import Context
from .crashes import contained
from .guard import BY_THE_RUNNER
from .phases import Outcome, Phase


class ReportLog:
    """The way out for the reports that a test's runs have held back."""

    def __init__(self, context: Context, log: Callable[[pytest.TestReport], object]) -> None:
        self.started = now()
        """The time at which the test began."""
        self._context = context
        self._item = context.item
        self._log = log
        self._phases_logged: set[str] = set()

    def send(self, outcomes: list[Outcome]) -> None:
        """Logs the reports in order. It empties the list, so that no report is sent twice."""
        while outcomes:
            report, call = outcomes.pop(0)
            self._complete(report)
            self._log(report)
            if report.failed and call.excinfo and internals.wants_the_debugger(call, report):
                self._item.ihook.pytest_exception_interact(node=self._item, call=call, report=report)

    def _complete(self, report: pytest.TestReport) -> None:
        """Adds to a report what belongs to the whole test, and notes that its phase has been reported."""
        crashes = self._context.crashes
        # The report of a subtest is of a subclass.
        is_of_a_phase = type(report) is pytest.TestReport
        if is_of_a_phase:
            self._phases_logged.add(report.when)
        if is_of_a_phase and report.when == "call":
            report.duration = now() - self.started
            setattr(report, BY_THE_RUNNER, True)
        if report.when == "teardown":
            with contained("summing up a test"):
                self._context.statistics.attach(report)
            if crashes and not report.failed:
                # This is the last chance to tell of them.
                report.outcome = "failed"
                report.longrepr = reports.text_of_crashes(crashes)
        if report.failed:
            reports.attach_crashes(report, crashes)

    def end_in_failure(self, text: str, teardown: pytest.CallInfo[None]) -> None:
        """Fails the test with a text, and sends a report for each phase that still lacks one.

        No plugin is asked to make these reports, so no xfail can excuse the failure.
        """
        if "setup" not in self._phases_logged:
            self.send([self._passing_outcome("setup")])
        outcomes = []
        if "call" not in self._phases_logged:
            outcomes.append(self._passing_outcome("call"))
        outcomes.append(self._outcome_of(teardown))
        # The call fails, unless its report has gone out already. Then only the teardown is left to fail.
        failing_report = outcomes[0].report
        failing_report.longrepr = f"{text}\n\n{failing_report.longreprtext}".rstrip()
        failing_report.outcome = "failed"
        self.send(outcomes)

    def _passing_outcome(self, phase: Phase) -> Outcome:
        """Makes up the outcome of a phase in which nothing happened."""
        return self._outcome_of(pytest.CallInfo.from_call(lambda: None, phase))

    def _outcome_of(self, call: pytest.CallInfo[None]) -> Outcome:
        return Outcome(pytest.TestReport.from_item_and_call(self._item, call), call)
