"""Writes matches of a regular expression, straight from its syntax tree.

A match is first laid out as a row of cells, each with the characters that may stand there. A lookahead or a lookbehind
lays its own cells over those, and so narrows them. Then each cell gets one character. Negative lookarounds, anchors and
word boundaries are not written to, so a caller must check the result.
"""

import importlib
import math
import random
import re
import string
from collections.abc import Callable
from functools import cache
from typing import Any, NamedTuple

from .characters import EVERY, PRINTABLE, SURROGATES, Characters

# The parser of `re` is private, and only some versions of the type stubs know it.
_parser: Any = importlib.import_module("re._parser")

# Classes such as \w and \s differ between regex engines outside these characters.
_KNOWN = PRINTABLE | Characters.of("\t\n\r\xe9\u03a9\u0416\u4e2d\u20ac")
_CATEGORIES = {"DIGIT": r"\d", "SPACE": r"\s", "WORD": r"\w", "NOT_DIGIT": r"\D", "NOT_SPACE": r"\S", "NOT_WORD": r"\W"}
# A longer repeat gives more strings than any set will need.
MAX_COUNTED_REPEATS = 16


class Layout:
    """One match on its way."""

    def __init__(self, below: Callable[[int], int], pick: Callable[[Characters], str]) -> None:
        """`below(n)` makes each choice among n, and `pick` takes a character from a cell."""
        self.below, self.pick = below, pick
        self.cells: list[Characters] = []
        self.position = 0
        self.groups: dict[int, tuple[int, int]] = {}
        self.planned_end = 0

    def put(self, characters: Characters) -> None:
        if self.position < len(self.cells):
            # If the two have nothing in common, the result is no match, and the caller tries again.
            self.cells[self.position] = self.cells[self.position] & characters or characters
        else:
            self.cells.append(characters)
        self.position += 1

    def between(self, low: float, high: float) -> int:
        return int(low) + self.below(int(high - low) + 1) if low < high else int(low)


class Part(NamedTuple):
    write: Callable[[Layout, int], None]
    """Lays out a match of about the given length."""
    shortest: int
    longest: float
    matches: float = 1
    """An upper bound on the number of its matches. It is 0 if there are none."""
    work: int = 1
    """The characters and repeats that it takes to write the shortest match."""


_NOTHING = Part(lambda layout, length: None, 0, 0, work=0)


class Regex:
    def __init__(
        self,
        pattern: re.Pattern[str],
        alphabet: Characters = EVERY - SURROGATES,
        *,
        is_portable: bool = True,
        looks_around: bool = True,
    ) -> None:
        """If it `is_portable`, a negated class keeps to the characters that all engines agree on.

        Unless it `looks_around`, only the match itself is written, and not what a lookaround needs beside it.
        """
        self._looks_around = looks_around
        self._alphabet, self._is_portable = alphabet, is_portable
        self.whole = self._sequence(_parser.parse(pattern.pattern, pattern.flags), pattern.flags)

    def write(self, length: int, below: Callable[[int], int], pick: Callable[[Characters], str]) -> str:
        layout = Layout(below, pick)
        layout.planned_end = length
        self.whole.write(layout, length)
        return "".join(map(pick, layout.cells))

    def simplest(self, length: int = 0) -> str:
        return self.write(max(length, self.whole.shortest), lambda _: 0, lambda cell: cell.simplest)

    def ordinary(self, length: int, rng: random.Random) -> str:
        return self.write(length, rng.randrange, lambda cell: cell.ordinary[int(rng.random() * len(cell.ordinary))])

    def unusual(self, length: int, rng: random.Random) -> str:
        """Takes the ends of ranges, and characters outside ASCII."""
        return self.write(length, rng.randrange, lambda cell: rng.choice((cell.any(rng), rng.choice(cell.edges))))

    def _sequence(self, items: Any, flags: int) -> Part:
        parts = [self._part(str(operation), argument, flags) for operation, argument in items]
        if len(parts) == 1:
            return parts[0]
        rests, shortest, longest = [], 0, 0.0
        for part in reversed(parts):
            rests.append((part, shortest, longest))
            shortest, longest = shortest + part.shortest, longest + part.longest
        rests.reverse()

        def write(layout: Layout, length: int) -> None:
            end = layout.position + length
            for part, least_after, most_after in rests:
                left = end - layout.position
                low = min(part.longest, max(part.shortest, left - most_after))
                part.write(layout, layout.between(low, min(part.longest, left - least_after)))

        count = math.prod(float(each.matches) for each in parts) if all(each.matches for each in parts) else 0
        return Part(write, shortest, longest, count, sum(each.work for each in parts))

    def _part(self, operation: str, argument: Any, flags: int) -> Part:
        """This recurses on the nesting of the pattern only."""
        match operation:
            case "LITERAL" | "ANY" | "NOT_LITERAL" | "IN":
                listed = tuple(argument) if operation == "IN" else argument
                cell = _class_of(operation, listed, flags, self._is_portable, self._alphabet)
                return Part(lambda layout, _: layout.put(cell), 1, 1, len(cell))
            case "BRANCH":
                return _either([self._sequence(each, flags) for each in argument[1]])
            case "SUBPATTERN":
                number, added, removed, body = argument
                return _group(number, self._sequence(body, flags & ~removed | added))
            case "ATOMIC_GROUP":
                return self._sequence(argument, flags)
            case "MAX_REPEAT" | "MIN_REPEAT" | "POSSESSIVE_REPEAT":
                least, most, body = argument
                return _repeat(least, math.inf if most == _parser.MAXREPEAT else most, self._sequence(body, flags))
            case "GROUPREF":
                return Part(lambda layout, _: _write_again(layout, argument), 0, 0)
            case "GROUPREF_EXISTS":
                number, present, absent = argument[0], *(self._sequence(each or (), flags) for each in argument[1:])
                both = _either([present, absent])
                return both._replace(
                    write=lambda at, length: (present if number in at.groups else absent).write(at, length)
                )
            case "ASSERT" if self._looks_around:
                return _lookaround(self._sequence(argument[1], flags), looks_behind=argument[0] < 0)
            case "FAILURE":
                return _NOTHING._replace(matches=0)
        return _NOTHING


def _either(branches: list[Part]) -> Part:
    possible = [each for each in branches if each.matches] or branches

    def write(layout: Layout, length: int) -> None:
        fitting = [each for each in possible if each.shortest <= length <= each.longest] or possible
        fitting[layout.below(len(fitting))].write(layout, length)

    _, shortest, longest, counts, work = zip(*possible)
    return Part(write, min(shortest), max(longest), sum(counts), max(work))


def _group(number: int | None, body: Part) -> Part:
    def write(layout: Layout, length: int) -> None:
        start = layout.position
        body.write(layout, length)
        layout.groups[number or 0] = start, layout.position

    return body._replace(write=write) if number else body


def _write_again(layout: Layout, group: int) -> None:
    for place in range(*layout.groups.get(group, (0, 0))):
        layout.cells[place] = Characters.of(layout.pick(layout.cells[place]))
        layout.put(layout.cells[place])


def _repeat(least: int, most: float, body: Part) -> Part:
    if not body.matches:
        return _NOTHING._replace(matches=int(not least))

    def write(layout: Layout, length: int) -> None:
        fewest = min(most, max(least, math.ceil(length / max(body.longest, 1)), length > 0))
        times, end = layout.between(fewest, min(most, length // max(body.shortest, 1))), layout.position + length
        for others in reversed(range(times)):
            left = end - layout.position
            low = max(body.shortest, left - (others and others * body.longest))
            # Without a cap, the first turn would take half of the length and leave most of the others the least.
            high = min(body.longest, left - others * body.shortest, 2 * left // (others + 1))
            body.write(layout, layout.between(min(low, body.longest), high))

    each = min(body.matches, 1e12)
    count = sum(each**times for times in range(least, int(most) + 1)) if most <= MAX_COUNTED_REPEATS else math.inf
    longest = most * body.longest if most and body.longest else 0
    return Part(write, least * body.shortest, longest, count, max(least, 1) * max(body.work, 1))


def _lookaround(body: Part, *, looks_behind: bool) -> Part:
    def write(layout: Layout, _: int) -> None:
        if looks_behind and (lacking := body.shortest - layout.position) > 0:
            layout.cells[:0] = [EVERY] * lacking
            layout.position, layout.planned_end = body.shortest, layout.planned_end + lacking
            layout.groups = {number: (a + lacking, b + lacking) for number, (a, b) in layout.groups.items()}
        start = layout.position
        layout.position -= body.shortest * looks_behind
        room = min(body.longest, layout.planned_end - start)
        # A lookahead that ends in `$` needs all the room.
        body.write(
            layout, layout.between(body.shortest, room) if layout.below(4) < 3 else int(max(room, body.shortest))
        )
        layout.position = start

    return Part(write, 0, 0, body.matches, body.work)


@cache
def _class_of(operation: str, argument: Any, flags: int, is_portable: bool, alphabet: Characters) -> Characters:
    members = list(argument) if operation == "IN" else [] if operation == "ANY" else [("LITERAL", argument)]
    is_negated = operation in ("ANY", "NOT_LITERAL") or str(members[0][0]) == "NEGATE"
    listed = Characters.of("\n" * (operation == "ANY" and not flags & re.DOTALL))
    # Bytes have no classes that engines could disagree on.
    is_portable &= not flags & re.ASCII
    is_open = False
    for kind, value in members:
        if str(kind) == "CATEGORY":
            category = re.compile(_CATEGORIES[str(value).removeprefix("CATEGORY_")], flags & re.ASCII)
            known = _KNOWN if is_portable else _KNOWN | Characters([(0, 0xFF)])
            listed, is_open = listed | Characters.of(filter(category.match, known)), True
        elif str(kind) != "NEGATE":
            listed |= Characters([value if str(kind) == "RANGE" else (value, value)])
    if flags & re.IGNORECASE:
        listed |= Characters.of(each.swapcase() for each in string.ascii_letters if each in listed)
    if not is_negated:
        return listed & alphabet
    return ((is_portable or is_open) and (_KNOWN - listed) & alphabet) or ~listed & alphabet
