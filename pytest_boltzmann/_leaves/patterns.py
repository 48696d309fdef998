"""Strings that match a regular expression.

`regex.py` writes a text that is likely to match, and `re` says whether it does. For most patterns the first one will.
For the others we try again, and in time more widely: at other lengths, with other characters, and with text around
the match. A pattern for which that finds nothing is refused when its type is read.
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
from .leaf import Payload, Randomness, bounded_capacity, offers_only_simpler, simplified
from .regex import Regex
from .regex_search import Searcher
from .text import Strings

# A match is up to so much longer than the shortest, or with a narrow source up to a quarter of that.
SPREAD = 12
# Each character takes microseconds to write, so `explore` asks for no more than this.
MAX_LENGTH_ASKED = 20_000
# Text for a pattern is written piece by piece, and this many pieces take seconds.
LONGEST_MATCH = 1_000_000

# How many texts are written in the usual way before the search widens.
PLAIN_TRIES = 6
# The search ends after this many texts. After the plain tries, it also ends once it has written this many characters.
MAX_TRIES = 3000
MAX_CHARACTERS_TRIED = 300_000
# A wider try is longer than the shortest match by up to one of these.
WIDE_SPREADS = (0, 3, SPREAD, SPREAD, 60)
# These are put around a match, for a word boundary, an anchor of a line or a lookaround that needs something there.
CONTEXTS = ("", "", "", "", "a", " ", "\n", "\n\n", "0")
# How many matches are compared, where the simplest text cannot be written directly.
CANDIDATES_FOR_THE_SIMPLEST = 8


class NoMatch(Unsupported):
    """It is certain that no text of an allowed length and alphabet matches."""


class Matching(Strings):
    """Text in which a pattern is found. For a pattern of bytes, the text is their Latin-1."""

    def __init__(self, pattern: re.Pattern[Any], alphabet: Characters, min_length: int, max_length: int | None) -> None:
        """Raises Unsupported if no such text is found."""
        self._alphabet = alphabet
        self._regex = Regex(pattern, alphabet)
        self._searcher = Searcher(pattern)
        self._title = shortened(repr(pattern.pattern))
        # This comes first, since `re` itself may not get through a search for a pattern that is too large.
        self._check_the_work(min_length)
        super().__init__(min_length, max_length)
        whole = self._regex.whole
        self._shortest = max(min_length, whole.shortest)
        self._simplest = self._plainest()
        if not self.accepts(self._simplest):
            self._search_for_the_simplest()
        elif whole.shortest >= min_length:
            self.capacity = bounded_capacity(whole.matches)

    def _check_the_work(self, min_length: int) -> None:
        whole = self._regex.whole
        pieces = max(whole.work, whole.shortest, int(min(min_length, whole.longest)))
        if pieces > LONGEST_MATCH:
            raise Unsupported(
                f"the shortest text for the pattern {self._title} takes {pieces:,} pieces, and "
                f"{LONGEST_MATCH:,} is the most supported. "
                "Lower its counts or the least length, or use register_leaf()."
            )

    def _plainest(self) -> str:
        match = self._regex.simplest(self._min_length)
        padding = self._alphabet.simplest * (self._min_length - len(match))
        return match + padding if self.accepts(match + padding) else padding + match

    def _search_for_the_simplest(self) -> None:
        whole = self._regex.whole
        if not whole.matches or whole.shortest > self._max_length:
            raise NoMatch
        randomness = Randomness(random.Random(0))
        randomness.narrow = True
        found = list(itertools.islice(self._matches(randomness), CANDIDATES_FOR_THE_SIMPLEST))
        if not found:
            raise Unsupported(
                f"no text was found that matches the pattern {self._title} and has an allowed length and alphabet. "
                "Either there is none, or too few texts get past its lookarounds, anchors and backreferences. "
                "Loosen the constraints, or make the text with From or register_leaf()."
            )
        # `simplify` asks for the simplest, so there must be one by then.
        self._simplest = min(found, key=self.complexity)
        self._simplest = simplified(self, self._simplest, self.accepts)

    def accepts(self, payload: object) -> bool:
        if not (isinstance(payload, str) and super().accepts(payload) and self._alphabet.holds(payload)):
            return False
        match = self._searcher.search(payload)
        if match is None:
            return False
        return not overlooks_a_line_break(match) or self._searcher.fullmatch(payload)

    def simplest(self) -> Payload:
        return self._simplest

    @offers_only_simpler
    def simplify(self, payload: Payload, fails: Callable[[Payload], bool]) -> None:
        """A character that a backreference repeats can only change together with its copies, so those go first."""
        text: str = payload
        if self._regex.has_backreferences:
            for character in dict.fromkeys(payload):
                replacements = [text.replace(character, plain) for plain in PREFERRED]
                text = next(filter(fails, replacements), text)
        super().simplify(text, fails)

    def draw(self, randomness: Randomness) -> Payload:
        """The pattern is known to have a match, so a search that is out of luck need not fail the test."""
        return next(self._matches(randomness), self._simplest)

    def _matches(self, randomness: Randomness) -> Iterator[str]:
        """Gives those that one search finds."""
        text = ""
        characters_tried = 0
        for tries in range(MAX_TRIES):
            if tries < PLAIN_TRIES:
                text = self._plain_try(randomness)
            elif characters_tried < MAX_CHARACTERS_TRIED:
                text = self._wide_try(len(text), randomness.rng)
            else:
                return
            characters_tried += len(text)
            if self.accepts(text):
                yield text

    def _plain_try(self, randomness: Randomness) -> str:
        rng = randomness.rng
        write = self._regex.unusual if rng.random() < randomness.awkward else self._regex.ordinary
        length = self._length(SPREAD // 4 if randomness.narrow else SPREAD, rng)
        return self._padded(write(length, rng), rng)

    def _wide_try(self, last_length: int, rng: random.Random) -> str:
        regex = self._regex
        write = rng.choice(
            (regex.ordinary, regex.ordinary, regex.unusual, regex.without_repeats, regex.with_named_characters)
        )
        # A lookahead such as `(?=.{80})` makes a text longer than was planned, and so shows what length to plan for.
        learned_length = min(max(last_length, self._shortest), self._max_length, regex.longest)
        # A match below the least length will do too, with text around it.
        short_length = rng.randint(regex.whole.shortest, self._shortest)
        length = rng.choice((int(learned_length), short_length, self._length(rng.choice(WIDE_SPREADS), rng)))
        text = rng.choice(CONTEXTS) + write(length, rng) + rng.choice(CONTEXTS)
        return self._padded(self._alphabet.fitted(text), rng)

    def _length(self, spread: int, rng: random.Random) -> int:
        longest = min(self._max_length, self._regex.longest, self._shortest + spread)
        return rng.randint(self._shortest, int(max(self._shortest, longest)))

    def _padded(self, match: str, rng: random.Random) -> str:
        """A pattern without anchors matches inside a longer string too."""
        if len(match) >= self._min_length:
            return match
        padding = "".join(rng.choices(self._alphabet.ordinary, k=self._min_length - len(match)))
        ways = (padding[:cut] + match + padding[cut:] for cut in (rng.randint(0, len(padding)), 0, len(padding)))
        return next(filter(self.accepts, ways), match + padding)

    def varied(self, randomness: Randomness) -> Payload:
        return self.draw(randomness)

    def extreme(self, rng: random.Random) -> Payload | None:
        longest = min(self._regex.whole.longest, self._max_length, MAX_LENGTH_ASKED)
        length = rng.choice((self._shortest, int(longest) if longest < MAX_LENGTH_ASKED else 0))
        return self._regex.unusual(length, rng)

    def of_length(self, length: int, randomness: Randomness) -> Payload | None:
        allowed_length = min(max(length, self._min_length), self._max_length, MAX_LENGTH_ASKED)
        return self._regex.ordinary(int(allowed_length), randomness.rng)

    def from_the_simplest(self) -> Iterator[Payload | None]:
        yield from super().from_the_simplest()
        yield None
