"""The two sources that mutate examples of the corpus.

Both take a parent from the corpus, and have the search's one mutator change it a few times in a row. They differ in
what they are after. `BranchMutants` looks for the next branch near the last, and keeps its examples small.
`ValidMutants` looks for large examples that get past `assume`.
"""

from collections.abc import Sequence
from typing import NamedTuple

from ..._editing.growing.choosers import early
from ..._editing.mutating.context import MAX_NEW_SIZE, Goal
from ..._editing.mutating.mutator import Mutator
from ..._values.building.building import Drawn
from ..._values.tree.nodes import Node
from ..corpus import Reason
from ..search import Search
from .source import Source


class GoalWeights(NamedTuple):
    """How often a mutation has each goal."""

    grow: float
    vary: float
    shrink: float


_GOALS = (Goal.GROW, Goal.VARY, Goal.SHRINK)
"""The goals, in the order of those fields."""

# An example that reached a new branch is mostly varied, since the next branch is likely to lie close by.
BRANCH_GOALS = GoalWeights(grow=2, vary=10, shrink=1)
# It gets at most this many mutations, and mostly few. Each further one may undo what took it to its branch.
MAX_BRANCH_MUTATIONS = 5

# In an ordinary run, valid examples are mostly grown until the largest of them reaches the window.
CLIMBING_GOALS = GoalWeights(grow=10, vary=2, shrink=0)
# Until then, the largest is the parent of this share of the mutants.
SHARE_OF_THE_LARGEST = 0.8
# From then on, variety counts for more than size.
SETTLED_GOALS = GoalWeights(grow=3, vary=4, shrink=1)
# Late in a timed run, valid examples are seldom shrunk. Small ones come from other sources anyway.
LATE_GOALS = GoalWeights(grow=4, vary=2, shrink=0.3)

# A run of the test is dear, so a valid example takes as many mutations as have been getting through. Their number is
# multiplied by the first of these after a pass, and by the second after a drop.
MORE_MUTATIONS = 1.5
FEWER_MUTATIONS = 0.85
# This bounds the time that goes into one example where nearly everything passes.
MAX_MUTATIONS = 30
# Late in a timed run the examples are no longer counted, and mutations are what takes the time. So the bound is lower.
MAX_LATE_MUTATIONS = 3
# Late in a timed run, this share of the valid mutants keeps its structure and gets only new arguments.
NEW_ARGUMENTS_SHARE = 0.4


class _Mutants(Source):
    """What the two sources of mutants share."""

    reason: Reason
    """The parents are the examples that the corpus keeps for this reason."""

    def __init__(self, search: Search) -> None:
        super().__init__(search)
        self._latest_mutations = 1
        """How many mutations the latest proposal had. They share the credit or the blame for it."""

    def learn(self, *, passed: bool) -> None:
        self.search.mutator().learn(was_valid=passed, mutations=self._latest_mutations)

    def _donors_for(self, parent: Sequence[Node]) -> list[Node]:
        """Gives the trees that a mutation may copy parts from: the parent's, and those of a random other example."""
        second_parent = self.rng.choice(self.search.corpus.entries[self.reason])
        return [*parent, *second_parent.trees]

    def _mutated(
        self, mutator: Mutator, parent: Sequence[Node], donors: Sequence[Node], mutations: int, weights: GoalWeights
    ) -> Sequence[Node] | None:
        """Tries that many mutations in a row, and skips any that leaves the sizes. Gives None if none was made."""
        self._latest_mutations = mutations
        spaces = self.spaces
        sizes_are_fixed = all(space.high == space.least for space in spaces)
        trees = parent
        for goal in self.rng.choices(_GOALS, weights, k=mutations):
            room = max([space.high - tree.size for space, tree in zip(spaces, trees)])
            if sizes_are_fixed or (goal is Goal.GROW and room <= 0):
                goal = Goal.VARY
            # Valid examples should get large. Those that reach branches should stay small, and so quick to run.
            if goal is Goal.GROW and self.reason is Reason.VALID:
                reach = room
            else:
                reach = MAX_NEW_SIZE
            new_trees = mutator.mutated(trees, goal, reach, donors)
            if not new_trees:
                continue
            # A value that was not touched may be larger than its space allows, if it was grown to reach a case.
            if all(new is old or space.allows(new.size) for space, new, old in zip(spaces, new_trees, trees)):
                trees = new_trees
        if trees is parent:
            return None
        return trees


class BranchMutants(_Mutants):
    """Gives mutants of the examples that reached new branches, late in a timed run."""

    weight = 30.0
    reason = Reason.NEW_BRANCH

    def is_ready(self) -> bool:
        return self.search.is_late and bool(self.search.corpus.entries[self.reason])

    def propose(self) -> Sequence[Drawn] | None:
        parent = self.search.corpus.pick(self.reason, self.rng).trees
        mutator = self.search.mutator()
        # The mixture of constructors need not stay in balance: any example that reaches a branch is welcome.
        mutator.strictness = 0
        mutations = 1 + early(MAX_BRANCH_MUTATIONS, self.rng)
        donors = self._donors_for(parent)
        mutator.start_anew()
        trees = self._mutated(mutator, parent, donors, mutations, BRANCH_GOALS)
        if trees is None:
            return None
        return self.from_trees(trees)


class ValidMutants(_Mutants):
    """Gives mutants of the examples that got past a sparse `assume`. Without them, all examples that pass are tiny."""

    weight = 150.0
    reason = Reason.VALID

    def __init__(self, search: Search) -> None:
        super().__init__(search)
        self._affordable_mutations = 1.0
        """How many mutations in a row an example can take, to judge by the latest passes and drops."""

    def is_ready(self) -> bool:
        return self.search.drops_are_common and bool(self.search.corpus.entries[self.reason])

    def propose(self) -> Sequence[Drawn] | None:
        search = self.search
        mutator = search.mutator()
        # The mixture of constructors must stay in balance, or a value would grow only where that is easiest.
        mutator.strictness = 1
        mutations = int(self._affordable_mutations)

        if search.is_late:
            mutations = 1 + early(min(mutations, MAX_LATE_MUTATIONS), self.rng)
            parent = search.corpus.pick(self.reason, self.rng)
            return self._mutant_of(mutator, parent.trees, mutations, LATE_GOALS)

        largest = search.corpus.largest_valid
        assert largest is not None
        is_climbing = all(tree.size < space.engine.window.low for space, tree in zip(self.spaces, largest.trees))
        if is_climbing and self.rng.random() < SHARE_OF_THE_LARGEST:
            parent = largest
        else:
            parent = search.corpus.pick(self.reason, self.rng)
        weights = CLIMBING_GOALS if is_climbing else SETTLED_GOALS
        return self._mutant_of(mutator, parent.trees, mutations, weights)

    def learn(self, *, passed: bool) -> None:
        super().learn(passed=passed)
        factor = MORE_MUTATIONS if passed else FEWER_MUTATIONS
        self._affordable_mutations = min(max(self._affordable_mutations * factor, 1), MAX_MUTATIONS)

    def _mutant_of(
        self, mutator: Mutator, parent: Sequence[Node], mutations: int, weights: GoalWeights
    ) -> Sequence[Drawn] | None:
        """Mutates the parent, and then gives it arguments that hit, such as a key that is in the tree beside it."""
        donors = self._donors_for(parent)
        mutator.start_anew()

        # New arguments for the same structure cost little, and a large one has many places to hit.
        may_keep_its_structure = self.search.is_late and any(tree.children for tree in parent)
        if may_keep_its_structure and self.rng.random() < NEW_ARGUMENTS_SHARE:
            with_new_arguments = mutator.with_arguments_that_hit(parent)
            if with_new_arguments:
                self._latest_mutations = 1
                return self.from_trees(with_new_arguments)

        trees = self._mutated(mutator, parent, donors, mutations, weights)
        if trees is None:
            return None
        with_new_arguments = mutator.with_arguments_that_hit(trees)
        return self.from_trees(with_new_arguments or trees)
