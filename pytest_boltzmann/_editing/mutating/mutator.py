"""Makes random changes to the values of one example, and learns which kinds of change keep them valid.

A caller proposes, judges the result by its own rule, and reports back:

    mutator = Mutator(growers, rng)
    mutant = mutator.mutated(trees, Goal.GROW, reach=10)
    mutator.learn(was_valid=mutant is not None and is_valid(mutant))

The callers are the sources of mutants under `explore`, and the walk, which grows a value that a strict rule accepts.

One try at a mutation has these steps (see `Mutator._try`):

1. Pick a *target*, which is one constructor in one of the values, and then a random place that has that constructor.
2. Pick one of the `MUTATIONS` that suit the node there, and call it. It gives a list of changes.
3. Check the changes. They must serve the goal, and must not add too much of a constructor that is common already.
4. Perhaps adjust a stored height or length above the change. Then apply all the changes.

A step that cannot go on raises `Misfit`, and the mutator starts another try.

The picks are made by a bandit (`growing/choosers.py`). `bandit.pick(question, options)` gives one of the options, by
its weight and by how often it has led to a valid value when that question was asked before. The question is any tuple
that names the decision. A pick is judged by the next `learn`. If its try ends in `Misfit`, it is blamed at once.

To add a mutation, write a function in `subtrees.py` or `collections.py`, and list it in `MUTATIONS`. It takes the
context and a place, and gives a list of changes or raises `Misfit`. It need not check the goal or the size.
"""

import math
import random
from collections import deque
from collections.abc import Callable, Mapping, Sequence
from typing import Literal, NamedTuple

from ..._values.tree.counts import random_place
from ..._values.tree.edits import Change, edited
from ..._values.tree.nodes import Misfit, Node, Place, tree_of
from ..growing.choosers import BanditAnswers
from ..growing.dictionary import Dictionary
from ..growing.grower import Grower
from . import collections, subtrees
from .arguments import changes_that_hit
from .context import MAX_NEW_SIZE, Context, Goal
from .relabelling import relabelled
from .targets import MutationTarget, MutationTargets

# How many tries one call of `mutated` makes before it gives up.
TRIES = 8
# A gap is full if a new key had to lie between two neighbours, such as 4 and 5, and no payload does. When that has
# happened more often than this, the next mutation spreads payloads out instead.
MAX_FULL_GAPS = 5
# The bandit treats all rates of success above this one as equal. So a target where this share of the mutations is
# valid gets its turn, however much easier another is.
GOOD_ENOUGH = 0.15
# A review (see `Mutator._review`) takes as long as several mutations. So the number of valid mutations from one review
# to the next is this share of the number of nodes in the values.
REVIEW_SHARE = 0.05
# The bandit judges each pick alone, but some are right only together, such as a new leaf and new heights above it. So
# this share of the tries to grow imitates an earlier growth that was valid: it repeats most of that one's picks.
IMITATION_SHARE = 0.5
# How many valid growths of each kind are remembered for that. The latest are kept, since they suit the value as it is.
REMEMBERED_SUCCESSES = 5

MutationFunction = Callable[[Context, Place], list[Change]]


class Mutation(NamedTuple):
    """One entry of `MUTATIONS`: a function, and when to try it."""

    make: MutationFunction
    suits: Literal["leaf", "collection", "any"]
    """The nodes at which it may be tried."""
    weights: Mapping[Goal, float]
    """Its weight among the mutations that suit a node, before any learning. It is never tried for a missing goal."""


MUTATIONS = [
    Mutation(subtrees.regrow, "any", {Goal.GROW: 4, Goal.VARY: 2, Goal.SHRINK: 2}),
    # Without `copy` and `other_constructor`, trees that store their heights stop growing.
    Mutation(subtrees.copy, "any", {Goal.GROW: 3, Goal.VARY: 1, Goal.SHRINK: 1}),
    # Wrapping is often the easiest way to grow. With more weight, values get too deep for `==` and `repr`.
    Mutation(subtrees.wrap, "any", {Goal.GROW: 0.2}),
    Mutation(subtrees.unwrap, "any", {Goal.SHRINK: 3}),
    Mutation(subtrees.other_constructor, "any", {Goal.VARY: 3}),
    Mutation(subtrees.swap, "any", {Goal.VARY: 4}),
    Mutation(subtrees.redraw_payload, "leaf", {Goal.VARY: 6}),
    # Editing far outweighs redrawing, since a wholly new text loses all that the old one had got right.
    Mutation(subtrees.edit_payload, "leaf", {Goal.VARY: 50}),
    Mutation(collections.insert, "collection", {Goal.GROW: 10}),
    Mutation(collections.insert_a_copy, "collection", {Goal.GROW: 3}),
    Mutation(collections.insert_a_pair, "collection", {Goal.GROW: 1}),
    Mutation(collections.insert_row_and_column, "collection", {Goal.GROW: 0.5}),
    Mutation(collections.delete, "collection", {Goal.SHRINK: 10}),
    Mutation(collections.delete_row_and_column, "collection", {Goal.SHRINK: 0.5}),
]


class _KindOfGrowth(NamedTuple):
    """What tells one kind of growing mutation from another. Successes are remembered for each kind apart."""

    target: MutationTarget
    make: MutationFunction
    new_label: int
    """The constructor at the top of the first new node."""
    change_count: int


class _ProposedGrowth(NamedTuple):
    """A growing mutation that has been handed out, and that `learn` has not yet judged."""

    kind: _KindOfGrowth
    added_size: int
    answers: BanditAnswers
    """All that the bandit picked for it."""


class Mutator:
    """Proposes mutants of an example, which is one tree for each generated parameter.

    Under a strict rule, such as "the list is sorted" or "the tree is balanced", a large value that is drawn afresh is
    almost never valid. A small change to a valid value often is, if it is the right kind of change. The mutator does
    not know the rule. It finds out what the rule allows from the verdicts that `learn` brings it.

    It keeps what it has learnt, but no current example: each call is given the trees to start from, and leaves them
    as they are.
    """

    def __init__(
        self,
        growers: Sequence[Grower],
        rng: random.Random,
        dictionary: Dictionary | None = None,
        expected: Mapping[int, float] | None = None,
    ) -> None:
        """Takes one grower for each value of an example, in the order in which their trees will be given.

        `dictionary` has the constants of the code under test. `expected` says, for each label, how often a tuned model
        would have it in a value. Without that, mutants tend toward an even mixture of constructors.
        """
        self.context = Context(growers, rng, dictionary or Dictionary(), expected)
        self.strictness = 1.0
        """Multiplies the prices of `balance.py`. A caller may lower it, down to 0 if any mixture will do."""
        self._targets = MutationTargets(growers)
        self._menus: dict[tuple[Goal, str], dict[MutationFunction, float]] = {}
        """What `_menu` has given so far, by goal and sort of node."""
        self._unjudged_growths: list[_ProposedGrowth] = []
        self._successes: dict[_KindOfGrowth, deque[BanditAnswers]] = {}
        """The picks of the latest valid growths. With one queue for all kinds, the rare ones would be crowded out."""
        self._mutations_until_review = 0.0

    # What callers use.

    def start_anew(self) -> None:
        """Forces a review. Call this before mutating values that are not the result of the last mutation."""
        self._mutations_until_review = 0

    def mutated(self, roots: Sequence[Node], goal: Goal, reach: int, donors: Sequence[Node] = ()) -> list[Node] | None:
        """Gives the trees after one mutation, or None if every try ended in a misfit.

        Their total size moves as the goal says, and by `reach` at most. The one exception is a mutation that only
        spreads out payloads (see `MAX_FULL_GAPS`), which keeps the size whatever the goal.

        `donors` are the trees that parts may be copied from. They are the `roots` themselves if none are given.
        """
        context = self.context
        context.roots = _places_of_roots(roots)
        context.goal = goal
        context.reach = reach
        context.donors = donors or roots
        if self._mutations_until_review <= 0:
            self._review(roots)

        for _ in range(TRIES):
            start_of_the_try = context.bandit.mark(self._success_to_imitate(goal))
            try:
                if context.payloads.full_gaps > MAX_FULL_GAPS:
                    return self._with_payloads_spread_out(roots)
                return self._try(goal)
            except Misfit:
                context.bandit.blame_since(start_of_the_try)
        return None

    def with_arguments_that_hit(self, roots: Sequence[Node]) -> list[Node] | None:
        """Gives the trees with their top-level leaves set to payloads from deeper down, or None if none was set.

        For `test_delete(tree, key)`, the key becomes one that is in the tree. `arguments.py` says more.
        """
        root_places = _places_of_roots(roots)
        self.context.bandit.mark()
        changes = changes_that_hit(self.context, root_places)
        if not changes:
            return None
        return _applied(root_places, changes)

    def learn(self, *, was_valid: bool, mutations: int = 1) -> None:
        """Takes the verdict on all the mutations that were handed out since the last verdict.

        `mutations` is how many of them the caller made in a row. A refusal may be due to any one, so they share the
        blame. A success is a full success for each.
        """
        if was_valid:
            self.context.bandit.learn(succeeded=True)
            for growth in self._unjudged_growths:
                self._remember(growth)
            self._mutations_until_review -= 1
        else:
            self.context.bandit.learn(succeeded=False, weight=1 / mutations)
        self._unjudged_growths.clear()

    # One try.

    def _try(self, goal: Goal) -> list[Node]:
        """Makes one mutation by the four steps in the module's docstring, and gives the new trees. Raises Misfit."""
        context = self.context
        bandit = context.bandit

        target = bandit.pick(("target", goal), self._targets.weights[goal], enough=GOOD_ENOUGH)
        place = random_place(context.roots[target.value], target.label, context.rng)
        if place is None:
            # The last node with this constructor has gone since the review, so the targets are out of date.
            self._mutations_until_review = 0
            raise Misfit

        # To vary a value, every mutation that works fairly often is wanted. To change its size, the best one will do.
        enough = GOOD_ENOUGH if goal is Goal.VARY else 1
        make = bandit.pick(("mutation", goal, target), self._menu(goal, place.node), enough=enough)
        start_of_inner_picks = bandit.count_picks()
        changes = make(context, place)

        added_size = sum([change.node.size - change.place.node.size for change in changes])
        is_on_course = abs(added_size) <= context.reach and _serves(goal, added_size)
        if not is_on_course or not self._is_affordable(changes, added_size):
            # The target and the mutation will be blamed. The picks inside the mutation, such as how its payloads were
            # drawn, might have given a valid value, so they are not.
            bandit.forget_since(start_of_inner_picks)
            raise Misfit

        if goal is not Goal.VARY and len(changes) == 1:
            changes += subtrees.counter_changes(context, changes[0])
        if goal is Goal.GROW:
            kind = _KindOfGrowth(target, make, new_label=changes[0].node.label, change_count=len(changes))
            self._unjudged_growths.append(_ProposedGrowth(kind, added_size, bandit.answers))
        return _applied(context.roots, changes)

    def _menu(self, goal: Goal, node: Node) -> dict[MutationFunction, float]:
        """Gives the mutations that suit this node and this goal, with their weights."""
        if node.payload is not None:
            sort_of_node = "leaf"
        elif node.is_collection:
            sort_of_node = "collection"
        else:
            sort_of_node = "record or constant"

        if (goal, sort_of_node) not in self._menus:
            menu = {}
            for mutation in MUTATIONS:
                if mutation.suits in (sort_of_node, "any") and goal in mutation.weights:
                    menu[mutation.make] = mutation.weights[goal]
            self._menus[goal, sort_of_node] = menu
        return self._menus[goal, sort_of_node]

    def _is_affordable(self, changes: list[Change], added_size: int) -> bool:
        """Decides, partly by chance, whether to let the changes through for what they do to the mixture.

        Their price is above 0 if they add constructors that are over their share, or remove ones that are under it.
        The higher it is, the less likely they are to pass.
        """
        if not self.strictness:
            return True
        context = self.context
        prices = [context.balance_of(new_node).price(place.node, new_node) for place, new_node in changes]
        price = self.strictness * sum(prices)
        if price <= 0:
            return True
        # A large mutation is no worse than the small ones that would add up to it, so it pays the price of one of them.
        small_mutations = max(abs(added_size) / MAX_NEW_SIZE, 1)
        return context.rng.random() < math.exp(-price / small_mutations)

    def _with_payloads_spread_out(self, roots: Sequence[Node]) -> list[Node]:
        """Gives the trees with some payloads far apart but in their old order, so that others fit in. Raises Misfit."""
        self.context.payloads.full_gaps = 0
        derivations = relabelled(self.context, roots, roomy=True)
        return [tree_of(root.system, derivation) for root, derivation in zip(roots, derivations)]

    # What is carried from one mutation to the next.

    def _review(self, roots: Sequence[Node]) -> None:
        """Counts the constructors in the values, and sets from that their prices and their weights as targets."""
        if self.strictness:
            for root in roots:
                self.context.balance_of(root).review(root)
        self._targets.review(roots)
        node_count = sum([root.length for root in roots])
        self._mutations_until_review = max(REVIEW_SHARE * node_count, 1)

    def _remember(self, growth: _ProposedGrowth) -> None:
        """Notes a growth that has turned out to be valid."""
        self._targets.note_growth(growth.kind.target, growth.added_size)
        if growth.kind not in self._successes:
            self._successes[growth.kind] = deque(maxlen=REMEMBERED_SUCCESSES)
        self._successes[growth.kind].append(growth.answers)

    def _success_to_imitate(self, goal: Goal) -> BanditAnswers | None:
        """Gives the picks of an earlier valid growth for the next try to follow, or None if it is to pick freely."""
        if goal is not Goal.GROW or not self._successes:
            return None
        rng = self.context.rng
        if rng.random() >= IMITATION_SHARE:
            return None
        successes_of_one_kind = rng.choice(list(self._successes.values()))
        return rng.choice(successes_of_one_kind)


def _serves(goal: Goal, added_size: int) -> bool:
    """Says whether a change of size goes in the direction of the goal."""
    if goal is Goal.GROW:
        return added_size > 0
    if goal is Goal.SHRINK:
        return added_size < 0
    return True


def _places_of_roots(roots: Sequence[Node]) -> list[Place]:
    """Gives a place for each root, whose `rank` is its index in `roots`. So any place below can tell its value."""
    return [Place(root, None, index) for index, root in enumerate(roots)]


def _applied(roots: list[Place], changes: list[Change]) -> list[Node]:
    """Applies each change to the tree that it lies in, and gives all the roots. One without a change stays itself."""
    if len(roots) == 1:
        return [edited(changes)]
    changes_by_value: list[list[Change]] = [[] for _ in roots]
    for change in changes:
        changes_by_value[change.place.top.rank].append(change)

    new_roots = []
    for root, changes_of_the_value in zip(roots, changes_by_value):
        if changes_of_the_value:
            new_roots.append(edited(changes_of_the_value))
        else:
            new_roots.append(root.node)
    return new_roots
