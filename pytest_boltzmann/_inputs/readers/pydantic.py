"""Reads the models and dataclasses of pydantic 2, and the classes that tell pydantic how to validate them.

A model is made by calling its class, so its validators run. What is generated for a field is therefore what the model
*takes*, which need not be what the field then holds. pydantic is imported only if a user's class already needs it.

This module has the `Reader`, and these have the details:

- `pydantic_classes.py` says what kind of class one is, and looks inside a model.
- `pydantic_inputs.py` works out what a field takes.
- `pydantic_aliases.py` knows the keyword, or the path, under which a field is passed.
- `pydantic_references.py` completes a model whose annotations name something that was not yet defined.
- `pydantic_types.py` has pydantic's own types, such as `HttpUrl` and `PastDate`.
- `pydantic_schemas.py` reads any other class that has a core schema, with `pydantic_formats.py`.
"""

from typing import Annotated, Any

from ..._base.known_subclasses import subclasses_of
from ..._base.registry import registration_of
from ..._leaves.catalogue import Factory
from ..hints.names import Scope
from ..hints.terms import Term, Terms
from .pydantic_aliases import input_path, long_paths, nested_input
from .pydantic_classes import (
    concrete_models,
    config_of,
    field_infos,
    generics_of,
    is_abstract_and_parametrised,
    is_custom,
    is_pydantic,
)
from .pydantic_formats import candidates_for
from .pydantic_inputs import FieldInputs
from .pydantic_references import complete_model
from .pydantic_schemas import instances_of, is_generated_as_it_is, leaf_of_scalar_subclass
from .pydantic_types import leaf_of_own_type, stand_in_for_own_type
from .records import Field, Owner, Reader, Recipe, called, default_from


def pydantic_fields(owner: Owner) -> list[Field]:
    """Gives the fields of a model or a pydantic dataclass, each with the term of what it takes."""
    cls = owner.cls
    terms = owner.terms
    if not cls.__pydantic_complete__:
        complete_model(owner)
    scope = owner.scope(cls)._replace(validated=True)
    is_root_model = getattr(cls, "__pydantic_root_model__", False)
    config = config_of(cls)
    inputs = FieldInputs(cls)

    fields = []
    for name, info in field_infos(cls).items():
        if terms.hints_alone and getattr(info, "init", None) is False:
            continue
        hint = Annotated[info.annotation, *info.metadata] if info.metadata else info.annotation
        if not terms.hints_alone:
            hint = inputs.of_field(name, hint)
        # A field that has a longer path goes by its name, until `read_pydantic` nests it.
        path = input_path(name, info, config)
        keyword = str(path[0]) if len(path) == 1 else name
        field = Field(
            name,
            terms.of(hint, scope),
            has_default=not info.is_required(),
            keyword=keyword,
            passing="position" if is_root_model else "keyword",
            default=default_from(info.default_factory) if info.default_factory else info.default,
        )
        fields.append(field)
    return fields


def read_pydantic(owner: Owner) -> Recipe:
    cls = owner.cls
    fields = pydantic_fields(owner)
    paths = long_paths(cls)

    def call_with_nested_input(**keywords: object) -> object:
        values_by_path = {paths.get(keyword, (keyword,)): value for keyword, value in keywords.items()}
        return cls(**nested_input(values_by_path))

    recipe = called(
        cls,
        fields,
        converts=True,
        # The user's options name `Page[int]` as `Page`.
        key=generics_of(cls).origin,
        knows_unset=hasattr(cls, "model_fields_set"),
        call=call_with_nested_input if paths else None,
    )
    if not paths:
        return recipe

    def spell(model: Any) -> str:
        """Prints the model as a call with nested input, since a call with its field names would be refused."""
        config = config_of(cls)
        values_by_path = {
            input_path(name, info, config): getattr(model, name) for name, info in field_infos(cls).items()
        }
        return f"{cls.__name__}(**{nested_input(values_by_path)!r})"

    return recipe._replace(form=lambda generated: recipe.form(generated)._replace(syntax=None, spell=spell))


def stand_in(term: Term, terms: Terms) -> object:
    """Gives what is generated in place of a class that we do not make ourselves, or None."""
    cls = term.head
    hint = stand_in_for_own_type(cls)
    if hint is not None:
        return hint

    if is_abstract_and_parametrised(cls):
        models = concrete_models(cls)
        if models:
            return terms.union(terms.of(model, Scope(None)) for model in models)

    if not is_custom(cls) or registration_of(cls):
        return None
    # A subclass of `str` gets its format as a leaf.
    has_a_format = not terms.hints_alone and not issubclass(cls, str) and candidates_for(cls)
    if not has_a_format and _can_be_made_without_its_schema(cls):
        return None
    if term.arguments:
        return instances_of(cls[tuple(argument.head for argument in term.arguments)])
    return instances_of(cls)


def _can_be_made_without_its_schema(cls: type) -> bool:
    return is_generated_as_it_is(cls) or bool(subclasses_of(cls))


def leaf(cls: type) -> Factory | None:
    return leaf_of_own_type(cls) or leaf_of_scalar_subclass(cls)


def is_on_request(cls: type) -> bool:
    if is_pydantic(cls):
        return bool(long_paths(cls)) or is_abstract_and_parametrised(cls)
    return is_custom(cls) and not _can_be_made_without_its_schema(cls)


READER = Reader(is_record=is_pydantic, read=read_pydantic, stand_in=stand_in, leaf=leaf, is_on_request=is_on_request)
