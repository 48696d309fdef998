"""What the plugin needs of pytest and has no public way to get. Only this module and `reusable.py` use private names.

Any release of pytest may remove such a name. So importing this module never fails for one, and `missing_name` checks
them before each marked test. That test then fails with advice, and all other tests run as usual. CI runs the plugin's
tests against the oldest pytest that is supported, and the newest.
"""

import dataclasses
import functools
import importlib
import inspect
import traceback
from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager
from typing import Any

import pytest


def _private_module(name: str) -> Any:
    """Imports a module of `_pytest`. Gives None for one that is gone, so that `missing_name` can tell of it."""
    try:
        return importlib.import_module(f"_pytest.{name}")
    except ImportError:
        return None


assertions = _private_module("assertion.util")
pytest_faulthandler = _private_module("faulthandler")
python = _private_module("python")
runner = _private_module("runner")
threadexception = _private_module("threadexception")
unraisableexception = _private_module("unraisableexception")

OutcomeException: Any = pytest.fail.Exception.__base__
"""The base of what `pytest.fail` and `pytest.skip` raise. It is no `Exception`."""

ASSERTION_HOOKS = ("_reprcompare", "_assertion_pass", "_config")
"""The globals of `assertions` that pytest sets for each test, and that a rewritten `assert` reads."""

# Each name starts with "item", for the test's item, or with one of the modules above.
_USED_NAMES = (
    "runner.check_interactive_exception",
    "runner.runtestprotocol",
    "python.pytest_pyfunc_call",
    "pytest_faulthandler.get_timeout_config_value",
    "pytest_faulthandler.fault_handler_stderr_fd_key",
    "threadexception.thread_exceptions",
    "unraisableexception.unraisable_exceptions",
    *(f"assertions.{name}" for name in ASSERTION_HOOKS),
    "item._fixtureinfo.name2fixturedefs",
    "item._fixtureinfo.names_closure",
    "item._fixtureinfo.initialnames",
    "item._fixtureinfo.prune_dependency_tree",
    "item._initrequest",
    "item._request",
    "item._obj",
    "item._report_sections",
    "item._repr_failure_py",
    "item.keywords._markers",
    "item.stash._storage",
    "item.session._setupstate.teardown_exact",
    "item.session._fixturemanager.getfixturedefs",
)


def missing_name(item: pytest.Function) -> str | None:
    """Gives the first private name that the plugin uses and the running pytest lacks."""
    for dotted_name in _USED_NAMES:
        root, *attributes = dotted_name.split(".")
        holder = item if root == "item" else globals()[root]
        try:
            for attribute in attributes:
                holder = getattr(holder, attribute)
        except AttributeError:
            return dotted_name
    return None


def raw_ini(config: Any, name: str) -> str:
    """Gives an ini option as text, even if it is written as a number."""
    try:
        return str(config.getini(name))
    except (TypeError, pytest.UsageError):
        # In TOML people write numbers without quotes, which pytest 9 refuses for a text option.
        settings = getattr(config, "_inicfg", None) or config.inicfg
        setting = settings[name]
        # Some versions of pytest wrap the value in a record.
        return str(getattr(setting, "value", setting))


# Fixtures. An item's `_fixtureinfo` has a list of definitions for each name, of which the last overrides the others.


def is_fixture(item: pytest.Function, name: str) -> bool:
    """Whether pytest has found a fixture for a name that the test asks for."""
    return name == "request" or bool(item._fixtureinfo.name2fixturedefs.get(name))


def fixtures_of(item: pytest.Function) -> dict[str, pytest.FixtureDef[Any]]:
    """Gives the fixtures that the test uses, directly or through others, by their names."""
    definitions = item._fixtureinfo.name2fixturedefs
    return {name: definitions[name][-1] for name in item.fixturenames if definitions.get(name)}


def fixture_functions(item: pytest.Function, name: str) -> list[Callable[..., object]]:
    """Gives the fixtures of a name that the test could ask for, whether or not it does."""
    definitions = item.session._fixturemanager.getfixturedefs(name, item) or ()
    return [definition.func for definition in definitions]


def has_own_fixtures(item: pytest.Function) -> bool:
    """Whether the test takes `request`, or any fixture that is made anew for each test."""
    for definition in fixtures_of(item).values():
        if definition.scope == "function" and not _only_gives_an_argument(definition.func):
            return True
    return "request" in item._fixtureinfo.argnames


def _only_gives_an_argument(fixture_function: Callable[..., object]) -> bool:
    """Whether a fixture merely stands for a generated or a parametrized argument."""
    # `_pytest.python` also makes the fixtures that call `setup_method` and `setup_function`.
    return fixture_function.__module__ in (__name__, "_pytest.python") and "setup" not in fixture_function.__name__


def hide_fixtures(metafunc: pytest.Metafunc, names: Collection[str]) -> None:
    """Keeps pytest from parametrizing a test by the fixtures of these names, or by those that only they need."""
    info = metafunc.definition._fixtureinfo
    definitions: Any = info.name2fixturedefs
    for name in names:
        definitions.pop(name, None)
    info.prune_dependency_tree()


def provide(item: pytest.Function, names: Collection[str]) -> None:
    """Makes each name an argument of this one item, and a fixture that gives what `item.funcargs` holds for it."""
    shadows_a_fixture = any(is_fixture(item, name) for name in names)
    # The items of a parametrized test share this, so it is copied and not changed.
    shared_info = item._fixtureinfo
    definitions = dict(shared_info.name2fixturedefs)
    for name in names:
        definitions[name] = (_fixture_for_an_argument(item, name),)
    info = dataclasses.replace(
        shared_info,
        argnames=_without_repeats([*shared_info.argnames, *names]),
        initialnames=_without_repeats([*shared_info.initialnames, *names]),
        names_closure=list(item.fixturenames) if shadows_a_fixture else shared_info.names_closure,
        name2fixturedefs=definitions,
    )
    if shadows_a_fixture:
        # What only the shadowed fixtures needed is not to be set up.
        info.prune_dependency_tree()
        item.fixturenames = info.names_closure
    item._fixtureinfo = info
    item._initrequest()


def _without_repeats(names: list[str]) -> tuple[str, ...]:
    return tuple(dict.fromkeys(names))


def _fixture_for_an_argument(item: pytest.Function, name: str) -> pytest.FixtureDef[Any]:
    def generated() -> object:
        return item.funcargs[name]

    keywords: dict[str, Any] = {"_ispytest": True}
    # Newer versions of pytest want the node in which a fixture is visible.
    if "node" in inspect.signature(pytest.FixtureDef).parameters:
        keywords["node"] = item
    return pytest.FixtureDef(item.config, item.nodeid, name, generated, "function", None, **keywords)


# Running a test, and its errors.


class Dropped(OutcomeException):  # type: ignore[misc]
    """Ends an example. Like a skip it passes through `except Exception`, and fixtures are cleaned up after it."""


def call_directly(item: pytest.Function) -> None:
    """Calls the test function with its arguments, as pytest does in the end, but past all other plugins."""
    __tracebackhide__ = True
    python.pytest_pyfunc_call(item)


@contextmanager
def protocol_replaced(protocol: Callable[..., list[pytest.TestReport]]) -> Iterator[None]:
    """Gives a block in which a plugin that asks pytest to run a test's three phases calls `protocol` instead."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(runner, "runtestprotocol", protocol)
        yield


def wants_the_debugger(call: pytest.CallInfo[None], report: pytest.TestReport) -> bool:
    """Whether pytest would offer this failure to a debugger."""
    return bool(runner.check_interactive_exception(call, report))


def waiting_exceptions(config: pytest.Config) -> list[Collection[object]]:
    """Gives the queues in which the exceptions of threads and finalizers wait until the end of a phase."""
    keys: list[Any] = [unraisableexception.unraisable_exceptions, threadexception.thread_exceptions]
    return [config.stash[key] for key in keys if key in config.stash]


def forget_errors(item: Any, call: Any, is_forgiven: Callable[[BaseException], bool]) -> None:
    """Takes the errors that are forgiven out of a phase, before its report is made."""
    if call.excinfo is not None and is_forgiven(call.excinfo.value):
        call.excinfo = None
    # The errors of a unittest.TestCase are not raised, but wait on the item.
    waiting = vars(item).get("_excinfo")
    if waiting:
        waiting[:] = [excinfo for excinfo in waiting if not is_forgiven(excinfo.value)]


def is_a_failure_from(function_name: str, error: BaseException | None) -> bool:
    """Whether a function of this name has raised the error through `pytest.fail`."""
    if not isinstance(error, pytest.fail.Exception):
        return False
    return any(frame.f_code.co_name == function_name for frame, _ in traceback.walk_tb(error.__traceback__))


# The methods of a unittest.TestCase. pytest has unittest run them, which tells the item what became of each.


def is_a_test_case(item: pytest.Function) -> bool:
    """Whether the test is a method of a unittest.TestCase."""
    return bool(getattr(item, "nofuncargs", False)) or hasattr(item, "_testcase")


@contextmanager
def arguments_passed(item: pytest.Function, names: Collection[str]) -> Iterator[None]:
    """Gives a block in which the method is replaced by one that has these arguments, since unittest passes none."""
    method = item.obj
    instance = item.instance
    arguments = {name: item.funcargs[name] for name in names}

    def call() -> object:
        __tracebackhide__ = True
        return method(**arguments)

    async def call_and_wait() -> object:
        __tracebackhide__ = True
        return await method(**arguments)

    caller = call_and_wait if inspect.iscoroutinefunction(method) else call
    replacement = functools.wraps(method)(caller)
    item.obj = replacement
    vars(instance)[item.name] = replacement
    try:
        yield
    finally:
        item.obj = method
        vars(instance).pop(item.name, None)


def is_an_unexpected_success(error: BaseException | None) -> bool:
    """Whether pytest has raised the error because a test under `unittest.expectedFailure` passed."""
    return is_a_failure_from("addUnexpectedSuccess", error)


@contextmanager
def never_expected(item: Any, is_exempt: Callable[[BaseException], bool]) -> Iterator[None]:
    """Gives a block in which exempt errors are reported as they are, even under `unittest.expectedFailure`.

    That decorator would take any exception for the failure that it expects.
    """
    add_expected_failure = getattr(item, "addExpectedFailure", None)

    def sort_out(test: object, exc_info: Any, *arguments: object, **keywords: object) -> None:
        if isinstance(exc_info, tuple):
            _, error, _ = exc_info
            if is_exempt(error):
                item.addError(test, exc_info)
                return
        if add_expected_failure:
            add_expected_failure(test, exc_info, *arguments, **keywords)

    item.addExpectedFailure = sort_out
    try:
        yield
    finally:
        del item.addExpectedFailure
