"""What the tests of `Calls` share."""

from typing import Protocol

from pytest_boltzmann import Calls, sampler


def sequences(cls, count=35, mean_size=80, **options):
    """Gives sequences that need no tuning."""
    return list(sampler(Calls[cls], explore=True, mean_size=mean_size, **options).samples(count, seed=1))


def called_names(cls, **options):
    return {call.name for calls in sequences(cls, **options) for call in calls}


class Once(Protocol):
    def go(self) -> object: ...


def one_call():
    return next(calls for calls in sequences(Once, mean_size=3) if len(calls) == 1)


class Giving:
    """Its one method gives what a function makes."""

    def __init__(self, make):
        self.make = make

    def go(self):
        return self.make()


def longest(cls):
    return max(sequences(cls), key=len)
