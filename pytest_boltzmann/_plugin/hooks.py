"""The entry point of the plugin: the hooks that pytest calls, in about the order in which it calls them.

pytest loads this module in every run, even of a project that has no marked test. So it imports only light modules, and
the heavy ones are imported once a test needs them.

A marked test is taken over by `_Protocol`, which hands it to a `Runner`. The runner calls the hooks of the three phases
for each example, and ours are among those. A test without the marker runs as usual. If it draws, it gets one example,
whose values `pytest_runtest_makereport` adds to a failure.
"""

import os
import sys
from collections.abc import Generator
from contextlib import suppress
from typing import Any, TypeGuard

import pytest

from .._base import folders, unfrozen  # noqa: F401 (it must see the clock before any test stops it)
from .._base.manual import MARKER
from .._base.own_crashes import OwnCrash, noting_crashes
from .._base.running import RunningTest, Session, running
from .._leaves.draw import Draw
from ..errors import BoltzmannError
from . import internals, other_plugins, terminal
from .fixtures import example_of
from .guard import Guard, is_marked
from .parameters import fixtures_that_give_way
from .settings import SETTINGS, add_options, own_folder, read_settings
from .stash import EXAMPLE, RUNNING_TEST
from .summary import Summary
from .timeouts import Timeout

_MISSING_NAME = pytest.StashKey[str]()
"""In the stash of a marked test that cannot run, the private name that this version of pytest lacks."""


# The start of a session.


def pytest_addoption(parser: pytest.Parser) -> None:
    add_options(parser)


def pytest_configure(config: pytest.Config) -> None:
    config.addinivalue_line("markers", MARKER)
    _lend_the_session(config)
    config.stash[terminal.ENCODING] = getattr(sys.stdout, "encoding", None) or "utf-8"
    config.pluginmanager.register(Summary(config), "boltzmann-summary")
    config.pluginmanager.register(Guard(), "boltzmann-guard")
    # Of the hooks that ask to be first, the last registered wins. So this one is registered after plugins have loaded.
    config.pluginmanager.register(_Protocol(), "boltzmann-protocol")


def _lend_the_session(config: pytest.Config) -> None:
    """Tells the library of this run of pytest. A run inside another, as pytester makes, puts the outer one back."""
    outer_session = running.session
    outer_test = running.test
    outer_example = running.example

    def put_back() -> None:
        running.session = outer_session
        running.test = outer_test
        running.example = outer_example

    stream = outer_session.terminal
    with suppress(AttributeError, OSError, ValueError):
        # Output is not being captured just now, so this copy leads to the terminal.
        stream = os.fdopen(os.dup(sys.stderr.fileno()), "w", errors="backslashreplace")
        config.add_cleanup(stream.close)
    config.add_cleanup(put_back)
    running.session = Session(stream, lambda: own_folder(config))
    running.test = RunningTest()
    running.example = None


@pytest.hookimpl(tryfirst=True)
def pytest_sessionstart(session: pytest.Session) -> None:
    session.config.stash[SETTINGS] = read_settings(session.config)
    running.session = running.session._replace(modules_before_collection=frozenset(sys.modules))


@pytest.hookimpl(optionalhook=True)
def pytest_configure_node(node: Any) -> None:
    """Gives each worker of xdist the seed of the run."""
    node.workerinput["boltzmann_seed"] = node.config.stash[SETTINGS].seed


def pytest_report_header(config: pytest.Config) -> str:
    return f"boltzmann: --boltzmann-seed={config.stash[SETTINGS].seed}"


# Collection.


@pytest.hookimpl(tryfirst=True)
def pytest_generate_tests(metafunc: pytest.Metafunc) -> None:
    """Hides the fixtures that a name in the marker wins over, so that their `params` do not multiply the test."""
    if not is_marked(metafunc.definition):
        return
    # If pytest lacks a private name, the test says so when it runs.
    with suppress(AttributeError):
        names = fixtures_that_give_way(metafunc.definition)
        if names:
            internals.hide_fixtures(metafunc, names)


def pytest_collection_finish(session: pytest.Session) -> None:
    """Refuses a run that lacks the test of --boltzmann-replay. It would look like a pass, and have tried nothing."""
    word = session.config.stash[SETTINGS].replay
    if word is None or not session.items:
        return
    from .carried import read_word

    nodeid = read_word(word).nodeid
    if not any(other_plugins.nodeid_without_group(item) == nodeid for item in session.items):
        raise pytest.UsageError(
            f"--boltzmann-replay has a failure of {nodeid}, which is not among the tests of this run. "
            "Select that test, from the same root folder."
        )


# Running a test.


class _Protocol:
    """A plugin of its own for one hook, so that `pytest_configure` can put that hook before those of other plugins."""

    @pytest.hookimpl(tryfirst=True)
    def pytest_runtest_protocol(self, item: pytest.Item, nextitem: pytest.Item | None) -> bool | None:
        """Runs a marked test and gives True. For any other test it gives None, which leaves the test to pytest."""
        running.test = RunningTest(getattr(item, "module", None))
        if not is_marked(item) or item.config.getoption("setuponly", False):
            return None
        missing_name = internals.missing_name(item)
        if missing_name:
            # pytest's own protocol will come to our setup hook, which fails the test.
            item.stash[_MISSING_NAME] = missing_name
            return None

        # Loading takes a while, and a timeout here, outside any phase, would end the session.
        timeout = Timeout(item)
        timeout.stop()
        with folders.real_files():
            from .runner import Runner
        timeout.restart()

        if other_plugins.is_to_be_forked(item):
            # The child process runs no further test, so its runner has no next item.
            return other_plugins.run_forked(item, nextitem, lambda log: Runner(item, None, log).run())
        hooks = item.ihook
        hooks.pytest_runtest_logstart(nodeid=item.nodeid, location=item.location)
        Runner(item, nextitem, lambda report: hooks.pytest_runtest_logreport(report=report)).run()
        hooks.pytest_runtest_logfinish(nodeid=item.nodeid, location=item.location)
        return True


def _is_marked(item: pytest.Item) -> TypeGuard[pytest.Function]:
    """Says the same as `is_marked`, but at once for the test that a runner is running.

    Each example asks this five times, and looking for the marker is slow.
    """
    context = item.config.stash.get(RUNNING_TEST, None)
    if context is not None and context.item is item:
        return True
    return is_marked(item)


def pytest_runtest_setup(item: pytest.Item) -> None:
    """Starts the example of a marked test, and gives its values to pytest as the test's arguments."""
    if _MISSING_NAME in item.stash:
        pytest.fail(
            f"boltzmann: pytest {pytest.__version__} lacks the private name {item.stash[_MISSING_NAME]}, which marked "
            "tests need. Upgrade pytest-boltzmann, or install an earlier pytest.",
            pytrace=False,
        )
    if EXAMPLE in item.stash:
        # A plugin that retries sets the same example up again.
        item.stash[EXAMPLE].rewind()
    if not _is_marked(item):
        return
    example = example_of(item)
    example.context.provide_parameters()
    if item.config.getoption("setupplan", False):
        # --setup-plan runs nothing, so no value is made.
        arguments = dict.fromkeys(example.context.hints)
    else:
        arguments = example.start()
    # pytest looks for no fixture of a name that has a value here.
    item.funcargs.update(arguments)


@pytest.hookimpl(wrapper=True)
def pytest_fixture_setup(
    fixturedef: pytest.FixtureDef[Any], request: pytest.FixtureRequest
) -> Generator[None, Any, Any]:
    """Lets the context of a running marked test know of each fixture that is set up."""
    context = request.config.stash.get(RUNNING_TEST, None)
    if context is None:
        return (yield)
    with context.setting_up(fixturedef):
        return (yield)


@pytest.hookimpl(wrapper=True)
def pytest_runtest_call(item: pytest.Item) -> Generator[None, None, None]:
    """Passes the generated arguments to a marked method of a unittest.TestCase. pytest does that for other tests."""
    if _is_marked(item) and internals.is_a_test_case(item):
        names = example_of(item).context.hints
        if names:
            with internals.arguments_passed(item, names):
                return (yield)
    return (yield)


# Reports.


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport(
    item: pytest.Item, call: pytest.CallInfo[None]
) -> Generator[None, pytest.TestReport, pytest.TestReport]:
    """Completes the reports of the tests that no runner reports."""
    report = yield
    if _MISSING_NAME in item.stash and call.when == "setup":
        # A `skip` mark, or `xfail(run=False)`, ends the setup before our hook can fail it.
        is_not_to_run = call.excinfo is not None and call.excinfo.errisinstance(
            (pytest.skip.Exception, pytest.xfail.Exception)
        )
        if not is_not_to_run:
            # This is to count as a failure of the test, and not as an error in a fixture.
            report.when = "call"
            report.outcome = "failed"
    if EXAMPLE in item.stash and not _is_marked(item):
        _explain_an_unmarked_test(item, call, report)
        if call.when == "teardown":
            _close_an_unmarked_test(item, report)
    return report


def _explain_an_unmarked_test(item: pytest.Item, call: pytest.CallInfo[None], report: pytest.TestReport) -> None:
    """Adds the drawn values to a failure. A bug of ours, or a mistake in the setup, gets a brief report instead."""
    from . import reports

    example = item.stash[EXAMPLE]
    error = None if call.excinfo is None else call.excinfo.value
    if isinstance(error, OwnCrash) or (call.when == "setup" and isinstance(error, BoltzmannError)):
        reports.make_brief(report, error)
    elif report.failed:
        with noting_crashes(example.context.crashes):
            reports.explain(report, lambda: reports.describe_single(example, error))
        reports.attach_crashes(report, example.context.crashes)


def _close_an_unmarked_test(item: pytest.Item, teardown_report: pytest.TestReport) -> None:
    """Ends the test's one example, and sends its statistics along with the last report."""
    example = item.stash[EXAMPLE]
    statistics = example.context.statistics
    statistics.note_example(example.generated, example.observed)
    example.close()
    statistics.attach(teardown_report)
    del item.stash[EXAMPLE]


@pytest.hookimpl(wrapper=True)
def pytest_report_to_serializable() -> Generator[None, Any, Any]:
    """Makes the texts of a report fit to be sent from a worker of xdist."""
    serialized = yield
    return terminal.sendable(serialized)


# The fixture.


@pytest.fixture
def boltzmann(request: pytest.FixtureRequest) -> Draw:
    """Draws inside a test or fixture: `boltzmann.sample(T, mean_size=50)`, `.integer(0, 9)`, `.choice(items)`."""
    return example_of(request.node).draw
