"""pydantic v2 models and dataclasses, and its names for constrained types."""

import inspect
import ipaddress as ip
import sys
from collections.abc import Iterator
from contextlib import suppress
from typing import Annotated, Any, TypeVar, get_args

from ..._base.constraints import Demands, constraint
from ..._base.modules import subclasses_of
from ..._base.registry import registration_of
from ..._base.unfrozen import dt
from ..._base.unsupported import Unsupported
from ..._leaves import parsed
from ..._leaves.catalogue import Factory, converted
from ..._leaves.leaf import Filtered, Leaf
from ..hints.names import Scope
from ..hints.terms import Term, Terms
from .pydantic_formats import candidates_for
from .pydantic_inputs import Inputs
from .pydantic_schemas import instances_of, is_generated_as_it_is, own_leaf
from .records import Field, Owner, Reader, Recipe, called, default_from

_LONGEST_URL = 2083
"""The default of pydantic's HttpUrl."""
# Fixed dates, since a value must depend on the seed alone.
_PAST, _FUTURE = dt.datetime(2020, 1, 1), dt.datetime(2200, 1, 1)
_STAND_INS: dict[str, object] = {
    "AwareDatetime": Annotated[dt.datetime, constraint("timezone", ...)],
    "NaiveDatetime": dt.datetime,
    "PastDatetime": Annotated[dt.datetime, constraint("lt", _PAST)],
    "FutureDatetime": Annotated[dt.datetime, constraint("gt", _FUTURE)],
    "PastDate": Annotated[dt.date, constraint("lt", _PAST.date())],
    "FutureDate": Annotated[dt.date, constraint("gt", _FUTURE.date())],
    "IPvAnyAddress": ip.IPv4Address | ip.IPv6Address,
    "IPvAnyInterface": ip.IPv4Interface | ip.IPv6Interface,
    "IPvAnyNetwork": ip.IPv4Network | ip.IPv6Network,
}


def stand_in(term: Term, terms: Terms) -> object:
    cls = term.head
    if cls.__module__.startswith("pydantic.") and cls.__name__ in _STAND_INS:
        # These classes have no instances: they only validate others.
        return _STAND_INS[cls.__name__]
    if _is_abstract_and_parametrised(cls) and (models := list(_concrete_models(cls))):
        return terms.union(terms.of(each, Scope(None)) for each in models)
    if not _is_custom(cls) or registration_of(cls):
        return None
    has_a_format = not terms.hints_alone and not issubclass(cls, str) and candidates_for(cls)
    if has_a_format or not (is_generated_as_it_is(cls) or subclasses_of(cls)):
        return instances_of(cls[tuple(each.head for each in term.arguments)] if term.arguments else cls)
    return None


def _generics(cls: type) -> Any:
    return getattr(cls, "__pydantic_generic_metadata__", None) or {"origin": None, "args": (), "parameters": ()}


def _is_abstract_and_parametrised(cls: type) -> bool:
    origin = _generics(cls)["origin"]
    return origin is not None and inspect.isabstract(cls)


def _concrete_models(abstract: type) -> Iterator[Any]:
    """`Source[str]` is a class of its own, so its subclasses are to be found below `Source`."""
    origin, wanted = _generics(abstract)["origin"], _generics(abstract)["args"]
    family = [origin]
    for cls in family:
        family += [each for each in subclasses_of(cls) if each not in family]
        if inspect.isabstract(cls) or _generics(cls)["origin"]:
            continue
        written = next((_generics(base)["args"] for base in cls.__mro__ if _generics(base)["origin"] is origin), None)
        pairs = list(zip(written or _generics(origin)["parameters"], wanted))
        if all(isinstance(own, TypeVar) or own == other for own, other in pairs):
            parameters = _generics(cls)["parameters"]
            yield cls[tuple(dict(pairs).get(each, Any) for each in parameters)] if parameters else cls


def _is_custom(cls: Any) -> bool:
    """A class that tells pydantic how to validate it."""
    is_known = (
        is_pydantic(cls) or _known_leaf(cls) or (cls.__module__.startswith("pydantic.") and cls.__name__ in _STAND_INS)
    )
    return hasattr(cls, "__get_pydantic_core_schema__") and not is_known and cls.__module__ != "pydantic.main"


def leaf(cls: type) -> Factory | None:
    return _known_leaf(cls) or own_leaf(cls)


def _known_leaf(cls: type) -> Factory | None:
    lineage = {base.__name__ for base in cls.__mro__ if base.__module__.startswith("pydantic")}
    if lineage & {"_BaseUrl", "_BaseMultiHostUrl", "Url", "MultiHostUrl"}:
        return lambda demands: _urls(cls, demands)
    if "EmailStr" in lineage:
        return lambda _: parsed.emails()
    if lineage & {"SecretStr", "SecretBytes"}:
        return converted(str if "SecretStr" in lineage else bytes, cls)
    return None


def _urls(cls: Any, demands: Demands) -> Leaf:
    limits = [each for each in (*demands.take("url"), getattr(cls, "_constraints", None)) if each is not None]
    allowed = [each.allowed_schemes for each in limits if each.allowed_schemes] or [["https", "http", "ftp", "wss"]]
    schemes = [scheme for scheme in allowed[0] if all(scheme in others for others in allowed)]
    if not schemes:
        raise demands.impossible()
    longest = min((each.max_length for each in limits if each.max_length), default=_LONGEST_URL)
    takes_any_scheme = not any(limit.allowed_schemes for limit in limits)

    def is_within_limits(url: Any) -> bool:
        """The class does not check the limits that stand beside it in `Annotated`, and shrinking may cut a scheme."""
        return len(str(url)) <= longest and (takes_any_scheme or url.scheme in schemes)

    return Filtered(parsed.urls(cls, schemes), is_within_limits, cls.__name__, "its max_length")


def is_pydantic(cls: type) -> bool:
    return hasattr(cls, "__pydantic_fields__") or (
        hasattr(cls, "__pydantic_core_schema__") and hasattr(cls, "model_fields")
    )


def _fields(cls: Any) -> dict[str, Any]:
    # Before pydantic 2.10, only dataclasses have __pydantic_fields__.
    fields = cls.__pydantic_fields__ if hasattr(cls, "__pydantic_fields__") else cls.model_fields
    # Only a dataclass heeds `init=False`.
    is_model = hasattr(cls, "model_config")
    return {name: info for name, info in fields.items() if is_model or getattr(info, "init", None) is not False}


def _config(cls: type) -> Any:
    return getattr(cls, "model_config", None) or getattr(cls, "__pydantic_config__", {})


def pydantic_fields(owner: Owner) -> list[Field]:
    cls, terms = owner.cls, owner.terms
    if not cls.__pydantic_complete__:
        _complete(owner)
    scope = owner.scope(cls)._replace(validated=True)
    passing = "position" if getattr(cls, "__pydantic_root_model__", False) else "keyword"
    inputs, fields = Inputs(cls, _config(cls), _is_custom), []
    for name, info in _fields(cls).items():
        hint = Annotated[info.annotation, *info.metadata] if info.metadata else info.annotation
        if terms.hints_alone and getattr(info, "init", None) is False:
            continue
        term = terms.of(hint if terms.hints_alone else inputs.of_field(name, hint), scope)
        default = default_from(info.default_factory) if info.default_factory else info.default
        path = _path(name, info, _config(cls))
        fields.append(
            Field(name, term, not info.is_required(), str(path[0]) if len(path) == 1 else name, passing, default)
        )
    return fields


def read_pydantic(owner: Owner) -> Recipe:
    cls, fields = owner.cls, pydantic_fields(owner)
    paths = _long_paths(cls)

    def call(**keywords: object) -> object:
        return cls(**_nested({paths.get(name, (name,)): value for name, value in keywords.items()}))

    recipe = called(
        cls,
        fields,
        converts=True,
        key=_generics(cls)["origin"],
        knows_unset=hasattr(cls, "model_fields_set"),
        call=call if paths else None,
    )
    if not paths:
        return recipe

    def spell(model: Any) -> str:
        given = {_path(name, info, _config(cls)): getattr(model, name) for name, info in _fields(cls).items()}
        return f"{cls.__name__}(**{_nested(given)!r})"

    return recipe._replace(form=lambda kept: recipe.form(kept)._replace(syntax=None, spell=spell))


def _complete(owner: Owner) -> None:
    """pydantic tells of one unknown name at a time."""
    cls, names = owner.cls, owner.terms.names
    namespace = {**names.classes, **names.namespace}
    while True:
        try:
            if hasattr(cls, "model_rebuild"):
                cls.model_rebuild(_types_namespace=namespace)
            else:
                sys.modules["pydantic.dataclasses"].rebuild_dataclass(cls, _types_namespace=namespace)
            return
        except NameError as error:
            if (name := error.name or "None") in namespace:
                raise Unsupported(f"pydantic cannot resolve {name!r}. Define it in the model's module.") from None
            namespace[name] = _resolved(name, owner)


def _resolved(name: str, owner: Owner) -> object:
    """It may have been written in another model that this one holds."""
    models = [owner.cls]
    for model in models:
        with suppress(Unsupported):
            return owner.terms.names.evaluate(name, Scope(model.__module__, model), None)
        hints = [info.annotation for info in _fields(model).values()] if is_pydantic(model) else []
        for hint in hints:
            hints += get_args(hint)
        models += [
            each
            for each in (*hints, *model.__bases__)
            if isinstance(each, type) and is_pydantic(each) and each not in models
        ]
    return owner.terms.names.evaluate(name, owner.scope(owner.cls), None)


def _path(name: str, info: Any, config: Any) -> tuple[str | int, ...]:
    """The keys and indices under which the model looks for a field. One keyword, if that will do."""
    alias = info.validation_alias or info.alias
    if alias is None or config.get("validate_by_alias") is False:
        return (name,)
    shortest = min((tuple(getattr(each, "path", [each])) for each in getattr(alias, "choices", [alias])), key=len)
    takes_names = config.get("populate_by_name") or config.get("validate_by_name")
    return (name,) if len(shortest) > 1 and takes_names else shortest


def _long_paths(cls: type) -> dict[str, tuple[str | int, ...]]:
    paths = {name: _path(name, info, _config(cls)) for name, info in _fields(cls).items()}
    return {name: path for name, path in paths.items() if len(path) > 1}


def _nested(values: dict[tuple[str | int, ...], object]) -> Any:
    """`{("a", 1): x}` becomes `{"a": [None, x]}`."""
    if () in values:
        return values[()]
    steps: dict[Any, Any] = {
        step: _nested({path[1:]: each for path, each in values.items() if path[0] == step})
        for step in dict.fromkeys(path[0] for path in values)
    }
    if not steps or not all(isinstance(step, int) for step in steps):
        return steps
    length = max(max(steps) + 1, 0) + max(-min(steps), 0)
    return [steps.get(index, steps.get(index - length)) for index in range(length)]


def is_on_request(cls: type) -> bool:
    if is_pydantic(cls):
        return bool(_long_paths(cls)) or _is_abstract_and_parametrised(cls)
    return _is_custom(cls) and not is_generated_as_it_is(cls) and not subclasses_of(cls)


READER = Reader(is_pydantic, read_pydantic, stand_in, leaf, is_on_request)
