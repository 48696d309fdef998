"""Where examples come from. To add a source, write a subclass of `Source` and list it in `SOURCES`."""

import itertools
import random
from collections.abc import Sequence
from contextlib import suppress
from typing import Any, TypeVar

from .._editing.growing.choosers import Bandit, Swarm, early
from .._editing.growing.grower import ROOT
from .._editing.growing.payloads import Payloads, Pool
from .._editing.mutating.context import MAX_NEW_SIZE, Goal
from .._leaves.leaf import Randomness
from .._model.specification.schema import Derivation
from .._values.building.building import Drawn
from .._values.tree.nodes import Node, derivation_of, tree_of
from .._values.writing.encoding import decode
from ..errors import BoltzmannError
from .corpus import COST_OF_A_RUN, Reason
from .enumeration import Enumeration
from .near_copies import with_a_near_copy
from .search import Search
from .shapes import Shape
from .spaces import Space

# The first examples are the smallest ones, so that the simplest faults need no shrinking.
FIRST_ENUMERATED = 5
# The enumeration's memory grows as it goes. After so many it is only used to finish off a type with few values.
MAX_ENUMERATED = 300
# So many grown examples climb from the smallest size to the window.
CLIMB = 22
# Sizes below the window are cut into so many bands, each with its own record of getting past `assume`.
BANDS = 8
# After the climb this share of examples lies in the window, and the others have any size.
WINDOW_SHARE = 0.45
# Text has size 1 however long it is. So in this share of examples, one text is as long as the example is large.
LONG_TEXT_SHARE = 0.15
# Tuning a system with more rules would hold up a timed run for seconds.
MAX_RULES_TO_TUNE = 300
# The mutations of one example are multiplied by these after a pass and after a drop. A run of the test is dear, so an
# example takes as many as have been getting through.
MORE_MUTATIONS, FEWER_MUTATIONS = 1.5, 0.85
MAX_MUTATIONS = 30
# Late in a timed run, this share of the mutants keeps its structure and gets only new arguments.
NEW_ARGUMENTS_SHARE = 0.4
# These are the weights of growing, varying and shrinking a valid example. Small ones come from other sources anyway.
LATE_GOALS = (4, 2, 0.3)
# In an ordinary run, the largest valid example is mostly grown until it reaches the window.
CLIMBING_GOALS = (10, 2, 0)
SHARE_OF_THE_LARGEST = 0.8
SETTLED_GOALS = (3, 4, 1)
# An example that reached a new branch is mostly varied, since the next branch is likely to lie close by.
BRANCH_GOALS = (2, 10, 1)


S = TypeVar("S", bound="Source")


class Source:
    weight = 1.0
    """Its share of the work."""

    def __init__(self, search: Search) -> None:
        self.search, self.spaces, self.rng = search, search.spaces, search.rng
        self.trees: Sequence[Node] | None = None
        """The last example as trees, if that is how it was made."""

    def is_ready(self) -> bool:
        return True

    def is_urgent(self) -> bool:
        """Whether its next example goes before all others."""
        return False

    def propose(self) -> Sequence[Drawn] | None:
        """Gives a valid value for each space, or None if it has found none this time."""
        raise NotImplementedError

    def learn(self, *, passed: bool) -> None:
        """Is told whether its last example got past `assume`. One that was not run at all has not."""

    def from_trees(self, trees: Sequence[Node] | None) -> Sequence[Drawn] | None:
        self.trees, drawn = trees, []
        for space, tree in zip(self.spaces, trees or ()):
            fits = space.low <= tree.size and (tree.size <= space.high or space.may_exceed)
            if not fits or (value := space.engine.builder.if_valid(derivation_of(tree))) is None:
                return None
            drawn.append(value)
        return None if trees is None else drawn


class Enumerated(Source):
    """All examples from the smallest on, as in SmallCheck (Runciman et al., Haskell 2008)."""

    def __init__(self, search: Search) -> None:
        super().__init__(search)
        self.enumeration = Enumeration([e.engine.grower for e in self.spaces], [e.high for e in self.spaces], self.rng)
        self._taken = 0

    def is_ready(self) -> bool:
        return self._taken < MAX_ENUMERATED and not self.enumeration.is_at_its_end

    def is_urgent(self) -> bool:
        return self.search.offered <= FIRST_ENUMERATED and self._taken < 2 * FIRST_ENUMERATED and self.is_ready()

    def propose(self) -> Sequence[Drawn] | None:
        self._taken += 1
        return self.from_trees(self.enumeration.take())


class Stored(Source):
    """What an earlier run has kept. An example that no longer fits the types is passed over."""

    def is_ready(self) -> bool:
        return False

    def is_urgent(self) -> bool:
        return bool(self.search.stored and self.spaces)

    def propose(self) -> Sequence[Drawn] | None:
        while self.search.stored:
            record: Any = self.search.stored.pop(0)
            self.search.replayed.append(record)
            with suppress(LookupError, TypeError):
                found = [decode(space.system, record[name]) for name, space in zip(self.search.names, self.spaces)]
                trees = [tree_of(space.system, each) for space, each in zip(self.spaces, found) if each]
                if len(trees) == len(self.spaces) and (drawn := self.from_trees(trees)):
                    return drawn
        return None


class Grown(Source):
    """New shapes that are aimed at unseen cases, with payloads from one pool, so that keys hit and names repeat."""

    weight = 5.0

    def __init__(self, search: Search) -> None:
        super().__init__(search)
        self._bandit = Bandit(self.rng)
        self._is_told_to_grow = any(each.engine.options.sizes == "growing" for each in self.spaces)
        self._bands = dict.fromkeys(range(BANDS), (1 - WINDOW_SHARE) / BANDS) | {BANDS: WINDOW_SHARE}
        # Late in a timed run each band gets the same work, since one large example takes as long as dozens of small.
        sizes = {band: sum(each.size_at(band / BANDS, self.rng) for each in self.spaces) for band in self._bands}
        self._late_bands = {band: 1 / (COST_OF_A_RUN + size) for band, size in sizes.items()}

    def propose(self) -> Sequence[Drawn] | None:
        return [space.valid(each, self.rng) for space, each in zip(self.spaces, self.derivations())]

    def learn(self, *, passed: bool) -> None:
        self._bandit.learn(succeeded=passed)

    def derivations(self) -> list[Derivation]:
        search = self.search
        search.grown += 1
        scale = search.scale = self._scale()
        shapes = [self._shape(space, scale) for space in self.spaces]
        pool = search.pool = Pool(
            Payloads(self.rng, Swarm(self.rng), search.dictionary), [n for each in shapes for n in each.lengths]
        )
        return [
            filled(space, shape, pool, value, scale, self.rng)
            for value, (space, shape) in enumerate(zip(self.spaces, shapes))
        ]

    def _scale(self) -> float:
        search = self.search
        climb = max(search.planned // 2 if self._is_told_to_grow else min(search.planned // 3, CLIMB), 1)
        if search.grown <= climb or self._is_told_to_grow:
            return min(search.grown / climb, 1)
        self._bandit.mark()
        band = self._bandit.pick(("band",), self._late_bands if search.is_late else self._bands, enough=0.3)
        return min((band + self.rng.random()) / BANDS, 1)

    def _shape(self, space: Space, scale: float) -> Shape:
        rng, lengths = self.rng, self.search.dictionary.lengths
        # Some faults need one value large and another small, and some a list as long as a limit in the code.
        size = space.size_at(scale * rng.choice((1, 1, rng.random())) if len(self.spaces) > 1 else scale, rng)
        if lengths and scale < 1 and rng.random() < 1 / BANDS:
            size = min(max(space.least + lengths[early(len(lengths), rng)] + rng.randint(-1, 1), space.low), space.high)
        # Where large examples are dropped, the aims must not make every one large.
        return space.shape(size, size if self.search.drops_are_common else space.high, rng)


def filled(space: Space, shape: Shape, pool: Pool, value: int, scale: float, rng: random.Random) -> Derivation:
    leaf_of_label = space.system.leaves
    leaves = [leaf for label in shape.labels if (leaf := leaf_of_label[label])]
    sites = shape.sites or itertools.repeat(ROOT)
    payloads = [pool.draw(leaf, (value, site)) for leaf, site in zip(leaves, sites)]
    if leaves and scale and rng.random() < LONG_TEXT_SHARE:
        rank = rng.randrange(len(leaves))
        leaf = leaves[rank]
        text = leaf.of_length(int(space.engine.asked_size.size**scale), Randomness(rng))
        if text is not None and leaf.accepts(text):
            payloads[rank] = text
    return Derivation(shape.labels, payloads)


class NearCopies(Grown):
    """Diffs, comparisons and caches break on two parts that are equal, or that differ in one place."""

    def __init__(self, search: Search) -> None:
        super().__init__(search)
        roots = [each.system.labels_by_name(0).keys() for each in self.spaces]
        has_two_alike = any(first & second for first, second in itertools.combinations(roots, 2))
        self.weight = 3.0 if has_two_alike else 1.0

    def is_ready(self) -> bool:
        return len(self.spaces) > 1 or any(each.high > 2 for each in self.spaces)

    def propose(self) -> Sequence[Drawn] | None:
        trees = [tree_of(space.system, each) for space, each in zip(self.spaces, self.derivations())]
        copied = with_a_near_copy(trees, self.rng)
        if copied and all(space.allows(tree.size) for space, tree in zip(self.spaces, copied)):
            trees = copied
        return [space.valid(derivation_of(tree), self.rng) for space, tree in zip(self.spaces, trees)]


class Fair(Grown):
    """Draws from the tuned model have an even mixture and plain payloads, which no swarm gives at full size."""

    weight = 1.5

    def __init__(self, search: Search) -> None:
        super().__init__(search)
        self._is_tuned = False
        is_small = all(sum(map(len, each.system.specification.rules)) <= MAX_RULES_TO_TUNE for each in self.spaces)
        if search.is_timed and is_small and not all(each.system.finite for each in self.spaces):
            with suppress(BoltzmannError):
                self._is_tuned = all(each.fair_shape(each.high, self.rng) for each in self.spaces)

    def is_ready(self) -> bool:
        return self._is_tuned and self.search.is_late

    def derivations(self) -> list[Derivation]:
        self._bandit.mark()
        scale = self._bandit.pick(("band",), self._bands) / BANDS
        shapes = [each.fair_shape(each.size_at(scale, self.rng), self.rng) for each in self.spaces]
        return [space.engine.builder.with_payloads(each.labels, self.rng) for space, each in zip(self.spaces, shapes)]


class BranchMutants(Source):
    """Mutants of the examples that reached new branches."""

    weight = 30.0
    reason = Reason.NEW_BRANCH

    def __init__(self, search: Search) -> None:
        super().__init__(search)
        self._mutations = 1

    def is_ready(self) -> bool:
        return self.search.is_late and bool(self.search.corpus.entries[self.reason])

    def propose(self) -> Sequence[Drawn] | None:
        parent = self.search.corpus.pick(self.reason, self.rng)
        self.search.mutator.strictness = 0
        return self._mutant(parent.trees, 1 + early(5, self.rng), BRANCH_GOALS)

    def learn(self, *, passed: bool) -> None:
        self.search.mutator.learn(was_valid=passed, mutations=self._mutations)

    def _mutant(
        self, trees: Sequence[Node], mutations: int, weights_of_goals: Sequence[float]
    ) -> Sequence[Drawn] | None:
        rng, mutator, parent = self.rng, self.search.mutator, trees
        self._mutations, is_valid = mutations, self.reason is Reason.VALID
        donors = [*trees, *rng.choice(self.search.corpus.entries[self.reason]).trees]
        mutator.start_anew()
        # New arguments for the same structure cost little, and a large one has many places to hit.
        if (
            self.search.is_late
            and is_valid
            and any(tree.children for tree in trees)
            and rng.random() < NEW_ARGUMENTS_SHARE
            and (hitting := mutator.with_arguments_that_hit(trees))
        ):
            self._mutations = 1
            return self.from_trees(hitting)
        for goal in rng.choices(list(Goal), weights_of_goals, k=mutations):
            room = max([space.high - tree.size for space, tree in zip(self.spaces, trees)])
            if all(space.high == space.least for space in self.spaces) or (goal is Goal.GROW and room <= 0):
                goal = Goal.VARY
            # Valid examples should get large. Those that reach branches should stay small, and so quick to run.
            mutated = mutator.mutated(trees, goal, room if goal is Goal.GROW and is_valid else MAX_NEW_SIZE, donors)
            if mutated and all(
                new is old or space.allows(new.size) for space, new, old in zip(self.spaces, mutated, trees)
            ):
                trees = mutated
        if trees is parent:
            return None
        return self.from_trees((is_valid and mutator.with_arguments_that_hit(trees)) or trees)


class ValidMutants(BranchMutants):
    """Mutants of the examples that got past a sparse `assume`. Without them, all that pass are tiny."""

    weight = 150.0
    reason = Reason.VALID

    def __init__(self, search: Search) -> None:
        super().__init__(search)
        self._stack = 1.0

    def is_ready(self) -> bool:
        return self.search.drops_are_common and bool(self.search.corpus.entries[self.reason])

    def propose(self) -> Sequence[Drawn] | None:
        search, largest = self.search, self.search.corpus.largest_valid
        search.mutator.strictness = 1
        assert largest is not None
        if search.is_late:
            # Examples are no longer counted, and mutations are what takes the time.
            mutations = 1 + early(min(int(self._stack), 3), self.rng)
            return self._mutant(search.corpus.pick(self.reason, self.rng).trees, mutations, LATE_GOALS)
        is_short = all(tree.size < space.engine.window.low for space, tree in zip(self.spaces, largest.trees))
        parent = (
            largest
            if is_short and self.rng.random() < SHARE_OF_THE_LARGEST
            else search.corpus.pick(self.reason, self.rng)
        )
        return self._mutant(parent.trees, int(self._stack), CLIMBING_GOALS if is_short else SETTLED_GOALS)

    def learn(self, *, passed: bool) -> None:
        super().learn(passed=passed)
        self._stack = min(max(self._stack * (MORE_MUTATIONS if passed else FEWER_MUTATIONS), 1), MAX_MUTATIONS)


SOURCES: list[type[Source]] = [Enumerated, Stored, Grown, NearCopies, Fair, BranchMutants, ValidMutants]
