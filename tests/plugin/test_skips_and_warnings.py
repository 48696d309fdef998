"""Skips, expected failures and warnings keep their meaning when a test has many examples."""


def test_skip_and_xfail(project):
    result = project.write("""
        pytestmark = pytest.mark.boltzmann

        @pytest.mark.skip
        def test_skipped(broken: Opaque): ...

        def test_skips_itself(n: int):
            note("skips")
            pytest.skip()

        @pytest.mark.xfail(strict=True)
        def test_fails_now_and_then(flag: bool, other: bool):
            assert flag or other

        @pytest.mark.xfail(strict=True)
        def test_never_fails(n: int):
            note("passes")

        @pytest.mark.xfail(raises=KeyError)
        def test_fails_otherwise(n: int):
            raise ValueError
    """).run()
    result.assert_outcomes(skipped=2, xfailed=1, failed=2)
    assert project.notes == ["'skips'"] + ["'passes'"] * 100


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
