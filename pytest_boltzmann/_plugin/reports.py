"""The text beside a failure."""

import copy
import sys
from collections.abc import Callable, Mapping
from dataclasses import dataclass

import pytest

from .._base.folders import cache_folder, real_files, write_atomically
from .._editing.repairing.crash_reports import traceback_of
from .._editing.repairing.crashes import is_a_crash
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
from .saved import file_name
from .value_lines import cut_short, fits_a_report

_DEEP = 25
"""A shallower value is not the cause of a RecursionError."""
# One bug of ours may strike in every run of the shrinker, with slightly different tracebacks.
_MOST_CRASHES = 3


@dataclass
class Finding:
    """How a failure was found and shrunk."""

    run: Run
    """The one that first failed."""
    values: Mapping[str, Value]
    """The smallest values so far."""
    is_replay: bool
    shown: Example
    """The run whose values the report shows."""
    runs: int | None = None
    stopped_by: str | None = None
    broken_off_by: str | None = None
    """The error that making a smaller value has raised."""
    blames_its_values: bool = True
    """This is false for a timeout that all the examples together have used up."""
    has_exact_logs: bool = False
    """Whether the logs in `values` have just the entries that the run `shown` took."""

    def __post_init__(self) -> None:
        self.first_values = self.values


def describe(finding: Finding, error: BaseException | None) -> list[str]:
    first, shown = finding.run.example, finding.shown
    opening = "The saved failure fails again" if finding.is_replay else f"{first.name.capitalize()} failed"
    if finding.runs is None and shown.size < first.size:
        opening += f". Shrunk from size {first.size:,} to {shown.size:,}, where the shrinking broke off."
    elif finding.runs is None:
        opening += f", at size {shown.size:,}. It was not shrunk." if shown.values else "."
    elif finding.is_replay and shown.size == first.size:
        opening += f", at size {shown.size:,}."
    else:
        opening += f". Shrunk from size {first.size:,} to {shown.size:,} in {finding.runs:,} runs."
    if finding.stopped_by == "Ctrl-C":
        opening += "\nCtrl-C stopped the shrinking: this is the smallest so far."
    elif finding.stopped_by:
        opening += f"\nThe budget ran out: this is the smallest so far. Raise {finding.stopped_by} to go on."
    if finding.broken_off_by:
        opening += f"\nThe shrinking stopped, since making a smaller value raised {finding.broken_off_by}"
    return [opening, *describe_single(shown, error, finding.is_replay)]


def describe_flaky(finding: Finding, error: BaseException | None) -> list[str]:
    example = finding.run.example
    if not finding.blames_its_values and example.context.plan.seconds is not None:
        return [
            f"The timeout ran out in {example.name}, which passes alone. Raise the timeout.",
            "A timed run under `explore` follows the branches of your code, and that slows it down.",
        ]
    if not finding.blames_its_values:
        return [
            f"The timeout is for all of a test's examples together, and ran out in {example.name}, which passes alone.",
            "Raise the timeout, lower `examples`, or give `seconds`, under which each example has the whole timeout.",
        ]
    if reason := why_it_may_not_repeat(example.pinned, example.context.pinned_values):
        opening = f"{example.name.capitalize()} failed, but not in the same way when run again.\n{reason}"
        return [opening, *describe_single(example, error, finding.is_replay)]
    opening = f"Flaky: {example.name} failed at size {example.size:,}, but not in the same way when run again."
    cause = f"{_cause_of_flakiness(example)} This is the first failure."
    return [opening, cause, *describe_single(example, error, finding.is_replay)]


def _cause_of_flakiness(example: Example) -> str:
    makers = unrepeatable_makers(example)
    if not makers:
        return "The test depends on more than its values, such as time or earlier examples."
    culprits = ", and ".join(f"{maker}, in {name}" for name, maker in makers.items())
    return (
        f"The likely cause is {culprits}: the same arguments give another value each time.\n"
        "Take what varies from generated arguments, a Draw or the global `random`."
    )


def describe_failed_choice(example: Example) -> list[str]:
    """For a failure or a timeout that came while the example's values were being chosen."""
    assert example.obstacle is not None and example.obstacle.traceback is not None
    opening = "This came while the next example was being made, so the test has not run on it."
    command = how_to_repeat(example.context, example.seed, example.origin)
    return [opening, "", example.obstacle.traceback, "", *command]


def describe_single(example: Example, error: BaseException | None, is_replay: bool = False) -> list[str]:
    notes = [*example.observed.notes, ""] if example.observed.notes else []
    values = ["", "The values cannot be printed.", ""]
    with contained("printing a value"):
        values = _values(example)
    failure = None
    with contained("saving a failure"):
        failure = record_of(example, values_to_store(example))
    command = how_to_repeat(example.context, example.seed, example.origin, failure, is_replay=is_replay)
    return [*values, *notes, *_depth(example.generated, error), *command]


def explain(report: pytest.TestReport, describe_failure: Callable[[], list[str]]) -> None:
    """Adds our text to a failure. If we crash in writing it, the failure is reported without."""
    with contained("describing a failure"):
        attach(report, describe_failure())


def text_of_crashes(crashes: list[BoltzmannError]) -> str:
    """Empties the list, so that no crash is shown twice."""
    texts = list(dict.fromkeys(map(str, crashes)))
    crashes.clear()
    return "\n\n".join(texts[:_MOST_CRASHES])


def attach_crashes(report: pytest.TestReport, crashes: list[BoltzmannError]) -> None:
    if crashes:
        attach(report, [text_of_crashes(crashes)], "boltzmann: a crash of our own, apart from this failure")


def attach(report: pytest.TestReport, lines: list[str], title: str = "boltzmann") -> None:
    text = "\n".join(lines)
    if hasattr(report.longrepr, "addsection"):
        report.longrepr.addsection(title, text)  # type: ignore[union-attr]
    else:
        report.longrepr = f"{report.longrepr}\n{f' {title} ':-^80}\n{text}"


def attach_others(report: pytest.TestReport, texts: list[str]) -> None:
    for number, text in enumerate(texts, 2):
        attach(report, [text], f"boltzmann: distinct failure {number} of {len(texts) + 1}")


def format_tracebacks(item: pytest.Item, run: Run) -> None:
    """Formats the tracebacks of a run that was not expected to be shown."""
    for report, call in run.outcomes:
        if call.excinfo is not None and report.longrepr == "hidden":
            report.longrepr = item.repr_failure(call.excinfo)


def make_brief(report: pytest.TestReport, error: BaseException) -> None:
    report.outcome, report.longrepr = "failed", f"{type(error).__name__}: {error}"
    if error.__cause__ is not None and is_a_crash(error.__cause__):
        report.longrepr += f"\n\n{traceback_of(error.__cause__)}"
    vars(report).pop("wasxfail", None)


def as_failed_call(setup: Outcome, error: BaseException) -> list[Outcome]:
    report = copy.copy(setup.report)
    report.when = "call"
    make_brief(report, error)
    setup.report.outcome, setup.report.longrepr = "passed", None
    vars(setup.report).pop("wasxfail", None)
    # Without an exception, there is nothing for the debugger to open.
    setup.call.excinfo = None
    return [setup, Outcome(report, setup.call)]


@real_files()
def _values(example: Example) -> list[str]:
    lines = lines_of(example)
    if fits_a_report(lines):
        return ["", *lines, ""] if lines else []
    path = (
        cache_folder()
        / "values"
        / f"{file_name(example.context.item.config, example.context.nodeid)}-{example.number}.txt"
    )
    whole = (
        f"the whole is in {path}" if write_atomically(path, "\n".join([*lines, ""])) else f"{path} cannot be written"
    )
    return ["", *cut_short(lines), f"... cut short: {whole}", ""]


def _depth(values: Mapping[str, Value], error: BaseException | None) -> list[str]:
    if not isinstance(error, RecursionError):
        return []
    depth = max((depth_of(tree_of(engine.system, derivation)) for engine, derivation in values.values()), default=0)
    if depth < _DEEP:
        return []
    return [
        f"The value is {depth:,} constructors deep, and Python's recursion limit is {sys.getrecursionlimit():,}; "
        f"== and repr recurse too.\nIf such depth does not matter to you, set max_depth={depth // 2}, "
        "or raise the limit with sys.setrecursionlimit()."
    ]
