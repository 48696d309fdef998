"""Timed runs behind a sparse `assume`: the mutants that are found, and the valid nodes that are tested."""

import json
import os
import statistics
import tempfile
from pathlib import Path

from .common import table
from .programs.preconditions import MUTANTS
from .running import RELEASE, run_tests

SECONDS, SEEDS = 2, (1, 2, 3)
TASKS = [(check.__name__, mutant) for check, mutants in MUTANTS.items() for mutant in mutants]
HEADER = """
import itertools, json, pytest
from benchmarks.programs.preconditions import *
from pytest_boltzmann import assume
from testbed.rules import objects_in

VALID = {}

def teardown_module():
    nodes = {name: sum(len(objects_in(each)) - 1 for each in valid) for name, valid in VALID.items()}
    open("nodes.json", "w").write(json.dumps(nodes))
"""
TEST = """
runs_{number}, VALID["{name}"] = itertools.count(), []

@pytest.mark.boltzmann(explore=True, shrink=False, seconds={seconds})
def test_{number}({parameters}):
    if next(runs_{number}) > {runs}:
        pytest.skip("out of runs")
    try:
        verdict = {name}({mutant!r}, {arguments})
    except AttributeError:
        verdict = False
    assume(verdict is not None)
    VALID["{name}"].append([{arguments}])
    if not verdict:
        pytest.skip("found")
"""


def run(tasks, seed, seconds, runs):
    source = HEADER
    for number, (name, mutant) in enumerate(tasks):
        hints = next(each for each in MUTANTS if each.__name__ == name).__annotations__
        parameters = ", ".join(f"{key}: {hint}" for key, hint in hints.items())
        words = {"name": name, "mutant": mutant, "parameters": parameters, "arguments": ", ".join(hints)}
        source += TEST.format(number=number, seconds=seconds, runs=runs, **words)
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "test_it.py").write_text(source)
        results = run_tests(folder, f"--boltzmann-seed={seed}")
        assert not any(each.failed for each in results.values()), results
        found = [task for number, task in enumerate(tasks) if results[f"test_{number}"].text == "found"]
        return found, json.loads(Path(folder, "nodes.json").read_text())


def solved(seed, seconds=600, runs=10**9):
    return len(run(TASKS, seed, seconds, runs)[0])


def row(name, path):
    os.environ[RELEASE] = path
    found, nodes = zip(*(run([(each.__name__, None) for each in MUTANTS], seed, SECONDS, 10**9) for seed in SEEDS))
    assert not any(found), "the code without a mutant fails its property"
    counts = [int(statistics.median(each[check.__name__] for each in nodes)) for check in MUTANTS]
    return name, ", ".join(str(solved(seed, SECONDS)) for seed in SEEDS), *counts


def main():
    releases = {"ours": ""} | ({"the other release": os.environ[RELEASE]} if os.environ.get(RELEASE) else {})
    header = ["", f"solved, of {len(TASKS)}", *(f"valid nodes: {each.__name__}" for each in MUTANTS)]
    table(f"In {SECONDS} seconds", header, (row(*each) for each in releases.items()))
