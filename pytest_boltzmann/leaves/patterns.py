"""Strings that match a regular expression."""

import random
import re
from collections.abc import Iterator

from .characters import Characters
from .leaf import Payload, Source
from .regex import Regex
from .text import Strings

# A match is up to so much longer than the shortest, or with a narrow source up to a quarter of that.
SPREAD = 12
# Each character takes microseconds to write, so `explore` asks for no more than this.
MAX_LENGTH_ASKED = 20_000


class Matching(Strings):
    """What it draws may fail a negative lookaround or a word boundary, so wrap it in a Filtered."""

    def __init__(self, pattern: re.Pattern[str], alphabet: Characters, min_length: int, max_length: int | None) -> None:
        self._pattern, self._padding, self.regex = pattern, alphabet, Regex(pattern, alphabet)
        super().__init__(min_length, max_length)
        whole = self.regex.whole
        self.capacity = whole.matches if whole.shortest >= min_length else self.capacity

    def accepts(self, payload: object) -> bool:
        if not (isinstance(payload, str) and super().accepts(payload) and (match := self._pattern.search(payload))):
            return False
        # Python's `$` overlooks a last line break. pydantic's does not, and nobody means one by `^[a-z]+$`.
        overlooks_a_break = payload[match.end() :] == "\n" and "$" in self._pattern.pattern
        return not overlooks_a_break or self._pattern.fullmatch(payload) is not None

    def draw(self, source: Source) -> Payload:
        rng, whole = source.rng, self.regex.whole
        shortest = max(self._min_length, whole.shortest)
        longest = min(self._max_length, whole.longest, shortest + (SPREAD // 4 if source.narrow else SPREAD))
        write = self.regex.unusual if rng.random() < source.awkward else self.regex.ordinary
        return self._padded(write(rng.randint(shortest, int(max(shortest, longest))), rng), rng)

    def _padded(self, match: str, rng: random.Random) -> str:
        """A pattern without anchors matches inside a longer string too."""
        if len(match) >= self._min_length:
            return match
        padding = "".join(rng.choices(self._padding.ordinary, k=self._min_length - len(match)))
        ways = (padding[:cut] + match + padding[cut:] for cut in (rng.randint(0, len(padding)), 0, len(padding)))
        return next(filter(self.accepts, ways), match)

    def varied(self, source: Source) -> Payload:
        return self.draw(source)

    def extreme(self, rng: random.Random) -> Payload | None:
        whole = self.regex.whole
        longest = min(whole.longest, self._max_length, MAX_LENGTH_ASKED)
        length = rng.choice((max(whole.shortest, self._min_length), int(longest) if longest < MAX_LENGTH_ASKED else 0))
        return self.regex.unusual(length, rng)

    def of_length(self, length: int, source: Source) -> Payload | None:
        return self.regex.ordinary(
            int(min(max(length, self._min_length), self._max_length, MAX_LENGTH_ASKED)), source.rng
        )

    def simplest(self) -> Payload:
        match = self.regex.simplest(self._min_length)
        padding = self._padding.simplest * (self._min_length - len(match))
        return match + padding if self.accepts(match + padding) else padding + match

    def from_the_simplest(self) -> Iterator[Payload | None]:
        yield from super().from_the_simplest()
        yield None
