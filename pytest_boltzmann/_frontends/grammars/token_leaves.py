"""The leaves of a grammar: the text of a token, and the gap before one."""

import random
import re
from collections.abc import Callable, Sequence
from functools import cached_property
from typing import Any

from ..._leaves.awkward_text import altered
from ..._leaves.characters import Characters
from ..._leaves.leaf import Payload, Randomness, bounded_capacity
from ..._leaves.regex import Regex
from ..._leaves.regex_search import Searcher
from ..._leaves.text import Text

# An ordinary token is longer than the shortest by one of these. Most are short, so that names meet.
EXTRA_LENGTHS = (0, 0, 1, 1, 2, 3, 5, 9)
# This is beyond the buffers of 255 characters and the ints of 64 bits that lexers like to assume.
VERY_LONG = 300
# Each character takes microseconds to write, so `explore` gets no more than this.
MAX_LENGTH_ASKED = 20_000
# A lazy repeat or a negative lookaround may spoil a text, so it is written up to so many times.
TRIES = 50
# So many texts take turns through the ends of a pattern's ranges, each along branches of its own.
EDGE_TEXTS = 48

_POSITIVE_LOOKAROUND = re.compile(r"(?<!\\)\(\?<?=")


class TokenText(Text):
    """The texts that a pattern matches to their very end, as a lexer would apply it."""

    def __init__(
        self,
        pattern: re.Pattern[str],
        alphabet: Characters,
        usual: str | None = None,
        avoids: frozenset[str] = frozenset(),
    ) -> None:
        """`usual` is the way that the grammar spells a string whose case is ignored."""
        self._regex = Regex(pattern, alphabet, is_portable=False, looks_around=False)
        # What a lookaround needs may lie in the next token, so here it is given an empty branch and always holds.
        self._searcher = Searcher(re.compile(_POSITIVE_LOOKAROUND.sub("(?=|", pattern.pattern), pattern.flags))
        self._alphabet, self._usual, self._avoids = alphabet, usual, avoids
        self.capacity = bounded_capacity(self._regex.whole.matches)
        if self.first is None and avoids:
            self._avoids = frozenset()
            del self.first

    @cached_property
    def first(self) -> str | None:
        """Its simplest text, or None if none was found."""
        if not self.capacity:
            return None
        if self.accepts(text := self._usual or self._regex.simplest()):
            return text
        rng, shortest = random.Random(0), self._regex.whole.shortest
        texts = (self._regex.ordinary(shortest + rng.choice(EXTRA_LENGTHS), rng) for _ in range(4 * TRIES))
        return min(filter(self.accepts, texts), key=super().complexity, default=None)

    def accepts(self, payload: object) -> bool:
        if type(payload) is not str or payload in self._avoids or not self._alphabet.holds(payload):
            return False
        return self._searcher.first_match_spans(payload)

    def simplest(self) -> Payload:
        return self.first

    def complexity(self, payload: Payload) -> tuple[Any, ...]:
        return payload != self.first, *super().complexity(payload)

    def draw(self, randomness: Randomness) -> Payload:
        rng = randomness.rng
        if self._usual and rng.random() < 0.5:
            return self._usual
        extra = EXTRA_LENGTHS[rng.getrandbits(2 if randomness.narrow else 3)]
        return self._written(
            self._regex.unusual if rng.random() < randomness.awkward else self._regex.ordinary, extra, rng
        )

    def _written(self, write: Callable[[int, random.Random], str], extra: int, rng: random.Random) -> Payload:
        for _ in range(TRIES):
            if self.accepts(text := write(self._regex.whole.shortest + extra, rng)):
                return text
            extra = extra * 3 // 4 if extra > max(EXTRA_LENGTHS) else rng.choice(EXTRA_LENGTHS)
        return self.first

    @cached_property
    def awkward(self) -> Sequence[Payload]:  # type: ignore[override]
        rng = random.Random(0)

        def at_the_edge(turn: int) -> str:
            length = self._regex.whole.shortest + rng.choice(EXTRA_LENGTHS)
            return self._regex.write(length, rng.randrange, lambda cell: cell.edges[turn % len(cell.edges)])

        long = self._written(self._regex.ordinary, VERY_LONG, rng)
        return list(filter(self.accepts, dict.fromkeys([self.first, long, *map(at_the_edge, range(EDGE_TEXTS))])))

    def extreme(self, rng: random.Random) -> Payload | None:
        return self._written(self._regex.unusual, rng.choice(EXTRA_LENGTHS), rng)

    def of_length(self, length: int, randomness: Randomness) -> Payload | None:
        return self._written(self._regex.ordinary, min(length, MAX_LENGTH_ASKED), randomness.rng)

    def beside(self, payload: Payload, rng: random.Random) -> Payload:
        return altered(payload, rng)

    def payload_of(self, value: object) -> Payload | None:
        return str(value) if type(value) in (str, float) or (type(value) is int and abs(value) < 2**128) else None


class Gap(Text):
    """A few ignored tokens. The writer puts the least in its place where it would change how the text is read."""

    def __init__(self, ignored: Sequence[TokenText]) -> None:
        self._ignored = ignored

    def accepts(self, payload: object) -> bool:
        return type(payload) is str

    def simplest(self) -> Payload:
        return ""

    def draw(self, randomness: Randomness) -> Payload:
        # The share of gaps follows the source's mixture, so some texts have next to none.
        if randomness.rng.random() >= randomness.awkward + randomness.repeats:
            return ""
        return "".join(
            randomness.rng.choice(self._ignored).draw(randomness) for _ in range(randomness.rng.choice((1, 1, 2, 3)))
        )

    def varied(self, randomness: Randomness) -> Payload:
        return self.draw(randomness)

    def beside(self, payload: Payload, rng: random.Random) -> Payload:
        return "" if payload else rng.choice(self._ignored).extreme(rng)
