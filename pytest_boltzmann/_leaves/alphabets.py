"""The leaf of text that may hold only given characters, as under `Annotated[str, Alphabet("ab")]`."""

import itertools
import math
import random
from collections.abc import Iterator, Sequence

from .characters import Characters
from .contract import bounded_capacity
from .payload import Payload
from .randomness import Randomness
from .text import Strings

# If the text may be longer than this, its values are not counted. There are more than any set will need.
_MAX_COUNTED_LENGTH = 40
# The first awkward text holds up to this many of the characters at the ends of the alphabet's ranges.
_MOST_EDGES = 40
# The texts of a larger alphabet are too many to be listed in full.
_MOST_LISTED_CHARACTERS = 256

# The share of draws that keep to the alphabet's ordinary characters. The others take any, so that rare ones come too.
_ORDINARY_SHARE = 0.5
# A narrow `Randomness` keeps to this many characters, so that the texts of one value are often equal.
_NARROW_CHARACTER_COUNT = 3


class InAlphabet(Strings):
    """A leaf of the strings of an allowed length whose characters are all in an alphabet.

    Most methods let `Strings` propose a text, and then replace the characters that are not allowed.
    """

    def __init__(self, alphabet: Characters, min_length: int, max_length: int | None) -> None:
        # This comes first, since the base class calls `accepts`.
        self._alphabet = alphabet
        # The alphabet alone decides whether surrogates are allowed.
        super().__init__(min_length, max_length, encodes=False)

        text_of_edges = self._repeated_or_cut(alphabet.edges[:_MOST_EDGES])
        usual_awkward = [alphabet.fitted(text) for text in self.awkward]
        self.awkward = [text_of_edges, *usual_awkward]

        self.capacity = math.inf
        if max_length is not None and max_length <= _MAX_COUNTED_LENGTH:
            text_count = sum(len(alphabet) ** length for length in range(min_length, max_length + 1))
            self.capacity = bounded_capacity(text_count)

    def draw(self, randomness: Randomness) -> Payload:
        rng = randomness.rng
        alphabet = self._alphabet
        # A plain string is drawn only for its length, so that lengths are spread as they are without an alphabet.
        length = len(super().draw(randomness))
        if randomness.narrow or rng.random() < _ORDINARY_SHARE:
            characters = alphabet.ordinary
            # Texts of one character are few enough already.
            if randomness.narrow and length > 1:
                characters = characters[:_NARROW_CHARACTER_COUNT]
            return "".join(rng.choices(characters, k=length))
        return "".join([alphabet.any(rng) for _ in range(length)])

    def accepts(self, payload: object) -> bool:
        return isinstance(payload, str) and super().accepts(payload) and self._alphabet.holds(payload)

    def simplest(self) -> Payload:
        return self._alphabet.simplest * self._min_length

    def from_the_simplest(self) -> Iterator[Payload | None]:
        """Lists all the texts if they are few, and otherwise the first few that `Strings` lists."""
        alphabet = self._alphabet
        first_characters = itertools.islice(alphabet, _MOST_LISTED_CHARACTERS)
        characters = list(dict.fromkeys([alphabet.simplest, *first_characters]))
        can_list_all = self.capacity != math.inf and len(characters) == len(alphabet)
        if can_list_all:
            for length in range(self._min_length, int(self._max_length) + 1):
                for combination in itertools.product(characters, repeat=length):
                    yield "".join(combination)
        else:
            for text in super().from_the_simplest():
                yield None if text is None else alphabet.fitted(text)

    def varied(self, randomness: Randomness) -> Payload:
        return self._alphabet.fitted(super().varied(randomness))

    def beside(self, payload: Payload, rng: random.Random) -> Payload:
        return self._alphabet.fitted(super().beside(payload, rng))

    def edited(self, payload: Payload, other: Payload, words: Sequence[str], rng: random.Random) -> Payload:
        return self._alphabet.fitted(super().edited(payload, other, words, rng))

    def extreme(self, rng: random.Random) -> Payload | None:
        """Gives the alphabet's lowest or highest character, repeated to the least or the greatest length."""
        text = super().extreme(rng)
        if text is None:
            return None
        edges = self._alphabet.edges
        is_lowest = text[0] == "\0"
        character = edges[0] if is_lowest else edges[-1]
        return character * len(text)
