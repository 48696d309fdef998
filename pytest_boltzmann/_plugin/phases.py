"""One run of a test: setup, call and teardown, with the reports held back until it is known whether to show them."""

import copy
import re
import traceback
from collections.abc import Callable, Iterator, Mapping
from contextlib import nullcontext
from enum import Enum, auto
from functools import partial
from typing import Any, Literal, NamedTuple, NoReturn

import pytest

from .._base.preconditions import dropping_with
from ..errors import BoltzmannError
from . import from_hypothesis, internals, other_plugins
from .example import Example
from .stash import EXAMPLE
from .timeouts import is_timeout

__tracebackhide__ = True

Phase = Literal["setup", "call", "teardown"]

_NOTHING = nullcontext()


class Purpose(Enum):
    SEARCH = auto()
    SHRINK = auto()
    SHOW = auto()
    """With tracebacks formatted, which takes far longer than most tests."""
    SHOW_WITH_DIFFS = auto()


class Outcome(NamedTuple):
    """A report, and the call that it is about."""

    report: pytest.TestReport
    call: pytest.CallInfo[None]

    @property
    def error(self) -> BaseException | None:
        return self.call.excinfo and self.call.excinfo.value

    @property
    def is_failure(self) -> bool:
        """Whether or not anything was raised. A pass where a failure is expected is none: a later example may fail."""
        if not self.report.failed:
            return False
        text = self.report.longrepr
        is_a_strict_xpass = isinstance(text, str) and text.startswith("[XPASS(strict)]")
        return not is_a_strict_xpass and not internals.is_an_unexpected_success(self.error)


class Run:
    """One example's way through pytest's three phases. It stays set up until the caller knows what comes next."""

    def __init__(
        self,
        reusable: internals.Reusable,
        example: Example,
        purpose: Purpose,
        around_the_test: Callable[["Run", Callable[[], None]], None] | None = None,
    ) -> None:
        """Sets up and calls the test. `around_the_test` is given the way to call it, and must do so."""
        self.example = example
        self.outcomes: list[Outcome] = []
        self.is_torn_down = False
        self.has_crashed = False
        """Whether our own code crashed in it before anything failed, so that it says nothing of its values."""
        self.has_left_its_scopes = False
        """Whether wider fixtures that the next test does not need have been torn down as well."""
        self._item, self._reusable, self._hooks = reusable.item, reusable, reusable.hooks
        self._purpose = purpose
        from_hypothesis.adopt_functions()
        reusable.begin()
        self._item.stash[EXAMPLE] = example
        if around_the_test:
            vars(self._item)["runtest"] = partial(around_the_test, self, self._item.runtest)
        try:
            self._phases("setup", "call")
        finally:
            vars(self._item).pop("runtest", None)

    def go_on_with(self, example: Example) -> None:
        """Within the call phase. The run is then that example's."""
        self.example.close()
        self.example = self._item.stash[EXAMPLE] = example
        self._item.funcargs.update(example.start())
        example.context.journal.blame(True)

    def tear_down(self) -> None:
        """The test's own fixtures. Wider ones stay for the next run."""
        self._tear_down(self._reusable.stand_in)

    def tear_down_for(self, nextitem: pytest.Item | None, *, unless_it_fails: bool = False) -> None:
        """All that is left and that the next test does not need.

        `unless_it_fails` keeps wider fixtures if the test's own ones raise.
        """
        if unless_it_fails:
            with self._reusable.own_fixtures_first(self._note_scopes_left):
                self._tear_down(nextitem)
            return
        self.example.context.journal.blame(False)
        if not self.is_torn_down:
            self._tear_down(nextitem)
        elif not self.has_left_its_scopes and (call := self._reusable.leave_scopes(nextitem)).excinfo:
            self.outcomes[-1] = Outcome(pytest.TestReport.from_item_and_call(self._item, call), call)
        self._note_scopes_left()

    def _note_scopes_left(self) -> None:
        self.example.context.journal.blame(False)
        self.has_left_its_scopes = True

    def _tear_down(self, nextitem: pytest.Item | None) -> None:
        self._phases("teardown", nextitem=nextitem)
        del self._item.stash[EXAMPLE]
        self.example.close()
        self._reusable.end()
        self.is_torn_down = True

    @property
    def failure(self) -> Outcome | None:
        for outcome in self.outcomes:
            if outcome.is_failure:
                return outcome
        return None

    @property
    def skip(self) -> pytest.TestReport | None:
        """The report of a skip, or of an expected failure. A subtest's does not count."""
        reports = (each.report for each in self.outcomes)
        return next((report for report in reports if report.skipped and type(report) is pytest.TestReport), None)

    @property
    def has_skipped_a_part(self) -> bool:
        """Whether the test or one of its subtests was skipped, or failed as expected."""
        return any(outcome.report.skipped for outcome in self.outcomes)

    def signature(self) -> object:
        """Two failures are the same if they have one type, and one place both at the source and in the test's file."""
        failure = self.failure
        if failure is None:
            return None
        if failure.error is None:
            # Its numbers, such as a duration, differ from run to run.
            return failure.call.when, re.sub(r"[\d.]+", "", str(failure.report.longrepr).partition("\n")[0])
        if is_timeout(failure.error):
            # The signal may land on any line of a loop.
            return failure.call.when, "timeout"
        error = next(each for each in _leaves(failure.error) if not isinstance(each, internals.Dropped))
        places = [(frame.f_code.co_filename, line) for frame, line in traceback.walk_tb(error.__traceback__)]
        own = [place for place in places if place[0] == str(self._item.path)]
        # The stack may run out in any function of a recursion.
        where = own[:1] if isinstance(error, RecursionError) else own[-1:] + places[-1:]
        return failure.call.when, type(error), tuple(where)

    def _phases(self, *phases: Phase, **arguments: object) -> None:
        """Runs the phases in order, up to the first that fails or drops the example."""
        item = self._item
        purpose = self._purpose
        is_shown = purpose is Purpose.SHOW or purpose is Purpose.SHOW_WITH_DIFFS
        # One `with` statement takes half the time of an ExitStack, and each example comes here twice.
        with (
            internals.hooks_diverted(self._reusable, self._make_report, self._hold),
            dropping_with(self._drop),
            _NOTHING if is_shown else internals.without_tracebacks(item),
            _NOTHING if purpose is Purpose.SHOW_WITH_DIFFS else internals.without_diffs(),
            other_plugins.without_retries(item) if purpose is Purpose.SHRINK else _NOTHING,
            internals.never_expected(item, _is_no_verdict) if self._reusable.is_a_test_case else _NOTHING,
        ):
            for phase in phases:
                report = self._phase(phase, arguments)
                if self.example.dropped_at or not report.passed:
                    break

    def _phase(self, phase: Phase, arguments: Mapping[str, object]) -> pytest.TestReport:
        context = self.example.context
        crashes_before = len(context.crashes)
        if phase == "call":
            context.journal.blame(True)
        hook = getattr(self._hooks, f"pytest_runtest_{phase}")
        call = pytest.CallInfo.from_call(
            lambda: hook(item=self._item, **arguments), phase, reraise=(pytest.exit.Exception, KeyboardInterrupt)
        )
        if len(context.crashes) > crashes_before and not self.failure:
            self.has_crashed = True
        report = self._make_report(self._item, call)
        self.outcomes.append(Outcome(report, call))
        return report

    def _drop(self, place: str) -> NoReturn:
        self.example.drop(place)

    def _make_report(self, item: pytest.Item, call: Any) -> pytest.TestReport:
        """A drop is taken out before any plugin sees it, so that all else in the report is judged as usual."""
        internals.forget_errors(item, call, _is_only_a_drop)
        self._latest_call = call
        if self.example.is_stale and call.when == "setup" and call.excinfo is None:
            # Other plugins' own setup may not have run, and they would rely on it in a report that passes.
            return pytest.TestReport.from_item_and_call(item, call)
        report: pytest.TestReport = self._hooks.pytest_runtest_makereport(item=item, call=call)
        return report

    def _hold(self, report: pytest.TestReport) -> None:
        """A report that a plugin logs during a phase. pytest-retry changes its own afterwards, so it is copied."""
        self.outcomes.append(Outcome(copy.copy(report), self._latest_call))


def _is_only_a_drop(error: BaseException) -> bool:
    return all(isinstance(each, internals.Dropped) for each in _leaves(error))


def _is_no_verdict(error: BaseException) -> bool:
    return _is_only_a_drop(error) or isinstance(error, BoltzmannError)


def _leaves(error: BaseException) -> Iterator[BaseException]:
    if isinstance(error, BaseExceptionGroup):
        for inner in error.exceptions:
            yield from _leaves(inner)
    else:
        yield error
