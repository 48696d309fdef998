"""The manual's code runs, and prints what the manual shows.

Each page runs in an empty folder. A `python` block is the file that its first line names. A `console` block holds
commands, and lines that each must print in that order. The `pycon` blocks are one doctest. `...` stands for any text.
"""

import os
import re
import shlex
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent
README = ROOT / "README.md"
PAGES = [README, *sorted((ROOT / "docs").glob("*.md"))]


def blocks_of(page):
    return re.findall(r"^```(python|console|pycon)\n(.*?)^```$", page.read_text(encoding="utf-8"), re.M | re.S)


def run(command, folder):
    words = shlex.split(command)
    environment = {**os.environ, "PYTHONPATH": str(ROOT), "COLUMNS": "80", "PYTEST_ADDOPTS": "-p boltzmann"}
    # Loading all the plugins that the other tests need would take longer than most of these commands.
    environment["PYTEST_DISABLE_PLUGIN_AUTOLOAD"] = "1"
    del environment["BOLTZMANN_CACHE_DIR"]
    if words[0] != "pytest":
        environment["BOLTZMANN_CACHE_DIR"] = str(folder / "cache")
    arguments = [sys.executable, *(["-m", *words] if words[0] == "pytest" else words[1:])]
    return subprocess.run(
        arguments, cwd=folder, env=environment, encoding="utf-8", stdout=subprocess.PIPE, stderr=subprocess.STDOUT
    )


def first_missing(shown, printed):
    lines = iter(printed.splitlines())
    for line in shown:
        pattern = ".*".join(map(re.escape, line.split("...")))
        if line.strip(". ") and not any(re.fullmatch(pattern, each.rstrip()) for each in lines):
            return line
    return None


def pages_with_code():
    """Each command of a page is a new process, so only the README is in the default run."""
    for page in PAGES:
        if blocks_of(page):
            yield pytest.param(page, id=page.name, marks=[] if page == README else [pytest.mark.slow])


@pytest.mark.parametrize("page", list(pages_with_code()))
def test_the_code_runs(page, tmp_path):
    for kind, text in blocks_of(page):
        if kind == "python":
            name, continued = re.match(r"# (\w+\.py)(, continued)?\n", text).groups()
            with (tmp_path / name).open("a" if continued else "w", encoding="utf-8") as file:
                file.write(text)
        for session in re.split(r"^\$ ", text, flags=re.M)[1:] if kind == "console" else ():
            command, *shown = session.splitlines()
            result = run(command, tmp_path)
            assert first_missing(shown, result.stdout) is None, result.stdout
            assert bool(result.returncode) == bool(re.search(r"fail|Error", session)), result.stdout
    if doctest := "\n".join(text for kind, text in blocks_of(page) if kind == "pycon"):
        (tmp_path / "page.txt").write_text(doctest, encoding="utf-8")
        result = run("python -m doctest -o ELLIPSIS -o NORMALIZE_WHITESPACE page.txt", tmp_path)
        assert result.returncode == 0, result.stdout


def test_a_line_that_is_not_printed_is_noticed():
    assert first_missing(["1 passed in ...", "..."], "1 passed in 2 s") is None
    assert first_missing(["b", "a"], "a\nb") == "a"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    prose = re.sub(r"```.*?```|`.*?`", "", page.read_text(encoding="utf-8"), flags=re.S)
    for path, anchor in re.findall(r"\]\((?!https:)([^)#]*)#?([^)]*)\)", prose):
        target = page.parent / path if path else page
        assert target.exists()
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(encoding="utf-8"), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", each).lower().replace(" ", "-") for each in headings]
