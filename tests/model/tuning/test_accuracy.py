"""Both solvers meet the expected sizes and counts, as judged by closed forms and reference values."""

from __future__ import annotations

import enum
import importlib.util
import math
import random
import statistics
from dataclasses import dataclass
from typing import Annotated

import pytest

from examples.lambda_terms import Abs, App, DeBruijn, Index, Lambda, S, nodes
from examples.trees import Binary, BinTree, Node, Rose, Unary, UnaryBinaryTree
from pytest_boltzmann import Boltzmann, TuningError, sampler
from pytest_boltzmann._model.tuning import solver
from testbed.random_systems import schema
from tests.slow_cases import slow_except

Colour = enum.Enum("Colour", "RED GREEN BLUE")
MEANS = [10, 1000, 10**5, 10**7]


@dataclass
class Mixed:
    colours: list[Colour]
    tree: UnaryBinaryTree


@pytest.fixture(params=["cvxpy", "interior path"])
def _either_solver(request, monkeypatch, tmp_path):
    monkeypatch.setenv("BOLTZMANN_CACHE_DIR", str(tmp_path))
    if request.param == "interior path":
        monkeypatch.setattr(solver, "MOST_CONVEX_RULES", 0)
    elif not importlib.util.find_spec("cvxpy"):
        pytest.skip("cvxpy has no wheels for this Python")


pytestmark = pytest.mark.usefixtures("_either_solver")


@pytest.mark.parametrize(
    ("options", "z", "chances"),
    [
        ({"mean_size": 1000}, 0.295597501587831, [0.352775269023, 0.351627229389, 0.295597501588]),
        (
            {"mean_size": 10_000, "frequencies": {Abs: 4000}},
            0.244825046355346,
            [0.28178389917, 0.281674763836, 0.436541336994],
        ),
    ],
)
def test_values_from_fifty_digit_arithmetic(options, z, chances):
    terms = sampler(Lambda, weights={Index: 0}, **options)
    assert [terms.probabilities(Lambda)[cls] for cls in (Index, App, Abs)] == pytest.approx(chances, rel=1e-8)
    assert terms.probabilities(DeBruijn)[S] == pytest.approx(z, rel=1e-8)


@pytest.mark.parametrize("mean", MEANS)
def test_closed_forms(mean):
    # A tree's mean size is 1 / (1 - 2 P(Node)); a list of n - 1 elements has each colour a third of the time.
    assert 1 / (1 - 2 * sampler(BinTree, mean_size=mean + 1).probabilities(BinTree)[Node]) == pytest.approx(mean + 1)
    assert sampler(list[Colour], mean_size=mean).expected_counts[Colour.RED] == pytest.approx((mean - 1) / 3)


@pytest.mark.parametrize("mean", slow_except(MEANS, 1000))
@pytest.mark.parametrize(
    ("hint", "shares"),
    [
        (Lambda, {}),
        (Lambda, {Abs: 0.3, App: 0.1}),
        (Rose, {}),
        (list[list[Colour]], {Colour.RED: 0.05}),
        (Mixed, {}),
        (Mixed, {Unary: 0.1, Colour.BLUE: 0.2, Binary: 0.1}),
    ],
)
def test_expectations_meet_their_targets(hint, shares, mean):
    values = sampler(hint, mean_size=mean, frequencies=shares)
    assert values.expected_size == pytest.approx(mean, rel=1e-6)
    assert sum(values.expected_counts.values()) == pytest.approx(mean, rel=1e-6)
    for constructor, share in shares.items():
        assert values.expected_counts[constructor] == pytest.approx(share * mean, rel=1e-6)


def test_the_expected_size_is_the_mean_of_free_attempts():
    terms, rng = sampler(Lambda, mean_size=5), random.Random(1)
    sizes = [terms.attempt(10**6, rng)[1] for _ in range(5000)]
    assert abs(statistics.mean(sizes) - 5) < 4 * statistics.stdev(sizes) / math.sqrt(len(sizes))


@pytest.mark.parametrize("seed", slow_except(range(4), 1))
def test_wide_schemas(seed):
    values = sampler("R0", namespace=schema(random.Random(seed), 30), mean_size=1000)
    assert values.expected_size == pytest.approx(1000, rel=1e-6)
    assert 900 <= values.size(values.sample(1)) <= 1100


def test_an_impossible_frequency_names_its_constructor():
    with pytest.raises(TuningError, match=r"frequency of Node asks for 800.* fixes it at 500"):
        sampler(BinTree, mean_size=1001, frequencies={Node: 800})
    with pytest.raises(TuningError, match=r"frequency of Unary .* Binary"):
        sampler(UnaryBinaryTree, mean_size=1000, frequencies={Unary: 0.5, Binary: 0.4})


def test_a_frequency_that_the_structure_fixes():
    assert sampler(BinTree, mean_size=1001, frequencies={Node: 500}).expected_counts[Node] == pytest.approx(500)


def test_a_mean_at_the_smallest_size():
    values = sampler(Lambda, mean_size=2, tolerance=0)
    assert values.expected_size == pytest.approx(2, rel=1e-6)
    assert values.size(values.sample(1)) == 2


def test_a_frequency_of_zero_leaves_a_constructor_out():
    terms = sampler(Lambda, frequencies={Abs: 0})
    assert terms.probabilities(Lambda)[Abs] == terms.expected_counts[Abs] == 0
    assert not any(type(node) is Abs for term in terms.samples(20, seed=1) for node in nodes(term))


def test_a_frequency_counts_objects_whatever_their_weight():
    terms = sampler(Lambda, mean_size=1000, weights={Index: 0, Abs: 3}, frequencies={Abs: 200, Index: 100})
    assert (terms.expected_counts[Abs], terms.expected_counts[Index]) == pytest.approx((200, 100))


def test_a_nested_frequency_leaves_other_uses_alone():
    thin = Annotated[list[Colour], Boltzmann(frequencies={Colour.RED: 0.8})]
    pairs = sampler(list[tuple[thin, Colour]], mean_size=40_000).sample(1)
    nested = [colour for colours, _ in pairs for colour in colours]
    assert nested.count(Colour.RED) / (len(nested) + len(pairs)) == pytest.approx(0.8, abs=0.02)
    assert [colour for _, colour in pairs].count(Colour.RED) / len(pairs) == pytest.approx(1 / 3, abs=0.03)
