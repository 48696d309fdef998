"""One run of a test: setup, call and teardown, with the reports held back until it is known whether to show them.

    run = Run(reusable, example, Purpose.SEARCH)  # This sets the test up, and calls it.
    run.tear_down()
    if run.failure: ...

The phases go through pytest's own hooks, so fixtures, markers and other plugins work as they do for any test. Only the
logging of the reports is left out. All of this runs for each example, so it makes as few calls as it can.
"""

import copy
import re
import traceback
from collections.abc import Callable, Iterator, Mapping
from contextlib import nullcontext
from enum import Enum, auto
from functools import partial
from typing import Literal, NamedTuple, NoReturn

import pytest

from .._base.preconditions import dropping_with
from ..errors import BoltzmannError
from . import from_hypothesis, internals, other_plugins
from .example import Example
from .reusable import Reusable, hooks_diverted, without_diffs, without_tracebacks
from .stash import EXAMPLE
from .timeouts import is_timeout

# pytest leaves all the frames of this module out of the user's tracebacks.
__tracebackhide__ = True

Phase = Literal["setup", "call", "teardown"]

_NO_CHANGE = nullcontext()


class Purpose(Enum):
    """Why a test is run. It decides how much of pytest's slow work on a failure is switched off."""

    SEARCH = auto()
    """To see whether it fails. No traceback is formatted, since that takes far longer than most tests."""
    SHRINK = auto()
    """The same for a candidate of the shrinker, which no plugin may retry."""
    SHOW = auto()
    """To show a failure, with its traceback."""
    SHOW_WITH_DIFFS = auto()
    """The same, and with pytest's comparison of the two sides of a failed `assert`."""


class Outcome(NamedTuple):
    """What became of one phase or subtest: pytest's report, and the call that the report is about."""

    report: pytest.TestReport
    call: pytest.CallInfo[None]

    @property
    def error(self) -> BaseException | None:
        """What was raised, if anything. A plugin may fail a report though nothing was."""
        excinfo = self.call.excinfo
        return None if excinfo is None else excinfo.value

    @property
    def is_failure(self) -> bool:
        """Whether the example has failed here.

        pytest also fails a test that passes where a failure is expected. That does not count, since a later example may
        still fail as expected.
        """
        if not self.report.failed:
            return False
        text = self.report.longrepr
        is_a_strict_xpass = isinstance(text, str) and text.startswith("[XPASS(strict)]")
        return not is_a_strict_xpass and not internals.is_an_unexpected_success(self.error)


class Run:
    """One example's way through pytest's three phases.

    Making a `Run` sets the test up and calls it. It then stays set up, since the right teardown depends on what comes
    next. Before another example, `tear_down` ends only the test's own fixtures, which are those of function scope.
    After the last, `tear_down_for` also ends the wider ones that the next test does not need.

    The reports gather in `outcomes`, and pytest sees none unless the `Verdict` sends it. Otherwise each example, and
    each candidate of the shrinker, would be counted and printed as a test of its own.
    """

    def __init__(
        self,
        reusable: Reusable,
        example: Example,
        purpose: Purpose,
        around_the_test: Callable[["Run", Callable[[], None]], None] | None = None,
    ) -> None:
        """Sets up and calls the test. `around_the_test` is given this run and the way to call it, and must do so."""
        self.example = example
        self.outcomes: list[Outcome] = []
        self.is_torn_down = False
        self.has_crashed = False
        """Whether our own code crashed in it before anything failed, so that it says nothing of its values."""
        self.has_left_its_scopes = False
        """Whether wider fixtures that the next test does not need have been torn down as well."""
        self._reusable = reusable
        self._item = reusable.item
        self._hooks = reusable.hooks
        self._purpose = purpose

        from_hypothesis.adopt_functions()
        reusable.begin()
        self._item.stash[EXAMPLE] = example
        if around_the_test:
            # pytest calls `item.runtest()`, and an attribute of the item hides the method of its class.
            vars(self._item)["runtest"] = partial(around_the_test, self, self._item.runtest)
        try:
            self._run_phases("setup", "call")
        finally:
            vars(self._item).pop("runtest", None)

    def go_on_with(self, example: Example) -> None:
        """Changes to the next example of a batch, within the call phase. The run is then that example's."""
        self.example.close()
        self.example = example
        self._item.stash[EXAMPLE] = example
        self._item.funcargs.update(example.start())
        example.context.journal.blame(True)

    # Tearing down.

    def tear_down(self) -> None:
        """Tears down the test's own fixtures. Wider ones stay for the next run."""
        self._tear_down(self._reusable.stand_in)

    def tear_down_for(self, nextitem: pytest.Item | None, *, unless_it_fails: bool = False) -> None:
        """Tears down all that is left and that the next test does not need.

        `unless_it_fails` is for a run that is still set up. It keeps the wider fixtures if the test's own ones raise.
        """
        if unless_it_fails:
            with self._reusable.own_fixtures_first(self._note_scopes_left):
                self._tear_down(nextitem)
            return
        self.example.context.journal.blame(False)
        if not self.is_torn_down:
            self._tear_down(nextitem)
        elif not self.has_left_its_scopes:
            call = self._reusable.leave_scopes(nextitem)
            if call.excinfo:
                # A test has one report of its teardown, so this failure takes the place of the earlier one.
                self.outcomes[-1] = Outcome(pytest.TestReport.from_item_and_call(self._item, call), call)
        self._note_scopes_left()

    def _note_scopes_left(self) -> None:
        # If the process dies in a wider fixture, the example is not to blame.
        self.example.context.journal.blame(False)
        self.has_left_its_scopes = True

    def _tear_down(self, nextitem: pytest.Item | None) -> None:
        self._run_phases("teardown", nextitem=nextitem)
        del self._item.stash[EXAMPLE]
        self.example.close()
        self._reusable.end()
        self.is_torn_down = True

    # What became of the run, so far.

    @property
    def failure(self) -> Outcome | None:
        """The first outcome that is a failure."""
        for outcome in self.outcomes:
            if outcome.is_failure:
                return outcome
        return None

    @property
    def skip(self) -> pytest.TestReport | None:
        """The report of a skip, or of an expected failure. A subtest's, which is of a subclass, does not count."""
        for outcome in self.outcomes:
            report = outcome.report
            if report.skipped and type(report) is pytest.TestReport:
                return report
        return None

    @property
    def has_skipped_a_part(self) -> bool:
        """Whether the test or one of its subtests was skipped, or failed as expected."""
        return any(outcome.report.skipped for outcome in self.outcomes)

    def signature(self) -> object:
        """Gives something that is equal for two runs if they fail in the same way, or None if this one has not failed.

        Two errors are the same if they come in one phase, have one type, are raised at one line, and have passed
        through the same last line of the test's file. Their messages may differ, since those often quote the values.
        """
        failure = self.failure
        if failure is None:
            return None
        phase = failure.call.when
        if failure.error is None:
            # A plugin has failed the report. The numbers in its text, such as a duration, differ from run to run.
            first_line, _, _ = str(failure.report.longrepr).partition("\n")
            return phase, re.sub(r"[\d.]+", "", first_line)
        if is_timeout(failure.error):
            # The signal may land on any line of a loop.
            return phase, "timeout"
        error = next(inner for inner in _ungrouped(failure.error) if not isinstance(inner, internals.Dropped))
        return phase, type(error), _telling_lines(error, str(self._item.path))

    # The phases.

    def _run_phases(self, *phases: Phase, **hook_arguments: object) -> None:
        """Runs the phases in order, up to the first that does not pass or that drops the example."""
        item = self._item
        purpose = self._purpose
        is_shown = purpose is Purpose.SHOW or purpose is Purpose.SHOW_WITH_DIFFS
        # One `with` statement takes half the time of an ExitStack, and each example comes here twice.
        with (
            hooks_diverted(self._reusable, self._make_report, self._hold_report),
            dropping_with(self._drop),
            _NO_CHANGE if is_shown else without_tracebacks(item),
            _NO_CHANGE if purpose is Purpose.SHOW_WITH_DIFFS else without_diffs(),
            other_plugins.without_retries(item) if purpose is Purpose.SHRINK else _NO_CHANGE,
            internals.never_expected(item, _is_no_verdict) if self._reusable.is_a_test_case else _NO_CHANGE,
        ):
            for phase in phases:
                report = self._run_phase(phase, hook_arguments)
                if self.example.dropped_at or not report.passed:
                    break

    def _run_phase(self, phase: Phase, hook_arguments: Mapping[str, object]) -> pytest.TestReport:
        """Calls pytest's hook for one phase, and adds the outcome."""
        context = self.example.context
        crashes_before = len(context.crashes)
        if phase == "call":
            context.journal.blame(True)
        hook = getattr(self._hooks, f"pytest_runtest_{phase}")
        call = pytest.CallInfo.from_call(
            lambda: hook(item=self._item, **hook_arguments), phase, reraise=(pytest.exit.Exception, KeyboardInterrupt)
        )
        if len(context.crashes) > crashes_before and not self.failure:
            self.has_crashed = True
        report = self._make_report(self._item, call)
        self.outcomes.append(Outcome(report, call))
        return report

    def _drop(self, place: str) -> NoReturn:
        """Handles a false `assume`. The example is looked up only now, since a batch changes it within a phase."""
        self.example.drop(place)

    def _make_report(self, item: pytest.Item, call: pytest.CallInfo[None]) -> pytest.TestReport:
        """Has pytest and its plugins make the report of a phase or a subtest."""
        # A drop is taken out before any plugin sees it, so that all else in the report is judged as usual.
        internals.forget_errors(item, call, _is_only_a_drop)
        self._latest_call = call
        if self.example.is_stale and call.when == "setup" and call.excinfo is None:
            # Other plugins' own setup may not have run, and they would rely on it in a report that passes.
            return pytest.TestReport.from_item_and_call(item, call)
        report: pytest.TestReport = self._hooks.pytest_runtest_makereport(item=item, call=call)
        return report

    def _hold_report(self, report: pytest.TestReport) -> None:
        """Holds back a report that a plugin logs during a phase, such as a subtest's."""
        # It is copied, since pytest-retry changes its own afterwards.
        self.outcomes.append(Outcome(copy.copy(report), self._latest_call))


def _telling_lines(error: BaseException, test_file: str) -> tuple[tuple[str, int], ...]:
    """Gives the lines of an error's traceback that tell it from other failures, each as a file and a number."""
    lines = [(frame.f_code.co_filename, number) for frame, number in traceback.walk_tb(error.__traceback__)]
    lines_of_the_test = [(file, number) for file, number in lines if file == test_file]
    # Slices are taken, since either list may be empty.
    if isinstance(error, RecursionError):
        # The stack may run out in any function of a recursion, so only the outermost line counts.
        return tuple(lines_of_the_test[:1])
    return tuple(lines_of_the_test[-1:] + lines[-1:])


def _is_only_a_drop(error: BaseException) -> bool:
    """Whether the error is a drop, or a group of nothing but drops."""
    return all(isinstance(inner, internals.Dropped) for inner in _ungrouped(error))


def _is_no_verdict(error: BaseException) -> bool:
    """Whether the error is a drop or one of ours, and so says nothing of the code under test."""
    return _is_only_a_drop(error) or isinstance(error, BoltzmannError)


def _ungrouped(error: BaseException) -> Iterator[BaseException]:
    """Gives the errors in an exception group, however nested, or else the error itself."""
    if isinstance(error, BaseExceptionGroup):
        for inner in error.exceptions:
            yield from _ungrouped(inner)
    else:
        yield error
