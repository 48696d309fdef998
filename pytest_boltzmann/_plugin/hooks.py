"""The entry point. pytest loads it in every run, so the heavy modules are imported only once a test needs them."""

import os
import sys
from collections.abc import Generator
from contextlib import nullcontext, suppress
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


def pytest_addoption(parser: pytest.Parser) -> None:
    add_options(parser)


def pytest_configure(config: pytest.Config) -> None:
    config.addinivalue_line("markers", MARKER)
    _lend_the_session(config)
    config.stash[terminal.ENCODING] = getattr(sys.stdout, "encoding", None) or "utf-8"
    config.pluginmanager.register(Summary(config), "boltzmann-summary")
    config.pluginmanager.register(Guard(), "boltzmann-guard")
    # Of the hooks that ask to be first, the last registered wins. This one is, in whatever order plugins were loaded.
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


def pytest_collection_finish(session: pytest.Session) -> None:
    """A run that never tried the failure which it was given must not look like a pass."""
    word = session.config.stash[SETTINGS].replay
    if word is None or not session.items:
        return
    from .carried import read_word

    nodeid = read_word(word).nodeid
    # xdist may have added the name of a group.
    if not any(item.nodeid == nodeid or item.nodeid.startswith(f"{nodeid}@") for item in session.items):
        raise pytest.UsageError(
            f"--boltzmann-replay has a failure of {nodeid}, which is not among the tests of this run. "
            "Select that test, from the same root folder."
        )


@pytest.hookimpl(optionalhook=True)
def pytest_configure_node(node: Any) -> None:
    node.workerinput["boltzmann_seed"] = node.config.stash[SETTINGS].seed


def pytest_report_header(config: pytest.Config) -> str:
    return f"boltzmann: --boltzmann-seed={config.stash[SETTINGS].seed}"


@pytest.hookimpl(tryfirst=True)
def pytest_generate_tests(metafunc: pytest.Metafunc) -> None:
    """A name in the marker wins over a fixture, so that fixture's `params` must not multiply the test."""
    if is_marked(metafunc.definition):
        # If pytest lacks a private name, the test says so when it runs.
        with suppress(AttributeError):
            if names := fixtures_that_give_way(metafunc.definition):
                internals.hide_fixtures(metafunc, names)


class _Protocol:
    @pytest.hookimpl(tryfirst=True)
    def pytest_runtest_protocol(self, item: pytest.Item, nextitem: pytest.Item | None) -> bool | None:
        running.test = RunningTest(getattr(item, "module", None))
        if not is_marked(item) or item.config.getoption("setuponly", False):
            return None
        if name := internals.missing_name(item):
            item.stash[_MISSING_NAME] = name
            return None
        # Loading takes a while, and a timeout here, outside any phase, would end the session.
        timeout = Timeout(item)
        timeout.stop()
        with folders.real_files():
            from .runner import Runner
        timeout.restart()
        if other_plugins.is_to_be_forked(item):
            return other_plugins.run_forked(item, nextitem, lambda log: Runner(item, None, log).run())
        hooks = item.ihook
        hooks.pytest_runtest_logstart(nodeid=item.nodeid, location=item.location)
        Runner(item, nextitem, lambda report: hooks.pytest_runtest_logreport(report=report)).run()
        hooks.pytest_runtest_logfinish(nodeid=item.nodeid, location=item.location)
        return True


def _is_marked(item: pytest.Item) -> TypeGuard[pytest.Function]:
    """Each example asks this five times. Looking for the marker is slow, so the running test is known by sight."""
    context = item.config.stash.get(RUNNING_TEST, None)
    if context is not None and context.item is item:
        return True
    return is_marked(item)


def pytest_runtest_setup(item: pytest.Item) -> None:
    if _MISSING_NAME in item.stash:
        pytest.fail(
            f"boltzmann: pytest {pytest.__version__} lacks the private name {item.stash[_MISSING_NAME]}, which marked "
            "tests need. Upgrade pytest-boltzmann, or install an earlier pytest.",
            pytrace=False,
        )
    if EXAMPLE in item.stash:
        # A plugin that retries sets the same example up again.
        item.stash[EXAMPLE].rewind()
    if _is_marked(item):
        example = example_of(item)
        example.context.provide_parameters()
        # pytest looks for no fixture of a name that has a value here.
        is_only_planned = item.config.getoption("setupplan", False)
        item.funcargs.update(dict.fromkeys(example.context.hints) if is_only_planned else example.start())


@pytest.hookimpl(wrapper=True)
def pytest_runtest_call(item: pytest.Item) -> Generator[None, None, None]:
    if _is_marked(item) and internals.is_a_test_case(item):
        names = example_of(item).context.hints
        if names:
            with internals.arguments_passed(item, names):
                return (yield)
    return (yield)


@pytest.hookimpl(wrapper=True)
def pytest_fixture_setup(
    fixturedef: pytest.FixtureDef[Any], request: pytest.FixtureRequest
) -> Generator[None, Any, Any]:
    context = request.config.stash.get(RUNNING_TEST, None)
    with context.setting_up(fixturedef) if context else nullcontext():
        return (yield)


@pytest.hookimpl(wrapper=True)
def pytest_report_to_serializable() -> Generator[None, Any, Any]:
    return terminal.sendable((yield))


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport(
    item: pytest.Item, call: pytest.CallInfo[None]
) -> Generator[None, pytest.TestReport, pytest.TestReport]:
    """Adds the values to the report of an unmarked test that draws. Marked ones are reported by their Runner."""
    report = yield
    if _MISSING_NAME in item.stash and call.when == "setup":
        report.when, report.outcome = "call", "failed"
    if EXAMPLE in item.stash and not _is_marked(item):
        from . import reports

        example = item.stash[EXAMPLE]
        error = call.excinfo and call.excinfo.value
        if isinstance(error, OwnCrash) or (call.when == "setup" and isinstance(error, BoltzmannError)):
            reports.make_brief(report, error)
        elif report.failed:
            with noting_crashes(example.context.crashes):
                reports.explain(report, lambda: reports.describe_single(example, error))
            reports.attach_crashes(report, example.context.crashes)
        if call.when == "teardown":
            example.context.statistics.note_example(example.generated, example.observed)
            example.close()
            example.context.statistics.attach(report)
            del item.stash[EXAMPLE]
    return report


@pytest.fixture
def boltzmann(request: pytest.FixtureRequest) -> Draw:
    """Draws inside a test or fixture: `boltzmann.sample(T, mean_size=50)`, `.integer(0, 9)`, `.choice(items)`."""
    return example_of(request.node).draw
