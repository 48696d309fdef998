"""Prints our lines at the end of a run: the statistics if they were asked for, any advice, and the seed.

The teardown report of each test that draws carries a `Tally` (see `tallies.py`). The `Summary` collects those. It sees
only reports, so it works the same when the tests have run in other processes.

A new piece of advice needs a field in `Tally`, its value in `Statistics.close`, and a method here that `_advice` calls.

Every run of pytest loads this module, so it must import nothing heavy.
"""

from collections.abc import Callable, Iterator, Sequence
from typing import TYPE_CHECKING, TypeVar

import pytest

from . import terminal
from .settings import SETTINGS

if TYPE_CHECKING:
    from .tallies import DetailedTally, ExampleCount, MethodTally, Tally

T = TypeVar("T")

# A line names this many tests, methods or constructors, and then says how many more there are.
_MOST_TESTS = 3
_MOST_METHODS = 8
_MOST_CONSTRUCTORS = 8
# The statistics of a test show this many of its events, the most common ones.
_MOST_EVENTS = 50
# The histogram of sizes has at most this many bars, and the longest has this many characters.
_MOST_BARS = 6
_LONGEST_BAR = 30
# The width of the column that says what each row of the statistics is about.
_HEADING_WIDTH = 14


class Summary:
    """A plugin that collects the tallies of all tests, and prints what they come to. `hooks.py` registers it."""

    def __init__(self, config: pytest.Config) -> None:
        self._config = config
        self._tallies: dict[str, Tally] = {}
        """The tally of each test that has one, by its node id."""
        self._failed_tests: set[str] = set()

    @pytest.hookimpl(tryfirst=True)
    def pytest_runtest_logreport(self, report: pytest.TestReport) -> None:
        if report.failed:
            self._failed_tests.add(report.nodeid)
            # This is done here, since only the process that prints a report knows the terminal's encoding.
            terminal.fit_to_the_terminal(report, self._config.stash[terminal.ENCODING])
        if hasattr(report, "boltzmann"):
            self._tallies[report.nodeid] = report.boltzmann

    def pytest_terminal_summary(self, terminalreporter: pytest.TerminalReporter, config: pytest.Config) -> None:
        settings = config.stash[SETTINGS]
        if settings.statistics:
            terminalreporter.section("boltzmann statistics")
            for nodeid, tally in sorted(self._tallies.items()):
                terminalreporter.line(nodeid, bold=True)
                for line in _statistics_of(tally):
                    terminalreporter.line(f"  {line}")
        for line in self._advice():
            terminalreporter.line(f"boltzmann: {line}", yellow=True)
        if any(nodeid in self._tallies for nodeid in self._failed_tests):
            terminalreporter.line(f"boltzmann: this run had --boltzmann-seed={settings.seed}")

    # Advice. Tests with the same trouble share a line.

    def _advice(self) -> Iterator[str]:
        all_tests = sorted(self._tallies)
        # A test that has failed has done its job, so only the others are told that they check too little.
        passed_tests = [nodeid for nodeid in all_tests if nodeid not in self._failed_tests]
        yield from self._advice_on_missed_cases(passed_tests)
        yield from self._advice_on_idle_tests(all_tests)
        yield from self._advice_on_starved_tests(passed_tests)
        yield from self._advice_on_calls(all_tests)
        yield from self._advice_on_unfit_failures(all_tests)
        yield from self._advice_on_rerunners(all_tests)
        yield from self._advice_on_unguided_tests(all_tests)

    def _advice_on_missed_cases(self, nodeids: list[str]) -> Iterator[str]:
        tests = [nodeid for nodeid in nodeids if self._tallies[nodeid]["gap"]]
        if not tests:
            return
        first_test, *other_tests = tests
        line = f"{self._tallies[first_test]['gap']} in {first_test}"
        if other_tests:
            noun = "test" if len(other_tests) == 1 else "tests"
            line += f", and {len(other_tests):,} more {noun} missed cases"
        yield f"{line}. Set explore=True."

    def _advice_on_idle_tests(self, nodeids: list[str]) -> Iterator[str]:
        tests = [nodeid for nodeid in nodeids if self._tallies[nodeid]["is_idle"]]
        if tests:
            remedy = "Annotate a parameter; if a fixture has its name, rename it or name it in the marker"
            yield f"nothing was generated for {_listed(tests, _MOST_TESTS)}. {remedy}."

    def _advice_on_starved_tests(self, nodeids: list[str]) -> Iterator[str]:
        tests = [nodeid for nodeid in nodeids if self._tallies[nodeid]["is_starved"]]
        if tests:
            counts = [f"{self._tallies[nodeid]['examples']:,} in {nodeid}" for nodeid in tests]
            yield f"assume() let few distinct examples pass: {_listed(counts, _MOST_TESTS)}."

    def _advice_on_calls(self, nodeids: list[str]) -> Iterator[str]:
        """Warns of tests that pass, but have checked less of a class than their author may think."""
        for methods, tests in self._passed_by(nodeids, lambda tally: tally["methods_without_arguments"]).items():
            yield (
                f"no method that takes an argument could be called in {tests}: no argument can be generated for "
                f"{_listed(methods, _MOST_METHODS)}. Annotate their parameters, or declare them in a Protocol."
            )
        for description, tests in self._passed_by(nodeids, lambda tally: tally["useless_methods"]).items():
            remedy = "Narrow its parameters' types, or let it choose from the live state with a Draw"
            yield f"{description} in {tests}. {remedy}."
        for methods, tests in self._passed_by(nodeids, lambda tally: tally["uncalled_methods"]).items():
            yield f"no example of {tests} had a call of {', '.join(methods)}. Raise examples or mean_size."

    def _advice_on_unfit_failures(self, nodeids: list[str]) -> Iterator[str]:
        for path, tests in self._grouped_by(nodeids, lambda tally: tally["unfit_file"]).items():
            yield (
                f"a saved failure of {tests[0]} no longer fits its types or its assume(), "
                f"or what it drew from has changed. It is kept in {path}."
            )

    def _advice_on_rerunners(self, nodeids: list[str]) -> Iterator[str]:
        for plugin, tests in self._grouped_by(nodeids, lambda tally: tally["ignored_rerunner"]).items():
            remedy = "pytest-retry does retry them, with the same values"
            yield f"{plugin} does not rerun marked tests, and was ignored for {_listed(tests, _MOST_TESTS)}. {remedy}."

    def _advice_on_unguided_tests(self, nodeids: list[str]) -> Iterator[str]:
        for reason, tests in self._grouped_by(nodeids, lambda tally: tally["why_unguided"]).items():
            yield f"{_listed(tests, _MOST_TESTS)} ran unguided by branches, since {reason}."

    def _grouped_by(self, nodeids: list[str], trouble_in: Callable[["Tally"], T]) -> dict[T, list[str]]:
        """Groups tests by what `trouble_in` takes from their tallies. Those for which it is falsy are left out."""
        groups: dict[T, list[str]] = {}
        for nodeid in nodeids:
            trouble = trouble_in(self._tallies[nodeid])
            if trouble:
                groups.setdefault(trouble, []).append(nodeid)
        return groups

    def _passed_by(self, nodeids: list[str], trouble_in: Callable[["Tally"], T]) -> dict[T, str]:
        """Groups tests as `_grouped_by` does, and gives for each group a text that names those which passed, if any."""
        texts = {}
        for trouble, tests in self._grouped_by(nodeids, trouble_in).items():
            passed_tests = [nodeid for nodeid in tests if nodeid not in self._failed_tests]
            if passed_tests:
                texts[trouble] = _listed(passed_tests, _MOST_TESTS)
        return texts


def _listed(names: Sequence[str], most: int) -> str:
    """Joins the first `most` names, as in "a, b, c and 2 more"."""
    text = ", ".join(names[:most])
    if len(names) > most:
        text += f" and {len(names) - most} more"
    return text


# The statistics of one test.


def _statistics_of(tally: "Tally") -> Iterator[str]:
    """Yields the rows that --boltzmann-statistics prints under the name of a test."""
    details = tally["details"]
    counts = f"{tally['examples']:,} run, {tally['dropped']:,} dropped"
    if details is not None and details["ending"]:
        counts += f"; {details['ending']}"
    yield _row("examples", counts)
    if details is None:
        # We have crashed in summing up the test, and its report says so.
        return

    yield from _rows_on_coverage(details)
    if details["sizes"]:
        yield from _rows_on_values(details)

    event_texts = []
    for event in details["events"][:_MOST_EVENTS]:
        share = event["count"] / tally["examples"]
        event_texts.append(f"{event['name']}: {event['count']:,} ({share:.0%})")
    yield from _rows("events", event_texts)
    yield from _rows("methods", [_describe_method(method) for method in details["methods"]])
    if details["refusals"]:
        refusals = [f"{refusal['name']} {refusal['count']:,}" for refusal in details["refusals"]]
        yield _row("refusals", _listed(refusals, _MOST_CONSTRUCTORS))

    seconds = details["seconds"]
    activities = [activity for activity in ("tuning", "drawing", "testing") if activity in seconds]
    yield _row("time", ", ".join(f"{activity} {seconds[activity]:.2f} s" for activity in activities))
    yield _row("tuning cache", f"hits {details['tuning_hits']}, misses {details['tuning_misses']}")


def _row(heading: str, text: str) -> str:
    return heading.ljust(_HEADING_WIDTH) + text


def _rows(heading: str, texts: list[str]) -> Iterator[str]:
    """Yields a row for each text. Only the first has the heading."""
    for index, text in enumerate(texts):
        yield _row(heading if index == 0 else "", text)


def _rows_on_coverage(details: "DetailedTally") -> Iterator[str]:
    seen = details["cases_seen"]
    total = details["cases_in_all"]
    if total:
        # The share is rounded down, so that 100% means all.
        yield _row("cases", f"{seen:,} of {total:,} seen ({100 * seen // total}%)")
    branches = details["branches"]
    if branches is not None:
        last = f"the last new one at example {branches['last_example']:,}, after {branches['last_seconds']:.1f} s"
        yield _row("branches", f"{branches['reached']:,} reached; {last}")


def _rows_on_values(details: "DetailedTally") -> Iterator[str]:
    yield from _rows("sizes", _histogram(details["sizes"]))

    # This list has the depth of each example, in rising order.
    depths = []
    for depth in details["depths"]:
        depths += [depth["value"]] * depth["examples"]
    median = depths[len(depths) // 2]
    yield _row("depth", f"{depths[0]:,} to {depths[-1]:,}, median {median:,}")

    constructors = details["constructors"]
    total = sum(constructor["count"] for constructor in constructors)
    shares = [f"{constructor['name']} {constructor['count'] / total:.1%}" for constructor in constructors]
    yield _row("constructors", _listed(shares, _MOST_CONSTRUCTORS))
    yield _row("never seen", _listed(details["unseen_constructors"], _MOST_CONSTRUCTORS) or "none")


def _describe_method(method: "MethodTally") -> str:
    calls = method["returned"] + method["raised"]
    return f"{method['name']}: {calls:,} calls, {method['skipped']:,} skipped, {method['raised']:,} raised"


def _histogram(sizes: list["ExampleCount"]) -> list[str]:
    """Divides the sizes into ranges of equal width, and draws a bar for each, such as "10..19  ###### 12"."""
    smallest = sizes[0]["value"]
    largest = sizes[-1]["value"]
    width = (largest - smallest) // _MOST_BARS + 1
    starts = range(smallest, largest + 1, width)
    counts = [0] * len(starts)
    for size in sizes:
        bar_index = (size["value"] - smallest) // width
        counts[bar_index] += size["examples"]

    highest_count = max(counts)
    digits = len(f"{largest:,}")
    lines = []
    for start, count in zip(starts, counts):
        end = min(start + width - 1, largest)
        # The length is rounded up, so that even one example shows.
        length = (_LONGEST_BAR * count + highest_count - 1) // highest_count
        lines.append(f"{start:>{digits},}..{end:<{digits},}  {'#' * length} {count:,}")
    return lines
