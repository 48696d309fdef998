"""Under `explore`, a test without fixtures of its own runs many examples in one call phase. None may be lost for it."""

import pytest

TEST = """
    import threading, warnings, itertools
    counter = itertools.count()

    class Leaky:
        def __del__(self):
            raise ValueError

    def in_a_thread():
        thread = threading.Thread(target=lambda: 1 / 0)
        thread.start()
        thread.join()

    def is_chosen(numbers, chosen=[]):
        if next(counter) == 40:
            chosen.append(list(numbers))
        return numbers in chosen

    @pytest.mark.boltzmann(explore=True, shrink=False)
    def test_it(numbers: list[int]):
        if is_chosen(numbers):
            note(numbers)
            {}
"""


@pytest.mark.parametrize(
    ("trouble", "plugins"),
    [
        ("assert False", []),
        ("pytest.fail()", []),
        ("warnings.warn('old')", []),
        ("Leaky()", []),
        ("in_a_thread()", []),
        ("return 1", []),
        ("raise SystemExit", []),
        ("Leaky(); assume(False)", []),
        ("__import__('pytest_check').equal(1, 2)", ["check"]),
        ("__import__('pytest_check').equal(1, 2); assume(False)", ["check"]),
    ],
)
def test_the_example_that_fails_is_the_one_reported(project, trouble, plugins):
    result = project.write(TEST.format(trouble)).run("--boltzmann-seed=1", plugins=plugins)
    assert result.parseoutcomes()["failed"] == 1
    result.stdout.re_match_lines(["(Example|Flaky: example) 41 failed"])


def test_a_warning_filter_ends_with_its_example(project):
    project.write("""
        import warnings

        @pytest.mark.boltzmann(explore=True)
        def test_it(numbers: list[int]):
            note(warnings.filters[0][0])
            warnings.simplefilter("ignore")
    """).run()
    assert project.notes == ["'error'"] * 100


def test_fixtures_and_instances_are_still_fresh(project):
    project.write("""
        pytestmark = pytest.mark.boltzmann(explore=True)

        @pytest.fixture
        def seen():
            return []

        def test_fixture(seen, number: int):
            assert not seen
            seen.append(number)

        class TestInstance:
            def test_it(self, number: int):
                assert not vars(self)
                self.number = number

        class TestSetUp:
            def setup_method(self):
                note("set up")

            def test_it(self, number: int): ...
    """).run().assert_outcomes(passed=3)
    assert len(project.notes) == 100


def test_a_plugin_that_is_not_known_sees_each_example(project):
    project.pytester.makeconftest(
        "def pytest_runtest_call():\n    with open('notes.txt', 'a') as notes: print(file=notes)"
    )
    project.write("@pytest.mark.boltzmann(explore=True)\ndef test_it(number: int): ...").run()
    assert len(project.notes) == 100
