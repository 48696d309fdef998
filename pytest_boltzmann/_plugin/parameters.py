"""Which parameters of a marked test are generated.

This is settled when the test runs, not when it is collected. So a marker may come from `pytest.param` or from a hook,
other plugins may parametrize in their own ways, and a wrong marker fails its test alone.
"""

import inspect
import re
from collections.abc import Mapping
from typing import Any

import pytest

from .._inputs.hints.annotations import annotations_of, parameters_of
from .._leaves.draw import Draw
from . import internals

DECLARED = "is_a_boltzmann_fixture"


def declared_fixtures(item: pytest.Function) -> list[str]:
    """Gives the fixtures of the test that `boltzmann_fixture` has made."""
    return [name for name, definition in internals.fixtures_of(item).items() if hasattr(definition.func, DECLARED)]


def names_in_the_marker(node: pytest.Item) -> tuple[Any, ...]:
    return next((marker.args for marker in node.iter_markers("boltzmann") if marker.args), ())


def fixtures_that_give_way(test: pytest.Function) -> list[str]:
    """Gives the annotated parameters that the marker names, but for those that a `parametrize` mark names too."""
    named = [name for name in names_in_the_marker(test) if isinstance(name, str) and internals.is_fixture(test, name)]
    if not named:
        return []
    parametrized: set[str] = set()
    for mark in test.iter_markers("parametrize"):
        names = mark.args[0] if mark.args else mark.kwargs.get("argnames", ())
        parametrized.update(map(str.strip, names.split(",")) if isinstance(names, str) else names)
    try:
        annotated = annotations_of(test.function)
    except Exception:
        # This is reported when the test runs.
        return []
    return [name for name in named if name in annotated and name not in parametrized]


def _parametrized(item: pytest.Function) -> set[str]:
    """A marker that came after collection could not keep a fixture's `params` off the test, but still wins."""
    if not hasattr(item, "callspec"):
        return set()
    fixtures = internals.fixtures_of(item)
    by_fixtures = {name for name in fixtures_that_give_way(item) if name in fixtures and fixtures[name].params}
    return set(item.callspec.params) - by_fixtures


def generated_parameters(item: pytest.Function) -> dict[str, object]:
    """The hint of each, by name."""
    named = names_in_the_marker(item)
    parametrized = _parametrized(item)
    hints = annotations_of(item.function)
    generated = {}
    for name, parameter in parameters_of(item.function).items():
        if name not in hints or name in parametrized or (named and name not in named):
            continue
        if internals.is_a_test_case(item):
            # pytest gives such a method no arguments, but `mock.patch` gives it the first ones.
            is_generated = name not in _given_by_mock(item) and parameter.kind not in (
                parameter.VAR_POSITIONAL,
                parameter.VAR_KEYWORD,
            )
        elif parameter.default is not parameter.empty:
            is_generated = True
        else:
            is_generated = name in item.fixturenames and (bool(named) or not internals.is_fixture(item, name))
        if is_generated:
            generated[name] = hints[name]
    return generated


def _given_by_mock(item: pytest.Function) -> list[str]:
    patches = getattr(item.function, "patchings", ())
    count = sum(not each.attribute_name and type(each.new).__name__ == "_SentinelObject" for each in patches)
    return list(parameters_of(item.function))[: 1 + count]


def names_a_draw(hint: object, item: pytest.Function) -> bool:
    text = getattr(hint, "__forward_arg__", hint)
    if not isinstance(text, str) or not re.fullmatch(r"[\w.]+", text := text.strip("'\"")):
        return hint is Draw
    try:
        return eval(text, dict(names_around(item))) is Draw
    except Exception:
        # It may be imported under TYPE_CHECKING alone.
        return text.rpartition(".")[2] == "Draw"


def names_around(item: pytest.Function) -> Mapping[str, Any]:
    """Gives the names that the test's annotations may refer to."""
    return getattr(inspect.unwrap(item.function), "__globals__", {})
