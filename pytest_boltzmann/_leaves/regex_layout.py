"""A match of a regular expression while it is being written: a row of cells, each of which will get one character.

Characters cannot be chosen as the pattern is walked, since several parts of it may have a say on one position. So the
walk only notes in each cell which classes its character must belong to. For `(?=\\d)(\\w)(?!a)[a-c]\\1`:

    position    0           1                    2
    classes     \\d and \\w   [a-c], and not a     none, but it is tied to position 0

The parts of `regex_parts.py` fill a `Layout`, and `regex.py` then asks it for the text.
"""

from collections.abc import Callable
from typing import NamedTuple

from .regex_classes import CharacterClass

Cell = tuple[CharacterClass, ...]
"""The classes that one character must belong to."""


class Ban(NamedTuple):
    """The characters that a negative lookaround rules out, in the cells from `start` up to `stop`.

    `stop` is infinite for a ban that lasts to the end of the text.
    """

    members: CharacterClass
    start: int
    stop: float


class Layout:
    """The cells of one match, and where the walk over the pattern stands.

    The match starts at position 0, so what a lookbehind needs before it lies at negative positions.
    """

    def __init__(self, planned_length: int, below: Callable[[int], int]) -> None:
        self.planned_length = planned_length
        """The length that the whole match should have."""
        self.below = below
        """Makes every decision: `below(n)` is an int from 0 to n - 1. Always giving 0 leads to the simplest match."""
        self.position = 0
        """Where the next cell goes."""
        self.groups: dict[int, range] = {}
        """The positions of each group that has been laid out, by its number."""
        self.bans: list[Ban] = []
        self._cells: dict[int, Cell] = {}
        self._tied_to: dict[int, int] = {}
        """For a position that a backreference makes a copy of another, that other position."""

    def between(self, low: float, high: float) -> int:
        """Decides on an int from `low` to `high`, both included. If `high` is not above `low`, it is `low`."""
        if low >= high:
            return int(low)
        return int(low) + self.below(int(high - low) + 1)

    def put(self, cell: Cell) -> None:
        """Adds a cell and steps past it. If a lookaround has been here before, its classes must be met as well."""
        self._cells[self.position] = self._cells.get(self.position, ()) + cell
        self.position += 1

    def put_copy_of_group(self, number: int) -> None:
        """Adds cells that are tied to those of a group, for a backreference. A group that is absent gives none."""
        for group_position in self.groups.get(number, ()):
            original = self._original_of(group_position)
            # A lookaround may have tied this position already. Then all that it is tied to become copies.
            copy = self._original_of(self.position)
            if copy != original:
                self._tied_to[copy] = original
            self.put(())

    def _original_of(self, position: int) -> int:
        """Follows the ties from a position to the one that is no copy."""
        while position in self._tied_to:
            position = self._tied_to[position]
        return position

    def text(self, character_for: Callable[[Cell], str]) -> str:
        """Finishes the layout, and gives its text. `character_for` chooses a character that suits a cell."""
        positions = sorted(self._cells)
        if not positions:
            return ""
        for ban in self.bans:
            self._apply(ban, end=positions[-1] + 1)
        if self._tied_to:
            return self._text_with_ties(positions, character_for)
        return "".join([character_for(self._cells[position]) for position in positions])

    def _text_with_ties(self, positions: list[int], character_for: Callable[[Cell], str]) -> str:
        """Gives cells that are tied together one character, which must belong to the classes of them all."""
        originals = [self._original_of(position) for position in positions]
        classes_by_original: dict[int, list[CharacterClass]] = {original: [] for original in originals}
        for position, original in zip(positions, originals):
            classes_by_original[original] += self._cells[position]

        characters = {}
        for original, classes in classes_by_original.items():
            distinct_classes = tuple(dict.fromkeys(classes))
            characters[original] = character_for(distinct_classes)
        return "".join([characters[original] for original in originals])

    def _apply(self, ban: Ban, end: int) -> None:
        """Adds the opposite of the banned class to the cells under a ban.

        It makes no new cell, since a negative lookaround also holds where the text has ended.
        """
        allowed = ban.members.opposite
        for position in range(ban.start, int(min(ban.stop, end))):
            if position in self._cells and allowed not in self._cells[position]:
                self._cells[position] += (allowed,)
