"""The methods agree where brute force cannot reach, and hopeless requests are refused."""

import enum
import math
import random
import statistics
from collections import Counter
from dataclasses import dataclass, make_dataclass

import pytest
from scipy.stats import ttest_1samp

from examples.lambda_terms import Abs, Index, Lambda, nodes
from examples.trees import BinTree, FiveWayTree, Leaf, Rose, Unary, UnaryBinaryTree
from pytest_boltzmann import OptionError, TuningError, sampler
from pytest_boltzmann._explore.streams import one_value
from testbed.enumeration import SIGNIFICANCE, chance_of_fit, chance_of_same_law, constructors_in, depth_of, shape_of
from tests.slow_cases import slow_case, slow_except

Json = None | bool | int | list["Json"] | dict[str, "Json"]
Kind = enum.Enum("Kind", [f"k{number}" for number in range(30)])


@dataclass(frozen=True)
class Cell:
    tail: "Cell | None"


@pytest.mark.parametrize(
    ("hint", "options", "counted"),
    [
        slow_case(Lambda, {"mean_size": 300, "weights": {Index: 0}}, Abs),
        (Lambda, {"mean_size": 45, "frequencies": {Abs: 0.3}}, Abs),
        slow_case(Rose, {"mean_size": 100}, Rose),
        slow_case(Json, {"mean_size": 150}, dict),
        slow_case(FiveWayTree, {"mean_size": 120}, Leaf),
        slow_case(tuple[list[bool], UnaryBinaryTree, BinTree], {"mean_size": 100}, Unary),
    ],
)
def test_tables_agree_with_rejection(hint, options, counted):
    columns = []
    for seed, method in enumerate(["auto", "rejection"]):
        values = sampler(hint, tolerance=0.4, method=method, **options)
        drawn = [(values.size(value), shape_of(value)) for value in values.samples(500, seed)]
        columns.append(zip(*[(size, constructors_in(shape)[counted], depth_of(shape)) for size, shape in drawn]))
    for ours, theirs in zip(*columns):
        assert chance_of_same_law(ours, theirs) > SIGNIFICANCE


@pytest.mark.slow
def test_a_large_tree_splits_as_the_catalan_numbers_say():
    inner = 400
    catalan = [math.comb(2 * n, n) // (n + 1) for n in range(inner + 1)]
    values = sampler(BinTree, mean_size=2 * inner + 1, tolerance=0)
    law = Counter()
    for left in range(inner):
        law[left.bit_length(), (inner - 1 - left).bit_length()] += catalan[left] * catalan[-2 - left] / catalan[-1]
    lefts = [values.size(tree.left) // 2 for tree in values.samples(1200, seed=1)]
    seen = Counter((left.bit_length(), (inner - 1 - left).bit_length()) for left in lefts)
    assert chance_of_fit(seen, law) > SIGNIFICANCE


@pytest.mark.slow
def test_subtrees_of_every_size_are_as_common_as_the_catalan_numbers_say():
    """One tree of this size passes through every way in which the tables choose a move."""
    inner = 1500
    catalan = [math.comb(2 * n, n) // (n + 1) for n in range(inner + 1)]
    expected = Counter()
    for own in range(1, inner):
        # Such a subtree stands in for a leaf of a smaller tree.
        expected[own.bit_length()] += catalan[own] * (inner - own + 1) * catalan[inner - own] / catalan[inner]
    censuses = []
    for tree in sampler(BinTree, mean_size=2 * inner + 1, tolerance=0).samples(300, seed=1):
        sizes = []
        censuses.append(Counter())
        for node in reversed(list(nodes(tree))[1:]):
            sizes.append(0 if isinstance(node, Leaf) else 1 + sizes.pop() + sizes.pop())
            censuses[-1][sizes[-1].bit_length()] += 1
    for bits, mean in expected.items():
        assert ttest_1samp([census[bits] for census in censuses], mean).pvalue > SIGNIFICANCE


def test_large_tables_match_the_closed_form():
    """These are long enough for the FFT, and every other coefficient is zero."""
    first, law = sampler(BinTree, mean_size=100_001)._engine.tuning.method.size_law()
    log_z = math.log((1 - 100_001**-2) / 4) / 2

    def log_mass(size):
        return math.lgamma(size) - math.lgamma(size // 2 + 1) - math.lgamma(size // 2 + 2) + size * log_z

    assert first == 90_000
    assert not law[::2].any()
    for size in (95_001, 100_001, 110_001):
        assert law[size - first] / law[1] == pytest.approx(math.exp(log_mass(size) - log_mass(first + 1)), rel=1e-6)


@pytest.mark.parametrize("method", ["auto", "rejection"])
@pytest.mark.parametrize("hint", slow_except([Lambda, Json, BinTree, Rose, list[tuple[bool, bool] | Kind]], Lambda))
def test_the_last_digits_of_a_tuning_change_no_value(hint, method):
    """They differ between processors, and a seed from CI must repeat on a laptop."""
    means = [1500, 1500 + 1e-9, 1500 + 2e-9, 1500 - 1e-9]
    samplers = [sampler(hint, mean_size=mean, min_size=1000, max_size=2000, method=method) for mean in means]
    drawn = [[one_value(each._engine, random.Random(seed)).derivation for seed in range(5)] for each in samplers]
    assert all(each == drawn[0] for each in drawn)


@pytest.mark.slow
def test_a_frequency_shows_in_large_values():
    terms = sampler(Lambda, mean_size=10_000, weights={Index: 0}, frequencies={Abs: 4000})
    shares = [sum(type(n) is Abs for n in nodes(term)) / terms.size(term) for term in terms.samples(10, seed=1)]
    assert statistics.mean(shares) == pytest.approx(0.4, abs=0.006)


def buried_list():
    fields = [(f"f{place}", int) for place in range(59)]
    return make_dataclass("Settings", [*fields, ("kinds", list[Kind])]) | None


@pytest.mark.parametrize("count", [15, slow_case(200)])
def test_a_list_buried_under_a_wide_record(count):
    """The root reaches the list with a probability of about 30**-60."""
    values = sampler(buried_list(), mean_size=1000)
    drawn = list(values.samples(count, seed=1))
    assert chance_of_fit(Counter(map(values.size, drawn)), dict.fromkeys(range(900, 1101), 1)) > SIGNIFICANCE
    assert chance_of_fit(Counter(kind for each in drawn for kind in each.kinds), dict.fromkeys(Kind, 1)) > SIGNIFICANCE


def test_hopeless_rejection_is_refused():
    with pytest.raises(TuningError, match=r'rejection would take .* Use method="auto"'):
        sampler(buried_list(), mean_size=1000, method="rejection").sample(1)
    with pytest.raises(TuningError, match="rejection would take"):
        sampler(Lambda, mean_size=1_000_000, tolerance=0, method="rejection").sample(1)


def test_a_size_past_the_limit_is_refused():
    with pytest.raises(OptionError, match="largest supported size is 20,000,000"):
        sampler(Lambda, mean_size=10**9)


def test_a_window_far_from_the_mean():
    values = sampler(list[bool], mean_size=3, min_size=5000, max_size=5010)
    assert all(5000 <= 1 + len(value) <= 5010 for value in values.samples(5, seed=1))


@pytest.mark.parametrize("method", ["auto", "rejection"])
@pytest.mark.parametrize("links", [10_000, slow_case(1_000_000)])
def test_a_chain_too_long_for_recursion_is_drawn_measured_and_freed(method, links):
    cells = sampler(Cell, mean_size=links, tolerance=0.5, method=method)
    assert 0.5 * links <= cells.size(cells.sample(1)) <= 1.5 * links
