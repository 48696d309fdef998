"""Marks some cases of a parametrised test as slow, so that the default run keeps a quick sample of the sweep."""

import pytest


def slow_case(*arguments):
    return pytest.param(*arguments, marks=pytest.mark.slow)


def slow_except(names, *quick_names):
    """Gives a case for each name. All are slow but those that are listed."""
    _require_among(names, quick_names)
    return [name if name in quick_names else slow_case(name) for name in names]


def quick_except(names, *slow_names):
    """Gives a case for each name. Only those that are listed are slow."""
    _require_among(names, slow_names)
    return [slow_case(name) if name in slow_names else name for name in names]


def _require_among(names, listed):
    unknown = set(listed) - set(names)
    if unknown:
        raise ValueError(f"there are no such cases: {unknown}")
