"""Strings, bytes, and values that are best written as text."""

import math
import random
import re
import string
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from decimal import Decimal
from fractions import Fraction
from functools import partial
from typing import Any

from .awkward_text import TELLING_TEXTS, altered, rewritten, text_between, varied_text
from .characters import EVERY, PREFERRED
from .leaf import SPARE_BITS, Filtered, Leaf, Payload, Randomness, is_vast, least_failing, offers_only_simpler

_WORDY = string.ascii_lowercase * 3 + string.ascii_uppercase + string.digits + "_ "
_PRINTABLE = string.ascii_letters + string.digits + string.punctuation + "  "
_WORDY_TABLE, _PRINTABLE_TABLE, _NARROW_TABLE = ((each.encode() * 256)[:256] for each in (_WORDY, _PRINTABLE, "abc"))
_AWKWARD_CHARACTERS = (
    "\"\"''\\\\\n\n\r\t  \0\x1b\x7f,;:=/%{}[]<>&#$.-0a"
    "\x80\x85\xa0\xdf\xe9\xff\u0130\u0301\u03a9\u0416\u05d0\u0660\u07ff\u0800\u200b\u2028\u4e2d\ufeff\uffff"
    "\U00010000\U0001f600\U0010ffff"
)
_AWKWARD_WORDS = (
    *("", "", "", "", " ", "0", "-1", "1.5", "1e3", "007", "null", "true", "None", "NaN", "if", "__class__"),
    *("\r\n", "\\n", "\\u0041", '""', "''", "%s", "{}", "..", " a ", "a b", "\xe9", "e\u0301"),
)
_LONG_LENGTHS = (31, 32, 33, 64, 127, 128, 129, 255, 256, 257)
_LENGTHS = (1, 1, 2, 2, 3, 3, 4, 4, 5, 6, 7, 8, 10, 12, 16, 24)
_LONGEST_EDGE = 100_000
"""Text as long as its bound allows is tried, unless the bound is only there to stop abuse."""

# What each of a draw's spare bits decides.
_LENGTH_MASK, _NARROW_LENGTH_MASK = 0b1111, 0b11
_WORD_BIT = 0b1_0000
"""Half of the awkward texts are known words."""
_CHARACTERS_MASK = 0b1_1110_0000
"""Among the others, one in sixteen is long, and the rest are short runs of awkward characters."""
_TABLE_SHIFT, _TABLE_MASK = 9, 0b11


class Text(Leaf):
    """Payloads are strings. This class orders and simplifies them; subclasses say which are valid."""

    _alphabet = EVERY

    def complexity(self, payload: Payload) -> tuple[Any, ...]:
        return len(payload), [_rank(character) for character in payload]

    @offers_only_simpler
    def simplify(self, payload: Payload, fails: Callable[[Payload], bool]) -> None:
        if fails(self.simplest()):
            return
        text: str = payload

        def adopt(candidate: str) -> bool:
            nonlocal text
            if candidate == text or not fails(candidate):
                return False
            text = candidate
            return True

        alphabet = self._alphabet
        preferred = [each for each in PREFERRED if each in alphabet] or [alphabet[0]]
        for plain in preferred[:2]:
            adopt(plain * len(text))
        whole = text
        least_failing(len(whole), lambda length: adopt(whole[:length]))
        width = len(text) // 2
        while width:
            start = 0
            while start < len(text):
                if not adopt(text[:start] + text[start + width :]):
                    start += width
            width //= 2

        def adopt_at(place: int, rank: int) -> bool:
            return adopt(text[:place] + alphabet[rank] + text[place + 1 :])

        for place in range(len(text)):
            if text[place] != preferred[0] and not any(adopt_at(place, alphabet.index(each)) for each in preferred):
                least_failing(alphabet.index(text[place]), partial(adopt_at, place))


def _rank(character: str) -> int:
    return PREFERRED.index(character) if character in PREFERRED else len(PREFERRED) + ord(character)


class Strings(Text):
    """Text that encodes as UTF-8. Lengths count characters."""

    is_ordered = True
    _last_character = "\U0010ffff"
    _outside = re.compile("[\ud800-\udfff]")
    _tables = _WORDY_TABLE, _WORDY_TABLE, _WORDY_TABLE, _PRINTABLE_TABLE

    def __init__(self, min_length: int = 0, max_length: int | None = None, *, encodes: bool = True) -> None:
        """Unless it `encodes`, text may hold a lone surrogate, as a file name or an escape in JSON can."""
        self._encodes = encodes
        self._min_length = min_length
        self._max_length = math.inf if max_length is None else max_length
        self._characters = [c for c in _AWKWARD_CHARACTERS if c <= self._last_character]
        self._words = [word for word in _AWKWARD_WORDS if self.accepts(word)]
        ends = [length for length in (max_length, min_length) if length and length <= _LONGEST_EDGE]
        self.awkward = [
            *("a" * length for length in ends),
            *(each.ljust(min_length % _LONGEST_EDGE, "a") for each in TELLING_TEXTS),
        ]
        if self._max_length < 2:
            self.capacity = (not min_length) + self._max_length * (ord(self._last_character) + 1)

    def draw(self, randomness: Randomness) -> Payload:
        rng = randomness.rng
        chance = rng.random()
        spare = int(chance * SPARE_BITS)
        length = _LENGTHS[spare & (_NARROW_LENGTH_MASK if randomness.narrow else _LENGTH_MASK)]
        if chance < randomness.awkward:
            if spare & _WORD_BIT and self._words:
                return rng.choice(self._words)
            if spare & _CHARACTERS_MASK:
                return "".join(rng.choices(self._characters, k=self._fitted(length // 2 + 1)))
            length = rng.choice(_LONG_LENGTHS)
        if not self._min_length <= length <= self._max_length:
            length = self._fitted(length)
        table = _NARROW_TABLE if randomness.narrow else self._tables[spare >> _TABLE_SHIFT & _TABLE_MASK]
        return rng.getrandbits(8 * length).to_bytes(length).translate(table).decode("latin-1")

    def _fitted(self, length: int) -> int:
        return int(min(length if length >= self._min_length else self._min_length + length - 1, self._max_length))

    def accepts(self, payload: object) -> bool:
        return (
            type(payload) is str
            and self._min_length <= len(payload) <= self._max_length
            and not (self._encodes and self._outside.search(payload))
        )

    def simplest(self) -> Payload:
        return "a" * self._min_length

    def from_the_simplest(self) -> Iterator[Payload | None]:
        simplest = self.simplest()
        yield from filter(self.accepts, dict.fromkeys([simplest, f"{simplest}a", f"{simplest[:-1]}b", f"{simplest}aa"]))
        if self._max_length:
            yield None

    def varied(self, randomness: Randomness) -> Payload:
        if randomness.narrow or (not randomness.awkward and randomness.rng.random() < 0.5):
            return self.draw(randomness)
        return self._to_length(varied_text(randomness.rng, self._last_character))

    def _to_length(self, text: str) -> str:
        """Repeats or cuts a text so that its length is allowed."""
        if len(text) < self._min_length:
            return ((text or "a") * self._min_length)[: self._min_length]
        return text if len(text) <= self._max_length else text[: int(self._max_length)]

    def extreme(self, rng: random.Random) -> Payload | None:
        """Gives the least or the greatest text of a length at a bound."""
        ends = [end for end in (self._min_length, self._max_length) if 0 < end <= _LONGEST_EDGE]
        return rng.choice(("\0", self._last_character)) * int(rng.choice(ends)) if ends else None

    def edited(self, payload: Payload, other: Payload, words: Sequence[str], rng: random.Random) -> Payload:
        # Half are any word, and the others favour the first, which are the nearest to the test.
        word = words[int(len(words) * rng.random() ** rng.choice((1, 4)))] if words else ""
        return rewritten(payload, word, other, rng)

    def payload_of(self, value: object) -> Payload | None:
        return value if type(value) is str else self._character(value)

    def _character(self, code: object) -> str | None:
        """An int in the code may be a code point. The smallest are far more often counts."""
        return self._to_length(chr(code)) if type(code) is int and 8 < code <= ord(self._last_character) else None

    def beside(self, payload: Payload, rng: random.Random) -> Payload:
        return altered(payload, rng)

    def between(self, low: Payload, high: Payload, rng: random.Random) -> Payload | None:
        return text_between(low, high, rng)

    def of_length(self, length: int, randomness: Randomness) -> Payload | None:
        """A few pieces, over and over."""
        length = int(min(max(length, self._min_length), self._max_length))
        pieces = [
            each
            for each in (self.varied(randomness)[:length] for _ in range(randomness.rng.choice((1, 3, 12))))
            if each
        ] or ["a"]
        return "".join(randomness.rng.choices(pieces, k=length // min(map(len, pieces)) + 1))[:length]


class Bytes(Strings):
    """The payload is the bytes read as Latin-1."""

    _last_character = "\xff"
    _outside = re.compile("[^\0-\xff]")
    _tables = _WORDY_TABLE, *[bytes(range(256))] * 3  # type: ignore[assignment]

    def __init__(self, min_length: int = 0, max_length: int | None = None, cast: type = bytes) -> None:
        super().__init__(min_length, max_length)
        self.make = lambda payload: cast(payload, "latin-1")

    def payload_of(self, value: object) -> Payload | None:
        return value.decode("latin-1") if type(value) is bytes else self._character(value)


class Encoded(Filtered):
    """Bytes from a leaf of text, whose characters are their Latin-1."""

    def __init__(self, text: Leaf, cast: type) -> None:
        super().__init__(text, lambda _: True, cast.__name__, "its pattern")
        self.make = lambda payload: cast(payload, "latin-1")

    def payload_of(self, value: object) -> Payload | None:
        return value.decode("latin-1") if type(value) is bytes else None


class Spelled(Text):
    """Values that `make` reads from text, such as Decimal("1.50") or a URL."""

    def __init__(
        self, make: Callable[[str], Any], write: Callable[[Randomness], str], simplest: str, awkward: Sequence[str] = ()
    ) -> None:
        self.awkward = awkward
        self.make, self._write, self._simplest = make, write, simplest

    def draw(self, randomness: Randomness) -> Payload:
        return self._write(randomness)

    def accepts(self, payload: object) -> bool:
        try:
            self.value(payload)
        except Exception:
            return False
        return type(payload) is str

    def simplest(self) -> Payload:
        return self._simplest

    def from_the_simplest(self) -> Iterator[Payload | None]:
        yield from filter(self.accepts, dict.fromkeys([self._simplest, "1", "-1"]))
        yield None

    def payload_of(self, value: object) -> Payload | None:
        """Text such as "9.99" or "/tmp", and numbers."""
        is_own = type(value) is type(self.value(self._simplest))
        return str(value) or None if (is_own or type(value) in (str, int, float)) and not is_vast(value) else None

    def beside(self, payload: Payload, rng: random.Random) -> Payload:
        value = self.value(payload)
        if isinstance(value, Decimal | Fraction):
            with suppress(ArithmeticError):
                return str(value + self.value(rng.choice(("1", "-1", "0.01", "-0.01", "0.005"))))
        return payload
