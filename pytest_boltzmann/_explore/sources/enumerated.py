"""The source of the smallest examples. `_explore/enumeration.py` does the listing."""

from collections.abc import Sequence

from ..._values.building.building import Drawn
from ..enumeration import Enumeration
from ..search import Search
from .source import Source

# This many examples at the start of a run are the smallest ones, so that the simplest faults need no shrinking.
FIRST_ENUMERATED = 5
# Small values may be refused, or lie below the window. So those first examples get only this many proposals in all.
MAX_URGENT_PROPOSALS = 2 * FIRST_ENUMERATED
# The enumeration's memory grows as it goes. After this many proposals it only serves to finish off a small type.
MAX_ENUMERATED = 300


class Enumerated(Source):
    """Gives all examples from the smallest on, as in SmallCheck (Runciman et al., Haskell 2008).

    The scheduler also turns to it when the other sources bring only repeats, to find the examples that are left.
    """

    def __init__(self, search: Search) -> None:
        super().__init__(search)
        growers = [space.engine.grower for space in self.spaces]
        largest_sizes = [space.high for space in self.spaces]
        self.enumeration = Enumeration(growers, largest_sizes, self.rng)
        self._proposals = 0

    def is_ready(self) -> bool:
        return self._proposals < MAX_ENUMERATED and not self.enumeration.is_at_its_end

    def is_urgent(self) -> bool:
        return self.search.offered <= FIRST_ENUMERATED and self._proposals < MAX_URGENT_PROPOSALS and self.is_ready()

    def propose(self) -> Sequence[Drawn] | None:
        self._proposals += 1
        trees = self.enumeration.take()
        if trees is None:
            return None
        return self.from_trees(trees)
