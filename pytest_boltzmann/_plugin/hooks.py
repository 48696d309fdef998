"""The entry point of the plugin: the hooks that pytest calls, in about the order in which it calls them.

pytest loads this module in every session, even of a project that has no marked test. So it imports only light modules,
and the heavy ones are imported once a test needs them. The flags are declared and read in `settings.py`.

A test goes one of three ways:

- A marked test is taken over by `_Protocol`, which hands it to a `Runner`. For each example, the runner calls the hooks
  of setup, call and teardown, ours among them. It then reports the test once. A skip in any example, as by a `skip`
  mark, ends the test.
- A marked test is left to pytest under --setup-only and --setup-plan, which call no test. It is also left to pytest,
  there to fail, if this version of pytest lacks one of the private attributes that `internals.py` uses.
- A test without the marker runs as usual. If it draws, through the `boltzmann` fixture or a `boltzmann_fixture`, it
  gets one example, whose values `pytest_runtest_makereport` adds to a failure.

What is going on is kept in two places, for two kinds of reader:

- Hooks and fixtures read pytest's stashes. `item.stash[EXAMPLE]` is the test's current `Example`. Its `context` holds
  what all the examples of that test share, such as the hints and the statistics. `config.stash[RUNNING_CONTEXT]` is
  that same `Context`, but only while a runner is at work.
- Code that is given no object of pytest's, such as `assume` and `sampler`, reads the global `running`. It has small
  records of its own: `running.test` is no `Context`, and `running.example` is no `Example`.
"""

import os
import sys
from collections.abc import Generator
from contextlib import suppress
from typing import Any, TypeGuard

import pytest

from .._base import folders, unfrozen  # noqa: F401 (`unfrozen` must save the real clock before freezegun replaces it)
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
from .stash import EXAMPLE, RUNNING_CONTEXT
from .summary import Summary
from .timeouts import Timeout

_MISSING_NAME = pytest.StashKey[str]()
"""In the stash of a marked test that cannot run, the name of the private attribute that this pytest lacks."""


# The start of a session.


def pytest_addoption(parser: pytest.Parser) -> None:
    add_options(parser)


def pytest_configure(config: pytest.Config) -> None:
    # `MARKER` is the help text that `pytest --markers` shows.
    config.addinivalue_line("markers", MARKER)
    _set_up_running(config)
    config.stash[terminal.ENCODING] = getattr(sys.stdout, "encoding", None) or "utf-8"
    # This prints our statistics and advice at the end of the session.
    config.pluginmanager.register(Summary(config), "boltzmann-summary")
    # This fails a marked test that passed without a runner, because another plugin ran it.
    config.pluginmanager.register(Guard(), "boltzmann-guard")
    # Of the hooks with `tryfirst`, the last registered is called first. Registering `_Protocol` only now puts it before
    # the plugins that are loaded already.
    config.pluginmanager.register(_Protocol(), "boltzmann-protocol")


def _set_up_running(config: pytest.Config) -> None:
    """Fills the global `running` for this session, and has its old contents put back at the end.

    The old contents matter when one session runs inside a test of another, as with pytester.
    """
    outer_session = running.session
    outer_test = running.test
    outer_example = running.example

    def put_back() -> None:
        running.session = outer_session
        running.test = outer_test
        running.example = outer_example

    # Notices and progress are written to this stream, so that they show while pytest captures a test's output.
    stream = outer_session.terminal
    # `sys.stderr` may be None, closed, or no real file. Then the outer stream, if any, has to do.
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
    """Reads the settings, before pytest's header and the workers of xdist need the seed."""
    session.config.stash[SETTINGS] = read_settings(session.config)
    # `known_subclasses.py` uses this to leave out subclasses that exist only because another test was collected.
    running.session = running.session._replace(modules_before_collection=frozenset(sys.modules))


@pytest.hookimpl(optionalhook=True)
def pytest_configure_node(node: Any) -> None:
    """Gives each worker of xdist the seed of the session."""
    node.workerinput["boltzmann_seed"] = node.config.stash[SETTINGS].seed


def pytest_report_header(config: pytest.Config) -> str:
    return f"boltzmann: --boltzmann-seed={config.stash[SETTINGS].seed}"


# Collection.


@pytest.hookimpl(tryfirst=True)
def pytest_generate_tests(metafunc: pytest.Metafunc) -> None:
    """Hides each fixture whose place a generated value takes, before pytest makes a test for each of its `params`.

    An annotated parameter that has a fixture's name is generated if the marker names it.
    """
    if not is_marked(metafunc.definition):
        return
    # If pytest lacks a private attribute that this needs, `pytest_runtest_setup` reports that.
    with suppress(AttributeError):
        names = fixtures_that_give_way(metafunc.definition)
        if names:
            internals.hide_fixtures(metafunc, names)


def pytest_collection_finish(session: pytest.Session) -> None:
    """Refuses a session that lacks the test of --boltzmann-replay. It would pass without having tried the failure.

    The flag's value is a failure with the id of its test, encoded as one word for the shell. A session with no tests at
    all is let through, since pytest does not count that as a pass.
    """
    encoded_failure = session.config.stash[SETTINGS].replay
    if encoded_failure is None or not session.items:
        return
    from .carried import read_word

    nodeid = read_word(encoded_failure).nodeid
    # xdist may have appended the name of a group to an item's id.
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
        """Gives True if it has run the test, and None to leave the test to pytest. It runs only marked tests."""
        # Every test gets a new record, since one without the marker may generate values too.
        running.test = RunningTest(getattr(item, "module", None))
        # --setup-plan turns "setuponly" on as well.
        if not is_marked(item) or item.config.getoption("setuponly", False):
            return None
        missing_name = internals.missing_name(item)
        if missing_name:
            # pytest's own protocol will come to our setup hook, which fails the test.
            item.stash[_MISSING_NAME] = missing_name
            return None

        # The first import of the runner takes a while. If pytest-timeout's timer fired here, outside any phase, it
        # would end the session. So the timer is stopped, and then started again with its whole limit.
        timeout = Timeout(item)
        timeout.stop()
        # This pauses pyfakefs, since a module that is imported under it stays faked.
        with folders.real_files():
            from .runner import Runner
        timeout.restart()

        if other_plugins.is_to_be_forked(item):
            # pytest-forked makes a child process, and logs the start, the child's reports and the finish itself.
            # The child runs no further test, so its runner has no next item.
            return other_plugins.run_forked(item, nextitem, lambda take_report: Runner(item, None, take_report).run())
        hooks = item.ihook
        hooks.pytest_runtest_logstart(nodeid=item.nodeid, location=item.location)
        Runner(item, nextitem, lambda report: hooks.pytest_runtest_logreport(report=report)).run()
        hooks.pytest_runtest_logfinish(nodeid=item.nodeid, location=item.location)
        return True


def _is_marked_quickly(item: pytest.Item) -> TypeGuard[pytest.Function]:
    """Says the same as `is_marked`, but at once for the test that a runner is running.

    It is for the hooks that are called for every example, since looking for the marker is slow.
    """
    context = item.config.stash.get(RUNNING_CONTEXT, None)
    if context is not None and context.item is item:
        return True
    return is_marked(item)


def pytest_runtest_setup(item: pytest.Item) -> None:
    """Starts the example of a marked test, and gives its values to pytest as the test's arguments.

    pytest's own setup hook comes after this one, and sets up the fixtures.
    """
    if _MISSING_NAME in item.stash:
        pytest.fail(
            f"boltzmann: pytest {pytest.__version__} lacks the private name {item.stash[_MISSING_NAME]}, which marked "
            "tests need. Upgrade pytest-boltzmann, or install an earlier pytest.",
            pytrace=False,
        )
    if EXAMPLE in item.stash:
        # A plugin that retries a test, marked or not, sets its example up again, and must get the same values.
        # A runner's new example comes here too, and has nothing to rewind.
        item.stash[EXAMPLE].rewind()
    if not _is_marked_quickly(item):
        return
    # This is the example that the runner has stashed. Under --setup-only there is no runner, and one is made here.
    example = example_of(item)
    # This fills `context.hints` with the hint of each generated parameter, by its name. A runner has done so already.
    example.context.provide_parameters()
    if item.config.getoption("setupplan", False):
        # --setup-plan runs nothing, so no value is made.
        arguments = dict.fromkeys(example.context.hints)
    else:
        arguments = example.start()
    # pytest looks for no fixture of a name that is in `funcargs` already.
    item.funcargs.update(arguments)


@pytest.hookimpl(wrapper=True)
def pytest_fixture_setup(
    fixturedef: pytest.FixtureDef[Any], request: pytest.FixtureRequest
) -> Generator[None, Any, Any]:
    """Tells the context of a running marked test when a fixture is being set up.

    The context keeps a fixture of a wider scope than the function apart from the example. It also notes in the journal
    whether the example is to blame if the process dies in the fixture.
    """
    context = request.config.stash.get(RUNNING_CONTEXT, None)
    if context is None:
        return (yield)
    with context.setting_up(fixturedef):
        return (yield)


@pytest.hookimpl(wrapper=True)
def pytest_runtest_call(item: pytest.Item) -> Generator[None, None, None]:
    """Passes the generated arguments to a marked method of a unittest.TestCase. pytest does that for other tests."""
    if _is_marked_quickly(item) and internals.is_a_test_case(item):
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
    """Amends the reports of a marked test that cannot run, and of a test without the marker that has drawn.

    The reports of a runner's examples come through here too, and are left as they are.
    """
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
    if EXAMPLE in item.stash and not _is_marked_quickly(item):
        _explain_an_unmarked_test(item, call, report)
        if call.when == "teardown":
            _close_an_unmarked_test(item, report)
    return report


def _explain_an_unmarked_test(item: pytest.Item, call: pytest.CallInfo[None], report: pytest.TestReport) -> None:
    """Adds the drawn values to a failure.

    Two errors are shown by their message instead, without pytest's traceback: an own crash, and a `BoltzmannError` in
    the setup phase, such as that of a fixture with an unsupported type.
    """
    from . import reports

    example = item.stash[EXAMPLE]
    error = None if call.excinfo is None else call.excinfo.value
    if isinstance(error, OwnCrash) or (call.when == "setup" and isinstance(error, BoltzmannError)):
        reports.make_brief(report, error)
    elif report.failed:
        # If we crash in describing the values, the user's failure is still shown, with our crash below it.
        with noting_crashes(example.context.crashes):
            reports.explain(report, lambda: reports.describe_run(example, error))
        reports.attach_crashes(report, example.context.crashes)


def _close_an_unmarked_test(item: pytest.Item, teardown_report: pytest.TestReport) -> None:
    """Ends the test's one example, and sends its statistics along with the last report."""
    example = item.stash[EXAMPLE]
    statistics = example.context.statistics
    # `generated` has the values. `observed` has what the test did, such as its notes and events.
    statistics.note_example(example.generated, example.observed)
    example.close()
    statistics.attach(teardown_report)
    del item.stash[EXAMPLE]


@pytest.hookimpl(wrapper=True)
def pytest_report_to_serializable() -> Generator[None, Any, Any]:
    """Escapes the lone surrogates in any report. A generated string may hold one, and xdist cannot send it."""
    serialized = yield
    return terminal.sendable(serialized)


# The fixture, for tests with or without the marker.


@pytest.fixture
def boltzmann(request: pytest.FixtureRequest) -> Draw:
    """Draws inside a test or fixture: `boltzmann.sample(T, mean_size=50)`, `.integer(0, 9)`, `.choice(items)`."""
    return example_of(request.node).draw
