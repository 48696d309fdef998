"""What a pydantic model takes for a field, where that is not what its annotation says it holds."""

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
from .pydantic_schemas import input_for, is_generated_as_it_is

_CONFIGURED = {"str_min_length": (str, "min_length"), "str_max_length": (str, "max_length")}
_SEPARATORS = (",", " ", ";", "|", "\n", ":", "/")


def _to_json(value: object) -> str:
    return sys.modules["pydantic_core"].to_json(value, by_alias=True, round_trip=True).decode()  # type: ignore[no-any-return]


class Inputs:
    def __init__(self, model: Any, config: Mapping[str, Any], is_custom: Callable[[type], bool]) -> None:
        self._model, self._is_custom = model, is_custom
        self._limits: list[tuple[type, Constraint]] = [
            (cls, constraint(kind, config[name])) for name, (cls, kind) in _CONFIGURED.items() if config.get(name)
        ]
        if config.get("allow_inf_nan") is False:
            self._limits += [(cls, constraint("allow_inf_nan", False)) for cls in (float, Decimal)]

    def of_field(self, name: str, hint: Any) -> Any:
        # The last one runs first.
        for each in reversed(self._model.__pydantic_decorators__.field_validators.values()):
            if each.info.mode != "after" and {name, "*"} & {*each.info.fields}:
                taken = _taken_by(each.func, getattr(each.info, "json_schema_input_type", Any))
                return self._before(hint, each.func, taken)
        return self._of(hint)

    def _of(self, hint: Any, limited: frozenset[str] = frozenset()) -> Any:
        """`limited` are the kinds of constraint that the field has itself, which win over the model's."""
        origin, arguments = get_origin(hint), get_args(hint)
        if origin is Annotated:
            return self._annotated(arguments[0], list(arguments[1:]))
        cls = origin or hint
        if isinstance(cls, type) and self._is_custom(cls) and not registration_of(cls):
            return Annotated[Any, Encoding(_to_json)] if cls.__name__ == "Json" else input_for(hint, cls)
        if origin is None or origin is Literal:
            limits = [each for own, each in self._limits if own is hint and each.kind not in limited]
            return Annotated[hint, *limits] if limits else hint
        is_union = origin in (typing.Union, types.UnionType)
        inner = tuple(self._of(each, limited if is_union else frozenset()) for each in arguments)
        if all(new is old for new, old in zip(inner, arguments)) or origin in (type, Callable):
            return hint
        return typing.Union[inner] if is_union else types.GenericAlias(origin, inner)  # noqa: UP007

    def _annotated(self, plain: Any, metadata: list[Any]) -> Any:
        for place, item in reversed(list(enumerate(metadata))):
            lineage = {cls.__name__ for cls in type(item).__mro__ if cls.__module__.startswith("pydantic.")}
            others = metadata[:place] + metadata[place + 1 :]
            rest = Annotated[plain, *others] if others else plain
            if "Json" in lineage:
                return Annotated[self._of(rest), Encoding(_to_json)]
            if lineage & {"EncodedStr", "EncodedBytes"}:
                return Annotated[self._of(rest), Encoding(getattr(item, "encode_str", None) or item.encode)]
            if lineage & {"BeforeValidator", "PlainValidator", "WrapValidator"}:
                return self._before(rest, item.func, _taken_by(item.func, getattr(item, "json_schema_input_type", Any)))
        inner = self._of(plain, frozenset(each.kind for each in constraints_in(metadata, validated=True)))
        return Annotated[inner, *metadata]

    def _before(self, held: Any, validator: Callable[..., object], taken: Any) -> Any:
        """Gives the input for a field that holds one type, behind a validator that takes another."""
        plain = get_args(held)[0] if get_origin(held) is Annotated else held
        if taken is Any or {*_members(plain)} - {type(None)} <= {*_members(taken)} or Any in _members(taken):
            return self._of(held)
        classes = [get_origin(each) or each for each in _members(plain)]
        is_foreign = any(isinstance(each, type) and not _is_familiar(each) for each in classes)
        if is_foreign:
            return Annotated[taken, OnRequest()]
        # Random text would seldom parse. So the field's own type is generated, and then written out.
        return Annotated[self._of(held), Encoding(partial(_as_text, validator))] if taken is str else taken


def _is_familiar(cls: type) -> bool:
    return is_standard(cls.__module__) or hasattr(cls, "model_fields") or is_generated_as_it_is(cls)


def _members(hint: Any) -> tuple[Any, ...]:
    members = get_args(hint) if get_origin(hint) in (typing.Union, types.UnionType) else (hint,)
    return tuple(get_origin(each) or each for each in members)


def _taken_by(validator: Any, declared: Any) -> Any:
    """As it is declared for the JSON schema, or else as the validator's parameter is annotated."""
    if declared is not Any and type(declared).__name__ != "PydanticUndefinedType":
        return declared
    if inspect.isfunction(validator) or inspect.ismethod(validator):
        hint = annotations_of(validator).get(next(iter(parameters_of(validator)), ""), Any)
        with suppress(Exception):
            hint = eval(hint, inspect.unwrap(validator).__globals__) if isinstance(hint, str) else hint
            return Any if hint is object or isinstance(hint, typing.TypeVar | typing.ForwardRef) else hint
    return Any


def _as_text(validator: Callable[..., object], value: object) -> object:
    """A text that the validator turns back into the value, or else one that it accepts."""
    accepted = []
    for text in _texts(value):
        with suppress(Exception):
            parsed = validator(text)
            if parsed == value or (isinstance(value, list) and parsed == list(map(str, value))):
                return text
            accepted.append(text)
    # One that takes pydantic's context as well cannot be tried out.
    return accepted[0] if accepted else value if value is None else next(_texts(value))


def _texts(value: Any) -> Iterator[str]:
    if isinstance(value, list | tuple | set | frozenset):
        parts = [str(each) for each in value]
        yield from (each.join(parts if isinstance(value, list | tuple) else sorted(parts)) for each in _SEPARATORS)
    elif isinstance(value, enum.Enum):
        yield from (str(value.value), value.name)
    elif isinstance(value, dt.date | dt.time):
        yield value.isoformat()
    elif isinstance(value, bytes):
        yield from (value.hex(), value.decode("latin-1"))
    elif isinstance(value, int):
        yield from (str(value), f"{value:x}", f"{value:b}")
    elif not isinstance(value, dict) and not hasattr(value, "model_dump"):
        yield str(value)
    yield _to_json(value)
