"""Lets one item of pytest run many times. pytest itself expects to run each item once.

`Reusable` puts the item back as it was before each run. The blocks at the end of the module keep a run from being
reported, and spare it the slow parts of a report. `phases.py` uses both.

Like `internals.py`, this module uses private names of pytest. List any new one in `_USED_NAMES` there.
"""

import copy
import faulthandler
import functools
import sys
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager, nullcontext, suppress
from typing import Any

import pytest

from .internals import ASSERTION_HOOKS, OutcomeException, assertions, is_a_test_case, pytest_faulthandler
from .isolation import Warnings

# These are the lists of an item that a run may add to.
_GROWING_LISTS = ("own_markers", "user_properties", "_report_sections")

HIDDEN_TRACEBACK = "hidden"
"""What a report has in the place of a traceback that was not formatted."""


class Reusable:
    """An item that can be set up, called and torn down many times, each as if it were a test of its own.

    A run leaves much on its item: markers that the test added, captured output, the instance of its class, and whatever
    plugins have stored. Without `begin`, one example's `xfail` would excuse the next, and the report of a failure would
    show the output of all the examples before it.
    """

    def __init__(self, item: Any) -> None:
        self.item = item
        self.hooks: Any = item.ihook
        """The item's hooks. pytest works them out anew each time that they are asked for."""
        self.is_a_test_case = is_a_test_case(item)
        self.stand_in: pytest.Item = copy.copy(item)
        """A twin of the item. As the next item, it has pytest tear down the test's own fixtures and keep all others."""

        # This is the state that each run starts from.
        self._attribute_names = set(vars(item))
        self._lists = {name: list(getattr(item, name)) for name in _GROWING_LISTS}
        self._keywords = dict(item.keywords._markers)
        self._stash = dict(item.stash._storage)
        self._assertion_hooks = {name: getattr(assertions, name) for name in ASSERTION_HOOKS}

        self._warnings = Warnings()
        self._warnings_in_batches = Warnings()
        """A batch passes its warnings on to the run around it, which must not take them for ones it has seen."""
        self._run_cleanups = ExitStack()
        """What is to be undone when the present run ends."""
        self._watchdog_seconds = 0.0
        """The ini option faulthandler_timeout, after which pytest prints the stack of a test that hangs."""
        if item.config.pluginmanager.has_plugin("faulthandler"):
            self._watchdog_seconds = pytest_faulthandler.get_timeout_config_value(item.config)

    def __enter__(self) -> None:
        pass

    def __exit__(self, *_: object) -> None:
        # After an interruption too, nothing of a run may outlast the test.
        self._run_cleanups.close()

    def begin(self) -> None:
        """Puts the item back as it was before its first run. This is one function, since it runs for each example."""
        item = self.item
        self._run_cleanups.close()
        self._forget_instance()
        for name in vars(item).keys() - self._attribute_names:
            delattr(item, name)
        for name, initial_entries in self._lists.items():
            getattr(item, name)[:] = initial_entries
        item.keywords._markers = dict(self._keywords)
        item.stash._storage = dict(self._stash)
        item._initrequest()
        vars(assertions).update(self._assertion_hooks)

        # From version 9, pytest counts a test's failed subtests, and fails the test for them.
        subtests = sys.modules.get("_pytest.subtests")
        if subtests:
            failed_subtests = item.config.stash.get(subtests.failed_subtests_key, {})
            failed_subtests.pop(item.nodeid, None)
            failed_subtests.pop(getattr(item, "id", None), None)

        if self._watchdog_seconds:
            self._restart_watchdog()
        self._run_cleanups.enter_context(self._warnings.of_one_example())

    def one_of_a_batch(self) -> AbstractContextManager[None]:
        """Gives a block for one example of a batch, with a new instance of the test's class and its own warnings.

        A test in a batch has no `request`, so it can change little else that `begin` would put back.
        """
        self._forget_instance()
        return self._warnings_in_batches.of_one_example()

    def _forget_instance(self) -> None:
        """Has pytest make a new instance of the test's class, if the test is a method of the present one."""
        item = self.item
        instance = vars(item).get("_instance")
        if instance is not None and getattr(item._obj, "__self__", None) is instance:
            del item._instance
            item._obj = None

    def _restart_watchdog(self) -> None:
        """Gives the next run the whole of faulthandler_timeout."""
        config = self.item.config
        # An older pytest has no option to exit after the timeout.
        read_exit_option = getattr(pytest_faulthandler, "get_exit_on_timeout_config_value", None)
        exits = read_exit_option is not None and read_exit_option(config)
        terminal = config.stash[pytest_faulthandler.fault_handler_stderr_fd_key]
        faulthandler.dump_traceback_later(self._watchdog_seconds, file=terminal, exit=exits)

    def end(self) -> None:
        """Lets go of a run that has been torn down, so that the memory does not grow with each example."""
        item = self.item
        if item._request:
            # A wider fixture keeps a finalizer for each use by a narrower one, and with it the example's values.
            for definition in item._request._fixture_defs.values():
                is_still_set_up = definition.cached_result is not None
                if is_still_set_up and getattr(definition, "_finalizers", None):
                    finalizers = definition._finalizers
                    finalizers[:] = [finalizer for finalizer in finalizers if not _is_spent(finalizer)]
        # pytest does the same after a test.
        item._request = False
        item.funcargs = None
        self._run_cleanups.close()

    def abandon(self) -> None:
        """Tears down the test's own fixtures after a run that was interrupted. What they raise is ignored."""
        with suppress(Exception, OutcomeException):
            self.item.session._setupstate.teardown_exact(self.stand_in)
        self._run_cleanups.close()

    def leave_scopes(self, nextitem: pytest.Item | None) -> pytest.CallInfo[None]:
        """Tears down the wider fixtures that the next test does not need, after a run has been torn down.

        pytest's teardown hook cannot be called a second time, so this does the hook's work, and captures the output.
        """
        item = self.item
        capture_manager = item.config.pluginmanager.get_plugin("capturemanager")
        capturing = capture_manager.item_capture("teardown", item) if capture_manager else nullcontext()
        with capturing:
            return pytest.CallInfo.from_call(lambda: item.session._setupstate.teardown_exact(nextitem), "teardown")

    @contextmanager
    def own_fixtures_first(self, on_success: Callable[[], None]) -> Iterator[None]:
        """Gives a block in which a teardown goes on to wider fixtures only if the test's own have raised nothing.

        `on_success` is called between the two steps.
        """
        setup_state = self.item.session._setupstate
        tear_down_for = setup_state.teardown_exact

        def in_two_steps(nextitem: pytest.Item | None) -> None:
            tear_down_for(self.stand_in)
            on_success()
            tear_down_for(nextitem)

        setup_state.teardown_exact = in_two_steps
        try:
            yield
        finally:
            del setup_state.teardown_exact


def _is_spent(finalizer: Callable[[], object]) -> bool:
    """Whether the finalizer would only end a fixture of function scope, which has been torn down already."""
    if not isinstance(finalizer, functools.partial):
        return False
    fixture = getattr(finalizer.func, "__self__", None)
    return isinstance(fixture, pytest.FixtureDef) and fixture.scope == "function"


# The three blocks below are classes, since `contextmanager` would slow down every example. The first two hide a method
# behind an attribute of the instance, and deleting the attribute brings the method back.


class hooks_diverted:
    """A block in which the item's reports go to us, and no debugger opens.

    Subtests make and log their reports while the test runs, and would be printed even for a run that is never shown.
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
        self._hooks = _DivertedHooks(reusable.hooks, diverted)

    def __enter__(self) -> None:
        # `item.ihook` asks the session for the hooks of the item's file.
        session = self._item.session
        self._real_hooks_for = session.gethookproxy
        session.gethookproxy = self._hooks_for

    def __exit__(self, *_: object) -> None:
        del self._item.session.gethookproxy

    def _hooks_for(self, path: object) -> Any:
        # Comparing two paths is slow, and it is nearly always the same object.
        if path is self._item.path or path == self._item.path:
            return self._hooks
        return self._real_hooks_for(path)


class _DivertedHooks:
    """Stands in for an item's hooks. It has the diverted ones as attributes, and fetches any other on first use."""

    def __init__(self, real_hooks: Any, diverted: dict[str, Callable[..., object]]) -> None:
        self._real_hooks = real_hooks
        vars(self).update(diverted)

    def __getattr__(self, name: str) -> Any:
        hook = getattr(self._real_hooks, name)
        setattr(self, name, hook)
        return hook


class without_tracebacks:
    """A block in which pytest formats no traceback for the item, since that takes far longer than most tests."""

    def __init__(self, item: Any) -> None:
        self._item = item

    def __enter__(self) -> None:
        self._item.repr_failure = _placeholder
        self._item._repr_failure_py = _placeholder

    def __exit__(self, *_: object) -> None:
        del self._item.repr_failure
        del self._item._repr_failure_py


def _placeholder(*_: object, **__: object) -> str:
    """Gives the text that stands for a traceback. `reports.format_tracebacks` knows it, and puts the real one in."""
    return HIDDEN_TRACEBACK


class without_diffs:
    """A block in which a failed `assert` shows no comparison, since that of two large values can take minutes."""

    def __enter__(self) -> None:
        self._compare = assertions._reprcompare
        assertions._reprcompare = None

    def __exit__(self, *_: object) -> None:
        assertions._reprcompare = self._compare
