"""Generated Python: its speed beside pysource-codegen, and the defects that it finds. No program is run."""

import ast
import re
import sys
import tempfile
import warnings
from contextlib import suppress
from importlib.metadata import version
from pathlib import Path

from pysource_codegen import generate

from pytest_boltzmann import sampler
from pytest_boltzmann.python import Program
from testbed.python_nodes import NOT_IN_A_MODULE, kinds_of_node

from .common import seconds, table
from .running import run_tests

TESTS = """
import ast, black, libcst, pytest
from pytest_boltzmann.python import Program

pytestmark = pytest.mark.boltzmann(mean_size=1000, seconds=20, shrink_seconds=20)

def test_ast(program: Program):
    assert ast.dump(ast.parse(ast.unparse(program))) == ast.dump(program)

def test_libcst(program: Program):
    source = ast.unparse(program) + "\\n"
    assert libcst.parse_module(source).code == source

def test_black(program: Program):
    source = ast.unparse(program) + "\\n"
    formatted = black.format_str(source, mode=black.Mode())
    black.assert_equivalent(source, formatted)
    black.assert_stable(source, formatted, black.Mode())
"""
REPORT = r"^Example (\d+) failed.*?^program = (ast\..*?)\n\nRepeat"


def theirs(seed):
    with suppress(Exception), warnings.catch_warnings(action="ignore"):
        return ast.parse(generate(seed, node_limit=1000))


def speed_rows():
    programs = sampler(Program, mean_size=1000)
    programs.sample(0)
    for name, make in (("ours", programs.sample), (f"pysource-codegen {version('pysource-codegen')}", theirs)):
        found = []
        taken = sum(seconds(lambda: found.append(make(seed))) for seed in range(1, 51))  # noqa: B023
        nodes = [type(node) for each in filter(None, found) for node in ast.walk(each)]
        possible = kinds_of_node() - NOT_IN_A_MODULE
        yield name, len(nodes) // 50, 1e6 * taken / len(nodes), f"{len(possible & set(nodes))} of {len(possible)}"


def failures(*arguments):
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "test_it.py").write_text(TESTS)
        results = run_tests(folder, "--tb=short", *arguments)
    for name, result in results.items():
        tool = name.removeprefix("test_")
        title = f"{tool} {sys.version.split()[0] if tool == 'ast' else version(tool)}"
        for number, shown in re.findall(REPORT, result.text, re.M | re.S):
            yield title, f"`{ast.unparse(eval(shown))!r}`", int(number)


def defect_rows():
    """Failures at one place count as one within a run, so further defects take further seeds."""
    runs = [[f"--boltzmann-seed={seed}", *flags] for seed in (1, 2, 3) for flags in ([], ["--boltzmann-explore"])]
    earliest = {}
    for title, program, number in sorted(each for run in runs for each in failures(*run)):
        earliest.setdefault((title, program), number)
    return [(*key, number) for key, number in earliest.items()]


def main():
    table("50 programs", ["generator", "mean nodes", "µs for a node", "kinds of node"], speed_rows())
    table("Failures of a round trip", ["tool", "shrunk program", "at example"], defect_rows())
