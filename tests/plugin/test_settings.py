"""Flags, ini options and the environment set how tests run, and where the cache folder is."""

import pytest

SIZES = """
    @pytest.mark.boltzmann({})
    def test_it(items: list[int]):
        note(1 + len(items))
"""


def sizes(project):
    return [int(line) for line in project.notes]


def test_where_the_number_of_examples_comes_from(project):
    project.pytester.makeini("[pytest]\nboltzmann_examples = 7\nboltzmann_mean_size = 20")
    project.write(SIZES.format("tolerance=0")).run()
    assert sizes(project) == [20] * 7
    project.write(SIZES.format("examples=3")).run()
    assert len(project.notes) == 3
    project.run("--boltzmann-examples=5")
    assert len(project.notes) == 5


def test_numbers_in_pyproject(project):
    project.pytester.makepyprojecttoml("[tool.pytest.ini_options]\nboltzmann_examples = 4")
    project.write(SIZES.format("")).run()
    assert len(project.notes) == 4


@pytest.mark.skipif(pytest.version_tuple < (9,), reason="the table came with pytest 9")
def test_the_native_toml_table(project):
    project.pytester.makepyprojecttoml("""
        [tool.pytest]
        boltzmann_explore = true
        boltzmann_examples = 7
        boltzmann_seconds = 60.5
        boltzmann_mean_size = 30
        boltzmann_shrink_runs = 5
        boltzmann_shrink_seconds = 5
        boltzmann_cache_dir = "kept"
    """)
    project.write("@pytest.mark.boltzmann\ndef test_it(x: int): note(x)").run().assert_outcomes(passed=1)
    assert (project.notes[0], len(project.notes)) == ("0", 7)


@pytest.mark.parametrize(
    "arguments",
    [["--boltzmann-seed=x"], ["--boltzmann-seed=last"], ["--boltzmann-examples=0"], ["-o", "boltzmann_mean_size=big"]],
)
def test_bad_flags(project, arguments):
    assert project.write(SIZES.format("")).run(*arguments).ret == pytest.ExitCode.USAGE_ERROR


@pytest.mark.parametrize(
    ("line", "wanted"),
    [
        ("boltzmann_examples = 7 # few", "an integer"),
        ('boltzmann_shrink_runs = "7"', "an integer"),
        ("boltzmann_mean_size = 1,000", "a number"),
        ("boltzmann_shrink_seconds = 5s", "a number"),
    ],
)
def test_an_ini_value_that_is_no_number(project, line, wanted):
    project.pytester.makeini(f"[pytest]\n{line}")
    result = project.write(SIZES.format("")).run()
    result.stderr.fnmatch_lines([f"ERROR: {line} in the ini options: give {wanted} alone, *"])


def test_the_cache_folder_can_be_chosen(project, monkeypatch):
    project.start_cold()
    project.write(SIZES.format("examples=1"))
    project.run("-o", "boltzmann_cache_dir=from-ini")
    monkeypatch.setenv("BOLTZMANN_CACHE_DIR", "from-environment")
    project.run("-o", "boltzmann_cache_dir=unused")
    assert {each.parent.name for each in project.pytester.path.glob("*/tunings*")} == {"from-ini", "from-environment"}


def test_without_pytests_cache(project, monkeypatch):
    project.start_cold()
    monkeypatch.setenv("XDG_CACHE_HOME", str(project.pytester.path / "user"))
    project.write(SIZES.format("")).run("-p", "no:cacheprovider").assert_outcomes(passed=1)
    assert not project.cache.exists()
