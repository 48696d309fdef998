"""The journal blames an example only if it was in the test's hands, and then shows it whole.

A death is staged by copying the journal at that moment, which is all that a dead process leaves.
"""

import shutil

import pytest

from tests.slow_cases import slow_after

SOURCE = """
    import shutil
    from pathlib import Path
    from annotated_types import Predicate
    from pytest_boltzmann import Calls, Draw, From

    visits = []

    def visit(place, value=None):
        if place == {place!r}:
            visits.append(value)
            if len(visits) == {visit} and not Path("left").exists():
                shutil.copytree(".pytest_cache/d/boltzmann/running", "left")
                Path("killer").write_text(repr(value))
        return True

    def parse(number: int) -> int:
        visit("From")
        return number

    def sampled(number: int) -> int:
        visit("sample")
        return number

    @pytest.fixture(scope="module")
    def wide():
        visit("wide setup")
        yield
        visit("wide teardown")

    @pytest.fixture
    def unrelated():
        visit("unrelated setup")

    @pytest.fixture
    def related(unrelated, number):
        visit("related setup", number)
        yield
        visit("related teardown", number)

    @pytest.mark.boltzmann(explore={explore}, examples=8)
    def test_it(
        number: int,
        made: Annotated[int, From(parse), Predicate(lambda _: visit("predicate"))],
        wide,
        related,
        draw: Draw,
    ):
        draw.sample(Annotated[int, From(sampled)])
        visit("test", number)
"""


def run_after_the_death(project):
    project.run("--boltzmann-seed=1").assert_outcomes(passed=1)
    shutil.copytree(project.pytester.path / "left", project.cache / "running", dirs_exist_ok=True)
    result = project.run()
    assert not list(project.cache.glob("running/*"))
    result.stdout.fnmatch_lines(["Repeat with: pytest test_it.py::test_it --boltzmann-seed=1"])
    return result


@pytest.mark.parametrize(
    ("place", "visit", "explore"),
    slow_after(
        2,
        [
            ("From", 1, True),
            ("From", 5, True),
            ("From", 5, False),
            ("predicate", 5, True),
            ("sample", 5, True),
            ("wide setup", 1, True),
            ("wide teardown", 1, True),
            ("unrelated setup", 5, True),
        ],
    ),
)
def test_no_value_is_blamed_for_a_death_elsewhere(project, place, visit, explore):
    text = run_after_the_death(project.write(SOURCE.format(place=place, visit=visit, explore=explore))).stdout.str()
    assert "no value is blamed" in text
    assert "number =" not in text


@pytest.mark.parametrize("place", ["related setup", "test", "related teardown"])
def test_the_example_is_blamed_where_its_values_were_in_use(project, place):
    result = run_after_the_death(project.write(SOURCE.format(place=place, visit=7, explore=True)))
    assert f"number = {(project.pytester.path / 'killer').read_text()}" in result.stdout.lines
    has_drawn = place != "related setup"
    assert ("value_1 =" in result.stdout.str()) == has_drawn
    assert ("had got no further" in result.stdout.str()) != has_drawn


def test_the_answers_of_a_method_are_shown(project):
    helpers = SOURCE.format(place="method", visit=9, explore=True).partition("    def parse")[0]
    test = """
    class Target:
        def seek(self, draw: Draw) -> None:
            visit("method", [draw.integer(10**8, 10**9), draw.choice(range(10**6))])

    @pytest.mark.boltzmann(explore=True, examples=10, mean_size=5)
    def test_it(calls: Calls[Target]):
        calls.run(Target())
    """
    text = run_after_the_death(project.write(helpers + test)).stdout.str()
    assert "target.seek(" in text
    assert f"Draw({(project.pytester.path / 'killer').read_text()})" in text
    assert "Draw([])" not in text
