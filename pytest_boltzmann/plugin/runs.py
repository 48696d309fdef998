"""One run of a test: setup, call and teardown, with the reports held back until it is known whether to show them."""

import traceback
from collections.abc import Iterator
from contextlib import ExitStack
from typing import Any, Literal, NamedTuple

import pytest

from ..errors import Dropped
from . import internals
from .example import Example
from .fixtures import EXAMPLE

__tracebackhide__ = True

Phase = Literal["setup", "call", "teardown"]


class Raised(NamedTuple):
    call: pytest.CallInfo[None]
    report: pytest.TestReport
    error: BaseException


class Run:
    def __init__(
        self, item: pytest.Item, reusable: internals.Reusable, example: Example, *, shown: bool, diffs: bool
    ) -> None:
        """Sets up and calls the test. Only a run that is `shown` has its tracebacks formatted."""
        self.example = example
        self.reports: list[pytest.TestReport] = []
        self.raised: list[Raised] = []
        self._item, self._reusable, self._hooks = item, reusable, item.ihook
        self._shown, self._diffs = shown, diffs
        reusable.reset()
        item.stash[EXAMPLE] = example
        self._phases("setup", "call")

    def tear_down(self, nextitem: pytest.Item | None) -> None:
        self._phases("teardown", nextitem=nextitem)
        self._reusable.release()
        del self._item.stash[EXAMPLE]

    @property
    def dropped_at(self) -> str | None:
        """The place of the `assume` that was false."""
        for each in self.raised:
            if isinstance(error := next(_leaves(each.error)), Dropped):
                frame, line = list(traceback.walk_tb(error.__traceback__))[-2]
                return f"{frame.f_code.co_filename}:{line}"
        return None

    @property
    def failure(self) -> Raised | None:
        """Judged by the exception, since a strict xfail turns a pass into a failed report."""
        return None if self.dropped_at else next((each for each in self.raised if each.report.failed), None)

    @property
    def is_skipped(self) -> bool:
        """Or has failed as expected. A subtest's skip does not count."""
        return not self.dropped_at and any(r.skipped and type(r) is pytest.TestReport for r in self.reports)

    def signature(self) -> object:
        """Two failures are the same if they have one type, and one place both at the source and in the test's file."""
        if self.failure is None:
            return None
        error = next(_leaves(self.failure.error))
        places = [(frame.f_code.co_filename, line) for frame, line in traceback.walk_tb(error.__traceback__)]
        own = [place for place in places if place[0] == str(self._item.path)]
        # The stack may run out in any function of a recursion.
        where = own[:1] if isinstance(error, RecursionError) else own[-1:] + places[-1:]
        return self.failure.call.when, type(error), tuple(where)

    def _phases(self, *phases: Phase, **arguments: object) -> None:
        diverted = {
            "pytest_runtest_makereport": self._make_report,
            "pytest_runtest_logreport": self._hold,
            "pytest_exception_interact": lambda **_: None,
        }
        with ExitStack() as stack:
            stack.enter_context(internals.hooks_diverted(self._item, diverted))  # type: ignore[arg-type]
            if not self._shown:
                stack.enter_context(internals.without_tracebacks(self._item))
            if not self._diffs:
                stack.enter_context(internals.without_diffs())
            for phase in phases:
                hook = getattr(self._hooks, f"pytest_runtest_{phase}")
                call = pytest.CallInfo.from_call(
                    lambda: hook(item=self._item, **arguments),  # noqa: B023
                    phase,
                    reraise=(pytest.exit.Exception, KeyboardInterrupt),
                )
                self._hold(self._make_report(self._item, call))
                if not self.reports[-1].passed:
                    break

    def _make_report(self, item: pytest.Item, call: Any) -> pytest.TestReport:
        report: pytest.TestReport = self._hooks.pytest_runtest_makereport(item=item, call=call)
        self._call = call
        return report

    def _hold(self, report: pytest.TestReport) -> None:
        self.reports.append(report)
        if self._call.excinfo is not None:
            self.raised.append(Raised(self._call, report, self._call.excinfo.value))


def _leaves(error: BaseException) -> Iterator[BaseException]:
    if isinstance(error, BaseExceptionGroup):
        for inner in error.exceptions:
            yield from _leaves(inner)
    else:
        yield error
