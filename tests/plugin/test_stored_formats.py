"""What a release has stored opens whole, and what is stored now comes back as it was.

`format_3/` holds a test file, and what the release with saved failures 3, kept examples 1 and the journal 1 left after
running it. Never regenerate them.
"""

import itertools
import json
import shutil
from pathlib import Path

import pytest

from pytest_boltzmann._values.writing.json_text import from_json, to_json

RELEASE = Path(__file__).parent / "format_3"


@pytest.fixture
def after_the_release(project):
    shutil.copy(RELEASE / "test_kept.py.txt", project.pytester.path / "test_kept.py")
    for folder in ("failures", "running", "examples"):
        shutil.copytree(RELEASE / folder, project.cache / folder)
    return project


@pytest.mark.parametrize("test", ["test_logs", "test_surrogates", "test_death"])
def test_a_failure_or_a_journal_of_the_release_opens(after_the_release, test):
    result = after_the_release.run(f"test_kept.py::{test}", "--boltzmann-no-shrink")
    assert after_the_release.notes[0] == (RELEASE / f"{test}.txt").read_text().strip()
    result.stdout.fnmatch_lines(["The saved failure fails again*", "Repeat with: * --boltzmann-replay=*"])


def test_the_kept_examples_of_the_release_are_tried(after_the_release):
    (path,) = (RELEASE / "examples").iterdir()
    kept = [str(example["number"]["payloads"][0]) for example in json.loads(path.read_text())["examples"]]
    after_the_release.run("test_kept.py::test_kept").assert_outcomes(passed=1)
    assert len(kept) > 1
    assert set(kept) <= set(after_the_release.notes)


def test_every_string_comes_back_from_json():
    pieces = ["\ud800", "\udc00", "\U00010000", " ", "\\", "ud800", '"', "\n"]
    for parts in itertools.product(pieces, repeat=4):
        text = "".join(parts)
        assert from_json(to_json({text: [text]})) == {text: [text]}


SURROGATES = r"""
    import re
    from typing import Literal
    from pytest_boltzmann import Alphabet, Draw

    Text = Annotated[str, Alphabet(categories=["Cs"])]
    Pair = Literal["\ud800\udc00"]

    @pytest.mark.boltzmann(explore=True, shrink=False)
    def test_it(text: Text, pair: Pair, draw: Draw):
        drawn = draw.sample(Text)
        note(text, pair, drawn)
        assert not all(re.search("[\ud800-\udbff][\udc00-\udfff]", part) for part in (text, drawn))
"""


def test_surrogates_in_payloads_logs_and_names_replay(project):
    project.write(SURROGATES).run("--boltzmann-seed=1", "--boltzmann-examples=2000").assert_outcomes(failed=1)
    failing = project.notes[-1]
    project.run().stdout.fnmatch_lines(["The saved failure fails again*"])
    assert project.notes[0] == failing


def test_format_1_still_opens(project):
    """The folder holds a test and the failure that format 1 saved for it. Never regenerate them."""
    kept = Path(__file__).parent / "format_1"
    shutil.copy(kept / "test_kept.py.txt", project.pytester.path / "test_kept.py")
    shutil.copytree(kept / "failures", project.cache / "failures")
    project.run("--boltzmann-no-shrink").stdout.fnmatch_lines(["The saved failure fails again*"])
    assert project.notes[0] == (kept / "value.txt").read_text().strip()


def test_format_2_still_opens(project):
    """Three failures of one test, found under `explore`, with fields left unset. Never regenerate them."""
    kept = Path(__file__).parent / "format_2"
    shutil.copy(kept / "test_kept.py.txt", project.pytester.path / "test_kept.py")
    shutil.copytree(kept / "failures", project.cache / "failures")
    project.run("--boltzmann-no-shrink", "--boltzmann-examples=1")
    assert project.notes[:3] == (kept / "values.txt").read_text().splitlines()


@pytest.mark.parametrize("release", ["format_1", "format_2", "format_3"])
def test_what_each_release_saved_for_many_types_opens(project, release):
    """Each release has run the same file, and its records and notes are kept. Never regenerate them."""
    kept = Path(__file__).parent / release
    shutil.copy(kept.parent / "many_types.py.txt", project.pytester.path / "test_many.py")
    shutil.copytree(kept / "many_types", project.cache / "failures")
    project.run("--boltzmann-no-shrink")
    assert list(dict.fromkeys(project.notes)) == (kept / "many_types.txt").read_text().splitlines()
