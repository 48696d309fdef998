"""The marker decides which parameters are generated, how many examples run and how large they are."""

import pytest

SIZES = """
    @pytest.mark.boltzmann({})
    def test_it(items: list[int]):
        note(1 + len(items))
"""


def sizes(project):
    return [int(line) for line in project.notes]


def test_one_item_runs_a_hundred_values_of_the_size(project):
    result = project.write(SIZES.format("mean_size=1000")).run("-v")
    result.assert_outcomes(passed=1)
    result.stdout.fnmatch_lines(["boltzmann: --boltzmann-seed=*", "test_it.py::test_it PASSED*"])
    assert len(project.notes) == 100
    assert 900 <= min(sizes(project)) < max(sizes(project)) <= 1100


def test_growing_sizes_meet_the_empty_list_and_the_window(project):
    project.write(SIZES.format("mean_size=1000, sizes='growing', examples=20")).run()
    assert sizes(project)[0] == 1
    assert any(5 < size < 200 for size in sizes(project))
    assert min(sizes(project)[10:]) >= 900


@pytest.mark.slow
def test_growing_sizes_do_not_wait_for_a_count_that_a_timed_run_may_never_reach(project):
    project.write(SIZES.format("mean_size=1000, sizes='growing', examples=300, seconds=600")).run()
    assert min(sizes(project)[50:]) >= 900


def test_which_parameters_are_generated(project):
    project.write("""
        from pathlib import Path

        @pytest.fixture
        def base() -> int:
            return 5

        @pytest.mark.boltzmann(examples=3, mean_size=50)
        @pytest.mark.parametrize("word", ["a", "b"])
        def test_mixed(word: str, base: int, tmp_path: Path, flag: bool, term: "Lambda", extra: int = None):
            assert (base, tmp_path.is_dir(), type(flag), type(extra)) == (5, True, bool, int)
            assert 45 <= sampler(Lambda).size(term) <= 55
            note(word)

        @pytest.mark.boltzmann("base", examples=30)
        def test_named(base: bytes, other: int = 3):
            assert (type(base), other) == (bytes, 3)
    """)
    result = project.run("-v")
    result.assert_outcomes(passed=3)
    result.stdout.fnmatch_lines(["*test_mixed[[]a[]] PASSED*"])
    assert project.notes == ["'a'"] * 3 + ["'b'"] * 3


def test_two_samplers_for_one_structure(project):
    project.write("""
        from examples.lambda_terms import BinLambda

        @pytest.mark.boltzmann(mean_size=300, examples=3)
        def test_it(plain: Lambda, small: Annotated[Lambda, Boltzmann(mean_size=10)], binary: BinLambda):
            size = sampler(Lambda).size
            assert 270 <= size(plain) <= 330 and 9 <= size(small) <= 11 and 10_800 <= len(encode(binary)) <= 13_200
    """).run().assert_outcomes(passed=1)


def test_markers_on_modules_and_classes(project):
    project.write("""
        pytestmark = pytest.mark.boltzmann(examples=2, mean_size=10, tolerance=0, weights={Index: 0})

        def test_plain():
            note(0)

        @pytest.mark.boltzmann(mean_size=20)
        class TestGroup:
            def test_class(self, items: list[int]):
                assert not vars(self)
                self.used = True
                note(1 + len(items))

            @pytest.mark.boltzmann(mean_size=30, examples=1)
            def test_own(self, items: list[int]):
                note(1 + len(items))
    """).run().assert_outcomes(passed=3)
    assert sizes(project) == [0, 20, 20, 30]


@pytest.mark.parametrize(
    ("marker", "hint", "message"),
    [
        ("mean_sise=5", "int", "OptionError: unknown option 'mean_sise'. Did you mean 'mean_size'?"),
        ("exampels=5", "int", "OptionError: * Did you mean 'examples'?"),
        ("examples=-1", "int", "OptionError: examples must be an integer of at least 0*"),
        ("1000", "int", "OptionError: the marker's arguments are names of parameters*"),
        ("'valeu'", "int", "*valeu*"),
        ("weights={Abs: 2}", "list[int]", "OptionError: *Abs* is no constructor*"),
        ("", "Opaque", "UnsupportedTypeError: *no way to generate*"),
        ("", "'Missing'", "UnsupportedTypeError: *'Missing' is not defined*"),
        ("mean_size=1, tolerance=0", "Lambda", "TuningError: Lambda: no value has size 1*"),
    ],
)
def test_a_mistake_fails_its_test_alone_and_briefly(project, marker, hint, message):
    result = project.write(f"""
        @pytest.mark.boltzmann({marker})
        def test_wrong(value: {hint}): ...

        def test_other(): ...
    """).run()
    result.assert_outcomes(passed=1, failed=1)
    result.stdout.fnmatch_lines([message])
    assert len(result.outlines) < 22


def test_assume(project):
    result = project.write("""
        @pytest.mark.boltzmann(examples=20)
        def test_even(n: int):
            assume(n % 2 == 0)
            note(n % 2)

        @pytest.mark.boltzmann
        def test_never(n: int):
            assume(False)

        def test_unmarked():
            assume(False)
    """).run()
    result.assert_outcomes(passed=1, failed=2)
    result.stdout.fnmatch_lines(
        ["GenerationError: assume() dropped * let 0 pass; the one at *test_it.py:*", "*marked*"]
    )
    assert project.notes == ["0"] * 20


def test_an_unmarked_run_loads_no_numerics(project):
    project.write("""
        import sys

        def test_it():
            assert not {"numpy", "cvxpy", "scipy", "diskcache"} & sys.modules.keys()
    """).run(new_process=True).assert_outcomes(passed=1)


def test_collecting_tunes_nothing(project):
    project.start_cold()
    assert project.write(SIZES.format("")).run("--collect-only").ret == 0
    assert not list(project.cache.glob("tunings*"))
    project.run()
    assert list(project.cache.glob("tunings*"))
