"""What a column of each of SQLAlchemy's types takes."""

import enum
import ipaddress as ip
import math
import re
from decimal import Decimal
from functools import cache
from typing import Annotated, Any
from uuid import UUID

from ..._base.constraints import BOUNDS, LENGTHS, Constraint, constraint, holds, implied
from ..._base.unfrozen import dt
from ..hints.names import Scope
from ..hints.notes import Custom, Encoding
from ..hints.terms import Tag, Term, Terms

_BITS = {"SmallInteger": 16, "BigInteger": 64, "Integer": 32}
_NARROWER_BITS = {"TINYINT": 8, "MEDIUMINT": 24}
_LONGEST_INTERVAL = dt.timedelta(700_000)
"""SQLite stores one as a date that lies so far from 1970."""
_BITS_OF_A_SINGLE = 24
"""SQL's FLOAT(p) has single precision up to here."""
_LARGEST_SINGLE = 3.4028234663852886e38
_ENCODES = Constraint("predicate", lambda text: text.encode() is not None, "encodes")
_TEXT = Annotated[str, _ENCODES]


def _matching(pattern: str) -> object:
    return Annotated[str, implied("pattern", re.compile(rf"\A(?:{pattern})\Z"))]


_FORMATS: dict[str, object] = {
    "INET": Annotated[ip.IPv4Address | ip.IPv6Address, Encoding(str)],
    "CIDR": Annotated[ip.IPv4Network | ip.IPv6Network, Encoding(str)],
    "MACADDR": _matching("([0-9a-f]{2}:){5}[0-9a-f]{2}"),
    "MACADDR8": _matching("([0-9a-f]{2}:){7}[0-9a-f]{2}"),
    "MONEY": _matching(r"-?[0-9]{1,9}\.[0-9]{2}"),
    "TSVECTOR": _matching("[a-z]{1,12}( [a-z]{1,12})*"),
    "TSQUERY": _matching(r"[a-z]{1,12}( [&|] [a-z]{1,12})*"),
}
"""These columns take text of one format only."""
_OTHERS: dict[str, object] = {"HSTORE": dict[_TEXT, _TEXT | None], "YEAR": int, "OID": int}
_RANGES = {"YEAR": (1901, 2155), "OID": (0, 2**32 - 1)}


def _kinds(sql_type: Any) -> list[str]:
    return [cls.__name__ for cls in type(sql_type).__mro__]


def _underlying(sql_type: Any) -> Any:
    """Looks through a domain, and through a TypeDecorator that hands its values on as they are."""
    if "DOMAIN" in _kinds(sql_type):
        return _underlying(sql_type.data_type)
    if "TypeDecorator" not in _kinds(sql_type):
        return sql_type
    heirs = type(sql_type).__mro__[: _kinds(sql_type).index("TypeDecorator")]
    converts = any(name in vars(cls) for cls in heirs for name in ("process_bind_param", "bind_processor"))
    # SQLModel's own types convert only to suit a dialect.
    return sql_type if converts and "sqlmodel" not in heirs[0].__module__ else _underlying(sql_type.impl_instance)


def _variants(sql_type: Any) -> dict[str, Any]:
    """Gives what `with_variant` has added, by the name of the dialect. A value must suit them all."""
    variants = dict(getattr(sql_type, "_variant_mapping", {}))
    if "TypeDecorator" in _kinds(sql_type) and _underlying(sql_type) is not sql_type:
        return _variants(sql_type.impl_instance) | variants
    return variants


def _narrowest(sql_type: Any) -> Any:
    """Gives the type itself, or a variant that takes only some of its values, as an INET does of a String's."""
    general = _underlying(sql_type)
    kinds = _kinds(general)
    for variant in map(_underlying, _variants(sql_type).values()):
        if "String" in kinds and "Enum" not in kinds and _takes_only_some_text(variant):
            return variant
        if "JSON" in kinds and "ARRAY" in _kinds(variant):
            return variant
    return general


def _takes_only_some_text(sql_type: Any) -> bool:
    kinds = _kinds(sql_type)
    if "Enum" in kinds:
        return sql_type.enum_class is None
    if "Uuid" in kinds:
        return not sql_type.as_uuid
    return _format(sql_type) is not None


def stores_none_as_null(sql_type: Any) -> bool:
    """JSON has a null of its own, unless it was told `none_as_null`."""
    return not all(variant.should_evaluate_none for variant in (sql_type, *_variants(sql_type).values()))


def _members_of_enum(sql_type: Any, annotated: Term | None, terms: Terms) -> Term:
    cls = sql_type.enum_class
    listed = [terms.value(member) for member in (cls.__members__.values() if cls else sql_type.enums)]
    if annotated:
        # The hint may be a Literal of some members.
        named = [terms.resolved(member) for member in terms.members(annotated) if member is not terms.value(None)]
        if named and set(named) < set(listed):
            return terms.union(named)
    if cls and not issubclass(cls, enum.Flag):
        return terms.of(cls, Scope(None))
    # A combination of flags has no name under which it could be stored.
    return terms.union(listed)


def hint_for(sql_type: Any, annotated: Term | None, terms: Terms) -> Term:
    """`annotated` is the argument of `Mapped`, if the column has one."""
    sql_type = _narrowest(sql_type)
    kinds = _kinds(sql_type)
    if "Enum" in kinds:
        return _members_of_enum(sql_type, annotated, terms)
    if "Uuid" in kinds and not sql_type.as_uuid:
        return terms.noted(terms.applied(UUID), [Encoding(str)])
    if "SET" in kinds:
        return terms.applied(set, terms.union(map(terms.value, sql_type.values)))
    # `Mapped[Any]` says nothing, so the column's type decides, if it is known.
    if annotated and not (terms.resolved(annotated).head is Any and _python_type(sql_type)):
        return annotated
    if "ARRAY" in kinds:
        term = hint_for(sql_type.item_type, None, terms)
        for _ in range(sql_type.dimensions or 1):
            term = terms.applied(tuple, term, terms.applied(...)) if sql_type.as_tuple else terms.applied(list, term)
        return term
    if _format(sql_type) is not None:
        return terms.applied(str)
    hint = Any if "JSON" in kinds else next((_OTHERS[kind] for kind in kinds if kind in _OTHERS), None)
    if hint := hint or _python_type(sql_type):
        return terms.of(hint, Scope(None))
    # No generator is found for this, and the error names the column.
    return terms.applied(type(sql_type).__name__)


def _python_type(sql_type: Any) -> object:
    """Where it is not known, SQLAlchemy 2.0 raises an error and 2.1 says `object`."""
    kinds = _kinds(sql_type)
    if "BIT" in kinds:
        return int if "mysql" in type(sql_type).__module__ else bool if "Boolean" in kinds else None
    if "TypeDecorator" in kinds:
        # It would answer for the type that it converts to.
        heirs = type(sql_type).__mro__[: kinds.index("TypeDecorator")]
        if not any("python_type" in vars(cls) for cls in heirs):
            return dt.timedelta if "Interval" in kinds else Any if "PickleType" in kinds else None
    try:
        return None if sql_type.python_type is object else sql_type.python_type
    except NotImplementedError:
        return None


def _format(sql_type: Any) -> object:
    if "BIT" in _kinds(sql_type) and "postgresql" in type(sql_type).__module__:
        return _matching(f"[01]{{{0 if sql_type.varying else sql_type.length or 1},{sql_type.length or ''}}}")
    return next((_FORMATS[kind] for kind in _kinds(sql_type) if kind in _FORMATS), None)


def within_column(term: Term, sql_type: Any, terms: Terms, dimension: int = 0) -> Term:
    """Narrows one member of a column's hint to what the column's type takes."""
    declared = sql_type
    sql_type = _narrowest(declared)
    bare = terms.bare(term)
    if terms.hints_alone:
        # Saved failures may name the constructors that the hint had before its format or its items were narrowed.
        pass
    elif bare.head is str and (text := _format(sql_type)):
        return terms.of(text, Scope(None))
    elif "ARRAY" in _kinds(sql_type) and term is bare:
        return _within_array(term, sql_type, terms, dimension)
    if bare.tag is Tag.VALUE:
        is_limited = type(bare.head) in (int, str, bytes) and "Enum" not in _kinds(sql_type)
        limits = _limits_of_all_variants(declared, type(bare.head)) if is_limited else []
        # A literal is checked only against constraints that are not implied.
        return terms.noted(term, [limit._replace(is_implied=False) for limit in limits])
    if isinstance(bare.head, Custom):
        return terms.noted(term, [_fitting(declared)])
    limits = _limits_of_all_variants(declared, bare.head)
    if "JSON" in _kinds(sql_type) and terms.explores and bare.head not in (str, int, bool, float):
        limits.append(_FINITE_THROUGHOUT)
    return terms.noted(term, limits)


def _limits_of_all_variants(sql_type: Any, cls: object) -> list[Constraint]:
    """Those of the variants are implied ones, since saved failures name a constructor without them."""
    limits = list(_limits(_underlying(sql_type)).get(cls, ()))
    for dialect, variant in _variants(sql_type).items():
        variant = _underlying(variant)
        # SQLite's INTEGER has 64 bits, and is the usual variant of a BigInteger key.
        if dialect == "sqlite" and type(variant).__name__.lower() == "integer":
            continue
        for limit in _limits(variant).get(cls, ()):
            if limit not in limits and limit.kind != "timezone":
                limits.append(limit._replace(is_implied=True))
    return limits


def _fitting(sql_type: Any) -> Constraint:
    """The class of what a front end makes is not known beforehand, so each value is checked."""

    @cache
    def checks_for(cls: type) -> list[Constraint]:
        return [limit for limit in _limits_of_all_variants(sql_type, cls) if limit.kind in (*BOUNDS, *LENGTHS)]

    def fits(value: object) -> bool:
        return all(holds(check, value) for check in checks_for(value.__class__))  # type: ignore[arg-type]

    return Constraint("predicate", fits, "the limits of its column", is_implied=True)


def _is_finite_throughout(value: object) -> bool:
    pending = [value]
    while pending:
        part = pending.pop()
        if isinstance(part, float) and not math.isfinite(part):
            return False
        if isinstance(part, dict):
            pending += part.values()
        elif isinstance(part, list | tuple):
            pending += part
    return True


_FINITE_THROUGHOUT = Constraint("predicate", _is_finite_throughout, "JSON has no NaN or infinity", is_implied=True)


def _within_array(term: Term, sql_type: Any, terms: Terms, dimension: int) -> Term:
    if term.head not in (list, tuple) or (dimension and "JSON" in _kinds(sql_type.item_type)):
        return term if term is terms.value(None) else within_column(term, sql_type.item_type, terms)
    written = term.arguments[0] if term.arguments and term.arguments[0].head is not Any else None
    members = terms.members(written or hint_for(sql_type.item_type, None, terms))
    items = terms.union(_within_array(each, sql_type, terms, dimension + 1) for each in members)
    array = terms.applied(term.head, items, *[terms.applied(...)] * (term.head is tuple))
    has_rows = "JSON" not in _kinds(sql_type.item_type) and any(each.head in (list, tuple) for each in members)
    return terms.noted(array, [_RECTANGULAR] * has_rows)


def _shape(value: object) -> tuple[object, ...]:
    return (len(value), *set(map(_shape, value))) if isinstance(value, list | tuple) else ()


_RECTANGULAR = Constraint("predicate", lambda rows: len(_shape(rows)) <= 2, "rows of one length", is_implied=True)


def _limits(sql_type: Any) -> dict[object, list[Constraint]]:
    """Gives them for each Python type that the column may hold."""
    kinds = _kinds(sql_type)
    length = [constraint("max_length", sql_type.length)] if getattr(sql_type, "length", None) else []
    # SQLite stores NaN as NULL.
    finite = [constraint("allow_inf_nan", False)]
    limits: dict[object, list[Constraint]] = {str: [*length, _ENCODES], bytes: length, float: finite, Decimal: finite}
    limits[bytearray] = [limit._replace(is_implied=True) for limit in length]
    limits[int] = _limits_of_ints(sql_type)
    if "Float" in kinds and 0 < (sql_type.precision or 0) <= _BITS_OF_A_SINGLE and not getattr(sql_type, "scale", None):
        limits[float] = [*finite, implied("ge", -_LARGEST_SINGLE), implied("le", _LARGEST_SINGLE)]
    if "Numeric" in kinds and "Float" not in kinds and sql_type.precision:
        limits |= _limits_of_numeric(sql_type.precision, sql_type.scale or 0)
    if "DateTime" in kinds and sql_type.timezone:
        limits[dt.datetime] = [constraint("timezone", ...)]
    limits[dt.timedelta] = [constraint("ge", -_LONGEST_INTERVAL), constraint("le", _LONGEST_INTERVAL)]
    if getattr(sql_type, "unsigned", False):
        limits |= {cls: [*limits[cls], implied("ge", 0)] for cls in (int, float, Decimal)}
    return limits


def _limits_of_numeric(precision: int, scale: int) -> dict[object, list[Constraint]]:
    # Anything larger could round up to a number with one more digit.
    largest = Decimal(f"{10**precision - 1}E{-scale}")
    floats = [constraint("allow_inf_nan", False), implied("ge", largest.copy_negate()), implied("le", largest)]
    ints = [implied("ge", -math.floor(largest)), implied("le", math.floor(largest))]
    if scale >= 0:
        decimals = [constraint("max_digits", precision), constraint("decimal_places", scale)]
    else:
        # A scale of -2 rounds to hundreds.
        ints.append(implied("multiple_of", 10**-scale))
        decimals = [constraint("max_digits", precision - scale), constraint("decimal_places", 0), ints[-1]]
    return {Decimal: decimals, float: floats, int: ints}


def _limits_of_ints(sql_type: Any) -> list[Constraint]:
    kinds, limits = _kinds(sql_type), []
    if bits := next((_BITS[kind] for kind in kinds if kind in _BITS), None):
        limits = [constraint("ge", -(2 ** (bits - 1))), constraint("lt", 2 ** (bits - 1))]
    span = next((_RANGES[kind] for kind in kinds if kind in _RANGES), None)
    if bits := next((_NARROWER_BITS[kind] for kind in kinds if kind in _NARROWER_BITS), None):
        is_unsigned = getattr(sql_type, "unsigned", False) or "mssql" in type(sql_type).__module__
        span = (0, 2**bits - 1) if is_unsigned else (-(2 ** (bits - 1)), 2 ** (bits - 1) - 1)
    if "BIT" in kinds:
        span = 0, 2 ** (getattr(sql_type, "length", None) or 1) - 1
    return [*limits, implied("ge", span[0]), implied("le", span[1])] if span else limits
