"""The answers of a test's Draw under `explore`."""

import random

import pytest

from pytest_boltzmann._editing.growing import dictionary
from pytest_boltzmann._frontends.draws.answers import Chosen
from pytest_boltzmann._frontends.draws.exploring import ExploringDraws, Turns
from pytest_boltzmann._leaves.int_range import Range
from pytest_boltzmann._leaves.randomness import Randomness


def draws_of_one_example(seed, constants=()):
    return ExploringDraws(Randomness(random.Random(seed)), dictionary.Dictionary(constants), Turns())


@pytest.mark.parametrize("seed", range(3))
def test_an_integer_meets_a_constant_of_the_code(project, seed):
    project.write("""
        from pytest_boltzmann import Draw

        @pytest.mark.boltzmann(explore=True)
        def test_it(draw: Draw):
            assert draw.integer(0, 10**9) != 731_905_417
    """)
    result = project.run(f"--boltzmann-seed={seed}")
    result.assert_outcomes(failed=1)
    result.stdout.fnmatch_lines(["value_1 = 731905417 *"])


@pytest.mark.parametrize(("low", "high"), [(0, 0), (0, 1), (-3, 3), (5, 9), (-(10**400), 10**400), (-9, -5)])
def test_an_integer_stays_within_its_bounds(low, high):
    for seed in range(30):
        draws = draws_of_one_example(seed, [7, -1000, 2.5, "text", True])
        for site in range(30):
            # Draws within other bounds fill the pool with numbers that do not fit.
            draws.payload_for(Range(100, 200), site % 3)
            number = draws.payload_for(Range(low, high), site % 3)
            assert type(number) is int
            assert low <= number <= high


@pytest.mark.parametrize("awaited", [0, 2, 3])
def test_a_loop_that_waits_for_one_number_ends(awaited):
    for seed in range(200):
        draws = draws_of_one_example(seed, [1])
        assert any(draws.payload_for(Range(0, 3), "the loop") == awaited for _ in range(500))


def test_each_element_of_a_choice_has_its_turn_at_each_line():
    draws = draws_of_one_example(1)
    for line in ("first", "second"):
        assert sorted(draws.payload_for(Chosen(0, 19), line) for _ in range(20)) == list(range(20))


def test_ever_new_bounds_do_not_fill_the_dictionary(monkeypatch):
    monkeypatch.setattr(dictionary, "MOST_REMEMBERED", 10)
    shared = dictionary.Dictionary([5])
    for number in range(300):
        draws = ExploringDraws(Randomness(random.Random(number)), shared, Turns())
        draws.payload_for(Range(0, number), "one line")
    assert 0 < len(shared._payloads) <= 10
    assert 0 < len(shared._turns) <= 10
