"""Runs for a given time. The clock only has to run out here: what is asserted depends on counts of examples."""

import json
import os
import pty
import subprocess
import sys

import pytest

from pytest_boltzmann._plugin import kept
from tests.slow_cases import slow_after

SEED = "--boltzmann-seed=1"

LOCK = """
def depth(keys):
    if len(keys) > 5 and keys[0] % 7 == 3:
        if keys[1] % 7 == 5:
            if keys[2] % 7 == 2:
                if keys[3] % 7 == 6:
                    if keys[4] % 7 == 4:
                        if keys[5] % 7 == 1:
                            return 6
                        return 5
                    return 4
                return 3
            return 2
        return 1
    return 0
"""
OPENS = """
    from lock import depth

    @pytest.mark.boltzmann(explore=True, mean_size=10, shrink=False, {})
    def test_it(keys: list[int]):
        {}
"""
IDLE = """
    @pytest.mark.boltzmann({})
    def test_it(numbers: list[int]):
        note(1)
"""


@pytest.fixture
def locked(project):
    project.pytester.makepyfile(lock=LOCK)
    return project


def store_of(project):
    (path,) = project.cache.glob("examples/*.json")
    return path


@pytest.mark.parametrize("explore", [False, True])
def test_whichever_ends_first(project, explore):
    project.write(IDLE.format(f"explore={explore}, seconds=600, examples=7")).run().assert_outcomes(passed=1)
    assert len(project.notes) == 7
    project.write(IDLE.format(f"explore={explore}, seconds=1e-9")).run().assert_outcomes(passed=1)
    assert len(project.notes) == 1


def test_the_flag_overrides_the_marker_and_the_marker_the_ini_file(project):
    project.write(IDLE.format("seconds=600")).run("--boltzmann-seconds=1e-9").assert_outcomes(passed=1)
    project.write(IDLE.format("seconds=1e-9")).run("-o", "boltzmann_seconds=600").assert_outcomes(passed=1)
    project.write(IDLE.format("")).run("-o", "boltzmann_seconds=1e-9").assert_outcomes(passed=1)
    assert len(project.notes) == 1


@pytest.mark.slow
def test_branches_lead_where_chance_does_not(locked):
    """One list in 117,649 opens the lock."""
    arguments = ["--boltzmann-seed=1", "--boltzmann-statistics", "-x"]
    locked.write(OPENS.format("examples=3000", "assert depth(keys) < 6")).run(*arguments).assert_outcomes(passed=1)
    result = locked.write(OPENS.format("examples=20_000, seconds=600", "assert depth(keys) < 6")).run(*arguments)
    result.assert_outcomes(failed=1)
    result.stdout.re_match_lines([r"  branches +\d\d reached; the last new one at example [\d,]+, after"])
    locked.run("-x").stdout.fnmatch_lines(["The saved failure fails again*"])


def test_the_next_run_starts_from_the_kept_examples_unless_it_has_a_seed(locked):
    locked.write(OPENS.format("examples=1000, seconds=600", "note(depth(keys))")).run("--boltzmann-seed=2")
    deepest = max(locked.notes)
    assert json.loads(store_of(locked).read_text())["format"] == 2
    locked.write(OPENS.format("examples=30, seconds=600", "note(depth(keys))")).run("--boltzmann-seed=1")
    assert deepest not in locked.notes
    for _ in range(2):
        locked.run()
        assert deepest in locked.notes


@pytest.mark.parametrize(
    "text",
    [
        "",
        "[]",
        '{"format": 99}',
        '{"format": 1, "examples": [3, {}, {"keys": 3}, {"keys": {"shape": [9]}}]}',
        "[" * 9999,
    ],
    ids=range(5),
)
def test_a_damaged_store_costs_only_time(locked, text):
    locked.write(OPENS.format("examples=30, seconds=600", "depth(keys)")).run()
    store_of(locked).write_text(text)
    locked.run().assert_outcomes(passed=1)
    assert all("payloads" in each["keys"] for each in json.loads(store_of(locked).read_text())["examples"])


def test_the_store_is_bounded(locked, monkeypatch):
    monkeypatch.setattr(kept, "MOST_EXAMPLES", 2)
    locked.write(OPENS.format("examples=500, seconds=600", "depth(keys)")).run()
    assert len(json.loads(store_of(locked).read_text())["examples"]) == 2


MANY_FAULTS = """
    @pytest.mark.boltzmann(explore=True, examples=300, seconds=600)
    def test_it(numbers: list[int]):
""" + "".join(f"        assert len(numbers) != {{}} or {length} > FAULTS\n".format(length) for length in range(1, 8))


@pytest.mark.parametrize(("faults", "shown"), slow_after(1, [(2, 2), (7, 5)]))
def test_each_distinct_failure_is_shrunk_shown_and_saved(project, faults, shown):
    project.write(f"{MANY_FAULTS}    FAULTS = {faults}")
    for opening in ("Example ", "The saved failure fails again"):
        result = project.run()
        result.assert_outcomes(failed=1)
        values = {each for each in result.outlines if each.startswith("numbers = ") and "..." not in each}
        assert sum(each.startswith(opening) for each in result.outlines) == len(values) == shown
        assert all(set(each) <= set("numbers = [0, 0]") for each in values)
    assert len(json.loads(project.saved[0].read_text())["others"]) == shown - 1


@pytest.mark.slow
def test_coverage_keeps_working(locked):
    locked.write(OPENS.format("examples=50, seconds=600", "depth(keys)"))
    result = locked.run("--cov=lock", "--boltzmann-statistics", plugins=["pytest_cov"], new_process=True)
    result.stdout.re_match_lines([r"lock.py +14 +\d+ +[2-9]\d%"])
    result.stdout.fnmatch_lines(["*ran unguided by branches, since*" if sys.version_info < (3, 12) else "  branches*"])


@pytest.mark.slow
def test_progress_is_shown_on_a_terminal(project):
    project.write("@pytest.mark.boltzmann(explore=True, seconds=1.5)\ndef test_it(numbers: list[int]): ...")
    reader, terminal = pty.openpty()
    subprocess.run(
        [sys.executable, "-m", "pytest", "-qq", "-p", "boltzmann"], stdout=terminal, stderr=terminal, check=True
    )
    shown = os.read(reader, 10_000).decode()
    for descriptor in (reader, terminal):
        os.close(descriptor)
    assert " of 1.5 s, " in shown


def test_a_timed_run_says_that_it_starved(project):
    project.write("""
        @pytest.mark.boltzmann(explore=True, seconds=0.3)
        def test_it(numbers: list[int]):
            assume(not numbers)
    """).run(SEED).stdout.fnmatch_lines(["*assume() let few distinct examples pass: 1 in*"])


def test_each_flag_replaces_both_limits_of_a_marker(project):
    source = "@pytest.mark.boltzmann({})\ndef test_it(x: int): note(x)"
    project.write(source.format("examples=1")).run("--boltzmann-seconds=0.5")
    assert len(project.notes) > 1
    project.write(source.format("seconds=1e-9")).run("--boltzmann-examples=7")
    assert len(project.notes) == 7
