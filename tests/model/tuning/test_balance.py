"""With `balanced=True` nearly every class of a schema appears, and none takes up the size."""

import random
from typing import Literal

import pytest
from lsprotocol import types as lsp

from pytest_boltzmann import sampler
from testbed.python_syntax import CLASSES, NAMESPACE
from testbed.random_systems import schema
from testbed.reach import coverage
from tests.slow_cases import slow_case


@pytest.mark.parametrize(
    ("hint", "namespace", "count"),
    [
        slow_case(lsp.InitializeParams, None, 100),
        (lsp.WorkspaceEdit, None, 10),
        slow_case(lsp.WorkspaceEdit, None, 100),
        slow_case("Module", NAMESPACE, 100),
        *(slow_case("R0", schema(random.Random(seed), 80), 100) for seed in range(3)),
    ],
)
def test_nearly_every_class_appears_and_none_takes_the_size(hint, namespace, count):
    found = coverage(sampler(hint, namespace=namespace, mean_size=1000, balanced=True), count)
    assert found.seen >= 0.95 * found.classes
    assert found.largest_share < 0.25


def test_without_it_one_list_takes_the_size():
    found = coverage(sampler(lsp.InitializeParams, mean_size=1000))
    assert found.seen < found.classes / 2
    assert found.largest_share > 0.9


def test_a_literal_of_any_length_counts_as_one_class():
    hints = [tuple[list[Literal[tuple(range(length))]], list[str]] for length in (2, 30, 300)]
    short, *longer = (sampler(hint, mean_size=1000, balanced=True).expected_counts[str] for hint in hints)
    assert 250 < short < 750
    assert longer == pytest.approx([short, short])


def test_frequencies_still_win():
    name, comment = CLASSES["Name"], CLASSES["Comment"]
    values = sampler("Module", namespace=NAMESPACE, mean_size=1000, balanced=True, frequencies={name: 100, comment: 0})
    assert len(CLASSES) > 100
    assert (values.expected_size, values.expected_counts[name]) == pytest.approx((1000, 100))
    assert values.expected_counts[comment] == 0


@pytest.mark.slow
def test_under_a_depth_limit():
    """Each class has a symbol for each depth, which makes a long thin system for the linear solver."""
    values = sampler("Module", namespace=NAMESPACE, mean_size=1000, balanced=True, max_depth=16)
    found = coverage(values)
    assert values.expected_size == pytest.approx(1000)
    assert found.seen >= 0.95 * found.classes
