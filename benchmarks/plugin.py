"""What the marker costs beyond drawing, and whether memory grows with the examples."""

import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path

from .common import table

TESTS = """
import json, pathlib, re, time
import pytest
from pytest_boltzmann import sampler

def note(name, started):
    # Not getrusage, whose peak is inherited from the parent process.
    peak = int(re.search("VmHWM:(.*)kB", pathlib.Path("/proc/self/status").read_text())[1]) / 1000
    pathlib.Path(name).write_text(json.dumps([time.perf_counter() - started, peak]))

@pytest.fixture(scope="class")
def timed(request):
    sampler(list[bool], mean_size=1000).sample()
    started = time.perf_counter()
    yield
    note(request.cls.__name__, started)

@pytest.fixture
def fresh():
    return []

class TestLoop:
    def test(self, timed):
        for value in sampler(list[bool], mean_size=1000).samples({examples}):
            assert value

class TestPlain:
    @pytest.mark.parametrize("value", range(1, 1001))
    def test(self, timed, fresh, value):
        assert value

class TestTiny:
    def test(self, timed):
        for value in sampler(tuple[int, int], explore=True).samples({examples}):
            assert value

class TestExplore:
    @pytest.mark.boltzmann(explore=True, examples={examples})
    def test(self, timed, value: tuple[int, int]):
        assert value

class TestMarker:
    @pytest.mark.boltzmann(mean_size=1000, examples={examples})
    def test(self, timed, fresh, value: list[bool]):
        assert value
"""


def rows():
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        # The first run only fills the cache of tunings.
        for examples in (1, 1000, 10_000, 30_000):
            (folder / "test_cost.py").write_text(TESTS.format(examples=examples))
            command = [sys.executable, "-m", "pytest", "-p", "boltzmann"]
            environment = {**os.environ, "PYTEST_DISABLE_PLUGIN_AUTOLOAD": "1"}
            subprocess.run(command, cwd=folder, env=environment, capture_output=True, check=True)
            (loop, _), (plain, _), (tiny, _), (explore, _), (marker, peak) = (
                json.loads((folder / each).read_text())
                for each in ("TestLoop", "TestPlain", "TestTiny", "TestExplore", "TestMarker")
            )
            if examples > 1:
                overhead = 1000 * (marker - loop) / examples
                batched = 1000 * (explore - tiny) / examples
                yield examples, plain, overhead, overhead / plain, batched, batched / plain, peak


def main():
    header = [
        "examples",
        "a plain test, ms",
        "with a fixture, ms",
        "ratio",
        "explore, no fixture, ms",
        "ratio",
        "peak MB",
    ]
    table("The marker's overhead for each example", header, rows())
