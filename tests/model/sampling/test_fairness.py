"""Every method of sampling is fair, as judged by brute-force enumeration."""

from __future__ import annotations

import enum
import math
import random
from collections import Counter
from dataclasses import dataclass
from typing import Annotated, NewType

import pytest
from annotated_types import Len

from examples.lambda_terms import Abs, App, Index, Lambda
from examples.trees import BinTree, FiveWayTree, Leaf, Node, Rose, Unary, UnaryBinaryTree
from pytest_boltzmann import IllFoundedError, TuningError, register, sampler
from pytest_boltzmann._model.sampling import splitting
from testbed.enumeration import SIGNIFICANCE, Enumeration, chance_of_fit, constructors_in, depth_of, shape_of
from testbed.random_systems import small_system
from tests.slow_cases import quick_except, slow_case

Json = None | bool | int | list["Json"] | dict[str, "Json"]
Colour = enum.Enum("Colour", "RED GREEN BLUE")
Heavy = NewType("Heavy", UnaryBinaryTree)
register(Heavy, weights={Unary: 2})


@dataclass(frozen=True)
class Pair:
    plain: UnaryBinaryTree
    heavy: Heavy


@dataclass(frozen=True)
class Mixed:
    """A pole and a branch point, at different z."""

    colours: list[Colour]
    tree: BinTree


SYSTEMS = {
    "lambda terms": (Lambda, 7, {}),
    "weightless Index": (Lambda, 5, {Index: 0}),
    "Tromp's weights": (Lambda, 12, {Index: 0, App: 2, Abs: 2}),
    "binary trees": (BinTree, 11, {}),
    "weightless leaves": (BinTree, 5, {Leaf: 0}),
    "unary-binary trees": (UnaryBinaryTree, 7, {}),
    "five-way trees": (FiveWayTree, 16, {}),
    "rose trees": (Rose, 6, {list: 0}),
    "JSON": (Json, 3, {}),
    "nested NewType": (Pair, 8, {}),
    "two singularities": (Mixed, 6, {}),
    "finite": (tuple[Colour | None, bool | tuple[bool, bool], Colour], 6, {}),
    "bounded list": (Annotated[list[BinTree], Len(2, 3)], 9, {}),
    "enum keys": (dict[Colour, BinTree], 9, {}),
    "set": (list[frozenset[bool]], 6, {}),
    "variadic tuple": (tuple[Colour, ...], 7, {Colour: 2}),
}


@pytest.fixture(params=["auto", "shared moves", "scanning", "rejection"])
def method(request, monkeypatch):
    """Size tables treat tiny, small and large sizes differently. Two of these switch far sooner."""
    if request.param in ("shared moves", "scanning"):
        monkeypatch.setattr(splitting, "_TINY", 1)
    if request.param == "shared moves":
        monkeypatch.setattr(splitting, "_FLOORS", (0, 1, 2))
    if request.param == "scanning":
        monkeypatch.setattr(splitting, "_FLOORS", (0, 1))
        monkeypatch.setattr(splitting, "_LARGE", 0)
    return "rejection" if request.param == "rejection" else "auto"


def brute_force(weights=None):
    return Enumeration(weights, nested={Heavy: Enumeration({Unary: 2})})


def observed(values, count):
    return Counter(map(shape_of, values.samples(count, seed=1)))


@pytest.mark.parametrize("name", quick_except(SYSTEMS, "Tromp's weights", "five-way trees"))
def test_shapes_of_one_size_are_equally_likely(name, method):
    hint, size, weights = SYSTEMS[name]
    reference = Enumeration(namespace=globals()) if hint is Json else brute_force(weights)
    shapes = reference.shapes(hint, size)
    values = sampler(hint, mean_size=size, tolerance=0, weights=weights, method=method)
    seen = observed(values, 25 * len(shapes))
    assert values.count(size) == len(shapes) > 10
    assert seen.keys() == set(shapes)
    assert chance_of_fit(seen, dict.fromkeys(shapes, 1)) > SIGNIFICANCE


def test_the_test_catches_a_biased_sampler():
    """A fair coin at each node and a uniform split: the usual hand-written generator."""
    rng = random.Random(1)

    def tree(nodes):
        left = rng.randrange(nodes or 1)
        return Node(tree(left), tree(nodes - 1 - left)) if nodes else Leaf()

    shapes = brute_force().shapes(BinTree, 11)
    seen = Counter(shape_of(tree(5)) for _ in range(25 * len(shapes)))
    assert chance_of_fit(seen, dict.fromkeys(shapes, 1)) < SIGNIFICANCE


def test_the_test_catches_a_slightly_wrong_model():
    shapes = brute_force().shapes(UnaryBinaryTree, 7)
    leaning = sampler(UnaryBinaryTree, mean_size=7, tolerance=0, frequencies={Unary: 3})
    assert chance_of_fit(observed(leaning, 25 * len(shapes)), dict.fromkeys(shapes, 1)) < SIGNIFICANCE


def test_a_frequency_weighs_shapes_by_their_counts_alone(method):
    values = sampler(UnaryBinaryTree, mean_size=7, min_size=3, max_size=7, frequencies={Unary: 4}, method=method)
    chances = values.probabilities(UnaryBinaryTree)
    shapes = [shape for size in range(3, 8) for shape in brute_force().shapes(UnaryBinaryTree, size)]
    law = {shape: math.prod(chances[cls] ** n for cls, n in constructors_in(shape).items()) for shape in shapes}
    assert chance_of_fit(observed(values, 4000), law) > SIGNIFICANCE


def test_balanced_is_fair_among_shapes_with_equal_counts(method):
    seen = observed(sampler(UnaryBinaryTree, mean_size=7, tolerance=0, balanced=True, method=method), 2000)
    alike = [shape for shape in brute_force().shapes(UnaryBinaryTree, 7) if constructors_in(shape)[Unary] == 2]
    assert chance_of_fit(Counter({shape: seen[shape] for shape in alike}), dict.fromkeys(alike, 1)) > SIGNIFICANCE


def test_sizes_follow_the_boltzmann_law(method):
    values = sampler(BinTree, mean_size=21, tolerance=0.5, method=method)
    # The mean size of binary trees is 1 / sqrt(1 - 4 z**2).
    z = math.sqrt((1 - 21**-2) / 4)
    law = {2 * n + 1: math.comb(2 * n, n) / (n + 1) * z ** (2 * n) for n in range(5, 16)}
    assert chance_of_fit(Counter(map(values.size, values.samples(1500, seed=1))), law) > SIGNIFICANCE


def test_max_depth_is_fair_among_the_values_that_it_allows(method):
    shapes = [shape for shape in brute_force().shapes(UnaryBinaryTree, 8) if depth_of(shape) <= 5]
    values = sampler(UnaryBinaryTree, mean_size=8, tolerance=0, max_depth=5, method=method)
    assert values.count(8) == len(shapes)
    assert chance_of_fit(observed(values, 25 * len(shapes)), dict.fromkeys(shapes, 1)) > SIGNIFICANCE


def test_a_finite_type_is_drawn_from_all_its_shapes():
    hint = tuple[Colour | None, bool | tuple[bool, bool]]
    shapes = [shape for size in range(6) for shape in brute_force().shapes(hint, size)]
    assert chance_of_fit(observed(sampler(hint), 1000), dict.fromkeys(shapes, 1)) > SIGNIFICANCE


def test_a_part_of_the_system_is_fair_too(method):
    part = sampler(Mixed, mean_size=6, method=method).of(BinTree, mean_size=7, tolerance=0)
    shapes = brute_force().shapes(BinTree, 7)
    assert chance_of_fit(observed(part, 200), dict.fromkeys(shapes, 1)) > SIGNIFICANCE


def usable_random_systems():
    rng = random.Random(2)
    while True:
        namespace, weights = small_system(rng)
        try:
            keys = sampler("T0", namespace=namespace, mean_size=None).expected_counts
            weights = {cls: weight for cls, weight in weights.items() if cls in keys}
            yield namespace, weights, sampler("T0", namespace=namespace, weights=weights)
        except IllFoundedError:
            continue


@pytest.mark.parametrize("count", [2, slow_case(20)])
def test_random_grammars(method, count):
    tested = 0
    for namespace, weights, default in usable_random_systems():
        # Brute force would not end where a constructor with parts weighs nothing.
        if any(not weight for weight in weights.values()):
            continue
        reference = Enumeration(weights, namespace)
        for size in range(1, 12):
            shapes = reference.shapes("T0", size)
            assert default.count(size) == len(shapes)
            options = {"namespace": namespace, "weights": weights, "mean_size": size, "tolerance": 0}
            if not shapes:
                with pytest.raises(TuningError, match="no value has size"):
                    sampler("T0", **options)
            elif len(shapes) > 8:
                seen = observed(sampler("T0", method=method, **options), min(12 * len(shapes), 600))
                assert chance_of_fit(seen, dict.fromkeys(shapes, 1)) > SIGNIFICANCE / 10
                tested += 1
                break
        if tested == count:
            break
