"""The lines at the end of a run."""

from collections.abc import Iterator
from typing import Any

import pytest

from . import terminal
from .settings import SETTINGS

_MOST_NAMED = 3
_MOST_METHODS = 8
_BARS = 6
_MOST_EVENTS = 50


class Summary:
    """A plugin of its own, since it has state."""

    def __init__(self, config: pytest.Config) -> None:
        self._config = config
        self._statistics: dict[str, dict[str, Any]] = {}
        self._failed: set[str] = set()

    @pytest.hookimpl(tryfirst=True)
    def pytest_runtest_logreport(self, report: pytest.TestReport) -> None:
        if report.failed:
            self._failed.add(report.nodeid)
            terminal.fit_to_the_terminal(report, self._config.stash[terminal.ENCODING])
        if hasattr(report, "boltzmann"):
            self._statistics[report.nodeid] = report.boltzmann

    def pytest_terminal_summary(self, terminalreporter: pytest.TerminalReporter, config: pytest.Config) -> None:
        settings = config.stash[SETTINGS]
        if settings.statistics:
            terminalreporter.section("boltzmann statistics")
            for nodeid, statistics in sorted(self._statistics.items()):
                terminalreporter.line(nodeid, bold=True)
                for line in _details(statistics):
                    terminalreporter.line(f"  {line}")
        for line in self._advice():
            terminalreporter.line(f"boltzmann: {line}", yellow=True)
        if self._failed & self._statistics.keys():
            terminalreporter.line(f"boltzmann: this run had --boltzmann-seed={settings.seed}")

    def _advice(self) -> Iterator[str]:
        """One line for each kind."""
        if gaps := [
            (nodeid, gap)
            for gap, nodeids in self._tests_by("gap").items()
            for nodeid in nodeids
            if nodeid not in self._failed
        ]:
            nodeid, gap = min(gaps)
            others = f", and {len(gaps) - 1:,} more {'test' if len(gaps) == 2 else 'tests'} missed cases" * (
                len(gaps) > 1
            )
            yield f"{gap} in {nodeid}{others}. Set explore=True."
        for tests in self._tests_by("idle").values():
            remedy = "Annotate a parameter; if a fixture has its name, rename it or name it in the marker"
            yield f"nothing was generated for {_listed(tests, _MOST_NAMED)}. {remedy}."
        if starved := [each for each in self._tests_by("starved").get(True, ()) if each not in self._failed]:
            counts = [f"{self._statistics[each]['examples']:,} in {each}" for each in starved]
            yield f"assume() let few distinct examples pass: {_listed(counts, _MOST_NAMED)}."
        yield from self._advice_on_calls()
        for path, tests in self._tests_by("unfit").items():
            yield (
                f"a saved failure of {tests[0]} no longer fits its types or its assume(), "
                f"or what it drew from has changed. It is kept in {path}."
            )
        for plugin, tests in self._tests_by("rerunner").items():
            remedy = "pytest-retry does retry them, with the same values"
            yield f"{plugin} does not rerun marked tests, and was ignored for {_listed(tests, _MOST_NAMED)}. {remedy}."
        for reason, tests in self._tests_by("unguided").items():
            yield f"{_listed(tests, _MOST_NAMED)} ran unguided by branches, since {reason}."

    def _advice_on_calls(self) -> Iterator[str]:
        """A test that passes may have checked less of its class than its author thinks."""
        for methods, tests in self._passed_tests_by("without arguments").items():
            yield (
                f"no method that takes an argument could be called in {tests}: no argument can be generated for "
                f"{_listed(list(methods), _MOST_METHODS)}. Annotate their parameters, or declare them in a Protocol."
            )
        for methods, tests in self._passed_tests_by("useless").items():
            remedy = "Narrow its parameters' types, or let it choose from the live state with a Draw"
            yield f"{methods} in {tests}. {remedy}."
        for methods, tests in self._passed_tests_by("uncalled").items():
            yield f"no example of {tests} had a call of {', '.join(methods)}. Raise examples or mean_size."

    def _passed_tests_by(self, key: str) -> dict[Any, str]:
        """For each value under the key, names the tests that have it and passed."""
        named = {}
        for value, tests in self._tests_by(key).items():
            if passed := [test for test in tests if test not in self._failed]:
                named[value] = _listed(passed, _MOST_NAMED)
        return named

    def _tests_by(self, key: str) -> dict[Any, list[str]]:
        tests: dict[Any, list[str]] = {}
        for nodeid, statistics in sorted(self._statistics.items()):
            if statistics[key]:
                tests.setdefault(statistics[key], []).append(nodeid)
        return tests


def _listed(names: list[str], most: int) -> str:
    return ", ".join(names[:most]) + (f" and {len(names) - most} more" if len(names) > most else "")


def _details(statistics: dict[str, Any]) -> Iterator[str]:
    ending = f"; {statistics['ending']}" if statistics["ending"] else ""
    yield f"examples      {statistics['examples']:,} run, {statistics['dropped']:,} dropped{ending}"
    if (cases := statistics["cases"])[1]:
        yield f"cases         {cases[0]:,} of {cases[1]:,} seen ({100 * cases[0] // cases[1]}%)"
    if branches := statistics["branches"]:
        last = f"the last new one at example {branches['example']:,}, after {branches['seconds']:.1f} s"
        yield f"branches      {branches['reached']:,} reached; {last}"
    if statistics["sizes"]:
        for index, line in enumerate(_histogram(statistics["sizes"])):
            yield f"{'' if index else 'sizes':14}{line}"
        depths = [depth for depth, count in statistics["depths"] for _ in range(count)]
        yield f"depth         {depths[0]:,} to {depths[-1]:,}, median {depths[len(depths) // 2]:,}"
        total = sum(count for _, count in statistics["counts"])
        yield "constructors  " + _listed([f"{name} {count / total:.1%}" for name, count in statistics["counts"]], 8)
        yield f"never seen    {_listed(statistics['unseen'], 8) or 'none'}"
    for index, (label, count) in enumerate(statistics["events"][:_MOST_EVENTS]):
        yield f"{'' if index else 'events':14}{label}: {count:,} ({count / statistics['examples']:.0%})"
    for index, (name, outcomes) in enumerate(statistics["methods"]):
        skipped, raised = outcomes.get("skipped", 0), outcomes.get("raised", 0)
        calls = raised + outcomes.get("returned", 0)
        yield f"{'' if index else 'methods':14}{name}: {calls:,} calls, {skipped:,} skipped, {raised:,} raised"
    if statistics["refusals"]:
        yield "refusals      " + _listed([f"{name} {count:,}" for name, count in statistics["refusals"]], 8)
    phases = [phase for phase in ("tuning", "drawing", "testing") if phase in statistics["seconds"]]
    yield "time          " + ", ".join(f"{phase} {statistics['seconds'][phase]:.2f} s" for phase in phases)
    yield f"tuning cache  hits {statistics['tunings'].get('hits', 0)}, misses {statistics['tunings'].get('misses', 0)}"


def _histogram(sizes: list[list[int]]) -> Iterator[str]:
    low, high = sizes[0][0], sizes[-1][0]
    width = (high - low) // _BARS + 1
    bars = [
        (start, min(start + width - 1, high), sum(count for size, count in sizes if start <= size < start + width))
        for start in range(low, high + 1, width)
    ]
    tallest, digits = max(count for _, _, count in bars), len(f"{high:,}")
    for start, end, count in bars:
        yield f"{start:>{digits},}..{end:<{digits},}  {'#' * -(-30 * count // tallest)} {count:,}"
