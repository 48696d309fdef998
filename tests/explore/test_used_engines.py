"""An engine is shared between tests, so what it has met before must not change the value that a seed gives."""

from dataclasses import dataclass

import pytest

from pytest_boltzmann import CrashWarning, sampler


@dataclass
class Even:
    number: int

    def __post_init__(self):
        if self.number % 2:
            raise ValueError("odd")


@dataclass
class Broken:
    def __post_init__(self):
        raise NameError("a bug")


def new_sampler():
    return sampler(list[Even | Broken | bool], explore=True, mean_size=12)


@pytest.mark.filterwarnings("ignore::pytest_boltzmann.CrashWarning")
def test_a_crash_that_was_met_earlier_changes_no_value():
    used = new_sampler()
    with pytest.warns(CrashWarning):
        list(used.samples(20, seed=100))
    assert [used.sample(seed) for seed in range(40)] == [new_sampler().sample(seed) for seed in range(40)]
