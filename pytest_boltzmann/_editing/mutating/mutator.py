"""The one mutator. It proposes a change to some values, is told whether the result was valid, and learns from that.

It picks a constructor, then one of its places, and then one of `MUTATIONS`. To add one, write a function from a context
and a place to a list of changes, and list it there.
"""

import math
import random
from collections import Counter, deque
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from typing import NamedTuple

from ..._values.tree.counts import counts, random_place
from ..._values.tree.edits import Change, change_payload, edited
from ..._values.tree.nodes import Misfit, Node, Place, tree_of
from ..growing.choosers import Question
from ..growing.dictionary import Dictionary
from ..growing.grower import Grower
from . import collections, subtrees
from .context import MAX_NEW_SIZE, Context, Goal
from .relabelling import relabelled

# A mutation that does not apply at its place, or that goes against the goal, is replaced so often.
TRIES = 8
# After so many failures to find a payload between two others, all are spread out again.
MAX_FULL_GAPS = 5
# A place where this share of mutations is valid gets its turn, however much easier another is.
GOOD_ENOUGH = 0.15
# Prices are set again after mutations of this share of a value, since that takes as long as several of them.
REVIEW_SHARE = 0.05
# The bandit learns each pick alone, but some are right only together, such as a new leaf and new heights above it. So
# this share of growth takes all its picks from one of the latest mutations that were valid.
IMITATION_SHARE = 0.5
REMEMBERED_SUCCESSES = 5
# An argument that is aimed at a key hits it in this share of examples, and else lies beside it.
HIT_SHARE = 0.7


class Mutation(NamedTuple):
    make: Callable[[Context, Place], list[Change]]
    suits: str
    """It is for a "leaf", a "collection", or "any" node."""
    weights: Mapping[Goal, float]
    """How often it is tried for each goal, before anything has been learnt."""


GROW, VARY, SHRINK = Goal
MUTATIONS = [
    Mutation(subtrees.regrow, "any", {GROW: 4, VARY: 2, SHRINK: 2}),
    # Without `copy` and `other_constructor`, trees that store their heights stall.
    Mutation(subtrees.copy, "any", {GROW: 3, VARY: 1, SHRINK: 1}),
    # Wrapping is often the easiest way to grow. With more weight, terms get too deep for `==` and `repr`.
    Mutation(subtrees.wrap, "any", {GROW: 0.2}),
    Mutation(subtrees.unwrap, "any", {SHRINK: 3}),
    Mutation(subtrees.other_constructor, "any", {VARY: 3}),
    Mutation(subtrees.swap, "any", {VARY: 4}),
    Mutation(subtrees.redraw_payload, "leaf", {VARY: 6}),
    # A new text in the place of one that has reached a branch loses all that it had got right.
    Mutation(subtrees.edit_payload, "leaf", {VARY: 50}),
    Mutation(collections.insert, "collection", {GROW: 10}),
    Mutation(collections.insert_a_copy, "collection", {GROW: 3}),
    Mutation(collections.insert_a_pair, "collection", {GROW: 1}),
    Mutation(collections.insert_row_and_column, "collection", {GROW: 0.5}),
    Mutation(collections.delete, "collection", {SHRINK: 10}),
    Mutation(collections.delete_row_and_column, "collection", {SHRINK: 0.5}),
]


class Mutator:
    def __init__(
        self,
        growers: Sequence[Grower],
        rng: random.Random,
        dictionary: Dictionary | None = None,
        expected: Mapping[int, float] | None = None,
    ) -> None:
        """There is a grower for each value. `expected` are the counts of constructors to aim for."""
        self.context = Context(growers, rng, dictionary or Dictionary(), expected)
        self.strictness = 1.0
        """How much prices count."""
        self._menus: dict[tuple[Goal, str], dict[Callable[[Context, Place], list[Change]], float]] = {}
        self._targets: dict[Goal, dict[tuple[int, int], float]] = {}
        """For each goal, the values and constructors at which a mutation may be made, with their weights."""
        self._growth: Counter[tuple[int, int]] = Counter()
        self._unjudged_growth: list[tuple[tuple[int, int], int, object, Mapping[Question, object]]] = []
        self._successes: dict[object, deque[Mapping[Question, object]]] = {}
        """They are kept apart by what they made, so that the rare kinds are not crowded out."""
        self._until_review = 0.0

    def start_anew(self) -> None:
        """Call this before mutating values that are not the result of the last mutation."""
        self._until_review = 0

    def mutated(self, roots: Sequence[Node], goal: Goal, reach: int, donors: Sequence[Node] = ()) -> list[Node] | None:
        """Gives the values after one mutation that changes their size by `reach` at most, or None if none was found."""
        context = self.context
        context.roots = [Place(root, None, value) for value, root in enumerate(roots)]
        context.goal, context.reach, context.donors = goal, reach, donors or roots
        if self._until_review <= 0:
            self._review(roots)
        for _ in range(TRIES):
            follows_one = goal is GROW and self._successes and context.rng.random() < IMITATION_SHARE
            mark = context.bandit.mark(
                context.rng.choice(context.rng.choice([*self._successes.values()])) if follows_one else None
            )
            try:
                if context.payloads.full_gaps > MAX_FULL_GAPS:
                    context.payloads.full_gaps = 0
                    return [
                        tree_of(root.system, each) for root, each in zip(roots, relabelled(context, roots, roomy=True))
                    ]
                return self._try(goal)
            except Misfit:
                context.bandit.blame_since(mark)
        return None

    def with_arguments_that_hit(self, roots: Sequence[Node]) -> list[Node] | None:
        """Gives each leaf at the top of the example a payload from deeper down, or one beside that.

        Such a leaf is mostly the key to look up, insert or delete. Any key is valid, so the bandit would never learn
        that those in the structure are the ones that tell. Gives None if there is no such leaf.
        """
        context, rng, changes = self.context, self.context.rng, []
        tops = [Place(root, None, value) for value, root in enumerate(roots)]
        fields = [
            each
            for top in tops
            if len(top.node.system.slots[0]) == 1 and not top.node.is_collection
            for each in top.below()
        ]
        context.bandit.mark()
        for place in (each for each in (*tops, *fields) if each.node.payload is not None):
            leaf, donor = (
                place.node.system.leaves[place.node.label],
                rng.choice([top for top in tops if top.node.children] or tops),
            )
            labels = [label for label, kind in enumerate(donor.node.system.leaf_kinds) if kind == place.node.kind]
            source = random_place(donor, rng.choice(labels), rng) if labels else None
            if (
                leaf
                and source
                and leaf.accepts(source.node.payload)
                and context.bandit.pick(("hits", place.top.rank, place.rank), {True: 3, False: 1})
            ):
                with suppress(Misfit):
                    payload = source.node.payload if rng.random() < HIT_SHARE else leaf.beside(source.node.payload, rng)
                    changes.append(change_payload(place, payload))
        return _applied(tops, changes) if changes else None

    def learn(self, *, was_valid: bool, mutations: int = 1) -> None:
        """Judges all the mutations since the last time. A refusal may be due to any one, so they share the blame."""
        self.context.bandit.learn(succeeded=was_valid, weight=1 if was_valid else 1 / mutations)
        for target, growth, kind, answers in self._unjudged_growth if was_valid else ():
            self._growth[target] += growth
            self._successes.setdefault(kind, deque(maxlen=REMEMBERED_SUCCESSES)).append(answers)
        self._unjudged_growth.clear()
        self._until_review -= was_valid

    def _review(self, roots: Sequence[Node]) -> None:
        present: dict[tuple[int, int], float] = {}
        for value, root in enumerate(roots):
            if self.strictness:
                self.context.balances[id(root.system)].review(root)
            labels = [label for label, count in enumerate(counts(root)) if count]
            # Each value gets as many turns, or a key beside a large tree would hardly ever change.
            present |= dict.fromkeys([(value, label) for label in labels], 1 / len(labels))
        # Growth goes where there has been little so far, or a matrix would gain only rows, and a schema only one list.
        usual = 1 + self._growth.total() / len(present) / 4
        self._targets = dict.fromkeys(Goal, present)
        self._targets[GROW] = {
            each: 1 / (usual + self._growth[each]) for each in present if self._can_grow(roots[each[0]], each[1])
        } or present
        self._until_review = max(REVIEW_SHARE * sum([root.length for root in roots]), 1)

    def _can_grow(self, root: Node, label: int) -> bool:
        return label in self.context.grower_of(root).growing_labels

    def _try(self, goal: Goal) -> list[Node]:
        context, bandit = self.context, self.context.bandit
        value, label = target = bandit.pick(("target", goal), self._targets[goal], enough=GOOD_ENOUGH)
        if (place := random_place(context.roots[value], label, context.rng)) is None:
            # The last of them has gone since the review.
            self._until_review = 0
            raise Misfit
        make = bandit.pick(
            ("mutation", goal, target), self._menu(goal, place.node), enough=GOOD_ENOUGH if goal is VARY else 1
        )
        own_picks = bandit.count_picks()
        changes = make(context, place)
        growth = sum([node.size - place.node.size for place, node in changes])
        is_on_course = abs(growth) <= context.reach and {GROW: growth > 0, VARY: True, SHRINK: growth < 0}[goal]
        if not is_on_course or (self.strictness and not self._is_affordable(changes, growth)):
            # This says nothing of how the payloads were drawn.
            bandit.forget_since(own_picks)
            raise Misfit
        if goal is not VARY and len(changes) == 1:
            changes += subtrees.counter_changes(context, changes[0])
        if goal is GROW:
            self._unjudged_growth.append(
                (target, growth, (target, make, changes[0].node.label, len(changes)), bandit.answers)
            )
        return _applied(context.roots, changes)

    def _menu(self, goal: Goal, node: Node) -> dict[Callable[[Context, Place], list[Change]], float]:
        kind = "leaf" if node.payload is not None else "collection" if node.is_collection else "record"
        if (goal, kind) not in self._menus:
            suited = [each for each in MUTATIONS if each.suits in (kind, "any") and goal in each.weights]
            self._menus[goal, kind] = {each.make: each.weights[goal] for each in suited}
        return self._menus[goal, kind]

    def _is_affordable(self, changes: list[Change], growth: int) -> bool:
        balances = self.context.balances
        price = self.strictness * sum([balances[id(new.system)].price(place.node, new) for place, new in changes])
        # A large mutation is no worse than the small ones that would add up to it.
        return price <= 0 or self.context.rng.random() < math.exp(-price / max(abs(growth) / MAX_NEW_SIZE, 1))


def _applied(roots: list[Place], changes: list[Change]) -> list[Node]:
    if len(roots) == 1:
        return [edited(changes)]
    values = [change.place.top.rank for change in changes]
    own = [[change for change, value in zip(changes, values) if value == root.rank] for root in roots]
    return [edited(each) if each else root.node for each, root in zip(own, roots)]
