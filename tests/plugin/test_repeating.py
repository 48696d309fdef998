"""The command in a report can be pasted, and fails in the same way where there is no cache."""

import re
import shlex
import shutil

import pytest

from pytest_boltzmann._plugin.value_lines import FAILING_COMMENT, WIDEST, cut_short

SOURCE = """
    from pathlib import Path

    seen = []

    @pytest.mark.parametrize("label", ["it's $HOME::a [b] \\N{{SNOWMAN}}"])
    @pytest.mark.boltzmann(shrink=False{options})
    def test_it(label, numbers: list[int]):
        seen.append(numbers)
        note(numbers)
        assert len(seen) < 120 and ascii(numbers) not in Path("failing.txt").read_text().splitlines()
"""


def command_in(result):
    (command,) = re.findall(r"^Repeat with: pytest (.*)$", result.stdout.str(), re.MULTILINE)
    return shlex.split(command)


def first_failure(project, options, *flags):
    """The 120th example fails, and from then on an equal one does."""
    failing = project.pytester.path / "failing.txt"
    failing.write_text("")
    result = project.write(SOURCE.format(options=options)).run(*flags)
    result.assert_outcomes(failed=1)
    failing.write_text(project.notes[119])
    return result


@pytest.mark.parametrize(
    ("options", "flags"),
    [
        (", mean_size=20", ["--boltzmann-explore", "--boltzmann-examples=500"]),
        ("", ["-o", "boltzmann_explore=true", "-o", "boltzmann_examples=500", "-o", "boltzmann_mean_size=30"]),
        (", explore=True, mean_size=20", ["--boltzmann-seconds=500", "-x"]),
        (", mean_size=20, seconds=500", []),
    ],
    ids=["flags", "ini options", "timed search", "timed marker"],
)
def test_a_replayed_failure_has_the_command_that_found_it(project, options, flags):
    command = command_in(first_failure(project, options, "--boltzmann-seed=1", *flags))
    examples = project.notes[:120]
    replay = project.run("-x")
    replay.stdout.fnmatch_lines(["The saved failure fails again*"])
    assert command_in(replay) == command
    shutil.rmtree(project.cache / "failures")
    project.run(*(word for word in command if not word.startswith("--boltzmann-replay"))).assert_outcomes(failed=1)
    assert project.notes[:120] == examples


def test_the_command_leads_to_the_same_root_folder(project):
    project.pytester.makeini("[pytest]")
    source = "@pytest.mark.boltzmann(explore=True, shrink=False)\ndef test_it(boltzmann):\n"
    project.write(source + "    note(boltzmann.random.random())\n    assert False", name="part/test_it")
    (project.pytester.path / "part" / "pytest.ini").write_text("[pytest]")
    command = command_in(project.run())
    notes = project.notes
    project.run(*command)
    assert project.notes == notes


@pytest.mark.slow
def test_the_command_of_a_worker_names_the_test_without_its_group(project):
    pytest.importorskip("xdist")
    project.write("""
        @pytest.mark.xdist_group("database")
        @pytest.mark.parametrize("address", ["me@home"])
        @pytest.mark.boltzmann(explore=True)
        def test_it(address, boltzmann):
            note(boltzmann.random.random())
            assert False
    """)
    command = command_in(project.run("-n1", "--dist=loadgroup", plugins=["xdist"], new_process=True))
    notes = project.notes
    project.run(*command, plugins=["xdist"]).assert_outcomes(failed=1)
    assert project.notes == notes


GUIDED = """
    import os

    @pytest.mark.boltzmann(explore=True, seconds=500, examples=10)
    def test_it(numbers: list[int], boltzmann):
        note(numbers, drawn := boltzmann.integer(5, 9))
        assert "FINE" in os.environ or len(numbers) < 2

    def test_other(): ...
"""


@pytest.mark.parametrize("is_resumed", [False, True])
def test_the_command_of_a_guided_run_carries_its_failure(project, monkeypatch, is_resumed):
    project.write(GUIDED)
    if is_resumed:
        with monkeypatch.context() as patch:
            patch.setenv("FINE", "1")
            project.run().assert_outcomes(passed=2)
    command = command_in(project.run("-x"))
    shown = project.notes[-1]
    result = project.run(*command, "--cache-clear", "-x")
    result.assert_outcomes(failed=1)
    assert project.notes[0] == shown
    monkeypatch.setenv("FINE", "1")
    project.run(*command).assert_outcomes(passed=1)
    assert not project.saved


def test_a_carried_failure_that_cannot_be_tried_is_an_error(project):
    flag = command_in(project.write(GUIDED).run("-x"))[-1]
    project.run(flag, "-k", "other").stderr.fnmatch_lines(["*a failure of test_it.py::test_it, which is not among*"])
    project.run(flag[:-10]).stderr.fnmatch_lines(["*--boltzmann-replay: this is damaged*"])
    project.run(flag, "-x").assert_outcomes(failed=1)


def test_where_no_command_would_do_the_report_says_what_does(project, monkeypatch):
    monkeypatch.setattr("pytest_boltzmann._plugin.carried.LONGEST_WORD", 0)
    source = """
        @pytest.mark.boltzmann(explore=True, seconds=500, examples=10{})
        def test_it(number: int):
            if number:
                assert {}
    """
    project.write(source.format("", True)).run().assert_outcomes(passed=1)
    project.write(source.format("", False))
    for _ in range(2):
        text = project.run("-x").stdout.str()
        assert "went on from kept examples" in text
        assert "Repeat with" not in text
    number = re.findall(r"^number = (.*)$", text, re.MULTILINE)[-1]
    project.write(source.format(f", pinned=[dict(number={number})]", False))
    project.run("--cache-clear", "-x").stdout.fnmatch_lines(["Pinned example 1 failed*"])


def test_a_report_that_is_cut_short_keeps_the_failing_line():
    calls = [f"target.add({number})" for number in range(100)]
    reason = f"{FAILING_COMMENT}: raises KeyError()"
    shown = cut_short([*calls, f"target.find({'x' * 1000!r}){reason}", "other = 1"])
    assert shown[:-1] == [*calls[:30], "... 65 more lines", *calls[95:]]
    assert shown[-1].startswith("target.find('xxx")
    assert shown[-1].endswith(f"...{reason}")
    assert len(shown[-1]) < 2 * WIDEST
