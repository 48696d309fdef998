"""Questions about one of SQLAlchemy's types, such as `String(20)`, for `column_types.py` and `column_limits.py`.

SQLAlchemy is never imported, so a type is known by the names of its class and of that class's bases.

The type that a column is declared with may hide others. A domain or a `TypeDecorator` wraps another type, and
`with_variant` adds a type for one dialect. A *variant* means such a type here, as it does in SQLAlchemy. We do not know
which database a test uses, so a value must suit all the variants.
"""

import ipaddress as ip
import re
from collections.abc import Mapping
from typing import Annotated, Any, TypeVar

from ..._base.constraints import Constraint, implied
from ..hints.notes import Encoding

_TableValue = TypeVar("_TableValue")

# A database takes only text that can be encoded. `encode` raises for a lone surrogate, and that counts as a refusal.
ENCODABLE = Constraint("predicate", lambda text: text.encode() is not None, "encodes")


def _text_matching(pattern: str) -> object:
    return Annotated[str, implied("pattern", re.compile(rf"\A(?:{pattern})\Z"))]


# The hint for each type that takes text of one format only.
_TEXT_FORMATS: dict[str, object] = {
    "INET": Annotated[ip.IPv4Address | ip.IPv6Address, Encoding(str)],
    "CIDR": Annotated[ip.IPv4Network | ip.IPv6Network, Encoding(str)],
    "MACADDR": _text_matching("([0-9a-f]{2}:){5}[0-9a-f]{2}"),
    "MACADDR8": _text_matching("([0-9a-f]{2}:){7}[0-9a-f]{2}"),
    "MONEY": _text_matching(r"-?[0-9]{1,9}\.[0-9]{2}"),
    "TSVECTOR": _text_matching("[a-z]{1,12}( [a-z]{1,12})*"),
    "TSQUERY": _text_matching(r"[a-z]{1,12}( [&|] [a-z]{1,12})*"),
}


def is_a(sql_type: Any, class_name: str) -> bool:
    """Does what `isinstance` would, by the name of the class."""
    return any(cls.__name__ == class_name for cls in type(sql_type).__mro__)


def is_of_dialect(sql_type: Any, dialect: str) -> bool:
    return dialect in type(sql_type).__module__


def look_up(sql_type: Any, table: Mapping[str, _TableValue]) -> _TableValue | None:
    """Gives the entry for the type's class, or else for the nearest base that has one."""
    for cls in type(sql_type).__mro__:
        if cls.__name__ in table:
            return table[cls.__name__]
    return None


def decorator_defines(decorator: Any, name: str) -> bool:
    """Says whether a subclass of `TypeDecorator` has an attribute of its own, and does not only inherit it."""
    for cls in type(decorator).__mro__:
        if cls.__name__ == "TypeDecorator":
            break
        if name in vars(cls):
            return True
    return False


def unwrapped(sql_type: Any) -> Any:
    """Looks through a domain, and through a `TypeDecorator` that hands its values on as they are."""
    if is_a(sql_type, "DOMAIN"):
        return unwrapped(sql_type.data_type)
    if not is_a(sql_type, "TypeDecorator"):
        return sql_type
    converts = decorator_defines(sql_type, "process_bind_param") or decorator_defines(sql_type, "bind_processor")
    # SQLModel's own types convert only to suit a dialect.
    is_from_sqlmodel = "sqlmodel" in type(sql_type).__module__
    if converts and not is_from_sqlmodel:
        return sql_type
    return unwrapped(sql_type.impl_instance)


def dialect_variants(sql_type: Any) -> dict[str, Any]:
    """Gives the types that `with_variant` has added, by the name of the dialect."""
    variants = dict(getattr(sql_type, "_variant_mapping", {}))
    hands_values_on = is_a(sql_type, "TypeDecorator") and unwrapped(sql_type) is not sql_type
    if hands_values_on:
        return dialect_variants(sql_type.impl_instance) | variants
    return variants


def narrowest(sql_type: Any) -> Any:
    """Gives the unwrapped type, or a variant that takes only some of its values, as an INET does of a String's."""
    general = unwrapped(sql_type)
    takes_any_text = is_a(general, "String") and not is_a(general, "Enum")
    for declared_variant in dialect_variants(sql_type).values():
        variant = unwrapped(declared_variant)
        if takes_any_text and _takes_only_some_text(variant):
            return variant
        if is_a(general, "JSON") and is_a(variant, "ARRAY"):
            return variant
    return general


def _takes_only_some_text(sql_type: Any) -> bool:
    if is_a(sql_type, "Enum"):
        return sql_type.enum_class is None
    if is_a(sql_type, "Uuid"):
        return not sql_type.as_uuid
    return text_format(sql_type) is not None


def text_format(sql_type: Any) -> object:
    """Gives the hint for a type that takes text of one format only, and None for any other type."""
    if is_a(sql_type, "BIT") and is_of_dialect(sql_type, "postgresql"):
        least = 0 if sql_type.varying else (sql_type.length or 1)
        most = sql_type.length or ""
        return _text_matching(f"[01]{{{least},{most}}}")
    return look_up(sql_type, _TEXT_FORMATS)


def stores_none_as_null(sql_type: Any) -> bool:
    """Says whether None becomes SQL's NULL in any dialect. JSON has a null of its own, unless told `none_as_null`."""
    all_types = [sql_type, *dialect_variants(sql_type).values()]
    return any(not variant.should_evaluate_none for variant in all_types)
