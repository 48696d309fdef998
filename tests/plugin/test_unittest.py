"""The marker works on the classes and methods of `unittest`."""

import pytest

SEED = "--boltzmann-seed=1"

SHRUNK = "items = [0, 0]"


def test_unittest_classes(project):
    result = project.write("""
        import unittest
        items = boltzmann_fixture(list[int])

        @pytest.mark.boltzmann(examples=3)
        class TestIt(unittest.TestCase):
            @pytest.fixture(autouse=True)
            def _take(self, items):
                self.items = items

            @classmethod
            def setUpClass(cls):
                note("class")

            def setUp(self):
                self.fresh = []

            def test_a_passes(self):
                self.fresh.append(1)
                note(self.fresh)

            def test_b_fails(self):
                self.assertLess(len(self.items), 2)
    """).run()
    result.assert_outcomes(passed=1, failed=1)
    assert project.notes == ["'class'", "[1]", "[1]", "[1]"]
    result.stdout.fnmatch_lines(["E*2 not less than 2"])
    assert SHRUNK in result.outlines


EXPECTED = """
    import contextlib, unittest

    class Tests(unittest.TestCase):
        @unittest.expectedFailure
        @pytest.mark.boltzmann(explore=True, examples=20)
        def test_it(self, number: int):
            note(number)
            with {scope}:
                {body}
"""


@pytest.mark.parametrize("scope", ["contextlib.nullcontext()", "self.subTest()"])
@pytest.mark.parametrize(
    ("body", "outcome"),
    [("self.assertLess(abs(number), 2)", "xfailed"), ("pass", "failed"), ("assume(number % 2)", "failed")],
)
def test_an_expected_failure_needs_one_example_that_fails(project, scope, body, outcome):
    result = project.write(EXPECTED.format(scope=scope, body=body)).run("--boltzmann-seed=1")
    result.assert_outcomes(**{outcome: 1})
    if outcome == "failed":
        assert len(project.notes) >= 20
        result.stdout.fnmatch_lines(["*Unexpected success*"])
    assert not project.saved


def test_methods_of_a_test_case_take_parameters(project):
    result = project.write("""
        import unittest
        from unittest import mock
        from pytest_boltzmann import Draw

        @pytest.mark.boltzmann(examples=10)
        class TestIt(unittest.IsolatedAsyncioTestCase):
            def test_fails(self, items: list[int], draw: Draw):
                self.assertLess(len(items), 2 + draw.integer(0, 1))

            @mock.patch("os.getpid")
            def test_patched(self, getpid: mock.Mock, number: int):
                note(type(getpid).__name__, type(number).__name__)

            async def test_async(self, number: int):
                note("awaited", type(number).__name__)
    """).run(SEED)
    result.assert_outcomes(passed=2, failed=1)
    assert "items = [0, 0]" in result.outlines
    assert sorted(project.notes) == ["'MagicMock' 'int'"] * 10 + ["'awaited' 'int'"] * 10
