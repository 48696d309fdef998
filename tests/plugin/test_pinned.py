"""Pinned examples run before the generated ones, each with the values that the marker gives."""

import pytest

SEED = "--boltzmann-seed=1"


@pytest.mark.parametrize("keywords", ["", "explore=True"])
def test_pinned_values_run_first_as_they_are(project, keywords):
    source = """
        @pytest.mark.boltzmann(pinned=[{{"xs": "no list"}}, {{"xs": [7], "n": 3}}], examples=3, {})
        def test_it(xs: list[int], n: int):
            note(xs, type(n))
            assert {}
    """
    project.write(source.format(keywords, "True")).run().assert_outcomes(passed=1)
    assert project.notes[:2] == ["'no list' <class 'int'>", "[7] <class 'int'>"]
    assert len(project.notes) == 5
    result = project.write(source.format(keywords, "xs != [7]")).run()
    result.stdout.fnmatch_lines(["Pinned example 2 failed*", "xs = [[]7]", "n = 3"])


def test_the_pins_of_stacked_markers_all_run_and_examples_0_adds_none(project):
    project.write("""
        pytestmark = pytest.mark.boltzmann(pinned=[{"x": 3}, {"y": 4}])

        @pytest.mark.boltzmann(pinned=[{"x": 2}], examples=0)
        @pytest.mark.boltzmann(pinned=[{"x": 1}])
        def test_x(x: int):
            note(x)

        def test_y(y: int): ...
    """).run("test_it.py::test_x").assert_outcomes(passed=1)
    assert project.notes == ["1", "2", "3"]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("pinned=[{'nubmer': 1}]", "*'nubmer'*Did you mean 'number'?"),
        ("pinned=[{'number': 1, 'text': ''}]", "*no one test*Pin them apart."),
        ("examples=0", "*examples=0 runs the pinned examples alone*"),
    ],
)
def test_a_marker_of_a_class_that_would_do_nothing(project, options, message):
    project.write(f"""
        @pytest.mark.boltzmann({options})
        class TestIt:
            def test_number(self, number: int): ...
            def test_text(self, text: str): ...
    """).run().stdout.fnmatch_lines([message])


def test_each_run_has_pinned_values_and_defaults_of_its_own(project):
    project.write("""
        MARK = object()

        class Basket:
            def __init__(self, owner: int, items: list[int] = [], log: list[Opaque] | Opaque = {}):
                self.items, self.log = items, log

        @pytest.mark.parametrize("turn", [1, 2])
        @pytest.mark.boltzmann(pinned=[{"stack": [7], "basket": Basket(1, [2]), "mark": MARK}], examples=0)
        def test_pinned(stack: list[int], basket: Basket, mark: int, turn):
            assert (stack.pop(), basket.items.pop(), mark) == (7, 2, MARK)

        @pytest.mark.boltzmann(explore=True)
        def test_default(basket: Basket):
            assert "gift" not in basket.items
            basket.items.append("gift")
    """).run(SEED).assert_outcomes(passed=3)
