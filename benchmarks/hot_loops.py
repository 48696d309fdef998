"""Compares the hot loops with those of another release: sampling, building, and the marker's overhead.

Each measurement is a process of its own, and the two versions take turns. The least time of each is kept, since noise
only adds. `BOLTZMANN_BENCHMARK_PATH` names the folder that holds the other release.
"""

import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path

from .common import table
from .running import RELEASE, ROOT

# With five rounds, a ratio still moved by a tenth from run to run.
ROUNDS = 12

TESTS = """
import gc, json, pathlib, time
from dataclasses import dataclass
import pytest
from examples.lambda_terms import Lambda
from pytest_boltzmann import sampler

@dataclass
class Point:
    x: int
    label: str

Json = None | bool | int | str | list["Json"] | dict[str, "Json"]

@pytest.fixture(scope="class")
def timed(request):
    gc.disable()
    started = time.process_time()
    yield
    elapsed = time.process_time() - started
    gc.enable()
    with open("times", "a") as times:
        print(json.dumps([request.cls.__doc__, elapsed]), file=times)

def warmed(hint, size):
    made = sampler(hint, mean_size=size)
    made.sample(seed=0)
    return made

TERMS, DOCUMENTS, POINTS = warmed(Lambda, 1000), warmed(Json, 1000), warmed(list[Point], 10_000)

@pytest.fixture
def fresh():
    return []

class TestTerms:
    "sampling and building: lambda terms of size 1,000"
    def test(self, timed):
        assert all(TERMS.samples(400, seed=1))

class TestDocuments:
    "sampling and building: JSON of size 1,000"
    def test(self, timed):
        assert all(DOCUMENTS.samples(200, seed=1))

class TestPoints:
    "sampling and building: records with payloads, size 10,000"
    def test(self, timed):
        assert all(POINTS.samples(30, seed=1))

class TestFixture:
    "the marker: tiny values, with a fixture"
    @pytest.mark.boltzmann(mean_size=5, examples=1500)
    def test(self, timed, fresh, value: list[bool]):
        assert value is not None

class TestBatches:
    "the marker: tiny values, no fixture"
    @pytest.mark.boltzmann(mean_size=5, examples=4000)
    def test(self, timed, value: list[bool]):
        assert value is not None

class TestExplore:
    "the marker: two ints under explore"
    @pytest.mark.boltzmann(explore=True, examples=3000)
    def test(self, timed, value: tuple[int, int]):
        assert value
"""


def run_once(folder, home):
    """Gives the seconds of each loop, with the package that lies in `home`."""
    # The entry point is the installed version's, and a release may have its hooks elsewhere.
    (hooks,) = Path(home).glob("pytest_boltzmann/*plugin/hooks.py")
    plugin = f"pytest_boltzmann.{hooks.parent.name}.hooks"
    environment = {
        **os.environ,
        "PYTEST_DISABLE_PLUGIN_AUTOLOAD": "1",
        "PYTHONPATH": str(home),
        "BOLTZMANN_CACHE_DIR": str(folder / "cache"),
    }
    command = [sys.executable, "-m", "pytest", "-p", plugin, "--boltzmann-seed=1"]
    subprocess.run(command, cwd=folder, env=environment, capture_output=True, check=True)
    times = folder / "times"
    seconds = dict(json.loads(line) for line in times.read_text().splitlines())
    times.unlink()
    return seconds


def rows(release):
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "test_loops.py").write_text(TESTS)
        theirs = []
        ours = []
        for _ in range(ROUNDS):
            theirs.append(run_once(folder, release))
            ours.append(run_once(folder, ROOT))
    for loop in ours[0]:
        their_best = min(seconds[loop] for seconds in theirs)
        our_best = min(seconds[loop] for seconds in ours)
        yield loop, their_best, our_best, our_best / their_best


def main():
    release = os.environ.get(RELEASE)
    if not release:
        print(f"\nhot_loops was left out: set {RELEASE} to a checkout of the release to compare with.")
        return
    table("Hot loops beside another release", ["loop", "the release, s", "this version, s", "ratio"], rows(release))
