"""What `OneOf` and `choice` have picked: how it is reported, and what an edit of the collection does."""

import json

import pytest

from tests.slow_cases import slow_after

SOURCE = """
    from pytest_boltzmann import Draw, From, OneOf

    class Thing:
        def __init__(self, letter):
            self.letter = letter

    LETTERS = list({letters!r})
    THINGS = [Thing(letter) for letter in LETTERS]
    MANY = [*LETTERS, *["d"] * 1000]

    def chosen(inner: Draw) -> str:
        return inner.choice(LETTERS)

    @pytest.mark.boltzmann(explore=True, examples={examples})
    def test_it({parameter}):
        assert {letter} != "d" or {is_fixed}
"""
WAYS = {
    "OneOf": ("x: Annotated[str, OneOf(LETTERS)]", "x"),
    "a large OneOf": ("x: Annotated[str, OneOf(MANY)]", "x"),
    "OneOf without reprs": ("x: Annotated[Thing, OneOf(THINGS)]", "x.letter"),
    "choice": ("draw: Draw", "draw.choice(LETTERS)"),
    "choice without reprs": ("draw: Draw", "draw.choice(THINGS).letter"),
    "shuffled": ("draw: Draw", "draw.shuffled(LETTERS)[0]"),
    "sample": ("draw: Draw", "draw.sample(Annotated[str, OneOf(LETTERS)])"),
    "choice in a function": ("x: Annotated[str, From(chosen)]", "x"),
}


def run(project, way, letters, *arguments, examples=1, is_fixed=False):
    parameter, letter = WAYS[way]
    source = SOURCE.format(letters=letters, examples=examples, parameter=parameter, letter=letter, is_fixed=is_fixed)
    return project.write(source).run(*arguments)


@pytest.mark.parametrize("way", slow_after(3, WAYS))
def test_a_failure_is_kept_when_its_place_means_another_element(project, way):
    run(project, way, "abcd", "--boltzmann-seed=1", examples=100).assert_outcomes(failed=1)
    # The test is mended for this run only, so that no new example can fail.
    moved = run(project, way, "zabcd", is_fixed=True)
    moved.stdout.fnmatch_lines(["*no longer fits*"])
    run(project, way, "abcd").stdout.fnmatch_lines(["The saved failure fails again*"])
    run(project, way, "abcd", is_fixed=True).assert_outcomes(passed=1)
    assert not project.saved


def test_an_element_at_the_end_moves_nothing(project):
    run(project, "choice", "abcd", "--boltzmann-seed=1", examples=100).assert_outcomes(failed=1)
    assert [place for place, _ in json.loads(project.saved[0].read_text())["picks"]] == [3]
    run(project, "choice", "abcde", is_fixed=True).assert_outcomes(passed=1)
    assert not project.saved


@pytest.mark.parametrize("count", [2, 2000])
def test_objects_are_reported_as_they_were(project, count):
    project.write(f"""
        from pytest_boltzmann import Draw, OneOf

        Given = Annotated[list, OneOf([["given"] for _ in range({count})])]
        Sampled = Annotated[list, OneOf([["sampled"] for _ in range({count})])]

        @pytest.mark.boltzmann(explore=True)
        def test_it(given: Given, draw: Draw):
            given.append(9)
            draw.sample(Sampled).append(9)
            raise ValueError
    """)
    project.run("--tb=short").stdout.fnmatch_lines(["given = [[]'given']", "value_1 = [[]'sampled']"])
