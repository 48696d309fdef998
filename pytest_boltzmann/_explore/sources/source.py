"""What the scheduler asks of a source of examples."""

from collections.abc import Sequence

from ..._values.building.building import Drawn
from ..._values.tree.nodes import Node, derivation_of
from ..search import Search


class Source:
    """One way to come by the next example. A subclass must define `propose`, and may override the rest.

    An example is a valid value for each of the `spaces`. For each turn, the scheduler picks a source that is urgent or
    ready, calls `propose`, and later calls `learn` with the outcome. A source need not care whether its example has
    been run before, or whether it is worth keeping: the scheduler sees to both.

    It must make its values valid, though, and keep them within their sizes. There are two helpers for that:
    `from_trees` gives up on an example that does not fit, and `Space.valid` replaces a refused value by a valid one.

    All its chance must come from `rng`, or a seed would not repeat a run. Its spaces never change: if the test turns
    out to take other values, the scheduler makes new sources.
    """

    weight = 1.0
    """Its share of the examples, against the other sources that are ready. Late in a timed run, that of the work."""

    def __init__(self, search: Search) -> None:
        self.search = search
        self.spaces = search.spaces
        self.rng = search.rng
        self.trees: Sequence[Node] | None = None
        """The latest proposal as trees, if it came through `from_trees`. The corpus then need not make them again."""

    def is_ready(self) -> bool:
        """Whether it is to get its share of the turns.

        This is asked only every few examples, so `propose` may still be called for a while after it has become false.
        """
        return True

    def is_urgent(self) -> bool:
        """Whether it is to have the next turn, whatever its weight and whether or not it is ready."""
        return False

    def propose(self) -> Sequence[Drawn] | None:
        """Gives a valid value for each space, or None if it has found no example this time."""
        raise NotImplementedError

    def learn(self, *, passed: bool) -> None:
        """Is told whether its latest proposal got past `assume`. One that was None, or was not run, has not."""

    def from_trees(self, trees: Sequence[Node]) -> Sequence[Drawn] | None:
        """Builds an example from a tree for each space. Gives None if a value has a wrong size or is refused."""
        self.trees = trees
        example = []
        for space, tree in zip(self.spaces, trees):
            is_too_large = tree.size > space.high and not space.may_exceed
            if tree.size < space.low or is_too_large:
                return None
            drawn = space.engine.builder.if_valid(derivation_of(tree))
            if drawn is None:
                return None
            example.append(drawn)
        return example
