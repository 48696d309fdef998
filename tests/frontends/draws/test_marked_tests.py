"""Draws in marked tests: how they are chosen, shrink, are shown, and are saved."""

import pytest

from tests.frontends.helpers import marked

SEED = "--boltzmann-seed=1"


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


@pytest.mark.slow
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
