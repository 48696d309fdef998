"""Edits of a text whose language is unknown. They know only what most languages share: tokens, lines and brackets."""

import random
import re
from collections.abc import Callable, Sequence

from .awkward_text import TELLING_TEXTS

Span = tuple[int, int]

TOKEN = re.compile(r""""(?:\\.|[^"\\\n])*"|'(?:\\.|[^'\\\n])*'|\d[\w.]*|\w+|\r?\n|[ \t]+|(?s:.)""")
LINE = re.compile(r"[^\n]*\n|[^\n]+")
_CLOSING = {"(": ")", "[": "]", "{": "}", "<": ">"}
AWKWARD_TOKENS = (
    *TELLING_TEXTS,
    *"\"'\\#,:;=.-+*/%&|!?@$`~^_()[]{}<>\t\r\n\0\x0c\x7f\x85\xa0\u2028\ufeff\u0660\U0001f600",
    *("0", "-0", "00", "-1", "1e999", "1.", ".5", "0x", "1_", "2147483648", "9223372036854775808", "9" * 400),
    *("null", "true", "nan", "inf", '""', "''", '"""', "[]", "{}", "()", "\r\n", "\\\n", "\\u", "\\ud800", "\\x"),
    *("\\U00110000", "/*", "//", "<!--"),
)
# Counts of a repeat or a nesting. The last is past Python's recursion limit for a parser with two frames a level.
COUNTS = (2, 2, 2, 2, 3, 3, 3, 5, 5, 10, 40, 600)
# A repeat adds at most so many characters.
MAX_GROWTH = 20_000
# Only so many characters around a spot are split into tokens, so that an edit of a long text is quick.
NEIGHBOURHOOD = 2_000


def bracketed(text: str) -> list[Span]:
    """Gives the spans of matching brackets and quotes, with both of their ends."""
    spans, opened = [], list[tuple[str, int]]()
    for token in TOKEN.finditer(text):
        first = token[0][0]
        if first in _CLOSING:
            opened.append((_CLOSING[first], token.start()))
        elif first in "\"'" and len(token[0]) > 1:
            spans.append(token.span())
        elif first in ")]}>":
            # A `<` that is still open here was a comparison.
            while first != ">" and opened and opened[-1][0] == ">":
                opened.pop()
            if opened and opened[-1][0] == first:
                spans.append((opened.pop()[1], token.end()))
    return spans


def _characters(text: str) -> list[Span]:
    return [(place, place + 1) for place in range(len(text))]


def _tokens(text: str) -> list[Span]:
    return [each.span() for each in TOKEN.finditer(text) if each[0].strip(" \t")]


def _lines(text: str) -> list[Span]:
    return [each.span() for each in LINE.finditer(text)]


def _insides(text: str) -> list[Span]:
    return [(start + 1, stop - 1) for start, stop in bracketed(text)]


UNITS = (_characters, _tokens, _tokens, _tokens, _lines, _lines, bracketed, _insides)


class Editing:
    """One edit, on pieces of one kind."""

    def __init__(self, text: str, other: str, words: Sequence[str], rng: random.Random) -> None:
        self.text, self.other, self.words, self.rng = text, other, words, rng
        self.unit = rng.choice(UNITS)

    def span(self, text: str, unit: Callable[[str], list[Span]] | None = None) -> Span:
        offset = 0
        if len(text) > NEIGHBOURHOOD:
            offset = max(self.rng.randrange(-NEIGHBOURHOOD // 2, len(text)), 0)
            offset = text.rfind("\n", max(offset - NEIGHBOURHOOD // 2, 0), offset) + 1 or offset
        part = text[offset : offset + NEIGHBOURHOOD]
        start, stop = self.rng.choice((unit or self.unit)(part) or _tokens(part) or [(0, len(part))])
        return offset + start, offset + stop

    def replaced(self, change: Callable[[str], str], unit: Callable[[str], list[Span]] | None = None) -> str:
        start, stop = self.span(self.text, unit)
        return self.text[:start] + change(self.text[start:stop]) + self.text[stop:]

    def put_in(self, new: str) -> str:
        """Puts it before a piece, after it, or in its place."""
        return self.replaced(lambda old: self.rng.choice((new + old, old + new, new)))

    def count(self, length: int) -> int:
        return max(min(self.rng.choice(COUNTS), MAX_GROWTH // max(length, 1)), 2)


def delete(edit: Editing) -> str:
    return edit.replaced(lambda _: "")


def repeat(edit: Editing) -> str:
    return edit.replaced(lambda old: old * edit.count(len(old)))


def swap(edit: Editing) -> str:
    text = edit.text
    (start, stop), (later_start, later_stop) = sorted([edit.span(text), edit.span(text)])
    if later_start < stop:
        return text
    return text[:start] + text[later_start:later_stop] + text[stop:later_start] + text[start:stop] + text[later_stop:]


def splice(edit: Editing) -> str:
    source = edit.rng.choice((edit.other, edit.other, edit.text))
    return edit.put_in(source[slice(*edit.span(source))])


def nest(edit: Editing) -> str:
    """Wraps a pair of brackets in itself, with what leads up to its last part: `{"a": 1}` gets `{"a": {"a": 1}}`."""

    def nested(old: str) -> str:
        if old[:1] not in _CLOSING or len(old) < 2:
            opening = edit.rng.choice("([{\"'")
            return opening + old + _CLOSING.get(opening, opening)
        cut = 1 + edit.rng.choice([0, *(start for start, _ in _tokens(old[1:-1])[-1:])])
        times = edit.count(cut) - 1
        return old[:cut] * times + old + old[-1] * times

    return edit.replaced(nested, bracketed)


def cut_short(edit: Editing) -> str:
    start, stop = edit.span(edit.text)
    return edit.text[: edit.rng.choice((stop, edit.rng.randint(start, stop)))]


def indent(edit: Editing) -> str:
    def shifted(line: str) -> str:
        return edit.rng.choice((" " + line, "    " + line, "\t" + line, line.lstrip(" \t"), line.removeprefix(" ")))

    return edit.replaced(shifted, _lines)


def awkward_token(edit: Editing) -> str:
    return edit.put_in(edit.rng.choice(edit.rng.choice((AWKWARD_TOKENS, edit.words or AWKWARD_TOKENS))))


EDITS = (delete, delete, repeat, swap, splice, splice, nest, cut_short, indent, awkward_token, awkward_token)
# An edit may change nothing, as when two equal tokens are swapped. Another is then tried, so many times.
TRIES = 8


def edited(text: str, other: str, words: Sequence[str], rng: random.Random) -> str:
    """Makes one edit. It may take in a piece of `other`, or one of the words."""
    results = (rng.choice(EDITS)(Editing(text, other, words, rng)) for _ in range(TRIES))
    return next((each for each in results if each != text), text)
