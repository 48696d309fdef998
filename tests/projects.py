"""The `project` fixture: a user's folder, in which a test writes tests of its own and runs pytest on them.

    project.write("@pytest.mark.boltzmann\\ndef test_it(x: int): note(x)").run().assert_outcomes(passed=1)
    assert len(project.notes) == 100

There are about a thousand such inner runs, so they share what is costly and says nothing of the test: the tunings, and
the modules of this package and of libraries. Saved failures, kept examples and journals are each project's own.
"""

import functools
import importlib.metadata
import importlib.util
import inspect
import sys
import textwrap
from contextlib import nullcontext
from pathlib import Path
from types import SimpleNamespace

import pytest
from _pytest.fixtures import FixtureFunctionDefinition, FixtureManager
from _pytest.pytester import SysModulesSnapshot

from pytest_boltzmann._model.tuning import cache as tuning_cache
from pytest_boltzmann._values.building.building import collector_paused
from tests.processes import ROOT

HEADER = """\
import pytest
from dataclasses import dataclass
from typing import Annotated
from examples.lambda_terms import Abs, App, Index, Lambda, encode
from pytest_boltzmann import Boltzmann, assume, boltzmann_fixture, sampler

class Opaque:
    def __init__(self, handle): ...

def note(*values):
    with open("notes.txt", "a", encoding="utf-8") as notes:
        print(*map(ascii, values), file=notes)

"""
TUNINGS_FOLDER = f"tunings-{tuning_cache.FORMAT}"
PLUGINS_WITH_A_CLOCK = {"timeout", "fail-slow"}


class Project:
    """A user's folder. Its tests call `note` to tell us what they saw."""

    def __init__(self, pytester, shared_tunings):
        self.pytester = pytester
        self.cache = pytester.path / ".pytest_cache" / "d" / "boltzmann"
        self._shared_tunings = shared_tunings

    def start_cold(self):
        """Keeps the shared tunings from this project, whose first run then makes the cache folder and tunes."""
        self._shared_tunings = None

    def write(self, source, name="test_it"):
        """Writes a file of tests, which begins with HEADER."""
        self.pytester.makepyfile(**{name: HEADER + textwrap.dedent(source)})
        return self

    def run(self, *arguments, plugins=(), new_process=False, records_hooks=False):
        """Runs pytest with the plugins that are named, in their order. Ours comes first unless it is among them.

        A new process takes as long as twenty runs in this one. Ask for it only where the process matters.
        Recording every hook slows each example down, so the result has a `reprec` only if it `records_hooks`.
        """
        (self.pytester.path / "notes.txt").write_text("")
        self._link_shared_tunings()
        if "boltzmann" not in plugins:
            plugins = ["boltzmann", *plugins]
        command = []
        for plugin in plugins:
            command += ["-p", plugin]
        command += ["--strict-markers", "-W", "error", *arguments]
        if new_process:
            return self.pytester.runpytest_subprocess(*command)
        has_a_time_limit = not PLUGINS_WITH_A_CLOCK.isdisjoint(plugins)
        # A full collection in this large process can take longer than the limit, and would be blamed on an example.
        with pytest.MonkeyPatch.context() as patch, collector_paused() if has_a_time_limit else nullcontext():
            if not records_hooks:
                patch.setitem(vars(self.pytester), "make_hook_recorder", lambda plugin_manager: SimpleNamespace())
            return self.pytester.runpytest_inprocess(*command, no_reraise_ctrlc=True)

    @property
    def notes(self):
        """The lines that `note` wrote in the last run."""
        return (self.pytester.path / "notes.txt").read_text(encoding="utf-8").splitlines()

    @property
    def saved(self):
        """The files of the saved failures."""
        return list(self.cache.glob("failures/*.json"))

    def _link_shared_tunings(self):
        link = self.cache / TUNINGS_FOLDER
        if self._shared_tunings and not link.exists():
            self.cache.mkdir(parents=True, exist_ok=True)
            link.symlink_to(self._shared_tunings, target_is_directory=True)


def _is_worth_keeping(module_name, projects_folder):
    """Whether a module that an inner run imported stays imported. A project's own do not, nor do other plugins."""
    package = module_name.partition(".")[0]
    if package == "pytest_boltzmann":
        return True
    # A plugin may keep the settings of one run in its modules.
    if package.startswith("pytest_") or package == "flaky":
        return False
    file = getattr(sys.modules.get(package), "__file__", None)
    if file is None:
        return package in sys.builtin_module_names
    return not Path(file).is_relative_to(projects_folder)


@pytest.fixture(scope="session")
def _libraries_stay_imported(tmp_path_factory):
    """pytester forgets the modules that a run imports. That is slow, and some, as numpy, cannot be imported twice."""
    projects_folder = tmp_path_factory.getbasetemp()

    class Snapshot(SysModulesSnapshot):
        def __init__(self, preserve=None):
            known = set(sys.modules)
            super().__init__(lambda name: name not in known and _is_worth_keeping(name, projects_folder))

    # These take seconds to import, which must not fall within the time limit of whichever inner test comes first.
    importlib.import_module("pytest_boltzmann._model.tuning.solver")
    for solver in ("cvxpy", "clarabel"):
        if importlib.util.find_spec(solver):
            importlib.import_module(solver)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("_pytest.pytester.SysModulesSnapshot", Snapshot)
        yield


@pytest.fixture(scope="session")
def _installed_plugins():
    """The distributions that hold a pytest plugin. Each `-p` would otherwise search all that are installed."""
    return [
        distribution
        for distribution in importlib.metadata.distributions()
        if "pytest11" in distribution.entry_points.groups
    ]


def _may_have_fixtures(plugin):
    """False for the modules and objects that pytest is made of, unless they define a fixture."""
    is_module_or_class = inspect.ismodule(plugin) or inspect.isclass(plugin)
    definition = plugin if is_module_or_class else type(plugin)
    home = definition.__name__ if inspect.ismodule(definition) else definition.__module__
    return not home.startswith("_pytest.") or _defines_fixtures(definition)


@functools.cache
def _defines_fixtures(module_or_class):
    return any(type(member) is FixtureFunctionDefinition for _, member in inspect.getmembers(module_or_class))


@pytest.fixture
def _quick_start(_installed_plugins, monkeypatch):
    """Spares each inner run the work of pytest's own whose result is always the same."""
    search_for_fixtures = FixtureManager.pytest_plugin_registered

    def pytest_plugin_registered(self, plugin, plugin_name):
        if _may_have_fixtures(plugin):
            search_for_fixtures(self, plugin, plugin_name)

    monkeypatch.setattr(FixtureManager, "pytest_plugin_registered", pytest_plugin_registered)
    monkeypatch.setattr("importlib.metadata.distributions", lambda **context: _installed_plugins)
    # pytest 8.4.0 ends each inner session with ten full collections, which later versions leave out.
    monkeypatch.setattr("_pytest.unraisableexception.gc_collect_harder", lambda *rounds: None, raising=False)


@pytest.fixture
def project(_libraries_stay_imported, _quick_start, shared_cache_folder, pytester, monkeypatch):
    """An empty folder of a user, in which pytest loads no plugin that it is not asked for."""
    monkeypatch.setenv("PYTEST_DISABLE_PLUGIN_AUTOLOAD", "1")
    monkeypatch.setenv("PYTHONPATH", str(ROOT))
    # Bytecode would be stale if a file were written again within a second, at the same length.
    monkeypatch.setenv("PYTHONDONTWRITEBYTECODE", "1")
    monkeypatch.setattr("sys.dont_write_bytecode", True)
    monkeypatch.delenv("BOLTZMANN_CACHE_DIR")
    monkeypatch.delenv("CI", raising=False)
    shared_tunings = shared_cache_folder / TUNINGS_FOLDER
    shared_tunings.mkdir(exist_ok=True)
    return Project(pytester, shared_tunings)
