"""Classes that tell pydantic how to validate them, with `__get_pydantic_core_schema__`. We call them *custom*.

Such a class often has no annotations to read, but its core schema says what it takes. That is a nested dict such as
`{"type": "str", "max_length": 5}`, and `_hint_from_schema` turns it into a hint. There are three uses:

- `input_for` gives what to pass to a model for a field of such a class. The model then validates it.
- `instances_of` gives the instances themselves, by generating the input and validating it.
- `leaf_of_scalar_subclass` gives the instances of one that is a subclass of `str`, `bytes`, `int` or `float`.

Making a schema runs the user's code, which may raise anything. Each use then goes on without the schema.
"""

import dataclasses
import enum
import importlib
import types
import typing
from collections.abc import Callable
from contextlib import suppress
from decimal import Decimal
from typing import Annotated, Any, Literal, NamedTuple, get_args, get_origin
from uuid import UUID

from ..._base.constraints import BOUNDS, LENGTHS, Constraint, Demands, constraint, implied
from ..._base.unfrozen import dt
from ..._leaves.catalogue import Factory, leaf_factory
from ..._leaves.contract import Leaf
from ..._leaves.wrappers import Filtered
from ..hints.metadata import pydantic_pattern
from ..hints.notes import Encoding, OnRequest
from .plain_classes import has_annotated_initialiser
from .pydantic_formats import candidates_for

# The hint for each type of schema that holds no other schema.
_SIMPLE_SCHEMAS: dict[str, object] = {
    "str": str,
    "bytes": bytes,
    "int": int,
    "float": float,
    "bool": bool,
    "complex": complex,
    "decimal": Decimal,
    "uuid": UUID,
    "date": dt.date,
    "time": dt.time,
    "datetime": dt.datetime,
    "timedelta": dt.timedelta,
    "none": None,
    "any": Any,
}
_COLLECTION_SCHEMAS = {"list": list, "set": set, "frozenset": frozenset}
_ANY_SCHEMA = {"type": "any"}
# A schema has these limits under the same names as our constraints.
_SCHEMA_LIMITS = (*BOUNDS, *LENGTHS, "multiple_of", "max_digits", "decimal_places", "allow_inf_nan")
# A schema with one of these types anywhere in it is likely to take an instance of its own class.
_SCHEMAS_THAT_TAKE_INSTANCES = ("is-instance", "function-before", "function-wrap")


def is_generated_as_it_is(cls: Any) -> bool:
    """Says whether we can make the class's instances without looking at its core schema."""
    is_record = dataclasses.is_dataclass(cls) or hasattr(cls, "__attrs_attrs__") or hasattr(cls, "_fields")
    return bool(is_record or issubclass(cls, enum.Enum) or leaf_factory(cls) or has_annotated_initialiser(cls))


def _type_adapter(hint: object) -> Any:
    return importlib.import_module("pydantic").TypeAdapter(hint)


def input_for(hint: Any, cls: Any) -> Any:
    """Gives the hint of what a model takes for a field of a custom class. `hint` is that class with its arguments."""
    with suppress(Exception):
        # In fhir.resources such a class stands for a model, and its schema does not say which.
        return Annotated[cls.get_model_klass(), OnRequest()]
    with suppress(Exception):
        return _input_by_schema(hint, cls)
    return hint


def _input_by_schema(hint: Any, cls: Any) -> Any:
    schema = _type_adapter(hint).core_schema
    can_make_instances = is_generated_as_it_is(cls)

    if candidates_for(cls) and not issubclass(cls, str):
        taken = _formatted_text(cls)
    elif can_make_instances and _seems_to_take_instances(schema):
        return hint
    else:
        taken = _hint_from_schema(schema)
        taken = _formatted_text(cls, taken) or taken
        is_unknown = taken is Any and schema["type"] != "any"
        if is_unknown and not can_make_instances:
            # No reader takes this class, so the user gets an error that has its name.
            return type(f"what the validator of {cls.__name__} takes", (), {"__new__": object.__new__})

    if can_make_instances:
        return taken
    return Annotated[taken, OnRequest()]


def _seems_to_take_instances(schema: Any) -> bool:
    text = repr(schema)
    return any(repr(schema_type) in text for schema_type in _SCHEMAS_THAT_TAKE_INSTANCES)


def instances_of(hint: Any) -> object:
    """Gives a hint for the instances of a custom class, or None if its schema does not say what it takes."""
    with suppress(Exception):
        adapter = _type_adapter(hint)
        taken = _formatted_text(get_origin(hint) or hint) or _hint_from_schema(adapter.core_schema)
        return Annotated[taken, Encoding(adapter.validate_python)]
    return None


def _format_constraint(cls: type) -> Constraint | None:
    """Gives the constraint that makes text be drawn from the candidates of a class, if it has a known format."""
    candidates = candidates_for(cls)
    if not candidates:
        return None
    return implied("format", candidates)._replace(title=f"the format of {cls.__name__}")


def _formatted_text(cls: type, plain: object = str) -> object:
    """Narrows `plain` to the candidates that the class's validator accepts. Gives None if it has no known format."""
    has_the_format = _format_constraint(cls)
    if has_the_format is None:
        return None
    validate = _type_adapter(cls).validate_python
    is_valid = Constraint("predicate", lambda text: validate(text) is not None, has_the_format.title, is_implied=True)
    return Annotated[plain, has_the_format, is_valid]


def leaf_of_scalar_subclass(cls: type) -> Factory | None:
    """Gives the factory of the leaf for a custom subclass of `str`, `bytes`, `int` or `float`. Otherwise None."""
    base = next((scalar for scalar in (str, bytes, int, float) if issubclass(cls, scalar)), None)
    if base is None or issubclass(cls, enum.Enum) or not hasattr(cls, "__get_pydantic_core_schema__"):
        return None
    return lambda demands: _validated_scalars(cls, base, demands)


class _ScalarSchema(NamedTuple):
    """What the core schema of a subclass of a scalar says of its instances."""

    validate: Callable[[object], object] | None
    limits: list[Constraint]


def _read_scalar_schema(cls: type, base: type) -> _ScalarSchema:
    try:
        adapter = _type_adapter(cls)
    except Exception:
        # pydantic need not even be installed.
        return _ScalarSchema(validate=None, limits=[])
    try:
        taken = _hint_from_schema(adapter.core_schema)
    except Exception:
        # The schema does not say what it takes, but it can still judge.
        return _ScalarSchema(adapter.validate_python, limits=[])

    members = get_args(taken) if get_origin(taken) is typing.Union else (taken,)
    takes_anything = False
    for member in members:
        plain, *limits = get_args(member) if get_origin(member) is Annotated else (member,)
        if plain is base:
            return _ScalarSchema(adapter.validate_python, limits)
        if plain is Any:
            takes_anything = True
    if takes_anything:
        return _ScalarSchema(adapter.validate_python, limits=[])
    # A schema that parses another type says nothing of the instances.
    return _ScalarSchema(validate=None, limits=[])


def _validated_scalars(cls: type, base: type, demands: Demands) -> Leaf:
    """Gives the leaf of the base, with each value made into an instance of the class and validated."""
    validate, limits = _read_scalar_schema(cls, base)
    has_the_format = _format_constraint(cls)
    if has_the_format is not None:
        limits.append(has_the_format)
    demands.add(limits)
    if validate is not None:
        demands.needs_encodable_text = True
    base_leaf = typing.cast(Factory, leaf_factory(base))(demands)

    def make(payload: object) -> object:
        instance = cls(base_leaf.value(payload))
        if validate is None:
            return instance
        try:
            validated = validate(instance)
        except (TypeError, AttributeError):
            # A validator refuses with a ValueError. These two mean that it expects input of another type.
            return instance
        return validated if isinstance(validated, cls) else instance

    # The predicate has nothing to add: `Filtered` refuses a payload for which `make` raises.
    leaf = Filtered(base_leaf, lambda _: True, cls.__name__, "its constructor or its core schema")
    leaf.make = make
    return leaf


def _hint_from_schema(schema: Any) -> Any:
    """Gives the hint of what a core schema takes. Raises LookupError, such as a KeyError, if it does not tell."""
    schema_type = schema["type"]
    match schema_type:
        case "union":
            return _hint_from_choices(schema["choices"])
        case "json-or-python" | "lax-or-strict":
            with suppress(LookupError):
                return _hint_from_schema(schema.get("python_schema") or schema["lax_schema"])
            return _hint_from_schema(schema["json_schema"])
        case "chain":
            return _hint_from_schema(schema["steps"][0])
        case "nullable":
            return typing.Optional[_hint_from_schema(schema["schema"])]  # noqa: UP045
        case "literal":
            return Literal[tuple(schema["expected"])]
        case "model" | "dataclass" | "enum":
            return schema["cls"]
        case "list" | "set" | "frozenset":
            item = _hint_from_schema(schema.get("items_schema", _ANY_SCHEMA))
            return _with_limits(types.GenericAlias(_COLLECTION_SCHEMAS[schema_type], item), schema)
        case "dict":
            key = _hint_from_schema(schema.get("keys_schema", _ANY_SCHEMA))
            value = _hint_from_schema(schema.get("values_schema", _ANY_SCHEMA))
            return _with_limits(types.GenericAlias(dict, (key, value)), schema)
        case "tuple":
            items = [_hint_from_schema(item_schema) for item_schema in schema["items_schema"]]
            if "variadic_item_index" in schema:
                items.append(...)
            return _with_limits(types.GenericAlias(tuple, tuple(items)), schema)
    if schema_type in _SIMPLE_SCHEMAS:
        return _with_limits(_SIMPLE_SCHEMAS[schema_type], schema)
    # Most others, such as a validator function or a default, wrap another schema.
    return _hint_from_schema(schema.get("json_schema_input_schema") or schema["schema"])


def _hint_from_choices(choices: list[Any]) -> Any:
    """Gives the union of those choices that tell what they take."""
    members = []
    for choice in choices:
        # A choice may be a pair of a schema and a label.
        schema = choice[0] if isinstance(choice, tuple) else choice
        with suppress(LookupError):
            members.append(_hint_from_schema(schema))
    if not members:
        raise LookupError("no choice of the union tells what it takes")
    return typing.Union[tuple(members)]  # noqa: UP007


def _with_limits(plain: Any, schema: Any) -> Any:
    limits = [constraint(name, schema[name]) for name in _SCHEMA_LIMITS if schema.get(name) is not None]
    if schema.get("pattern"):
        limits.append(pydantic_pattern(schema["pattern"]))
    return Annotated[plain, *limits] if limits else plain
