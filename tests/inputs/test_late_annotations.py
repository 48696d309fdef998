"""Annotations that Python 3.14 evaluates late are read as any others are."""

import decimal
import sys
import textwrap
import types

import pytest

from pytest_boltzmann import UnsupportedTypeError
from pytest_boltzmann._base.options import Options
from pytest_boltzmann._inputs.reading import Reading
from pytest_boltzmann._plugin.parameters import generated_parameters

HEADER = "from __future__ import annotations\n" * (sys.version_info < (3, 14)) + (
    "import attrs, dataclasses, pytest, typing\nif typing.TYPE_CHECKING:\n    from elsewhere import Price\n"
)


def names_in(source, monkeypatch):
    """Of the constructors of the class `It`."""
    module = types.ModuleType("late")
    monkeypatch.setitem(sys.modules, "late", module)
    exec(HEADER + textwrap.dedent(source), vars(module))
    schema = Reading(module.It, {}, Options(namespace={"Price": decimal.Decimal})).schema()
    return {each.title for each in schema.constructors} - {"end", "It"}


@pytest.mark.parametrize(
    "source",
    [
        "class It:\n  def __init__(self, a: Price, b: Price | list[int], c: Price | list[str]): ...",
        "@dataclasses.dataclass\nclass It:\n  b: Price | list[int]\n  c: Price | list[str]",
        "@attrs.define\nclass It:\n  b: Price | list[int]\n  c: Price | list[str]",
        "class It(typing.NamedTuple):\n  b: Price | list[int]\n  c: Price | list[str]",
        "class Base(typing.TypedDict):\n  b: Price | list[int]\nclass It(Base):\n  c: Price | list[str]",
    ],
    ids=["plain", "dataclass", "attrs", "NamedTuple", "TypedDict"],
)
def test_a_name_that_is_only_for_type_checkers(source, monkeypatch):
    assert names_in(source, monkeypatch) == {"Decimal", "list[int]", "int", "list[str]", "str"}


@pytest.mark.parametrize("hint", ["int", "Price"])
def test_a_class_whose_attributes_nothing_sets(hint, monkeypatch):
    with pytest.raises(UnsupportedTypeError, match="no way to generate It"):
        names_in(f"class It:\n  x: {hint}", monkeypatch)


def test_a_marked_test_with_such_a_name(pytester, monkeypatch):
    monkeypatch.setenv("PYTEST_DISABLE_PLUGIN_AUTOLOAD", "1")
    pytester.makepyfile(HEADER + "@pytest.mark.boltzmann\ndef test_it(tmp_path: Price, x: int, y: list[Price]): ...")
    (item,), _ = pytester.inline_genitems("-p", "pytest_boltzmann._plugin.hooks", "-p", "no:faulthandler", "-s")
    assert list(generated_parameters(item)) == ["x", "y"]
