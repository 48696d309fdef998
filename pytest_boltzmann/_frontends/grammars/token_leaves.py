"""The two leaves of a grammar: the text of a token, and the gap before a token.

`translation` makes a `TokenText` for each terminal that has a pattern. Its payload is the text itself, which `Regex`
writes from the pattern. The class `Leaf` says what each method must do.
"""

import random
import re
from collections.abc import Callable, Sequence
from functools import cached_property
from typing import Any

from ..._leaves.characters import Characters
from ..._leaves.contract import bounded_capacity
from ..._leaves.payload import Payload
from ..._leaves.randomness import Randomness
from ..._leaves.regex import Regex
from ..._leaves.regex_search import Searcher
from ..._leaves.text import Text
from ..._leaves.text_edits import altered

# An ordinary token is longer than the shortest by one of these. Most are short, so that the same names come again.
# There are eight, so that three random bits choose one, and two bits choose among the first four.
EXTRA_LENGTHS = (0, 0, 1, 1, 2, 3, 5, 9)
# The extra length of the long awkward text. It is beyond the buffers of 255 characters and the ints of 64 bits that
# lexers like to assume.
VERY_LONG = 300
# The greatest extra length that `explore` may ask for. Each character takes microseconds to write.
MAX_LENGTH_ASKED = 20_000
# How many texts are written before one draw gives up. A lazy repeat or a negative lookaround may spoil a text.
TRIES_FOR_A_TOKEN = 50
# How many texts are searched for a simple one, if the pattern's own simplest text is not accepted.
TRIES_FOR_THE_FIRST_TEXT = 200
# How many awkward texts are written from the ends of the pattern's character ranges.
EDGE_TEXTS = 48
# How often a string that ignores case is spelled as in the grammar.
SHARE_OF_THE_USUAL_SPELLING = 0.5
# An int from elsewhere is offered as the text of a token only below this. Python may refuse to write a huge one.
LIMIT_OF_AN_INT_AS_TEXT = 2**128
# A gap that is not empty has one of these numbers of ignored tokens.
TOKENS_IN_A_GAP = (1, 1, 2, 3)

# Matches the `(?=` or `(?<=` that opens a positive lookaround.
_POSITIVE_LOOKAROUND = re.compile(r"(?<!\\)\(\?<?=")


class TokenText(Text):
    """The texts of one terminal: those where the match that a lexer would take reaches to the very end.

    That is less than `fullmatch` allows. The pattern `".*?"` fully matches `"a"b"`, but a lexer would stop after `"a"`.
    """

    def __init__(
        self,
        pattern: re.Pattern[str],
        alphabet: Characters,
        usual_spelling: str | None = None,
        reserved_words: frozenset[str] = frozenset(),
    ) -> None:
        """`usual_spelling` is how the grammar spells a string that ignores case. `reserved_words` are avoided."""
        self._regex = Regex(pattern, alphabet, is_portable=False, looks_around=False)
        # What a lookaround needs may lie in the next token, so here it is given an empty branch and always holds.
        lenient_pattern = _POSITIVE_LOOKAROUND.sub("(?=|", pattern.pattern)
        self._searcher = Searcher(re.compile(lenient_pattern, pattern.flags))
        self._alphabet = alphabet
        self._usual_spelling = usual_spelling
        self._reserved_words = reserved_words
        self.capacity = bounded_capacity(self._regex.whole.matches)

        # The simplest text that is accepted. It is None if none was found, and then the leaf must not be used.
        self.first = self._find_the_first_text()
        if self.first is None and reserved_words:
            # The pattern seems to match nothing but reserved words, so they have to be allowed.
            self._reserved_words = frozenset()
            self.first = self._find_the_first_text()

    def _find_the_first_text(self) -> str | None:
        if not self.capacity:
            return None
        text = self._usual_spelling or self._regex.simplest()
        if self.accepts(text):
            return text

        rng = random.Random(0)
        accepted_texts = []
        for _ in range(TRIES_FOR_THE_FIRST_TEXT):
            length = self._regex.whole.shortest + rng.choice(EXTRA_LENGTHS)
            text = self._regex.ordinary(length, rng)
            if self.accepts(text):
                accepted_texts.append(text)
        return min(accepted_texts, key=super().complexity, default=None)

    def accepts(self, payload: object) -> bool:
        if type(payload) is not str or payload in self._reserved_words or not self._alphabet.holds(payload):
            return False
        return self._searcher.first_match_spans(payload)

    def simplest(self) -> Payload:
        return self.first

    def complexity(self, payload: Payload) -> tuple[Any, ...]:
        """Puts the first text before all others, which are ordered as any text is."""
        return (payload != self.first, *super().complexity(payload))

    def draw(self, randomness: Randomness) -> Payload:
        rng = randomness.rng
        if self._usual_spelling and rng.random() < SHARE_OF_THE_USUAL_SPELLING:
            return self._usual_spelling
        bits = 2 if randomness.narrow else 3
        extra_length = EXTRA_LENGTHS[rng.getrandbits(bits)]
        if rng.random() < randomness.awkward:
            return self._write_until_accepted(self._regex.unusual, extra_length, rng)
        return self._write_until_accepted(self._regex.ordinary, extra_length, rng)

    def _write_until_accepted(
        self, write: Callable[[int, random.Random], str], extra_length: int, rng: random.Random
    ) -> Payload:
        """Gives a text that is about `extra_length` longer than the shortest. If all tries fail, it gives the first."""
        for _ in range(TRIES_FOR_A_TOKEN):
            text = write(self._regex.whole.shortest + extra_length, rng)
            if self.accepts(text):
                return text
            if extra_length > max(EXTRA_LENGTHS):
                # A long text has more chances to be spoiled, so the next one is a quarter shorter.
                extra_length = extra_length * 3 // 4
            else:
                extra_length = rng.choice(EXTRA_LENGTHS)
        return self.first

    @cached_property
    def awkward(self) -> Sequence[Payload]:  # type: ignore[override]
        """The first text, a very long one, and texts from the ends of the pattern's character ranges."""
        rng = random.Random(0)
        texts = [self.first, self._write_until_accepted(self._regex.ordinary, VERY_LONG, rng)]
        texts += [self._edge_text(turn, rng) for turn in range(EDGE_TEXTS)]
        return [text for text in dict.fromkeys(texts) if self.accepts(text)]

    def _edge_text(self, turn: int, rng: random.Random) -> str:
        """Writes a text along random branches of the pattern. `turn` says which end of its ranges each character is."""

        def pick_an_edge(characters: Characters) -> str:
            return characters.edges[turn % len(characters.edges)]

        length = self._regex.whole.shortest + rng.choice(EXTRA_LENGTHS)
        return self._regex.write(length, rng.randrange, pick_an_edge)

    def extreme(self, rng: random.Random) -> Payload | None:
        return self._write_until_accepted(self._regex.unusual, rng.choice(EXTRA_LENGTHS), rng)

    def of_length(self, length: int, randomness: Randomness) -> Payload | None:
        return self._write_until_accepted(self._regex.ordinary, min(length, MAX_LENGTH_ASKED), randomness.rng)

    def beside(self, payload: Payload, rng: random.Random) -> Payload:
        return altered(payload, rng)

    def payload_of(self, value: object) -> Payload | None:
        """Proposes a string as it is, and a number as its text."""
        if type(value) in (str, float):
            return str(value)
        if type(value) is int and abs(value) < LIMIT_OF_AN_INT_AS_TEXT:
            return str(value)
        return None


class GapText(Text):
    """The ignored text before a token: nothing, or a few ignored tokens such as blanks and comments.

    Any text is accepted, since the writer does not use a gap that would change how the tokens are read.
    """

    def __init__(self, ignored_leaves: Sequence[TokenText]) -> None:
        self._ignored_leaves = ignored_leaves

    def accepts(self, payload: object) -> bool:
        return type(payload) is str

    def simplest(self) -> Payload:
        return ""

    def draw(self, randomness: Randomness) -> Payload:
        rng = randomness.rng
        # The share of gaps follows the value's shares of awkward payloads and repeats, so some texts have next to none.
        if rng.random() >= randomness.awkward + randomness.repeats:
            return ""
        gap = ""
        for _ in range(rng.choice(TOKENS_IN_A_GAP)):
            gap += rng.choice(self._ignored_leaves).draw(randomness)
        return gap

    def varied(self, randomness: Randomness) -> Payload:
        return self.draw(randomness)

    def beside(self, payload: Payload, rng: random.Random) -> Payload:
        """Takes a gap away, or puts one where there was none."""
        if payload:
            return ""
        return rng.choice(self._ignored_leaves).extreme(rng)
