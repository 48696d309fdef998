"""`unittest.expectedFailure`, time limits and fixtures with `params` keep their meaning beside the marker."""

import signal
import sys
import threading

import pytest

from pytest_boltzmann._model.tuning import cache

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


SHADOWS = """
    from typing import Literal

    @pytest.fixture(params=[1, 2, 3])
    def base(request):
        raise AssertionError

    @pytest.fixture(params=["sweet", "sour"])
    def flavour(request, base):
        return request.param

    {marker}
    def test_it(flavour: Literal["salt"]):
        assert flavour == "salt"
"""
MARKER = 'pytest.mark.boltzmann("flavour", explore=True)'


def test_a_name_in_the_marker_wins_over_a_fixture_with_params(project):
    project.write(SHADOWS.format(marker=f"@{MARKER}")).run().assert_outcomes(passed=1)


def test_it_wins_even_if_the_marker_comes_after_collection(project):
    hook = f"import pytest\ndef pytest_collection_modifyitems(items):\n    for item in items: item.add_marker({MARKER})"
    project.pytester.makeconftest(hook)
    project.write(SHADOWS.format(marker="")).run().assert_outcomes(passed=6)


@pytest.mark.skipif(sys.platform == "win32", reason="it reads the timer of the signal method")
@pytest.mark.parametrize("method", ["signal", "thread"])
@pytest.mark.parametrize("options", ["examples=2", "explore=True, seconds=500, examples=2"])
def test_no_time_limit_runs_while_we_tune(project, monkeypatch, method, options):
    pytest.importorskip("pytest_timeout")
    limits = {"while tuning": [], "in the test": []}
    load = cache.load

    def is_limited():
        timers = [thread for thread in threading.enumerate() if thread.name.startswith("pytest_timeout test_it")]
        return bool(timers or signal.getitimer(signal.ITIMER_REAL)[0])

    def watched_load(problem):
        limits["while tuning"].append(is_limited())
        return load(problem)

    monkeypatch.setattr(cache, "load", watched_load)
    monkeypatch.setattr(cache, "probe", lambda: limits["in the test"].append(is_limited()), raising=False)
    project.write(f"""
        from pytest_boltzmann._model.tuning import cache

        @pytest.mark.timeout(500, method={method!r})
        @pytest.mark.boltzmann({options})
        def test_it(numbers: list[int], boltzmann):
            boltzmann.sample(list[bool], explore=False)
            cache.probe()
    """)
    project.run(plugins=["timeout"]).assert_outcomes(passed=1)
    assert len(limits["while tuning"]) >= 2
    assert not any(limits["while tuning"])
    assert limits["in the test"] == [True, True]


MAKES_VALUES = """
    import warnings
    from pytest_boltzmann import From

    has_failed = []

    def made(number: int) -> int:
        if {when}:
            pytest.skip("no server")
        return number

    @pytest.mark.boltzmann(explore=True)
    def test_it(number: Annotated[int, From(made)]):
        if abs(number) > 1000:
            has_failed.append(number)
            {then}
"""


def test_a_function_that_makes_values_may_skip_the_test(project):
    project.write(MAKES_VALUES.format(when="abs(number) > 100", then="pass")).run().assert_outcomes(skipped=1)


def test_a_skip_in_making_a_smaller_value_leaves_the_failure(project):
    project.write(MAKES_VALUES.format(when="has_failed and not number", then="assert False"))
    result = project.run("--boltzmann-seed=1")
    result.assert_outcomes(failed=1)
    result.stdout.fnmatch_lines(["The shrinking stopped*no server"])
    assert project.saved


def test_a_warning_of_a_late_example_is_shown_once(project):
    project.write(MAKES_VALUES.format(when="False", then="warnings.warn('large')"))
    project.run("--boltzmann-seed=1", "-W", "always").assert_outcomes(passed=1, warnings=1)
