"""The leaf of text that matches a regular expression, as under `Annotated[str, re.compile(...)]`.

`regex.py` writes a text that is likely to match, and `regex_search.py` says whether it does. For most patterns the
first one will. For the others we try again, in two stages:

1. A few *plain* tries write a text in the usual manner.
2. *Wide* tries use other lengths and other characters, and put text around the match.

If that finds nothing, the pattern is refused when its type is read. So a leaf that exists has at least one text, and
drawing never fails.
"""

import itertools
import random
import re
from collections.abc import Callable, Iterator
from typing import Any

from .._base.constraints import overlooks_a_line_break
from .._base.keys import shortened
from .._base.unsupported import Unsupported
from .characters import PREFERRED, Characters
from .contract import bounded_capacity, offers_only_simpler, simplified
from .payload import Payload
from .randomness import Randomness
from .regex import Regex
from .regex_search import Searcher
from .text import Strings

# A text is up to this many characters longer than the shortest match, which makes it about as long as a plain string.
_MOST_EXTRA_LENGTH = 12
# The same under a narrow `Randomness`, where the texts of one value should often be equal.
_MOST_NARROW_EXTRA_LENGTH = 3
# A wide try takes one of these instead.
_MOST_WIDE_EXTRA_LENGTHS = (0, 3, _MOST_EXTRA_LENGTH, _MOST_EXTRA_LENGTH, 60)

# Each character takes microseconds to write, so `explore` gets no longer text than this.
_MAX_LENGTH_ASKED = 20_000
# Text for a pattern is written piece by piece, and this many pieces take seconds.
_MAX_PIECES = 1_000_000

# How many plain tries come before the wide ones.
_PLAIN_TRIES = 6
# The search ends after this many texts. After the plain tries, it also ends once it has written this many characters.
_MAX_TRIES = 3000
_MAX_CHARACTERS_TRIED = 300_000
# A wide try puts one of these on each side, for a word boundary, an anchor of a line or a lookaround that needs it.
_SURROUNDING_TEXTS = ("", "", "", "", "a", " ", "\n", "\n\n", "0")
# How many matches are compared, where the simplest text cannot be written directly.
_CANDIDATES_FOR_THE_SIMPLEST = 8


class NoMatch(Unsupported):
    """It is certain that no text of an allowed length and alphabet matches."""


class Matching(Strings):
    """A leaf of the texts in which `re.search` finds a pattern, and which have an allowed length and alphabet.

    For a pattern of bytes, the text is their Latin-1. The constructor raises Unsupported if it finds no such text, and
    NoMatch if there certainly is none.
    """

    def __init__(self, pattern: re.Pattern[Any], alphabet: Characters, min_length: int, max_length: int | None) -> None:
        self._alphabet = alphabet
        self._regex = Regex(pattern, alphabet)
        self._searcher = Searcher(pattern)
        self._title = shortened(repr(pattern.pattern))
        # The base class calls `accepts`, and `re` itself may not get through a search for a pattern that is too large.
        self._refuse_if_too_large(min_length)
        super().__init__(min_length, max_length)

        whole = self._regex.whole
        self._shortest = max(min_length, whole.shortest)
        """The least length that both the pattern and the bounds allow."""
        self._simplest = self._write_the_simplest()
        if not self.accepts(self._simplest):
            self._search_for_the_simplest()
        elif whole.shortest >= min_length:
            # No match needs padding, so `draw` gives no more texts than there are matches.
            self.capacity = bounded_capacity(whole.matches)

    def _refuse_if_too_large(self, min_length: int) -> None:
        whole = self._regex.whole
        # Beyond the longest match, a least length is met by padding, which is quick.
        length_to_write = int(min(min_length, whole.longest))
        pieces = max(whole.work, whole.shortest, length_to_write)
        if pieces > _MAX_PIECES:
            raise Unsupported(
                f"the shortest text for the pattern {self._title} takes {pieces:,} pieces, and "
                f"{_MAX_PIECES:,} is the most supported. "
                "Lower its counts or the least length, or use register_leaf()."
            )

    def _write_the_simplest(self) -> str:
        """Writes the simplest likely match, padded to the least length. It may not be accepted."""
        match = self._regex.simplest(self._min_length)
        padding = self._alphabet.simplest * (self._min_length - len(match))
        if self.accepts(match + padding):
            return match + padding
        return padding + match

    def _search_for_the_simplest(self) -> None:
        """Sets `_simplest` from a few random matches, or raises if there are none."""
        whole = self._regex.whole
        if not whole.matches or whole.shortest > self._max_length:
            raise NoMatch
        randomness = Randomness(random.Random(0))
        randomness.narrow = True
        candidates = list(itertools.islice(self._accepted_tries(randomness), _CANDIDATES_FOR_THE_SIMPLEST))
        if not candidates:
            raise Unsupported(
                f"no text was found that matches the pattern {self._title} and has an allowed length and alphabet. "
                "Either there is none, or too few texts get past its lookarounds, anchors and backreferences. "
                "Loosen the constraints, or make the text with From or register_leaf()."
            )
        # `simplify` asks for the simplest, so there must be one before it is called.
        self._simplest = min(candidates, key=self.complexity)
        self._simplest = simplified(self, self._simplest, self.accepts)

    def accepts(self, payload: object) -> bool:
        if not isinstance(payload, str) or not super().accepts(payload) or not self._alphabet.holds(payload):
            return False
        match = self._searcher.search(payload)
        if match is None:
            return False
        if overlooks_a_line_break(match):
            # Python's `$` also matches before a last line break. Such a text counts only if all of it can match.
            return self._searcher.fullmatch(payload)
        return True

    def simplest(self) -> Payload:
        return self._simplest

    @offers_only_simpler
    def simplify(self, payload: Payload, fails: Callable[[Payload], bool]) -> None:
        """Simplifies as for any text. But a character that a backreference repeats can only change with its copies."""
        text: str = payload
        if self._regex.has_backreferences:
            for character in dict.fromkeys(payload):
                text = _with_all_copies_simplified(text, character, fails)
        super().simplify(text, fails)

    def draw(self, randomness: Randomness) -> Payload:
        # The pattern is known to have a match, so a search that is out of luck need not fail the test.
        return next(self._accepted_tries(randomness), self._simplest)

    def _accepted_tries(self, randomness: Randomness) -> Iterator[str]:
        """Writes one text after another until the limits are reached, and gives those that are accepted."""
        text = ""
        characters_tried = 0
        for tries in range(_MAX_TRIES):
            if tries < _PLAIN_TRIES:
                text = self._plain_try(randomness)
            elif characters_tried < _MAX_CHARACTERS_TRIED:
                text = self._wide_try(len(text), randomness.rng)
            else:
                return
            characters_tried += len(text)
            if self.accepts(text):
                yield text

    def _plain_try(self, randomness: Randomness) -> str:
        rng = randomness.rng
        is_awkward = rng.random() < randomness.awkward
        write = self._regex.unusual if is_awkward else self._regex.ordinary
        most_extra = _MOST_NARROW_EXTRA_LENGTH if randomness.narrow else _MOST_EXTRA_LENGTH
        length = self._draw_length(most_extra, rng)
        return self._padded(write(length, rng), rng)

    def _wide_try(self, previous_length: int, rng: random.Random) -> str:
        regex = self._regex
        write = rng.choice(
            (regex.ordinary, regex.ordinary, regex.unusual, regex.without_repeats, regex.with_a_favoured_class)
        )

        # A lookahead such as `(?=.{80})` makes a text longer than was planned, and so shows what length to plan for.
        learned_length = int(min(max(previous_length, self._shortest), self._max_length, regex.longest))
        # A match below the least length will do too, with text around it.
        short_length = rng.randint(regex.whole.shortest, self._shortest)
        random_length = self._draw_length(rng.choice(_MOST_WIDE_EXTRA_LENGTHS), rng)
        length = rng.choice((learned_length, short_length, random_length))

        before = rng.choice(_SURROUNDING_TEXTS)
        match = write(length, rng)
        after = rng.choice(_SURROUNDING_TEXTS)
        return self._padded(self._alphabet.fitted(before + match + after), rng)

    def _draw_length(self, most_extra: int, rng: random.Random) -> int:
        """Draws a length that the pattern and the bounds allow, up to `most_extra` above the least."""
        longest = min(self._max_length, self._regex.longest, self._shortest + most_extra)
        return rng.randint(self._shortest, int(max(self._shortest, longest)))

    def _padded(self, match: str, rng: random.Random) -> str:
        """Brings a match up to the least length. A pattern without anchors is found inside a longer text too."""
        missing = self._min_length - len(match)
        if missing <= 0:
            return match
        padding = "".join(rng.choices(self._alphabet.ordinary, k=missing))
        # The match goes anywhere in the padding, or if it is anchored, at the start or the end.
        for cut in (rng.randint(0, missing), 0, missing):
            text = padding[:cut] + match + padding[cut:]
            if self.accepts(text):
                return text
        return match + padding

    def varied(self, randomness: Randomness) -> Payload:
        return self.draw(randomness)

    def extreme(self, rng: random.Random) -> Payload | None:
        """Writes unusual characters at the least or the greatest length."""
        longest = min(self._regex.whole.longest, self._max_length)
        # Without a bound that is worth trying, ask for no characters, which gives the shortest match.
        other_end = int(longest) if longest < _MAX_LENGTH_ASKED else 0
        length = rng.choice((self._shortest, other_end))
        return self._regex.unusual(length, rng)

    def of_length(self, length: int, randomness: Randomness) -> Payload | None:
        allowed_length = min(max(length, self._min_length), self._max_length, _MAX_LENGTH_ASKED)
        return self._regex.ordinary(int(allowed_length), randomness.rng)

    def from_the_simplest(self) -> Iterator[Payload | None]:
        yield from super().from_the_simplest()
        yield None


def _with_all_copies_simplified(text: str, character: str, fails: Callable[[Payload], bool]) -> str:
    """Tries to replace a character everywhere by a preferred one. Gives the first text that fails, or else `text`."""
    for preferred in PREFERRED:
        candidate = text.replace(character, preferred)
        if fails(candidate):
            return candidate
    return text
