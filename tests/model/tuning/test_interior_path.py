"""The solver that follows the interior path copes with systems on which it is apt to lose its way."""

import random

import pytest

from pytest_boltzmann import sampler
from testbed.random_systems import schema


@pytest.mark.slow
@pytest.mark.parametrize("seed", [388, 430])
def test_a_depth_limit_puts_many_lists_at_one_pole(seed):
    """On the first, Newton's method never quite settles. On the second, long strides lose the path."""
    rng = random.Random(seed)
    rng.random()
    values = sampler("R0", namespace=schema(rng, rng.choice([3, 10, 30, 60])), mean_size=3000, max_depth=20)
    assert values.expected_size == pytest.approx(3000, rel=1e-6)
    assert 2700 <= values.size(values.sample(1)) <= 3300
