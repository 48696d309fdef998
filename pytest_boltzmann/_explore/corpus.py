"""The examples that are worth mutating. Each is kept for a reason.

One that reached a new branch is kept, as in AFL. Behind a sparse `assume`, valid examples are kept too, as in Zest
(Padhye et al., ISSTA 2019). So that they stay varied, one is kept for each new feature of its shape, as AFL keeps
one for each new count of a branch. New features go on turning up long after the last new branch.
"""

import math
import random
from collections import Counter
from collections.abc import Hashable, Sequence
from enum import Enum, auto
from functools import cached_property

from .._model.specification.schema import Derivation
from .._model.specification.system import System
from .._values.tree.nodes import Node, tree_of

# Memory must stay flat, so no more examples than this are kept for each reason, nor more nodes.
MAX_EXAMPLES = 2000
MAX_COST = 300_000
# Costs are counted in nodes and not in seconds, so that a seed repeats. A run of a test costs as much as so many.
COST_OF_A_RUN = 20
# Of so many examples, the one is mutated that has had the least work so far. So new ones get most turns.
TOURNAMENT = 4
# A feature is a run of so many constructors, such as an application of a lambda, with a bucket for its count. Runs of
# three or four tell too few shapes apart.
RUN_LENGTH = 6
# The product of the counts is taken to this power, so that with five constructors it grows as the size squared.
RICHNESS_POWER = 0.4


class Reason(Enum):
    NEW_BRANCH = auto()
    VALID = auto()


def cost_of(derivations: Sequence[Derivation]) -> int:
    """Four characters of text take a test about as long as one node."""
    texts = [payload for each in derivations for payload in each.payloads if type(payload) in (str, tuple)]
    return COST_OF_A_RUN + sum([len(each.shape) for each in derivations]) + sum(map(len, texts)) // 4


class Entry:
    def __init__(
        self, systems: Sequence[System], derivations: Sequence[Derivation], trees: Sequence[Node] | None
    ) -> None:
        self._systems, self.derivations = systems, derivations
        self.size = sum([system.size(each.shape) for system, each in zip(systems, derivations)])
        self.cost = cost_of(derivations)
        self.turns = 0
        if trees:
            self.trees = trees

    @cached_property
    def trees(self) -> Sequence[Node]:
        return [tree_of(system, each) for system, each in zip(self._systems, self.derivations)]

    @cached_property
    def log_richness(self) -> float:
        """Grows with the size, and far more where that is spread over many constructors.

        By size alone, the best well-typed term would be a constant under a vast annotation. It is a logarithm,
        since in a wide schema the product is too large for a float.
        """
        counts = [count for shape, _ in self.derivations for count in Counter(shape).values()]
        return RICHNESS_POWER * math.log(math.prod([1 + count for count in counts]))

    def features(self) -> list[Hashable]:
        """Gives each run of constructors in pre-order, with roughly how often it occurs."""
        return [
            (value, run, (count * count).bit_length())
            for value, (shape, _) in enumerate(self.derivations)
            for run, count in Counter(zip(*[shape[start:] for start in range(min(RUN_LENGTH, len(shape)))])).items()
        ]


class Corpus:
    def __init__(self) -> None:
        self.entries: dict[Reason, list[Entry]] = {reason: [] for reason in Reason}
        self.largest_valid: Entry | None = None
        self._places: dict[Hashable, int] = {}
        """For each feature, the place among the valid entries of the one that first had it."""
        self._features: list[list[Hashable]] = []
        self._valid_cost = 0

    def keep_for_a_branch(self, entry: Entry) -> None:
        kept = self.entries[Reason.NEW_BRANCH]
        kept.append(entry)
        while len(kept) > MAX_EXAMPLES or (len(kept) > 1 and sum(each.cost for each in kept) > MAX_COST):
            kept.remove(max(kept, key=lambda each: each.cost))

    def keep_as_valid(self, entry: Entry) -> None:
        """It is added if it has a new feature. If not, it may replace an entry whose features it has too."""
        kept, features = self.entries[Reason.VALID], entry.features()
        if self.largest_valid is None or entry.size >= self.largest_valid.size:
            self.largest_valid = entry
        new = [each for each in features if each not in self._places]
        if new and len(kept) < MAX_EXAMPLES and self._valid_cost < MAX_COST:
            self._places |= dict.fromkeys(new, len(kept))
            self._features.append(new)
            self._valid_cost += entry.cost
            kept.append(entry)
            return
        # Without this the corpus would stand still, and mutations could never add up.
        place = max([self._places.get(each, -1) for each in features], default=-1)
        if place >= 0 and set(features).issuperset(self._features[place]):
            self._valid_cost += entry.cost - kept[place].cost
            entry.turns, kept[place] = kept[place].turns, entry

    def pick(self, reason: Reason, rng: random.Random) -> Entry:
        kept = self.entries[reason]
        candidates = rng.choices(kept, k=TOURNAMENT)
        if reason is Reason.VALID:
            # Large valid examples are the hard ones to come by.
            entry = min(candidates, key=lambda each: math.log(each.turns + 1) - each.log_richness)
        else:
            # A branch that was reached late is a rare one, and lies at the edge of what has been reached.
            candidates.append(kept[-1 - int(rng.random() ** 3 * len(kept))])
            entry = min(candidates, key=lambda each: (each.turns + 1) * each.cost)
        entry.turns += 1
        return entry
