import ast
import graphlib
import importlib.util
from collections import Counter
from pathlib import Path

import pytest

import pytest_boltzmann
from pytest_boltzmann.options import Keywords

PACKAGE = Path(pytest_boltzmann.__file__).parent
MODULES = {
    ".".join(path.relative_to(PACKAGE.parent).with_suffix("").parts): path
    for path in PACKAGE.rglob("*.py")
    if not path.name.startswith("__")
}


def test_no_two_modules_share_a_name_or_differ_by_a_plural():
    names = Counter(path.stem.removesuffix("s") for path in MODULES.values())
    assert [name for name, count in names.items() if count > 1] == []


def imports_of(name):
    """Those that run when it is loaded."""
    for node in ast.parse(MODULES[name].read_text(encoding="utf-8")).body:
        if isinstance(node, ast.ImportFrom) and node.level:
            base = importlib.util.resolve_name("." * node.level + (node.module or ""), name.rpartition(".")[0])
            yield from {base, *(f"{base}.{each.name}" for each in node.names)} & MODULES.keys()


def test_imports_run_in_no_circle():
    order = list(graphlib.TopologicalSorter({name: list(imports_of(name)) for name in MODULES}).static_order())
    assert order.index("pytest_boltzmann.editing.tree") < order.index("pytest_boltzmann.plugin.runner")


@pytest.mark.parametrize("name", ["sampler", "register", "Boltzmann", "boltzmann_fixture"])
def test_help_explains_every_option(name):
    text = getattr(pytest_boltzmann, name).__doc__
    assert [each for each in ("Example:", *Keywords.__annotations__) if each not in text] == []


def test_so_does_the_list_of_markers(pytester):
    text = pytester.runpytest_subprocess("--markers").stdout.str()
    assert [each for each in ("pinned", "seconds", *Keywords.__annotations__) if each not in text] == []
