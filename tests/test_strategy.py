"""`Sampler.strategy()` gives Hypothesis large values, which it can shrink and replay."""

import pytest
from hypothesis import Phase, database, given, seed, settings, strategies

from examples.lambda_terms import Lambda, encode
from pytest_boltzmann import sampler
from tests.editing.shrinking.test_shrinker import has_redex
from tests.slow_cases import slow_case

QUICK = settings(max_examples=40, database=None, deadline=None)


@pytest.mark.parametrize("size", [1000, slow_case(10_000)])
def test_large_values_inside_other_strategies(size):
    terms, sizes = sampler(Lambda, mean_size=size), []

    @seed(1)
    @QUICK
    @given(strategies.tuples(strategies.integers(), terms.strategy()))
    def collect(pair):
        sizes.append(terms.size(pair[1]))

    collect()
    assert sum(0.9 * size <= each <= 1.1 * size for each in sizes) >= 0.7 * len(sizes) >= 28


@pytest.mark.parametrize(("size", "shrunk_size"), [(20, 17), slow_case(200, 30)])
def test_a_failure_shrinks_and_replays(size, shrunk_size):
    terms, seen = sampler(Lambda, mean_size=size), []

    @settings(QUICK, database=database.InMemoryExampleDatabase(), phases=[Phase.reuse, Phase.generate, Phase.shrink])
    @given(terms.strategy())
    def has_none(term):
        seen.append(term)
        assert not has_redex(term)

    with pytest.raises(AssertionError):
        has_none()
    least = seen[-1]
    assert terms.size(least) <= shrunk_size
    seen.clear()
    with pytest.raises(AssertionError):
        has_none()
    assert encode(seen[0]) == encode(least)
