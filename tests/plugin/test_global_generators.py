"""Code that makes values with the global generators repeats, shrinks and replays."""

import random
import re
from dataclasses import dataclass, field
from typing import Annotated

import numpy
import pytest

from pytest_boltzmann import From, assume, sampler
from tests.slow_cases import slow_after

SEED = "--boltzmann-seed=1"

SOURCE = """
    import random
    import re
    import numpy
    from dataclasses import field
    from pytest_boltzmann import Draw, From, register_leaf

    def user(age: int) -> tuple:
        assume(random.random() < 0.5)
        return age, random.randrange(10**9)

    def by_numpy(age: int) -> tuple:
        return age, int(numpy.random.randint(10**9))

    def by_a_draw(draw: Draw) -> tuple:
        return draw.sample(Annotated[tuple, From(user)], explore=True)

    @dataclass
    class Row:
        age: int
        key: int = field(init=False, default_factory=lambda: random.randrange(10**9))

    class Token(int): ...

    register_leaf(Token, lambda rng: Token(random.randrange(10**9)))

    Hint = {hint}
    third = boltzmann_fixture(Hint)

    @pytest.mark.boltzmann(explore={explore}, examples=6, shrink_runs=15)
    def test_it(first: Hint, second: Hint, third, draw: Draw):
        values = first, second, third, draw.sample(Hint), random.random()
        note(*(re.findall(r"\\d{{5,}}", repr(value))[-1] for value in values))
        assert {passes}
"""
HINTS = {
    "From": "Annotated[tuple, From(user)]",
    "numpy": "Annotated[tuple, From(by_numpy)]",
    "sample in From": "Annotated[tuple, From(by_a_draw)]",
    "default factory": "Row",
    "register_leaf": "tuple[int, Token, Token]",
}


@pytest.mark.parametrize(("kind", "explore"), slow_after(2, [("From", False), *((kind, True) for kind in HINTS)]))
def test_values_repeat_and_a_failure_is_reported_as_it_was(project, kind, explore):
    def run(passes, *flags):
        source = SOURCE.format(hint=HINTS[kind], explore=explore, passes=passes)
        return project.write(source).run(*flags).stdout.str()

    run(True, "--boltzmann-seed=1")
    seen = project.notes
    keys = [key for line in seen for key in line.split()]
    assert len(set(keys)) == len(keys) == 30
    report = run(f"{seen[3].split()[0]} not in repr(first)", "--boltzmann-seed=1")
    assert project.notes[:4] == seen[:4]
    assert project.notes[-1] == seen[3]
    shown = report.partition("Shrunk from")[2]
    assert all(key in shown for key in re.findall(r"\d+", seen[3])[:4]), report
    assert "The saved failure fails again" in run(False)
    assert project.notes[0] == seen[3]


def test_a_saved_failure_keeps_its_random_numbers_when_its_parameter_is_renamed(project):
    source = SOURCE.format(hint=HINTS["default factory"], explore=True, passes=False)
    project.write(source).run()
    key, *_ = project.notes[-1].split()
    project.write(source.replace("first", "renamed")).run()
    assert project.notes[0].split()[0] == project.notes[-1].split()[0] == key


def lucky(number: int) -> tuple:
    assume(number % 3)
    return number, random.random(), numpy.random.random()


@dataclass
class Stamped:
    number: int
    stamp: float = field(init=False, default_factory=random.random)


@pytest.mark.parametrize("hint", [Annotated[tuple, From(lucky)], Stamped])
@pytest.mark.parametrize("explore", [False, True])
def test_a_seeded_sampler_repeats_and_leaves_the_generators_alone(hint, explore):
    values = sampler(hint, explore=explore)
    state = random.getstate()
    first = [values.sample(seed=1), values.sample(random.Random(2)), *values.samples(5, seed=3)]
    assert random.getstate() == state
    random.random()
    numpy.random.random()
    assert [values.sample(seed=1), values.sample(random.Random(2)), *values.samples(5, seed=3)] == first
    assert len(set(map(repr, first))) == len(first)


@pytest.mark.parametrize("module", ["random", "numpy.random"])
def test_global_generators_replay_shrink_and_are_restored(project, module):
    before = random.getstate()
    project.write(f"""
        import {module} as generator

        @pytest.mark.boltzmann(explore=True, min_size=5)
        def test_it(items: list[int]):
            note(generator.random())
            assert generator.random() < 0.9 or not items
    """).run(SEED).stdout.fnmatch_lines(["items = [[]0]"])
    failing = project.notes[-1]
    project.run().stdout.fnmatch_lines(["The saved failure fails again*"])
    assert (set(project.notes), random.getstate()) == ({failing}, before)


def test_fixtures_that_seed_get_their_own_numbers(project):
    project.write("""
        import random

        @pytest.fixture(scope="module", autouse=True)
        def for_the_module():
            random.seed(5)

        @pytest.fixture
        def for_the_example():
            random.seed(6)

        @pytest.mark.boltzmann(examples=3)
        def test_marked(x: int, for_the_example):
            assert random.random() == random.Random(6).random()

        def test_later():
            assert random.random() == random.Random(5).random()
    """).run().assert_outcomes(passed=2)
