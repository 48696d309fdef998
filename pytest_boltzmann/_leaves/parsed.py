"""Leaves whose payloads are the text that their classes read."""

import ipaddress
import string
from collections.abc import Callable, Sequence
from decimal import Decimal
from fractions import Fraction
from typing import Any

from .leaf import Leaf, Randomness
from .numbers import Floats, Integers
from .text import Spelled

_INTEGERS, _POSITIVE, _FLOATS = Integers(), Integers(1), Floats()
_AWKWARD_DECIMALS = ("0", "-0", "0.0", "0.10", "1E+3", "1E-28", "0.005", "9" * 28)
_AWKWARD_SEGMENTS = ("..", ".hidden", "a b", "a.tar.gz", "\xe9", "\u4e2d", "-", "a.", "%20")


def _word(randomness: Randomness) -> str:
    return "".join(
        randomness.rng.choices(string.ascii_lowercase, k=randomness.rng.randint(1, 2 if randomness.narrow else 8))
    )


def _segments(randomness: Randomness, least: int) -> str:
    rng = randomness.rng
    count = rng.randint(least, 4)
    return "/".join(
        rng.choice(_AWKWARD_SEGMENTS) if rng.random() < randomness.awkward else _word(randomness) for _ in range(count)
    )


def _finite(make: Callable[[str], Any]) -> Callable[[str], Any]:
    def checked(text: str) -> Any:
        if "n" in text.lower():
            raise ValueError("NaN and infinities are left out")
        return make(text)

    return checked


def decimals(*, finite: bool = True) -> Leaf:
    def write(randomness: Randomness) -> str:
        if randomness.rng.random() < randomness.awkward:
            return randomness.rng.choice(_AWKWARD_DECIMALS)
        return str(Decimal(f"{_INTEGERS.draw(randomness)}E-{randomness.rng.choice((0, 1, 2, 2, 2, 4, 9))}"))

    telling = ("NaN", "0.005", "Infinity", "2.5", *_AWKWARD_DECIMALS, "-Infinity", "1E+30", "0." + "3" * 30, "sNaN")
    return Spelled(_finite(Decimal) if finite else Decimal, write, "0", telling)


def fractions() -> Leaf:
    return Spelled(Fraction, lambda randomness: f"{_INTEGERS.draw(randomness)}/{_POSITIVE.draw(randomness)}", "0")


def complex_numbers(*, finite: bool) -> Leaf:
    def write(randomness: Randomness) -> str:
        return f"{_FLOATS.draw(randomness)}{_FLOATS.draw(randomness):+}j"

    return Spelled(
        _finite(complex) if finite else complex, write, "0", ("1j", "nan", "inf+infj", "-0-0j", "1e308+1e308j")
    )


def paths(cls: type) -> Leaf:
    def make(text: str) -> object:
        if "\0" in text:
            raise ValueError("no file system allows a null character")
        return cls(text)

    return Spelled(
        make,
        lambda randomness: "/" * (randomness.rng.random() < 0.25) + _segments(randomness, 1),
        "a",
        (".", "/", *_AWKWARD_SEGMENTS),
    )


def networks(cls: type, bits: int) -> Leaf:
    """Networks and interfaces alike."""
    address = ipaddress.IPv4Address if bits == 32 else ipaddress.IPv6Address

    def write(randomness: Randomness) -> str:
        prefix = randomness.rng.randint(0, bits)
        kept = bits if issubclass(cls, address) else prefix
        return f"{address(randomness.rng.getrandbits(kept) << bits - kept)}/{prefix}"

    return Spelled(cls, write, f"{address(0)}/0")


def urls(make: Callable[[str], Any], schemes: Sequence[str]) -> Leaf:
    """Hosts lie under example.com, which is reserved for this."""

    def write(randomness: Randomness) -> str:
        rng = randomness.rng
        port = f":{rng.randint(1, 65535)}" * (rng.random() < 0.2)
        query = f"?{_word(randomness)}={_word(randomness)}" * (rng.random() < 0.3)
        fragment = f"#{_word(randomness)}" * (rng.random() < 0.1)
        scheme = rng.choice(schemes)
        host = "" if scheme == "file" else f"{_word(randomness)}.example.com{port}"
        return f"{scheme}://{host}/{_segments(randomness, 0)}{query}{fragment}"

    def checked(text: str) -> Any:
        if not text.startswith("file:///") and not text.split("/")[2].partition(":")[0].endswith(".example.com"):
            raise ValueError("shrinking must not wander off to a real host")
        return make(text)

    return Spelled(checked, write, "file:///" if schemes[0] == "file" else f"{schemes[0]}://a.example.com/")


def emails() -> Leaf:
    def checked(text: str) -> str:
        name, _, host = text.partition("@")
        if host != "example.com" or not (name.isascii() and name.isalnum()):
            raise ValueError(text)
        return text

    leaf = Spelled(checked, lambda randomness: f"{_word(randomness)}@example.com", "a@example.com")
    leaf.gives = str
    return leaf
