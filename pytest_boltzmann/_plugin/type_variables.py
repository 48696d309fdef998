"""Keeps a TypeVar with constraints to one type across the parameters and fixtures of an example."""

from collections.abc import Iterable

from .._engine.replay import Value
from .._model.specification.schema import END

MOST_REDRAWS = 500
"""One value in 64 agrees at the worst, and so many all fail once in 2,600 examples."""

DISAGREEMENT = "values that disagree on a type variable"
"""It stands in for the place of an `assume`, when an example is dropped for this reason."""


def agrees(value: Value, others: Iterable[Value]) -> bool:
    if not value.engine.system.schema.type_variables:
        return True
    allowed: dict[object, set[str]] = {}
    for engine, (shape, _) in (value, *others):
        # An empty collection suits any type.
        if shape[1:] != [END]:
            for variable, names in engine.system.schema.type_variables.get(shape[0], {}).items():
                allowed[variable] = allowed.get(variable, names) & names
    return all(allowed.values())
