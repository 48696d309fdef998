"""A set of characters, held as ranges of code points."""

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
# A range counts for at most so many characters when one is drawn, so that a vast one does not crowd out the letters.
MAX_WEIGHT_OF_A_RANGE = 26


class Characters:
    def __init__(self, ranges: Iterable[tuple[int, int]] = ()) -> None:
        """Each range is its first and its last code point."""
        merged: list[tuple[int, int]] = []
        for first, last in sorted(ranges):
            if merged and first <= merged[-1][1] + 1:
                merged[-1] = merged[-1][0], max(last, merged[-1][1])
            elif first <= last:
                merged.append((first, last))
        self.ranges = tuple(merged)
        self._starts = [0, *itertools.accumulate(last - first + 1 for first, last in merged)]

    @classmethod
    def of(cls, text: Iterable[str]) -> "Characters":
        return cls((code, code) for code in set(map(ord, text)))

    def __len__(self) -> int:
        return self._starts[-1]

    def __getitem__(self, index: int) -> str:
        place = bisect(self._starts, index) - 1
        return chr(self.ranges[place][0] + index - self._starts[place])

    def __iter__(self) -> Iterator[str]:
        return (chr(code) for first, last in self.ranges for code in range(first, last + 1))

    def __contains__(self, character: str) -> bool:
        place = bisect(self.ranges, (ord(character), sys.maxunicode)) - 1
        return place >= 0 and ord(character) <= self.ranges[place][1]

    def __or__(self, other: "Characters") -> "Characters":
        return Characters(self.ranges + other.ranges)

    def __invert__(self) -> "Characters":
        edges = [-1, *itertools.chain(*self.ranges), sys.maxunicode + 1]
        return Characters((before + 1, after - 1) for before, after in zip(edges[::2], edges[1::2]))

    def __and__(self, other: "Characters") -> "Characters":
        return ~(~self | ~other)

    def __sub__(self, other: "Characters") -> "Characters":
        return ~(~self | other)

    def index(self, character: str) -> int:
        place = bisect(self.ranges, (ord(character), sys.maxunicode)) - 1
        return self._starts[place] + ord(character) - self.ranges[place][0]

    def holds(self, text: str) -> bool:
        return self._foreign.search(text) is None

    def fitted(self, text: str) -> str:
        """Puts one of these characters in the place of each other."""
        return self._foreign.sub(lambda found: self[ord(found[0]) % len(self)], text)

    @cached_property
    def _foreign(self) -> re.Pattern[str]:
        inside = "".join(rf"\U{first:08x}-\U{last:08x}" for first, last in self.ranges)
        return re.compile(f"[^{inside}]" if inside else "(?s).")

    @cached_property
    def simplest(self) -> str:
        return next((each for each in PREFERRED if each in self), None) or self.ordinary[0]

    @cached_property
    def ordinary(self) -> str:
        """Gives the characters that are printable ASCII, or else some from each range."""
        return "".join(self & PRINTABLE) or "".join(self.any(random.Random(each)) for each in range(64))

    @cached_property
    def edges(self) -> str:
        return "".join(dict.fromkeys(chr(code) for each in self.ranges for code in each))

    def any(self, rng: random.Random) -> str:
        first, last = self.ranges[bisect(self._weights, rng.random() * self._weights[-1])]
        return chr(rng.randint(first, last))

    @cached_property
    def _weights(self) -> list[int]:
        return list(itertools.accumulate(min(last - first + 1, MAX_WEIGHT_OF_A_RANGE) for first, last in self.ranges))


EVERY = Characters([(0, sys.maxunicode)])
LATIN_1 = Characters([(0, 0xFF)])
PRINTABLE = Characters([(0x20, 0x7E)])
SURROGATES = Characters([(0xD800, 0xDFFF)])


@cache
def categories() -> dict[str, Characters]:
    """Gives the characters of each of Unicode's general categories."""
    ranges: dict[str, list[tuple[int, int]]] = {}
    first = 0
    for name, run in itertools.groupby(map(unicodedata.category, map(chr, range(sys.maxunicode + 1)))):
        count = len(list(run))
        ranges.setdefault(name, []).append((first, first + count - 1))
        first += count
    return {name: Characters(each) for name, each in ranges.items()}


@cache
def encodable(encoding: str) -> Characters:
    whole = "".join(EVERY - SURROGATES)
    kept = whole.encode(encoding, "ignore").decode(encoding, "ignore")
    return EVERY - SURROGATES if kept == whole else Characters.of(kept)
