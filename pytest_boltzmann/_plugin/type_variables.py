"""Keeps a TypeVar with constraints to one type across the parameters and fixtures of an example.

    def test_join(left: AnyStr, right: AnyStr): ...

This test must get two strings or two bytes objects, and never one of each. But each parameter is generated on its own.
So `example.py` asks `agrees` of each new value, and chooses the value again until it suits those before it.
"""

from collections.abc import Iterable

from .._engine.replay import Value
from .._model.specification.schema import END

MOST_REDRAWS = 500
"""How often a value is chosen again before the example is dropped.

At the worst one value in 64 agrees. Then all of these tries fail in one example of 2,600.
"""

DISAGREEMENT = "values that disagree on a type variable"
"""The reason for such a drop. It is reported where the file and line of a false `assume` would be."""


def agrees(value: Value, others: Iterable[Value]) -> bool:
    """Whether each type variable has a constraint that suits both the value and all the others."""
    if not value.engine.system.schema.type_variables:
        return True
    # For each type variable, this has the names of the constraints that all the values so far allow.
    common_names: dict[object, set[str]] = {}
    for engine, derivation in (value, *others):
        shape = derivation.shape
        is_an_empty_collection = shape[1:] == [END]
        if is_an_empty_collection:
            # It suits any type.
            continue
        # The label at the root shows which constraints a value may have been made with.
        names_by_variable = engine.system.schema.type_variables.get(shape[0], {})
        for variable, names in names_by_variable.items():
            common_names[variable] = common_names.get(variable, names) & names
    return all(common_names.values())
