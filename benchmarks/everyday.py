"""Forty everyday faults and 100 examples: the marker beside Hypothesis's `@given`, each with its defaults."""

import statistics
import tempfile
from pathlib import Path

from .common import table
from .running import run_tests

SEEDS = range(20)
FAULTS = """
import hypothesis, pytest
from benchmarks.programs import everyday

for name, check in vars(everyday).items():
    if name.startswith("check_"):
        globals()[name.replace("check_", "test_")] = {}
"""
# Finding is what counts, so neither side shrinks.
TOOLS = {
    "explore=True": "pytest.mark.boltzmann(explore=True, shrink=False)(check)",
    "without explore": "pytest.mark.boltzmann(shrink=False)(check)",
    "Hypothesis": "hypothesis.settings(database=None, phases=['generate'])(hypothesis.given(...)(check))",
}
PASSING = """
import hypothesis, pytest
from benchmarks.programs.everyday import Order, date
from benchmarks.programs.cases import Source

@{0}
def test_first_of_the_run(value: str): ...
@{0}
def test_int(value: int): ...
@{0}
def test_text_and_date(text: str, day: date): ...
@{0}
def test_list(value: list[int]): ...
@{0}
def test_order(value: Order): ...
@{0}
def test_syntax_tree(value: Source): ...
"""


def run(folder, source, tool, seed):
    (Path(folder) / "test_it.py").write_text(source)
    if tool == "Hypothesis":
        return run_tests(folder, f"--hypothesis-seed={seed}", plugin="hypothesispytest")
    return run_tests(folder, f"--boltzmann-seed={seed}")


def seeds_that_find(tool):
    with tempfile.TemporaryDirectory() as folder:
        runs = [run(folder, FAULTS.format(TOOLS[tool]), tool, seed) for seed in SEEDS]
    return {name: sum(each[name].failed for each in runs) for name in runs[0]}


def cost_rows():
    decorators = {"explore=True": "pytest.mark.boltzmann(explore=True)", "Hypothesis": "hypothesis.given(...)"}
    with tempfile.TemporaryDirectory() as folder:
        runs = [[run(folder, PASSING.format(decorators[tool]), tool, seed) for tool in decorators] for seed in range(6)]
    for name in runs[0][0]:
        ours, theirs = (statistics.median(pair[side][name].seconds for pair in runs[1:]) for side in (0, 1))
        yield name.removeprefix("test_"), 1000 * ours, 1000 * theirs, ours / theirs


def main():
    counts = {tool: seeds_that_find(tool) for tool in TOOLS}
    found = {tool: {name for name, seeds in each.items() if 2 * seeds > len(SEEDS)} for tool, each in counts.items()}
    rows = [(tool, len(found[tool]), len(found["Hypothesis"] - found[tool])) for tool in TOOLS]
    table("Everyday faults found on most seeds, of 40", ["tool", "found", "missed, though Hypothesis found it"], rows)
    uneven = [name for name in counts["Hypothesis"] if min(counts[tool][name] for tool in TOOLS) < len(SEEDS)]
    rows = [(name.removeprefix("test_"), *(counts[tool][name] for tool in TOOLS)) for name in uneven]
    table(f"Seeds of {len(SEEDS)} that found the fault", ["fault", *TOOLS], rows)
    table("A passing test of 100 examples, warm", ["values", "explore, ms", "Hypothesis, ms", "ratio"], cost_rows())
