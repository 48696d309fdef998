"""Asks `re` whether a text matches, without letting it backtrack for ever.

`re` takes exponential time to find that `^(\\w+\\s?)*$` does not match a long word with a wrong last character, and
editing and shrinking make just such texts. So where a pattern could do that, the text is first scanned with all
positions at once, as the bits of one int. The scan takes polynomial time, and gives the positions where a match may
start. It never misses one. It may give too many, since it takes a backreference for any text. `re` has the last word.
"""

import math
import re
from typing import Any

from .regex_classes import CharacterClass, character_class
from .regex_syntax import (
    Anchor,
    Atomic,
    Backreference,
    Branch,
    Character,
    Conditional,
    Group,
    Lookaround,
    Node,
    Repeat,
    Row,
    descendants,
    parse,
)

# A text up to this length is quick for `re`, even under a repeat of something that can match in several ways.
_SAFE_LENGTH_UNDER_NESTED_REPEATS = 12
# Under repeats that are not nested, the time is only a power of the length.
_SAFE_LENGTH_UNDER_REPEATS = 64
# The scan itself may be quadratic. A longer text was written to match, since edits and awkward texts are shorter.
_LONGEST_SCANNED = 100_000

_NEWLINE = character_class(((ord("\n"), ord("\n")),))

Positions = int
"""Bit i stands for the position before the i-th character."""


class Searcher:
    """A compiled pattern that is safe to try on any text. For a pattern of bytes, the text is their Latin-1."""

    def __init__(self, pattern: re.Pattern[Any]) -> None:
        self._pattern = pattern
        self._is_of_bytes = isinstance(pattern.pattern, bytes)
        self._tree = parse(pattern)
        self._safe_length = _safe_length(self._tree)

    def search(self, text: str) -> re.Match[Any] | None:
        first_start = 0
        if self._needs_a_scan(text):
            scan = _Scan(text)
            starts = scan.follow(self._tree, scan.everywhere, backward=True)
            if not starts:
                return None
            first_start = _lowest_bit(starts).bit_length() - 1
        return self._pattern.search(self._subject(text), first_start)

    def fullmatch(self, text: str) -> bool:
        return self._may_span(text) and self._pattern.fullmatch(self._subject(text)) is not None

    def first_match_spans(self, text: str) -> bool:
        """Whether the match that a lexer would take at the start is the whole text."""
        if not self._may_span(text):
            return False
        match = self._pattern.match(self._subject(text))
        return match is not None and match.end() == len(text)

    def _may_span(self, text: str) -> bool:
        if not self._needs_a_scan(text):
            return True
        ends = _Scan(text).follow(self._tree, 1, backward=False)
        return bool(ends >> len(text))

    def _needs_a_scan(self, text: str) -> bool:
        return self._safe_length < len(text) <= _LONGEST_SCANNED

    def _subject(self, text: str) -> str | bytes:
        return text.encode("latin-1") if self._is_of_bytes else text


def _safe_length(tree: Node) -> float:
    for node in descendants(tree):
        if isinstance(node, Repeat) and node.most > 1 and any(map(_is_a_choice, descendants(node.body))):
            return _SAFE_LENGTH_UNDER_NESTED_REPEATS
    if any(map(_is_a_choice, descendants(tree))):
        return _SAFE_LENGTH_UNDER_REPEATS
    return math.inf


def _is_a_choice(node: Node) -> bool:
    return isinstance(node, Branch) or (isinstance(node, Repeat) and node.least < node.most)


def _is_scanned_exactly(tree: Node) -> bool:
    return not any(isinstance(node, Atomic | Backreference | Conditional) for node in descendants(tree))


def _lowest_bit(positions: Positions) -> Positions:
    return positions & -positions


class _Scan:
    """One text, and the sets of its positions that have been worked out."""

    def __init__(self, text: str) -> None:
        self.everywhere: Positions = (2 << len(text)) - 1
        self._end: Positions = 1 << len(text)
        self._reversed_text = text[::-1]
        self._distinct_codes = set(map(ord, text))
        self._before_members: dict[CharacterClass, Positions] = {}
        self._lookarounds: dict[int, Positions] = {}

    def follow(self, node: Node, positions: Positions, *, backward: bool) -> Positions:
        """Gives the ends of the matches that start at the positions, or `backward` the starts of those that end."""
        if not positions:
            return 0
        match node:
            case Character(members):
                if backward:
                    return (positions >> 1) & self._before(members)
                return (positions & self._before(members)) << 1
            case Row(items):
                if backward:
                    items = items[::-1]
                for item in items:
                    positions = self.follow(item, positions, backward=backward)
                return positions
            case Branch(options):
                reached = 0
                for option in options:
                    reached |= self.follow(option, positions, backward=backward)
                return reached
            case Conditional(_, present, absent):
                return self.follow(Branch((present, absent)), positions, backward=backward)
            case Group() | Atomic():
                return self.follow(node.body, positions, backward=backward)
            case Repeat():
                return self._follow_repeat(node, positions, backward)
            case Backreference():
                if backward:
                    return (1 << positions.bit_length()) - 1
                return self.everywhere & -_lowest_bit(positions)
            case Lookaround():
                return positions & self._where_it_holds(node)
            case Anchor():
                return positions & self._at_anchor(node)

    def _follow_repeat(self, repeat: Repeat, positions: Positions, backward: bool) -> Positions:
        for _ in range(repeat.least):
            after = self.follow(repeat.body, positions, backward=backward)
            if after == positions:
                break
            positions = after
        if isinstance(repeat.body, Character) and repeat.most == math.inf:
            return self._follow_run(repeat.body.members, positions, backward)
        reached = positions
        turns = repeat.least
        while positions and turns < repeat.most:
            positions = self.follow(repeat.body, positions, backward=backward) & ~reached
            reached |= positions
            turns += 1
        return reached

    def _follow_run(self, members: CharacterClass, positions: Positions, backward: bool) -> Positions:
        """Passes over any number of members, in strides that double."""
        stride = 1
        before_a_stride = self._before(members)
        while before_a_stride:
            if backward:
                positions |= (positions >> stride) & before_a_stride
            else:
                positions |= (positions & before_a_stride) << stride
            before_a_stride &= before_a_stride >> stride
            stride *= 2
        return positions

    def _before(self, members: CharacterClass) -> Positions:
        """Gives the positions whose next character is in the class."""
        if members not in self._before_members:
            digits = dict.fromkeys(self._distinct_codes, "0")
            digits.update({code: "1" for code in self._distinct_codes if chr(code) in members})
            self._before_members[members] = int("0" + self._reversed_text.translate(digits), 2)
        return self._before_members[members]

    def _where_it_holds(self, lookaround: Lookaround) -> Positions:
        key = id(lookaround)
        if key not in self._lookarounds:
            matching = self.follow(lookaround.body, self.everywhere, backward=not lookaround.looks_behind)
            if not lookaround.is_negative:
                self._lookarounds[key] = matching
            elif _is_scanned_exactly(lookaround.body):
                self._lookarounds[key] = self.everywhere & ~matching
            else:
                self._lookarounds[key] = self.everywhere
        return self._lookarounds[key]

    def _at_anchor(self, anchor: Anchor) -> Positions:
        before_a_newline = self._before(_NEWLINE)
        match anchor.kind:
            case "BEGINNING" if anchor.is_multiline:
                return 1 | before_a_newline << 1
            case "BEGINNING" | "BEGINNING_STRING":
                return 1
            case "END" if anchor.is_multiline:
                return self._end | before_a_newline
            case "END":
                return self._end | (before_a_newline & self._end >> 1)
            case "END_STRING":
                return self._end
        before_a_letter = self._before(anchor.word)
        boundaries = before_a_letter ^ before_a_letter << 1
        return boundaries if anchor.kind == "BOUNDARY" else self.everywhere & ~boundaries
