"""What other plugins need so that they and a marked test both keep their meaning. None of them is imported."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import pytest

from . import internals

_KNOWN_IN_BATCHES = {
    *("_pytest", "pytest_boltzmann", "_hypothesis_pytestplugin", "anyio", "pytest_asyncio", "xdist", "pytest_cov"),
    *("pytest_timeout", "pytest_check", "pytest_fail_slow", "pytest_retry", "pytest_rerunfailures", "flaky"),
}


def _loaded(item: pytest.Item, module: str) -> Any:
    """The module, if it is a plugin of this run."""
    plugin = sys.modules.get(module)
    return plugin if plugin is not None and item.config.pluginmanager.is_registered(plugin) else None


def timeout_settings(item: pytest.Item) -> Any:
    """Gives pytest-timeout's settings for the test, or None if it has no limit."""
    plugin = _loaded(item, "pytest_timeout")
    if plugin is None:
        return None
    settings = plugin._get_item_settings(item)
    return settings if (settings.timeout or 0) > 0 else None


@contextmanager
def drops_passing_checks() -> Iterator[None]:
    """pytest-check's `with check:` and `with check.raises():` swallow every exception, a drop included."""

    def letting_drops_pass(original: Callable[..., object]) -> Callable[..., object]:
        def __exit__(self: object, kind: object, error: object, traceback: object) -> object:
            __tracebackhide__ = True
            return not isinstance(error, internals.Dropped) and original(self, kind, error, traceback)

        return __exit__

    with pytest.MonkeyPatch.context() as patch:
        for module, name in (("context_manager", "CheckContextManager"), ("check_raises", "CheckRaisesContext")):
            if manager := getattr(sys.modules.get(f"pytest_check.{module}"), name, None):
                patch.setattr(manager, "__exit__", letting_drops_pass(manager.__exit__))
        yield


@contextmanager
def without_retries(item: pytest.Item) -> Iterator[None]:
    """pytest-retry would retry, and wait for, each of the shrinker's candidates. It goes by the marker `flaky`."""
    closest = item.get_closest_marker
    vars(item)["get_closest_marker"] = lambda name, default=None: default if name == "flaky" else closest(name, default)
    try:
        yield
    finally:
        del vars(item)["get_closest_marker"]


def ignored_rerunner(item: pytest.Function) -> str | None:
    """The plugin that was asked to rerun this test, if it can only do so by running the test itself."""
    if (plugin := _loaded(item, "pytest_rerunfailures")) and plugin.get_reruns_count(item):
        return "pytest-rerunfailures"
    if not _loaded(item, "flaky.flaky_pytest_plugin"):
        return None
    # pytest-retry has a marker of the same name.
    is_marked = item.get_closest_marker("flaky") and not _loaded(item, "pytest_retry.retry_plugin")
    is_decorated = any(hasattr(each, "_flaky_max_runs") for each in (item.function, item.cls))
    return "flaky" if is_marked or is_decorated or item.config.getoption("force_flaky", False) else None


def allow_batches(item: pytest.Function) -> bool:
    """Whether every plugin on the test's hooks would judge many examples in one call as it would each alone."""
    hooks, option = item.config.hook, item.config.getoption
    phases = (hooks.pytest_runtest_setup, hooks.pytest_runtest_call, hooks.pytest_runtest_teardown)
    called = (*phases, hooks.pytest_runtest_makereport, hooks.pytest_pyfunc_call)
    packages = {each.function.__module__.partition(".")[0] for hook in called for each in hook.get_hookimpls()}
    timeouts = _loaded(item, "pytest_timeout")
    judges_each_call = (
        any(item.get_closest_marker(name) for name in ("fail_slow", "flaky"))
        or any(option(name, None) for name in ("fail_slow", "trace", "setupshow"))
        or (timeouts and timeouts._get_item_settings(item).func_only)
        or hasattr(item.function, "is_hypothesis_test")
    )
    return packages <= _KNOWN_IN_BATCHES and not judges_each_call


def trouble_detector(item: pytest.Item) -> Callable[[], bool]:
    """Tells whether the running example has failed in a way that is only raised at the end of the phase."""
    waiting = internals.waiting_exceptions(item.config)
    failed_checks = getattr(sys.modules.get("pytest_check.check_log"), "any_failures", bool)
    return lambda: any(waiting) or failed_checks()


def is_to_be_forked(item: pytest.Item) -> bool:
    return bool(
        _loaded(item, "pytest_forked") and (item.config.getoption("forked") or item.get_closest_marker("forked"))
    )


def forked(
    item: pytest.Item, nextitem: pytest.Item | None, run_examples: Callable[[Callable[[pytest.TestReport], None]], None]
) -> bool:
    """Have pytest-forked make its child process, and run all the examples in it."""

    def in_the_child(*_: object, **__: object) -> list[pytest.TestReport]:
        reports: list[pytest.TestReport] = []
        run_examples(reports.append)
        for report in reports:
            # Reports come back through `marshal`, which cannot carry a subtest's description.
            vars(report).pop("context", None)
        return reports

    with internals.protocol_replaced(in_the_child):
        return bool(sys.modules["pytest_forked"].pytest_runtest_protocol(item, nextitem))
