"""A class or a predicate that crashes on every value is reported. One that refuses some values is not."""

import pytest

SEED = "--boltzmann-seed=1"

CRASH = """
    from annotated_types import Predicate

    @dataclass
    class Circle:
        radius: int

        def __post_init__(self):
            {}

    @pytest.mark.boltzmann(explore=True, examples=20)
    def test_it(value: {}): ...
"""


@pytest.mark.parametrize(
    "hint", ["Circle | int", "list[Circle]", "Annotated[list[int], Predicate(lambda x: x.a)] | int"]
)
def test_a_crash_on_every_value_is_a_warning_with_its_traceback(project, hint):
    result = project.write(CRASH.format("self.area = math.pi", hint)).run(SEED)
    result.assert_outcomes(passed=1)
    result.stdout.fnmatch_lines(["*CrashWarning*", "*Traceback*", "*test_it.py*", "*Error: *"])


@pytest.mark.slow
def test_a_crash_that_leaves_no_value_fails_with_its_traceback(project):
    result = project.write(CRASH.format("self.area = math.pi", "Circle")).run(SEED)
    result.stdout.fnmatch_lines(["GenerationError*", "Traceback*", "*self.area = math.pi", "NameError*"])


@pytest.mark.parametrize("body", ["1 / self.radius", "assert self.radius % 7 == 0", "{1: 1, 2: 2}[self.radius]"])
def test_a_constructor_that_accepts_some_values_is_no_crash(project, body):
    project.write(CRASH.format(body, "Circle | int")).run(SEED).assert_outcomes(passed=1, warnings=0)


def test_a_crash_in_the_predicate_of_a_leaf_fails_with_its_traceback(project):
    result = project.write(CRASH.format("pass", "Annotated[int, Predicate(lambda x: x.oops)] | str")).run(SEED)
    result.assert_outcomes(failed=1)
    result.stdout.fnmatch_lines(["GenerationError*", "Traceback*", "AttributeError*oops*"])
