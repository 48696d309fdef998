"""Says which classes are leaves, and makes the `Leaf` for one under its constraints.

The readers in `_inputs/` come here in two steps:

    factory = leaf_factory(int)                   # None for a class that is no leaf
    leaf = constrained(factory, demands, where)

`demands` holds the constraints of one hint. The factory takes out those that its leaf meets by construction, as
`Integers` meets bounds. `constrained` wraps the leaf in a filter for those that are left, such as predicates.

To add a type, write a factory and list it in `_FACTORIES`.
"""

import enum
import ipaddress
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
from . import dates, exact_numbers, ordered, parsed
from .alphabets import InAlphabet
from .characters import EVERY, LATIN_1, SURROGATES, Characters
from .contract import Leaf
from .integers import Integers
from .text import Bytes, Encoded, Strings
from .wrappers import DrawnFrom, Filtered, Mapped

Factory = Callable[[Demands], Leaf]
"""Makes the leaf of one class, and takes from the demands the constraints that the leaf meets."""

# The bits of a text come from one call of `getrandbits`, which counts them in a C int.
LONGEST_TEXT = 250_000_000

# For a predicate that is one of these methods of `str` or `bytes`, the characters from which text is drawn.
_CHARACTERS_FOR_PREDICATES = {
    "isdigit": string.digits,
    "isdecimal": string.digits,
    "isnumeric": string.digits,
    "isalnum": string.ascii_letters + string.digits,
    "isidentifier": string.ascii_letters + string.digits,
    "isalpha": string.ascii_letters,
    "islower": string.ascii_lowercase + string.digits + " _-",
    "isupper": string.ascii_uppercase + string.digits + " _-",
    "isspace": string.whitespace,
    "isascii": bytes(range(128)).decode(),
}

_FACTORIES: dict[object, Factory] = {
    int: ordered.integers,
    float: ordered.floats,
    str: lambda demands: _text(demands, str),
    bytes: lambda demands: _text(demands, bytes),
    bytearray: lambda demands: _text(demands, bytearray),
    complex: lambda demands: parsed.complex_numbers(finite=not demands.explores),
    Decimal: exact_numbers.decimal_numbers,
    Fraction: exact_numbers.rational_numbers,
    dt.date: dates.dates,
    dt.time: dates.times,
    dt.datetime: dates.datetimes,
    dt.timedelta: dates.timedeltas,
    uuid.UUID: ordered.uuids,
    ipaddress.IPv4Address: ordered.addresses(
        ipaddress.IPv4Address, "127.0.0.1", "10.0.0.0", "192.0.2.255", "224.0.0.1"
    ),
    ipaddress.IPv6Address: ordered.addresses(ipaddress.IPv6Address, "::1", "fe80::1", "::ffff:192.0.2.1", "2001:db8::"),
    ipaddress.IPv4Network: lambda _: parsed.networks(ipaddress.IPv4Network, ipaddress.IPv4Address),
    ipaddress.IPv6Network: lambda _: parsed.networks(ipaddress.IPv6Network, ipaddress.IPv6Address),
    ipaddress.IPv4Interface: lambda _: parsed.networks(ipaddress.IPv4Interface, ipaddress.IPv4Address),
    ipaddress.IPv6Interface: lambda _: parsed.networks(ipaddress.IPv6Interface, ipaddress.IPv6Address),
}


def leaf_factory(cls: type) -> Factory | None:
    """Gives the factory for a class, or None if the class is no leaf."""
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
    """Gives the factory for a class whose constructor takes one value of `base`, such as a subclass of `int`."""
    return lambda demands: Mapped(_FACTORIES[base](demands), cls)


def constrained(factory: Factory, demands: Demands, where: str) -> Leaf:
    """Makes a leaf that meets all the demands. What the factory does not meet by construction becomes a filter.

    `where` names the type or the field, for the message of a filter that refuses too many values.
    """
    try:
        leaf = factory(demands)
        checks = demands.checks(*CHECKABLE)
        if checks:
            _raise_if_unsuited(checks, leaf)
    except (TypeError, ValueError, AttributeError, LookupError, ArithmeticError) as error:
        raise Unsupported(f"a constraint does not suit this type ({error}). Correct or remove it.") from None
    if not checks:
        return leaf

    def passes_all_checks(value: object) -> bool:
        return all(holds(check, value) for check in checks)

    reason = abbreviated(" and ".join(check.title for check in checks))
    return Filtered(leaf, passes_all_checks, where, reason, _constants_in(checks))


def _raise_if_unsuited(checks: list[Constraint], leaf: Leaf) -> None:
    """Applies the checks to one value, so that one which cannot work, such as a length on an int, raises now.

    A filter would take that error for the refusal of a value. Predicates are left out, since one may well raise for
    some values and pass others.
    """
    value = leaf.value(leaf.simplest())
    for check in checks:
        if check.kind != "predicate":
            holds(check, value)


def _constants_in(checks: list[Constraint]) -> list[object]:
    """Gives the strings and numbers in the code of the predicates. A filter builds on them if plain draws fail."""
    constants: list[object] = []
    for check in checks:
        code = getattr(check.value, "__code__", None)
        if code:
            constants += [constant for constant in code.co_consts if type(constant) in (str, bytes, int, float)]
    return constants


def flags(cls: type[enum.Flag]) -> Leaf:
    """Gives the leaf of a Flag. Bit i of its payload says whether the value has member i of `flag_members`."""
    members = flag_members(cls)

    def make_flag(bits: int) -> enum.Flag:
        value = cls(0)
        for index, member in enumerate(members):
            if bits >> index & 1:
                value |= member
        return value

    return Integers(0, 2 ** len(members) - 1, make=make_flag, spread=True)


def flag_members(cls: type[enum.Flag]) -> list[Any]:
    """Gives the members of a Flag that are single bits, and then any member with a bit that has no name of its own."""
    members = list(cls)
    named_bits = sum(member.value for member in members)
    for member in cls.__members__.values():
        if member.value > 0 and member.value & ~named_bits:
            members.append(member)
    return members


def _text(demands: Demands, cls: type) -> Leaf:
    """Gives the leaf of `str`, `bytes` or `bytearray`."""
    # A format is a leaf that says only what to draw. A predicate beside it says what is valid.
    formats = demands.take("format")
    leaf = _text_without_format(demands, cls)
    if formats:
        return DrawnFrom(leaf, formats[0])
    return leaf


def _text_without_format(demands: Demands, cls: type) -> Leaf:
    """Gives a leaf that meets the lengths, the alphabets and the first pattern. Other patterns are left to a filter."""
    patterns = demands.peek("pattern")
    min_length, max_length = _take_lengths(demands)
    is_str = cls is str
    for pattern in patterns:
        is_for_str = isinstance(pattern.pattern, str)
        if is_for_str != is_str:
            raise demands.impossible()
    # Only `explore` gives lone surrogates, which cannot be encoded.
    must_encode = not demands.explores or demands.needs_encodable_text

    leaf: Leaf
    if not patterns and not demands.peek("alphabet"):
        if is_str:
            leaf = Strings(min_length, max_length, encodes=must_encode)
        else:
            leaf = Bytes(min_length, max_length, cls)
        suited_alphabet = _alphabet_for_predicates(demands)
        if suited_alphabet:
            return DrawnFrom(leaf, InAlphabet(suited_alphabet, min_length, max_length))
        return leaf

    alphabet = _allowed_characters(demands, is_str=is_str, must_encode=must_encode)
    if patterns:
        leaf = _matching(patterns[0], alphabet, min_length, max_length, demands)
    else:
        leaf = InAlphabet(alphabet, min_length, max_length)
    return leaf if is_str else Encoded(leaf, cls)


def _take_lengths(demands: Demands) -> tuple[int, int | None]:
    min_length, max_length = demands.lengths()
    if min_length > LONGEST_TEXT:
        raise Unsupported(
            f"its least length is too great: the longest text supported has {LONGEST_TEXT:,} characters or bytes. "
            "Lower the least length."
        )
    return min_length, max_length


def _allowed_characters(demands: Demands, *, is_str: bool, must_encode: bool) -> Characters:
    """Gives the characters that every `Alphabet` among the demands allows. Text for a pattern has no surrogates."""
    has_pattern = bool(demands.peek("pattern"))
    characters = EVERY if is_str else LATIN_1
    for alphabet in demands.peek("alphabet"):
        characters &= alphabet.characters(with_surrogates=not must_encode and not has_pattern)
    if has_pattern:
        characters -= SURROGATES
    if not characters:
        raise Unsupported("its alphabet has no characters. Add some, or exclude fewer.")
    return characters


def _alphabet_for_predicates(demands: Demands) -> Characters | None:
    """Gives the characters that suit all predicates such as `str.isdigit`, or None if there is no such predicate.

    Longer random text is hardly ever all digits or all lower case, so a filter alone would pass only short text.
    """
    alphabet = None
    for predicate in demands.peek("predicate"):
        _, _, method_name = getattr(predicate, "__qualname__", "").partition(".")
        if method_name in _CHARACTERS_FOR_PREDICATES:
            suited = Characters.of(_CHARACTERS_FOR_PREDICATES[method_name])
            alphabet = suited if alphabet is None else alphabet & suited
    return alphabet


def _matching(
    pattern: re.Pattern[Any], alphabet: Characters, min_length: int, max_length: int | None, demands: Demands
) -> Leaf:
    """Gives the leaf of the text that matches a pattern, and takes that pattern from the demands."""
    # This is imported here, since few types have a pattern and a first value should come quickly.
    from .patterns import Matching, NoMatch

    try:
        leaf = Matching(pattern, alphabet, min_length, max_length)
    except NoMatch:
        raise demands.impossible() from None
    except RecursionError:
        raise Unsupported(
            f"the groups of the pattern {shortened(repr(pattern.pattern))} are nested too deeply. "
            "Flatten them, or use register_leaf()."
        ) from None
    demands.meet("pattern", pattern)
    return leaf
