"""Writes our text about a failure, and puts it into pytest's report as a section below the traceback.

    Example 3 failed. Shrunk from size 120 to 2 in 41 runs.

    numbers = [7]

    Repeat with: pytest test_a.py::test_sum --boltzmann-seed=1

The functions named `describe...` give such a text as its lines, and change no report. The functions after them change
reports: they attach a text, or replace a traceback. The runner calls both kinds, and so does `hooks.py` for a test that
draws but has no marker. The lines of the values come from `example_text.py`, and the command from `repeating.py`.
"""

import copy
import sys
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

import pytest

from .._base.folders import cache_folder, real_files, write_atomically
from .._editing.repairing.crash_reports import traceback_of
from .._editing.repairing.crashing_constructors import is_a_crash
from .._engine.replay import Value
from .._values.tree.nodes import depth_of, tree_of
from ..errors import BoltzmannError
from .crashes import contained
from .example import Example
from .example_records import record_of, values_to_store
from .example_text import lines_of, unrepeatable_makers
from .phases import Outcome, Run
from .pinned import why_it_may_not_repeat
from .repeating import how_to_repeat
from .reusable import HIDDEN_TRACEBACK
from .saved import file_name
from .value_lines import cut_short, fits_a_report

# A value that is less deep than this is not taken for the cause of a RecursionError.
_LEAST_DEPTH_TO_BLAME = 25
# One bug of ours may strike in every run of the shrinker, with slightly different tracebacks. This many are shown.
_MOST_CRASHES = 3
# The width of the line of dashes above a section that we have to draw ourselves.
_WIDTH_OF_A_HEADING = 80


@dataclass
class Finding:
    """One distinct failure of a test, with all that is learned about it from the first failing run to the report.

    `failures.py` makes it and notes how the shrinking goes. The runner then runs the smallest values once more, and
    notes what came of that.
    """

    run: Run
    """The run that first failed."""
    values: Mapping[str, Value]
    """The smallest failing values so far."""
    is_replay: bool
    """Whether that run was of a saved failure."""
    shown: Example
    """The example whose values the report shows. It is that of the first run, until the last run has failed alike."""
    runs: int | None = None
    """How many runs the shrinker took. It is None if the shrinker has not started, or has not come to its end."""
    stopped_by: str | None = None
    """What ended the shrinking early: "Ctrl-C", or the name of the option whose budget ran out."""
    broken_off_by: str | None = None
    """The error that making a smaller value has raised."""
    blames_its_values: bool = True
    """Whether the values are the cause. They are not if all the examples together have used up a timeout."""
    has_exact_logs: bool = False
    """Whether the logs in `values` have just the entries that the example `shown` took."""
    first_values: Mapping[str, Value] = field(init=False)
    """The values before any shrinking."""

    def __post_init__(self) -> None:
        self.first_values = self.values


# The text. In each function, `error` is what the failing run has raised, if anything.


def describe(finding: Finding, error: BaseException | None) -> list[str]:
    """Gives the usual text for a failure: how it was found and shrunk, its values, and the command."""
    return [
        _how_it_was_found(finding),
        *_why_shrinking_stopped(finding),
        *describe_run(finding.shown, error, finding.is_replay),
    ]


def _how_it_was_found(finding: Finding) -> str:
    first = finding.run.example
    shown = finding.shown
    opening = "The saved failure fails again" if finding.is_replay else f"{first.name.capitalize()} failed"
    if finding.runs is None:
        if shown.size < first.size:
            return f"{opening}. Shrunk from size {first.size:,} to {shown.size:,}, where the shrinking broke off."
        if shown.values:
            return f"{opening}, at size {shown.size:,}. It was not shrunk."
        # Nothing was generated, as in a pinned example that has all its values.
        return f"{opening}."
    if finding.is_replay and shown.size == first.size:
        return f"{opening}, at size {shown.size:,}."
    return f"{opening}. Shrunk from size {first.size:,} to {shown.size:,} in {finding.runs:,} runs."


def _why_shrinking_stopped(finding: Finding) -> list[str]:
    """Gives no lines if the shrinking did not stop early."""
    lines = []
    if finding.stopped_by == "Ctrl-C":
        lines.append("Ctrl-C stopped the shrinking: this is the smallest so far.")
    elif finding.stopped_by:
        lines.append(f"The budget ran out: this is the smallest so far. Raise {finding.stopped_by} to go on.")
    if finding.broken_off_by:
        lines.append(f"The shrinking stopped, since making a smaller value raised {finding.broken_off_by}")
    return lines


def describe_flaky(finding: Finding, error: BaseException | None) -> list[str]:
    """Gives the text for a failure that did not come again in the last run. It shows the first run, and a cause."""
    example = finding.run.example
    if not finding.blames_its_values:
        return _describe_used_up_timeout(example)
    reason = why_it_may_not_repeat(example.pinned, example.context.pinned_values)
    if reason is not None:
        opening = f"{example.name.capitalize()} failed, but not in the same way when run again."
    else:
        opening = f"Flaky: {example.name} failed at size {example.size:,}, but not in the same way when run again."
        reason = f"{_cause_of_flakiness(example)} This is the first failure."
    return [opening, reason, *describe_run(example, error, finding.is_replay)]


def _describe_used_up_timeout(example: Example) -> list[str]:
    is_timed = example.context.plan.seconds is not None
    if is_timed:
        return [
            f"The timeout ran out in {example.name}, which passes alone. Raise the timeout.",
            "A timed run under `explore` follows the branches of your code, and that slows it down.",
        ]
    return [
        f"The timeout is for all of a test's examples together, and ran out in {example.name}, which passes alone.",
        "Raise the timeout, lower `examples`, or give `seconds`, under which each example has the whole timeout.",
    ]


def _cause_of_flakiness(example: Example) -> str:
    """Names the user's functions or classes that give another object in each build, or else guesses."""
    makers = unrepeatable_makers(example)
    if not makers:
        return "The test depends on more than its values, such as time or earlier examples."
    culprits = ", and ".join(f"{maker}, in {name}" for name, maker in makers.items())
    return (
        f"The likely cause is {culprits}: the same arguments give another value each time.\n"
        "Take what varies from generated arguments, a Draw or the global `random`."
    )


def describe_failed_choice(example: Example) -> list[str]:
    """Gives the text for a failure or a timeout that came while the example's values were being chosen."""
    assert example.obstacle is not None and example.obstacle.traceback is not None
    opening = "This came while the next example was being made, so the test has not run on it."
    command = how_to_repeat(example.context, example.seed, example.origin)
    return [opening, "", example.obstacle.traceback, "", *command]


def describe_run(example: Example, error: BaseException | None, is_replay: bool = False) -> list[str]:
    """Gives the text for one run, with no word of shrinking: its values, its notes, and the command."""
    note_lines = []
    if example.observed.notes:
        note_lines = [*example.observed.notes, ""]
    # If we crash in one of these blocks, the value above it stays, and the rest of the text is still written.
    value_lines = ["", "The values cannot be printed.", ""]
    with contained("printing a value"):
        value_lines = _describe_values(example)
    failure = None
    with contained("saving a failure"):
        failure = record_of(example, values_to_store(example))
    command = how_to_repeat(example.context, example.seed, example.origin, failure, is_replay=is_replay)
    return [*value_lines, *note_lines, *_advice_on_depth(example.generated, error), *command]


@real_files()
def _describe_values(example: Example) -> list[str]:
    """Gives the values between two empty lines. If they are too long, it cuts them short and writes them to a file."""
    lines = lines_of(example)
    if not lines:
        return []
    if fits_a_report(lines):
        return ["", *lines, ""]
    name_of_test = file_name(example.context.item.config, example.context.nodeid)
    path = cache_folder() / "values" / f"{name_of_test}-{example.number}.txt"
    is_written = write_atomically(path, "\n".join(lines) + "\n")
    whereabouts = f"the whole is in {path}" if is_written else f"{path} cannot be written"
    return ["", *cut_short(lines), f"... cut short: {whereabouts}", ""]


def _advice_on_depth(values: Mapping[str, Value], error: BaseException | None) -> list[str]:
    """Suggests a `max_depth` if a deep value seems to have caused a RecursionError. Otherwise gives no lines."""
    if not isinstance(error, RecursionError):
        return []
    depths = [depth_of(tree_of(engine.system, derivation)) for engine, derivation in values.values()]
    depth = max(depths, default=0)
    if depth < _LEAST_DEPTH_TO_BLAME:
        return []
    return [
        f"The value is {depth:,} constructors deep, and Python's recursion limit is {sys.getrecursionlimit():,}; "
        "== and repr recurse too.",
        f"If such depth does not matter to you, set max_depth={depth // 2}, "
        "or raise the limit with sys.setrecursionlimit().",
    ]


def text_of_crashes(crashes: list[BoltzmannError]) -> str:
    """Gives the first few distinct crashes of our own as one text. It empties the list, so that none is shown twice."""
    distinct_texts = list(dict.fromkeys(str(crash) for crash in crashes))
    crashes.clear()
    return "\n\n".join(distinct_texts[:_MOST_CRASHES])


# Changing pytest's reports.


def explain(report: pytest.TestReport, describe_failure: Callable[[], list[str]]) -> None:
    """Adds our text to a failure. If we crash in writing it, the failure is reported without."""
    with contained("describing a failure"):
        attach(report, describe_failure())


def attach(report: pytest.TestReport, lines: list[str], title: str = "boltzmann") -> None:
    """Adds a section below the traceback of a failed report."""
    text = "\n".join(lines)
    if hasattr(report.longrepr, "addsection"):
        report.longrepr.addsection(title, text)  # type: ignore[union-attr]
    else:
        # The failure is plain text, which has no sections.
        heading = format(f" {title} ", f"-^{_WIDTH_OF_A_HEADING}")
        report.longrepr = f"{report.longrepr}\n{heading}\n{text}"


def attach_crashes(report: pytest.TestReport, crashes: list[BoltzmannError]) -> None:
    """Adds a section with our own crashes, if there are any, and empties their list."""
    if crashes:
        attach(report, [text_of_crashes(crashes)], "boltzmann: a crash of our own, apart from this failure")


def attach_others(report: pytest.TestReport, texts: list[str]) -> None:
    """Adds a section for each further failure of the test. The report's own failure counts as the first."""
    total = 1 + len(texts)
    for number, text in enumerate(texts, start=2):
        attach(report, [text], f"boltzmann: distinct failure {number} of {total}")


def format_tracebacks(item: pytest.Item, run: Run) -> None:
    """Formats the tracebacks of a run that was not expected to be shown.

    Formatting is slow. So during the search and the shrinking, a report has a stand-in for its traceback.
    """
    for report, call in run.outcomes:
        if call.excinfo is not None and report.longrepr == HIDDEN_TRACEBACK:
            report.longrepr = item.repr_failure(call.excinfo)


def make_brief(report: pytest.TestReport, error: BaseException) -> None:
    """Makes the report a failure that shows only the error's message, and that no `xfail` excuses.

    If the error comes of a crash in the user's code that makes values, that traceback is shown too.
    """
    text = f"{type(error).__name__}: {error}"
    cause = error.__cause__
    if cause is not None and is_a_crash(cause):
        text += f"\n\n{traceback_of(cause)}"
    report.outcome = "failed"
    report.longrepr = text
    vars(report).pop("wasxfail", None)


def as_failed_call(setup: Outcome, error: BaseException) -> list[Outcome]:
    """Turns a setup that has raised into a setup that passes and a call that fails briefly.

    Values are made in the setup phase. But a wrong type or option is to fail the test, and not to look like an error in
    a fixture.
    """
    call_report = copy.copy(setup.report)
    call_report.when = "call"
    make_brief(call_report, error)

    setup.report.outcome = "passed"
    setup.report.longrepr = None
    vars(setup.report).pop("wasxfail", None)
    # Without an exception, there is nothing for the debugger to open.
    setup.call.excinfo = None
    return [setup, Outcome(call_report, setup.call)]
