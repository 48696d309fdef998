import ast
import graphlib
import importlib.util
from pathlib import Path

import pytest

import pytest_boltzmann
from pytest_boltzmann._base.options import Keywords

PACKAGE = Path(pytest_boltzmann.__file__).parent
MODULES = {
    ".".join(path.relative_to(PACKAGE.parent).with_suffix("").parts): path
    for path in PACKAGE.rglob("*.py")
    if not path.name.startswith("__")
}


def imports_of(name):
    """Those in functions and under TYPE_CHECKING count too."""
    for node in ast.walk(ast.parse(MODULES[name].read_text(encoding="utf-8"))):
        if isinstance(node, ast.ImportFrom) and node.level:
            base = importlib.util.resolve_name("." * node.level + (node.module or ""), name.rpartition(".")[0])
            yield from {base, *(f"{base}.{each.name}" for each in node.names)} & MODULES.keys()


def test_imports_run_in_no_circle():
    order = list(graphlib.TopologicalSorter({name: list(imports_of(name)) for name in MODULES}).static_order())
    assert order.index("pytest_boltzmann._values.tree.nodes") < order.index("pytest_boltzmann._plugin.runner")


@pytest.mark.parametrize("name", ["sampler", "register", "Boltzmann", "boltzmann_fixture"])
def test_help_explains_every_option(name):
    text = getattr(pytest_boltzmann, name).__doc__
    assert [each for each in ("Example:", *Keywords.__annotations__) if each not in text] == []


def test_so_does_the_list_of_markers(pytester):
    text = pytester.runpytest_subprocess("--markers").stdout.str()
    assert [each for each in ("pinned", "seconds", *Keywords.__annotations__) if each not in text] == []
