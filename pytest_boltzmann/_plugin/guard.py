"""Fails a marked test that another plugin has run in our place.

We run a test's examples from the hook `pytest_runtest_protocol`. Another plugin may take that hook first, or replace
pytest's whole loop. The test then sees one example at most, and its pass would mislead. So our runner puts an attribute
on its reports, and the `Guard` turns a pass without that attribute into a failure.

Every run of pytest loads this module, so it must import nothing heavy. Like `hooks.py`, it uses no private attribute of
pytest.
"""

from collections.abc import Generator
from typing import TypeGuard

import pytest

BY_THE_RUNNER = "boltzmann_ran"
"""The attribute of a call report that says that all the test's examples stand behind it."""


def is_marked(item: pytest.Item) -> TypeGuard[pytest.Function]:
    """Whether the item is a test function with a `boltzmann` marker on itself, its class or its module."""
    return isinstance(item, pytest.Function) and item.get_closest_marker("boltzmann") is not None


class Guard:
    """A plugin that looks at each report before the other plugins do. `hooks.py` registers it."""

    def __init__(self) -> None:
        self._session: pytest.Session | None = None
        self._marked_nodeids: set[str] = set()

    @pytest.hookimpl(trylast=True)
    def pytest_collection_finish(self, session: pytest.Session) -> None:
        """Notes which tests are marked, since a report does not lead back to its item."""
        self._session = session
        self._marked_nodeids = {item.nodeid for item in session.items if is_marked(item)}

    @pytest.hookimpl(wrapper=True, tryfirst=True)
    def pytest_runtest_logreport(self, report: pytest.TestReport) -> Generator[None, None, None]:
        # The report of a subtest is of a subclass, and is not the test's verdict.
        is_a_pass = report.when == "call" and report.passed and type(report) is pytest.TestReport
        if is_a_pass and report.nodeid in self._marked_nodeids and not hasattr(report, BY_THE_RUNNER):
            report.outcome = "failed"
            report.longrepr = self._message()
            # pytest does not count a failure that has this attribute toward its exit status.
            vars(report).pop("wasxfail", None)
        yield

    def _message(self) -> str:
        suspects = " or ".join(self._plugins_that_run_tests()) or "unknown"
        return (
            f"boltzmann: another plugin ({suspects}) ran this test itself, "
            "so it saw one example at most. Turn that plugin off for this test, or loop over sampler(...).samples(n) "
            "in a test without the marker."
        )

    def _plugins_that_run_tests(self) -> list[str]:
        """Names the plugins, apart from pytest's and ours, that implement a hook from which tests are run."""
        assert self._session is not None
        hooks = self._session.config.hook
        names = []
        for hook in (hooks.pytest_runtest_protocol, hooks.pytest_runtestloop):
            for implementation in hook.get_hookimpls():
                if implementation.wrapper or implementation.hookwrapper:
                    # A wrapper runs around our hook, and not in its place.
                    continue
                is_foreign = not implementation.function.__module__.startswith(("_pytest.", "pytest_boltzmann."))
                if is_foreign and implementation.plugin_name not in names:
                    names.append(implementation.plugin_name)
        return names
