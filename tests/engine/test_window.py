"""The options of size set the window, and values fill it."""

import enum
from dataclasses import make_dataclass

import numpy as np
import pytest

from examples.lambda_terms import Lambda
from examples.trees import BinTree
from pytest_boltzmann import sampler

Colour = enum.Enum("Colour", "RED GREEN BLUE")


def sizes(values, count=300):
    return [values.size(value) for value in values.samples(count, seed=1)]


@pytest.mark.parametrize(
    ("options", "low", "high"),
    [
        ({}, 90, 110),
        ({"mean_size": 25}, 22, 28),
        ({"mean_size": 25, "tolerance": 0}, 25, 25),
        ({"mean_size": 25, "min_size": 15}, 15, 28),
        ({"mean_size": 25, "max_size": 32}, 22, 32),
        ({"min_size": 10, "max_size": 20}, 10, 20),
        ({"max_size": 8}, 1, 8),
        ({"mean_size": np.int64(25)}, 22, 28),
    ],
)
def test_the_window(options, low, high):
    assert set(sizes(sampler(list[bool], **options))) == set(range(low, high + 1))


def test_the_mean_is_the_middle_of_a_given_window():
    assert sampler(Lambda, min_size=100, max_size=200).expected_size == pytest.approx(150)


def test_a_default_never_causes_an_error():
    assert set(sampler(Colour).samples(50, seed=1)) == set(Colour)
    wide = make_dataclass("Wide", [*((f"f{place}", int) for place in range(300)), ("more", list[int])])
    assert min(sizes(sampler(wide), 20)) > 302
    assert set(sizes(sampler(BinTree, tolerance=0), 5)) == {101}
    assert min(sizes(sampler(Lambda, min_size=500), 20)) >= 500


def test_growing_sizes():
    found = sizes(sampler(list[int], mean_size=2000, sizes="growing"), 100)
    assert found[0] == 1
    assert all(any(low <= size < 4 * low for size in found) for low in (2, 8, 32, 128, 512))
    assert all(1800 <= size <= 2200 for size in found[50:])
