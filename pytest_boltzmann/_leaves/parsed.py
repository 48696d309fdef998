"""Leaves whose payload is the text that their class reads, such as "1.50" for a Decimal or "a/b" for a path.

Each function here gives a `Spelled`, from a function that draws a text and one that reads it. The text shrinks like
any other, and whatever can no longer be read is refused. So none of these types needs code of its own for shrinking.

In the tables here, an entry that is repeated is drawn that much more often.
"""

import ipaddress
import random
import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from decimal import Decimal
from fractions import Fraction
from typing import Any

from .awkward_text import lowercase_word
from .contract import Leaf
from .floats import Floats
from .integers import Integers
from .payload import Payload, is_vast
from .randomness import Randomness
from .text import Text

# These draw the numbers inside a text.
_ANY_INT = Integers()
_POSITIVE_INT = Integers(1)
_FINITE_FLOAT = Floats()

# How many places a Decimal has. Two are the most common, as in prices.
_DECIMAL_PLACES = (0, 1, 2, 2, 2, 4, 9)
# Zeros, a trailing zero, exponents, half a cent, and as many digits as Decimal's arithmetic keeps.
_AWKWARD_DECIMALS = ("0", "-0", "0.0", "0.10", "1E+3", "1E-28", "0.005", "9" * 28)
# `explore` tries these in turn.
_TELLING_DECIMALS = (
    "NaN",
    "0.005",
    "Infinity",
    "2.5",
    *_AWKWARD_DECIMALS,
    "-Infinity",
    "1E+30",
    "0." + "3" * 30,
    "sNaN",
)
_TELLING_COMPLEX_NUMBERS = ("1j", "nan", "inf+infj", "-0-0j", "1e308+1e308j")
# The distances from a Decimal or a Fraction to its neighbours: a unit, a cent, and a half cent, which gets rounded.
_NEIGHBOUR_OFFSETS = ("1", "-1", "0.01", "-0.01", "0.005")

# The longest word in a path, a URL or an email address. Under a narrow `Randomness` it is so short that words recur.
_LONGEST_WORD = 8
_LONGEST_NARROW_WORD = 2
# A path has up to this many segments. More would be more of the same.
_MOST_SEGMENTS = 4
_AWKWARD_SEGMENTS = ("..", ".hidden", "a b", "a.tar.gz", "\xe9", "\u4e2d", "-", "a.", "%20")

# The shares of paths that are absolute, and of URLs that have each optional part. The plain kind is the most common.
_ABSOLUTE_SHARE = 0.25
_PORT_SHARE = 0.2
_QUERY_SHARE = 0.3
_FRAGMENT_SHARE = 0.1
_HIGHEST_PORT = 65535


class Spelled(Text):
    """A leaf whose values are read from text. A text is a valid payload if reading it raises nothing.

    Args:
        make: Reads a text, as `Decimal` does.
        draw_text: Draws a text that `make` can read.
        simplest: The text that shrinking tries first.
        awkward: Texts that often reveal faults. They need not all be valid.
    """

    def __init__(
        self,
        make: Callable[[str], Any],
        draw_text: Callable[[Randomness], str],
        simplest: str,
        awkward: Sequence[str] = (),
    ) -> None:
        self.make = make
        self.awkward = awkward
        self._draw_text = draw_text
        self._simplest = simplest

    def draw(self, randomness: Randomness) -> Payload:
        return self._draw_text(randomness)

    def accepts(self, payload: object) -> bool:
        if type(payload) is not str:
            return False
        try:
            self.value(payload)
        except Exception:
            return False
        return True

    def simplest(self) -> Payload:
        return self._simplest

    def from_the_simplest(self) -> Iterator[Payload | None]:
        for text in dict.fromkeys([self._simplest, "1", "-1"]):
            if self.accepts(text):
                yield text
        yield None

    def payload_of(self, value: object) -> Payload | None:
        """Gives the text of a constant that is a string such as "9.99", a number, or a value of this leaf's class."""
        value_class = type(self.value(self._simplest))
        if type(value) not in (value_class, str, int, float) or is_vast(value):
            return None
        text = str(value)
        return text if text else None

    def beside(self, payload: Payload, rng: random.Random) -> Payload:
        """Adds a little to a Decimal or a Fraction. Other values have no neighbours, and stay as they are."""
        value = self.value(payload)
        if isinstance(value, Decimal | Fraction):
            offset = self.value(rng.choice(_NEIGHBOUR_OFFSETS))
            # A sum with a signalling NaN raises, and so does one that overflows.
            with suppress(ArithmeticError):
                return str(value + offset)
        return payload


def decimals(*, finite: bool = True) -> Leaf:
    """Gives the leaf of Decimals without bounds. Unless they are `finite`, it accepts NaN and infinities too."""

    def draw_text(randomness: Randomness) -> str:
        rng = randomness.rng
        if rng.random() < randomness.awkward:
            return rng.choice(_AWKWARD_DECIMALS)
        coefficient = _ANY_INT.draw(randomness)
        places = rng.choice(_DECIMAL_PLACES)
        return str(Decimal(f"{coefficient}E-{places}"))

    make = _only_finite(Decimal) if finite else Decimal
    return Spelled(make, draw_text, "0", _TELLING_DECIMALS)


def fractions() -> Leaf:
    """Gives the leaf of Fractions without bounds."""

    def draw_text(randomness: Randomness) -> str:
        numerator = _ANY_INT.draw(randomness)
        denominator = _POSITIVE_INT.draw(randomness)
        return f"{numerator}/{denominator}"

    return Spelled(Fraction, draw_text, "0")


def complex_numbers(*, finite: bool) -> Leaf:
    """Gives the leaf of `complex`. Unless they are `finite`, it accepts NaN and infinities too."""

    def draw_text(randomness: Randomness) -> str:
        real = _FINITE_FLOAT.draw(randomness)
        imaginary = _FINITE_FLOAT.draw(randomness)
        return f"{real}{imaginary:+}j"

    make = _only_finite(complex) if finite else complex
    return Spelled(make, draw_text, "0", _TELLING_COMPLEX_NUMBERS)


def _only_finite(make: Callable[[str], Any]) -> Callable[[str], Any]:
    """Wraps a function that reads a number, so that it refuses the words for NaN and infinity."""

    def make_finite(text: str) -> Any:
        # Both "nan" and "inf" have this letter, and no finite number does.
        if "n" in text.lower():
            raise ValueError("NaN and infinities are left out")
        return make(text)

    return make_finite


def paths(cls: type) -> Leaf:
    """Gives the leaf of a class of `pathlib`."""

    def make_path(text: str) -> object:
        if "\0" in text:
            raise ValueError("no file system allows a null character")
        return cls(text)

    def draw_text(randomness: Randomness) -> str:
        root = "/" if randomness.rng.random() < _ABSOLUTE_SHARE else ""
        return root + _draw_segments(randomness, least_count=1)

    return Spelled(make_path, draw_text, "a", (".", "/", *_AWKWARD_SEGMENTS))


def networks(cls: type, address_class: type[ipaddress.IPv4Address | ipaddress.IPv6Address]) -> Leaf:
    """Gives the leaf of a class of IP networks or interfaces. Both are written as in "192.0.2.0/24"."""
    zero_address = address_class(0)
    address_bits = zero_address.max_prefixlen
    is_interface = issubclass(cls, address_class)

    def draw_text(randomness: Randomness) -> str:
        prefix_length = randomness.rng.randint(0, address_bits)
        # In a network, the bits after the prefix must be zero.
        random_bits = address_bits if is_interface else prefix_length
        number = randomness.rng.getrandbits(random_bits) << (address_bits - random_bits)
        return f"{address_class(number)}/{prefix_length}"

    return Spelled(cls, draw_text, f"{zero_address}/0")


def urls(make: Callable[[str], Any], schemes: Sequence[str]) -> Leaf:
    """Gives a leaf of URLs, which `make` reads. Their hosts lie under example.com, which is reserved for examples."""

    def draw_text(randomness: Randomness) -> str:
        rng = randomness.rng

        def sometimes(part: str, share: float) -> str:
            return part if rng.random() < share else ""

        port = sometimes(f":{rng.randint(1, _HIGHEST_PORT)}", _PORT_SHARE)
        query = sometimes(f"?{_draw_word(randomness)}={_draw_word(randomness)}", _QUERY_SHARE)
        fragment = sometimes(f"#{_draw_word(randomness)}", _FRAGMENT_SHARE)
        scheme = rng.choice(schemes)
        host = "" if scheme == "file" else f"{_draw_word(randomness)}.example.com{port}"
        path = _draw_segments(randomness, least_count=0)
        return f"{scheme}://{host}/{path}{query}{fragment}"

    def make_url(text: str) -> Any:
        if not text.startswith("file:///") and not _is_under_example_com(_authority_of(text)):
            raise ValueError("shrinking must not wander off to a real host")
        return make(text)

    first_scheme = schemes[0]
    simplest = "file:///" if first_scheme == "file" else f"{first_scheme}://a.example.com/"
    return _Urls(make_url, draw_text, simplest)


class _Urls(Spelled):
    """URLs under example.com. A test may really send a request, so nothing may lead to another host.

    `http://other.test#.example.com/` only seems to lie under example.com. Such a text is never proposed. It is accepted
    all the same, since a saved failure may hold one.
    """

    def simplify(self, payload: Payload, fails: Callable[[Payload], bool]) -> None:
        super().simplify(payload, lambda text: _stays_at_home(text) and fails(text))

    def payload_of(self, value: object) -> Payload | None:
        text = super().payload_of(value)
        return text if text is not None and _stays_at_home(text) else None


def _authority_of(url: str) -> str:
    """Gives the "host:port" of "scheme://host:port/path"."""
    _scheme, _, after_the_scheme = url.partition("/")
    _empty, _, authority_and_path = after_the_scheme.partition("/")
    return authority_and_path.partition("/")[0]


def _is_under_example_com(host_and_port: str) -> bool:
    return host_and_port.partition(":")[0].endswith(".example.com")


def _stays_at_home(url: str) -> bool:
    """Whether a parser takes the URL for one of a file, or of a host under example.com."""
    # A parser ends the host at any of these characters, and starts it after a user's "@".
    user_and_host = re.split(r"[?#\\]", _authority_of(url))[0]
    _user, _, host_and_port = user_and_host.rpartition("@")
    return url.startswith("file:///") or _is_under_example_com(host_and_port)


def emails() -> Leaf:
    """Gives a leaf of email addresses at example.com. Its values are plain strings."""

    def make_address(text: str) -> str:
        name, _, host = text.partition("@")
        is_plain_name = name.isascii() and name.isalnum()
        if host != "example.com" or not is_plain_name:
            raise ValueError(text)
        return text

    def draw_text(randomness: Randomness) -> str:
        return f"{_draw_word(randomness)}@example.com"

    leaf = Spelled(make_address, draw_text, "a@example.com")
    leaf.gives = str
    return leaf


def _draw_word(randomness: Randomness) -> str:
    longest = _LONGEST_NARROW_WORD if randomness.narrow else _LONGEST_WORD
    return lowercase_word(randomness.rng, longest)


def _draw_segments(randomness: Randomness, least_count: int) -> str:
    """Draws a relative path, such as "ab/c"."""
    rng = randomness.rng
    segments = []
    for _ in range(rng.randint(least_count, _MOST_SEGMENTS)):
        if rng.random() < randomness.awkward:
            segments.append(rng.choice(_AWKWARD_SEGMENTS))
        else:
            segments.append(_draw_word(randomness))
    return "/".join(segments)
