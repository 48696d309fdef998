"""Plugins that retry, fork, parametrize or stop the clock."""

import os

import pytest

RARE = """
    drawn = boltzmann_fixture(list[int])

    {decorator}
    @pytest.mark.boltzmann(shrink=False)
    def test_it(x: int, drawn, boltzmann):
        note(x, drawn, boltzmann.sample(str), boltzmann.random.random())
        assert x % 4
"""


def test_a_retry_gets_the_same_values_and_counts_once(project):
    result = project.write(RARE.format(decorator="")).run("--retries=2", plugins=["pytest-retry"])
    assert result.parseoutcomes() == {"failed": 1, "retried": 1}
    # Three tries as it is found, and three as it is shown.
    assert len(set(project.notes[-6:])) == 1


def test_a_retry_that_passes_is_a_pass_and_unmarked_tests_keep_their_values(project):
    result = project.write("""
        drawn = boltzmann_fixture(list[int])
        tried = []

        def flaky(value):
            tried.append(value)
            assert tried.count(value) == 2

        @pytest.mark.boltzmann(examples=5)
        def test_marked(items: list[int]):
            flaky(items)

        def test_unmarked(drawn):
            flaky(drawn)
    """).run("--retries=1", plugins=["pytest-retry"])
    assert result.parseoutcomes()["passed"] == 2
    assert result.ret == 0


@pytest.mark.parametrize(
    ("plugin", "decorator", "flags", "name"),
    [
        ("rerunfailures", "", ["--reruns=2"], "pytest-rerunfailures"),
        ("rerunfailures", "@pytest.mark.flaky(reruns=2)", [], "pytest-rerunfailures"),
        ("flaky", "@__import__('flaky').flaky", [], "flaky"),
        ("flaky", "", ["--force-flaky"], "flaky"),
    ],
)
def test_rerunners_that_are_ignored_are_named(project, plugin, decorator, flags, name):
    result = project.write(RARE.format(decorator=decorator)).run(*flags, plugins=[plugin])
    result.assert_outcomes(failed=1)
    result.stdout.fnmatch_lines([f"boltzmann: {name} does not rerun marked tests, *test_it.py::test_it. pytest-retry*"])
    project.write(RARE.format(decorator="")).run(plugins=[plugin]).stdout.no_fnmatch_line("*does not rerun*")


@pytest.mark.slow
@pytest.mark.skipif(not hasattr(os, "fork") or pytest.version_tuple >= (9,), reason="needs fork, and pytest 8")
@pytest.mark.parametrize("plugins", [["pytest_forked"], ["pytest_forked", "boltzmann"]], ids=["last", "first"])
def test_all_examples_run_in_the_forked_child(project, plugins):
    result = project.write("""
        import os
        PARENT = os.getpid()

        @pytest.mark.boltzmann
        def test_fails(x: bool, y: bool, z: bool):
            assert not (x and y and z)

        @pytest.mark.boltzmann(examples=7)
        def test_passes(x: bool):
            note(os.getpid() != PARENT)

        @pytest.mark.boltzmann
        def test_crashes(x: bool):
            os._exit(7)
    """).run("--forked", "--boltzmann-seed=1", "-W", "ignore", plugins=plugins, new_process=True)
    result.assert_outcomes(passed=1, failed=2)
    assert "z = True" in result.outlines
    assert project.notes == ["True"] * 7


def test_a_plugin_that_takes_the_test_away_fails_it(project):
    project.pytester.makepyfile(
        taker="""
        import pytest
        from _pytest.runner import runtestprotocol

        def pytest_runtestloop(session):
            for item in session.items:
                runtestprotocol(item)
            return True
        """
    )
    project.pytester.syspathinsert()
    project.write("""
        @pytest.mark.boltzmann
        def test_marked(x: int): ...

        def test_loops():
            assert all(isinstance(x, int) for x in sampler(int).samples(5))
    """)
    result = project.run(plugins=["taker"])
    result.assert_outcomes(passed=1, failed=1)
    result.stdout.fnmatch_lines(["boltzmann: another plugin (taker) ran this test itself*"])
    project.run().assert_outcomes(passed=2)


def test_a_marker_on_one_case_or_from_a_hook(project):
    project.pytester.makeconftest("""
        import pytest

        def pytest_collection_modifyitems(items):
            items[-1].add_marker(pytest.mark.boltzmann(examples=2))
    """)
    project.write("""
        @pytest.fixture
        def length(items):
            return len(items)

        def sized(size):
            return pytest.param(size, marks=pytest.mark.boltzmann(mean_size=size, tolerance=0, examples=3))

        @pytest.mark.parametrize("size", [sized(5), sized(50)])
        def test_cases(size, length, items: list[int]):
            note(size - length)

        @pytest.mark.parametrize("is_marked", [False, pytest.param(True, marks=pytest.mark.boltzmann)])
        def test_default(is_marked, word: str = None):
            assert isinstance(word, str) == is_marked

        def test_late(x: int):
            note(type(x).__name__)
    """).run().assert_outcomes(passed=5)
    assert project.notes == ["1"] * 6 + ["'int'"] * 2


@pytest.mark.slow
@pytest.mark.skipif(pytest.version_tuple >= (9,), reason="pytest-cases does not load under pytest 9")
def test_unions_of_pytest_cases(project):
    pytest.importorskip("pytest_cases")
    project.write("""
        from pytest_cases import fixture, fixture_union

        @fixture
        def one():
            return 1

        @fixture
        def two():
            return 2

        either = fixture_union("either", ["one", "two"])

        @pytest.mark.boltzmann(examples=2)
        def test_it(either, x: int, extra: bool = None):
            note(either, type(x) is int, extra is not None)
    """).run("-W", "ignore", plugins=["cases"], new_process=True).assert_outcomes(passed=2)
    assert project.notes == ["1 True True"] * 2 + ["2 True True"] * 2


@pytest.mark.slow
def test_a_frozen_clock(project):
    """In a new process, so that the plugin's own modules are first imported while time stands still."""
    project.start_cold()
    result = project.write("""
        import datetime as dt
        import freezegun

        class TestFrozen:
            @pytest.fixture(scope="class", autouse=True)
            @classmethod
            def frozen(cls):
                with freezegun.freeze_time("2020-01-01"):
                    yield

            def test_first(self): ...

            @pytest.mark.boltzmann(examples=5)
            def test_inside(self, day: dt.date, moments: "list[dt.datetime]"):
                assert isinstance(day, dt.date) and isinstance(moments[0], dt.datetime)

            @pytest.mark.boltzmann(shrink_seconds=1e-9)
            def test_budget(self, items: list[int]):
                assert len(items) < 5

        @pytest.mark.boltzmann(examples=5)
        def test_afterwards(day: dt.date, moment: dt.datetime):
            assert (type(day), type(moment)) == (dt.date, dt.datetime)
    """).run(new_process=True)
    result.assert_outcomes(passed=3, failed=1)
    result.stdout.fnmatch_lines(["The budget ran out*"])
