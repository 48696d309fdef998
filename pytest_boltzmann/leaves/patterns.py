"""Strings that match a regular expression, written straight from its syntax tree."""

import math
import re
import string
from collections.abc import Callable
from functools import cache
from re import _parser  # type: ignore[attr-defined]
from typing import Any

from .leaf import Payload, Source
from .text import Strings

_ORDINARY = "a" + string.ascii_letters + string.digits + " " + string.punctuation
# Classes such as \w and \s differ between regex engines outside this set.
_UNUSUAL = "\t\n\r\xe9\u03a9\u0416\u4e2d\u20ac"
_SPREAD, _NARROW_SPREAD = 12, 3
"""How much longer than the shortest a match may be."""
_LONGEST_ASKED = 20_000
"""Under `explore`. Each character takes microseconds to write."""
_MOST_ENTRIES = 26
"""For one range of a character class, so that a vast range does not crowd out the letters beside it."""
_MOST_COUNTED_REPEATS = 16
"""A longer repeat gives more strings than any set will need."""
_CATEGORIES = {"DIGIT": r"\d", "SPACE": r"\s", "WORD": r"\w", "NOT_DIGIT": r"\D", "NOT_SPACE": r"\S", "NOT_WORD": r"\W"}


class Matching(Strings):
    """Lookarounds and word boundaries are not written to, so wrap this in a Filtered."""

    def __init__(self, pattern: re.Pattern[str], min_length: int, max_length: int | None) -> None:
        self._pattern = pattern
        self._tree = _parser.parse(pattern.pattern, pattern.flags)
        super().__init__(min_length, max_length)
        self._widths = self._tree.getwidth()
        self.capacity = _capacity(self._tree)

    def accepts(self, payload: object) -> bool:
        if not (isinstance(payload, str) and super().accepts(payload) and (match := self._pattern.search(payload))):
            return False
        # Python's `$` overlooks a last line break. pydantic's does not, and nobody means one by `^[a-z]+$`.
        overlooks_a_break = payload[match.end() :] == "\n" and "$" in self._pattern.pattern
        return not overlooks_a_break or self._pattern.fullmatch(payload) is not None

    def draw(self, source: Source) -> Payload:
        rng = source.rng
        shortest = max(self._min_length, self._widths[0])
        longest = max(
            shortest, min(self._max_length, self._widths[1], shortest + (_NARROW_SPREAD if source.narrow else _SPREAD))
        )
        length = rng.randint(shortest, int(longest))
        text = _Writer(rng.randrange, unusual=rng.random() < source.awkward).write(self._tree, length)
        # A pattern without anchors matches inside a longer string too.
        padding = "a" * (self._min_length - len(text))
        return text + padding if self.accepts(text + padding) else padding + text

    def varied(self, source: Source) -> Payload:
        return self.draw(source)

    def of_length(self, length: int, source: Source) -> Payload | None:
        length = int(min(max(length, self._min_length), self._max_length, _LONGEST_ASKED))
        return _Writer(source.rng.randrange, unusual=False).write(self._tree, length)

    def simplest(self) -> Payload:
        return _Writer(lambda _: 0, unusual=False).write(self._tree, self._min_length)


def least_pieces(pattern: re.Pattern[str], min_length: int) -> int:
    """The characters and repeats that it takes to write the shortest match. A repeat of nothing takes time too."""
    tree = _parser.parse(pattern.pattern, pattern.flags)
    return max(_pieces(tree), int(min(min_length, tree.getwidth()[1])))


def _pieces(items: Any) -> int:
    total = 0
    for operation, argument in items:
        match str(operation):
            case "BRANCH":
                # Any branch may be chosen.
                total += max(map(_pieces, argument[1]))
            case "SUBPATTERN":
                total += _pieces(argument[3])
            case "ATOMIC_GROUP":
                total += _pieces(argument)
            case "MAX_REPEAT" | "MIN_REPEAT" | "POSSESSIVE_REPEAT":
                total += max(argument[0], 1) * max(_pieces(argument[2]), 1)
            case _:
                total += 1
    return max(total, int(items.getwidth()[0]))


class _Writer:
    """Recurses on the pattern's nesting only."""

    def __init__(self, below: Callable[[int], int], *, unusual: bool) -> None:
        self._below, self._unusual = below, unusual
        self._groups: dict[int, str] = {}

    def write(self, items: Any, length: int) -> str:
        """Text for a sequence, of about `length` characters."""
        widths = [items[place : place + 1].getwidth() for place in range(len(items))]
        text = ""
        for place, (operation, argument) in enumerate(items):
            left = length - len(text)
            low, high = widths[place]
            low = min(high, max(low, left - sum(most for _, most in widths[place + 1 :])))
            high = max(low, min(high, left - sum(least for least, _ in widths[place + 1 :])))
            text += self._item(str(operation), argument, low + self._below(high - low + 1))
        return text

    def _item(self, operation: str, argument: Any, length: int) -> str:
        match operation:
            case "LITERAL":
                return chr(argument)
            case "ANY" | "NOT_LITERAL" | "IN":
                ranges = _ranges(operation, _frozen(argument), self._unusual)
                first, last = ranges[self._below(len(ranges))] if ranges else (0, 0)
                return chr(first + self._below(last - first + 1))
            case "BRANCH":
                fitting = [each for each in argument[1] if each.getwidth()[0] <= length <= each.getwidth()[1]]
                branches = fitting or argument[1]
                return self.write(branches[self._below(len(branches))], length)
            case "SUBPATTERN":
                self._groups[argument[0]] = self.write(argument[3], length)
                return self._groups[argument[0]]
            case "ATOMIC_GROUP":
                return self.write(argument, length)
            case "MAX_REPEAT" | "MIN_REPEAT" | "POSSESSIVE_REPEAT":
                return self._repeat(*argument, length=length)
            case "GROUPREF":
                return self._groups.get(argument, "")
            case "GROUPREF_EXISTS":
                branch = argument[1] if argument[0] in self._groups else argument[2]
                return self.write(branch, length) if branch else ""
        return ""

    def _repeat(self, least: int, most: int, body: Any, *, length: int) -> str:
        shortest, longest = body.getwidth()
        low = min(most, max(least, -(-length // max(longest, 1))))
        high = max(low, min(most, length // max(shortest, 1)))
        count = low + self._below(high - low + 1)
        text = ""
        for others in reversed(range(count)):
            left = length - len(text)
            low, high = max(shortest, left - others * longest), min(longest, left - others * shortest)
            text += self.write(body, low + self._below(high - low + 1) if low < high else low)
        return text


def _frozen(argument: Any) -> Any:
    return tuple(argument) if isinstance(argument, list) else argument


@cache
def _ranges(operation: str, argument: Any, unusual: bool) -> list[tuple[int, int]]:
    """The code points of a character class. A long range gets several entries, and so a larger share."""
    pool = _ORDINARY + _UNUSUAL * 4 if unusual else _ORDINARY
    if operation != "IN":
        return [(ord(c), ord(c)) for c in pool if ord(c) != (argument if operation == "NOT_LITERAL" else ord("\n"))]
    ranges: list[tuple[int, int]] = []
    for kind, value in argument:
        if str(kind) == "CATEGORY":
            category = _CATEGORIES[str(value).removeprefix("CATEGORY_")]
            ranges += [(ord(c), ord(c)) for c in pool if re.match(category, c)]
        elif str(kind) != "NEGATE":
            first, last = value if str(kind) == "RANGE" else (value, value)
            ranges += [(first, last)] * min(last - first + 1, _MOST_ENTRIES)
    if str(argument[0][0]) != "NEGATE":
        return ranges
    others = [code for code in map(ord, pool) if not any(first <= code <= last for first, last in ranges)]
    return [(code, code) for code in others] if others or unusual else _ranges(operation, argument, True)


def _capacity(items: Any) -> float:
    """An upper bound on the number of strings that `_Writer` gives."""
    total = 1.0
    for operation, argument in items:
        match str(operation):
            case "ANY" | "NOT_LITERAL" | "IN":
                total *= sum(b - a + 1 for a, b in set(_ranges(str(operation), _frozen(argument), False)))
            case "BRANCH":
                total *= sum(map(_capacity, argument[1]))
            case "SUBPATTERN":
                total *= _capacity(argument[3])
            case "MAX_REPEAT" | "MIN_REPEAT" | "POSSESSIVE_REPEAT" if argument[1] <= _MOST_COUNTED_REPEATS:
                each = min(_capacity(argument[2]), 1e12)
                total *= sum(each**count for count in range(argument[0], argument[1] + 1))
            case "LITERAL" | "AT" | "ASSERT" | "ASSERT_NOT" | "GROUPREF":
                pass
            case _:
                return math.inf
    return total
