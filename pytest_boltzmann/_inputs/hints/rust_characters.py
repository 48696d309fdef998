r"""The classes of characters of Rust's regex crate, written out as ranges for Python's `re`.

Each function gives the inside of a class, such as `\U00000041-\U0000005a`. A text that we generate must match in Rust,
so a character is left out wherever Rust and Python might disagree on it. `rust_patterns.py` is the only user.
"""

import itertools
import re
import unicodedata
from collections.abc import Callable, Iterator
from functools import cache

POSIX_CLASSES = {
    "alnum": "0-9A-Za-z",
    "alpha": "A-Za-z",
    "ascii": r"\x00-\x7f",
    "blank": r"\t ",
    "cntrl": r"\x00-\x1f\x7f",
    "digit": "0-9",
    "graph": "!-~",
    "lower": "a-z",
    "print": " -~",
    "punct": r"!-/:-@\[-`{-~",
    "space": r"\t-\r ",
    "upper": "A-Z",
    "word": "0-9A-Za-z_",
    "xdigit": "0-9A-Fa-f",
}
# The category of Unicode for each long name that `\p{...}` may hold.
_CATEGORIES = {
    "letter": "L",
    "alphabetic": "L",
    "uppercaseletter": "Lu",
    "lowercaseletter": "Ll",
    "uppercase": "Lu",
    "lowercase": "Ll",
    "mark": "M",
    "number": "N",
    "decimalnumber": "Nd",
    "punctuation": "P",
    "symbol": "S",
    "separator": "Z",
    "whitespace": "Z",
    "currencysymbol": "Sc",
    "control": "Cc",
    "other": "C",
}
# Python does not know scripts, but the name of a letter starts with its script's. These are the exceptions.
_NAMES_OF_SCRIPTS = {"han": "CJK UNIFIED"}
# No letter has a code from here on, so the search of Unicode stops here.
_END_OF_THE_LETTERS = 0x33480
# Every supported release of pydantic knows at least this version of Unicode.
_OLDEST_UNICODE_OF_RUST = (15, 0, 0)
# How many characters Rust is asked about at once. It is asked about each alone only if it lacks one of them.
_CHARACTERS_IN_A_QUESTION = 256
_PYTHON_ONLY_SPACES = r"\x1c-\x1f"
# Besides marks, Rust takes joiners, connectors, and letters in circles and squares for parts of words.
_RUST_ONLY_LETTERS = r"\u200c\u200d\u203f\u2040\u2054\ufe33\ufe34\ufe4d-\ufe4f\uff3f\u24b6-\u24e9\U0001f130-\U0001f189"


def posix_class(name: str, is_negated: bool) -> str:
    """Gives the ranges of `[:name:]`, or of `[:^name:]`."""
    ranges = POSIX_CLASSES[name]
    if not is_negated:
        return ranges
    inside = re.compile(f"[{ranges}]")
    return _ranges_known_to_both(lambda character: not inside.match(character))


@cache
def unicode_class(name: str, is_negated: bool) -> str:
    r"""Gives the ranges of `\p{name}`, or of `\P{name}`. The name is that of a category or of a script."""
    # As in Rust, `Script=Greek` is `greek`, and `Uppercase_Letter` is `uppercaseletter`.
    plain_name = re.sub(r"[ _-]", "", name.rpartition("=")[2]).lower()
    category = _CATEGORIES.get(plain_name)
    if category is None and len(plain_name) <= len("Lu"):
        category = plain_name.capitalize()
    script = _NAMES_OF_SCRIPTS.get(plain_name, plain_name.upper())

    def belongs(character: str) -> bool:
        its_category = unicodedata.category(character)
        if category:
            return its_category.startswith(category)
        return its_category in ("Lu", "Ll", "Lo") and unicodedata.name(character, "").startswith(f"{script} ")

    ranges = _ranges_known_to_both(belongs)
    if not ranges:
        raise re.error(f"the Unicode class {name} is not supported")
    if is_negated:
        return _ranges_known_to_both(lambda character: not belongs(character))
    return ranges


def disputed_characters(tokens: set[str]) -> str:
    r"""Gives the ranges that only Python finds in a class of these tokens, as its `\w` has a superscript two.

    A pair such as `\s` and `\S` leaves no dispute, since it holds every character in both engines.
    """
    disputed = ""
    if r"\s" in tokens and r"\S" not in tokens:
        disputed += _PYTHON_ONLY_SPACES
    if r"\w" in tokens and r"\W" not in tokens:
        disputed += unicode_class("No", is_negated=False)
    if r"\w" in tokens or r"\d" in tokens:
        disputed += _ranges_unknown_to_rust()
    if r"\W" in tokens and r"\w" not in tokens:
        disputed += unicode_class("M", is_negated=False) + _RUST_ONLY_LETTERS
    return disputed


def _ranges_known_to_both(belongs: Callable[[str], bool]) -> str:
    """Gives the ranges of the characters that belong and that both engines know. Either may have the later Unicode."""
    too_new = _unknown_to_rust()
    return _as_ranges(lambda character: _is_assigned(character) and character not in too_new and belongs(character))


def _is_assigned(character: str) -> bool:
    return unicodedata.category(character) not in ("Cn", "Cs")


def _searched_characters() -> Iterator[str]:
    return map(chr, range(_END_OF_THE_LETTERS))


@cache
def _unknown_to_rust() -> frozenset[str]:
    """Gives the characters that Python's Unicode has, and that of the installed pydantic has not."""
    version = tuple(int(number) for number in unicodedata.unidata_version.split("."))
    if version <= _OLDEST_UNICODE_OF_RUST:
        return frozenset()
    # Only pydantic's patterns come here, so it is installed.
    from pydantic_core import SchemaValidator, core_schema

    has_an_unknown = SchemaValidator(core_schema.str_schema(pattern=r"\p{Cn}")).isinstance_python
    assigned = "".join(character for character in _searched_characters() if _is_assigned(character))
    unknown: set[str] = set()
    for start in range(0, len(assigned), _CHARACTERS_IN_A_QUESTION):
        characters = assigned[start : start + _CHARACTERS_IN_A_QUESTION]
        if has_an_unknown(characters):
            unknown.update(character for character in characters if has_an_unknown(character))
    return frozenset(unknown)


@cache
def _ranges_unknown_to_rust() -> str:
    too_new = _unknown_to_rust()
    if not too_new:
        return ""
    return _as_ranges(lambda character: character in too_new)


def _as_ranges(belongs: Callable[[str], bool]) -> str:
    ranges = []
    for is_member, run in itertools.groupby(_searched_characters(), belongs):
        if is_member:
            members = list(run)
            ranges.append(rf"\U{ord(members[0]):08x}-\U{ord(members[-1]):08x}")
    return "".join(ranges)
