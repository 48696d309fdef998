"""Completes a pydantic model whose annotations name something that was not defined when the class was made.

pydantic leaves such a model unfinished until it is rebuilt with a namespace that has the missing names. We find them
as we do for any other forward reference.
"""

import sys
from contextlib import suppress
from typing import Any, get_args

from ..._base.unsupported import Unsupported
from ..hints.names import Scope
from .pydantic_classes import field_infos, is_pydantic
from .records import Owner


def complete_model(owner: Owner) -> None:
    """Rebuilds the class until it is complete. Raises Unsupported if a name cannot be found."""
    names = owner.terms.names
    namespace = {**names.classes, **names.namespace}
    # pydantic tells of one unknown name at a time.
    while True:
        try:
            _rebuild(owner.cls, namespace)
            return
        except NameError as error:
            name = error.name or "None"
            if name in namespace:
                raise Unsupported(f"pydantic cannot resolve {name!r}. Define it in the model's module.") from None
            namespace[name] = _look_up(name, owner)


def _rebuild(cls: Any, namespace: dict[str, Any]) -> None:
    if hasattr(cls, "model_rebuild"):
        cls.model_rebuild(_types_namespace=namespace)
    else:
        sys.modules["pydantic.dataclasses"].rebuild_dataclass(cls, _types_namespace=namespace)


def _look_up(name: str, owner: Owner) -> object:
    """Finds what a name stands for. It may have been written in a base, or in another model that this one holds."""
    names = owner.terms.names
    models = [owner.cls]
    # The list grows while the loop runs.
    for model in models:
        with suppress(Unsupported):
            return names.evaluate(name, Scope(model.__module__, model), None)
        for neighbour in [*_hints_within_fields(model), *model.__bases__]:
            if isinstance(neighbour, type) and is_pydantic(neighbour) and neighbour not in models:
                models.append(neighbour)
    # This also knows the class's type variables. If it fails too, its error is the one that the user sees.
    return names.evaluate(name, owner.scope(owner.cls), None)


def _hints_within_fields(model: type) -> list[Any]:
    """Gives the annotations of a model's fields, and their arguments at any depth."""
    if not is_pydantic(model):
        return []
    hints = [info.annotation for info in field_infos(model).values()]
    # The list grows while the loop runs.
    for hint in hints:
        hints += get_args(hint)
    return hints
