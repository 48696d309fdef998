"""Writes matches of a regular expression, straight from its syntax tree.

Each node becomes a `Part`, which knows how long its matches can be, and lays one out as a row of cells. A lookaround
lays its own cells over those, a negative one bans characters from them, and a backreference ties some together. Then
each cell gets one character. Anchors, word boundaries and the longer negative lookarounds are not written to, and two
lookaheads may ask for different things at one place. So a caller must check the result, and try again.
"""

import bisect
import itertools
import math
import random
import re
from collections.abc import Callable, Iterator, Mapping
from functools import cached_property, lru_cache
from typing import Any, NamedTuple

from .characters import EVERY, PRINTABLE, SURROGATES, Characters
from .regex_classes import CharacterClass, characters_for
from .regex_layout import Ban, Cell, Layout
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

# A longer repeat gives more strings than any set will need.
MAX_COUNTED_REPEATS = 16
# So does a repeat of something with this many matches, and its powers still fit a float.
MAX_COUNTED_MATCHES = 1e12
# How seldom a match leaves the lengths of its groups free, so that they can differ between the turns of a repeat.
ONE_IN_WITH_FREE_GROUPS = 4
# How seldom a lookahead reaches to the end of the text, in case it hides a `$`.
ONE_IN_WITH_ALL_THE_ROOM = 4
# How many plans a pattern keeps. Finding the length of one group takes a few dozen.
REMEMBERED_PLANS = 256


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


class Plan(NamedTuple):
    """The parts of a pattern, for one choice of the lengths of its groups."""

    whole: Part
    groups: dict[int, Part]
    """By their numbers. A group comes after those that it holds."""


class Regex:
    """Writes text that is likely to match a pattern. For a pattern of bytes, the text is their Latin-1."""

    def __init__(
        self,
        pattern: re.Pattern[Any],
        alphabet: Characters = EVERY - SURROGATES,
        *,
        is_portable: bool = True,
        looks_around: bool = True,
    ) -> None:
        """If it `is_portable`, a negated class keeps to the characters that all engines agree on.

        Unless it `looks_around`, only the match itself is written, and not what a lookaround needs beside it.
        """
        self._tree = parse(pattern)
        self._alphabet = alphabet
        self._is_portable = is_portable
        self._looks_around = looks_around
        self._plan = lru_cache(REMEMBERED_PLANS)(self._new_plan)
        self.whole, groups = self._plan(())
        referred_to = {node.number for node in descendants(self._tree) if isinstance(node, Backreference)}
        self.has_backreferences = bool(referred_to)
        self._stretchy_groups = [
            number for number, group in groups.items() if number in referred_to and group.shortest < group.longest
        ]

    def write(self, length: int, below: Callable[[int], int], pick: Callable[[Characters], str]) -> str:
        """`below(n)` makes each choice among n, and `pick` takes one of the characters that may stand at a place."""
        layout = Layout(length, below)
        whole = self.whole
        if self._stretchy_groups and below(ONE_IN_WITH_FREE_GROUPS) < ONE_IN_WITH_FREE_GROUPS - 1:
            whole = self._with_fixed_groups(layout)
        whole.write(layout, length)
        # Where no character will do, the text is no match whatever stands there.
        return layout.text(lambda cell: pick(self._characters_for(cell) or self._alphabet))

    def simplest(self, length: int = 0) -> str:
        return self.write(max(length, self.whole.shortest), lambda _: 0, lambda cell: cell.simplest)

    def ordinary(self, length: int, rng: random.Random) -> str:
        return self.write(length, rng.randrange, lambda cell: cell.ordinary[int(rng.random() * len(cell.ordinary))])

    def unusual(self, length: int, rng: random.Random) -> str:
        """Takes the ends of ranges, and characters outside ASCII."""
        return self.write(length, rng.randrange, lambda cell: rng.choice((cell.any(rng), rng.choice(cell.edges))))

    def without_repeats(self, length: int, rng: random.Random) -> str:
        """Takes the characters in turns, for a pattern such as `(?!.*(.)\\1)` that forbids one to come again."""
        last_turns: dict[str, int] = {}
        turns = itertools.count()

        def pick(characters: Characters) -> str:
            shuffled = rng.sample(characters.ordinary, len(characters.ordinary))
            character = min(shuffled, key=lambda character: last_turns.get(character, -1))
            last_turns[character] = next(turns)
            return character

        return self.write(length, rng.randrange, pick)

    def with_named_characters(self, length: int, rng: random.Random) -> str:
        """Puts in characters of one class of the pattern, or of its opposite, wherever they fit.

        That meets what is not written to, as in `(?![^xyz]*$)`, which asks for one of three letters.
        """
        if not self._classes:
            return self.ordinary(length, rng)
        favoured = rng.choice(self._classes)
        favoured = rng.choice((favoured, favoured.opposite))
        share = rng.choice((0.3, 1))
        layout = Layout(length, rng.randrange)
        self.whole.write(layout, length)

        def character_for(cell: Cell) -> str:
            characters = self._characters_for(cell)
            if rng.random() < share:
                characters = self._characters_for((*cell, favoured)) or characters
            return rng.choice((characters or self._alphabet).ordinary)

        return layout.text(character_for)

    @cached_property
    def longest(self) -> float:
        """The greatest length that is worth planning for. A lookahead may reach past the end of the match."""
        looks_ahead = any(
            isinstance(node, Lookaround) and not node.looks_behind and not node.is_negative
            for node in descendants(self._tree)
        )
        if looks_ahead and not _ends_in_an_anchor(self._tree):
            return math.inf
        return self.whole.longest

    @cached_property
    def _classes(self) -> list[CharacterClass]:
        return list(dict.fromkeys(node.members for node in descendants(self._tree) if isinstance(node, Character)))

    def _characters_for(self, cell: Cell) -> Characters:
        return characters_for(cell, self._alphabet, self._is_portable)

    def _new_plan(self, group_lengths: tuple[tuple[int, int], ...]) -> Plan:
        planner = _Planner(self._characters_for, dict(group_lengths), self._looks_around)
        return Plan(planner.part(self._tree), planner.groups)

    def _with_fixed_groups(self, layout: Layout) -> Part:
        """A backreference is as long as its group, so a text of a given length needs that to be chosen first."""
        chosen: tuple[tuple[int, int], ...] = ()
        for number in self._stretchy_groups:
            low, high = self._lengths_that_fit(number, chosen, layout.planned_length)
            length = _group_length(low, high, layout)
            chosen = (*chosen, (number, length))
        return self._plan(chosen).whole

    def _lengths_that_fit(self, number: int, chosen: tuple[tuple[int, int], ...], total: int) -> tuple[int, int]:
        """Gives the least and the greatest length of a group with which the whole match can have the total length."""
        group = self._plan(chosen).groups[number]
        lengths = range(group.shortest, int(min(group.longest, max(total, group.shortest))) + 1)

        def whole_with(length: int) -> Part:
            return self._plan((*chosen, (number, length))).whole

        too_short = bisect.bisect_left(lengths, float(total), key=lambda length: whole_with(length).longest)
        not_too_long = bisect.bisect_right(lengths, total, key=lambda length: whole_with(length).shortest)
        return lengths[min(too_short, len(lengths) - 1)], lengths[max(not_too_long - 1, 0)]


class _Planner:
    """Turns the nodes of one pattern into parts."""

    def __init__(
        self, characters_for: Callable[[Cell], Characters], group_lengths: Mapping[int, int], looks_around: bool
    ) -> None:
        self._characters_for = characters_for
        self._group_lengths = group_lengths
        self._looks_around = looks_around
        self.groups: dict[int, Part] = {}

    def part(self, node: Node) -> Part:
        """This recurses on the nesting of the pattern only."""
        match node:
            case Character(members):
                cell = (members,)
                return Part(lambda layout, _: layout.put(cell), 1, 1, len(self._characters_for(cell)))
            case Row(items):
                return _row([self.part(item) for item in items])
            case Branch(options):
                return _either([self.part(option) for option in options])
            case Group(number, body):
                self.groups[number] = _group(number, self.part(body), self._group_lengths.get(number))
                return self.groups[number]
            case Atomic(body):
                return self.part(body)
            case Repeat(least, most, body):
                return _repeat(least, most, self.part(body))
            case Backreference(number):
                group = self.groups.get(number, _NOTHING)
                return Part(lambda layout, _: layout.put_again(number), group.shortest, group.longest)
            case Conditional(number, present, absent):
                return _conditional(number, self.part(present), self.part(absent))
            case Lookaround(is_negative=True) if self._looks_around:
                return _negative_lookaround(node)
            case Lookaround() if self._looks_around:
                return _lookaround(node, self.part(node.body))
        return _NOTHING


def _group_length(low: int, high: int, layout: Layout) -> int:
    """A backreference that is repeated has to divide the length that it fills, so such lengths get their share."""
    match layout.below(3):
        case 0:
            return low
        case 1:
            divisors = [length for length in range(max(low, 1), high + 1) if layout.planned_length % length == 0]
            if divisors:
                return divisors[layout.below(len(divisors))]
    return layout.between(low, high)


def _row(parts: list[Part]) -> Part:
    # Each part, with the least and the greatest length of all that follows it.
    with_rests = []
    shortest = 0
    longest = 0.0
    for part in reversed(parts):
        with_rests.append((part, shortest, longest))
        shortest += part.shortest
        longest += part.longest
    with_rests.reverse()

    def write(layout: Layout, length: int) -> None:
        end = layout.position + length
        for part, least_after, most_after in with_rests:
            left = end - layout.position
            low = min(part.longest, max(part.shortest, left - most_after))
            part.write(layout, layout.between(low, min(part.longest, left - least_after)))

    counts = [float(part.matches) for part in parts]
    matches = math.prod(counts) if all(counts) else 0
    return Part(write, shortest, longest, matches, sum(part.work for part in parts))


def _either(options: list[Part]) -> Part:
    possible = [option for option in options if option.matches]
    if not possible:
        return _NOTHING._replace(matches=0)

    def write(layout: Layout, length: int) -> None:
        fitting = [option for option in possible if option.shortest <= length <= option.longest] or possible
        fitting[layout.below(len(fitting))].write(layout, length)

    _, shortest, longest, counts, work = zip(*possible)
    return Part(write, min(shortest), max(longest), sum(counts), max(work))


def _conditional(number: int, present: Part, absent: Part) -> Part:
    def write(layout: Layout, length: int) -> None:
        chosen = present if number in layout.groups else absent
        chosen.write(layout, length)

    return _either([present, absent])._replace(write=write)


def _group(number: int, body: Part, fixed_length: int | None) -> Part:
    def write(layout: Layout, length: int) -> None:
        start = layout.position
        body.write(layout, length if fixed_length is None else fixed_length)
        layout.groups[number] = range(start, layout.position)

    if fixed_length is None:
        return body._replace(write=write)
    return body._replace(write=write, shortest=fixed_length, longest=fixed_length)


def _repeat(least: int, most: float, body: Part) -> Part:
    if not body.matches:
        return _NOTHING._replace(matches=int(not least))

    def write(layout: Layout, length: int) -> None:
        fewest = min(most, max(least, math.ceil(length / max(body.longest, 1)), length > 0))
        times = layout.between(fewest, min(most, length // max(body.shortest, 1)))
        end = layout.position + length
        for others in reversed(range(times)):
            left = end - layout.position
            low = max(body.shortest, left - (others and others * body.longest))
            # Without a cap, the first turn would take half of the length and leave most of the others the least.
            high = min(body.longest, left - others * body.shortest, 2 * left // (others + 1))
            body.write(layout, layout.between(min(low, body.longest), high))

    matches = math.inf
    if most <= MAX_COUNTED_REPEATS:
        per_turn = min(body.matches, MAX_COUNTED_MATCHES)
        matches = sum(per_turn**times for times in range(least, int(most) + 1))
    longest = most * body.longest if most and body.longest else 0
    return Part(write, least * body.shortest, longest, matches, max(least, 1) * max(body.work, 1))


def _lookaround(node: Lookaround, body: Part) -> Part:
    reaches_the_end = _ends_in_an_anchor(node.body)

    def write(layout: Layout, _: int) -> None:
        start = layout.position
        if node.looks_behind:
            layout.position -= body.shortest
        room = max(min(body.longest, layout.planned_length - start), body.shortest)
        takes_all = reaches_the_end or layout.below(ONE_IN_WITH_ALL_THE_ROOM) == ONE_IN_WITH_ALL_THE_ROOM - 1
        body.write(layout, int(room) if takes_all else layout.between(body.shortest, room))
        layout.position = start

    return Part(write, 0, 0, body.matches, body.work)


def _negative_lookaround(node: Lookaround) -> Part:
    bans = list(_bans_in(node.body, node.looks_behind))

    def write(layout: Layout, _: int) -> None:
        here = layout.position
        layout.bans += [Ban(ban.members, here + ban.start, here + ban.stop) for ban in bans]

    return _NOTHING._replace(write=write)


def _bans_in(forbidden: Node, looks_behind: bool) -> Iterator[Ban]:
    """Finds what rules out single characters, as `(?![0-9])` and `(?!.*\\s)` do. Position 0 is the lookaround."""
    items = list(_items_of(forbidden))
    while items and isinstance(items[-1], Repeat) and items[-1].least == 0:
        items.pop()
    match items:
        case [Branch(options)]:
            for option in options:
                yield from _bans_in(option, looks_behind)
        case [Character(members) | Repeat(1, _, Character(members))]:
            yield Ban(members, -1, 0) if looks_behind else Ban(members, 0, 1)
        case [Repeat(0, most, Character(skipped)), last] if len(skipped.among(PRINTABLE)) == len(PRINTABLE):
            for ban in _bans_in(last, looks_behind):
                yield ban._replace(stop=ban.stop + most)


def _ends_in_an_anchor(node: Node) -> bool:
    return any(isinstance(last, Anchor) and last.kind.startswith("END") for last in _items_of(node)[-1:])


def _items_of(node: Node) -> tuple[Node, ...]:
    while isinstance(node, Group):
        node = node.body
    return node.items if isinstance(node, Row) else (node,)
