"""pytest-timeout, where the time goes into making a value or following a test's branches."""

import pytest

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
