"""Seeded values of a hint, for the tests that check what a sampler gives."""

from pytest_boltzmann import sampler


def sampled(hint, count=60, **options):
    return list(sampler(hint, **options).samples(count, seed=1))


def drawn(hint, count=12, **options):
    """Gives values whose measured sizes have been checked against the window."""
    values = sampler(hint, **options)
    low, high, _ = values._engine.window
    found = list(values.samples(count, seed=1))
    assert all(low <= values.size(value) <= high for value in found)
    return found


def elements(hint, lists=12, **options):
    """Gives the elements of some lists of size 100, which is about a thousand values of a small type."""
    return [element for items in drawn(list[hint], lists, mean_size=100, **options) for element in items]


def without_retries(hint, count=60, **options):
    """Gives values that their class took at the first try. Under `explore`, it may refuse a lone surrogate."""
    values = sampler(hint, **options)
    found = list(values.samples(count, seed=1))
    assert values._engine.refusals.total() <= (2 if options.get("explore") else 0)
    return found


def kinds(values):
    return set(map(type, values))
