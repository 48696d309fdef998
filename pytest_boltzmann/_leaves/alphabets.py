"""Text of given characters."""

import itertools
import math
import random
from collections.abc import Iterator, Sequence

from .characters import Characters
from .leaf import Payload, Randomness
from .text import Strings

# Longer text gives more values than any set will need.
MAX_COUNTED_LENGTH = 40


class InAlphabet(Strings):
    def __init__(self, alphabet: Characters, min_length: int, max_length: int | None) -> None:
        self._alphabet = alphabet
        super().__init__(min_length, max_length, encodes=False)
        edges = self._to_length(alphabet.edges[:MAX_COUNTED_LENGTH])
        self.awkward = [edges, *map(alphabet.fitted, self.awkward)]
        self.capacity = math.inf
        if max_length is not None and max_length <= MAX_COUNTED_LENGTH:
            self.capacity = min(sum(len(alphabet) ** length for length in range(min_length, max_length + 1)), 1e300)

    def draw(self, randomness: Randomness) -> Payload:
        rng, alphabet, length = randomness.rng, self._alphabet, len(super().draw(randomness))
        if randomness.narrow or rng.random() < 0.5:
            return "".join(rng.choices(alphabet.ordinary[: 3 if randomness.narrow and length > 1 else None], k=length))
        return "".join([alphabet.any(rng) for _ in range(length)])

    def accepts(self, payload: object) -> bool:
        return isinstance(payload, str) and super().accepts(payload) and self._alphabet.holds(payload)

    def simplest(self) -> Payload:
        return self._alphabet.simplest * self._min_length

    def from_the_simplest(self) -> Iterator[Payload | None]:
        letters = list(dict.fromkeys([self._alphabet.simplest, *itertools.islice(self._alphabet, 256)]))
        if self.capacity == math.inf or len(letters) < len(self._alphabet):
            yield from (self._alphabet.fitted(each) if each else each for each in super().from_the_simplest())
            return
        for length in range(self._min_length, int(self._max_length) + 1):
            yield from map("".join, itertools.product(letters, repeat=length))

    def varied(self, randomness: Randomness) -> Payload:
        return self._alphabet.fitted(super().varied(randomness))

    def beside(self, payload: Payload, rng: random.Random) -> Payload:
        return self._alphabet.fitted(super().beside(payload, rng))

    def edited(self, payload: Payload, other: Payload, words: Sequence[str], rng: random.Random) -> Payload:
        return self._alphabet.fitted(super().edited(payload, other, words, rng))

    def extreme(self, rng: random.Random) -> Payload | None:
        text = super().extreme(rng)
        return text and self._alphabet.edges[-bool(ord(text[0]))] * len(text)
