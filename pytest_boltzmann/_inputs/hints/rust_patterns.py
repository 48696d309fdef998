"""Patterns of Rust's regex crate, which pydantic uses, rewritten for Python's `re`.

The pattern is read token by token, and most tokens stay as they are. A model may also ask pydantic for Python's engine,
so what only Python knows is passed on, and where the two disagree on a character, the result matches it in neither.
"""

import itertools
import re
import unicodedata
from collections.abc import Callable
from functools import cache

_POSIX = {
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
_NAMES_OF_SCRIPTS = {"han": "CJK UNIFIED"}
"""Python does not know scripts, but the name of a letter starts with its script's."""
_END_OF_THE_LETTERS = 0x33480
# Every supported release of pydantic knows at least this version of Unicode.
_OLDEST_UNICODE_OF_RUST = (15, 0, 0)
# Rust is asked about so many characters at once, and about each alone only if it lacks one of them.
_CHARACTERS_IN_A_QUESTION = 256
_TOKEN = re.compile(
    r"""\\(?P<sign>[pP])(?:\{(?P<long>[^}]*)\}|(?P<short>.)) | \\[xuU]\{(?P<code>[0-9A-Fa-f]+)\} | \\.
    | \[:(?P<negated>\^?)(?P<posix>[a-z]+):\] | \[\^?\]? | \(\?<(?![=!]) | && | -- | ~~
    | \(\?(?P<added>[aimsuxRU]*)(?:-(?P<removed>[imsuxRU]+))?(?P<after_flags>[:)]) | .""",
    re.VERBOSE | re.DOTALL,
)
_BLANKS_AND_COMMENTS = re.compile(r"(?:\s|#.*)+")
_SPELLINGS = {r"\z": r"\Z", "(?<": "(?P<"}
_PYTHON_ONLY_SPACES = r"\x1c-\x1f"
_RUST_ONLY_LETTERS = r"\u200c\u200d\u203f\u2040\u2054\ufe33\ufe34\ufe4d-\ufe4f\uff3f\u24b6-\u24e9\U0001f130-\U0001f189"
"""Besides marks, Rust takes joiners, connectors, and letters in circles and squares for parts of words."""


def in_python_syntax(pattern: str) -> str:
    """Raises re.error for what `re` has no way to say."""
    return _Translation(pattern).result()


class _Group:
    """A group that is open.

    In Rust, `(?i)` holds from where it stands to the end of its group, and Python has no such thing. So it becomes
    `(?i:`, which is closed at the end of the group, and closed and opened again around each `|`.
    """

    def __init__(self, flags: frozenset[str]) -> None:
        self.flags = flags
        self.openings_for_flags: list[str] = []

    @property
    def closings_for_flags(self) -> str:
        return ")" * len(self.openings_for_flags)


class _Translation:
    """One pass over the tokens of a pattern."""

    def __init__(self, pattern: str) -> None:
        self._pattern = pattern
        self._position = 0
        self._groups = [_Group(frozenset())]

    def result(self) -> str:
        written = []
        while token := self._next_token():
            written.append(self._outside_a_class(token))
            self._skip_blanks()
        return "".join(written) + self._groups[-1].closings_for_flags

    def _skip_blanks(self) -> None:
        if "x" in self._groups[-1].flags and (ignored := _BLANKS_AND_COMMENTS.match(self._pattern, self._position)):
            self._position = ignored.end()

    def _next_token(self) -> re.Match[str] | None:
        token = _TOKEN.match(self._pattern, self._position)
        if token:
            self._position = token.end()
        return token

    def _outside_a_class(self, token: re.Match[str]) -> str:
        text = token[0]
        group = self._groups[-1]
        if token["sign"]:
            return f"[{_inside_a_class(token)}]"
        if token["code"]:
            return _inside_a_class(token)
        if token["after_flags"]:
            return self._with_flags(token)
        if text.startswith("[") and not token["posix"]:
            return self._class(text)
        if text.startswith("("):
            self._groups.append(_Group(group.flags))
        elif text == ")" and len(self._groups) > 1:
            return self._groups.pop().closings_for_flags + ")"
        elif text == "|":
            return group.closings_for_flags + "|" + "".join(group.openings_for_flags)
        elif text == "$" and "m" not in group.flags:
            # Python's `$` also matches before a last newline.
            return r"\Z"
        return _without_disputed(_SPELLINGS.get(text, text), {text})

    def _with_flags(self, token: re.Match[str]) -> str:
        added = set(token["added"])
        removed = set(token["removed"] or "")
        group = self._groups[-1]
        flags = (group.flags | added) - removed
        if "u" in removed:
            added.add("a")
        # Greed does not change which texts match, and blanks are taken out here.
        switched_on = "".join(sorted(added & set("aimsu")))
        switched_off = "".join(sorted(removed & set("ims")))
        opening = f"(?{switched_on}-{switched_off}:" if switched_off else f"(?{switched_on}:"
        if token["after_flags"] == ":":
            self._groups.append(_Group(flags))
        else:
            group.flags = flags
            group.openings_for_flags.append(opening)
        return opening

    def _class(self, opening: str) -> str:
        start = self._position
        members = self._members(may_nest=True)
        if members is None:
            # Rust would not have compiled this, so it is meant for Python, where a `[` in a class is a character.
            self._position = start
            members = self._members(may_nest=False)
        if members is None:
            raise re.error("a class is not closed")
        is_negated = opening.startswith("[^")
        if "x" in self._groups[-1].flags and not is_negated:
            # Rust passes over the blanks in a class too.
            members = [member for member in members if not member.isspace()] or members
        matched = {member.swapcase() if is_negated else member for member in members}
        return _without_disputed(f"{opening}{''.join(members)}]", matched)

    def _members(self, *, may_nest: bool) -> list[str] | None:
        """Reads on to the end of a class, and gives None if it has none. A class inside it adds its members."""
        members = []
        depth = 1
        has_a_negated_class = False
        while depth:
            token = self._next_token()
            if token is None:
                return None
            text = token[0]
            if text == "]":
                depth -= 1
            elif may_nest and text in ("[", "[^", "[]", "[^]"):
                depth += 1
                has_a_negated_class |= "^" in text
                if text.endswith("]"):
                    members.append(r"\]")
            elif text in ("[]", "[^]"):
                # The bracket that ends the class came in one token with another.
                members.append("\\" + text[:-1])
                depth -= 1
            else:
                members.append(_inside_a_class(token))
        if has_a_negated_class:
            raise re.error("a negated class inside a class is not supported")
        return members


def _inside_a_class(token: re.Match[str]) -> str:
    text = token[0]
    if token["sign"]:
        return _unicode_class(token["long"] or token["short"] or "", token["sign"] == "P")
    if token["code"]:
        return rf"\U{int(token['code'], 16):08x}"
    if token["posix"] in _POSIX:
        ranges = _POSIX[token["posix"]]
        inside = re.compile(f"[{ranges}]")
        return _ranges(lambda character: not inside.match(character)) if token["negated"] else ranges
    if text in ("&&", "--", "~~"):
        raise re.error("operations on classes are not supported")
    return "\\" + text if text.startswith("[") else text


def _without_disputed(written: str, matched: set[str]) -> str:
    r"""Keeps a class from characters that only Python finds in it, as `\w` has a superscript two.

    `matched` are the tokens whose characters the class matches. A pair such as `\s` and `\S` leaves no dispute.
    """
    disputed = ""
    if r"\s" in matched and r"\S" not in matched:
        disputed += _PYTHON_ONLY_SPACES
    if r"\w" in matched and r"\W" not in matched:
        disputed += _unicode_class("No", False)
    if r"\w" in matched or r"\d" in matched:
        disputed += _ranges_unknown_to_rust()
    if r"\W" in matched and r"\w" not in matched:
        disputed += _unicode_class("M", False) + _RUST_ONLY_LETTERS
    return f"(?:(?![{disputed}]){written})" if disputed else written


@cache
def _unicode_class(name: str, is_negated: bool) -> str:
    plain = re.sub(r"[ _-]", "", name.rpartition("=")[2]).lower()
    category = _CATEGORIES.get(plain, plain.capitalize() if len(plain) <= 2 else None)
    script = _NAMES_OF_SCRIPTS.get(plain, plain.upper()) + " "

    def belongs(character: str) -> bool:
        own = unicodedata.category(character)
        if category:
            return own.startswith(category)
        return own in ("Lu", "Ll", "Lo") and unicodedata.name(character, "").startswith(script)

    if not (ranges := _ranges(belongs)):
        raise re.error(f"the Unicode class {name} is not supported")
    return _ranges(lambda each: not belongs(each)) if is_negated else ranges


def _ranges(belongs: Callable[[str], bool]) -> str:
    """Gives the ranges of those characters alone that both sides know, since either may have the later Unicode."""
    too_new = _unknown_to_rust()
    return _as_ranges(lambda character: _is_assigned(character) and character not in too_new and belongs(character))


def _is_assigned(character: str) -> bool:
    return unicodedata.category(character) not in ("Cn", "Cs")


@cache
def _unknown_to_rust() -> frozenset[str]:
    """Gives the characters that Python's Unicode has, and that of the installed pydantic has not."""
    if tuple(map(int, unicodedata.unidata_version.split("."))) <= _OLDEST_UNICODE_OF_RUST:
        return frozenset()
    # Only pydantic's patterns come here, so it is installed.
    from pydantic_core import SchemaValidator, core_schema

    has_an_unknown = SchemaValidator(core_schema.str_schema(pattern=r"\p{Cn}")).isinstance_python
    assigned = "".join(filter(_is_assigned, map(chr, range(_END_OF_THE_LETTERS))))
    unknown: set[str] = set()
    for start in range(0, len(assigned), _CHARACTERS_IN_A_QUESTION):
        characters = assigned[start : start + _CHARACTERS_IN_A_QUESTION]
        if has_an_unknown(characters):
            unknown.update(filter(has_an_unknown, characters))
    return frozenset(unknown)


@cache
def _ranges_unknown_to_rust() -> str:
    too_new = _unknown_to_rust()
    return _as_ranges(too_new.__contains__) if too_new else ""


def _as_ranges(belongs: Callable[[str], bool]) -> str:
    runs = itertools.groupby(map(chr, range(_END_OF_THE_LETTERS)), belongs)
    members = (list(run) for is_member, run in runs if is_member)
    return "".join(rf"\U{ord(run[0]):08x}-\U{ord(run[-1]):08x}" for run in members)
