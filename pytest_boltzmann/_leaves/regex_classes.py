"""The characters that may stand at one position of a match of a regular expression.

A class such as `\\w` or `[^a]` has thousands of members, and regex engines disagree on the rare ones. A text should
also pass where another engine checks it, as pydantic's does. So each class has two sets:

- Its *usual* characters, from which text is written. For `\\w`, they are those of ASCII and four other letters.
- Its *true* members. They are looked at only where several classes meet at one position, or where the alphabet has
  none of the usual ones. They are found by asking `re`, so any flag counts.

`regex.py` calls `characters_for` for each character that it writes.
"""

import re
import string
from collections.abc import Iterable
from functools import cache, cached_property, lru_cache

from .characters import EVERY, LATIN_1, PRINTABLE, Characters

# Regex engines agree on which of these characters classes such as \w and \s hold. They differ on others.
_PORTABLE = PRINTABLE | Characters.of("\t\n\r\xe9\u03a9\u0416\u4e2d\u20ac")
_PORTABLE_OR_LATIN_1 = _PORTABLE | LATIN_1
# Up to here characters are tested one by one. For more, a class is run over all of Unicode once, in some milliseconds.
_MOST_TESTED_SINGLY = 2000
# How many results `characters_for` keeps. This is more than the patterns of one test are likely to need.
_REMEMBERED_RESULTS = 4096


class CharacterClass:
    """A part of a pattern that matches one character: a literal, a dot, or a set in brackets.

    For `[^a-f\\d]`, `listed` is a to f, `categories` holds `\\d`, and `is_negated` is true. Of the flags, only
    `re.ASCII` and `re.IGNORECASE` matter. Make one with `character_class`, so that equal classes are one object.
    """

    def __init__(self, listed: Characters, categories: tuple[str, ...], is_negated: bool, flags: int) -> None:
        self._listed = listed
        self._categories = categories
        self._is_negated = is_negated
        self._flags = flags

    @cached_property
    def opposite(self) -> "CharacterClass":
        """The class of all the other characters."""
        return CharacterClass(self._listed, self._categories, not self._is_negated, self._flags)

    def __contains__(self, character: str) -> bool:
        return self._run_of_members.match(character) is not None

    def among(self, characters: Characters) -> Characters:
        """Gives those of the characters that are true members of this class."""
        if len(characters) <= _MOST_TESTED_SINGLY:
            return Characters.of(character for character in characters if character in self)
        return characters & self._true_members

    def usual(self, *, is_portable: bool) -> Characters:
        """Gives the characters from which text is written for this class.

        If it `is_portable`, categories and negated classes keep to the characters that all engines agree on.
        """
        ascii_flag = self._flags & re.ASCII
        if ascii_flag:
            # Engines agree on the classes of ASCII and of bytes.
            is_portable = False

        named = self._listed
        for category in self._categories:
            named |= _usual_in_category(category, ascii_flag, is_portable)
        if self._flags & re.IGNORECASE:
            named |= Characters.of(letter.swapcase() for letter in string.ascii_letters if letter in named)

        if not self._is_negated:
            return named
        # `named` has only some members of a category, so `~named` would hold the others by mistake.
        if is_portable or self._categories:
            return _PORTABLE - named
        return ~named

    @cached_property
    def _run_of_members(self) -> re.Pattern[str]:
        """A pattern that matches one or more members in a row."""
        inside = self._listed.as_regex_ranges() + "".join(self._categories)
        if not inside:
            # This is a dot that matches line breaks too, or its opposite, which matches nothing.
            return re.compile("(?s).+" if self._is_negated else "(?!)")
        negation = "^" if self._is_negated else ""
        return re.compile(f"[{negation}{inside}]+", self._flags)

    @cached_property
    def _true_members(self) -> Characters:
        is_only_listed = not self._categories and not self._flags & re.IGNORECASE
        if is_only_listed:
            return ~self._listed if self._is_negated else self._listed
        # In the text of all characters, each position is the code point of the character there.
        runs = self._run_of_members.finditer(_text_of_all_characters())
        return Characters((run.start(), run.end() - 1) for run in runs)


def character_class(
    ranges: tuple[tuple[int, int], ...] = (),
    categories: tuple[str, ...] = (),
    *,
    is_negated: bool = False,
    flags: int = 0,
) -> CharacterClass:
    """Gives one object for equal classes, so that what is worked out for one serves every pattern."""
    # A cache tells a call with keywords from one without, so it is always given the arguments alike.
    return _shared_class(ranges, categories, is_negated, flags)


@cache
def _shared_class(
    ranges: tuple[tuple[int, int], ...], categories: tuple[str, ...], is_negated: bool, flags: int
) -> CharacterClass:
    return CharacterClass(Characters(ranges), categories, is_negated, flags)


@cache
def _usual_in_category(category: str, flags: int, is_portable: bool) -> Characters:
    candidates = _PORTABLE if is_portable else _PORTABLE_OR_LATIN_1
    pattern = re.compile(category, flags)
    return Characters.of(character for character in candidates if pattern.match(character))


@cache
def _text_of_all_characters() -> str:
    return "".join(EVERY)


@lru_cache(_REMEMBERED_RESULTS)
def characters_for(classes: tuple[CharacterClass, ...], alphabet: Characters, is_portable: bool) -> Characters:
    """Gives the characters of an alphabet to choose from, at a position that all the classes must match.

    They are usual ones if any will do, and otherwise true members. There may be none.
    """
    usual = Characters()
    for required in classes:
        usual |= required.usual(is_portable=is_portable)
    usual &= alphabet
    if len(classes) > 1:
        usual = _members_of_all(classes, usual)
    if usual:
        return usual
    return _members_of_all(classes, alphabet)


def _members_of_all(classes: Iterable[CharacterClass], characters: Characters) -> Characters:
    for required in classes:
        characters = required.among(characters)
    return characters
