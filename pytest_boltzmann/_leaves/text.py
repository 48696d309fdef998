"""The leaves of `str` and `bytes`, and the base class of every leaf whose payload is a string.

    Text          orders and simplifies strings
      Strings     any text of an allowed length; `alphabets.py` and `patterns.py` narrow it
        Bytes     the same for bytes
    Encoded       makes bytes from one of the narrower leaves

The payload of bytes is a string too: their Latin-1, which has one character for each byte. So everything that draws,
edits or shrinks text serves bytes as well.
"""

import math
import random
import re
import string
from collections.abc import Callable, Iterator, Sequence
from typing import Any

from .._base.halving import delete_by_halving, least_failing
from .awkward_text import AWKWARD_CHARACTERS, AWKWARD_WORDS, TELLING_TEXTS, varied_text
from .characters import EVERY, PREFERRED, Characters
from .contract import Leaf, offers_only_simpler
from .payload import Payload
from .randomness import SPARE_BITS, Randomness
from .text_edits import altered, with_stretch_replaced
from .wrappers import Filtered


def _translation_table(characters: str) -> bytes:
    """Gives a table for `bytes.translate` that turns random bytes into these characters, about evenly."""
    return (characters.encode() * 256)[:256]


# In the tables below, an entry that is repeated is drawn that much more often.

_WORDY_TABLE = _translation_table(string.ascii_lowercase * 3 + string.ascii_uppercase + string.digits + "_ ")
_PRINTABLE_TABLE = _translation_table(string.ascii_letters + string.digits + string.punctuation + "  ")
_ANY_BYTE_TABLE = bytes(range(256))
# A narrow `Randomness` keeps to three letters, so that the texts of one value are often equal.
_NARROW_TABLE = _translation_table("abc")

# The lengths of ordinary text. There are sixteen, for `_LENGTH_MASK`. A narrow `Randomness` keeps to the first four.
_LENGTHS = (1, 1, 2, 2, 3, 3, 4, 4, 5, 6, 7, 8, 10, 12, 16, 24)
# The lengths of awkward long text, which lie around the usual sizes of buffers and of length fields.
_LONG_LENGTHS = (31, 32, 33, 64, 127, 128, 129, 255, 256, 257)
# Text as long as a bound is tried, up to this length. A greater bound is only there to stop abuse.
_LONGEST_TRIED_BOUND = 100_000

# These say what the spare bits of a draw decide. The lowest four pick from `_LENGTHS`.
_LENGTH_MASK = 0b1111
_NARROW_LENGTH_MASK = 0b11
# If this bit is set, an awkward text is one of `AWKWARD_WORDS`. So half of them are.
_WORD_BIT = 0b1_0000
# Otherwise it is a short run of awkward characters, unless these four bits are all zero. Then it is long.
_SHORT_RUN_MASK = 0b1_1110_0000
# The two bits above those pick one of a leaf's four tables.
_TABLE_SHIFT = 9
_TABLE_MASK = 0b11

# In a value that is to have no awkward payloads, this share of the varied texts are plain draws.
_PLAIN_SHARE = 0.5
# A word of the code is picked by a random float raised to one of these. The higher power favours the first words.
_WORD_BIASES = (1, 4)
# An int in the code may be a code point, from that of the tab on. Smaller ones are far more often counts.
_LEAST_LIKELY_CODE_POINT = ord("\t")
# A text of a given length is made of this many different pieces. Drawing each character anew would be slow.
_PIECE_COUNTS = (1, 3, 12)
# A text between two others keeps their shared start and up to this many more characters of the lower one.
_MOST_KEPT_PAST_THE_SHARED_START = 2
# It ends in this many random letters, which leaves room for yet more texts in between.
_TAIL_LENGTH = 3
# Shrinking tries to make a whole text of one character, for this many of the preferred ones: a letter and a digit.
_UNIFORM_TRIES = 2


class Text(Leaf):
    """A leaf whose payloads are strings. This class orders and simplifies them, and a subclass says which are valid.

    A shorter string is simpler. Strings of one length are compared character by character, with those of `PREFERRED`
    first. Simplifying knows nothing of patterns or syntax: it proposes strings, and the invalid ones are refused.
    """

    _alphabet = EVERY
    """The characters that simplifying may put in."""

    def complexity(self, payload: Payload) -> tuple[Any, ...]:
        return len(payload), [_rank(character) for character in payload]

    @offers_only_simpler
    def simplify(self, payload: Payload, fails: Callable[[Payload], bool]) -> None:
        if fails(self.simplest()):
            return
        shrinker = _TextShrinker(payload, self._alphabet, fails)
        shrinker.make_uniform()
        shrinker.cut_the_end()
        shrinker.delete_runs()
        shrinker.lower_characters()


def _rank(character: str) -> int:
    """Gives a number that is lower for a simpler character."""
    if character in PREFERRED:
        return PREFERRED.index(character)
    return len(PREFERRED) + ord(character)


class _TextShrinker:
    """The steps of `Text.simplify`. Each starts from the simplest text that is known to fail."""

    def __init__(self, text: str, alphabet: Characters, fails: Callable[[Payload], bool]) -> None:
        self._text = text
        self._alphabet = alphabet
        self._fails = fails
        self._preferred = [character for character in PREFERRED if character in alphabet]
        if not self._preferred:
            self._preferred = [alphabet[0]]

    def _adopt(self, candidate: str) -> bool:
        """Tries a text, and goes on from it if it fails too. Says whether it did."""
        if candidate == self._text or not self._fails(candidate):
            return False
        self._text = candidate
        return True

    def make_uniform(self) -> None:
        """Replaces all the characters at once, which works if only the length matters."""
        for character in self._preferred[:_UNIFORM_TRIES]:
            self._adopt(character * len(self._text))

    def cut_the_end(self) -> None:
        uncut = self._text
        least_failing(len(uncut), lambda length: self._adopt(uncut[:length]))

    def delete_runs(self) -> None:
        delete_by_halving(self._text, self._adopt)

    def lower_characters(self) -> None:
        for position in range(len(self._text)):
            self._lower_character_at(position)

    def _lower_character_at(self, position: int) -> None:
        """Tries each preferred character, and then searches those that come earlier in the alphabet."""

        def adopt_character(character: str) -> bool:
            return self._adopt(self._text[:position] + character + self._text[position + 1 :])

        current = self._text[position]
        if current == self._preferred[0]:
            return
        for character in self._preferred:
            if adopt_character(character):
                return
        least_failing(self._alphabet.index(current), lambda index: adopt_character(self._alphabet[index]))


class Strings(Text):
    """The leaf of `str`: any text whose length, in characters, is within the bounds.

    If it `encodes`, the text can be encoded as UTF-8. Otherwise it may hold a lone surrogate, as a file name or an
    escape in JSON can.
    """

    is_ordered = True

    # `Bytes` overrides these three.
    _last_character = "\U0010ffff"
    _unencodable = re.compile("[\ud800-\udfff]")
    _tables = (_WORDY_TABLE, _WORDY_TABLE, _WORDY_TABLE, _PRINTABLE_TABLE)

    def __init__(self, min_length: int = 0, max_length: int | None = None, *, encodes: bool = True) -> None:
        self._encodes = encodes
        self._min_length = min_length
        self._max_length = math.inf if max_length is None else max_length
        self._awkward_characters = [character for character in AWKWARD_CHARACTERS if character <= self._last_character]
        self._awkward_words = [word for word in AWKWARD_WORDS if self.accepts(word)]

        self._tried_bounds: list[int] = []
        """The bounds on the length at which text is tried, the lower one first."""
        for bound in (min_length, max_length):
            if bound and bound <= _LONGEST_TRIED_BOUND:
                self._tried_bounds.append(bound)
        at_the_bounds = ["a" * length for length in reversed(self._tried_bounds)]
        # The remainder keeps these short under a vast least length. They are then refused, as any proposal may be.
        padded_length = min_length % _LONGEST_TRIED_BOUND
        telling = [text.ljust(padded_length, "a") for text in TELLING_TEXTS]
        self.awkward = at_the_bounds + telling

        if self._max_length <= 1:
            character_count = ord(self._last_character) + 1
            self.capacity = sum(character_count**length for length in range(min_length, int(self._max_length) + 1))

    def draw(self, randomness: Randomness) -> Payload:
        # This runs for every string of a sample. So one random float makes several decisions: a low one asks for an
        # awkward text, and its last bits pick the length and the table.
        rng = randomness.rng
        chance = rng.random()
        spare_bits = int(chance * SPARE_BITS)
        length_mask = _NARROW_LENGTH_MASK if randomness.narrow else _LENGTH_MASK
        length = _LENGTHS[spare_bits & length_mask]

        if chance < randomness.awkward:
            if spare_bits & _WORD_BIT and self._awkward_words:
                return rng.choice(self._awkward_words)
            if spare_bits & _SHORT_RUN_MASK:
                length = self._allowed_length(length // 2 + 1)
                return "".join(rng.choices(self._awkward_characters, k=length))
            length = rng.choice(_LONG_LENGTHS)

        if not self._min_length <= length <= self._max_length:
            length = self._allowed_length(length)
        if randomness.narrow:
            table = _NARROW_TABLE
        else:
            table = self._tables[spare_bits >> _TABLE_SHIFT & _TABLE_MASK]
        # Translating random bytes takes no step of Python for each character.
        random_bytes = rng.getrandbits(8 * length).to_bytes(length)
        return random_bytes.translate(table).decode("latin-1")

    def _allowed_length(self, length: int) -> int:
        """Brings a length within the bounds. Those that are too short are shifted up, so that they still differ."""
        if length < self._min_length:
            length += self._min_length - 1
        return int(min(length, self._max_length))

    def accepts(self, payload: object) -> bool:
        if type(payload) is not str or not self._min_length <= len(payload) <= self._max_length:
            return False
        return not self._encodes or self._unencodable.search(payload) is None

    def simplest(self) -> Payload:
        return "a" * self._min_length

    def from_the_simplest(self) -> Iterator[Payload | None]:
        simplest = self.simplest()
        for text in dict.fromkeys([simplest, simplest + "a", simplest[:-1] + "b", simplest + "aa"]):
            if self.accepts(text):
                yield text
        if self._max_length > 0:
            yield None

    def varied(self, randomness: Randomness) -> Payload:
        if randomness.narrow:
            return self.draw(randomness)
        if not randomness.awkward and randomness.rng.random() < _PLAIN_SHARE:
            return self.draw(randomness)
        return self._repeated_or_cut(varied_text(randomness.rng, self._last_character))

    def _repeated_or_cut(self, text: str) -> str:
        """Repeats or cuts a text so that its length is allowed."""
        if len(text) < self._min_length:
            repeated = (text or "a") * self._min_length
            return repeated[: self._min_length]
        if len(text) > self._max_length:
            return text[: int(self._max_length)]
        return text

    def extreme(self, rng: random.Random) -> Payload | None:
        """Gives the lowest or the highest character, repeated to the least or the greatest length."""
        if not self._tried_bounds:
            return None
        character = rng.choice(("\0", self._last_character))
        return character * rng.choice(self._tried_bounds)

    def edited(self, payload: Payload, other: Payload, words: Sequence[str], rng: random.Random) -> Payload:
        word = ""
        if words:
            # The first words are the nearest to the test, so half of the edits favour them.
            fraction = rng.random() ** rng.choice(_WORD_BIASES)
            word = words[int(len(words) * fraction)]
        return with_stretch_replaced(payload, word, other, rng)

    def payload_of(self, value: object) -> Payload | None:
        if type(value) is str:
            return value
        return self._text_of_code_point(value)

    def _text_of_code_point(self, constant: object) -> str | None:
        """Gives a text of the character whose code point a constant may be, as in `ord(letter) > 127`."""
        if type(constant) is int and _LEAST_LIKELY_CODE_POINT <= constant <= ord(self._last_character):
            return self._repeated_or_cut(chr(constant))
        return None

    def beside(self, payload: Payload, rng: random.Random) -> Payload:
        return altered(payload, rng)

    def between(self, low: Payload, high: Payload, rng: random.Random) -> Payload | None:
        """Gives a text with the start that the two share, and a random end. It does not always sort between them."""
        tail = "".join(rng.choices(string.ascii_lowercase, k=_TAIL_LENGTH))
        if low is None or high is None:
            neighbour = low or high or ""
            kept_length = rng.randint(0, len(neighbour))
            return neighbour[:kept_length] + tail
        kept_length = _first_difference(low, high) + rng.randint(0, _MOST_KEPT_PAST_THE_SHARED_START)
        return low[:kept_length] + tail

    def of_length(self, length: int, randomness: Randomness) -> Payload | None:
        """Gives a few varied pieces over and over, up to the nearest length that is allowed."""
        rng = randomness.rng
        length = int(min(max(length, self._min_length), self._max_length))
        pieces = []
        for _ in range(rng.choice(_PIECE_COUNTS)):
            piece = self.varied(randomness)[:length]
            if piece:
                pieces.append(piece)
        if not pieces:
            pieces = ["a"]
        shortest = min(len(piece) for piece in pieces)
        enough = length // shortest + 1
        return "".join(rng.choices(pieces, k=enough))[:length]


def _first_difference(low: str, high: str) -> int:
    """Gives the first position at which two texts have different characters, or else the length of `low`."""
    for position in range(min(len(low), len(high))):
        if low[position] != high[position]:
            return position
    return len(low)


class Bytes(Strings):
    """The leaf of `bytes`, or of `bytearray` if that is given as `cls`. The payload is their Latin-1."""

    _last_character = "\xff"
    _unencodable = re.compile("[^\0-\xff]")
    _tables = (_WORDY_TABLE, _ANY_BYTE_TABLE, _ANY_BYTE_TABLE, _ANY_BYTE_TABLE)

    def __init__(self, min_length: int = 0, max_length: int | None = None, cls: type = bytes) -> None:
        super().__init__(min_length, max_length)
        self.make = _maker_of_bytes(cls)

    def payload_of(self, value: object) -> Payload | None:
        if type(value) is bytes:
            return value.decode("latin-1")
        return self._text_of_code_point(value)


class Encoded(Filtered):
    """A leaf of `bytes` or `bytearray` under a pattern or an alphabet. It encodes another leaf's text as Latin-1."""

    def __init__(self, text: Leaf, cls: type) -> None:
        # No check is needed, since a filter also refuses a payload for which `make` raises.
        super().__init__(text, lambda _: True, cls.__name__, "its pattern")
        self.make = _maker_of_bytes(cls)

    def payload_of(self, value: object) -> Payload | None:
        return value.decode("latin-1") if type(value) is bytes else None


def _maker_of_bytes(cls: type) -> Callable[[str], Any]:
    return lambda payload: cls(payload, "latin-1")
