"""Generated programs compile and hold every kind of node. They are never run."""

import ast
import warnings

import pytest

from pytest_boltzmann import sampler
from pytest_boltzmann._frontends.python import roots
from pytest_boltzmann.python import Expression, Program
from testbed.python_nodes import NOT_IN_A_MODULE, kinds_of_node
from tests.slow_cases import slow_case


def parsed_again(tree, mode="exec"):
    source = ast.unparse(tree)
    with warnings.catch_warnings(action="error"):
        compile(source, "<generated>", mode)
        compile(tree, "<generated>", mode)
        return ast.parse(source, mode=mode)


@pytest.mark.slow
@pytest.mark.parametrize("explore", [False, True])
def test_fifty_programs_compile_and_hold_every_kind_of_node(explore):
    programs = sampler(Program, mean_size=1000, explore=explore)
    found = list(programs.samples(50, seed=1))
    assert {type(node) for each in found for node in ast.walk(parsed_again(each))} == kinds_of_node() - NOT_IN_A_MODULE
    assert all(programs.size(each) == len(list(ast.walk(each))) <= 1100 for each in found)
    assert programs._engine.refusals.total() < 25


@pytest.mark.parametrize(
    "options",
    [
        {"mean_size": 3},
        pytest.param({"mean_size": 30}, marks=pytest.mark.slow),
        pytest.param({"explore": True}, marks=pytest.mark.slow),
        pytest.param({"max_depth": 10}, marks=pytest.mark.slow),
    ],
)
@pytest.mark.parametrize(
    ("hint", "mode"), [slow_case(Program, "exec"), (Expression, "eval")], ids=["Program", "Expression"]
)
def test_small_ones(hint, mode, options):
    found = [parsed_again(each, mode) for each in sampler(hint, **options).samples(100, seed=2)]
    assert len(set(map(ast.dump, found))) > 10


@pytest.mark.slow
def test_a_large_program():
    program = sampler(Program, mean_size=20_000).sample(seed=1)
    assert 18_000 <= len(list(ast.walk(program))) <= 22_000
    assert parsed_again(program).body


@pytest.mark.slow
def test_a_construct_can_be_left_out():
    found = sampler(Program, mean_size=300, frequencies={ast.Try: 0, ast.JoinedStr: 0}).samples(20, seed=1)
    assert not {ast.Try, ast.JoinedStr} & {type(node) for each in found for node in ast.walk(each)}


def test_nested_finally_blocks_that_would_stall_the_compiler_are_refused(monkeypatch):
    source = "pass"
    for _ in range(12):
        inner = source.replace("\n", "\n ")
        source = f"try:\n if a: return\n if b: return\n if c: return\nfinally:\n {inner}"
    monkeypatch.setattr(roots, "compile", pytest.fail, raising=False)
    with pytest.raises(ValueError, match="too many `finally` blocks"):
        roots._check(ast.parse(source))


@pytest.mark.parametrize(
    ("source", "copies"),
    [
        ("try: pass\nfinally: pass", 1),
        ("try: return\nfinally: pass", 2),
        ("try:\n def f(): return\nfinally: pass", 1),
        # The outer block is copied for an exception and for each of the two copies of the inner `return`.
        ("try:\n try: pass\n finally: return\nfinally: pass", 1 + 3),
    ],
)
def test_the_copies_of_finally_blocks_are_counted(source, copies):
    assert roots._extent([ast.parse(source)], 1)[1] == copies
