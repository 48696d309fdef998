"""Ctrl-C ends a marked test and keeps what the test has found so far."""

import pytest

from tests.slow_cases import slow_after

SEED = "--boltzmann-seed=1"

HANGS = """
    import os, signal, time

    @pytest.mark.boltzmann(explore=True, {})
    def test_it(x: int):
        if x < 0:
            {}
"""


@pytest.mark.parametrize("limit", slow_after(1, ["seconds=60", "examples=100"]))
def test_ctrl_c_in_a_hang_shows_the_example_and_is_no_pass(project, limit):
    result = project.write(HANGS.format(limit, "os.kill(os.getpid(), signal.SIGINT); time.sleep(1000)")).run(SEED)
    result.stdout.fnmatch_lines(["*Ctrl-C came in example*", "x = -1", "*test_it.py:*: KeyboardInterrupt"])
    assert "passed" not in result.stdout.str()


def test_ctrl_c_between_quick_examples_ends_a_timed_run_as_a_pass(project):
    project.write(HANGS.format("seconds=60", "os.kill(os.getpid(), signal.SIGINT)")).run(SEED).assert_outcomes(passed=1)


def test_ctrl_c_reports_the_best_so_far(project):
    result = project.write("""
        @pytest.mark.boltzmann(mean_size=1000)
        def test_it(items: list[int]):
            if 3 < len(items) < 100:
                raise KeyboardInterrupt
            assert len(items) < 3

        def test_later(): ...
    """).run()
    result.assert_outcomes(failed=1)
    result.stdout.re_match_lines([r".*Shrunk from size .* to [12]\d\d in", "Ctrl-C stopped the shrinking"])


def test_ctrl_c_ends_the_run_and_keeps_what_was_found(project):
    result = project.write("""
        import itertools
        counter = itertools.count()

        @pytest.mark.boltzmann(explore=True, seconds=600)
        def test_it(numbers: list[int]):
            if next(counter) == 300:
                raise KeyboardInterrupt
            assert numbers

        def test_later():
            note("ran")
    """).run()
    result.assert_outcomes(failed=1)
    assert (result.ret, project.notes) == (pytest.ExitCode.INTERRUPTED, [])
    assert project.saved
