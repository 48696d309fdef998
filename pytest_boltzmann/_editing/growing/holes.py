"""A shape while it is being grown, which is a tree of holes, and the style in which its holes are filled.

`growth.py` does the filling.
"""

import itertools
from collections.abc import Callable, Sequence
from typing import NamedTuple

from ..._model.specification.schema import END
from .expansions import Expansion

Site = tuple[int, int]
"""A constructor's label, and the number of one of its fields. Every hole has one, so it is a plain tuple for speed."""
ROOT: Site = (END, 0)
"""The site of a whole value. `END` has no fields, so this is no other site."""


class Menu(NamedTuple):
    """Some ways to fill a hole, ready for a weighted random choice."""

    options: Sequence[Expansion]
    cumulative_weights: list[float]


def _even_weight(label: int) -> float:
    return 1.0


class Style:
    """The habits with which a shape is grown: which constructors it favours, and whether it gets deep or wide.

    Under `explore` each example has a random style of its own. With one style for all, every large shape would have
    about the same mixture and the same build.
    """

    def __init__(
        self,
        weight_of: Callable[[int], float] = _even_weight,
        closing: float = 0.3,
        depth: float = 0.2,
        lengthening: float = 0.3,
        of_element: "Callable[[int], Style] | None" = None,
    ) -> None:
        self.weight_of = weight_of
        """Gives the weight of a label. Menus are remembered, so it must not change once the style is in use."""
        self.closing = closing
        """The chance that a hole may take a constructor that cannot grow, and also that a collection gets no more than
        its least length. Both give way where the size could not be reached otherwise."""
        self.depth = depth
        """The chance that the next hole to be filled is one of the newest, which makes the shape deep."""
        self.lengthening = lengthening
        """The chance that a step lengthens a collection, and does not fill a hole."""
        self.of_element = of_element
        """Gives the style for a collection's element at an index. If it is None, the elements have this style."""

        # `Growth` keeps here the menus that it has made in this style. So a style serves one system only.
        self.menus: dict[tuple[int, bool], Menu] = {}
        """The key is a symbol, and whether the menu keeps to the constructors that can grow."""
        self.menus_of_the_smallest: dict[int, Menu] = {}
        """For each symbol, the constructors that cost nothing."""

    def menu_of(self, options: Sequence[Expansion]) -> Menu:
        """Weighs some options in this style."""
        weights = [option.share * self.weight_of(option.label) for option in options]
        return Menu(options, list(itertools.accumulate(weights)))


class Hole:
    """One node of a growing shape. It starts without a constructor, and is still a `Hole` once it has one."""

    __slots__ = ("children", "option", "site", "style", "symbol", "taken")

    def __init__(self, symbol: int, site: Site, style: Style) -> None:
        self.symbol = symbol
        self.site = site
        self.style = style
        self.option: Expansion | None = None
        """Its constructor, or None until it is filled."""
        self.children: list[Hole] = []
        """The fields of a record, or the parts of all the elements of a collection in one flat list."""
        self.taken: set[int] | None = None
        """For a set or a dict, the labels of the constants that are among its keys already. The holes of its keys share
        this one set, so that none repeats a constant. It is None for any other hole."""
