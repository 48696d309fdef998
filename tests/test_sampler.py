"""The methods of `Sampler`, its seeds, and which of several options wins."""

import enum
import gc
import random
from dataclasses import dataclass
from typing import Annotated, Literal, NewType

import numpy as np
import pytest

from examples.lambda_terms import App, DeBruijn, Index, Lambda, S, Z, encode
from examples.trees import BinTree, Leaf, Node, Rose
from pytest_boltzmann import Boltzmann, OptionError, TuningError, register, sampler
from testbed.enumeration import depth_of, shape_of

Colour = enum.Enum("Colour", "RED GREEN BLUE")


def sizes(values, count=300):
    return [values.size(value) for value in values.samples(count, seed=1)]


def test_sizes_count_objects():
    values = sampler(list[int | None] | dict[str, list[int]])
    assert (values.size([1, None]), values.size({"a": []})) == (3, 3)
    assert sampler(list[int], weights={list: 0, int: 2}).size([1, 2]) == 4
    assert sampler(list[Colour], weights={Colour: 2, Colour.RED: 5}).size([*Colour]) == 10
    assert sampler(list[Literal[1, True]], weights={True: 3}).size([1, True]) == 5


def test_what_has_no_size():
    with pytest.raises(OptionError, match="'leaf' is no value of BinTree"):
        sampler(BinTree).size(Node("leaf", Leaf()))
    rose = Rose([])
    rose.children.append(rose)
    with pytest.raises(OptionError, match="contains itself"):
        sampler(Rose).size(rose)


def test_seeds():
    terms = sampler(Lambda)
    first, longer = ([*map(encode, terms.samples(count, seed=7))] for count in (5, 9))
    assert first == longer[:5]
    assert len(set(longer)) == 9
    assert encode(terms.sample(7)) == encode(sampler(Lambda).sample(random.Random(7))) == first[0]
    assert terms.sample(7) != terms.sample(-7)
    assert terms.sample() != terms.sample()


def test_a_value_does_not_depend_on_what_was_drawn_before():
    used, fresh = (sampler(list[Lambda | dict[str, int]], mean_size=300) for _ in range(2))
    list(used.samples(300, seed=1))
    assert list(used.samples(20, seed=2)) == list(fresh.samples(20, seed=2))


@pytest.mark.parametrize("collecting", [True, False])
def test_global_state_is_left_alone(collecting, request):
    request.addfinalizer(gc.enable)
    (gc.enable if collecting else gc.disable)()
    before = random.getstate(), np.random.get_state()[1].tolist()
    sampler(list[str | float], mean_size=77).sample()
    assert (random.getstate(), np.random.get_state()[1].tolist()) == before
    assert gc.isenabled() == collecting


def test_attempt():
    terms = sampler(Lambda, mean_size=1000)
    attempts = [terms.attempt(30, seed) for seed in range(200)]
    assert None in attempts
    assert all(terms.size(term) == size <= 30 for term, size in filter(None, attempts))
    assert any(attempts)
    assert terms.attempt(1, seed=1) is None


def test_of():
    terms = sampler(Lambda, mean_size=1000, weights={Index: 0})
    indices = terms.of(DeBruijn, max_size=3)
    assert set(indices.samples(100, seed=1)) == {Z(), S(Z()), S(S(Z()))}
    assert indices.probabilities(DeBruijn) == pytest.approx(dict(terms.probabilities(DeBruijn)))
    assert {type(term) for term in terms.of(App, max_size=20).samples(20, seed=1)} == {App}
    with pytest.raises(OptionError, match="no type of this system"):
        terms.of(BinTree)
    with pytest.raises(OptionError, match="keeps the tuning"):
        terms.of(DeBruijn, weights={S: 2})
    with pytest.raises(TuningError, match="smallest size is 3"):
        terms.of(App, max_size=2)


def test_bad_arguments():
    terms = sampler(Lambda)
    for call in (lambda: terms.sample("a"), lambda: terms.samples(-1), lambda: terms.count(2.5)):
        with pytest.raises(OptionError):
            call()


def test_nearest_wins():
    @dataclass
    class Box:
        flags: list[bool]

    Small = NewType("Small", Box)
    register(Box, mean_size=10, tolerance=0, weights={True: 2, False: 2})
    register(Small, mean_size=30, weights={True: 3})

    assert set(sizes(sampler(Box), 5)) == {10}
    assert set(sizes(sampler(Box, mean_size=20), 5)) == {20}
    assert set(sizes(sampler(Small, mean_size=20), 5)) == {30}
    nearest = sampler(Annotated[Small, Boltzmann(mean_size=40, weights={Box: 5})], mean_size=20, weights={list: 7})
    assert set(sizes(nearest, 5)) == {40}
    assert nearest.size(Box([True, False])) == 5 + 7 + 3 + 2


def test_a_nested_newtype_keeps_its_weights_but_not_its_size():
    Heavy = NewType("Heavy", BinTree)
    register(Heavy, mean_size=5000, weights={Node: 10})
    pairs, tree = sampler(tuple[Heavy, BinTree], mean_size=50), Node(Leaf(), Leaf())
    assert pairs.size((tree, tree)) == 1 + 12 + 3
    assert max(sizes(pairs, 20)) <= 55
    assert sampler(BinTree).size(tree) == 3


def test_max_depth_at_a_large_size():
    terms = sampler(Lambda, mean_size=1000, max_depth=20)
    assert all(depth_of(shape_of(term)) <= 20 and 900 <= terms.size(term) <= 1100 for term in terms.samples(8, seed=1))


def test_a_nested_max_depth():
    pairs = sampler(list[tuple[Annotated[BinTree, Boltzmann(max_depth=2)], BinTree]], mean_size=500).sample(1)
    limited, free = (max(depth_of(shape_of(tree)) for tree in side) for side in zip(*pairs))
    assert limited <= 2 < free
