"""What is refused before tuning, and the exact counts."""

from __future__ import annotations

import enum
import math
from dataclasses import dataclass
from typing import Annotated

import pytest
from annotated_types import Len, MinLen

from examples.lambda_terms import Abs, Index, Lambda, S, Z
from examples.trees import BinTree, FiveWayTree, Leaf, Rose, UnaryBinaryTree
from pytest_boltzmann import IllFoundedError, TuningError, UnsupportedTypeError, sampler

Colour = enum.Enum("Colour", "RED GREEN BLUE")


@dataclass
class Hen:
    egg: Egg


@dataclass
class Egg:
    hen: Hen


@dataclass
class Crowd:
    members: Annotated[list[Crowd], MinLen(1)]


@pytest.mark.parametrize(
    ("hint", "options", "message"),
    [
        (Hen, {}, "no finite value.*Hen -> Egg -> Hen"),
        (list[Hen] | int, {}, "no finite value"),
        (Crowd, {}, "no finite value"),
        (list[BinTree], {"weights": {Leaf: 0}}, "infinitely many values of one size.*Leaf"),
        (Lambda, {"weights": {Abs: 0}}, "infinitely many values of one size.*Lambda -> Lambda"),
        (Lambda, {"weights": {S: 0}}, "infinitely many values of one size"),
    ],
)
def test_ill_founded_types(hint, options, message):
    with pytest.raises(IllFoundedError, match=message):
        sampler(hint, **options)


@pytest.mark.parametrize(
    ("hint", "options", "message"),
    [
        (BinTree, {"mean_size": 10, "tolerance": 0}, "nearest sizes are 9 and 11"),
        (BinTree, {"mean_size": 10**7, "tolerance": 0}, "9,999,999 and 10,000,001"),
        (FiveWayTree, {"min_size": 1002, "max_size": 1005}, "1,001 and 1,006"),
        (Colour, {"mean_size": 50}, "largest size is 1"),
        (tuple[int, int, int], {"max_size": 2}, "smallest size is 4"),
        (BinTree, {"mean_size": 1000, "max_depth": 5}, "largest size is 31. Raise max_depth"),
        (tuple[tuple[int]], {"max_depth": 2}, "leave no value at all"),
        (Lambda, {"frequencies": {Z: 0}}, "leave no value at all"),
    ],
)
def test_sizes_that_do_not_exist(hint, options, message):
    with pytest.raises(TuningError, match=message):
        sampler(hint, **options)


def test_more_keys_than_the_type_has():
    with pytest.raises(UnsupportedTypeError, match="only 3 values"):
        sampler(Annotated[set[Colour], MinLen(4)])


def test_known_counts():
    terms = sampler(Lambda, weights={Index: 0})
    assert [terms.count(n) for n in range(13)] == [0, 1, 2, 4, 9, 22, 57, 154, 429, 1223, 3550, 10455, 31160]
    motzkin = sampler(UnaryBinaryTree)
    assert [motzkin.count(n) for n in range(1, 11)] == [1, 1, 2, 4, 9, 21, 51, 127, 323, 835]


def test_large_counts_are_exact():
    assert sampler(BinTree).count(1001) == math.comb(1000, 500) // 501
    assert sampler(Rose, weights={list: 0}).count(301) == math.comb(600, 300) // 301
    assert sampler(FiveWayTree).count(501) == math.comb(500, 100) // 401
    assert sampler(list[Colour]).count(2001) == 3**2000


@pytest.mark.parametrize(("least", "most"), [(0, 0), (0, 1), (1, 6), (5, 5), (3, 16), (7, 22)])
def test_each_length_counts_once(least, most):
    values = sampler(Annotated[list[bool], Len(least, most)])
    assert [values.count(1 + n) for n in range(25)] == [2**n * (least <= n <= most) for n in range(25)]


def test_a_count_that_would_take_hours_is_refused():
    with pytest.raises(TuningError, match="Count a smaller size"):
        sampler(Lambda).count(1_000_000)
