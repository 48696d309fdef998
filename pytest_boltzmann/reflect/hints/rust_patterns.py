"""Patterns of Rust's regex crate, which pydantic uses, rewritten for Python's `re`."""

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
_TOKEN = re.compile(
    r"""\\(?P<sign>[pP])(?:\{(?P<long>[^}]*)\}|(?P<short>.)) | \\[xuU]\{(?P<code>[0-9A-Fa-f]+)\} | \\.
    | \[:(?P<negated>\^?)(?P<posix>[a-z]+):\] | \[\^?\]? | \(\?<(?![=!]) | && | -- | ~~ | .""",
    re.VERBOSE | re.DOTALL,
)


def in_python_syntax(pattern: str) -> str:
    """Raises re.error for what `re` has no way to say."""
    is_multiline = re.search(r"\(\?[a-zA-Z]*m", pattern)
    # Python's `$` also matches before a last newline.
    outside = {"$": "$" if is_multiline else r"\Z", r"\z": r"\Z", "(?<": "(?P<"}
    written, in_class = [], False
    for token in _TOKEN.finditer(pattern):
        text = token[0]
        if token["sign"]:
            ranges = _unicode_class(token["long"] or token["short"] or "", token["sign"] == "P")
            text = ranges if in_class else f"[{ranges}]"
        elif token["posix"] in _POSIX and in_class:
            inside = re.compile(f"[{_POSIX[token['posix']]}]")
            text = _ranges(lambda each: not inside.match(each)) if token["negated"] else _POSIX[token["posix"]]  # noqa: B023
        elif token["code"]:
            text = rf"\U{int(token['code'], 16):08x}"
        elif in_class and text in ("&&", "--", "~~"):
            raise re.error("operations on classes are not supported")
        elif in_class:
            in_class = not text.endswith("]") or text.startswith("\\")
            text = "\\" * text.startswith("[") + text
        else:
            in_class = text.startswith("[") and not token["posix"]
            text = outside.get(text, text)
        written.append(text)
    return "".join(written)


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
    """Gives the ranges of assigned characters alone, since Rust may know a later Unicode."""
    characters = map(chr, range(_END_OF_THE_LETTERS))
    runs = itertools.groupby(characters, lambda each: unicodedata.category(each) not in ("Cn", "Cs") and belongs(each))
    members = (list(run) for is_member, run in runs if is_member)
    return "".join(rf"\U{ord(run[0]):08x}-\U{ord(run[-1]):08x}" for run in members)
