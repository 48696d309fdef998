"""pytest-timeout limits all the examples of a test together, and blames a value only if that value hangs."""

import signal
import sys
import threading

import pytest

from pytest_boltzmann._model.tuning import cache
from tests.slow_cases import slow_after

SEED = "--boltzmann-seed=1"


def test_a_hang_in_making_a_smaller_value_leaves_the_failure(project):
    result = project.write("""
        import signal, time
        from pytest_boltzmann import From

        has_failed = []

        def made(number: int) -> int:
            if has_failed and not number:
                seconds_left, _ = signal.getitimer(signal.ITIMER_REAL)
                assert seconds_left, "nothing would stop this hang"
                signal.setitimer(signal.ITIMER_REAL, 0.001)
                time.sleep(1000)
            return number

        @pytest.mark.boltzmann(explore=True)
        def test_it(number: Annotated[int, From(made)]):
            if abs(number) > 1000:
                has_failed.append(number)
                assert False
    """).run(SEED, "--timeout=500", plugins=["timeout"])
    result.assert_outcomes(failed=1)
    result.stdout.fnmatch_lines(["The shrinking stopped, since making a smaller value raised*Timeout*"])
    assert project.saved


@pytest.mark.parametrize("test", ["def test_it(value: Hangs): ...", "def test_it(boltzmann): boltzmann.sample(Hangs)"])
def test_a_hang_in_a_constructor_is_not_said_to_pass_alone(project, test):
    result = project.write(f"""
        import signal, time

        @dataclass
        class Hangs:
            number: int

            def __post_init__(self):
                if self.number:
                    signal.setitimer(signal.ITIMER_REAL, 0.001)
                    time.sleep(1000)

        @pytest.mark.boltzmann
        {test}
    """).run(SEED, "--timeout=500", plugins=["timeout"])
    assert result.ret == 1
    result.stdout.fnmatch_lines(["*time.sleep(1000)*", "Repeat with: *"])
    result.stdout.no_fnmatch_line("*passes alone*")


def test_a_timed_run_is_not_advised_to_give_seconds(project):
    result = project.write("""
        import itertools, signal, time

        calls = itertools.count(1)

        @pytest.mark.boltzmann(explore=True, seconds=60)
        def test_it(number: int):
            if next(calls) == 3:
                signal.setitimer(signal.ITIMER_REAL, 0.001)
                time.sleep(1000)
    """).run(SEED, "--timeout=500", plugins=["timeout"])
    result.assert_outcomes(failed=1)
    result.stdout.fnmatch_lines(["The timeout ran out in example 3, which passes alone. Raise the timeout."])
    result.stdout.no_fnmatch_line("*give `seconds`*")


@pytest.mark.slow
def test_a_timeout_fails_the_test(project):
    result = project.write("""
        import time

        @pytest.mark.timeout(1)
        @pytest.mark.boltzmann
        def test_it(flags: tuple[bool, bool]):
            time.sleep(60 * flags[0])

        def test_other(): ...
    """).run(plugins=["timeout"])
    result.assert_outcomes(passed=1, failed=1)
    result.stdout.fnmatch_lines(["E*Timeout*", "flags = (True, False)"])


HANGS = """
    import os, signal, time

    @pytest.mark.boltzmann(explore=True, {})
    def test_it(x: int):
        if x < 0:
            {}
"""


def test_a_timeout_stops_a_hang_in_a_timed_run(project):
    project.write(HANGS.format("seconds=60, shrink_runs=1", "time.sleep(1000)"))
    project.run(SEED, "--timeout=0.3", plugins=["timeout"]).stdout.fnmatch_lines(["*Timeout*", "x = -*", "*1 failed*"])


@pytest.mark.slow
def test_a_timeout_below_the_seconds_blames_no_value(project):
    project.write(HANGS.format("seconds=1.2", "pass")).run("--timeout=0.6", plugins=["timeout"]).assert_outcomes(
        passed=1
    )


# Winds the timer on, as if the examples had used up the limit of 500 seconds at the third time that it is called.
USES_UP_THE_LIMIT = """
    import itertools, signal, time

    calls = itertools.count(1)

    def wind_on():
        if next(calls) == 3:
            seconds_left, _ = signal.getitimer(signal.ITIMER_REAL)
            signal.setitimer(signal.ITIMER_REAL, max(seconds_left - 500, 0.001))
            time.sleep(0.01)

    @pytest.fixture
    def resource():
        {setup}
        yield
        {teardown}

    @pytest.mark.boltzmann(explore=True, examples=10)
    def test_it(x: int, {fixture}):
        {call}

    def test_later(resource): ...
"""


@pytest.mark.parametrize(
    ("phase", "fixture"), [("setup", "resource"), ("call", "resource"), ("teardown", "resource"), ("call", "")]
)
def test_a_timeout_for_all_examples_fails_the_call_and_blames_no_value(project, phase, fixture):
    phases = {"setup": "pass", "call": "pass", "teardown": "pass", phase: "wind_on()"}
    result = project.write(USES_UP_THE_LIMIT.format(fixture=fixture, **phases)).run(
        "--timeout=500", plugins=["timeout"]
    )
    result.assert_outcomes(failed=1, passed=1)
    result.stdout.fnmatch_lines(["E*Timeout (>500.0s)*", "The timeout is for all of a test's examples together*"])
    assert "x = " not in result.stdout.str().partition("- boltzmann -")[2]
    assert project.saved == []


@pytest.mark.skipif(sys.platform == "win32", reason="it reads the timer of the signal method")
@pytest.mark.parametrize("method", ["signal", "thread"])
@pytest.mark.parametrize("options", slow_after(1, ["examples=2", "explore=True, seconds=500, examples=2"]))
def test_no_time_limit_runs_while_we_tune(project, monkeypatch, method, options):
    project.start_cold()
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
