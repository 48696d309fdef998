"""Parameters of different types have different systems, whose labels must not get into each other's values."""

import functools
import random
from decimal import Decimal
from fractions import Fraction
from typing import Annotated

import pytest
from annotated_types import Interval, MultipleOf

from pytest_boltzmann import AnyFloat, sampler
from pytest_boltzmann._editing.mutating import context
from pytest_boltzmann._editing.mutating.mutator import Goal, Mutator
from pytest_boltzmann._values.tree.nodes import derivation_of, smallest, tree_of


@functools.cache
def engine_of(hint):
    return sampler(hint, explore=True)._engine


def grown_together(hints, seed):
    """Gives the trees after one mutation of the smallest values, or None."""
    engines = [engine_of(hint) for hint in hints]
    mutator = Mutator([engine.grower for engine in engines], random.Random(seed))
    return mutator.mutated([smallest(engine.system, 0) for engine in engines], Goal.GROW, 10)


@pytest.fixture(autouse=True)
def _edits_span_all_parameters(monkeypatch):
    monkeypatch.setattr(context, "SCOPES", {"same kind": 1.0})


@pytest.mark.parametrize("hints", [(list[str], dict[str, str]), (set[int], list[bool | None], dict[int, list[int]])])
def test_empty_collections_of_different_types_grow_as_their_own_types(hints):
    mutants = [trees for seed in range(60) if (trees := grown_together(hints, seed))]
    assert mutants
    for trees in mutants:
        for tree in trees:
            assert all(node.system is tree.system for node in tree.nodes())
            assert tree_of(tree.system, derivation_of(tree)).size == tree.size


def test_collections_of_different_types_still_gain_an_element_together():
    mutants = [grown_together((list[str], dict[str, str]), seed) for seed in range(20)]
    assert any(trees and [tree.element_count for tree in trees] == [1, 1] for trees in mutants)


@pytest.mark.parametrize(
    ("plain", "on_a_grid"),
    [
        (Decimal, Annotated[Decimal, Interval(ge=1, le=50)]),
        (Fraction, Annotated[Fraction, Interval(ge=1, le=50)]),
        (AnyFloat, Annotated[float, Interval(ge=1, le=50), MultipleOf(0.5)]),
    ],
)
def test_leaves_of_one_class_whose_payloads_differ_in_type(plain, on_a_grid):
    pairs = list(sampler(list[tuple[plain, on_a_grid]], explore=True, max_size=10).samples(150, seed=1))
    bounded = [number for example in pairs for _, number in example]
    assert bounded
    assert all(1 <= number <= 50 for number in bounded)
