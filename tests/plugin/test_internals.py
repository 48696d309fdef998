"""The plugin uses private names of pytest, and says so if one is missing."""

import pytest


def test_a_missing_private_name_fails_marked_tests_alone(project, monkeypatch):
    monkeypatch.delattr("_pytest.python.pytest_pyfunc_call")
    project.pytester.makeconftest("def pytest_pyfunc_call(): return True")
    result = project.write("""
        @pytest.mark.boltzmann
        def test_marked(x: int): ...
        def test_plain(): ...
    """).run()
    result.assert_outcomes(passed=1, failed=1)
    result.stdout.fnmatch_lines([f"*pytest {pytest.__version__} lacks the private name*"])


def test_a_missing_private_name_does_not_fail_a_test_that_is_not_to_run(project, monkeypatch):
    monkeypatch.delattr("_pytest.python.pytest_pyfunc_call")
    result = project.write("""
        @pytest.mark.skip
        @pytest.mark.boltzmann
        def test_skipped(x: int): ...
        @pytest.mark.xfail(run=False)
        @pytest.mark.boltzmann
        def test_not_run(x: int): ...
    """).run()
    result.assert_outcomes(skipped=1, xfailed=1)
