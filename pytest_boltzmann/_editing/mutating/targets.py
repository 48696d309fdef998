"""Weighs the constructors at which the mutator may make its next mutation.

The mutator picks a constructor first, and only then one of its places. If it picked among all places alike, a list of
a thousand ints would nearly always have an int changed, and hardly ever its length.
"""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from ..._values.tree.counts import counts
from ..._values.tree.nodes import Node
from ..growing.grower import Grower
from .context import Goal

# Every target is treated as if it had already grown by this share of the mean growth of all. The larger this is, the
# less a target that has never grown is favoured. It may be one at which no growth is valid.
ASSUMED_SHARE_OF_MEAN_GROWTH = 0.25


class MutationTarget(NamedTuple):
    """One constructor in one of an example's values."""

    value: int
    """The index of the value in the example."""
    label: int


class MutationTargets:
    """The targets that the current values have, with a weight for each goal."""

    def __init__(self, growers: Sequence[Grower]) -> None:
        """Takes one grower for each value of an example."""
        self.weights: dict[Goal, dict[MutationTarget, float]] = {}
        """It is empty until the first `review`."""
        self._growers = growers
        self._growth: Counter[MutationTarget] = Counter()
        """How much size the valid mutations at each target have added."""
        # Under `explore` there is a review for every mutant, so the targets are made once, by value and by label.
        self._all_targets: list[list[MutationTarget]] = []
        for value, grower in enumerate(growers):
            label_count = len(grower.system.constructors)
            self._all_targets.append([MutationTarget(value, label) for label in range(label_count)])

    def note_growth(self, target: MutationTarget, added_size: int) -> None:
        """Notes that a valid mutation has grown a value at this target. It counts from the next `review` on."""
        self._growth[target] += added_size

    def review(self, roots: Sequence[Node]) -> None:
        """Sets the weights from the constructors that these values have."""
        even_weights: dict[MutationTarget, float] = {}
        for root, targets in zip(roots, self._all_targets):
            present = [target for target, count in zip(targets, counts(root)) if count]
            # Each value has a total weight of 1, or else a key beside a large tree would hardly ever change.
            even_weights |= dict.fromkeys(present, 1 / len(present))
        self.weights = {
            Goal.GROW: self._weights_for_growing(even_weights) or even_weights,
            Goal.VARY: even_weights,
            Goal.SHRINK: even_weights,
        }

    def _weights_for_growing(self, present: dict[MutationTarget, float]) -> dict[MutationTarget, float]:
        """Weighs those targets that can grow, in favour of the ones that have grown least.

        Otherwise all growth would go where it is easiest: a matrix would gain only rows, and a record only in one list.
        """
        mean_growth = self._growth.total() / len(present)
        assumed_growth = 1 + ASSUMED_SHARE_OF_MEAN_GROWTH * mean_growth
        weights = {}
        for target in present:
            if target.label in self._growers[target.value].growing_labels:
                weights[target] = 1 / (assumed_growth + self._growth[target])
        return weights
