"""Decides which parameters of a marked test are generated.

A parameter is generated if it has an annotation and gets no value from elsewhere: from a fixture, from `parametrize`
or from `mock.patch`. A marker may also name parameters. Then only those are generated, and they win over fixtures:

    @pytest.mark.boltzmann
    def test_a(numbers: list[int], tmp_path: Path): ...     # `numbers` is generated, and `tmp_path` is a fixture.

    @pytest.mark.boltzmann("user")
    def test_b(user: User): ...                             # `user` is generated, even if a fixture has that name.

This is settled when the test runs, not when it is collected. So a marker may come from `pytest.param` or from a hook,
other plugins may parametrize in their own ways, and a wrong marker fails its test alone.

Every run of pytest loads this module, so it must import nothing heavy.
"""

import inspect
import re
from collections.abc import Mapping
from typing import Any

import pytest

from .._inputs.hints.annotations import annotations_of, parameters_of
from .._leaves.draw import Draw
from . import internals

BOLTZMANN_FIXTURE_ATTRIBUTE = "is_a_boltzmann_fixture"
"""The attribute that `boltzmann_fixture` sets on the function of each fixture that it makes."""


def generated_parameters(item: pytest.Function) -> dict[str, object]:
    """Gives the hint of each generated parameter by its name, in the order of the signature."""
    marker_names = _names_in_the_marker(item)
    parametrized = _parametrized_names(item)
    hints = annotations_of(item.function)
    generated = {}
    for name, parameter in parameters_of(item.function).items():
        is_named = name in marker_names
        if marker_names and not is_named:
            continue
        if name not in hints or name in parametrized:
            continue
        if _is_ours_to_fill(item, parameter, is_named=is_named):
            generated[name] = hints[name]
    return generated


def _is_ours_to_fill(item: pytest.Function, parameter: inspect.Parameter, *, is_named: bool) -> bool:
    """Whether a parameter is left to us by fixtures and by `mock.patch`. `is_named` says if the marker names it."""
    if internals.is_a_test_case(item):
        # pytest gives no arguments to a method of a `unittest.TestCase`, but `mock.patch` gives it the first ones.
        is_variadic = parameter.kind in (parameter.VAR_POSITIONAL, parameter.VAR_KEYWORD)
        return parameter.name not in _self_and_mocks(item) and not is_variadic
    if parameter.default is not parameter.empty:
        # pytest looks for no fixture for a parameter that has a default.
        return True
    if parameter.name not in item.fixturenames:
        # pytest does not mean to pass it. It may be `self`, `*args`, or one that `mock.patch` fills.
        return False
    return is_named or not internals.is_fixture(item, parameter.name)


def _self_and_mocks(item: pytest.Function) -> list[str]:
    """Gives the names of a method's first parameters: `self`, and one for each mock that `mock.patch` passes."""
    mocks = 0
    for patch in getattr(item.function, "patchings", ()):
        # `patch.multiple` sets an `attribute_name`, and passes its mocks by keyword. Any other patch passes a mock if
        # it was given no replacement, so that `new` is still the sentinel `mock.DEFAULT`.
        if not patch.attribute_name and type(patch.new).__name__ == "_SentinelObject":
            mocks += 1
    return list(parameters_of(item.function))[: 1 + mocks]


def _names_in_the_marker(item: pytest.Item) -> tuple[Any, ...]:
    """Gives the positional arguments of the nearest marker that has any. `marker.py` checks that they are names."""
    for marker in item.iter_markers("boltzmann"):
        if marker.args:
            return marker.args
    return ()


def _parametrized_names(item: pytest.Function) -> set[str]:
    """Gives the names whose values come from parametrizing, in whatever way that was done."""
    if not hasattr(item, "callspec"):
        return set()
    # A marker that came after collection could not keep a fixture's `params` off the test, but it still wins.
    fixtures = internals.fixtures_of(item)
    overruled = {name for name in fixtures_that_give_way(item) if name in fixtures and fixtures[name].params}
    return set(item.callspec.params) - overruled


# Fixtures.


def declared_fixtures(item: pytest.Function) -> list[str]:
    """Gives the names of the test's fixtures that `boltzmann_fixture` has made."""
    fixtures = internals.fixtures_of(item)
    return [name for name, definition in fixtures.items() if hasattr(definition.func, BOLTZMANN_FIXTURE_ATTRIBUTE)]


def fixtures_that_give_way(test: pytest.Function) -> list[str]:
    """Gives the names of the fixtures in whose place a value is generated, since the marker names them.

    The parameter must have an annotation, and no `parametrize` mark may name it too.
    """
    marker_names = [name for name in _names_in_the_marker(test) if isinstance(name, str)]
    named_fixtures = [name for name in marker_names if internals.is_fixture(test, name)]
    if not named_fixtures:
        return []
    parametrized = _names_in_parametrize_marks(test)
    try:
        hints = annotations_of(test.function)
    except Exception:
        # This may be called during collection. The error is reported when the test runs.
        return []
    return [name for name in named_fixtures if name in hints and name not in parametrized]


def _names_in_parametrize_marks(test: pytest.Function) -> set[str]:
    names: set[str] = set()
    for mark in test.iter_markers("parametrize"):
        argnames = mark.args[0] if mark.args else mark.kwargs.get("argnames", ())
        if isinstance(argnames, str):
            names.update(name.strip() for name in argnames.split(","))
        else:
            names.update(argnames)
    return names


# Annotations.


def names_a_draw(hint: object, item: pytest.Function) -> bool:
    """Whether a parameter's hint is `Draw`: the class itself, or a string or a forward reference that names it."""
    text = getattr(hint, "__forward_arg__", hint)
    if not isinstance(text, str):
        return hint is Draw
    # Under `from __future__ import annotations`, a hint that was written in quotes keeps them.
    dotted_name = text.strip("'\"")
    if not re.fullmatch(r"[\w.]+", dotted_name):
        return False
    try:
        return eval(dotted_name, dict(names_around(item))) is Draw
    except Exception:
        # It may be imported under TYPE_CHECKING alone.
        return dotted_name.split(".")[-1] == "Draw"


def names_around(item: pytest.Function) -> Mapping[str, Any]:
    """Gives the names that the test's annotations may refer to: the globals of the module that defines it."""
    return getattr(inspect.unwrap(item.function), "__globals__", {})
