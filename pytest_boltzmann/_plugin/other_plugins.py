"""What other plugins need so that they and a marked test both keep their meaning.

Most plugins expect a test to run once. Each section below deals with one that would go wrong on many examples. None of
them is imported: a plugin is looked up among the loaded modules, and where it is absent there is nothing to do.
"""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import pytest

from . import internals


def _plugin_named(item: pytest.Item, module_name: str) -> Any:
    """Gives the module if it is a plugin of this run, or else None."""
    module = sys.modules.get(module_name)
    if module is not None and item.config.pluginmanager.is_registered(module):
        return module
    return None


# xdist.


def nodeid_without_group(item: pytest.Item) -> str:
    """Gives the test's id as it is without xdist, some versions of which append "@" and the name of a group."""
    # A parameter may hold an "@" too, so only one that follows the test's whole name counts.
    parent_id, separator, _ = item.nodeid.rpartition(f"::{item.name}@")
    if separator:
        return f"{parent_id}::{item.name}"
    return item.nodeid


# pytest-timeout. `timeouts.py` has the rest.


def timeout_settings(item: pytest.Item) -> Any:
    """Gives pytest-timeout's settings for the test, or None if it has no limit."""
    plugin = _plugin_named(item, "pytest_timeout")
    if plugin is None:
        return None
    settings = plugin._get_item_settings(item)
    has_a_limit = settings.timeout is not None and settings.timeout > 0
    return settings if has_a_limit else None


# pytest-check.

# These are the classes behind `with check:` and `with check.raises():`, by their modules.
_BLOCKS_OF_PYTEST_CHECK = {
    "pytest_check.context_manager": "CheckContextManager",
    "pytest_check.check_raises": "CheckRaisesContext",
}


@contextmanager
def drops_passing_checks() -> Iterator[None]:
    """Gives a block in which a drop gets out of pytest-check's `with` statements, which swallow every exception."""
    with pytest.MonkeyPatch.context() as patch:
        for module_name, class_name in _BLOCKS_OF_PYTEST_CHECK.items():
            block_class = getattr(sys.modules.get(module_name), class_name, None)
            if block_class:
                patch.setattr(block_class, "__exit__", _letting_drops_pass(block_class.__exit__))
        yield


def _letting_drops_pass(original_exit: Callable[..., object]) -> Callable[..., object]:
    def __exit__(self: object, kind: object, error: object, traceback: object) -> object:
        __tracebackhide__ = True
        if isinstance(error, internals.Dropped):
            return False
        return original_exit(self, kind, error, traceback)

    return __exit__


# The plugins that run a failed test again: pytest-retry, pytest-rerunfailures and flaky.


@contextmanager
def without_retries(item: pytest.Item) -> Iterator[None]:
    """Gives a block in which the item seems to lack the marker `flaky`, by which pytest-retry goes.

    That plugin would retry, and wait for, each of the shrinker's candidates.
    """
    get_closest_marker = item.get_closest_marker

    def get_any_but_flaky(name: str, default: Any = None) -> Any:
        if name == "flaky":
            return default
        return get_closest_marker(name, default)

    vars(item)["get_closest_marker"] = get_any_but_flaky
    try:
        yield
    finally:
        del vars(item)["get_closest_marker"]


def ignored_rerunner(item: pytest.Function) -> str | None:
    """Gives the name of a plugin that was asked to rerun this test, but cannot, since the runner has its place."""
    rerunfailures = _plugin_named(item, "pytest_rerunfailures")
    if rerunfailures and rerunfailures.get_reruns_count(item):
        return "pytest-rerunfailures"
    if not _plugin_named(item, "flaky.flaky_pytest_plugin"):
        return None
    # pytest-retry has a marker of the same name.
    is_marked = item.get_closest_marker("flaky") and not _plugin_named(item, "pytest_retry.retry_plugin")
    is_decorated = hasattr(item.function, "_flaky_max_runs") or hasattr(item.cls, "_flaky_max_runs")
    if is_marked or is_decorated or item.config.getoption("force_flaky", False):
        return "flaky"
    return None


# Batches, in which many examples share one call phase. See `batches.py`.

# These packages have hooks on a test's phases, and lose nothing by a batch unless `_judges_each_call` says so.
_KNOWN_IN_BATCHES = {
    "_hypothesis_pytestplugin",
    "_pytest",
    "anyio",
    "flaky",
    "pytest_asyncio",
    "pytest_boltzmann",
    "pytest_check",
    "pytest_cov",
    "pytest_fail_slow",
    "pytest_rerunfailures",
    "pytest_retry",
    "pytest_timeout",
    "xdist",
}


def allow_batches(item: pytest.Function) -> bool:
    """Whether every plugin on the test's hooks would judge many examples in one call as it would each alone."""
    return _packages_on_the_phases(item.config) <= _KNOWN_IN_BATCHES and not _judges_each_call(item)


def _packages_on_the_phases(config: pytest.Config) -> set[str]:
    """Gives the top-level packages that have a hook which a batch would call once for many examples, or not at all."""
    hooks = (
        config.hook.pytest_runtest_setup,
        config.hook.pytest_runtest_call,
        config.hook.pytest_runtest_teardown,
        config.hook.pytest_runtest_makereport,
        config.hook.pytest_pyfunc_call,
    )
    packages = set()
    for hook in hooks:
        for implementation in hook.get_hookimpls():
            package, _, _ = implementation.function.__module__.partition(".")
            packages.add(package)
    return packages


def _judges_each_call(item: pytest.Function) -> bool:
    """Whether a known plugin has been asked to time, retry, trace or show each single call of this test."""
    if any(item.get_closest_marker(marker) for marker in ("fail_slow", "flaky")):
        return True
    if any(item.config.getoption(option, None) for option in ("fail_slow", "trace", "setupshow")):
        return True
    pytest_timeout = _plugin_named(item, "pytest_timeout")
    if pytest_timeout and pytest_timeout._get_item_settings(item).func_only:
        return True
    return hasattr(item.function, "is_hypothesis_test")


def silent_failure_detector(item: pytest.Item) -> Callable[[], bool]:
    """Gives a function that says whether an example has failed in a way that is raised only at the end of the phase.

    Those are an exception in a thread or a finalizer, and a failed check of pytest-check.
    """
    queues = internals.waiting_exceptions(item.config)
    any_failed_checks = getattr(sys.modules.get("pytest_check.check_log"), "any_failures", None)

    def has_failed_silently() -> bool:
        if any(queues):
            return True
        return any_failed_checks is not None and any_failed_checks()

    return has_failed_silently


# pytest-forked.


def is_to_be_forked(item: pytest.Item) -> bool:
    """Whether pytest-forked has been asked to run the test in a process of its own."""
    if not _plugin_named(item, "pytest_forked"):
        return False
    return bool(item.config.getoption("forked") or item.get_closest_marker("forked"))


def run_forked(
    item: pytest.Item, nextitem: pytest.Item | None, run_examples: Callable[[Callable[[pytest.TestReport], None]], None]
) -> bool:
    """Has pytest-forked make its child process, and calls `run_examples` there with a function that takes reports."""

    def in_the_child(*_: object, **__: object) -> list[pytest.TestReport]:
        reports: list[pytest.TestReport] = []
        run_examples(reports.append)
        for report in reports:
            # Reports come back through `marshal`, which cannot carry a subtest's description.
            vars(report).pop("context", None)
        return reports

    with internals.protocol_replaced(in_the_child):
        return bool(sys.modules["pytest_forked"].pytest_runtest_protocol(item, nextitem))
