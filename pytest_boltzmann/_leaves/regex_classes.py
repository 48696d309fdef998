"""The characters that may stand at one place of a regular expression.

A class such as `\\w` or `[^a]` has thousands of members, and engines disagree on the rare ones. So each class has its
*usual* characters, from which text is written. Its true members are looked at only where several classes meet at one
place, or where the alphabet has none of the usual ones. They are found by asking `re`, so any flag counts.
"""

import re
import string
from collections.abc import Iterable
from functools import cache, cached_property, lru_cache

from .characters import EVERY, PRINTABLE, Characters

# Classes such as \w and \s differ between regex engines outside these characters.
_PORTABLE = PRINTABLE | Characters.of("\t\n\r\xe9\u03a9\u0416\u4e2d\u20ac")
_PORTABLE_OR_LATIN_1 = _PORTABLE | Characters([(0, 0xFF)])
# Up to here characters are tested one by one. For more, a class is run over all of Unicode once, in some milliseconds.
_MOST_TESTED_SINGLY = 2000
# This is more than the patterns of one test are likely to have.
_REMEMBERED_PLACES = 4096


class CharacterClass:
    """A part of a pattern that matches one character: a literal, a dot, or a set in brackets."""

    def __init__(self, listed: Characters, categories: tuple[str, ...], is_negated: bool, flags: int) -> None:
        """`categories` are such as `\\d`. Of the flags, only `re.ASCII` and `re.IGNORECASE` matter."""
        self.listed = listed
        self._categories = categories
        self._is_negated = is_negated
        self._flags = flags

    @cached_property
    def opposite(self) -> "CharacterClass":
        return CharacterClass(self.listed, self._categories, not self._is_negated, self._flags)

    def __contains__(self, character: str) -> bool:
        return self._runs.match(character) is not None

    def among(self, characters: Characters) -> Characters:
        """Gives those of the characters that truly belong to this class."""
        if len(characters) <= _MOST_TESTED_SINGLY:
            return Characters.of(character for character in characters if character in self)
        return characters & self._members

    def usual(self, *, is_portable: bool) -> Characters:
        """If it `is_portable`, a negated class keeps to the characters that all engines agree on."""
        if self._flags & re.ASCII:
            # Engines agree on the classes of ASCII and of bytes.
            is_portable = False
        inside = self.listed
        for category in self._categories:
            inside |= _usual_in_category(category, self._flags & re.ASCII, is_portable)
        if self._flags & re.IGNORECASE:
            inside |= Characters.of(letter.swapcase() for letter in string.ascii_letters if letter in inside)
        if not self._is_negated:
            return inside
        if is_portable or self._categories:
            return _PORTABLE - inside
        return ~inside

    @cached_property
    def _runs(self) -> re.Pattern[str]:
        """Matches a run of members."""
        ranges = "".join(rf"\U{first:08x}-\U{last:08x}" for first, last in self.listed.ranges)
        inside = ranges + "".join(self._categories)
        if not inside:
            # This is a dot that matches line breaks too, or its opposite.
            return re.compile("(?s).+" if self._is_negated else "(?!)")
        sign = "^" if self._is_negated else ""
        return re.compile(f"[{sign}{inside}]+", self._flags)

    @cached_property
    def _members(self) -> Characters:
        if not self._categories and not self._flags & re.IGNORECASE:
            return ~self.listed if self._is_negated else self.listed
        return Characters((run.start(), run.end() - 1) for run in self._runs.finditer(_all_characters()))


@cache
def character_class(
    ranges: tuple[tuple[int, int], ...], categories: tuple[str, ...] = (), is_negated: bool = False, flags: int = 0
) -> CharacterClass:
    """Gives one object for equal classes, so that what is worked out for one serves every pattern."""
    return CharacterClass(Characters(ranges), categories, is_negated, flags)


@cache
def _usual_in_category(category: str, flags: int, is_portable: bool) -> Characters:
    candidates = _PORTABLE if is_portable else _PORTABLE_OR_LATIN_1
    return Characters.of(filter(re.compile(category, flags).match, candidates))


@cache
def _all_characters() -> str:
    return "".join(EVERY)


@lru_cache(_REMEMBERED_PLACES)
def characters_for(classes: tuple[CharacterClass, ...], alphabet: Characters, is_portable: bool) -> Characters:
    """Gives the characters to choose from at a place that all the classes must match. There may be none."""
    usual = Characters()
    for member in classes:
        usual |= member.usual(is_portable=is_portable)
    usual &= alphabet
    if len(classes) > 1:
        usual = _common_to(classes, usual)
    return usual or _common_to(classes, alphabet)


def _common_to(classes: Iterable[CharacterClass], characters: Characters) -> Characters:
    for member in classes:
        characters = member.among(characters)
    return characters
