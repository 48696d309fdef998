"""The ways in which a failing example could end in a green run."""

import pytest

needs_subtests = pytest.mark.skipif(pytest.version_tuple < (9,), reason="pytest has subtests from version 9")


def test_a_failed_report_without_an_exception_shrinks_and_replays(project):
    project.write("""
        import time

        @pytest.mark.boltzmann(examples=5, mean_size=8)
        @pytest.mark.fail_slow("0.2s")
        def test_it(items: list[None]):
            time.sleep(0.21 * (len(items) > 3))
    """)
    for opening in ("Example 1 failed. Shrunk*", "The saved failure fails again*"):
        result = project.run(plugins=["fail-slow"])
        result.assert_outcomes(failed=1)
        result.stdout.fnmatch_lines(["*took too long*", opening, "items = [[]None, None, None, None[]]"])


@needs_subtests
@pytest.mark.parametrize("order", [1, -1])
def test_a_drop_does_not_excuse_a_failed_subtest(project, order):
    blocks = ["with subtests.test('drops'): assume(x >= 0)", "with subtests.test('fails'): assert x >= 0"][::order]
    result = project.write(f"""
        @pytest.mark.boltzmann
        def test_it(subtests, x: int):
            {blocks[0]}
            {blocks[1]}
    """).run("--boltzmann-seed=1")
    assert result.ret == 1
    assert "x = -1" in result.outlines
    result.stdout.no_fnmatch_line("SUBFAILED*drops*")


@pytest.mark.parametrize("examples", [1, 100])
def test_a_teardown_error_is_shrunk_in_any_example(project, examples):
    result = project.write(f"""
        @pytest.fixture(scope="module")
        def wide():
            note("wide")

        @pytest.fixture
        def leaks(wide):
            found = []
            yield found
            assert len(found) < 2

        @pytest.mark.boltzmann(examples={examples})
        def test_it(leaks, items: list[int]):
            leaks += items
            assume({examples} == 1 or len(items) < 2)
    """).run()
    result.assert_outcomes(passed=1, errors=1)
    assert "items = [0, 0]" in result.outlines
    assert project.notes == ["'wide'"]


@pytest.mark.parametrize(
    "dropping",
    [
        "try: assume(x % 2)\nexcept Exception: raise KeyError",
        "with check: assume(x % 2)",
        "with check.raises(KeyError): assume(x % 2); raise KeyError",
        "with pytest.raises(Exception): assume(x % 2); raise KeyError",
        "try: assume(x % 2)\nexcept BaseException: return",
        "try: assume(x % 2)\nexcept BaseException as drop: raise BaseExceptionGroup('tasks', [drop])",
    ],
)
def test_a_drop_gets_through(project, dropping):
    body = dropping.replace("\n", "\n            ")
    project.write(f"""
        @pytest.mark.boltzmann(examples=20)
        def test_it(check, x: int):
            {body}
            note(x % 2)
    """).run(plugins=["check"]).assert_outcomes(passed=1)
    assert project.notes == ["1"] * 20


@pytest.mark.parametrize(
    "failing",
    [
        "check.equal(x, 0); assume(x == 0)",
        "try: assume(x == 0)\nexcept BaseException as drop: raise BaseExceptionGroup('tasks', [drop, KeyError()])",
    ],
)
def test_a_failure_beside_a_drop_counts(project, failing):
    body = failing.replace("\n", "\n            ")
    result = project.write(f"""
        @pytest.mark.boltzmann
        def test_it(check, x: int):
            {body}
    """).run(plugins=["check"])
    result.assert_outcomes(failed=1)
    assert "x = 1" in result.outlines


def test_drops_in_fixtures_coroutines_and_unittest(project):
    project.write("""
        import unittest
        number = boltzmann_fixture(int)
        pytestmark = pytest.mark.boltzmann(examples=10)

        @pytest.fixture
        def odd(number, tmp_path):
            assume(number % 2)
            return number

        @pytest.fixture
        def anyio_backend():
            return "asyncio"

        def test_fixture(odd):
            note(odd % 2)

        @pytest.mark.anyio
        async def test_coroutine(x: int):
            assume(x % 2)
            note(x % 2)

        class TestIt(unittest.TestCase):
            @pytest.fixture(autouse=True)
            def _take(self, number):
                self.number = number

            def test_method(self):
                assume(self.number % 2)
                note(self.number % 2)
    """).run(plugins=["anyio"]).assert_outcomes(passed=3)
    assert project.notes == ["1"] * 30


def test_each_example_starts_as_a_test_does(project):
    project.write("""
        import warnings
        from _pytest.assertion import util

        @pytest.mark.filterwarnings("ignore:from the marker")
        @pytest.mark.boltzmann(examples=3)
        def test_it(request, x: int):
            warnings.warn("from the marker")
            with pytest.raises(RuntimeWarning):
                warnings.warn("must still be an error", RuntimeWarning)
            assert "skip" not in request.keywords and not hasattr(request.node, "used") and util._config
            warnings.simplefilter("ignore")
            request.node.add_marker("skip")
            request.node.used, util._config = True, None
    """).run().assert_outcomes(passed=1)


def test_a_warning_of_every_example_is_shown_once(project):
    project.write("""
        import warnings

        @pytest.mark.filterwarnings("always")
        @pytest.mark.boltzmann
        def test_it(x: int):
            warnings.warn("old", DeprecationWarning)
    """).run().assert_outcomes(passed=1, warnings=1)


@pytest.mark.slow
def test_faulthandler_times_each_example(project):
    project.write("""
        import time

        # Without bytecode, loading these may take longer than the limit. So that is done before any timer runs.
        import pytest_boltzmann._plugin.runner
        sampler(bool).sample()

        @pytest.mark.boltzmann(examples=8)
        def test_it(x: bool):
            time.sleep(0.2)
    """).run("-o", "faulthandler_timeout=1.2", new_process=True).stderr.no_fnmatch_line("Timeout*")


def test_a_saved_failure_that_is_skipped_hides_no_other_example(project):
    source = """
        @pytest.mark.boltzmann
        def test_it(items: list[int]):
            if {skips}:
                pytest.skip()
            assert len(items) < 2
    """
    project.write(source.format(skips=False)).run().assert_outcomes(failed=1)
    project.write(source.format(skips=True)).run().assert_outcomes(skipped=1)
    assert project.saved
    project.write(source.format(skips="len(items) == 2")).run().assert_outcomes(failed=1)


PASSES_OVER_THE_FAULT = {
    "a skipped subtest": """
        @pytest.mark.boltzmann(explore=True)
        def test_it(subtests, number: int):
            with subtests.test():
                if not {is_tried}:
                    pytest.skip()
                assert {is_mended} or number < 50
    """,
    "a dropped call": """
        from pytest_boltzmann import Calls

        class Store:
            def put(self, number: int) -> None:
                assume({is_tried})
                assert {is_mended} or number < 50

        @pytest.mark.boltzmann(explore=True, mean_size=10)
        def test_it(calls: Calls[Store]):
            calls.run(Store())
    """,
}


@pytest.mark.parametrize("way", [pytest.param("a skipped subtest", marks=needs_subtests), "a dropped call"])
def test_a_saved_failure_stays_until_the_part_that_failed_has_passed(project, way):
    for is_tried, is_mended, files in [(True, False, 1), (False, False, 1), (True, True, 0)]:
        project.write(PASSES_OVER_THE_FAULT[way].format(is_tried=is_tried, is_mended=is_mended)).run()
        assert len(project.saved) == files
