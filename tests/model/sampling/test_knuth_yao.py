"""The Knuth-Yao trees give their distributions from few random bits."""

import itertools
import math
import random
from fractions import Fraction

import pytest

from examples.lambda_terms import Lambda
from pytest_boltzmann import sampler
from pytest_boltzmann._model.sampling.knuth_yao import KnuthYaoTree, closest_distribution
from testbed.counted_bits import CountedBits


def distributions():
    rng = random.Random(1)
    for length in (2, 3, 3, 5, 17):
        masses = [rng.random() ** 4 for _ in range(length)]
        yield [mass / sum(masses) for mass in masses]


def entropy(probabilities):
    return -sum(p * math.log2(p) for p in probabilities)


@pytest.mark.parametrize("probabilities", [[1 / 3, 2 / 3], [0.7, 0.2, 0.1], [0.98, 0.01, 0.01], [0.41, 0.3, 0.29]])
def test_no_distribution_of_so_many_bits_is_closer(probabilities):
    def distance(numerators):
        return sum(abs(Fraction(n, sum(numerators)) - Fraction(p)) for n, p in zip(numerators, probabilities))

    denominators = {16, 15, 14, 12, 8}
    rivals = [each for each in itertools.product(range(1, 16), repeat=len(probabilities)) if sum(each) in denominators]
    found = closest_distribution(probabilities, 4)
    assert sum(found.numerators) == found.denominator
    assert float(distance(found.numerators)) == pytest.approx(float(min(map(distance, rivals))), abs=1e-12)


def test_nothing_possible_is_rounded_to_zero():
    assert min(closest_distribution([1.0, 1e-300, 0.0]).numerators) == 1


@pytest.mark.parametrize("probabilities", [*distributions(), [1 / 3] * 3])
def test_a_tree_gives_its_distribution_in_under_two_spare_bits(probabilities):
    tree, reached, bits = KnuthYaoTree(probabilities), [0.0] * len(probabilities), 0.0
    inner = [(0, 0)]
    for depth in range(1, 70):
        steps = [tree.step(*node, bit) for node in inner for bit in (0, 1)]
        inner = [step for step in steps if step[0] >= 0]
        for _, outcome in (step for step in steps if step[0] < 0):
            reached[outcome] += 2.0**-depth
            bits += depth * 2.0**-depth
    assert reached == pytest.approx(probabilities, abs=1e-13)
    assert entropy(probabilities) <= bits < entropy(probabilities) + 2


def test_the_bits_that_rejection_uses():
    """A list makes one choice for each element, and one that ends it."""
    values = sampler(list[bool], mean_size=2000, min_size=0, max_size=10**6, method="rejection")
    rng = CountedBits(1)
    elements = sum(map(len, values.samples(50, rng)))
    least = entropy([1 / 2000, 1999 / 2000]) + 1
    assert least < rng.bits / elements < least + 2.05


def test_rejection_takes_all_its_randomness_from_getrandbits():
    rng = CountedBits(1)
    sampler(Lambda, mean_size=100, method="rejection").sample(rng)
    assert rng.bits > 100
    assert rng.floats == 0
