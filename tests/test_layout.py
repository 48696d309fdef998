"""The claims that docs/architecture.md makes about who imports whom, and about names."""

import ast
import graphlib
import importlib.util
import re
from collections import defaultdict
from functools import cache
from pathlib import Path

import pytest

import pytest_boltzmann
from pytest_boltzmann._base.options import Keywords
from tests.processes import ROOT

PACKAGE = Path(pytest_boltzmann.__file__).parent
ARCHITECTURE = (ROOT / "docs" / "architecture.md").read_text(encoding="utf-8")
PUBLIC_FACE = ("__init__", "__main__", "python")


@cache
def syntax_of(path):
    return ast.parse(path.read_text(encoding="utf-8"))


@cache
def modules():
    """Gives the path of each module by its name below the package, such as "_engine.fair"."""
    return {".".join(path.relative_to(PACKAGE).with_suffix("").parts): path for path in PACKAGE.rglob("*.py")}


def imported_names(path, package):
    """Gives all that a file imports, as full dotted names. Imports in functions and under TYPE_CHECKING count too."""
    for node in ast.walk(syntax_of(path)):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            base = importlib.util.resolve_name("." * node.level + (node.module or ""), package)
            yield base
            yield from (f"{base}.{alias.name}" for alias in node.names)


@cache
def imports_of(module):
    return set(imported_names(modules()[module], f"pytest_boltzmann.{module}".rpartition(".")[0]))


def own_imports_of(module):
    return {name.removeprefix("pytest_boltzmann.") for name in imports_of(module)} & modules().keys()


def top_of(module):
    return module.partition(".")[0]


def documented_order():
    """Gives the first column of the table of packages."""
    table = ARCHITECTURE.partition("| in `pytest_boltzmann/` |")[2].partition("\n\n")[0]
    return re.findall(r"^\| `(\w+)(?:/|\.py)` \|", table, re.MULTILINE)


def test_the_table_lists_every_package():
    assert sorted(documented_order()) == sorted({top_of(module) for module in modules()} - set(PUBLIC_FACE))


def test_a_package_imports_only_from_those_above_it_in_the_table():
    order = documented_order()
    against_the_order = [
        (module, imported)
        for module in modules()
        if top_of(module) not in PUBLIC_FACE
        for imported in own_imports_of(module)
        if order.index(top_of(imported)) > order.index(top_of(module))
    ]
    assert against_the_order == []


def test_imports_run_in_no_circle():
    order = list(graphlib.TopologicalSorter({module: own_imports_of(module) for module in modules()}).static_order())
    assert order.index("_values.tree.nodes") < order.index("_plugin.runner")


def test_only_the_plugin_imports_pytest():
    importers = {top_of(module) for module in modules() if {"pytest", "_pytest"} & set(map(top_of, imports_of(module)))}
    assert importers == {"_plugin"}


def test_the_plugin_and_the_command_line_import_only_the_front_ends_that_are_documented():
    used = {
        (top_of(module), imported.split(".")[1])
        for module in modules()
        if top_of(module) not in ("_frontends", *PUBLIC_FACE)
        for imported in own_imports_of(module)
        if top_of(imported) == "_frontends"
    }
    assert used == {("_plugin", "draws"), ("_cli", "grammars")}


def test_the_core_knows_scripts_only_where_it_is_documented():
    section = ARCHITECTURE.partition("### Scripts")[2].partition("\n#")[0]
    documented = set(re.findall(r"`(_\w+/[\w/]+\.py)`", section))
    knowing = {
        path.relative_to(PACKAGE).as_posix()
        for module, path in modules().items()
        if top_of(module) != "_frontends"
        and re.search(r"is_a_script|has_scripts|\bSCRIPT\b|\.scripts import", path.read_text(encoding="utf-8"))
    }
    assert knowing == documented


def test_no_two_classes_share_a_name():
    homes = defaultdict(list)
    for module, path in modules().items():
        for node in syntax_of(path).body:
            if isinstance(node, ast.ClassDef):
                homes[node.name.lstrip("_")].append(module)
    assert {name: places for name, places in homes.items() if len(places) > 1} == {}


@pytest.mark.parametrize(
    ("folder", "forbidden"),
    [("tests", {"benchmarks"}), ("benchmarks", {"tests"}), ("testbed", {"tests", "benchmarks"})],
)
def test_tests_and_benchmarks_share_only_the_testbed(folder, forbidden):
    paths = list((ROOT / folder).rglob("*.py"))
    pattern = re.compile(rf"^\s*(?:from|import) (?:{'|'.join(forbidden)})\b", re.MULTILINE)
    assert len(paths) > 5
    assert [path for path in paths if pattern.search(path.read_text(encoding="utf-8"))] == []


def test_every_file_that_the_docs_or_the_source_name_exists():
    files = [path.as_posix() for folder in ("tests", "testbed", "benchmarks") for path in (ROOT / folder).rglob("*.py")]
    files += [path.as_posix() for path in modules().values()]
    pages = [ROOT / "docs" / "architecture.md", ROOT / "docs" / "how-it-works.md", *modules().values()]
    missing = []
    for page in pages:
        for named in set(re.findall(r"`([\w/]+\.py)`", page.read_text(encoding="utf-8"))):
            if not any(file.endswith(f"/{named}") for file in files):
                missing.append((page.name, named))
    assert missing == []


@pytest.mark.parametrize("name", ["sampler", "register", "Boltzmann", "boltzmann_fixture"])
def test_help_explains_every_option(name):
    text = getattr(pytest_boltzmann, name).__doc__
    assert [word for word in ("Example:", *Keywords.__annotations__) if word not in text] == []


def test_so_does_the_list_of_markers(pytester):
    text = pytester.runpytest_subprocess("--markers").stdout.str()
    assert [word for word in ("pinned", "seconds", *Keywords.__annotations__) if word not in text] == []
