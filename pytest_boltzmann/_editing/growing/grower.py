"""Gives random shapes of about a wanted size, with no tuning.

    grower = Grower(system)
    shape = grower.shape(0, 30, rng)    # the labels of a whole value of size 30, or a little less

`growth.py` has the algorithm. A caller that wants certain constructors in the shape makes a `Growth` itself.
"""

import random

from ..._model.specification.system import System
from .expansions import ExpansionTable
from .growth import Growth
from .holes import Style

# How many shapes are grown in the search for one within a window. A growth may stop short of its size.
TRIES_FOR_A_WINDOW = 6


class Grower(ExpansionTable):
    """Grows the shapes of one system. It holds only tables, so a shape does not depend on those grown before it."""

    def __init__(self, system: System) -> None:
        super().__init__(system)
        self._plain_style = Style()

    def shape(self, symbol: int, size: int, rng: random.Random, style: Style | None = None) -> list[int]:
        """Gives a shape of the symbol that is as near to this size as it gets, and no larger.

        If the symbol has no shape that small, it gives one of the smallest.
        """
        return Growth(self, symbol, size, rng, style or self._plain_style).finished()

    def try_draw(self, symbol: int, low: int, high: int, rng: random.Random) -> list[int] | None:
        """Gives a shape whose size is from `low` to `high`, or None if a few tries find none.

        A sampling method has a `try_draw` too, so this can take its place, as it does in a repair.
        """
        if high < self.system.specification.smallest[symbol]:
            return None
        for _ in range(TRIES_FOR_A_WINDOW):
            shape = self.shape(symbol, rng.randint(low, high), rng)
            if low <= self.system.size(shape) <= high:
                return shape
        return None
