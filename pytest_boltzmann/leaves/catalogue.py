"""Which classes are leaves, and the Leaf for each under its constraints."""

import enum
import ipaddress as ip
import pathlib
import uuid
from collections.abc import Callable
from decimal import Decimal
from fractions import Fraction
from typing import Any

from ..shared.constraints import BOUNDS, LENGTHS, Constraint, Demands, holds
from ..shared.keys import shortened
from ..shared.unfrozen import dt
from ..shared.unsupported import Unsupported
from . import ordered, parsed
from .leaf import Filtered, Leaf, Mapped
from .numbers import Integers
from .text import Bytes, Strings

Factory = Callable[[Demands], Leaf]


LONGEST_TEXT = 250_000_000
"""Its bits come from one call of `getrandbits`, which counts them in a C int."""
LONGEST_MATCH = 1_000_000
"""Text for a pattern is written piece by piece, and this many pieces take seconds."""


def _lengths(demands: Demands) -> tuple[int, int | None]:
    least, most = demands.lengths()
    if least > LONGEST_TEXT:
        raise Unsupported(
            f"its least length is {least:,}, and the longest text supported has {LONGEST_TEXT:,} characters or bytes. "
            "Lower the least length."
        )
    return least, most


def _strings(demands: Demands) -> Leaf:
    patterns = demands.peek("pattern")
    if not patterns:
        return Strings(*_lengths(demands), encodes=not demands.explores)
    if isinstance(patterns[0].pattern, bytes):
        raise demands.impossible()
    # Imported here, since few types have a pattern and a first value should come quickly.
    from .patterns import Matching, least_pieces

    least, most = _lengths(demands)
    if (pieces := least_pieces(patterns[0], least)) > LONGEST_MATCH:
        raise Unsupported(
            f"the shortest text for the pattern {shortened(patterns[0].pattern)!r} takes {pieces:,} pieces, and "
            f"{LONGEST_MATCH:,} is the most supported. Lower its counts or the least length, or use register_leaf()."
        )
    return Matching(patterns[0], least, most)


_FACTORIES: dict[object, Factory] = {
    int: ordered.integers,
    float: ordered.floats,
    str: _strings,
    bytes: lambda demands: Bytes(*_lengths(demands)),
    bytearray: lambda demands: Bytes(*_lengths(demands), cast=bytearray),
    complex: lambda demands: parsed.complex_numbers(finite=not demands.explores),
    Decimal: ordered.decimal_numbers,
    Fraction: ordered.rational_numbers,
    dt.date: ordered.dates,
    dt.time: ordered.times,
    dt.datetime: ordered.datetimes,
    dt.timedelta: ordered.timedeltas,
    uuid.UUID: ordered.uuids,
    ip.IPv4Address: ordered.addresses(ip.IPv4Address, "127.0.0.1", "10.0.0.0", "192.0.2.255", "224.0.0.1"),
    ip.IPv6Address: ordered.addresses(ip.IPv6Address, "::1", "fe80::1", "::ffff:192.0.2.1", "2001:db8::"),
    ip.IPv4Network: lambda _: parsed.networks(ip.IPv4Network, 32),
    ip.IPv6Network: lambda _: parsed.networks(ip.IPv6Network, 128),
    ip.IPv4Interface: lambda _: parsed.networks(ip.IPv4Interface, 32),
    ip.IPv6Interface: lambda _: parsed.networks(ip.IPv6Interface, 128),
}


def leaf_factory(cls: type) -> Factory | None:
    if cls in _FACTORIES:
        return _FACTORIES[cls]
    if issubclass(cls, enum.Flag):
        return lambda _: flags(cls)
    if issubclass(cls, pathlib.PurePath):
        return lambda _: parsed.paths(cls)
    for base in (str, bytes, int, float):
        if issubclass(cls, base):
            return converted(base, cls)
    return None


def converted(base: type, cls: type) -> Factory:
    """A class that is made from one value of a leaf type."""
    return lambda demands: Mapped(_FACTORIES[base](demands), cls)


def flags(cls: Any) -> Leaf:
    """Bit i of the payload stands for the i-th member."""
    members = flag_members(cls)

    def make(bits: int) -> object:
        value = cls(0)
        for place, member in enumerate(members):
            value |= member if bits >> place & 1 else cls(0)
        return value

    return Integers(0, 2 ** len(members) - 1, make=make, spread=True)


def flag_members(cls: Any) -> list[Any]:
    """The single bits, and any member with a bit that has no name of its own."""
    named = sum(member.value for member in cls)
    return [*cls, *(member for member in cls.__members__.values() if member.value > 0 and member.value & ~named)]


def constrained(factory: Factory, demands: Demands, where: str) -> Leaf:
    """What the factory cannot meet by construction becomes a filter."""
    try:
        leaf = factory(demands)
        checks = demands.checks(*BOUNDS, *LENGTHS, "pattern", "multiple_of")
        if checks:
            _try_out(checks, leaf)
    except (TypeError, ValueError, AttributeError, LookupError) as error:
        raise Unsupported(f"a constraint does not suit this type ({error}). Correct or remove it.") from None
    if not checks:
        return leaf
    reason = " and ".join(each.title for each in checks)
    codes = filter(None, (getattr(each.value, "__code__", None) for each in checks))
    mentioned = [
        constant for code in codes for constant in code.co_consts if type(constant) in (str, bytes, int, float)
    ]
    return Filtered(leaf, lambda value: all(holds(each, value) for each in checks), where, reason, mentioned)


def _try_out(checks: list[Constraint], leaf: Leaf) -> None:
    value = leaf.value(leaf.simplest())
    for each in checks:
        if each.kind != "predicate":
            holds(each, value)
