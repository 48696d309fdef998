"""The public shrinking challenge, through the marker and beside Hypothesis, and what a draw costs."""

import ast
import statistics
import tempfile
from pathlib import Path

from .common import table
from .programs.challenge import PROBLEMS
from .running import run_tests

SEEDS = range(1, 21)
TESTS = """
import inspect, json, time, hypothesis, pytest
from hypothesis import strategies
from pytest_boltzmann import Draw, assume
from benchmarks.programs import challenge

RESULTS = {{}}

class TheirDraw:
    def __init__(self, data):
        self.draw = data.draw
    def integer(self, low, high):
        return self.draw(strategies.integers(low, high))
    def choice(self, items):
        return self.draw(strategies.sampled_from(items))

def make(name, problem):
    result = RESULTS[name] = {{"runs": 0, "last": None}}

    def test(*by_place, **by_name):
        arguments = inspect.signature(problem).bind(*by_place, **by_name).arguments
        result["runs"] += result["last"] is not None
        if "draw" in arguments and not {is_ours}:
            arguments["draw"] = TheirDraw(arguments["draw"])
        challenge.assume = assume if {is_ours} else hypothesis.assume
        if (counterexample := problem(**arguments)) is not None:
            result["last"] = repr(counterexample)
            raise AssertionError

    test.__name__, test.__signature__ = name, inspect.signature(problem)
    test.__annotations__ = hints = problem.__annotations__
    if {is_ours}:
        return pytest.mark.boltzmann(explore=True, examples=20_000)(test)
    given = {{key: strategies.data() if hint is Draw else strategies.from_type(hint) for key, hint in hints.items()}}
    checks = list(hypothesis.HealthCheck)
    options = {{"database": None, "deadline": None, "phases": ["generate", "shrink"], "suppress_health_check": checks}}
    return hypothesis.settings(max_examples=20_000, **options)(hypothesis.given(**given)(test))

for problem in challenge.PROBLEMS:
    globals()["test_" + problem.__name__] = make(problem.__name__, problem)

def teardown_module():
    open("results", "w").write(repr(RESULTS))
"""
DRAWS = """
import time, tracemalloc, hypothesis, pytest
from hypothesis import strategies
from pytest_boltzmann import Draw

ITEMS, TIMES = list("abcdefghij"), {}

def timed(name, action, count=500):
    started = time.process_time()
    for _ in range(count):
        action()
    TIMES.setdefault(name, []).append((time.process_time() - started) / count)

@pytest.mark.boltzmann(explore=True, examples=30)
def test_ours(draw: Draw):
    timed("our integer", lambda: draw.integer(0, 1000))
    timed("our choice", lambda: draw.choice(ITEMS))

@hypothesis.settings(max_examples=30, database=None, deadline=None, suppress_health_check=list(hypothesis.HealthCheck))
@hypothesis.given(strategies.data())
def test_theirs(data):
    numbers, items = strategies.integers(0, 1000), strategies.sampled_from(ITEMS)
    timed("their integer", lambda: data.draw(numbers))
    timed("their choice", lambda: data.draw(items))

@pytest.mark.parametrize("count", [10_000, 100_000])
@pytest.mark.boltzmann(examples=1)
def test_many(draw: Draw, count):
    timed(f"time {count}", lambda: draw.integer(0, 1000), count)
    tracemalloc.start()
    timed("traced", lambda: draw.integer(0, 1000), count)
    TIMES[f"memory {count}"] = [tracemalloc.get_traced_memory()[0] / count]
    tracemalloc.stop()

def teardown_module():
    open("results", "w").write(repr(TIMES))
"""


def run(source, *flags):
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "test_it.py").write_text(source)
        run_tests(folder, "-p", "hypothesispytest", *flags)
        return ast.literal_eval(Path(folder, "results").read_text())


def rows():
    sides = [
        [run(TESTS.format(is_ours=is_ours), f"--{name}-seed={seed}") for seed in SEEDS]
        for is_ours, name in ((True, "boltzmann"), (False, "hypothesis"))
    ]
    for problem, smallest in PROBLEMS.items():
        cells = []
        for side in sides:
            found = [each[problem.__name__] for each in side if each[problem.__name__]["last"]]
            assert found, f"{problem.__name__} never failed"
            cells += [
                sum(each["last"] in smallest for each in found),
                statistics.median([each["runs"] for each in found]),
            ]
        yield problem.__name__.replace("_", " "), smallest[0], *cells


def main():
    header = ["problem", "smallest", "ours: seeds", "runs", "Hypothesis: seeds", "runs"]
    table(f"Seeds of {len(SEEDS)} that reach the smallest example, and median runs", header, rows())
    medians = {name: statistics.median(each) for name, each in run(DRAWS).items()}
    pairs = {name: (medians[f"our {name}"], medians[f"their {name}"]) for name in ("integer", "choice")}
    table(
        "One draw",
        ["draw", "ours, µs", "Hypothesis, µs", "ratio"],
        [(k, 1e6 * a, 1e6 * b, a / b) for k, (a, b) in pairs.items()],
    )
    counts = [(count, 1e6 * medians[f"time {count}"], medians[f"memory {count}"]) for count in (10_000, 100_000)]
    table("Many draws in one example", ["draws", "µs for each", "bytes for each"], counts)
