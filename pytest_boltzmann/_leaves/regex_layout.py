"""A match of a regular expression on its way: a row of cells, each of which will get one character."""

from collections.abc import Callable
from typing import NamedTuple

from .regex_classes import CharacterClass

Cell = tuple[CharacterClass, ...]
"""The classes that one character must belong to."""


class Ban(NamedTuple):
    """What a negative lookaround rules out, in the cells from `start` up to `stop`."""

    members: CharacterClass
    start: int
    stop: float


class Layout:
    """The cells of one match. It starts at position 0, so what a lookbehind needs before it lies below that."""

    def __init__(self, planned_length: int, below: Callable[[int], int]) -> None:
        """`below(n)` makes each choice among n."""
        self.planned_length = planned_length
        self.below = below
        self.position = 0
        self.groups: dict[int, range] = {}
        self.bans: list[Ban] = []
        self._cells: dict[int, Cell] = {}
        self._originals: dict[int, int] = {}
        """For a cell that a backreference ties to another, the position of that one."""

    def between(self, low: float, high: float) -> int:
        if low >= high:
            return int(low)
        return int(low) + self.below(int(high - low) + 1)

    def put(self, cell: Cell) -> None:
        """A lookaround may have been here before, and then both must be met."""
        self._cells[self.position] = self._cells.get(self.position, ()) + cell
        self.position += 1

    def put_again(self, group: int) -> None:
        for source in self.groups.get(group, ()):
            original = self._original_of(source)
            copy = self._original_of(self.position)
            if copy != original:
                self._originals[copy] = original
            self.put(())

    def _original_of(self, position: int) -> int:
        while position in self._originals:
            position = self._originals[position]
        return position

    def text(self, character_for: Callable[[Cell], str]) -> str:
        positions = sorted(self._cells)
        for ban in self.bans:
            self._apply(ban, positions)
        if not self._originals:
            return "".join([character_for(self._cells[position]) for position in positions])
        # Cells that are tied share all their classes, and get one character.
        originals = list(map(self._original_of, positions))
        shared: dict[int, dict[CharacterClass, None]] = {original: {} for original in originals}
        for position, original in zip(positions, originals):
            shared[original].update(dict.fromkeys(self._cells[position]))
        characters = {original: character_for(tuple(classes)) for original, classes in shared.items()}
        return "".join([characters[original] for original in originals])

    def _apply(self, ban: Ban, positions: list[int]) -> None:
        """A ban adds no cell, since the end of the text meets it too."""
        if not positions:
            return
        allowed = ban.members.opposite
        for position in range(ban.start, int(min(ban.stop, positions[-1] + 1))):
            if position in self._cells and allowed not in self._cells[position]:
                self._cells[position] += (allowed,)
