"""Marked tests work with other plugins, and with pytest's own flags and reports."""

from xml.etree import ElementTree

import pytest

SEED = "--boltzmann-seed=1"

FAILING = """
    @pytest.mark.boltzmann
    def test_it(items: list[int]):
        assert len(items) < 2

    def test_other(): ...
"""
SHRUNK = "items = [0, 0]"


@pytest.mark.parametrize(
    ("plugin", "marker", "fixture"),
    [
        ("pytest_asyncio.plugin", "asyncio", "__import__('pytest_asyncio').fixture"),
        ("anyio", "anyio", "pytest.fixture"),
    ],
)
def test_async_tests_and_fixtures(project, plugin, marker, fixture):
    project.pytester.makeini("[pytest]\n" + "asyncio_default_fixture_loop_scope = function" * (marker == "asyncio"))
    result = project.write(f"""
        import asyncio
        pytestmark = [pytest.mark.{marker}, pytest.mark.boltzmann(examples=4)]

        @pytest.fixture
        def anyio_backend():
            return "asyncio"

        @{fixture}
        async def queue():
            yield asyncio.Queue()
            await asyncio.sleep(0)

        async def test_passes(items: list[int], queue):
            assert queue.empty()
            await queue.put(items)
            note(items)

        async def test_fails(items: list[int], queue):
            await asyncio.sleep(0)
            assert len(items) < 2
    """).run(plugins=[plugin])
    result.assert_outcomes(passed=1, failed=1)
    assert len(set(project.notes)) == 4
    assert SHRUNK in result.outlines


def test_xdist_carries_failures_and_statistics(project):
    result = project.write(FAILING).run("-n1", "--boltzmann-statistics", plugins=["xdist"], new_process=True)
    result.assert_outcomes(passed=1, failed=1)
    assert SHRUNK in result.outlines
    result.stdout.fnmatch_lines(["*examples*1 run, 0 dropped"])


@pytest.mark.slow
def test_coverage_sees_every_example(project):
    project.pytester.makepyfile(signs="def sign(n):\n    if n < 0:\n        return -1\n    return 1")
    result = project.write("""
        import signs

        @pytest.mark.boltzmann
        def test_it(n: int):
            assert signs.sign(n) * n >= 0
    """).run("--cov=signs", plugins=["pytest_cov"], new_process=True)
    result.stdout.fnmatch_lines(["signs.py * 100%"])


def test_pytest_randomly_changes_no_value(project):
    project.write("""
        @pytest.mark.boltzmann(examples=5)
        @pytest.mark.parametrize("number", range(4))
        def test_it(number, items: list[int]):
            note(number, items)
    """).run("--boltzmann-seed=1")
    plain = project.notes
    project.run("--boltzmann-seed=1", "-p", "randomly", "--randomly-seed=2").assert_outcomes(passed=4)
    assert project.notes != plain
    assert sorted(project.notes) == sorted(plain)


@pytest.mark.slow
def test_beside_hypothesis(project):
    pytest.importorskip("hypothesis.strategies")
    result = project.write("""
        from hypothesis import given, settings, strategies

        pytestmark = pytest.mark.boltzmann(examples=2)

        @settings(max_examples=5)
        @given(n=strategies.integers(7, 7))
        def test_theirs(n: int):
            assert n == 7

        @settings(max_examples=5)
        @given(n=strategies.integers(7, 7))
        def test_both(items: list[int], n: int):
            assert n == 7 and len(items) < 2
    """).run(plugins=["hypothesispytest"])
    result.assert_outcomes(passed=1, failed=1)
    assert SHRUNK in result.outlines


@pytest.mark.skipif(pytest.version_tuple < (9,), reason="pytest has subtests from version 9")
def test_subtests_report_the_shrunk_run_alone(project):
    result = project.write("""
        @pytest.mark.boltzmann
        def test_it(items: list[int], subtests):
            for limit in (2, 1000):
                with subtests.test(limit=limit):
                    assert len(items) < limit
    """).run()
    assert result.ret == 1
    assert result.outlines.count(SHRUNK) == 1
    assert sum(line.startswith("SUBFAILED(limit=2)") for line in result.outlines) == 1


def test_junit_has_one_case_with_the_seed(project):
    project.write(FAILING).run("--junitxml=out.xml", "--boltzmann-seed=8")
    marked, other = ElementTree.parse(project.pytester.path / "out.xml").iter("testcase")
    assert [each.attrib for each in marked.iter("property")] == [{"name": "boltzmann_seed", "value": "8"}]
    assert SHRUNK in marked.find("failure").text
    assert not list(other)


def test_exit_first_and_last_failed(project):
    project.write(FAILING).run("-x").assert_outcomes(failed=1)
    project.run("--lf").assert_outcomes(failed=1)


def test_pdb_opens_once_on_the_shrunk_value(project):
    project.pytester.makepyfile(
        debugger="""
        import pdb

        class Recorder(pdb.Pdb):
            def interaction(self, frame, error):
                self.setup(frame, getattr(error, "__traceback__", error))
                with open("notes.txt", "a") as notes:
                    print(self.curframe.f_locals["items"], file=notes)
        """
    )
    project.pytester.syspathinsert()
    project.write(FAILING).run("--pdb", "--pdbcls=debugger:Recorder").assert_outcomes(passed=1, failed=1)
    assert project.notes == ["[0, 0]"]


@pytest.mark.parametrize("flag", ["--setup-only", "--setup-plan", "--fixtures-per-test"])
def test_flags_that_run_no_test(project, flag):
    assert project.write(FAILING).run(flag).ret == 0


@pytest.mark.slow
@pytest.mark.parametrize("fixture", ["fs", "fs_module"])
def test_pyfakefs(project, fixture):
    project.start_cold()
    project.write(f"""
        import os

        def test_plain({fixture}, boltzmann):
            assert boltzmann.sample(list[int])

        @pytest.mark.boltzmann(examples=10)
        def test_marked({fixture}, numbers: list[int]):
            assert not os.path.exists(__file__)
            assert len(numbers) < 2
    """).run("-Wdefault", plugins=["fakefs"], new_process=True).assert_outcomes(passed=1, failed=1)
    assert len(project.saved) == 1


def test_the_assume_of_hypothesis_acts_as_ours_and_is_given_back(project):
    project.write("""
        from hypothesis import assume, given, settings, strategies

        @pytest.mark.boltzmann(explore=True)
        def test_marked(x: int):
            try:
                assume(x)
            except Exception:
                pass
            assert x // x == 1

        @settings(database=None, max_examples=5)
        @given(strategies.integers(0, 1))
        def test_given(x):
            assume(x)
            assert x
    """).run(SEED).assert_outcomes(passed=2)
