"""A failing example is shrunk and reported."""

import re
import shlex

import pytest

SEED = "--boltzmann-seed=1"

REVERSE = """
    @pytest.mark.boltzmann(mean_size=1000, {})
    def test_it(items: list[int]):
        print("length", len(items))
        note(len(items))
        assert items == items[::-1]
"""


def test_the_report(project):
    result = project.write(REVERSE.format("")).run("-q", "--boltzmann-seed=3")
    result.assert_outcomes(failed=1)
    result.stdout.re_match_lines(
        [
            r"E +assert \[0, 1\] == \[1, 0\]",
            r"Example 1 failed. Shrunk from size [\d,]{3,5} to 3 in \d+ runs.",
            r"items = \[0, 1\]",
            "Repeat with: pytest test_it.py::test_it --boltzmann-seed=3",
        ]
    )
    assert [line for line in result.outlines if line.startswith("length")] == ["length 2"]
    result.stdout.no_fnmatch_line("*pytest_boltzmann/*")


def test_the_command_repeats_the_failure_from_another_folder(project, monkeypatch):
    project.pytester.makeini("[pytest]")
    project.write("""
        @pytest.mark.boltzmann(shrink=False)
        @pytest.mark.parametrize("word", ["a b"])
        def test_it(word, n: int):
            assert n < 50
    """)
    monkeypatch.chdir(project.pytester.mkdir("below"))
    first = project.run("../test_it.py").stdout.str()
    again = project.run(*shlex.split(re.search("Repeat with: pytest (.*)", first)[1])).stdout.str()
    assert re.search(r"Example \d+ failed.*\n\nn = \d+", first)[0] in again


def test_shrinking_keeps_to_one_failure_and_to_assumptions(project):
    result = project.write("""
        @pytest.mark.boltzmann
        def test_it(items: list[int]):
            assume(len(items) % 2)
            assert len(items) > 3, "short"
            assert len(items) <= 3, "long"
    """).run()
    result.stdout.fnmatch_lines(["E*AssertionError: long", "items = [[]0, 0, 0, 0, 0[]]"])


def test_a_test_may_change_its_values(project):
    result = project.write("""
        @pytest.mark.boltzmann
        def test_it(items: list[int]):
            length = len(items)
            items.clear()
            assert length < 2
    """).run()
    assert "items = [0, 0]" in result.outlines


@pytest.mark.parametrize(("option", "flags"), [("shrink=False", []), ("", ["--boltzmann-no-shrink"])])
@pytest.mark.parametrize("variable", ["CI", "ANY_OTHER"])
def test_a_large_value_is_cut_short_and_written_whole(project, option, flags, variable, monkeypatch):
    monkeypatch.setenv(variable, "true")
    result = project.write(REVERSE.format(option)).run(*flags)
    result.stdout.fnmatch_lines(["*It was not shrunk.", "... cut short: the whole is in *"])
    names = {}
    with open(re.search("the whole is in (.*)", result.stdout.str())[1], encoding="utf-8") as whole:
        exec(whole.read(), names)
    assert len(names["items"]) == int(project.notes[-1]) > 800
    assert len(result.outlines) < 90


@pytest.mark.parametrize(("option", "name"), [("shrink_runs=3", "shrink_runs"), ("shrink_seconds=0", "shrink_seconds")])
def test_the_budget(project, option, name):
    result = project.write(REVERSE.format(option)).run()
    result.stdout.fnmatch_lines([f"The budget ran out: * Raise {name} *"])
    assert len(project.notes) <= 7


def test_a_failure_that_does_not_repeat(project):
    result = project.write("""
        runs = []

        @pytest.mark.boltzmann
        def test_it(pair: tuple[None, None]):
            runs.append(1)
            assert len(runs) != 3, "only once"
    """).run()
    result.assert_outcomes(failed=1)
    result.stdout.fnmatch_lines(["E*only once", "Flaky: example 3 failed*", "pair = (None, None)"])


@pytest.mark.slow
def test_a_recursion_error_says_how_deep_the_value_is(project):
    result = project.write("""
        @dataclass
        class Cell:
            tail: "Cell | None"

        def length(cell):
            return 0 if cell is None else 1 + length(cell.tail)

        @pytest.mark.boltzmann(mean_size=3000, shrink_runs=40)
        def test_it(cell: Cell):
            length(cell)
    """).run()
    result.assert_outcomes(failed=1)
    result.stdout.fnmatch_lines(["*Shrunk*", "The value is * constructors deep*", "*max_depth=*"])
    assert len(result.outlines) < 150


@pytest.mark.parametrize(
    ("kind", "check", "smallest"),
    [("Decimal", "x == round(x, 2)", "Decimal('0.005')"), ("Fraction", "60 * x % 1 == 0", "Fraction(1, 120)")],
)
def test_values_between_the_points_of_the_grid_shrink_and_replay(project, kind, check, smallest):
    project.write(f"""
        from decimal import Decimal
        from fractions import Fraction
        from annotated_types import Interval

        @pytest.mark.boltzmann
        def test_it(x: Annotated[{kind}, Interval(ge=0, le=1)]):
            assert 0 <= x <= 1
            assert {check}
    """).run(SEED).stdout.fnmatch_lines([f"x = {smallest}"])
    project.run().stdout.fnmatch_lines(["The saved failure fails again*", f"x = {smallest}"])
