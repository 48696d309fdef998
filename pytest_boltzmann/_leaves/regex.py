"""Writes text that is likely to match a regular expression, straight from its syntax tree.

A text is written in two passes:

1. The parts of the pattern (`regex_parts.py`) lay out a row of cells (`regex_layout.py`). A cell says which classes its
   character must belong to. A lookaround lays its own cells over the others, a negative one bans characters from them,
   and a backreference ties some together.
2. Each cell gets one character. The methods of `Regex` differ mainly in how they pick it.

Nothing is done to meet anchors, word boundaries and the longer negative lookarounds, and two lookaheads may ask for
different things at one position. So the caller must check the text, and try again. The callers are `patterns.py` and
the tokens of a grammar.
"""

import bisect
import itertools
import math
import random
import re
from collections.abc import Callable
from functools import cached_property, lru_cache
from typing import Any, NamedTuple

from .characters import EVERY, SURROGATES, Characters
from .regex_classes import CharacterClass, characters_for
from .regex_layout import Cell, Layout
from .regex_parts import PartMaker, RegexPart
from .regex_syntax import Backreference, Character, Lookaround, descendants, ends_in_an_anchor, parse

# One match in this many leaves the lengths of its groups free, so that they can differ between the turns of a repeat.
_ONE_IN_WITH_FREE_GROUPS = 4
# How many plans a pattern keeps. Finding the length of one group takes a few dozen.
_REMEMBERED_PLANS = 256
# `with_a_favoured_class` puts that class in one of these shares of the cells: some of them, or all.
_FAVOURED_SHARES = (0.3, 1)

_GroupLengths = tuple[tuple[int, int], ...]
"""Pairs of a group's number and the length that it must have. It is a tuple, so that it can be the key of a cache."""


class _RegexPlan(NamedTuple):
    """The parts of a pattern, made for some fixed lengths of its groups."""

    whole: RegexPart
    groups: dict[int, RegexPart]
    """The part of each group, by its number. A group comes after those that it holds."""


class Regex:
    """Writes text of about a given length that is likely to match a pattern.

    Args:
        pattern: If it is one of bytes, the text is their Latin-1.
        alphabet: The characters that the text may have.
        is_portable: Whether categories and negated classes keep to the characters that all regex engines agree on.
        looks_around: Whether to write what lookarounds ask for, which may add text before or after the match.
    """

    def __init__(
        self,
        pattern: re.Pattern[Any],
        alphabet: Characters = EVERY - SURROGATES,
        *,
        is_portable: bool = True,
        looks_around: bool = True,
    ) -> None:
        self._tree = parse(pattern)
        self._alphabet = alphabet
        self._is_portable = is_portable
        self._looks_around = looks_around
        self._plan_for = lru_cache(_REMEMBERED_PLANS)(self._make_plan)

        free_plan = self._plan_for(())
        self.whole = free_plan.whole
        """The part for the whole pattern, which says how long and how many its matches are."""

        referred_to = {node.number for node in descendants(self._tree) if isinstance(node, Backreference)}
        self.has_backreferences = bool(referred_to)
        self._groups_to_fix = []
        """The numbers of the groups that a backreference repeats, and whose length can vary."""
        for number, group in free_plan.groups.items():
            if number in referred_to and group.shortest < group.longest:
                self._groups_to_fix.append(number)

    def write(self, length: int, below: Callable[[int], int], pick: Callable[[Characters], str]) -> str:
        """Writes a text of about this length, with all decisions left to the caller.

        `below(n)` gives an int from 0 to n - 1, and decides on branches and lengths. `pick` takes one of the characters
        that may stand at a position.
        """
        layout = Layout(length, below)
        whole = self.whole
        # The highest outcome is the rare one, since the simplest match decides on 0 every time.
        if self._groups_to_fix and below(_ONE_IN_WITH_FREE_GROUPS) != _ONE_IN_WITH_FREE_GROUPS - 1:
            whole = self._whole_with_fixed_groups(layout)
        whole.write(layout, length)

        def character_for(cell: Cell) -> str:
            # Where no character will do, the text is no match whatever stands there.
            return pick(self._characters_for(cell) or self._alphabet)

        return layout.text(character_for)

    def simplest(self, length: int = 0) -> str:
        """Writes a text without randomness, from the first branches that fit and the simplest characters."""
        length = max(length, self.whole.shortest)
        return self.write(length, below=lambda _: 0, pick=lambda characters: characters.simplest)

    def ordinary(self, length: int, rng: random.Random) -> str:
        """Writes a text of printable ASCII, as far as the pattern allows."""

        def pick(characters: Characters) -> str:
            # This is quicker than `rng.choice`, and it runs for each character.
            ordinary = characters.ordinary
            return ordinary[int(rng.random() * len(ordinary))]

        return self.write(length, rng.randrange, pick)

    def unusual(self, length: int, rng: random.Random) -> str:
        """Writes a text that favours the ends of ranges, and has characters outside ASCII where they are allowed."""

        def pick(characters: Characters) -> str:
            any_character = characters.any(rng)
            edge = rng.choice(characters.edges)
            return rng.choice((any_character, edge))

        return self.write(length, rng.randrange, pick)

    def without_repeats(self, length: int, rng: random.Random) -> str:
        """Writes a text whose characters recur as late as possible, for a pattern such as `(?!.*(.)\\1)`."""
        last_used: dict[str, float] = {}
        clock = itertools.count()

        def pick(characters: Characters) -> str:
            # The shuffle decides among those that have not been used yet.
            shuffled = rng.sample(characters.ordinary, len(characters.ordinary))
            longest_unused = min(shuffled, key=lambda character: last_used.get(character, -math.inf))
            last_used[longest_unused] = next(clock)
            return longest_unused

        return self.write(length, rng.randrange, pick)

    def with_a_favoured_class(self, length: int, rng: random.Random) -> str:
        """Writes a text with characters from one class of the pattern, or from its opposite, wherever they fit.

        That meets some lookarounds that nothing else does, such as `(?![^xyz]*$)`, which asks for one of three letters.
        """
        if not self._classes:
            return self.ordinary(length, rng)
        named_class = rng.choice(self._classes)
        favoured = rng.choice((named_class, named_class.opposite))
        share = rng.choice(_FAVOURED_SHARES)
        layout = Layout(length, rng.randrange)
        self.whole.write(layout, length)

        def character_for(cell: Cell) -> str:
            characters = self._characters_for(cell) or self._alphabet
            if rng.random() < share:
                favoured_characters = self._characters_for((*cell, favoured))
                if favoured_characters:
                    characters = favoured_characters
            return rng.choice(characters.ordinary)

        return layout.text(character_for)

    @cached_property
    def longest(self) -> float:
        """The greatest length that is worth planning for. A lookahead may reach past the end of the match."""
        if ends_in_an_anchor(self._tree):
            return self.whole.longest
        for node in descendants(self._tree):
            if isinstance(node, Lookaround) and not node.looks_behind and not node.is_negative:
                return math.inf
        return self.whole.longest

    @cached_property
    def _classes(self) -> list[CharacterClass]:
        """The classes that the pattern names, each once."""
        classes = [node.members for node in descendants(self._tree) if isinstance(node, Character)]
        return list(dict.fromkeys(classes))

    def _characters_for(self, cell: Cell) -> Characters:
        return characters_for(cell, self._alphabet, self._is_portable)

    def _make_plan(self, group_lengths: _GroupLengths) -> _RegexPlan:
        maker = PartMaker(self._characters_for, dict(group_lengths), self._looks_around)
        whole = maker.part_for(self._tree)
        return _RegexPlan(whole, maker.groups)

    def _whole_with_fixed_groups(self, layout: Layout) -> RegexPart:
        """Decides on a length for each group that a backreference repeats, and gives the whole pattern's part for them.

        A backreference is as long as its group. For `(a+)\\1` to have six characters, the group must have three, and
        that has to be known before the group is laid out.
        """
        fixed: _GroupLengths = ()
        for number in self._groups_to_fix:
            low, high = self._lengths_that_fit(number, fixed, layout.planned_length)
            length = _decide_group_length(low, high, layout)
            fixed = (*fixed, (number, length))
        return self._plan_for(fixed).whole

    def _lengths_that_fit(self, number: int, fixed: _GroupLengths, total: int) -> tuple[int, int]:
        """Gives the least and the greatest length of a group with which the whole match can have the total length.

        If there is no such length, it gives those that come nearest.
        """
        group = self._plan_for(fixed).groups[number]
        longest_useful = min(group.longest, max(total, group.shortest))
        lengths = range(group.shortest, int(longest_useful) + 1)

        def whole_with(length: int) -> RegexPart:
            return self._plan_for((*fixed, (number, length))).whole

        # A longer group never makes the whole shorter, so the lengths can be bisected.
        too_short_count = bisect.bisect_left(lengths, float(total), key=lambda length: whole_with(length).longest)
        not_too_long_count = bisect.bisect_right(lengths, total, key=lambda length: whole_with(length).shortest)
        first_index = min(too_short_count, len(lengths) - 1)
        last_index = max(not_too_long_count - 1, 0)
        return lengths[first_index], lengths[last_index]


# The simplest match decides on the first of these.
_KINDS_OF_GROUP_LENGTH = ("least", "divisor", "any")


def _decide_group_length(low: int, high: int, layout: Layout) -> int:
    """Decides on a length from `low` to `high`: the least, a divisor of the text's length, or any."""
    kind = _KINDS_OF_GROUP_LENGTH[layout.below(len(_KINDS_OF_GROUP_LENGTH))]
    if kind == "least":
        return low
    if kind == "divisor":
        # Under a repeated backreference, as in `(a+)\1+`, only a divisor can fill the text exactly.
        divisors = [length for length in range(max(low, 1), high + 1) if layout.planned_length % length == 0]
        if divisors:
            return divisors[layout.below(len(divisors))]
    return layout.between(low, high)
