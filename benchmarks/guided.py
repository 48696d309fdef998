"""The branches that each tool reaches in three libraries, with the same types, test and clock."""

import statistics
import tempfile
from pathlib import Path

from .common import table
from .running import run_tests
from .tools import FUZZER, HYPOTHESIS, ours

SECONDS, SEEDS = 30, (1, 2, 3)
TEST = """
import ast, tomlkit, yaml
from benchmarks.branch_count import BranchCount
from benchmarks.programs.libraries import Json, Token, use_{library}
from benchmarks.trial import Clock
from pytest_boltzmann.python import Program

clock, branches = Clock({seconds}), BranchCount({library})

def setup_module():
    clock.arm()

def teardown_module():
    clock.stop()
    open("count", "w").write(str(len(branches)))

@tool
def test_it({parameters}):
    clock.elapsed()
    branches.is_on = True
    {call}
    branches.is_on = False
"""
CALLS = {
    "yaml": ("text: str, value: Json", "use_yaml(text, value)"),
    "tomlkit": ("text: str, table: dict[str, Json]", "use_tomlkit(text, table)"),
    "ast": ("text: str, tokens: list[Token]", "use_ast(text, tokens)"),
}
GUIDED = ours("explore=True, seconds=1000")
WITHOUT_MONITORING = "import sys\nfor number in (3, 4): sys.monitoring.use_tool_id(number, 'taken')\n"
TOOLS = {
    "ours": GUIDED,
    "ours, unguided": GUIDED._replace(header=GUIDED.header + WITHOUT_MONITORING),
    "Hypothesis": HYPOTHESIS,
    "its fuzzer": FUZZER,
}


def reached(tool, library, seed, parameters, call):
    with tempfile.TemporaryDirectory() as folder:
        test = TEST.format(library=library, seconds=SECONDS, parameters=parameters, call=call)
        Path(folder, "test_it.py").write_text(tool.header + test)
        results = run_tests(folder, f"{tool.seed_flag}={seed}", plugin=tool.plugin)
        assert results["test_it"].text == "out of time", results
        return int(Path(folder, "count").read_text())


def cell(tool, library, parameters, call):
    counts = [reached(tool, library, seed, parameters, call) for seed in SEEDS]
    return f"{statistics.median(counts):,} ({min(counts):,} to {max(counts):,})"


def row(name):
    return name, *(cell(TOOLS[name], library, *CALLS[library]) for library in CALLS)


def rows():
    yield from map(row, TOOLS)
    yield "ours, with `Program`", "", "", cell(GUIDED, "ast", "program: Program", "ast.unparse(program)")


def main():
    table(f"Branches reached in {SECONDS} s", ["tool", "PyYAML", "tomlkit", "`ast.unparse`"], rows())
