"""Narrows the term of a column to the values that fit into it.

In a `String(20)` column, `str` gets a `max_length` of 20, and in a `SmallInteger` column `int` gets the bounds of 16
bits. `sqlalchemy.py` calls `within_column` for each member of a column's union.

A limit is made either with `constraint` or with `implied`. The first kind is part of the name of a constructor, which
saved failures hold, and the second is not. So an existing limit must keep its kind, and a new one must be implied.
"""

import math
from decimal import Decimal
from functools import cache
from typing import Any

from ..._base.constraints import BOUNDS, LENGTHS, Constraint, constraint, holds, implied
from ..._base.unfrozen import dt
from ..front_ends import FrontEndHead
from ..hints.names import Scope
from ..hints.terms import Tag, Term, Terms
from .column_types import term_for_column
from .sql_types import ENCODABLE, dialect_variants, is_a, is_of_dialect, look_up, narrowest, text_format, unwrapped

_BITS_OF_GENERIC_INTEGERS = {"SmallInteger": 16, "BigInteger": 64, "Integer": 32}
# These are subclasses of Integer, in some dialects, that have fewer bits.
_BITS_OF_NARROW_INTEGERS = {"TINYINT": 8, "MEDIUMINT": 24}
# The least and the greatest value of other types that hold an int.
_RANGES = {"YEAR": (1901, 2155), "OID": (0, 2**32 - 1)}
# SQLite stores an interval as the date that lies this far from 1970, and a date cannot be before the year 1.
_LONGEST_INTERVAL = dt.timedelta(days=700_000)
# SQL's FLOAT(p) has single precision up to this p.
_BITS_OF_A_SINGLE = 24
_LARGEST_SINGLE = 3.4028234663852886e38


def within_column(term: Term, declared_type: Any, terms: Terms) -> Term:
    """Narrows one member of a column's union to what the column's type takes."""
    sql_type = narrowest(declared_type)
    bare = terms.bare(term)

    # Under `hints_alone` these two are left out, since saved failures may name the constructors that the hint had
    # before its format or its items were narrowed.
    if not terms.hints_alone:
        formatted_text = text_format(sql_type) if bare.head is str else None
        if formatted_text:
            return terms.of(formatted_text, Scope(None))
        if is_a(sql_type, "ARRAY") and term is bare:
            return _within_array(term, sql_type, terms, depth=0)

    if bare.tag is Tag.VALUE:
        return terms.noted(term, _limits_of_a_literal(bare.head, declared_type))
    if isinstance(bare.head, FrontEndHead):
        return terms.noted(term, [_check_of_any_class(declared_type)])
    limits = _limits_in_all_dialects(declared_type, bare.head)
    if is_a(sql_type, "JSON") and terms.explores and bare.head not in (str, int, bool, float):
        limits.append(_FINITE_THROUGHOUT)
    return terms.noted(term, limits)


def _limits_of_a_literal(value: object, declared_type: Any) -> list[Constraint]:
    if type(value) not in (int, str, bytes) or is_a(narrowest(declared_type), "Enum"):
        return []
    # A literal is checked only against constraints that are not implied.
    return [limit._replace(is_implied=False) for limit in _limits_in_all_dialects(declared_type, type(value))]


def _check_of_any_class(declared_type: Any) -> Constraint:
    """Gives a predicate for the values of a front end, whose class is not known before they are made."""

    @cache
    def limits_for(cls: type) -> list[Constraint]:
        return [limit for limit in _limits_in_all_dialects(declared_type, cls) if limit.kind in (*BOUNDS, *LENGTHS)]

    def fits(value: object) -> bool:
        cls: type = value.__class__
        return all(holds(limit, value) for limit in limits_for(cls))

    return Constraint("predicate", fits, "the limits of its column", is_implied=True)


def _is_finite_throughout(value: object) -> bool:
    """Says whether a value for JSON is free of NaN and infinity, at any depth."""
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


def _within_array(term: Term, array_type: Any, terms: Terms, depth: int) -> Term:
    """Narrows the items of an ARRAY, however deep its lists are nested. `depth` counts the lists around the term."""
    item_type = array_type.item_type
    # In an array of JSON, an inner list is an item and not a further dimension.
    has_json_items = is_a(item_type, "JSON")
    is_an_item = not _is_a_sequence(term) or (depth > 0 and has_json_items)
    if is_an_item:
        if term is terms.value(None):
            return term
        return within_column(term, item_type, terms)

    if term.arguments and term.arguments[0].head is not Any:
        element = term.arguments[0]
    else:
        element = term_for_column(item_type, None, terms)
    members = terms.members(element)
    narrowed = terms.union(_within_array(member, array_type, terms, depth + 1) for member in members)
    if term.head is tuple:
        array = terms.applied(tuple, narrowed, terms.applied(...))
    else:
        array = terms.applied(list, narrowed)

    has_rows = not has_json_items and any(_is_a_sequence(member) for member in members)
    return terms.noted(array, [_RECTANGULAR] if has_rows else [])


def _is_a_sequence(term: Term) -> bool:
    return term.head in (list, tuple)


def _outline(value: object) -> tuple[object, ...]:
    """Gives the length of a sequence, followed by the distinct outlines of its elements. An item's outline is empty."""
    if not isinstance(value, list | tuple):
        return ()
    return (len(value), *{_outline(element) for element in value})


def _is_rectangular(rows: object) -> bool:
    outlines_of_rows = _outline(rows)[1:]
    return len(outlines_of_rows) <= 1


_RECTANGULAR = Constraint("predicate", _is_rectangular, "rows of one length", is_implied=True)


def _limits_in_all_dialects(declared_type: Any, cls: object) -> list[Constraint]:
    """Gives the limits that a type and its variants put on the values of one Python class."""
    limits = list(_limits_by_class(unwrapped(declared_type)).get(cls, ()))
    for dialect, declared_variant in dialect_variants(declared_type).items():
        variant = unwrapped(declared_variant)
        # SQLite's INTEGER has 64 bits, and is the usual variant of a BigInteger key.
        if dialect == "sqlite" and type(variant).__name__.lower() == "integer":
            continue
        for limit in _limits_by_class(variant).get(cls, ()):
            if limit not in limits and limit.kind != "timezone":
                # It is implied, since saved failures name the constructor without the limits of variants.
                limits.append(limit._replace(is_implied=True))
    return limits


def _limits_by_class(sql_type: Any) -> dict[object, list[Constraint]]:
    """Gives the limits of one unwrapped type, for each Python class that its column may hold."""
    length_limits = []
    if getattr(sql_type, "length", None):
        length_limits.append(constraint("max_length", sql_type.length))
    # SQLite stores NaN as NULL.
    finite = constraint("allow_inf_nan", False)
    limits: dict[object, list[Constraint]] = {
        str: [*length_limits, ENCODABLE],
        bytes: length_limits,
        bytearray: [limit._replace(is_implied=True) for limit in length_limits],
        int: _limits_of_ints(sql_type),
        float: [finite],
        Decimal: [finite],
        dt.timedelta: [constraint("ge", -_LONGEST_INTERVAL), constraint("le", _LONGEST_INTERVAL)],
    }

    if _has_single_precision(sql_type):
        limits[float] += _implied_bounds(-_LARGEST_SINGLE, _LARGEST_SINGLE)
    if is_a(sql_type, "Numeric") and not is_a(sql_type, "Float") and sql_type.precision:
        limits |= _limits_of_numeric(sql_type.precision, sql_type.scale or 0)
    if is_a(sql_type, "DateTime") and sql_type.timezone:
        limits[dt.datetime] = [constraint("timezone", ...)]
    if getattr(sql_type, "unsigned", False):
        for cls in (int, float, Decimal):
            limits[cls].append(implied("ge", 0))
    return limits


def _has_single_precision(sql_type: Any) -> bool:
    # With a scale, the precision counts decimal digits and not bits.
    if not is_a(sql_type, "Float") or getattr(sql_type, "scale", None):
        return False
    bits = sql_type.precision or 0
    return 0 < bits <= _BITS_OF_A_SINGLE


def _limits_of_numeric(precision: int, scale: int) -> dict[object, list[Constraint]]:
    """Gives the limits of a NUMERIC that has `precision` digits, of which `scale` are after the point."""
    # Anything larger could round up to a number with one more digit.
    largest = Decimal(f"{10**precision - 1}E{-scale}")
    of_floats = [constraint("allow_inf_nan", False), *_implied_bounds(largest.copy_negate(), largest)]
    of_ints = _implied_bounds(-math.floor(largest), math.floor(largest))
    if scale >= 0:
        of_decimals = [constraint("max_digits", precision), constraint("decimal_places", scale)]
    else:
        # A scale of -2 rounds to hundreds.
        rounded = implied("multiple_of", 10**-scale)
        of_ints.append(rounded)
        of_decimals = [constraint("max_digits", precision - scale), constraint("decimal_places", 0), rounded]
    return {Decimal: of_decimals, float: of_floats, int: of_ints}


def _limits_of_ints(sql_type: Any) -> list[Constraint]:
    limits = []
    bits = look_up(sql_type, _BITS_OF_GENERIC_INTEGERS)
    if bits:
        limits += [constraint("ge", -(2 ** (bits - 1))), constraint("lt", 2 ** (bits - 1))]
    special_range = _range_of_a_special_type(sql_type)
    if special_range:
        limits += _implied_bounds(*special_range)
    return limits


def _range_of_a_special_type(sql_type: Any) -> tuple[int, int] | None:
    """Gives the least and the greatest int of a dialect's own type, if it has a range of its own."""
    if is_a(sql_type, "BIT"):
        length = getattr(sql_type, "length", None) or 1
        return 0, 2**length - 1
    bits = look_up(sql_type, _BITS_OF_NARROW_INTEGERS)
    if bits is None:
        return look_up(sql_type, _RANGES)
    # SQL Server's TINYINT is always unsigned.
    if getattr(sql_type, "unsigned", False) or is_of_dialect(sql_type, "mssql"):
        return 0, 2**bits - 1
    return -(2 ** (bits - 1)), 2 ** (bits - 1) - 1


def _implied_bounds(least: object, greatest: object) -> list[Constraint]:
    return [implied("ge", least), implied("le", greatest)]
