"""Hands a marked test's reports to pytest, and makes up the missing ones if its run comes to an abrupt end."""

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
        self._context = context
        self._item = context.item
        self._log = log
        self._phases_logged: set[str] = set()
        self.started = now()

    def send(self, outcomes: list[Outcome]) -> None:
        """Empties the list, so that no report is sent twice."""
        while outcomes:
            report, call = outcomes.pop(0)
            is_main_report = type(report) is pytest.TestReport
            if is_main_report:
                self._phases_logged.add(report.when)
            if report.when == "call" and is_main_report:
                report.duration = now() - self.started
                setattr(report, BY_THE_RUNNER, True)
            elif report.when == "teardown":
                with contained("summing up a test"):
                    self._context.statistics.attach(report)
            if report.when == "teardown" and self._context.crashes and not report.failed:
                # This is the last chance to tell of them.
                report.outcome = "failed"
                report.longrepr = reports.text_of_crashes(self._context.crashes)
            if report.failed:
                reports.attach_crashes(report, self._context.crashes)
            self._log(report)
            if report.failed and call.excinfo and internals.wants_the_debugger(call, report):
                self._item.ihook.pytest_exception_interact(node=self._item, call=call, report=report)

    def end_in_failure(self, text: str, teardown: pytest.CallInfo[None]) -> None:
        """Fails the test with a text. No plugin is asked for these reports, so no xfail can excuse it."""
        if "setup" not in self._phases_logged:
            self.send([self._outcome("setup")])
        last = Outcome(pytest.TestReport.from_item_and_call(self._item, teardown), teardown)
        outcomes = [last]
        if "call" not in self._phases_logged:
            outcomes.insert(0, self._outcome("call"))
        failing = outcomes[0].report
        failing.longrepr = f"{text}\n\n{failing.longreprtext}".rstrip()
        failing.outcome = "failed"
        self.send(outcomes)

    def _outcome(self, phase: Phase) -> Outcome:
        call = pytest.CallInfo.from_call(lambda: None, phase)
        return Outcome(pytest.TestReport.from_item_and_call(self._item, call), call)
