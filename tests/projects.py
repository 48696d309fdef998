import importlib.util
import textwrap

import pytest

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


class Project:
    """A user's folder. Its tests call `note` to tell us what they saw."""

    def __init__(self, pytester):
        self.pytester = pytester
        self.cache = pytester.path / ".pytest_cache" / "d" / "boltzmann"

    def write(self, source, name="test_it"):
        self.pytester.makepyfile(**{name: HEADER + textwrap.dedent(source)})
        return self

    def run(self, *arguments, plugins=(), new_process=False):
        (self.pytester.path / "notes.txt").write_text("")
        loaded = [
            word for plugin in (*["boltzmann"] * ("boltzmann" not in plugins), *plugins) for word in ("-p", plugin)
        ]
        run = self.pytester.runpytest_subprocess if new_process else self.pytester.runpytest_inprocess
        options = {} if new_process else {"no_reraise_ctrlc": True}
        return run(*loaded, "--strict-markers", "-W", "error", *arguments, **options)

    @property
    def notes(self):
        return (self.pytester.path / "notes.txt").read_text(encoding="utf-8").splitlines()

    @property
    def saved(self):
        return list(self.cache.glob("failures/*.json"))


@pytest.fixture(scope="session")
def _numerics():
    """pytester forgets the modules that a test imports, and these cannot or should not be imported twice."""
    for module in (
        "pytest_boltzmann._plugin.runner",
        "pytest_boltzmann._model.tuning.solver",
        "cvxpy",
        "clarabel",
        "scipy.stats",
    ):
        if module not in ("cvxpy", "clarabel") or importlib.util.find_spec(module):
            importlib.import_module(module)


@pytest.fixture
def project(_numerics, pytester, monkeypatch):
    monkeypatch.setenv("PYTEST_DISABLE_PLUGIN_AUTOLOAD", "1")
    monkeypatch.setenv("PYTHONPATH", str(ROOT))
    monkeypatch.setenv("PYTHONDONTWRITEBYTECODE", "1")
    monkeypatch.setattr("sys.dont_write_bytecode", True)
    monkeypatch.delenv("BOLTZMANN_CACHE_DIR")
    monkeypatch.delenv("CI", raising=False)
    # pytest 8.4.0 ends each inner session with ten full collections, which later versions leave out.
    # Freezing the collector is no way round that, since Hypothesis then takes its own generator for garbage.
    monkeypatch.setattr("_pytest.unraisableexception.gc_collect_harder", lambda *rounds: None, raising=False)
    return Project(pytester)
