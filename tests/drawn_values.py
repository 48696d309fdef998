from pytest_boltzmann import sampler


def drawn(hint, count=30, **options):
    """Values whose measured sizes have been checked against the window."""
    values = sampler(hint, **options)
    low, high, _ = values._engine.window
    found = list(values.samples(count, seed=1))
    assert all(low <= values.size(each) <= high for each in found)
    return found


def elements(hint, **options):
    """Some thousands of values of a small type."""
    return [element for each in drawn(list[hint], mean_size=100, **options) for element in each]


def kinds(values):
    return set(map(type, values))
