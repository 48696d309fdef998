"""Cuts large pieces out of a tree: first of half its nodes, then of a quarter, and so on.

The number of nodes that one cut aims to remove is called the grain. For each grain we sweep the tree once, and try
pieces that do not overlap. Few of them can hold what the failure needs, so most cuts succeed, and the number of runs
grows only with the logarithm of the size. There are three kinds of cut:

- In a deep tree, a descendant takes the place of its ancestor: `f(g(h(x)))` becomes `h(x)`.
- In a collection, a run of elements is deleted: `[a, b, c, d]` becomes `[a, b]`.
- Children that cannot be deleted are replaced by the smallest values of their types: `Pair(a, b)` becomes `Pair(a, 0)`.
"""

import itertools

from ..._base.halving import halving_widths
from ..._values.tree.edits import Change, replace, splice
from ..._values.tree.nodes import Node, smallest
from ..._values.tree.places import Place, place_at
from .attempts import replacing
from .progress import Progress

# A run of elements is tried only if the grain is less than this many times its length. Others wait for a finer grain.
MAX_GRAIN_TO_RUN = 3


def cut_large_pieces(progress: Progress, value_index: int) -> None:
    for grain in halving_widths(lambda: progress.trees[value_index].length):
        _Sweep(progress, value_index, grain).run()


class _Sweep:
    """One walk over a tree in pre-order, which tries to cut pieces of about `grain` nodes."""

    def __init__(self, progress: Progress, value_index: int, grain: int) -> None:
        self._progress = progress
        self._value_index = value_index
        self._grain = grain
        self._on_a_tried_path: set[int] = set()
        """The positions of the nodes that `_lift_a_descendant` has tried in vain to cut out.

        A path that starts at one of them would overlap the path that was tried.
        """

    @property
    def _root(self) -> Node:
        return self._progress.trees[self._value_index]

    def run(self) -> None:
        pending = self._large_places_from(0)
        while pending:
            place = pending.pop()
            improvements_before = self._progress.improvements
            if place.position not in self._on_a_tried_path and self._lift_a_descendant(place):
                # Other nodes have these positions now, and the one that was lifted gets its own turn.
                self._on_a_tried_path.clear()
                next_position = place.position
            else:
                self._cut_children(place)
                next_position = place.position + 1
            if self._progress.improvements != improvements_before:
                pending = self._large_places_from(next_position)

    def _large_places_from(self, start: int) -> list[Place]:
        """Gives the subtrees of more than a grain, from the position `start` on. They are stacked, the first on top."""
        large_places = []
        pending = [Place(self._root)]
        while pending:
            place = pending.pop()
            ends_before_start = place.position + place.node.length <= start
            if place.node.length <= self._grain or ends_before_start:
                continue
            if place.position >= start:
                large_places.append(place)
            pending += reversed(place.below())
        return large_places[::-1]

    def _lift_a_descendant(self, place: Place) -> bool:
        """Follows the largest children down, and tries a node on that path in the place of all that lay above it.

        It takes the first node that fits the place and saves a grain, or else the last that fits.
        """
        self._on_a_tried_path.add(place.position)
        descendant = None
        current = place
        while current.node.children:
            current = max(current.below(), key=lambda child: child.node.length)
            if current.node.may_move_to(place.node.symbol):
                descendant = current.node
                if place.node.length - descendant.length >= self._grain:
                    break
            self._on_a_tried_path.add(current.position)
        if descendant is None:
            return False
        return self._progress.attempt(self._value_index, replacing([place], descendant))

    def _cut_children(self, place: Place) -> None:
        if place.node.is_collection:
            self._delete_elements(place)
        may_be_emptied = place.node.is_collection and place.node.constructor.form.min_length == 0
        if not may_be_emptied:
            self._make_children_smallest(place.position)

    def _delete_elements(self, place: Place) -> None:
        """Tries to delete runs of elements that have up to a grain of nodes.

        It goes from the last to the first, so that a deletion moves none of the elements that are still to be tried.
        """
        collection = place.node
        # An element of a dict is two children, a key and a value.
        children_per_element = len(collection.fields)
        element_lengths = [sum(child.length for child in element) for element in collection.elements]
        nodes_before = [0, *itertools.accumulate(element_lengths)]
        deletable = len(element_lengths) - collection.constructor.form.min_length

        stop = len(element_lengths)
        while stop > 0 and deletable > 0:
            # The run grows to the left for as long as it stays within the grain and leaves enough elements.
            start = stop - 1
            earliest_start = max(0, stop - deletable)
            while start > earliest_start and nodes_before[stop] - nodes_before[start - 1] <= self._grain:
                start -= 1
            run_length = nodes_before[stop] - nodes_before[start]
            if run_length <= self._grain < MAX_GRAIN_TO_RUN * run_length:
                deletion = splice(place, start * children_per_element, stop * children_per_element)
                if self._progress.attempt(self._value_index, [deletion]):
                    deletable -= stop - start
                    place = place_at(self._root, place.position)
            stop = start

    def _make_children_smallest(self, position: int) -> None:
        """Replaces the children of up to a grain by the smallest values, in batches that save over half a grain.

        A larger child is left alone, since the sweep will come to it.
        """
        children = place_at(self._root, position).below()
        batch: list[Change] = []
        nodes_saved = 0
        for rank in reversed(range(len(children))):
            child = children[rank].node
            if 1 < child.length <= self._grain:
                change = replace(children[rank], smallest(child.system, child.symbol))
                batch.append(change)
                nodes_saved += child.length - change.node.length
            if 2 * nodes_saved > self._grain:
                if self._progress.attempt(self._value_index, batch):
                    children = place_at(self._root, position).below()
                batch = []
                nodes_saved = 0
