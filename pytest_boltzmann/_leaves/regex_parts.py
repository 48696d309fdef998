"""Turns each node of a regular expression into a `RegexPart`, which can lay out a match of a given length.

Lengths are handed down from the top. Each part knows how short and how long its matches can be, so a sequence or a
repeat can share out its length and still leave enough, and not too much, for what follows. To give `a+b{2,3}` six
characters, `a+` gets three or four, and `b{2,3}` gets the rest.

Only `regex.py` uses this module. A part's `write` runs for each piece of each text, so it is a closure over all that
can be worked out beforehand.
"""

import math
from collections.abc import Callable, Iterator, Mapping
from typing import NamedTuple

from .characters import PRINTABLE, Characters
from .regex_layout import Ban, Cell, Layout
from .regex_syntax import (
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
    ends_in_an_anchor,
    items_of,
)

# The matches of a repeat that may go on longer than this are not counted. There are more than any set will need.
_MAX_COUNTED_TURNS = 16
# Each turn counts for at most this many matches, which is also enough for any set. Its powers still fit a float.
_MAX_COUNTED_MATCHES = 1e12
# One lookahead in this many takes all the room that is left, in case it hides a `$`.
_ONE_IN_WITH_ALL_THE_ROOM = 4


class RegexPart(NamedTuple):
    """What is needed to write the matches of one node of a pattern."""

    write: Callable[[Layout, int], None]
    """Lays out a match of about the given length, from the layout's position on."""
    shortest: int
    longest: float
    """The length of its longest match, which may be infinite."""
    matches: float = 1
    """How many different matches it writes at most, or a very large number. It is 0 if there are none."""
    work: int = 1
    """How many characters and turns of repeats it takes to write the shortest match."""


_EMPTY = RegexPart(lambda layout, length: None, shortest=0, longest=0, work=0)
"""It matches the empty text."""
_IMPOSSIBLE = _EMPTY._replace(matches=0)
"""It matches nothing."""


class PartMaker:
    """Makes the parts of one pattern.

    Args:
        characters_for: Gives the characters that may stand in a cell.
        group_lengths: The groups that must have one fixed length, as a mapping from their numbers to that length.
        looks_around: Whether lookarounds are written to. Otherwise they are ignored.
    """

    def __init__(
        self, characters_for: Callable[[Cell], Characters], group_lengths: Mapping[int, int], looks_around: bool
    ) -> None:
        self._characters_for = characters_for
        self._group_lengths = group_lengths
        self._looks_around = looks_around
        self.groups: dict[int, RegexPart] = {}
        """The parts of the groups so far, by their numbers. A group comes after those that it holds."""

    def part_for(self, node: RegexNode) -> RegexPart:
        """Gives the part for a node. It recurses only as deeply as the pattern is nested."""
        match node:
            case Character(members):
                cell = (members,)
                return _character(cell, len(self._characters_for(cell)))
            case RegexSequence(items):
                return _sequence([self.part_for(item) for item in items])
            case Branch(options):
                return _branch([self.part_for(option) for option in options])
            case Group(number, body):
                self.groups[number] = _group(number, self.part_for(body), self._group_lengths.get(number))
                return self.groups[number]
            case Atomic(body):
                return self.part_for(body)
            case RegexRepeat(least, most, body):
                return _repeat(least, most, self.part_for(body))
            case Backreference(number):
                return _backreference(number, self.groups.get(number, _EMPTY))
            case Conditional(number, present, absent):
                return _conditional(number, self.part_for(present), self.part_for(absent))
            case Lookaround(is_negative=True) if self._looks_around:
                return _negative_lookaround(node)
            case Lookaround() if self._looks_around:
                return _positive_lookaround(node, self.part_for(node.body))
        # This is an anchor, or a lookaround that is ignored.
        return _EMPTY


def _character(cell: Cell, character_count: int) -> RegexPart:
    def write(layout: Layout, _length: int) -> None:
        layout.put(cell)

    return RegexPart(write, shortest=1, longest=1, matches=character_count)


def _backreference(number: int, group: RegexPart) -> RegexPart:
    def write(layout: Layout, _length: int) -> None:
        layout.put_copy_of_group(number)

    return RegexPart(write, group.shortest, group.longest)


class _PartAndRest(NamedTuple):
    """One part of a sequence, with the least and the greatest length of all that follows it."""

    part: RegexPart
    shortest_rest: int
    longest_rest: float


def _sequence(parts: list[RegexPart]) -> RegexPart:
    parts_and_rests = []
    shortest = 0
    longest = 0.0
    for part in reversed(parts):
        parts_and_rests.append(_PartAndRest(part, shortest, longest))
        shortest += part.shortest
        longest += part.longest
    parts_and_rests.reverse()

    def write(layout: Layout, length: int) -> None:
        end = layout.position + length
        for part, shortest_rest, longest_rest in parts_and_rests:
            # A part must take what the rest cannot, and leave what the rest needs.
            remaining = end - layout.position
            low = min(part.longest, max(part.shortest, remaining - longest_rest))
            high = min(part.longest, remaining - shortest_rest)
            part.write(layout, layout.between(low, high))

    counts = [float(part.matches) for part in parts]
    # Zero times infinity would be NaN.
    matches = 0 if 0 in counts else math.prod(counts)
    return RegexPart(write, shortest, longest, matches, work=sum(part.work for part in parts))


def _branch(options: list[RegexPart]) -> RegexPart:
    possible = [option for option in options if option.matches]
    if not possible:
        return _IMPOSSIBLE

    def write(layout: Layout, length: int) -> None:
        fitting = [option for option in possible if option.shortest <= length <= option.longest]
        if not fitting:
            fitting = possible
        chosen = fitting[layout.below(len(fitting))]
        chosen.write(layout, length)

    return RegexPart(
        write,
        shortest=min(option.shortest for option in possible),
        longest=max(option.longest for option in possible),
        matches=sum(option.matches for option in possible),
        work=max(option.work for option in possible),
    )


def _conditional(number: int, present: RegexPart, absent: RegexPart) -> RegexPart:
    def write(layout: Layout, length: int) -> None:
        chosen = present if number in layout.groups else absent
        chosen.write(layout, length)

    # Its lengths and counts are those of a branch between the two.
    return _branch([present, absent])._replace(write=write)


def _group(number: int, body: RegexPart, fixed_length: int | None) -> RegexPart:
    def write(layout: Layout, length: int) -> None:
        if fixed_length is not None:
            length = fixed_length
        start = layout.position
        body.write(layout, length)
        layout.groups[number] = range(start, layout.position)

    if fixed_length is None:
        return body._replace(write=write)
    return body._replace(write=write, shortest=fixed_length, longest=fixed_length)


def _repeat(least: int, most: float, body: RegexPart) -> RegexPart:
    """Gives the part that writes its body from `least` to `most` times. Each of those times is called a turn."""
    if not body.matches:
        return _EMPTY if least == 0 else _IMPOSSIBLE
    # These are divisors, so a body that can be empty counts as one character.
    shortest_turn = max(body.shortest, 1)
    longest_turn = max(body.longest, 1)

    def write(layout: Layout, length: int) -> None:
        turns_needed = math.ceil(length / longest_turn)
        if turns_needed == 0 and length > 0:
            # The body can be of any length, so the division gave zero.
            turns_needed = 1
        fewest_turns = min(most, max(least, turns_needed))
        most_turns = min(most, length // shortest_turn)
        turns = layout.between(fewest_turns, most_turns)

        end = layout.position + length
        for later_turns in reversed(range(turns)):
            remaining = end - layout.position
            # Zero times infinity would be NaN.
            longest_rest = later_turns * body.longest if later_turns else 0
            shortest_rest = later_turns * body.shortest
            # Without this cap, the first turn would take half of the length, and most of the others only the least.
            twice_the_mean = 2 * remaining // (later_turns + 1)
            low = min(body.longest, max(body.shortest, remaining - longest_rest))
            high = min(body.longest, remaining - shortest_rest, twice_the_mean)
            body.write(layout, layout.between(low, high))

    matches = math.inf
    if most <= _MAX_COUNTED_TURNS:
        matches_per_turn = min(body.matches, _MAX_COUNTED_MATCHES)
        matches = sum(matches_per_turn**turns for turns in range(least, int(most) + 1))
    is_always_empty = most == 0 or body.longest == 0
    longest = 0 if is_always_empty else most * body.longest
    work = max(least, 1) * max(body.work, 1)
    return RegexPart(write, least * body.shortest, longest, matches, work)


def _positive_lookaround(node: Lookaround, body: RegexPart) -> RegexPart:
    """Gives the part that lays its body over the cells ahead or behind, and then returns to where it began."""
    reaches_the_end = ends_in_an_anchor(node.body)

    def write(layout: Layout, _length: int) -> None:
        start = layout.position
        if node.looks_behind:
            # `re` allows only a body of one fixed length there.
            layout.position -= body.shortest
        room = max(min(body.longest, layout.planned_length - start), body.shortest)
        # The highest outcome is the rare one, since the simplest match decides on 0 every time.
        if reaches_the_end or layout.below(_ONE_IN_WITH_ALL_THE_ROOM) == _ONE_IN_WITH_ALL_THE_ROOM - 1:
            length = int(room)
        else:
            length = layout.between(body.shortest, room)
        body.write(layout, length)
        layout.position = start

    return RegexPart(write, shortest=0, longest=0, matches=body.matches, work=body.work)


def _negative_lookaround(node: Lookaround) -> RegexPart:
    """Gives the part that adds no cells, but bans characters from those around it."""
    bans = list(_bans_for(node.body, node.looks_behind))

    def write(layout: Layout, _length: int) -> None:
        here = layout.position
        layout.bans += [Ban(ban.members, here + ban.start, here + ban.stop) for ban in bans]

    return _EMPTY._replace(write=write)


def _bans_for(forbidden: RegexNode, looks_behind: bool) -> Iterator[Ban]:
    """Gives the bans for the body of a negative lookaround, with positions that count from the lookaround.

    Only a body that rules out single characters has any. For one such as `(?!ab)`, the text is left to chance.
    """
    items = list(items_of(forbidden))
    # An optional ending makes no difference: `(?!ab*)` rules out just what `(?!a)` does.
    while items and isinstance(items[-1], RegexRepeat) and items[-1].least == 0:
        items.pop()

    match items:
        case [Branch(options)]:
            for option in options:
                yield from _bans_for(option, looks_behind)
        case [Character(members) | RegexRepeat(least=1, body=Character(members))]:
            # This is `(?![0-9])` or `(?![0-9]+)`, which concerns the one cell beside it.
            position = -1 if looks_behind else 0
            yield Ban(members, position, position + 1)
        case [RegexRepeat(least=0, most=most_skipped, body=Character(skipped)), last]:
            # This is `(?!.*\s)`, if what it skips is like a dot. The ban then covers all that can be skipped as well.
            skips_anything = len(skipped.among(PRINTABLE)) == len(PRINTABLE)
            if skips_anything:
                for ban in _bans_for(last, looks_behind):
                    yield ban._replace(stop=ban.stop + most_skipped)
