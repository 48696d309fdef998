"""Every use of pytest's private names. CI runs these against the oldest pytest supported, and the newest."""

import copy
import dataclasses
import faulthandler
import functools
import importlib
import inspect
import sys
import traceback
from collections.abc import Callable, Collection, Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager, suppress
from typing import Any

import pytest

from .isolation import Warnings


def _private_module(name: str) -> Any:
    """Gives None for one that is gone, so that `missing_name` can tell of it."""
    try:
        return importlib.import_module(f"_pytest.{name}")
    except ImportError:
        return None


pytest_faulthandler, python, runner = map(_private_module, ("faulthandler", "python", "runner"))
threadexception, unraisableexception = map(_private_module, ("threadexception", "unraisableexception"))
assertions = _private_module("assertion.util")
OutcomeException: Any = pytest.fail.Exception.__base__

_ASSERTION_HOOKS = ("_reprcompare", "_assertion_pass", "_config")
_USED_NAMES = (
    *("runner.check_interactive_exception", "runner.runtestprotocol", "python.pytest_pyfunc_call"),
    *("pytest_faulthandler.get_timeout_config_value", "pytest_faulthandler.fault_handler_stderr_fd_key"),
    *("threadexception.thread_exceptions", "unraisableexception.unraisable_exceptions"),
    *(f"assertions.{name}" for name in _ASSERTION_HOOKS),
    *("item._fixtureinfo.name2fixturedefs", "item._fixtureinfo.names_closure", "item._fixtureinfo.initialnames"),
    *("item._fixtureinfo.prune_dependency_tree", "item._initrequest", "item._request", "item._obj"),
    *("item._report_sections", "item._repr_failure_py", "item.keywords._markers", "item.stash._storage"),
    *("item.session._setupstate.teardown_exact", "item.session._fixturemanager.getfixturedefs"),
)


def missing_name(item: pytest.Function) -> str | None:
    """Gives the first private name that this module uses and the running pytest lacks."""
    for name in _USED_NAMES:
        first, *others = name.split(".")
        try:
            functools.reduce(getattr, others, item if first == "item" else globals()[first])
        except AttributeError:
            return name
    return None


def wants_the_debugger(call: pytest.CallInfo[None], report: pytest.TestReport) -> bool:
    return bool(runner.check_interactive_exception(call, report))


class Dropped(OutcomeException):  # type: ignore[misc]
    """Ends an example. Like a skip it passes through `except Exception`, and fixtures are cleaned up after it."""


def raw_ini(config: Any, name: str) -> str:
    """In TOML people write numbers without quotes, which pytest 9 refuses for a text option."""
    try:
        return str(config.getini(name))
    except (TypeError, pytest.UsageError):
        settings = getattr(config, "_inicfg", None) or config.inicfg
        return str(getattr(settings[name], "value", settings[name]))


def is_fixture(item: pytest.Function, name: str) -> bool:
    return name == "request" or bool(item._fixtureinfo.name2fixturedefs.get(name))


def fixtures_of(item: pytest.Function) -> dict[str, pytest.FixtureDef[Any]]:
    definitions = item._fixtureinfo.name2fixturedefs
    return {name: definitions[name][-1] for name in item.fixturenames if definitions.get(name)}


def fixture_functions(item: pytest.Function, name: str) -> list[Callable[..., object]]:
    """Gives the fixtures of a name that the test could ask for, whether or not it does."""
    return [each.func for each in item.session._fixturemanager.getfixturedefs(name, item) or ()]


def has_own_fixtures(item: pytest.Function) -> bool:
    """Any that is made for each test. Generated and parametrized arguments are none."""
    own = (each.func for each in fixtures_of(item).values() if each.scope == "function")
    is_argument = (each.__module__ in (__name__, "_pytest.python") and "setup" not in each.__name__ for each in own)
    return not all(is_argument) or "request" in item._fixtureinfo.argnames


def call_directly(item: pytest.Function) -> None:
    """As pytest does in the end, past all other plugins."""
    __tracebackhide__ = True
    python.pytest_pyfunc_call(item)


def waiting_exceptions(config: pytest.Config) -> list[Collection[object]]:
    """Gives the exceptions of threads and finalizers, which pytest reports at the end of a phase."""
    keys: list[Any] = [unraisableexception.unraisable_exceptions, threadexception.thread_exceptions]
    return [config.stash[key] for key in keys if key in config.stash]


def is_a_test_case(item: pytest.Function) -> bool:
    """Whether it is a method of a unittest.TestCase."""
    return bool(getattr(item, "nofuncargs", False)) or hasattr(item, "_testcase")


@contextmanager
def arguments_passed(item: pytest.Function, names: Collection[str]) -> Iterator[None]:
    """unittest calls a method without arguments, so for the time of the call it is replaced by one that has them."""
    method, instance, arguments = item.obj, item.instance, {name: item.funcargs[name] for name in names}

    def call() -> object:
        __tracebackhide__ = True
        return method(**arguments)

    async def call_and_wait() -> object:
        __tracebackhide__ = True
        return await method(**arguments)

    is_async = inspect.iscoroutinefunction(method)
    item.obj = vars(instance)[item.name] = functools.wraps(method)(call_and_wait if is_async else call)
    try:
        yield
    finally:
        item.obj = method
        vars(instance).pop(item.name, None)


def is_an_unexpected_success(error: BaseException | None) -> bool:
    """Whether pytest has raised the error because a test under `unittest.expectedFailure` passed."""
    return is_a_failure_from("addUnexpectedSuccess", error)


def is_a_failure_from(function_name: str, error: BaseException | None) -> bool:
    """Whether a function of this name has raised the error through `pytest.fail`."""
    if not isinstance(error, pytest.fail.Exception):
        return False
    return any(frame.f_code.co_name == function_name for frame, _ in traceback.walk_tb(error.__traceback__))


@contextmanager
def never_expected(item: Any, is_exempt: Callable[[BaseException], bool]) -> Iterator[None]:
    """`unittest.expectedFailure` takes any exception for the failure. Exempt ones are reported as they are instead."""
    add_expected_failure = getattr(item, "addExpectedFailure", None)

    def sort_out(test: object, error: Any, *arguments: object, **keywords: object) -> None:
        if isinstance(error, tuple) and is_exempt(error[1]):
            item.addError(test, error)
        elif add_expected_failure:
            add_expected_failure(test, error, *arguments, **keywords)

    item.addExpectedFailure = sort_out
    try:
        yield
    finally:
        del item.addExpectedFailure


def hide_fixtures(metafunc: pytest.Metafunc, names: Collection[str]) -> None:
    """Keeps pytest from parametrizing a test by the fixtures of these names, or by those that only they need."""
    info = metafunc.definition._fixtureinfo
    definitions: Any = info.name2fixturedefs
    for name in names:
        definitions.pop(name, None)
    info.prune_dependency_tree()


def provide(item: pytest.Function, names: Collection[str]) -> None:
    """Make each name an argument of this one item, and a fixture that gives what `item.funcargs` holds for it."""
    shadows = any(is_fixture(item, name) for name in names)
    shared = item._fixtureinfo
    info = dataclasses.replace(
        shared,
        argnames=tuple(dict.fromkeys([*shared.argnames, *names])),
        initialnames=tuple(dict.fromkeys([*shared.initialnames, *names])),
        names_closure=list(item.fixturenames) if shadows else shared.names_closure,
        name2fixturedefs={**shared.name2fixturedefs, **{name: (_definition(item, name),) for name in names}},
    )
    if shadows:
        # What only the shadowed fixtures needed is not to be set up.
        info.prune_dependency_tree()
        item.fixturenames = info.names_closure
    item._fixtureinfo = info
    item._initrequest()


def _definition(item: pytest.Function, name: str) -> pytest.FixtureDef[Any]:
    def generated() -> object:
        return item.funcargs[name]

    place: dict[str, Any] = {"node": item} if "node" in inspect.signature(pytest.FixtureDef).parameters else {}
    return pytest.FixtureDef(item.config, item.nodeid, name, generated, "function", None, _ispytest=True, **place)


def forget_errors(item: Any, call: Any, is_forgiven: Callable[[BaseException], bool]) -> None:
    """The errors of a unittest.TestCase wait on the item."""
    if call.excinfo is not None and is_forgiven(call.excinfo.value):
        call.excinfo = None
    if waiting := vars(item).get("_excinfo"):
        waiting[:] = [each for each in waiting if not is_forgiven(each.value)]


@contextmanager
def protocol_replaced(protocol: Callable[..., list[pytest.TestReport]]) -> Iterator[None]:
    """The function that other plugins call to run a test's three phases."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(runner, "runtestprotocol", protocol)
        yield


class Reusable:
    """An item that can be set up, called and torn down many times, each as if it were a test of its own."""

    def __init__(self, item: Any) -> None:
        self.item = item
        self.hooks: Any = item.ihook
        """pytest works these out anew each time that they are asked for."""
        self.is_a_test_case = is_a_test_case(item)
        self.stand_in: pytest.Item = copy.copy(item)
        """As the next item, it has pytest tear down the test's own fixtures, and keep all wider ones."""
        self._attributes = set(vars(item))
        self._lists = {
            name: list(getattr(item, name)) for name in ("own_markers", "user_properties", "_report_sections")
        }
        self._keywords = dict(item.keywords._markers)
        self._stash = dict(item.stash._storage)
        self._assertion_hooks = {name: getattr(assertions, name) for name in _ASSERTION_HOOKS}
        self._warnings = Warnings()
        self._warnings_in_batches = Warnings()
        """A batch passes its warnings on to the run around it, which must not take them for ones it has seen."""
        self._running = ExitStack()
        has_watchdog = item.config.pluginmanager.has_plugin("faulthandler")
        self._watchdog_seconds = pytest_faulthandler.get_timeout_config_value(item.config) if has_watchdog else 0

    def __enter__(self) -> None:
        pass

    def __exit__(self, *_: object) -> None:
        """After an interruption too, nothing of a run may outlast the test."""
        self._running.close()

    def begin(self) -> None:
        item = self.item
        self._running.close()
        self._forget_instance()
        for name in vars(item).keys() - self._attributes:
            delattr(item, name)
        for name, initial in self._lists.items():
            getattr(item, name)[:] = initial
        item.keywords._markers = dict(self._keywords)
        item.stash._storage = dict(self._stash)
        item._initrequest()
        vars(assertions).update(self._assertion_hooks)
        if subtests := sys.modules.get("_pytest.subtests"):
            for key in (item.nodeid, getattr(item, "id", None)):
                item.config.stash.get(subtests.failed_subtests_key, {}).pop(key, None)
        if self._watchdog_seconds:
            self._restart_watchdog()
        self._running.enter_context(self._warnings.of_one_example())

    def _forget_instance(self) -> None:
        """A test in a class gets a new one."""
        item = self.item
        if getattr(item._obj, "__self__", None) is vars(item).get("_instance", item) is not None:
            del item._instance
            item._obj = None

    def one_of_a_batch(self) -> AbstractContextManager[None]:
        """Without `request`, a test can change little else that pytest would restore."""
        self._forget_instance()
        return self._warnings_in_batches.of_one_example()

    def _restart_watchdog(self) -> None:
        """The ini option faulthandler_timeout."""
        config = self.item.config
        exits = getattr(pytest_faulthandler, "get_exit_on_timeout_config_value", lambda _: False)(config)
        terminal = config.stash[pytest_faulthandler.fault_handler_stderr_fd_key]
        faulthandler.dump_traceback_later(self._watchdog_seconds, file=terminal, exit=exits)

    def end(self) -> None:
        """Wider fixtures keep a finalizer for each use by a narrower one, and with it the example's values."""
        item = self.item
        for definition in item._request._fixture_defs.values() if item._request else ():
            if definition.cached_result is not None and getattr(definition, "_finalizers", None):
                definition._finalizers[:] = [each for each in definition._finalizers if not _is_spent(each)]
        item._request, item.funcargs = False, None
        self._running.close()

    def abandon(self) -> None:
        """Tear down a run that was interrupted."""
        with suppress(Exception, OutcomeException):
            self.item.session._setupstate.teardown_exact(self.stand_in)
        self._running.close()

    def leave_scopes(self, nextitem: pytest.Item | None) -> pytest.CallInfo[None]:
        """Tear down wider fixtures after a run is over. pytest's teardown hook cannot be called a second time."""
        item = self.item
        capture = item.config.pluginmanager.get_plugin("capturemanager")
        with capture.item_capture("teardown", item) if capture else ExitStack():
            return pytest.CallInfo.from_call(lambda: item.session._setupstate.teardown_exact(nextitem), "teardown")

    @contextmanager
    def own_fixtures_first(self, on_success: Callable[[], None]) -> Iterator[None]:
        """Teardown goes on to wider fixtures only if the test's own have raised nothing."""
        state = self.item.session._setupstate
        tear_down = state.teardown_exact

        def in_two_steps(nextitem: pytest.Item | None) -> None:
            tear_down(self.stand_in)
            on_success()
            tear_down(nextitem)

        state.teardown_exact = in_two_steps
        try:
            yield
        finally:
            del state.teardown_exact


def _is_spent(finalizer: Callable[[], object]) -> bool:
    owner = getattr(finalizer.func, "__self__", None) if isinstance(finalizer, functools.partial) else None
    return isinstance(owner, pytest.FixtureDef) and owner.scope == "function"


class hooks_diverted:
    """A block in which the item's reports go to us. Subtests report while the test runs, even in a run not shown.

    This block and the two below are classes, since `contextmanager` would slow down every example.
    """

    def __init__(
        self, reusable: Reusable, make_report: Callable[..., object], log_report: Callable[..., object]
    ) -> None:
        self._item = reusable.item
        diverted = {
            "pytest_runtest_makereport": make_report,
            "pytest_runtest_logreport": log_report,
            "pytest_exception_interact": lambda **_: None,
        }
        self._hooks = _Hooks(reusable.hooks, diverted)

    def __enter__(self) -> None:
        session = self._item.session
        self._real_hooks_for = session.gethookproxy
        session.gethookproxy = self._hooks_for

    def __exit__(self, *_: object) -> None:
        del self._item.session.gethookproxy

    def _hooks_for(self, path: object) -> Any:
        if path is self._item.path or path == self._item.path:
            return self._hooks
        return self._real_hooks_for(path)


class _Hooks:
    def __init__(self, real: Any, diverted: dict[str, Callable[..., object]]) -> None:
        self._real = real
        vars(self).update(diverted)

    def __getattr__(self, name: str) -> Any:
        return vars(self).setdefault(name, getattr(self._real, name))


class without_tracebacks:
    """A block in which pytest formats no traceback for the item, since that takes far longer than most tests."""

    def __init__(self, item: Any) -> None:
        self._item = item

    def __enter__(self) -> None:
        self._item.repr_failure = _hidden
        self._item._repr_failure_py = _hidden

    def __exit__(self, *_: object) -> None:
        del self._item.repr_failure
        del self._item._repr_failure_py


def _hidden(*_: object, **__: object) -> str:
    return "hidden"


class without_diffs:
    """A block in which a failed `assert` shows no comparison, since that of two large values can take minutes."""

    def __enter__(self) -> None:
        self._original = assertions._reprcompare
        assertions._reprcompare = None

    def __exit__(self, *_: object) -> None:
        assertions._reprcompare = self._original
