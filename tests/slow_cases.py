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


def slow_after(count, cases):
    """Gives all the cases, each of which is one argument or a tuple of them. Only the first `count` are quick."""
    cases = list(cases)
    later = [case if isinstance(case, tuple) else (case,) for case in cases[count:]]
    return [*cases[:count], *(slow_case(*arguments) for arguments in later)]


def _require_among(names, listed):
    unknown = set(listed) - set(names)
    if unknown:
        raise ValueError(f"there are no such cases: {unknown}")
