"""Fails a marked test that cannot be run as its marker says. Like `hooks.py`, this uses no private name of pytest."""

from collections.abc import Generator
from typing import TypeGuard

import pytest

BY_THE_RUNNER = "boltzmann_ran"
"""The attribute of a call report that says that all the test's examples stand behind it."""


def is_marked(item: pytest.Item) -> TypeGuard[pytest.Function]:
    return isinstance(item, pytest.Function) and item.get_closest_marker("boltzmann") is not None


class Guard:
    """Fails a marked test that another plugin has run in the runner's place, and so on one example at most."""

    def __init__(self) -> None:
        self._session: pytest.Session | None = None
        self._marked: set[str] = set()

    @pytest.hookimpl(trylast=True)
    def pytest_collection_finish(self, session: pytest.Session) -> None:
        self._session = session
        self._marked = {item.nodeid for item in session.items if is_marked(item)}

    @pytest.hookimpl(wrapper=True, tryfirst=True)
    def pytest_runtest_logreport(self, report: pytest.TestReport) -> Generator[None, None, None]:
        is_verdict = report.when == "call" and report.passed and type(report) is pytest.TestReport
        if is_verdict and report.nodeid in self._marked and not hasattr(report, BY_THE_RUNNER):
            report.outcome, report.longrepr = "failed", self._reason()
            vars(report).pop("wasxfail", None)
        yield

    def _reason(self) -> str:
        assert self._session is not None
        hooks = self._session.config.hook
        takers = [
            each.plugin_name
            for hook in (hooks.pytest_runtest_protocol, hooks.pytest_runtestloop)
            for each in hook.get_hookimpls()
            if not (each.wrapper or each.hookwrapper)
            and not each.function.__module__.startswith(("_pytest.", "pytest_boltzmann."))
        ]
        return (
            f"boltzmann: another plugin ({' or '.join(dict.fromkeys(takers)) or 'unknown'}) ran this test itself, "
            "so it saw one example at most. Turn that plugin off for this test, or loop over sampler(...).samples(n) "
            "in a test without the marker."
        )
