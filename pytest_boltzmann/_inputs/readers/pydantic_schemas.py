"""Classes that tell pydantic how to validate them, through a core schema of their own."""

import dataclasses
import enum
import importlib
import types
import typing
from contextlib import suppress
from decimal import Decimal
from typing import Annotated, Any, Literal, get_args, get_origin
from uuid import UUID

from ..._base.constraints import BOUNDS, LENGTHS, Constraint, Demands, constraint, implied
from ..._base.unfrozen import dt
from ..._leaves.catalogue import Factory, leaf_factory
from ..._leaves.leaf import Filtered, Leaf
from ..hints.metadata import pydantic_pattern
from ..hints.notes import Encoding, OnRequest
from .plain_classes import has_annotated_initialiser
from .pydantic_formats import candidates_for

_SCHEMA_TYPES: dict[str, object] = {
    **{cls.__name__.lower(): cls for cls in (str, bytes, int, float, bool, complex, Decimal, UUID)},
    **{cls.__name__: cls for cls in (dt.date, dt.time, dt.datetime, dt.timedelta)},
    "none": None,
    "any": Any,
}
_SCHEMA_LIMITS = (*BOUNDS, *LENGTHS, "multiple_of", "max_digits", "decimal_places", "allow_inf_nan")


def is_generated_as_it_is(cls: Any) -> bool:
    is_record = dataclasses.is_dataclass(cls) or hasattr(cls, "__attrs_attrs__") or hasattr(cls, "_fields")
    return bool(is_record or issubclass(cls, enum.Enum) or leaf_factory(cls) or has_annotated_initialiser(cls))


def adapter(hint: object) -> Any:
    return importlib.import_module("pydantic").TypeAdapter(hint)


def own_leaf(cls: type) -> Factory | None:
    """Gives the instances of a subclass of `str`, `bytes`, `int` or `float` that its schema takes."""
    base = next((each for each in (str, bytes, int, float) if issubclass(cls, each)), None)
    if base is None or issubclass(cls, enum.Enum) or not hasattr(cls, "__get_pydantic_core_schema__"):
        return None
    return lambda demands: _validated(cls, base, demands)


def _validated(cls: type, base: type, demands: Demands) -> Leaf:
    validate, limits = None, []
    # pydantic need not be installed, and a schema need not say what it takes.
    with suppress(Exception):
        own = adapter(cls)
        validate = own.validate_python
        taken = _from_schema(own.core_schema)
        members = get_args(taken) if get_origin(taken) is typing.Union else [taken]
        spelled = [get_args(each) if get_origin(each) is Annotated else (each,) for each in members]
        limits = next((list(each[1:]) for each in spelled if each[0] is base), [])
        # A schema that parses another type says nothing of the instances.
        validate = validate if any(each[0] in (base, Any) for each in spelled) else None
    demands.add([*limits, *_format(cls)])
    demands.needs_encodable_text |= validate is not None
    inner = typing.cast(Factory, leaf_factory(base))(demands)

    def make(payload: object) -> object:
        made = cls(inner.value(payload))
        # A validator refuses with a ValueError. These two mean that it expects input of another type.
        with suppress(TypeError, AttributeError):
            if validate and isinstance(result := validate(made), cls):
                return result
        return made

    leaf = Filtered(inner, lambda _: True, cls.__name__, "its constructor or its core schema")
    leaf.make = make
    return leaf


def _format(cls: type) -> list[Constraint]:
    candidates = candidates_for(cls)
    return [implied("format", candidates)._replace(title=f"the format of {cls.__name__}")] if candidates else []


def formatted_text(cls: type, plain: object = str) -> object:
    """Gives a hint for the text that a class with a known format takes, or None."""
    if not (notes := _format(cls)):
        return None
    validate = adapter(cls).validate_python
    is_valid = Constraint("predicate", lambda text: validate(text) is not None, notes[0].title, is_implied=True)
    return Annotated[plain, *notes, is_valid]


def input_for(hint: Any, cls: Any) -> Any:
    """A class that has its own core schema. Its instances will do, if we can make them and the schema takes them."""
    with suppress(Exception):
        # In fhir.resources such a class stands for a model, and its schema does not say which.
        return Annotated[cls.get_model_klass(), OnRequest()]
    with suppress(Exception):
        schema = adapter(hint).core_schema
        is_readable = is_generated_as_it_is(cls)
        if candidates_for(cls) and not issubclass(cls, str):
            return formatted_text(cls) if is_readable else Annotated[formatted_text(cls), OnRequest()]
        if is_readable and any(
            kind in repr(schema) for kind in ("'is-instance'", "'function-before'", "'function-wrap'")
        ):
            return hint
        taken = _from_schema(schema)
        taken = formatted_text(cls, taken) or taken
        if not is_readable and taken is Any and schema["type"] != "any":
            return type(f"what the validator of {cls.__name__} takes", (), {"__new__": object.__new__})
        return taken if is_readable else Annotated[taken, OnRequest()]
    return hint


def instances_of(hint: Any) -> object:
    """Gives a hint for what a custom class's schema takes, validated, or None if the schema does not say."""
    with suppress(Exception):
        taken = formatted_text(get_origin(hint) or hint) or _from_schema(adapter(hint).core_schema)
        return Annotated[taken, Encoding(adapter(hint).validate_python)]
    return None


def _from_schema(schema: Any) -> Any:
    """Raises LookupError if it does not tell what it takes."""
    match kind := schema["type"]:
        case "union":
            members = []
            for choice in schema["choices"]:
                with suppress(LookupError):
                    members.append(_from_schema(choice[0] if isinstance(choice, tuple) else choice))
            return typing.Union[(members[0], *members)]
        case "json-or-python" | "lax-or-strict":
            with suppress(LookupError):
                return _from_schema(schema.get("python_schema") or schema["lax_schema"])
            return _from_schema(schema["json_schema"])
        case "chain":
            return _from_schema(schema["steps"][0])
        case "nullable":
            return typing.Optional[_from_schema(schema["schema"])]  # noqa: UP045
        case "literal":
            return Literal[tuple(schema["expected"])]
        case "model" | "dataclass" | "enum":
            return schema["cls"]
        case "list" | "set" | "frozenset":
            cls = {"list": list, "set": set, "frozenset": frozenset}[kind]
            plain: Any = types.GenericAlias(cls, _from_schema(schema.get("items_schema", {"type": "any"})))
        case "dict":
            parts = (schema.get(name, {"type": "any"}) for name in ("keys_schema", "values_schema"))
            plain = types.GenericAlias(dict, tuple(map(_from_schema, parts)))
        case "tuple":
            parts = (_from_schema(each) for each in schema["items_schema"])
            plain = types.GenericAlias(tuple, (*parts, *[...] * ("variadic_item_index" in schema)))
        case _ if kind in _SCHEMA_TYPES:
            plain = _SCHEMA_TYPES[kind]
        case _:
            return _from_schema(schema.get("json_schema_input_schema") or schema["schema"])
    limits: list[Constraint] = [
        constraint(name, schema[name]) for name in _SCHEMA_LIMITS if schema.get(name) is not None
    ]
    limits += [pydantic_pattern(schema["pattern"])] if schema.get("pattern") else []
    return Annotated[plain, *limits] if limits else plain
