"""Computed values, draws and strategies in marked tests: how they shrink, are shown, and are saved."""

import re

import pytest

SEED = "--boltzmann-seed=1"
NAMES = "from pytest_boltzmann import Alphabet, Draw, From, OneOf, event\nfrom annotated_types import *\n"


def marked(project, source):
    return project.write(NAMES + "if True:" + source)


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


@pytest.mark.parametrize("keywords", ["", "explore=True"])
def test_a_length_and_its_values_shrink_together(project, keywords):
    result = marked(
        project,
        f"""
    @pytest.mark.boltzmann({keywords})
    def test_it(data: "Draw"):
        length = data.integer(1, 100)
        values = [data.sample(int) for _ in range(length)]
        assert max(values) < 900
    """,
    ).run(SEED)
    expected = [
        "value_1 = 1  # test_it.py:*: length = data.integer(1, 100)",
        "# sample(int), at *",
        "value_2 = 900",
        "",
    ]
    result.stdout.fnmatch_lines(expected, consecutive=True)
    project.run().stdout.fnmatch_lines(["The saved failure fails again*", *expected])


def test_choices_and_orders_shrink_with_the_parameters(project):
    marked(
        project,
        """
    @pytest.mark.boltzmann
    def test_it(items: list[int], draw: Draw, boltzmann):
        assert draw is boltzmann
        order = draw.shuffled("abcd")
        assert draw.choice(items) < 7 or order[-1] == "d"
    """,
    ).run(SEED).stdout.fnmatch_lines(["items = [[]7]", "value_1 = [[]'a', 'b', 'd', 'c']*", "value_2 = 7 *"])


def test_a_parameter_and_a_draw_that_must_be_equal_shrink_together(project):
    marked(
        project,
        """
    @pytest.mark.boltzmann(explore=True, examples=1000)
    def test_it(number: int, draw: Draw):
        assert draw.sample(int) != number or number < 10
    """,
    ).run(SEED).stdout.fnmatch_lines(["number = 10", "value_1 = 10"])


def test_under_explore_ends_are_favoured_and_each_element_has_a_turn(project):
    marked(
        project,
        """
    @pytest.mark.boltzmann(explore=True, examples=50)
    def test_it(draw: Draw):
        note(draw.choice(range(50)), draw.integer(-10**9, 10**9))
    """,
    ).run(SEED)
    choices, numbers = zip(*(map(int, line.split()) for line in project.notes))
    assert (sorted(choices), min(numbers), max(numbers)) == (list(range(50)), -(10**9), 10**9)


def test_a_timed_run_mutates_the_draws(project):
    marked(
        project,
        """
    @pytest.mark.boltzmann(explore=True, seconds=600, examples=20_000, shrink=False)
    def test_it(draw: Draw):
        a, b, c, d = [draw.integer(0, 40) for _ in range(4)]
        if a == 11:
            if b == 23:
                if c == 17:
                    assert d != 29
    """,
    ).run(SEED, "-x").assert_outcomes(failed=1)


@pytest.mark.parametrize(
    ("body", "message"),
    [
        ("KEPT.append(draw); KEPT[0].integer(0, 1)", "*used after its example*"),
        ("while True: draw.integer(0, 1)", "*more than 1,000 draws*"),
        ("draw.integer(1, 0)", "*integer(1, 0) has no value*"),
        ("draw.choice({1})", "*Pass sorted(...) of it*"),
        ("draw.choice([])", "*assume() dropped*test_it.py*"),
    ],
)
def test_mistakes(project, monkeypatch, body, message):
    monkeypatch.setattr("pytest_boltzmann._leaves.logs.MAX_DRAWS", 1000)
    source = f"\n    KEPT = []\n    @pytest.mark.boltzmann(explore=True)\n    def test_it(draw: Draw):\n        {body}"
    marked(project, source).run(SEED).stdout.fnmatch_lines([message, "*1 failed*"])


@pytest.mark.parametrize("library", ["pytest_boltzmann", "hypothesis"])
def test_notes_and_events(project, library):
    result = marked(
        project,
        f"""
    from {library} import event, note

    @pytest.mark.boltzmann(explore=True)
    def test_passes(flag: bool):
        note("never" + " shown")
        event("some label"), event("some label"), event(flag)

    @pytest.mark.boltzmann
    def test_fails(number: int):
        note(f"it was {{number}}")
        assert number < 5
    """,
    ).run(SEED, "--boltzmann-statistics", new_process=library == "hypothesis")
    assert re.findall(r"^it was.*|never shown", result.stdout.str(), re.M) == ["it was 5"]
    result.stdout.fnmatch_lines(["*events*some label: 2 (100%)", "*True: 1 (50%)"])


def test_methods_of_a_test_case_take_parameters(project):
    result = marked(
        project,
        """
    import unittest
    from unittest import mock

    @pytest.mark.boltzmann(examples=10)
    class TestIt(unittest.IsolatedAsyncioTestCase):
        def test_fails(self, items: list[int], draw: Draw):
            self.assertLess(len(items), 2 + draw.integer(0, 1))

        @mock.patch("os.getpid")
        def test_patched(self, getpid: mock.Mock, number: int):
            note(type(getpid).__name__, type(number).__name__)

        async def test_async(self, number: int):
            note("awaited", type(number).__name__)
    """,
    ).run(SEED)
    result.assert_outcomes(passed=2, failed=1)
    assert "items = [0, 0]" in result.outlines
    assert sorted(project.notes) == ["'MagicMock' 'int'"] * 10 + ["'awaited' 'int'"] * 10


def test_strategies_are_drawn_from_shrink_and_replay(project):
    marked(
        project,
        """
    import django
    from django.conf import settings
    from hypothesis import strategies as st
    from hypothesis.extra import pandas

    settings.configure(USE_TZ=True, INSTALLED_APPS=["django.contrib.auth", "django.contrib.contenttypes"])
    django.setup()
    from django.db import models
    from hypothesis.extra.django import from_field

    Frames = Annotated[object, pandas.data_frames([pandas.column("a", dtype="int8"), pandas.column("b", dtype=float)])]

    @pytest.mark.boltzmann
    def test_nested(rows: list[Annotated[list[int], st.lists(st.integers().filter(lambda n: n % 2))]]):
        assert all(max(row, default=0) < 10 for row in rows)

    @pytest.mark.boltzmann(explore=True)
    def test_pandas(frame: Frames):
        note(frame.shape[0], frame["a"].max())
        assert not (frame["a"] > 5).any()

    @pytest.mark.boltzmann(explore=True, examples=30)
    def test_django(slug: Annotated[str, from_field(models.SlugField(max_length=9))], text: st.text(min_size=2)):
        models.SlugField(max_length=9).clean(slug, None)
        assert len(text) > 1

    @pytest.mark.boltzmann
    def test_not_called(number: Annotated[int, st.integers]): ...
    """,
    )
    for flags in ([SEED], []):
        result = project.run("-Wdefault", *flags, new_process=True)
        result.assert_outcomes(passed=1, failed=3)
        result.stdout.fnmatch_lines(["rows = [[][[]11]]", "*integers is no strategy and no type. Call it*"])
        assert project.notes[-1] == "1 np.int8(6)" or project.notes[-1] == "1 6"
    assert result.stdout.str().count("The saved failure fails again") == 2
