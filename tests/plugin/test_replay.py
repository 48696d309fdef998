"""A failure is saved and tried first in the next run, and a seed repeats a run."""

import json

import pytest

FAILS = """
    @pytest.mark.boltzmann(examples=5)
    def test_it(items: list[{hint}]):
        note(items)
        assert len(items) < {limit}
"""
TWO_TESTS = """
    @pytest.mark.boltzmann(examples=3)
    @pytest.mark.parametrize("number", range(3))
    def test_it(number, value: dict[str, list[int | str]], other: set[bool]):
        note(number, value, sorted(other))
"""


def fail(project):
    project.write(FAILS.format(hint="int", limit=2)).run().assert_outcomes(failed=1)
    (path,) = project.saved
    return path


def test_a_failure_is_tried_first_and_forgotten_once_it_passes(project):
    fail(project)
    project.run().stdout.fnmatch_lines(["The saved failure fails again*"])
    assert project.notes[0] == "[0, 0]"
    project.write(FAILS.format(hint="int", limit=1000)).run().assert_outcomes(passed=1)
    assert (project.notes[0], len(project.notes), project.saved) == ("[0, 0]", 6, [])


def test_a_failure_is_saved_before_it_is_shrunk(project):
    project.write("""
        @pytest.mark.boltzmann
        def test_it(items: list[int]):
            if len(items) < 50:
                pytest.exit("as if killed")
            assert False
    """).run()
    assert len(json.loads(project.saved[0].read_text())["values"]["items"]["shape"]) > 50


def test_a_given_seed_ignores_saved_failures(project):
    project.write(FAILS.format(hint="int", limit=2)).run("--boltzmann-seed=1")
    without = project.notes
    assert project.saved
    project.run("--boltzmann-seed=1")
    assert project.notes == without


def test_a_record_outlives_a_wider_type(project):
    fail(project)
    project.write(FAILS.format(hint="int | str", limit=2)).run().stdout.fnmatch_lines(
        ["The saved failure fails again*"]
    )


@pytest.mark.parametrize("plugins", [[], ["fail-slow", "boltzmann"], ["boltzmann", "fail-slow"]])
def test_a_record_of_other_types_is_kept_and_told_of_once(project, plugins):
    fail(project)
    project.write(FAILS.format(hint="str", limit=1000))
    first, second = project.run(plugins=plugins), project.run(plugins=plugins)
    second.assert_outcomes(passed=1)
    assert [each.stdout.str().count("no longer fits") for each in (first, second)] == [1, 0]
    project.write(FAILS.format(hint="int", limit=2)).run().stdout.fnmatch_lines(["The saved failure fails again*"])


@pytest.mark.parametrize("text", ["", "[]", '{"format": 1}', '{"format": 99}'])
def test_a_file_that_cannot_be_read_is_never_destroyed(project, text):
    path = fail(project)
    path.write_text(text)
    project.write(FAILS.format(hint="int", limit=1000)).run().assert_outcomes(passed=1)
    assert (len(project.notes), path.read_text()) == (5, text)
    fail(project)
    assert [each.read_text() for each in path.parent.glob("*.unread-*")] == [text]


def test_cache_clear_drops_saved_failures(project):
    fail(project)
    project.run("--cache-clear").stdout.fnmatch_lines(["Example 1 failed*"])


def test_values_depend_on_the_seed_and_the_node_alone(project):
    project.write(TWO_TESTS).run("--boltzmann-seed=5")
    everything = project.notes
    assert len(set(everything)) == 9
    project.run("--boltzmann-seed=5", "test_it.py::test_it[2]")
    assert project.notes == everything[6:]
    project.run("--boltzmann-seed=last", "--cache-show")
    project.run("--boltzmann-seed=last")
    assert project.notes == everything
    project.run()
    assert not set(project.notes) & set(everything)


@pytest.mark.slow
def test_workers_and_hash_seeds_agree(project, monkeypatch):
    project.start_cold()
    monkeypatch.setenv("PYTHONHASHSEED", "random")
    project.write(TWO_TESTS).run("-n2", plugins=["xdist"], new_process=True).assert_outcomes(passed=3)
    spread = project.notes
    project.run("--boltzmann-seed=last")
    assert sorted(spread) == sorted(project.notes)
