"""Every use of pytest's private names. CI runs these against the oldest pytest supported, and the newest."""

import copy
import functools
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Any

import pytest
from _pytest import runner
from _pytest.assertion import util as assertions

check_interactive_exception = runner.check_interactive_exception


def raw_ini(config: Any, name: str) -> str:
    """In TOML people write numbers without quotes, which pytest 9 refuses for a text option."""
    try:
        return str(config.getini(name))
    except TypeError:
        settings = getattr(config, "_inicfg", None) or config.inicfg
        return str(getattr(settings[name], "value", settings[name]))


def is_provided(metafunc: pytest.Metafunc, name: str) -> bool:
    """By a fixture, or by an earlier parametrization."""
    return name == "request" or bool(metafunc._arg2fixturedefs.get(name)) or is_parametrized(metafunc, name)


def is_parametrized(metafunc: pytest.Metafunc, name: str) -> bool:
    return any(name in call.params for call in metafunc._calls)


def pass_despite_default(metafunc: pytest.Metafunc, name: str) -> None:
    """pytest leaves a parameter with a default alone."""
    info = metafunc.definition._fixtureinfo
    for attribute in ("argnames", "initialnames"):
        object.__setattr__(info, attribute, (*getattr(info, attribute), name))
    if name not in metafunc.fixturenames:
        metafunc.fixturenames.append(name)


class Reusable:
    """An item that can be set up, called and torn down many times, each as if it were the first."""

    def __init__(self, item: Any) -> None:
        self._item = item
        self._lists = {
            name: list(getattr(item, name)) for name in ("own_markers", "user_properties", "_report_sections")
        }
        self._stash = dict(item.stash._storage)
        self.stand_in: pytest.Item = copy.copy(item)
        """As the next item, it has pytest tear down the test's own fixtures, and keep all wider ones."""

    def reset(self) -> None:
        item = self._item
        for name, initial in self._lists.items():
            getattr(item, name)[:] = initial
        item.stash._storage = dict(self._stash)
        if (
            "_instance" in vars(item)
            and item._instance is not None
            and getattr(item._obj, "__self__", None) is item._instance
        ):
            del item._instance
            item._obj = None
        vars(item).pop("_excinfo", None)
        item._initrequest()
        if subtests := sys.modules.get("_pytest.subtests"):
            for key in (item.nodeid, getattr(item, "id", None)):
                item.config.stash.get(subtests.failed_subtests_key, {}).pop(key, None)

    def release(self) -> None:
        """Wider fixtures keep a finalizer for each use by a narrower one, and with it the example's values."""
        item = self._item
        for definition in item._request._fixture_defs.values() if item._request else ():
            if definition.cached_result is not None and getattr(definition, "_finalizers", None):
                definition._finalizers[:] = [each for each in definition._finalizers if not _is_spent(each)]
        item._request, item.funcargs = False, None

    def abandon(self) -> None:
        """Tear down a run that was interrupted."""
        with suppress(Exception, pytest.fail.Exception):
            self._item.session._setupstate.teardown_exact(self.stand_in)


def _is_spent(finalizer: Callable[[], object]) -> bool:
    owner = getattr(finalizer.func, "__self__", None) if isinstance(finalizer, functools.partial) else None
    return isinstance(owner, pytest.FixtureDef) and owner.scope == "function"


@contextmanager
def hooks_diverted(item: Any, diverted: dict[str, Callable[..., object]]) -> Iterator[None]:
    """Subtests report through the item's hooks while the test runs, whether or not the run is to be shown."""
    session, hooks = item.session, _Hooks(item.ihook, diverted)
    original = session.gethookproxy
    session.gethookproxy = lambda path: hooks if path == item.path else original(path)
    try:
        yield
    finally:
        del session.gethookproxy


class _Hooks:
    def __init__(self, real: Any, diverted: dict[str, Callable[..., object]]) -> None:
        self._real = real
        vars(self).update(diverted)

    def __getattr__(self, name: str) -> Any:
        return vars(self).setdefault(name, getattr(self._real, name))


@contextmanager
def without_tracebacks(item: Any) -> Iterator[None]:
    """Formatting one takes far longer than most tests."""
    item.repr_failure = item._repr_failure_py = lambda *_, **__: "hidden"
    try:
        yield
    finally:
        del item.repr_failure, item._repr_failure_py


@contextmanager
def without_diffs() -> Iterator[None]:
    """pytest's comparison of two large values can take minutes."""
    original, assertions._reprcompare = assertions._reprcompare, None
    try:
        yield
    finally:
        assertions._reprcompare = original


def restart_timeout(item: pytest.Item, *, running: bool) -> None:
    """pytest-timeout's timer fires once, and a run that hangs while shrinking must be stopped too."""
    plugin = sys.modules.get("pytest_timeout")
    if plugin is None or not item.config.pluginmanager.is_registered(plugin):
        return
    settings = plugin._get_item_settings(item)
    if settings.timeout and not settings.func_only:
        item.config.hook.pytest_timeout_cancel_timer(item=item)
        if running:
            item.config.hook.pytest_timeout_set_timer(item=item, settings=settings)
