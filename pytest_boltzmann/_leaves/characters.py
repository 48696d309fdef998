"""Sets of characters, for alphabets and for the classes of a regular expression.

A set may hold a million characters, so it is kept as ranges of code points:

    >>> letters = Characters([(ord("a"), ord("z"))]) - Characters.of("bcd")
    >>> letters.ranges, len(letters), letters[1]
    (((97, 97), (101, 122)), 23, 'e')
"""

import itertools
import random
import re
import sys
import unicodedata
from bisect import bisect
from collections.abc import Iterable, Iterator
from functools import cache, cached_property

# These are the simplest characters, in order. The others follow by their code points.
PREFERRED = "a0A "

# When a character is drawn, a range counts for at most this many, so that a vast one does not crowd out the letters.
_MAX_WEIGHT_OF_A_RANGE = 26
# A set without printable ASCII draws this many characters to be its ordinary ones. That is enough for varied text.
_ORDINARY_SAMPLE_SIZE = 64


class Characters:
    """An immutable set of characters, which is also a sequence in the order of their code points.

    It has the operators of a set, and `~` for all the other characters of Unicode. Sets are compared and hashed by
    identity, which keeps them cheap as the keys of a cache.
    """

    def __init__(self, ranges: Iterable[tuple[int, int]] = ()) -> None:
        """Takes each range as its first and its last code point. They may overlap, be empty, and come in any order."""
        self.ranges = _merged(ranges)
        """The ranges in rising order, with a gap between any two."""
        sizes = [last - first + 1 for first, last in self.ranges]
        self._start_indexes = [0, *itertools.accumulate(sizes)]
        """The index of each range's first character, and after those the number of all characters."""

    @classmethod
    def of(cls, text: Iterable[str]) -> "Characters":
        """Gives the set of the characters in a text."""
        codes = {ord(character) for character in set(text)}
        return cls((code, code) for code in codes)

    def __len__(self) -> int:
        return self._start_indexes[-1]

    def __getitem__(self, index: int) -> str:
        range_number = bisect(self._start_indexes, index) - 1
        first, _ = self.ranges[range_number]
        return chr(first + index - self._start_indexes[range_number])

    def __iter__(self) -> Iterator[str]:
        for first, last in self.ranges:
            for code in range(first, last + 1):
                yield chr(code)

    def __contains__(self, character: str) -> bool:
        code = ord(character)
        ranges_begun = self._count_ranges_begun_by(code)
        if ranges_begun == 0:
            return False
        _, last = self.ranges[ranges_begun - 1]
        return code <= last

    def index(self, character: str) -> int:
        """Gives the index of a character, which must be in the set."""
        code = ord(character)
        range_number = self._count_ranges_begun_by(code) - 1
        first, _ = self.ranges[range_number]
        return self._start_indexes[range_number] + code - first

    def _count_ranges_begun_by(self, code: int) -> int:
        """Gives how many ranges start at or below a code point. Only the last of them can hold it."""
        return bisect(self.ranges, (code, sys.maxunicode))

    def __or__(self, other: "Characters") -> "Characters":
        return Characters(self.ranges + other.ranges)

    def __invert__(self) -> "Characters":
        gaps = []
        gap_start = 0
        for first, last in self.ranges:
            gaps.append((gap_start, first - 1))
            gap_start = last + 1
        gaps.append((gap_start, sys.maxunicode))
        return Characters(gaps)

    def __and__(self, other: "Characters") -> "Characters":
        return ~(~self | ~other)

    def __sub__(self, other: "Characters") -> "Characters":
        return ~(~self | other)

    def holds(self, text: str) -> bool:
        """Whether every character of a text is in the set."""
        return self._outsider.search(text) is None

    def fitted(self, text: str) -> str:
        """Replaces each character of a text that is not in the set by one that is. Equal characters stay equal."""

        def substitute(outsider: re.Match[str]) -> str:
            return self[ord(outsider.group()) % len(self)]

        return self._outsider.sub(substitute, text)

    @cached_property
    def _outsider(self) -> re.Pattern[str]:
        """A pattern that matches any one character outside the set."""
        if not self.ranges:
            return re.compile("(?s).")
        return re.compile(f"[^{self.as_regex_ranges()}]")

    def as_regex_ranges(self) -> str:
        """Writes the set as it would stand between the brackets of a regular expression."""
        return "".join(rf"\U{first:08x}-\U{last:08x}" for first, last in self.ranges)

    @cached_property
    def simplest(self) -> str:
        """The character that the simplest text is made of."""
        for character in PREFERRED:
            if character in self:
                return character
        return self.ordinary[0]

    @cached_property
    def ordinary(self) -> str:
        """The characters for everyday text: those that are printable ASCII, or if there are none, a fixed sample."""
        printable = "".join(self & PRINTABLE)
        if printable:
            return printable
        return "".join(self.any(random.Random(seed)) for seed in range(_ORDINARY_SAMPLE_SIZE))

    @cached_property
    def edges(self) -> str:
        """The first and the last character of each range, in order. Checks that are off by one go wrong at these."""
        edges = []
        for first, last in self.ranges:
            edges.append(chr(first))
            if last != first:
                edges.append(chr(last))
        return "".join(edges)

    def any(self, rng: random.Random) -> str:
        """Draws a range by its weight, and then any character of it."""
        point = rng.random() * self._cumulative_weights[-1]
        first, last = self.ranges[bisect(self._cumulative_weights, point)]
        return chr(rng.randint(first, last))

    @cached_property
    def _cumulative_weights(self) -> list[int]:
        weights = [min(last - first + 1, _MAX_WEIGHT_OF_A_RANGE) for first, last in self.ranges]
        return list(itertools.accumulate(weights))


def _merged(ranges: Iterable[tuple[int, int]]) -> tuple[tuple[int, int], ...]:
    """Sorts ranges, joins those that touch or overlap, and drops those that are empty."""
    merged: list[tuple[int, int]] = []
    for first, last in sorted(ranges):
        if first > last:
            continue
        if merged:
            previous_first, previous_last = merged[-1]
            if first <= previous_last + 1:
                merged[-1] = (previous_first, max(last, previous_last))
                continue
        merged.append((first, last))
    return tuple(merged)


EVERY = Characters([(0, sys.maxunicode)])
LATIN_1 = Characters([(0, 0xFF)])
PRINTABLE = Characters([(0x20, 0x7E)])
"""The printable characters of ASCII, from the space to the tilde."""
SURROGATES = Characters([(0xD800, 0xDFFF)])
"""A `str` can hold these, but cannot then be encoded as UTF-8."""


@cache
def categories() -> dict[str, Characters]:
    """Gives the characters of each of Unicode's general categories, by its name such as "Lu"."""
    # There are over a million code points, and `map` goes through them without a step of Python for each.
    category_of_each_code = map(unicodedata.category, map(chr, range(sys.maxunicode + 1)))
    ranges_by_name: dict[str, list[tuple[int, int]]] = {}
    first = 0
    for name, run in itertools.groupby(category_of_each_code):
        count = len(list(run))
        ranges_by_name.setdefault(name, []).append((first, first + count - 1))
        first += count
    return {name: Characters(ranges) for name, ranges in ranges_by_name.items()}


@cache
def encodable(encoding: str) -> Characters:
    """Gives the characters that come back from being encoded and decoded. Surrogates are never among them."""
    candidates = EVERY - SURROGATES
    text = "".join(candidates)
    survivors = text.encode(encoding, "ignore").decode(encoding, "ignore")
    if survivors == text:
        return candidates
    return Characters.of(survivors)
