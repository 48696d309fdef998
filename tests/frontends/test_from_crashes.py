"""A `From` function that raises has refused its arguments, and the user is told unless that was meant."""

import sys
import warnings
from typing import Annotated

import hypothesis.errors
import pytest

from pytest_boltzmann import CrashWarning, Draw, From, GenerationError, assume, sampler


def told_while_drawing(hint, **options):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        values = list(sampler(hint, explore=True, **options).samples(30, seed=1))
    assert {warning.category for warning in caught} <= {CrashWarning}
    return values, [str(warning.message) for warning in caught]


def even_only(refuse):
    def halve(number: int) -> int:
        if number % 2:
            refuse()
        return number

    return Annotated[int, From(halve)]


def raising(error_class, *arguments):
    def refuse():
        raise error_class(*arguments)

    return refuse


def ping():
    pong()


def pong():
    ping()


@pytest.mark.parametrize(
    ("refuse", "last_line"),
    [
        (lambda: [][0], "IndexError: list index out of range"),
        (raising(TypeError, "no \ud800"), r"TypeError: no \ud800"),
        (raising(AssertionError), "AssertionError"),
        pytest.param(ping, "RecursionError: maximum recursion depth exceeded", marks=pytest.mark.slow),
        (lambda: sys.exit(2), "SystemExit: 2"),
    ],
)
def test_a_crash_refuses_and_is_told_once(refuse, last_line):
    values, [text] = told_while_drawing(list[even_only(refuse)])
    assert all(number % 2 == 0 for numbers in values for number in numbers)
    lines = text.splitlines()
    assert int(lines[0].partition("halve(number=")[2].partition(")")[0]) % 2 == 1
    assert "call assume() or raise a ValueError" in lines[0]
    assert "in halve" in lines[2]
    assert lines[-1].startswith(last_line)
    assert len(lines) < 70


@pytest.mark.parametrize(
    "refuse",
    [
        lambda: assume(False),
        lambda: b"\xff".decode(),
        raising(ValueError),
        raising(hypothesis.errors.UnsatisfiedAssumption),
    ],
)
def test_a_refusal_that_is_meant_is_not_told(refuse):
    values, told = told_while_drawing(even_only(refuse))
    assert all(number % 2 == 0 for number in values)
    assert told == []


def test_each_place_is_told():
    def fragile(number: int) -> int:
        if number % 3 == 1:
            raise KeyError(number)
        if number % 3 == 2:
            raise KeyError(number)
        return number

    assert len(told_while_drawing(Annotated[int, From(fragile)])[1]) == 2


def test_only_the_inner_function_is_blamed():
    _, [text] = told_while_drawing(Annotated[str, From(str, even_only(raising(KeyError)))])
    assert text.startswith("halve(")


def test_a_function_that_always_crashes_is_told_once():
    values, told = told_while_drawing(Annotated[int, From(lambda number: number.missing, int)] | None)
    assert set(values) == {None}
    assert len(told) == 1


def test_the_call_shows_the_arguments_as_they_were_given():
    def drain(items: list[bool], draw: Draw, /) -> int:
        count = len(items) + draw.integer(0, 0)
        items.clear()
        return {0: 0}[count]

    _, [text] = told_while_drawing(Annotated[int, From(drain)], max_size=4)
    assert text.startswith(("drain([True", "drain([False"))
    assert "], Draw([0])) raised KeyError" in text


def test_a_filter_that_names_the_warning_makes_it_an_error():
    with warnings.catch_warnings():
        warnings.simplefilter("error", CrashWarning)
        for expected in (CrashWarning, GenerationError):
            with pytest.raises(expected, match=r"halve\(number=.*raised KeyError"):
                list(sampler(even_only(raising(KeyError)), explore=True).samples(30, seed=1))


FRAGILE = """
    from pytest_boltzmann import Calls, Draw, From

    def halve(number: int) -> int:
        return [number][number % 2]

    Even = Annotated[int, From(halve)]
    pytestmark = pytest.mark.boltzmann(explore=True, examples=20)

    def test_one(number: Even): ...
"""

OTHER_WAYS = """
    def test_the_same_engine(number: Even): ...

    def test_two_engines(number: Even, numbers: list[Even]): ...

    def test_a_draw(draw: Draw):
        draw.sample(Even)

    class Counter:
        def add(self, amount: Even) -> None: ...

    def test_calls(calls: Calls[Counter]):
        calls.run(Counter())

    @dataclass
    class Broken:
        def __post_init__(self):
            self.missing

    def test_a_constructor(value: Broken | int): ...

    def test_the_same_constructor(value: Broken | int): ...
"""


def test_each_test_is_told_once_and_passes_though_warnings_are_errors(project):
    result = project.write(FRAGILE + OTHER_WAYS).run("--boltzmann-seed=1", records_hooks=True)
    result.assert_outcomes(passed=7, warnings=7)
    told = result.reprec.getcalls("pytest_warning_recorded")
    assert len({call.nodeid for call in told}) == 7


@pytest.mark.slow
def test_a_worker_of_xdist_tells_too(project):
    result = project.write(FRAGILE).run("-n1", plugins=["xdist"], new_process=True)
    result.assert_outcomes(passed=1, warnings=1)
    result.stdout.fnmatch_lines(["*CrashWarning: halve(number=*) raised IndexError*"])


def test_filters_by_name(project):
    project.write(FRAGILE)
    project.run("-W", "ignore::pytest_boltzmann.CrashWarning:test_it").assert_outcomes(passed=1, warnings=0)
    result = project.run("-W", "error::pytest_boltzmann.CrashWarning")
    result.assert_outcomes(failed=1)
    result.stdout.fnmatch_lines(["*halve(number=*) raised IndexError*", "*return [[]number]*", "IndexError*"])


def test_a_crash_that_only_shrinking_meets_is_told(project):
    result = project.write("""
        from pytest_boltzmann import From

        def mean(numbers: list[int]) -> float:
            return len(numbers) / len(numbers)

        @pytest.mark.boltzmann(mean_size=20, examples=3)
        def test_it(value: Annotated[float, From(mean)]):
            assert value != 1
    """).run()
    result.assert_outcomes(failed=1, warnings=1)
    result.stdout.fnmatch_lines(["value = mean(numbers=[[]0])*", "*mean(numbers=[[]]) raised ZeroDivisionError*"])


ENDING = """
    from pytest_boltzmann import From

    def checked(numbers: list[int]) -> list[int]:
        if len(numbers) == 3:
            {}
        return numbers

    Numbers = Annotated[list[int], From(checked)]

    @pytest.mark.boltzmann(explore=True)
    def test_while_searching(numbers: Numbers): ...

    @pytest.mark.boltzmann(mean_size=20)
    def test_while_shrinking(numbers: Numbers):
        assert len(numbers) < 3
"""


@pytest.mark.parametrize(
    ("statement", "outcomes"),
    [
        ("pytest.skip('not here')", {"skipped": 1, "failed": 1}),
        ("pytest.fail('not so')", {"failed": 2}),
        ("raise KeyError", {"failed": 2}),
    ],
)
def test_what_ends_a_test_does_not_hide_a_failure_that_is_being_shrunk(project, statement, outcomes):
    result = project.write(ENDING.format(statement)).run("-W", "error::pytest_boltzmann.CrashWarning")
    result.assert_outcomes(**outcomes)
    result.stdout.fnmatch_lines(["FAILED *test_while_shrinking - assert *"])
