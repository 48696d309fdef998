"""Asks `re` whether a text matches, without letting it backtrack for ever.

`re` takes exponential time to find that `^(\\w+\\s?)*$` does not match a long word with a wrong last character, and
editing and shrinking make just such texts. So where a pattern could do that, the text is first scanned.

The scan follows the pattern from all positions at once, and so never goes back. It takes polynomial time. A set of
positions is kept as the bits of one int. In the text "aab", for the pattern `ab`:

    at the start    {0, 1, 2, 3}
    after `a`       {1, 2}
    after `b`       {3}

Run backward, it gives the positions where a match may start. It never misses one. It may give too many, since it takes
a backreference for any text. So it can only rule a match out, and `re` has the last word on the others.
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
    RegexNode,
    RegexRepeat,
    RegexSequence,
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
"""A set of positions in a text. Bit i stands for the position before character i, so `<< 1` steps over a character."""

_NOWHERE: Positions = 0
_AT_THE_START: Positions = 1


class Searcher:
    """A compiled pattern that is safe to try on any text. For a pattern of bytes, the text is their Latin-1."""

    def __init__(self, pattern: re.Pattern[Any]) -> None:
        self._pattern = pattern
        self._is_of_bytes = isinstance(pattern.pattern, bytes)
        self._tree = parse(pattern)
        self._safe_length = _safe_length(self._tree)

    def search(self, text: str) -> re.Match[Any] | None:
        """Gives what `re.search` would."""
        first_start = 0
        if self._needs_a_scan(text):
            scan = _TextScan(text)
            starts = scan.follow(self._tree, scan.everywhere, backward=True)
            if not starts:
                return None
            # `re` could get stuck at an earlier position, where the scan has ruled a match out.
            first_start = _first_position(starts)
        return self._pattern.search(self._subject(text), first_start)

    def fullmatch(self, text: str) -> bool:
        """Whether the pattern can match the whole text."""
        return self._may_match_whole(text) and self._pattern.fullmatch(self._subject(text)) is not None

    def first_match_spans(self, text: str) -> bool:
        """Whether the match that a lexer would take at the start is the whole text. For `a|ab`, "ab" is not."""
        if not self._may_match_whole(text):
            return False
        match = self._pattern.match(self._subject(text))
        return match is not None and match.end() == len(text)

    def _may_match_whole(self, text: str) -> bool:
        if not self._needs_a_scan(text):
            return True
        scan = _TextScan(text)
        ends = scan.follow(self._tree, _AT_THE_START, backward=False)
        return bool(ends & scan.at_the_end)

    def _needs_a_scan(self, text: str) -> bool:
        return self._safe_length < len(text) <= _LONGEST_SCANNED

    def _subject(self, text: str) -> str | bytes:
        """Gives the text in the type that the pattern is for."""
        return text.encode("latin-1") if self._is_of_bytes else text


def _safe_length(tree: RegexNode) -> float:
    """Gives the length up to which a text can go straight to `re`."""
    for node in descendants(tree):
        if isinstance(node, RegexRepeat) and node.most > 1 and _can_backtrack(node.body):
            return _SAFE_LENGTH_UNDER_NESTED_REPEATS
    if _can_backtrack(tree):
        return _SAFE_LENGTH_UNDER_REPEATS
    return math.inf


def _can_backtrack(tree: RegexNode) -> bool:
    """Whether a tree has a branch, or a repeat whose count can vary."""
    for node in descendants(tree):
        if isinstance(node, Branch):
            return True
        if isinstance(node, RegexRepeat) and node.least < node.most:
            return True
    return False


def _is_scanned_exactly(tree: RegexNode) -> bool:
    """Whether the scan gives no position too many for a tree."""
    return not any(isinstance(node, Atomic | Backreference | Conditional) for node in descendants(tree))


def _first_position(positions: Positions) -> int:
    """Gives the lowest position of a set, which must not be empty."""
    lowest_bit = positions & -positions
    return lowest_bit.bit_length() - 1


def _all_before(stop: int) -> Positions:
    """Gives the set of the positions from 0 up to `stop`, without `stop` itself."""
    return (1 << stop) - 1


class _TextScan:
    """The scan of one text. It remembers the positions at which each class and each lookaround holds."""

    def __init__(self, text: str) -> None:
        self.everywhere = _all_before(len(text) + 1)
        self.at_the_end: Positions = 1 << len(text)
        self._reversed_text = text[::-1]
        self._distinct_characters = set(text)
        self._positions_by_class: dict[CharacterClass, Positions] = {}
        self._positions_by_lookaround: dict[int, Positions] = {}
        """The key is the node's `id`, since hashing a node would walk all of it."""

    def follow(self, node: RegexNode, positions: Positions, *, backward: bool) -> Positions:
        """Gives where the matches of a node end that start at the positions.

        Going `backward`, it gives where those start that end at the positions.
        """
        if not positions:
            return _NOWHERE
        match node:
            case Character(members):
                if backward:
                    return (positions >> 1) & self._before(members)
                return (positions & self._before(members)) << 1
            case RegexSequence(items):
                if backward:
                    items = items[::-1]
                for item in items:
                    positions = self.follow(item, positions, backward=backward)
                return positions
            case Branch(options):
                reached = _NOWHERE
                for option in options:
                    reached |= self.follow(option, positions, backward=backward)
                return reached
            case Conditional(_, present, absent):
                # The scan does not know which groups have matched, so it allows both.
                return self.follow(Branch((present, absent)), positions, backward=backward)
            case Group() | Atomic():
                return self.follow(node.body, positions, backward=backward)
            case RegexRepeat():
                return self._follow_repeat(node, positions, backward)
            case Backreference():
                return self._follow_any_text(positions, backward)
            case Lookaround():
                return positions & self._where_lookaround_holds(node)
            case Anchor():
                return positions & self._where_anchor_holds(node)

    def _follow_any_text(self, positions: Positions, backward: bool) -> Positions:
        """Gives all positions from the first of the set on, or going `backward`, all up to its last."""
        if backward:
            return _all_before(positions.bit_length())
        return self.everywhere & ~_all_before(_first_position(positions))

    def _follow_repeat(self, repeat: RegexRepeat, positions: Positions, backward: bool) -> Positions:
        # First come the turns that are required. Once one changes nothing, no later one will.
        for _ in range(repeat.least):
            after_the_turn = self.follow(repeat.body, positions, backward=backward)
            if after_the_turn == positions:
                break
            positions = after_the_turn

        if isinstance(repeat.body, Character) and repeat.most == math.inf:
            return self._follow_run(repeat.body.members, positions, backward)

        # Each optional turn goes on only from the positions that the one before it was the first to reach.
        reached = positions
        newly_reached = positions
        turns = repeat.least
        while newly_reached and turns < repeat.most:
            newly_reached = self.follow(repeat.body, newly_reached, backward=backward) & ~reached
            reached |= newly_reached
            turns += 1
        return reached

    def _follow_run(self, members: CharacterClass, positions: Positions, backward: bool) -> Positions:
        """Passes over any number of members of a class. Strides of 1, 2, 4 and so on add up to every such number."""
        stride = 1
        # These are the positions that are followed by `stride` members in a row.
        stride_starts = self._before(members)
        while stride_starts:
            if backward:
                positions |= (positions >> stride) & stride_starts
            else:
                positions |= (positions & stride_starts) << stride
            stride_starts &= stride_starts >> stride
            stride *= 2
        return positions

    def _before(self, members: CharacterClass) -> Positions:
        """Gives the positions whose next character is in the class."""
        if members not in self._positions_by_class:
            # The text is translated to binary digits. It is reversed, since a number is written with bit 0 last.
            digits = {}
            for character in self._distinct_characters:
                digits[ord(character)] = "1" if character in members else "0"
            # The leading zero stands for the end of the text, where there is no next character.
            binary = "0" + self._reversed_text.translate(digits)
            self._positions_by_class[members] = int(binary, 2)
        return self._positions_by_class[members]

    def _where_lookaround_holds(self, lookaround: Lookaround) -> Positions:
        key = id(lookaround)
        if key in self._positions_by_lookaround:
            return self._positions_by_lookaround[key]

        # A lookahead concerns where its body's matches start, and a lookbehind where they end.
        body_matches = self.follow(lookaround.body, self.everywhere, backward=not lookaround.looks_behind)
        if not lookaround.is_negative:
            positions = body_matches
        elif _is_scanned_exactly(lookaround.body):
            positions = self.everywhere & ~body_matches
        else:
            # The opposite of too many positions would be too few, and the scan must never miss one.
            positions = self.everywhere
        self._positions_by_lookaround[key] = positions
        return positions

    def _where_anchor_holds(self, anchor: Anchor) -> Positions:
        before_a_newline = self._before(_NEWLINE)
        match anchor.kind:
            case "BEGINNING" if anchor.is_multiline:
                after_a_newline = before_a_newline << 1
                return _AT_THE_START | after_a_newline
            case "BEGINNING" | "BEGINNING_STRING":
                return _AT_THE_START
            case "END" if anchor.is_multiline:
                return self.at_the_end | before_a_newline
            case "END":
                before_a_last_newline = before_a_newline & (self.at_the_end >> 1)
                return self.at_the_end | before_a_last_newline
            case "END_STRING":
                return self.at_the_end

        # A boundary has a word's character on exactly one side.
        before_a_letter = self._before(anchor.word)
        after_a_letter = before_a_letter << 1
        boundaries = before_a_letter ^ after_a_letter
        if anchor.kind == "BOUNDARY":
            return boundaries
        return self.everywhere & ~boundaries
