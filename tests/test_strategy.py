"""`Sampler.strategy()` gives Hypothesis large values, which it can shrink and replay."""

import pytest
from hypothesis import Phase, database, find, given, seed, settings, strategies

from examples.lambda_terms import Index, Lambda, Z, encode
from pytest_boltzmann import sampler
from tests.editing.shrinking.test_shrinker import has_redex
from tests.slow_cases import slow_case

QUICK = settings(max_examples=40, database=None, deadline=None)


@pytest.mark.parametrize("size", [100, slow_case(1000), slow_case(10_000)])
def test_large_values_inside_other_strategies(size):
    terms, sizes = sampler(Lambda, mean_size=size), []

    @seed(1)
    @QUICK
    @given(strategies.tuples(strategies.integers(), terms.strategy()))
    def collect(pair):
        sizes.append(terms.size(pair[1]))

    collect()
    assert sum(0.9 * size <= each <= 1.1 * size for each in sizes) >= 0.7 * len(sizes) >= 28


def test_the_simplest_choices_cut_a_large_value_to_the_smallest():
    terms = sampler(Lambda, mean_size=200)
    # Hypothesis tries its simplest choices first.
    first = find(terms.strategy(), lambda term: True, settings=settings(QUICK, phases=[Phase.generate]))
    assert first == Index(Z())


# Hypothesis's shrinker makes a thousand runs, whatever the size.
@pytest.mark.slow
def test_a_failure_shrinks_and_replays():
    terms, seen = sampler(Lambda, mean_size=200), []

    @settings(QUICK, database=database.InMemoryExampleDatabase(), phases=[Phase.reuse, Phase.generate, Phase.shrink])
    @given(terms.strategy())
    def has_none(term):
        seen.append(term)
        assert not has_redex(term)

    with pytest.raises(AssertionError):
        has_none()
    least = seen[-1]
    assert terms.size(least) <= 30
    seen.clear()
    with pytest.raises(AssertionError):
        has_none()
    assert encode(seen[0]) == encode(least)
