"""Which parameters of a marked test are generated. pytest collects each with a placeholder."""

import inspect
from collections.abc import Mapping
from typing import Any

import pytest
from typing_extensions import Format, get_annotations

from . import internals


class Placeholder:
    def __init__(self, hint: object, caller: Mapping[str, Any]) -> None:
        self.hint, self.caller = hint, caller

    def __repr__(self) -> str:
        return "<generated>"


def names_in(node: pytest.Item) -> tuple[object, ...]:
    return next((marker.args for marker in node.iter_markers("boltzmann") if marker.args), ())


def parametrize(metafunc: pytest.Metafunc) -> None:
    """Raises nothing: a wrong marker is to fail its test, not the collection of a whole module."""
    function = metafunc.function
    hints = get_annotations(function, format=Format.FORWARDREF)
    caller = getattr(inspect.unwrap(function), "__globals__", {})
    named = names_in(metafunc.definition)
    for name, parameter in inspect.signature(function).parameters.items():
        if name not in hints or internals.is_parametrized(metafunc, name) or (named and name not in named):
            continue
        if parameter.default is not parameter.empty:
            internals.pass_despite_default(metafunc, name)
        elif name not in metafunc.fixturenames or (not named and internals.is_provided(metafunc, name)):
            continue
        metafunc.parametrize(name, [Placeholder(hints[name], caller)], ids=[pytest.HIDDEN_PARAM])


def placeholders_of(item: pytest.Item) -> dict[str, Placeholder]:
    parameters = item.callspec.params if hasattr(item, "callspec") else {}
    return {name: value for name, value in parameters.items() if isinstance(value, Placeholder)}
