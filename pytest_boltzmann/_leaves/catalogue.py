"""Which classes are leaves, and the Leaf for each under its constraints."""

import enum
import functools
import ipaddress as ip
import operator
import pathlib
import re
import string
import uuid
from collections.abc import Callable
from decimal import Decimal
from fractions import Fraction
from typing import Any

from .._base.constraints import CHECKABLE, Constraint, Demands, abbreviated, holds
from .._base.keys import shortened
from .._base.unfrozen import dt
from .._base.unsupported import Unsupported
from . import ordered, parsed
from .alphabets import InAlphabet
from .characters import EVERY, LATIN_1, SURROGATES, Characters
from .leaf import DrawnFrom, Filtered, Leaf, Mapped
from .numbers import Integers
from .text import Bytes, Encoded, Strings

Factory = Callable[[Demands], Leaf]


LONGEST_TEXT = 250_000_000
"""Its bits come from one call of `getrandbits`, which counts them in a C int."""


def _lengths(demands: Demands) -> tuple[int, int | None]:
    least, most = demands.lengths()
    if least > LONGEST_TEXT:
        raise Unsupported(
            f"its least length is too great: the longest text supported has {LONGEST_TEXT:,} characters or bytes. "
            "Lower the least length."
        )
    return least, most


def _text(demands: Demands, cast: type = str) -> Leaf:
    """`cast` is `str`, `bytes` or `bytearray`. A format says what to draw, and a predicate beside it what is valid."""
    formats = demands.take("format")
    leaf = _any_text(demands, cast)
    return DrawnFrom(leaf, formats[0]) if formats else leaf


def _any_text(demands: Demands, cast: type) -> Leaf:
    patterns, alphabets = demands.peek("pattern"), demands.peek("alphabet")
    least, most = _lengths(demands)
    if any(isinstance(each.pattern, str) != (cast is str) for each in patterns):
        raise demands.impossible()
    encodes = not demands.explores or demands.needs_encodable_text
    if not patterns and not alphabets:
        plain = Strings(least, most, encodes=encodes) if cast is str else Bytes(least, most, cast)
        return _suited_to_predicates(plain, demands, least, most)
    alphabet = EVERY if cast is str else LATIN_1
    for each in alphabets:
        alphabet &= each.characters(with_surrogates=not encodes and not patterns)
    if patterns:
        alphabet -= SURROGATES
    if not alphabet:
        raise Unsupported("its alphabet has no characters. Add some, or exclude fewer.")
    text = _matching(patterns[0], alphabet, least, most, demands) if patterns else InAlphabet(alphabet, least, most)
    return text if cast is str else Encoded(text, cast)


def _matching(pattern: re.Pattern[Any], alphabet: Characters, least: int, most: int | None, demands: Demands) -> Leaf:
    # This is imported here, since few types have a pattern and a first value should come quickly.
    from .patterns import Matching, NoMatch

    try:
        leaf = Matching(pattern, alphabet, least, most)
    except NoMatch:
        raise demands.impossible() from None
    except RecursionError:
        raise Unsupported(
            f"the groups of the pattern {shortened(repr(pattern.pattern))} are nested too deeply. "
            "Flatten them, or use register_leaf()."
        ) from None
    demands.meet("pattern", pattern)
    return leaf


def _suited_to_predicates(plain: Leaf, demands: Demands, least: int, most: int | None) -> Leaf:
    """Longer random text is hardly ever all digits or all lower case, so such a predicate gets its characters."""
    names = [getattr(each, "__qualname__", "").partition(".")[2] for each in demands.peek("predicate")]
    classes = [Characters.of(_CLASSES[name]) for name in names if name in _CLASSES]
    if not classes or not (alphabet := functools.reduce(operator.and_, classes)):
        return plain
    return DrawnFrom(plain, InAlphabet(alphabet, least, most))


_CLASSES = {
    **dict.fromkeys(("isdigit", "isdecimal", "isnumeric"), string.digits),
    **dict.fromkeys(("isalnum", "isidentifier"), string.ascii_letters + string.digits),
    "isalpha": string.ascii_letters,
    "islower": string.ascii_lowercase + string.digits + " _-",
    "isupper": string.ascii_uppercase + string.digits + " _-",
    "isspace": string.whitespace,
    "isascii": "".join(map(chr, range(128))),
}
_FACTORIES: dict[object, Factory] = {
    int: ordered.integers,
    float: ordered.floats,
    str: _text,
    bytes: lambda demands: _text(demands, bytes),
    bytearray: lambda demands: _text(demands, bytearray),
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
        checks = demands.checks(*CHECKABLE)
        if checks:
            _try_out(checks, leaf)
    except (TypeError, ValueError, AttributeError, LookupError, ArithmeticError) as error:
        raise Unsupported(f"a constraint does not suit this type ({error}). Correct or remove it.") from None
    if not checks:
        return leaf
    reason = abbreviated(" and ".join(check.title for check in checks))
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
