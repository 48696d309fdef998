"""Says what kind of class one is to pydantic 2, and looks inside its models, without importing it."""

import inspect
from collections.abc import Mapping
from typing import Any, NamedTuple, TypeVar

from ..._base.known_subclasses import subclasses_of
from .pydantic_types import leaf_of_own_type, stand_in_for_own_type


def is_pydantic(cls: type) -> bool:
    """Says whether the class is a model or a pydantic dataclass."""
    if hasattr(cls, "__pydantic_fields__"):
        return True
    # Before pydantic 2.10, only dataclasses have `__pydantic_fields__`.
    return hasattr(cls, "__pydantic_core_schema__") and hasattr(cls, "model_fields")


def is_custom(cls: type) -> bool:
    """Says whether the class tells pydantic how to validate it, and is neither a model nor a type that we know."""
    if is_pydantic(cls) or leaf_of_own_type(cls) or stand_in_for_own_type(cls) is not None:
        return False
    is_base_model_itself = cls.__module__ == "pydantic.main"
    return hasattr(cls, "__get_pydantic_core_schema__") and not is_base_model_itself


def field_infos(cls: Any) -> dict[str, Any]:
    """Gives pydantic's `FieldInfo` for each field that the class takes as an argument."""
    infos = cls.__pydantic_fields__ if hasattr(cls, "__pydantic_fields__") else cls.model_fields
    is_model = hasattr(cls, "model_config")
    if is_model:
        return dict(infos)
    # Only a dataclass heeds `init=False`.
    return {name: info for name, info in infos.items() if getattr(info, "init", None) is not False}


def config_of(cls: type) -> Mapping[str, Any]:
    """Gives the `ConfigDict` of a model or a pydantic dataclass."""
    return getattr(cls, "model_config", None) or getattr(cls, "__pydantic_config__", {})


class ModelGenerics(NamedTuple):
    """What pydantic records of a generic model. There, `Page[int]` is a real subclass of `Page`."""

    origin: Any = None
    """For `Page[int]` it is `Page`. It is None for a class that is not parametrised."""
    arguments: tuple[Any, ...] = ()
    parameters: tuple[Any, ...] = ()
    """The type variables that are still open."""


def generics_of(cls: type) -> ModelGenerics:
    metadata = getattr(cls, "__pydantic_generic_metadata__", None)
    if not metadata:
        return ModelGenerics()
    return ModelGenerics(metadata["origin"], metadata["args"], metadata["parameters"])


def is_abstract_and_parametrised(cls: type) -> bool:
    return generics_of(cls).origin is not None and inspect.isabstract(cls)


def concrete_models(abstract: type) -> list[Any]:
    """Gives the models that may stand for an abstract and parametrised one, such as `Source[str]`.

    They are looked for below `Source`, since `class Cached(Source[T])` is no subclass of `Source[str]`. A model that is
    generic itself is given with its arguments, as `Cached[str]`.
    """
    origin = generics_of(abstract).origin
    wanted_arguments = generics_of(abstract).arguments
    models = []
    for cls in _with_all_subclasses(origin):
        if inspect.isabstract(cls) or generics_of(cls).origin:
            continue
        pairs = list(zip(_arguments_passed_up(cls, origin), wanted_arguments))
        fits = all(isinstance(passed, TypeVar) or passed == wanted for passed, wanted in pairs)
        if not fits:
            continue
        parameters = generics_of(cls).parameters
        if parameters:
            bindings = dict(pairs)
            models.append(cls[tuple(bindings.get(parameter, Any) for parameter in parameters)])
        else:
            models.append(cls)
    return models


def _with_all_subclasses(base: type) -> list[Any]:
    family = [base]
    # The list grows while the loop runs.
    for cls in family:
        family += [subclass for subclass in subclasses_of(cls) if subclass not in family]
    return family


def _arguments_passed_up(cls: type, origin: type) -> tuple[Any, ...]:
    """Gives the arguments with which a class derives from a generic model, or else that model's type variables."""
    for base in cls.__mro__:
        generics = generics_of(base)
        if generics.origin is origin:
            return generics.arguments or generics_of(origin).parameters
    return generics_of(origin).parameters
