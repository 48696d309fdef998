"""Budgets and reports for values that their derivations do not determine."""

import re

import pytest

MAKERS = """
    import itertools
    import random
    import uuid
    from dataclasses import field
    from annotated_types import Interval
    from pytest_boltzmann import Draw, From, register_leaf

    private = random.Random(0)
    runs = itertools.count()
    serials = itertools.count(1000)

    def seldom():
        return private.random() < 0.15

    def numbered(age: int):
        return [age, next(serials)]

    def label():
        return f"label {next(serials)}"

    @dataclass
    class Row:
        key: int = field(init=False, default_factory=serials.__next__)

    class Token(int): ...

    register_leaf(Token, lambda rng: Token(next(serials)))
"""


def run(project, hint, body, *flags, options="explore=True, examples=40"):
    test = f"""
    @pytest.mark.boltzmann({options})
    def test_it(x: {hint}, draw: Draw):
        {body}
    """
    if "draw." not in body:
        test = test.replace(", draw: Draw", "")
    return project.write(MAKERS + test).run("--boltzmann-seed=1", *flags)


def our_part(result):
    return result.stdout.str().partition("- boltzmann -")[2].partition("Repeat with")[0]


@pytest.mark.parametrize(
    ("hint", "examples"),
    [
        ("Annotated[float, From(random.random)]", 40),
        ("Annotated[object, From(uuid.uuid4)] | None", 40),
        ("Annotated[bool, From(seldom)]", 40),
        ("Row", 40),
        ("Annotated[Opaque, From(Opaque, bool)]", 2),
        ("Annotated[list, From(lambda: [1.5, {'a': object()}])]", 1),
    ],
)
def test_only_a_type_without_chance_is_exhausted(project, hint, examples):
    run(project, hint, "note(x)").assert_outcomes(passed=1)
    assert len(project.notes) == examples


def test_a_varying_member_of_an_endless_union_comes_again(project):
    run(project, "Annotated[str, From(label)] | int", "note(x)").assert_outcomes(passed=1)
    assert sum("label" in line for line in project.notes) > 3


@pytest.mark.parametrize("hint", ["Annotated[list, From(numbered)]", "Row", "Token", "tuple[bool, Token]"])
def test_a_report_shows_the_object_that_the_test_had(project, hint):
    report = our_part(run(project, hint, "note(x); isinstance(x, list) and x.clear(); assert False"))
    assert re.findall(r"\d{4}", report) == re.findall(r"\d{4}", project.notes[-1])
    assert "pasting or replaying this may not fail" in report


def test_a_report_shows_no_other_build_of_a_sample(project):
    body = "note(draw.sample(Annotated[list, From(numbered)])); assert False"
    report = our_part(run(project, "bool", body))
    assert set(re.findall(r"\d{4}", report)) <= set(re.findall(r"\d{4}", project.notes[-1]))
    assert "pasting or replaying this may not fail" in report


FAILS_ONCE = "note(x); assert next(runs) > 0"


def test_a_flaky_report_names_the_function_and_shows_the_first_value(project):
    report = our_part(run(project, "Annotated[str, From(label)]", FAILS_ONCE))
    assert "The likely cause is label, in x" in report
    assert re.findall(r"\d{4}", report) == re.findall(r"\d{4}", project.notes[0])


def test_a_flaky_report_does_not_blame_the_global_generator(project):
    report = our_part(run(project, "Annotated[float, From(random.random)]", FAILS_ONCE))
    assert "The test depends on more than its values" in report
    assert "may not fail" not in report


@pytest.mark.parametrize("explore", [False, True])
@pytest.mark.parametrize("limit", [-1, 100])
def test_a_function_that_fails_the_test_is_shown_with_its_call_and_a_command(project, explore, limit):
    project.write(f"""
        from pytest_boltzmann import From

        def picky(number: int):
            if abs(number) > {limit}:
                note(number)
                pytest.fail("too large")

        @pytest.mark.boltzmann(explore={explore})
        def test_it(x: Annotated[object, From(picky)]): ...
    """)
    report = project.run().stdout.str()
    call = f"picky(number={project.notes[-1]})"
    assert call in report
    assert 'pytest.fail("too large")' in report
    assert "Flaky" not in report
    command = re.search(r"Repeat with: pytest (.*)", report)[1]
    assert call in project.run(*command.split()).stdout.str()


def test_an_override_that_is_meant_for_a_sample_in_a_function(project):
    small = "{int: Annotated[int, Interval(ge=1, le=9)]}"
    hint = "Annotated[object, From(lambda draw: draw.sample(int{}), Draw)]"
    result = run(project, hint.format(""), "pass", options=f"explore=True, overrides={small}")
    result.stdout.fnmatch_lines(["*Overrides do not reach draw.sample() in a From function*overrides of its own*"])
    run(project, hint.format(f", overrides={small}"), "assert 1 <= x <= 9").assert_outcomes(passed=1)
