"""Makes random changes to the values of one example, and learns which kinds of change keep them valid.

A caller proposes, judges the result by its own rule, and reports back:

    mutator = Mutator(growers, rng)
    mutant = mutator.mutated(trees, Goal.GROW, reach=10)
    mutator.learn(was_valid=mutant is not None and is_valid(mutant))

The callers are the walk and the sources of mutants under `explore`. One try at a mutation has these steps:

1. Pick a *target*, which is one constructor in one of the values, and then a random place that has that constructor.
2. Pick one of the `MUTATIONS` that suit the node there, and call it. It gives a list of changes.
3. Check the changes. They must serve the goal, and change the size by no more than the *reach*. Those that would upset
   the mixture of constructors are refused by chance.
4. Apply them. Above a single change that is to grow or shrink, the bandit may also adjust a *counter*: an int field
   that stores a height or a length. A mutation that gives several changes gets no such help.

A step that cannot go on raises `Misfit`, and the mutator starts another try.

`bandit.pick(question, options)` gives an option by its weight, and by how often it has led to a valid value for that
question, which is any tuple that names the decision. Within one try, a question always gets the same answer. A pick is
judged by the next `learn`, or blamed at once if its try ends in `Misfit`.

Now and then a *review* counts the constructors in the values. The targets and the mixture are known only from that.

To add a mutation, write a function in `subtrees.py` or `collections.py`, and list it in `MUTATIONS`. For example:

    def rotate(context: MutationContext, place: Place) -> list[Change]:
        elements = place.node.elements  # Each is a tuple of nodes: `(item,)`, or `(key, value)` in a dict.
        if len(elements) < 2:
            raise Misfit
        children = itertools.chain(*elements[1:], elements[0])
        return [Change(place, place.node.with_children(children))]

It must give at least one change, none inside another, and raise `Misfit` where it would change nothing. The mutator
checks the goal and the size. `with_children` and the edits in `_values/tree/edits.py` check types and bounds on length,
but not for repeated keys: `node.constructor.form.distinct` tells a set or a dict from a list. Ask `context.bandit` for
a decision that is worth learning, and `context.rng` for any other.
"""

import math
import random
from collections import deque
from collections.abc import Callable, Mapping, Sequence
from typing import Literal, NamedTuple

from ..._values.tree.counts import random_place
from ..._values.tree.edits import Change, edited
from ..._values.tree.nodes import Misfit, Node, tree_of
from ..._values.tree.places import Place
from ..growing.choosers import BanditAnswers
from ..growing.dictionary import Dictionary
from ..growing.grower import Grower
from . import collections, subtrees
from .arguments import changes_that_hit
from .context import MAX_NEW_SIZE, Goal, MutationContext
from .relabelling import relabelled
from .targets import MutationTarget, MutationTargets

# How many tries one call of `mutated` makes before it gives up.
TRIES = 8
# In sorted data a new payload must lie between two others. Their gap is full if none does, as with 4 and 5. When more
# full gaps than this have been met since payloads were last spread out, the next try spreads them out instead.
MAX_FULL_GAPS = 5
# In picking a target, or a mutation that is to vary, the bandit treats all rates of success above this one as equal.
# So an option that is valid this often gets its turn, however much easier another is.
GOOD_ENOUGH = 0.15
# A review takes as long as several mutations. So the valid mutants between two reviews number this share of the nodes.
REVIEW_SHARE = 0.05
# The bandit judges each pick alone, but some are right only together, such as a new leaf and new heights above it. So
# this share of the tries to grow imitates an earlier growth that was valid: it repeats most of that one's picks.
IMITATION_SHARE = 0.5
# How many valid growths of each kind are remembered for that. The latest are kept, since they suit the value as it is.
REMEMBERED_SUCCESSES = 5

MutationFunction = Callable[[MutationContext, Place], list[Change]]


class Mutation(NamedTuple):
    """One entry of `MUTATIONS`: a function, and when to try it."""

    make: MutationFunction
    suits: Literal["leaf", "collection", "any"]
    """The nodes at which it may be tried. A collection may be of any class, such as a list, a set or a dict."""
    weights: Mapping[Goal, float]
    """Its weight among the mutations that suit a node, before any learning. It is never tried for a missing goal."""


MUTATIONS = [
    Mutation(subtrees.regrow, "any", {Goal.GROW: 4, Goal.VARY: 2, Goal.SHRINK: 2}),
    # Without this, trees that store their heights stop growing.
    Mutation(subtrees.copy, "any", {Goal.GROW: 3, Goal.VARY: 1, Goal.SHRINK: 1}),
    # Wrapping is often the easiest way to grow. With more weight, values get too deep for `==` and `repr`.
    Mutation(subtrees.wrap, "any", {Goal.GROW: 0.2}),
    Mutation(subtrees.unwrap, "any", {Goal.SHRINK: 3}),
    # Trees that store their heights need this to grow too: a walk varies its value when it is slow to grow.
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
    """What the bandit picked for it. If a new subtree's payloads were refused and redrawn, earlier picks are lost."""


class Mutator:
    """Proposes mutants of an example, which is one tree for each generated parameter.

    Under a strict rule, such as "the list is sorted", a large fresh value is almost never valid. The right kind of
    small change to a valid one often is. The mutator knows the rule only from the verdicts that `learn` brings it.

    It leaves the trees that it is given as they are, and keeps what it has learnt and its latest review.
    """

    def __init__(
        self,
        growers: Sequence[Grower],
        rng: random.Random,
        dictionary: Dictionary | None = None,
        expected: Mapping[int, float] | None = None,
    ) -> None:
        """Takes one grower for each value of an example, in the order in which their trees will be given.

        A grower makes the shapes of new subtrees. `dictionary` has the constants of the code under test.

        `expected` gives, for each label, its mean count in a value of a tuned model. Mutants tend toward that mixture
        of constructors, or without it toward an even one. If it is given, all the values must share one system.
        """
        self.context = MutationContext(growers, rng, dictionary or Dictionary(), expected)
        self.strictness = 1.0
        """How firmly `_is_affordable` keeps to the mixture. A caller may lower it, down to 0 if any will do."""
        self._targets = MutationTargets(growers)
        self._menus: dict[tuple[Goal, str], dict[MutationFunction, float]] = {}
        """What `_menu` has given so far, by goal and sort of node."""
        self._unjudged_growths: list[_ProposedGrowth] = []
        self._successes: dict[_KindOfGrowth, deque[BanditAnswers]] = {}
        """The picks of the latest valid growths. With one queue for all kinds, the rare ones would be crowded out."""
        self._mutations_until_review = 0.0

    # What callers use.

    def start_anew(self) -> None:
        """Makes the next `mutated` start with a review. Nothing that has been learnt is lost.

        Call this on turning to another example. There is no need to on going back from a refused mutant to its parent.
        """
        self._mutations_until_review = 0

    def mutated(self, roots: Sequence[Node], goal: Goal, reach: int, donors: Sequence[Node] = ()) -> list[Node] | None:
        """Gives the trees after one mutation, or None if every try ended in a misfit.

        Their total size rises for `GROW` and falls for `SHRINK`. For `VARY` it may do either, or stay. It moves by
        `reach` at most. The one exception is a try that only spreads out payloads (see `MAX_FULL_GAPS`), which keeps
        the size whatever the goal.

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
            # `mark` starts a try, with fresh `answers`. If it is given those of an earlier try, it imitates that one.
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
        The bandit picks which leaves to set, so the next `learn` judges this too.
        """
        root_places = _places_of_roots(roots)
        # Start a new try, or the bandit would repeat the answers of the last one.
        self.context.bandit.mark()
        changes = changes_that_hit(self.context, root_places)
        if not changes:
            return None
        return _applied(root_places, changes)

    def learn(self, *, was_valid: bool, mutations: int = 1) -> None:
        """Takes the verdict on all the mutations that were handed out since the last verdict.

        `mutations` is how many of them the caller made in a row. A refusal may be due to any one, so they share the
        blame. A success is a full success for each, but counts as one mutant toward the next review.

        It does no harm to call this after `mutated` gave None. The failed tries are not blamed a second time.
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
        # `target.value` is an index: it says which of the example's values is meant.
        place = random_place(context.roots[target.value], target.label, context.rng)
        if place is None:
            # The last node with this constructor has gone since the review, so the targets are out of date.
            self._mutations_until_review = 0
            raise Misfit

        # To vary a value, every mutation that works fairly often is wanted. To change its size, the best one will do.
        # No rate is above 1, so that sets no limit.
        enough = GOOD_ENOUGH if goal is Goal.VARY else 1
        make = bandit.pick(("mutation", goal, target), self._menu(goal, place.node), enough=enough)
        # Unlike `mark`, this notes how far the picks have got without starting a new try.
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
            # These change only payloads, so the size stays as it was checked.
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
            # Only the mutations for "any" node suit these. The value None is a constant, and never a payload.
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

        Each constructor should make up a certain share of a value (see `expected`). The *price* of the changes is above
        0 if they add constructors that are over their share, or remove ones that are under it. They then pass with the
        probability `exp(-price)`. A `Balance` holds the prices for one system, as the latest review set them.
        """
        if not self.strictness:
            return True
        context = self.context
        prices = [context.balance_of(new_node).price(place.node, new_node) for place, new_node in changes]
        price = self.strictness * sum(prices)
        if price <= 0:
            return True
        # A large mutation is no worse than the small ones that would add up to it, so it pays the price of one of them.
        # One counts as small if it moves the size by `MAX_NEW_SIZE` at most.
        small_mutations = max(abs(added_size) / MAX_NEW_SIZE, 1)
        return context.rng.random() < math.exp(-price / small_mutations)

    def _with_payloads_spread_out(self, roots: Sequence[Node]) -> list[Node]:
        """Gives the trees with some payloads far apart but in their old order, so that others fit in. Raises Misfit."""
        self.context.payloads.full_gaps = 0
        # `relabelled` changes no labels, but the payloads of one kind of leaf: everywhere, or in just one field.
        derivations = relabelled(self.context, roots, roomy=True)
        return [tree_of(root.system, derivation) for root, derivation in zip(roots, derivations)]

    # What is carried from one mutation to the next.

    def _review(self, roots: Sequence[Node]) -> None:
        """Counts the constructors in the values, and sets from that their prices and their weights as targets."""
        if self.strictness:
            # Values of one system share a balance, so the last of them sets its prices.
            for root in roots:
                self.context.balance_of(root).review(root)
        self._targets.review(roots)
        node_count = sum([root.length for root in roots])
        self._mutations_until_review = max(REVIEW_SHARE * node_count, 1)

    def _remember(self, growth: _ProposedGrowth) -> None:
        """Keeps a valid growth to be imitated. Its target will weigh less for growing, so that others get a turn."""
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
    return [Place(root, parent=None, rank=index) for index, root in enumerate(roots)]


def _applied(root_places: list[Place], changes: list[Change]) -> list[Node]:
    """Applies each change to the tree that it lies in, and gives all the roots. One without a change stays itself."""
    if len(root_places) == 1:
        return [edited(changes)]
    changes_by_value: list[list[Change]] = [[] for _ in root_places]
    for change in changes:
        changes_by_value[change.place.top.rank].append(change)

    new_roots = []
    for root_place, changes_of_the_value in zip(root_places, changes_by_value):
        if changes_of_the_value:
            new_roots.append(edited(changes_of_the_value))
        else:
            new_roots.append(root_place.node)
    return new_roots
