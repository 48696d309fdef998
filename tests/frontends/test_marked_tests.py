"""`From`, `OneOf` and `Alphabet` in marked tests: how their values shrink, are shown, and are saved."""

import re

import pytest

from tests.frontends.helpers import marked

SEED = "--boltzmann-seed=1"

SUMS = """
    {}
    Sum = Annotated[int, From(lambda a, b: a - b, int, int)] | Annotated[int, From(lambda a, b: {}, int, int)]

    @pytest.mark.boltzmann(examples={})
    def test_it(number: Sum):
        assert number < 10**9 or number % 1000003
"""


def test_a_computed_value_is_shown_as_its_call_and_survives_edits(project):
    result = marked(project, SUMS.format("", "1000003 * (a + b)", 1000)).run(SEED)
    result.stdout.fnmatch_lines(["number = (lambda a, b: 1000003 * (a + b))(0, 1000)  # 1000003000"])
    result = marked(project, SUMS.format("OTHER = lambda a, b: 0", "(b + a) * 1000003", 1)).run()
    result.stdout.fnmatch_lines(["The saved failure fails again*", "*(0, 1000)  # 1000003000"])


def test_a_function_with_a_draw_can_be_pasted(project):
    source = """
    def pick(items: Annotated[list[int], MinLen(1)], draw: Draw):
        return draw.choice(items) + draw.integer(0, 1000) + len(draw.sample(list[None]))

    @pytest.mark.boltzmann(explore=True)
    def test_it(number: Annotated[int, From(pick)]):
        assert number < 500
    """
    output = marked(project, source).run(SEED).stdout.str()
    line = re.search(r"^number = pick\(items=\[\d+\], draw=Draw\(\[0, \d+, \[\]\]\)\)  # 500$", output, re.M)[0]
    project.run().stdout.fnmatch_lines(["The saved failure fails again*"])
    marked(project, f"{source}\n    def test_pasted():\n        {line}\n        assert number == 500").run(
        "-k", "pasted"
    ).assert_outcomes(passed=1)


@pytest.mark.parametrize(
    ("hint", "check", "shown"),
    [
        ("Annotated[int, OneOf(range(300, 0, -1))]", "x > 100", "x = 100"),
        ("Annotated[object, OneOf(THINGS)]", "x is THINGS[0]", "x = THINGS[1]"),
        ("Annotated[str, Alphabet('TGCA'), MinLen(2)]", "'G' not in x", "x = 'AG'"),
    ],
)
def test_objects_and_alphabets_shrink_toward_the_first(project, hint, check, shown):
    source = f"""
    THINGS = [object(), object(), object()]

    @pytest.mark.boltzmann
    def test_it(x: {hint}):
        assert {check}
    """
    assert {shown, shown.replace("AG", "GA")} & set(marked(project, source).run(SEED).outlines)
