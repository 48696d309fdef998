"""The first step of shrinking, `cut_scripts`, deletes the calls that come after the one that failed."""

import random

import pytest

from pytest_boltzmann import Calls, sampler
from pytest_boltzmann._editing.shrinking.progress import Budget
from pytest_boltzmann._editing.shrinking.shrinker import shrink
from pytest_boltzmann._explore.streams import one_value


class Worn(Exception):
    pass


class Machine:
    """It fails at the call whose number is its lifetime."""

    def __init__(self, lifetime: int) -> None:
        self._calls_left = lifetime

    def feed(self, numbers: list[int]) -> None:
        self._wear()

    def turn(self, angle: int) -> None:
        self._wear()

    def rest(self) -> None:
        self._wear()

    def _wear(self):
        self._calls_left -= 1
        if self._calls_left == 0:
            raise Worn


def breaks_the_machine(calls, lifetime):
    try:
        calls.run(Machine(lifetime))
    except Worn:
        return True
    return False


def after_one_run(engine, derivation, fails):
    """Gives the value that the shrinker has when it may run the test only once."""
    build = engine.builder.build
    value = build(derivation)
    assert fails(value)
    used = [part for part in value if isinstance(part, Calls)]
    result = shrink(
        [(engine.builder, derivation)], lambda derivations: fails(build(*derivations)), Budget(runs=1), used
    )
    return build(*result.derivations)


@pytest.fixture(scope="module")
def engine():
    """Its values are a sequence of calls, between two parts that the cut must leave alone."""
    return sampler(tuple[int, Calls[Machine], str], explore=True, min_size=60, max_size=80)._engine


@pytest.mark.parametrize("seed", range(8))
def test_one_run_leaves_just_the_calls_up_to_the_failure(engine, seed):
    rng = random.Random(seed)
    drawn = one_value(engine, rng)
    number, calls, text = drawn.value
    lifetime = rng.randrange(1, len(calls))
    cut = after_one_run(engine, drawn.derivation, lambda value: breaks_the_machine(value[1], lifetime))
    assert (cut[0], list(cut[1]), cut[2]) == (number, list(calls)[:lifetime], text)


def test_the_calls_stay_if_the_test_needs_them_to_fail(engine):
    drawn = one_value(engine, random.Random(1))
    calls = drawn.value[1]

    def fails_only_at_full_length(value):
        return breaks_the_machine(value[1], 1) and len(value[1]) == len(calls)

    assert len(calls) > 1
    assert after_one_run(engine, drawn.derivation, fails_only_at_full_length)[1] == calls
