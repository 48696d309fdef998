"""The grower gives shapes of the right type, as large as is asked for and no larger."""

import random
from typing import Annotated, Literal

import pytest
from annotated_types import Len

from examples.lambda_terms import Lambda
from examples.trees import BinTree, Rose
from pytest_boltzmann import sampler
from pytest_boltzmann._values.tree.nodes import tree_of
from tests.edited_values import check_nodes, for_each_subject


def engine_of(hint, **options):
    return sampler(hint, explore=True, **options)._engine


def test_a_shape_fits_its_symbol_and_is_no_larger_than_asked_unless_it_is_the_smallest():
    def grow_some_shapes(subject, rng):
        grown = 0
        for engine in subject.engines:
            for size in (0, 3, 10, 30):
                shape = engine.grower.shape(0, size, rng)
                # Reading the tree checks each constructor against its place, and each length against its bounds.
                tree = tree_of(engine.system, engine.builder.with_payloads(shape, rng))
                check_nodes(engine.system, tree)
                smallest_size = engine.system.specification.smallest[0]
                assert smallest_size <= tree.size <= max(size, smallest_size)
                if tree.size > smallest_size:
                    grown += 1
        return grown

    assert for_each_subject(grow_some_shapes) >= 30


@pytest.mark.parametrize("hint", [list[int], dict[str, list[bool | None]], BinTree, Rose, Lambda])
def test_a_type_without_a_largest_value_is_grown_nearly_to_the_size(hint):
    engine = engine_of(hint)
    sizes = [engine.system.size(engine.grower.shape(0, 100, random.Random(seed))) for seed in range(20)]
    assert 90 <= min(sizes) <= max(sizes) <= 100


@pytest.mark.parametrize(
    ("hint", "longest"), [(Annotated[list[int], Len(2, 6)], 6), (set[Literal["a", "b", "c"]], 3), (dict[bool, int], 2)]
)
def test_growth_stops_when_the_length_or_the_keys_run_out(hint, longest):
    engine = engine_of(hint)
    rng = random.Random(1)
    for _ in range(20):
        derivation = engine.builder.with_payloads(engine.grower.shape(0, 50, rng), rng)
        assert len(engine.builder.build(derivation)) == longest


def test_a_shape_depends_on_its_seed_and_not_on_what_was_grown_before():
    used = engine_of(BinTree).grower
    shapes = [used.shape(0, 40, random.Random(seed)) for seed in range(10)]
    assert len({tuple(shape) for shape in shapes}) == 10
    assert engine_of(BinTree).grower.shape(0, 40, random.Random(9)) == shapes[9]


def test_a_window_gets_a_shape_within_it_or_none():
    engine = engine_of(BinTree)
    rng = random.Random(1)
    for _ in range(20):
        assert 20 <= engine.system.size(engine.grower.try_draw(0, 20, 30, rng)) <= 30
    # Every binary tree has an odd size.
    assert engine.grower.try_draw(0, 10, 10, rng) is None
    assert engine.grower.try_draw(0, 0, 0, rng) is None
