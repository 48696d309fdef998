"""pydantic v2 models and dataclasses, and its names for constrained types. Nothing here imports pydantic."""

import ipaddress as ip
import sys
from typing import Annotated, Any

from ...leaves import spellings
from ...leaves.catalogue import Factory, converted
from ...leaves.leaf import Filtered, Leaf
from ...shared.constraints import Demands, constraint
from ...shared.unfrozen import dt
from ...shared.unsupported import NoGenerator, Unsupported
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


def stand_in(cls: type) -> object:
    """These classes have no instances: they only validate others."""
    return _STAND_INS.get(cls.__name__) if cls.__module__.startswith("pydantic.") else None


def leaf(cls: type) -> Factory | None:
    lineage = {base.__name__ for base in cls.__mro__ if base.__module__.startswith("pydantic")}
    if lineage & {"_BaseUrl", "_BaseMultiHostUrl", "Url", "MultiHostUrl"}:
        return lambda demands: _urls(cls, demands)
    if "EmailStr" in lineage:
        return lambda _: spellings.emails()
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
    return Filtered(spellings.urls(cls, schemes), lambda url: len(str(url)) <= longest, cls.__name__, "its max_length")


def is_pydantic(cls: type) -> bool:
    return hasattr(cls, "__pydantic_fields__") or (
        hasattr(cls, "__pydantic_core_schema__") and hasattr(cls, "model_fields")
    )


def read_pydantic(owner: Owner) -> Recipe:
    cls, terms = owner.cls, owner.terms
    config = getattr(cls, "model_config", None) or getattr(cls, "__pydantic_config__", {})
    if not cls.__pydantic_complete__:
        _complete(owner)
    scope = owner.scope(cls)._replace(validated=True)
    is_root = getattr(cls, "__pydantic_root_model__", False)
    fields = []
    # Before pydantic 2.10, only dataclasses have __pydantic_fields__.
    for name, info in (cls.__pydantic_fields__ if hasattr(cls, "__pydantic_fields__") else cls.model_fields).items():
        if getattr(info, "init", None) is not False:
            term = terms.of(Annotated[info.annotation, *info.metadata] if info.metadata else info.annotation, scope)
            keyword = _keyword(cls, name, info, config)
            default = default_from(info.default_factory) if info.default_factory else info.default
            fields.append(
                Field(name, term, not info.is_required(), keyword, "position" if is_root else "keyword", default)
            )
    origin = getattr(cls, "__pydantic_generic_metadata__", {}).get("origin")
    return called(cls, fields, converts=True, key=origin, knows_unset=hasattr(cls, "model_fields_set"))


def _complete(owner: Owner) -> None:
    cls, names = owner.cls, owner.terms.names
    namespace = {**names.classes, **names.namespace}
    try:
        if hasattr(cls, "model_rebuild"):
            cls.model_rebuild(_types_namespace=namespace)
        else:
            sys.modules["pydantic.dataclasses"].rebuild_dataclass(cls, _types_namespace=namespace)
    except NameError as error:
        # Ours is the better message, where we cannot resolve the name either.
        names.evaluate(error.name or "None", owner.scope(cls), None)
        raise Unsupported(f"pydantic cannot resolve {error.name!r}. Pass namespace={{{error.name!r}: ...}}.") from None


def _keyword(cls: type, name: str, info: Any, config: Any) -> str:
    alias = info.validation_alias or info.alias
    if alias is None or config.get("validate_by_alias") is False:
        return name
    for choice in getattr(alias, "choices", [alias]):
        path = getattr(choice, "path", [choice])
        if len(path) == 1:
            return str(path[0])
    if config.get("populate_by_name") or config.get("validate_by_name"):
        return name
    raise NoGenerator(cls.__name__, f"its field {name} can only be given through an AliasPath")


READER = Reader(is_pydantic, read_pydantic, stand_in, leaf)
