"""Keeps the examples that are worth mutating, and picks the next parent among them.

The scheduler adds the examples, and `sources/mutants.py` takes them. Each is kept for one of two reasons:

- It has reached a new branch, as in AFL.
- It has got past a sparse `assume`, as in Zest (Padhye et al., ISSTA 2019). There may be very many of those. So that
  they stay varied, one is kept for each new feature of its shape, as AFL keeps one for each new count of a branch. New
  features go on turning up long after the last new branch.

Costs are counted in nodes and not in seconds, so that a seed repeats a run.
"""

import math
import random
from collections import Counter
from collections.abc import Sequence
from enum import Enum, auto
from functools import cached_property

from .._model.specification.schema import Derivation
from .._model.specification.system import System
from .._values.tree.nodes import Node, tree_of

# Memory must stay flat, so about this many examples at most are kept for each reason, with this cost in all.
MAX_EXAMPLES = 2000
MAX_COST = 300_000
# A run of a test costs as much as this many nodes, however small its example is.
COST_OF_A_RUN = 20
# This many characters of text take a test about as long as one node.
CHARACTERS_FOR_A_NODE = 4
# A parent is the best of this many random examples. With more, the picks would keep more strictly to the best.
TOURNAMENT_SIZE = 4
# One more candidate is picked with a bias toward the latest branches. The higher this power, the stronger that is.
RECENCY_POWER = 3
# A feature is a run of this many constructors, such as an application of a lambda, with a bucket for its count. Runs
# of three or four tell too few shapes apart.
RUN_LENGTH = 6
# The product of the counts is taken to this power, so that with five constructors it grows as the size squared.
RICHNESS_POWER = 0.4

Feature = tuple[int, tuple[int, ...], int]
"""Which value of an example it is in, a run of labels in pre-order, and a bucket for how often that run occurs there.

An example has about as many features as nodes, and they are only ever hashed. So they are plain tuples, for speed.
"""


class Reason(Enum):
    """Why an example is kept."""

    NEW_BRANCH = auto()
    VALID = auto()


def cost_of(derivations: Sequence[Derivation]) -> int:
    """Estimates how long a test takes on an example with these values, in nodes."""
    nodes = 0
    characters = 0
    for shape, payloads in derivations:
        nodes += len(shape)
        for payload in payloads:
            # A tuple is a log of draws, whose entries count as characters do.
            if type(payload) in (str, tuple):
                characters += len(payload)
    return COST_OF_A_RUN + nodes + characters // CHARACTERS_FOR_A_NODE


class Entry:
    """One example in the corpus. It has a system, a derivation and a tree for each of its values."""

    def __init__(
        self, systems: Sequence[System], derivations: Sequence[Derivation], trees: Sequence[Node] | None
    ) -> None:
        """`trees` may be None. They are then made only if the example is ever mutated."""
        self._systems = systems
        self.derivations = derivations
        self.size = sum([system.size(derivation.shape) for system, derivation in zip(systems, derivations)])
        self.cost = cost_of(derivations)
        self.turns = 0
        """How often it has been picked as a parent."""
        if trees:
            # This fills the cache of the property below.
            self.trees = trees

    @cached_property
    def trees(self) -> Sequence[Node]:
        return [tree_of(system, derivation) for system, derivation in zip(self._systems, self.derivations)]

    @cached_property
    def log_richness(self) -> float:
        """A measure that grows with the size, and far more where the size is spread over many constructors.

        By size alone, the best well-typed term would be a constant under a vast annotation. The richness is a product
        over the counts of the constructors. This is its logarithm, since in a wide schema it is too large for a float.
        """
        product = 1
        for derivation in self.derivations:
            for count in Counter(derivation.shape).values():
                product *= 1 + count
        return RICHNESS_POWER * math.log(product)

    def features(self) -> list[Feature]:
        """Gives each run of constructors that the example has, with roughly how often it occurs."""
        features: list[Feature] = []
        for value_index, derivation in enumerate(self.derivations):
            shape = derivation.shape
            # Zipping copies of the shape, each shifted by one more, gives all its runs. A short shape is one run.
            shifted_shapes = [shape[start:] for start in range(min(RUN_LENGTH, len(shape)))]
            run_counts = Counter(zip(*shifted_shapes))
            # The bit length of the square gives two buckets for each doubling of the count.
            features += [(value_index, run, (count * count).bit_length()) for run, count in run_counts.items()]
        return features


class Corpus:
    """The examples of one test that are worth mutating. One example may be kept for both reasons."""

    def __init__(self) -> None:
        self.entries: dict[Reason, list[Entry]] = {reason: [] for reason in Reason}
        self.largest_valid: Entry | None = None
        """The largest example that has been given to `keep_as_valid`, whether or not it is among the entries."""

        # Each feature is owned by one index among the valid entries: that of the entry which first had it.
        self._owner_of_feature: dict[Feature, int] = {}
        self._owned_features: list[list[Feature]] = []
        """For each index, the features that it owns."""
        self._valid_cost = 0
        """The sum of the costs of the valid entries."""

    def keep_for_a_branch(self, entry: Entry) -> None:
        """Adds an example that has reached a new branch. If the corpus is then too large, the dearest ones go."""
        entries = self.entries[Reason.NEW_BRANCH]
        entries.append(entry)
        total_cost = sum(kept_entry.cost for kept_entry in entries)
        while len(entries) > MAX_EXAMPLES or (len(entries) > 1 and total_cost > MAX_COST):
            dearest = max(entries, key=lambda kept_entry: kept_entry.cost)
            entries.remove(dearest)
            total_cost -= dearest.cost

    def keep_as_valid(self, entry: Entry) -> None:
        """Adds an example that got past `assume`, if it has a new feature and there is room.

        Otherwise it may take the place of an older entry. Without that the corpus would stand still, and mutations
        could never add up.
        """
        if self.largest_valid is None or entry.size >= self.largest_valid.size:
            self.largest_valid = entry

        features = entry.features()
        new_features = []
        owners = []
        for feature in features:
            owner = self._owner_of_feature.get(feature)
            if owner is None:
                new_features.append(feature)
            else:
                owners.append(owner)

        has_room = len(self.entries[Reason.VALID]) < MAX_EXAMPLES and self._valid_cost < MAX_COST
        if new_features and has_room:
            self._add_valid(entry, new_features)
        elif owners:
            # Only the latest owner is tried. It gives way only if none of the features that it owns would be lost.
            latest_owner = max(owners)
            if set(features).issuperset(self._owned_features[latest_owner]):
                self._replace_valid(latest_owner, entry)

    def pick(self, reason: Reason, rng: random.Random) -> Entry:
        """Picks a parent among the examples that are kept for a reason, and counts its turn. There must be one.

        Of a few random candidates it takes the one that has had the least so far. So new entries get most turns.
        """
        entries = self.entries[reason]
        candidates = rng.choices(entries, k=TOURNAMENT_SIZE)
        if reason is Reason.VALID:
            parent = min(candidates, key=_log_of_turns_for_its_richness)
        else:
            # A branch that was reached late is a rare one, and lies at the edge of what has been reached.
            from_the_end = int(rng.random() ** RECENCY_POWER * len(entries))
            candidates.append(entries[-1 - from_the_end])
            parent = min(candidates, key=_work_after_one_more_turn)
        parent.turns += 1
        return parent

    def _add_valid(self, entry: Entry, new_features: list[Feature]) -> None:
        entries = self.entries[Reason.VALID]
        self._owner_of_feature.update(dict.fromkeys(new_features, len(entries)))
        self._owned_features.append(new_features)
        self._valid_cost += entry.cost
        entries.append(entry)

    def _replace_valid(self, index: int, entry: Entry) -> None:
        entries = self.entries[Reason.VALID]
        old_entry = entries[index]
        self._valid_cost += entry.cost - old_entry.cost
        # It stands for the same features, so it gets no more turns than the old one would.
        entry.turns = old_entry.turns
        entries[index] = entry


def _log_of_turns_for_its_richness(entry: Entry) -> float:
    """Ranks valid examples so that the richer get more turns. Large valid examples are the hard ones to come by."""
    return math.log(entry.turns + 1) - entry.log_richness


def _work_after_one_more_turn(entry: Entry) -> int:
    """Ranks the examples of branches so that each gets the same work, and so the cheaper get more turns."""
    return (entry.turns + 1) * entry.cost
