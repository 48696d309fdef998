"""Ints that Python will not write in decimal are explored, mutated, shrunk and replayed as any others are."""

from dataclasses import dataclass
from typing import Annotated

import pytest
from annotated_types import Ge

from pytest_boltzmann import GenerationError, sampler
from tests.slow_cases import slow_except

HEADER = """
    from annotated_types import Interval
    from pytest_boltzmann import Draw

    LOW = 2**20_000
    Vast = Annotated[int, Interval(ge=LOW, le=2 * LOW)]

    @dataclass
    class Key:
        modulus: Vast
        exponent: int = 3
"""
# Each is the parameters of a test, and an expression for the vast ints that it has got.
PLACES = {
    "parameters": ("first: Vast, second: Vast", "[first, second]"),
    "a list": ("numbers: list[Vast], others: list[int]", "numbers"),
    "the keys of a dict": ("table: dict[Vast, int]", "list(table)"),
    "a record with a default": ("key: Key", "[key.modulus]"),
    "draws": ("draw: Draw", "[draw.integer(LOW, 2 * LOW) for _ in range(2)]"),
    "samples": ("draw: Draw", "draw.sample(set[Vast], max_size=4)"),
}


def write_test(project, place, options, assertion):
    parameters, numbers = PLACES[place]
    project.write(f"""{HEADER}
    @pytest.mark.boltzmann(explore=True, max_size=7, {options})
    def test_it({parameters}):
        numbers = {numbers}
        note(max([min(number - LOW, 1000) for number in numbers], default=0))
        assert {assertion}
    """)


@pytest.mark.parametrize("place", slow_except(PLACES, "a list", "draws"))
def test_a_timed_run_passes(project, place):
    write_test(project, place, "examples=150, seconds=600", "all(LOW <= number <= 2 * LOW for number in numbers)")
    project.run("--boltzmann-seed=1").assert_outcomes(passed=1)
    assert len(project.notes) == 150


@pytest.mark.parametrize("place", slow_except(PLACES, "parameters", "the keys of a dict", "samples"))
def test_a_failure_shrinks_and_replays(project, place):
    write_test(project, place, "", "all(number < LOW + 5 for number in numbers)")
    project.run("--boltzmann-seed=1").assert_outcomes(failed=1)
    assert project.notes[-1] == "5"
    project.run().assert_outcomes(failed=1)
    assert project.notes[0] == "5"


@pytest.mark.slow
def test_a_refusal_that_holds_one_is_reported():
    low = 2**20_000

    @dataclass
    class Refusing:
        number: Annotated[int, Ge(low)]

        def __post_init__(self):
            raise ValueError(self.number)

    with pytest.raises(GenerationError, match="the last with ValueError: a message that cannot be printed"):
        sampler(Refusing, explore=True).sample(seed=1)
