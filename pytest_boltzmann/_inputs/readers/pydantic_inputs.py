"""What a pydantic model takes for a field, where that is not what its annotation says it holds.

`FieldInputs` rewrites the hint of a field into the hint of its input. A field of `Json[list[int]]` holds a list but
takes its JSON, so the hint becomes `Annotated[list[int], Encoding(_to_json)]`. These things change a hint:

- a validator that runs before, around or instead of pydantic's own, and takes another type;
- `Json`, `Base64Str` and the other encoded types;
- a class that has a core schema of its own (see `pydantic_schemas.py`);
- the limits in the model's config, such as `str_max_length`.
"""

import enum
import inspect
import sys
import types
import typing
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from decimal import Decimal
from functools import partial
from typing import Annotated, Any, Literal, get_args, get_origin

from ..._base.constraints import Constraint, constraint
from ..._base.modules import is_standard
from ..._base.registry import registration_of
from ..._base.unfrozen import dt
from ..hints.annotations import annotations_of, parameters_of
from ..hints.metadata import constraints_in
from ..hints.notes import Encoding, OnRequest
from .pydantic_classes import config_of, is_custom
from .pydantic_schemas import input_for, is_generated_as_it_is

# What a validator may expect between the items of a list that it is given as text.
_SEPARATORS = (",", " ", ";", "|", "\n", ":", "/")


class FieldInputs:
    """Gives the hints of the inputs of one model or pydantic dataclass."""

    def __init__(self, model: Any) -> None:
        self._model = model
        self._configured_limits = _configured_limits(config_of(model))

    def of_field(self, name: str, hint: Any) -> Any:
        """Gives the hint of what the model takes for a field that is annotated with `hint`."""
        validators = self._model.__pydantic_decorators__.field_validators.values()
        # The last one runs first, and so is the one that gets the input.
        for validator in reversed(validators):
            covers_the_field = name in validator.info.fields or "*" in validator.info.fields
            if covers_the_field and validator.info.mode != "after":
                return self._through_validator(hint, validator.func, validator.info)
        return self._of_hint(hint)

    def _of_hint(self, hint: Any, kinds_written: frozenset[str] = frozenset()) -> Any:
        """Rewrites a hint at any depth.

        `kinds_written` are the kinds of constraint that stand beside it in `Annotated`. They win over the config's.
        """
        origin = get_origin(hint)
        arguments = get_args(hint)
        if origin is Annotated:
            return self._of_annotated(arguments[0], list(arguments[1:]))

        cls = origin or hint
        if isinstance(cls, type) and is_custom(cls) and not registration_of(cls):
            if cls.__name__ == "Json":
                return Annotated[Any, Encoding(_to_json)]
            return input_for(hint, cls)

        if origin is None or origin is Literal:
            return self._with_configured_limits(hint, kinds_written)

        # Constraints on a union apply to its members, but those on a list do not apply to its elements.
        inner_kinds = kinds_written if _is_union(hint) else frozenset()
        new_arguments = tuple(self._of_hint(argument, inner_kinds) for argument in arguments)
        is_unchanged = all(new is old for new, old in zip(new_arguments, arguments))
        if is_unchanged or origin in (type, Callable):
            return hint
        if _is_union(hint):
            return typing.Union[new_arguments]  # noqa: UP007
        return types.GenericAlias(origin, new_arguments)

    def _with_configured_limits(self, hint: Any, kinds_written: frozenset[str]) -> Any:
        limits = []
        for cls, limit in self._configured_limits:
            if cls is hint and limit.kind not in kinds_written:
                limits.append(limit)
        return _annotated(hint, limits)

    def _of_annotated(self, plain: Any, metadata: list[Any]) -> Any:
        """Rewrites `Annotated[plain, *metadata]`. The last item that changes the input is the first to get it."""
        for index in reversed(range(len(metadata))):
            item = metadata[index]
            class_names = {cls.__name__ for cls in type(item).__mro__ if cls.__module__.startswith("pydantic.")}
            without_item = _annotated(plain, metadata[:index] + metadata[index + 1 :])
            if "Json" in class_names:
                return Annotated[self._of_hint(without_item), Encoding(_to_json)]
            if class_names & {"EncodedStr", "EncodedBytes"}:
                encode = getattr(item, "encode_str", None) or item.encode
                return Annotated[self._of_hint(without_item), Encoding(encode)]
            if class_names & {"BeforeValidator", "PlainValidator", "WrapValidator"}:
                return self._through_validator(without_item, item.func, item)

        kinds_written = frozenset(limit.kind for limit in constraints_in(metadata, validated=True))
        return Annotated[self._of_hint(plain, kinds_written), *metadata]

    def _through_validator(self, held: Any, validator: Callable[..., object], declaration: object) -> Any:
        """Gives the input for a field that holds the type `held`, behind a validator that may take another.

        `declaration` is pydantic's record of the validator.
        """
        taken = _type_taken_by(validator, declaration)
        plain = get_args(held)[0] if get_origin(held) is Annotated else held
        held_classes = _classes_in(plain)
        taken_classes = _classes_in(taken)

        takes_what_is_held = Any in taken_classes or set(held_classes) - {type(None)} <= set(taken_classes)
        if takes_what_is_held:
            return self._of_hint(held)
        if any(isinstance(cls, type) and not _is_familiar(cls) for cls in held_classes):
            return Annotated[taken, OnRequest()]
        if taken is str:
            # Random text would seldom parse. So the field's own type is generated, and then written out.
            return Annotated[self._of_hint(held), Encoding(partial(_as_text, validator))]
        return taken


def _configured_limits(config: Mapping[str, Any]) -> list[tuple[type, Constraint]]:
    """Gives each constraint that a model's config sets, with the class whose values it applies to."""
    limits: list[tuple[type, Constraint]] = []
    if config.get("str_min_length"):
        limits.append((str, constraint("min_length", config["str_min_length"])))
    if config.get("str_max_length"):
        limits.append((str, constraint("max_length", config["str_max_length"])))
    if config.get("allow_inf_nan") is False:
        limits.append((float, constraint("allow_inf_nan", False)))
        limits.append((Decimal, constraint("allow_inf_nan", False)))
    return limits


def _annotated(hint: Any, metadata: list[Any]) -> Any:
    return Annotated[hint, *metadata] if metadata else hint


def _is_union(hint: Any) -> bool:
    return get_origin(hint) in (typing.Union, types.UnionType)


def _classes_in(hint: Any) -> list[Any]:
    """Gives the members of a union, or else the hint itself, without their arguments: `list[int]` gives `list`."""
    members = get_args(hint) if _is_union(hint) else (hint,)
    return [get_origin(member) or member for member in members]


def _is_familiar(cls: type) -> bool:
    """Says whether we expect to be able to make the class's instances ourselves."""
    return is_standard(cls.__module__) or hasattr(cls, "model_fields") or is_generated_as_it_is(cls)


def _type_taken_by(validator: Any, declaration: object) -> Any:
    """Gives a validator's `json_schema_input_type`, or else the annotation of its first parameter, or else `Any`."""
    declared = getattr(declaration, "json_schema_input_type", Any)
    if declared is not Any and type(declared).__name__ != "PydanticUndefinedType":
        return declared
    if not inspect.isfunction(validator) and not inspect.ismethod(validator):
        return Any

    first_parameter = next(iter(parameters_of(validator)), "")
    hint = annotations_of(validator).get(first_parameter, Any)
    if isinstance(hint, str):
        try:
            hint = eval(hint, inspect.unwrap(validator).__globals__)
        except Exception:
            return Any
    if hint is object or isinstance(hint, typing.TypeVar | typing.ForwardRef):
        return Any
    return hint


def _to_json(value: object) -> str:
    encoded: bytes = sys.modules["pydantic_core"].to_json(value, by_alias=True, round_trip=True)
    return encoded.decode()


def _as_text(validator: Callable[..., object], value: object) -> object:
    """Writes a value as a text that the validator turns back into it, or else as one that the validator accepts."""
    accepted_texts = []
    for text in _spellings(value):
        with suppress(Exception):
            parsed = validator(text)
            if parsed == value:
                return text
            # A validator often only splits the text, and leaves the items for pydantic to convert.
            if isinstance(value, list) and parsed == [str(item) for item in value]:
                return text
            accepted_texts.append(text)
    if accepted_texts:
        return accepted_texts[0]
    if value is None:
        return None
    # A validator that takes pydantic's context as well cannot be tried out, so it gets the likeliest text.
    return next(_spellings(value))


def _spellings(value: Any) -> Iterator[str]:
    """Gives the ways in which a value is commonly written as text, the likeliest first."""
    if isinstance(value, list | tuple | set | frozenset):
        items = [str(item) for item in value]
        if isinstance(value, set | frozenset):
            items.sort()
        for separator in _SEPARATORS:
            yield separator.join(items)
    elif isinstance(value, enum.Enum):
        yield str(value.value)
        yield value.name
    elif isinstance(value, dt.date | dt.time):
        yield value.isoformat()
    elif isinstance(value, bytes):
        yield value.hex()
        yield value.decode("latin-1")
    elif isinstance(value, int):
        yield str(value)
        yield f"{value:x}"
        yield f"{value:b}"
    elif not isinstance(value, dict) and not hasattr(value, "model_dump"):
        yield str(value)
    yield _to_json(value)
