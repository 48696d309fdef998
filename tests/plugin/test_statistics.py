"""The end of a run says what was generated, and what never was."""

import pytest

NARROW = """
    import enum
    from dataclasses import make_dataclass

    Kind = enum.Enum("Kind", [f"k{{n}}" for n in range(30)])
    inner = int
    for number in range(12):
        inner = make_dataclass(f"Level{{number}}", [("a", int), ("b", int), ("c", int), ("inner", inner | None)])

    @pytest.mark.boltzmann(mean_size=300, {})
    def test_it(value: tuple[list[Kind], inner]):
        assume(len(value[0]) % 3)
"""


def test_statistics(project):
    project.start_cold()
    project.write(NARROW.format("")).run("--boltzmann-statistics").stdout.re_match_lines(
        [
            "test_it.py::test_it",
            r"  examples +100 run, [1-9]\d dropped",
            r"  cases +\d+ of \d+ seen \(\d+%\)",
            r"  sizes +2\d\d\.\.2\d\d +#+ \d+",
            r"  depth +3 to \d",
            r"  constructors +Kind.k\d+ 3.\d%",
            "  never seen +Level0, Level1",
            r"  time +tuning [\d.]+ s, drawing [\d.]+ s, testing [\d.]+ s",
            "  tuning cache +hits 0, misses 1",
        ]
    )
    project.run("--boltzmann-statistics").stdout.fnmatch_lines(["*hits 1, misses 0"])


@pytest.mark.parametrize("remedy", ["explore=True", "explore=False"])
def test_one_line_names_what_was_never_met_and_the_remedy_works(project, remedy):
    source = """
        @dataclass
        class Post:
            title: str
            tags: list[str] | None

        @pytest.mark.boltzmann({})
        def test_it(post: Post):
            note(bool(post.tags))

        @pytest.mark.boltzmann({})
        def test_other(numbers: list[int]): ...
    """
    lines = project.write(source.format("", "")).run("-q").outlines
    assert [each for each in lines if each.startswith("boltzmann:")] == [
        "boltzmann: `Post.tags` was never None or empty in test_it.py::test_it, and 1 more test missed cases. "
        "Set explore=True."
    ]
    project.write(source.format(remedy, remedy)).run("-q").stdout.no_fnmatch_line("boltzmann:*")
    assert ("False" in project.notes) == (remedy == "explore=True")


def test_a_marked_test_that_takes_no_value_is_named(project):
    result = project.write("""
        @pytest.mark.boltzmann(examples=2)
        def test_shadowed(cache: Lambda):
            assert cache is not None

        @pytest.mark.boltzmann("cache", examples=2)
        def test_named(cache: Lambda):
            assert isinstance(cache, Lambda)
    """).run()
    result.assert_outcomes(passed=2)
    result.stdout.fnmatch_lines(["boltzmann: nothing was generated for test_it.py::test_shadowed. Annotate *"])
