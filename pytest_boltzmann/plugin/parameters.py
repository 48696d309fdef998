"""Which parameters of a marked test are generated.

This is settled when the test runs, not when it is collected. So a marker may come from `pytest.param` or from a hook,
other plugins may parametrize in their own ways, and a wrong marker fails its test alone.
"""

import inspect
from collections.abc import Mapping
from typing import Any

import pytest

from ..reflect.hints.annotations import annotations_of, parameters_of
from . import internals

DECLARED = "is_a_boltzmann_fixture"


def declared_fixtures(item: pytest.Function) -> list[str]:
    """Those of the test that `boltzmann_fixture` has made."""
    return [name for name, definition in internals.fixtures_of(item).items() if hasattr(definition.func, DECLARED)]


def generated_parameters(item: pytest.Function) -> dict[str, object]:
    """The hint of each, by name."""
    named = next((marker.args for marker in item.iter_markers("boltzmann") if marker.args), ())
    parametrized = item.callspec.params if hasattr(item, "callspec") else {}
    hints = annotations_of(item.function)
    generated = {}
    for name, parameter in parameters_of(item.function).items():
        if name not in hints or name in parametrized or (named and name not in named):
            continue
        if parameter.default is not parameter.empty:
            is_generated = internals.takes_arguments(item)
        else:
            is_generated = name in item.fixturenames and (bool(named) or not internals.is_fixture(item, name))
        if is_generated:
            generated[name] = hints[name]
    return generated


def names_around(item: pytest.Function) -> Mapping[str, Any]:
    """Those that the test's annotations may refer to."""
    return getattr(inspect.unwrap(item.function), "__globals__", {})
