"""Finds values that obey a predicate which almost no random value does, such as the order of a search tree.

This is a random walk over the valid values, as in Markov chain Monte Carlo. Its "state" is always a valid value. A
"step" makes one mutation of the state, and keeps the result if that is valid too. Each value that is handed out takes
these phases, which `Walk._next_value` goes through:

1. Start from an earlier value, or else search at random for a small valid one.
2. If the state is nearly large enough already, cut a share of it away. Otherwise the next value would be much the same.
3. Grow it to the wanted size.
4. Vary it, within the wanted sizes.
5. Give it new payloads, and build it from scratch as a last check.

Every budget is a count of steps and no time, so a seed gives the same values on any machine. `_engine/valid.py` is the
caller, and `mutating/mutator.py` chooses the mutations.
"""

import random
from collections.abc import Mapping
from contextlib import suppress

from ..._model.specification.schema import Derivation
from ..._model.specification.system import System, lower
from ..._values.building.building import Builder, Drawn
from ..._values.tree.nodes import Misfit, Node, derivation_of, leaves_in, smallest, tree_of
from ..growing.choosers import Swarm, early
from ..growing.dictionary import Dictionary
from ..growing.grower import Grower
from ..growing.growth import Growth
from ..growing.holes import Style
from ..growing.payloads import Payloads, Pool
from ..mutating.context import MAX_NEW_SIZE, Goal
from ..mutating.mutator import Mutator
from ..mutating.relabelling import relabelled

# The largest size that a walk is sent to. Each step asks the predicate about the whole value, so the time grows with
# the square of the size.
LARGEST_WALKED_SIZE = 10_000

# The search for a first valid value gives up after about this many nodes, which take a second or two.
WORK_FOR_A_START = 100_000
# About half of the candidates for a first value lie at most this far above the smallest size.
EXCESS_OF_A_TINY_START = 2 * MAX_NEW_SIZE
# The parts near the root seldom change, so the walk starts from a small value again once in this many values.
RESTART_PERIOD = 51

# The budget of steps for the way from one value to the next: a fixed part, and a part for each unit of size. More steps
# make successive values less alike, and take longer. Growth up to the wanted size may go beyond the budget.
STEPS_FOR_A_VALUE = 50
STEPS_FOR_A_UNIT = 0.06
# The share of the size that is cut away between two values. It is adjusted after each cut, within these bounds.
FIRST_SHARE_TO_CUT = 0.3
LEAST_SHARE_TO_CUT = 0.05
GREATEST_SHARE_TO_CUT = 0.9

# After this many rounds of growth without a new largest size, the walk has stalled. `Walk._grow` says what it does.
STALLING = 150
# After this many such rounds, it gives up.
PATIENCE = 4000

# How often new payloads are tried for a value that is about to be handed out, before it keeps those that it has.
TRIES_FOR_NEW_PAYLOADS = 2


class Stuck(Exception):
    """The walk has not reached the wanted size."""

    def __init__(self, largest: Node | None, steps: int) -> None:
        self.largest = largest
        """The largest valid value that it has reached, or None if it has none."""
        self.steps = steps
        """How many steps it has taken or, if it found no value to start from, how many candidates it tried."""

    @property
    def size_reached(self) -> int:
        return 0 if self.largest is None else self.largest.size


class Walk:
    """A series of valid values of one type, each of which is reached from an earlier one by small mutations.

    Under a predicate that spans the whole value, a large random value is never valid, and a repair cannot tell which
    part is at fault. But a small change to a valid value is often valid too, so a walk gets to large sizes. The price
    is that its values are not fair, and that successive ones are not independent.

    Keep one walk for a whole series, and call `value` for each. It goes on from its earlier values, and its mutator
    learns which mutations the predicate tends to accept.
    """

    def __init__(
        self, grower: Grower, builder: Builder, rng: random.Random, expected: Mapping[int, float] | None = None
    ) -> None:
        """`expected` has a count to aim for under each label. Without it, the classes get even shares of the size."""
        self._grower = grower
        self._system = grower.system
        self._builder = builder
        self._rng = rng
        self._mutator = Mutator([grower], rng, expected=expected)
        self.refusals = self._mutator.context.refusals
        """For each label, how often its constructor has refused."""
        self.errors = self._mutator.context.errors
        """For each label, the exception of its latest refusal."""

        # Symbol 0 is the root. This value only fills the attribute until the walk has found a valid one.
        self._state = smallest(self._system, 0)
        self._earlier_values: dict[int, Node] = {}
        """The values to go on from. The key is the bit length of the size, so one is kept for each power of two."""
        self._steps = 0
        self._values_asked_for = 0
        self._share_to_cut = FIRST_SHARE_TO_CUT
        self._reuses_objects = True
        """Whether a step builds only the nodes that it has changed, and trusts the objects that the others keep.

        That is much quicker. It is switched off for good once the user's code is seen to change its arguments.
        """

    def value(self, low: int, high: int, most: int) -> Drawn:
        """Gives the next valid value, of a size from `low` to `high`. Raises `Stuck` if it cannot get there.

        If the first valid value that is found is larger than `high`, the result may be too, up to the size `most`.
        """
        self._values_asked_for += 1
        if self._values_asked_for % RESTART_PERIOD == 0:
            self._earlier_values.clear()
        try:
            return self._next_value(low, high, most)
        except Stuck as stuck:
            found_no_start = stuck.largest is None and self._reuses_objects
            if found_no_start:
                raise
            return self._second_attempt(stuck, low, high, most)

    def _second_attempt(self, first_stuck: Stuck, low: int, high: int, most: int) -> Drawn:
        """Starts from a small value again. If that gets stuck too, it raises the `Stuck` that got further.

        The first attempt may only have run into a corner, or the user's code may have spoilt the kept objects.
        """
        self._earlier_values.clear()
        if first_stuck.largest is not None and self._were_objects_changed(first_stuck.largest):
            self._reuses_objects = False
        try:
            return self._next_value(low, high, most)
        except Stuck as second_stuck:
            if first_stuck.size_reached > second_stuck.size_reached:
                raise first_stuck from None
            raise second_stuck from None

    def _next_value(self, low: int, high: int, most: int) -> Drawn:
        """Goes through the phases that the module's docstring lists."""
        self._state = self._starting_value(high, most)
        self._mutator.start_anew()
        budget = STEPS_FOR_A_VALUE + STEPS_FOR_A_UNIT * low
        steps_at_start = self._steps

        needs_a_cut = self._state.size > low * (1 - self._share_to_cut)
        if needs_a_cut:
            size_after_cut = int(min(low, self._state.size) * (1 - self._share_to_cut))
            self._shrink(size_after_cut, most_steps=budget / 3)

        # The aim lies in the lowest third of the wanted sizes, which leaves growth room to overshoot it.
        aim = self._rng.randint(low, low + (high - low) // 3)
        self._grow(aim, low, high)

        # Half of the remaining budget goes to varying. Growth is charged only if it made up for a cut.
        remaining_budget = budget
        if needs_a_cut:
            remaining_budget -= self._steps - steps_at_start
        self._vary(int(remaining_budget) // 2, low, high)

        if needs_a_cut:
            self._adjust_the_cut(budget, steps_taken=self._steps - steps_at_start)
        self._earlier_values[self._state.size.bit_length()] = self._state
        return self._checked_result()

    # Finding a value to start from.

    def _starting_value(self, high: int, most: int) -> Node:
        """Gives the largest earlier value up to the size `high`, or else a new one up to the size `most`."""
        candidates = [root for root in self._earlier_values.values() if root.size <= high]
        if candidates:
            return max(candidates, key=lambda root: root.size)
        return self._first_valid_value(most)

    def _first_valid_value(self, most: int) -> Node:
        """Tries random values, mostly tiny ones, until one is valid. Raises `Stuck` if none is."""
        dictionary = Dictionary()
        work = 0
        tries = 0
        while work < WORK_FOR_A_START:
            candidate = self._random_derivation(self._size_of_a_candidate(most, tries), dictionary)
            root = tree_of(self._system, candidate)
            if self._is_valid(root):
                return root
            # Even the tiniest candidate has a fixed cost.
            work += len(candidate.shape) + MAX_NEW_SIZE
            tries += 1
        with suppress(Stuck):
            grown_root = self._grown_to_the_least_lengths(most)
            if grown_root is not None:
                return grown_root
        raise Stuck(None, tries)

    def _size_of_a_candidate(self, most: int, tries: int) -> int:
        """Picks a size, most often near the smallest. The more tries have failed, the larger it may be."""
        least = self._system.specification.smallest[0]
        if most <= least:
            return least
        greatest_excess = self._rng.choice((EXCESS_OF_A_TINY_START, tries))
        greatest_excess = min(greatest_excess, most - least)
        return least + early(greatest_excess + 1, self._rng)

    def _random_derivation(self, size: int, dictionary: Dictionary) -> Derivation:
        """Grows a value of about this size. Its payloads come from one pool, so they may repeat or be in order."""
        rng = self._rng
        growth = Growth(self._grower, 0, size, rng, Style())
        shape = growth.finished()
        pool = Pool(Payloads(rng, Swarm(rng), dictionary), growth.lengths)
        leaves = leaves_in(self._system, shape)
        payloads = [pool.draw(leaf, site) for leaf, site in zip(leaves, growth.sites)]
        return Derivation(shape, payloads)

    def _grown_to_the_least_lengths(self, most: int) -> Node | None:
        """Finds a first value where the type's collections must be too long for chance to make them valid.

        A random list of 50 ints is never sorted, but a shorter one may be. So a second walk goes through the same type
        without its least lengths, to ever larger sizes, until one of its values fits the real type.
        """
        if all(constructor.form.min_length <= 1 for constructor in self._system.schema.constructors):
            return None
        relaxed_walk = Walk(Grower(_without_least_lengths(self._system)), self._builder, self._rng)
        size = self._system.specification.smallest[0]
        while size <= most:
            # `tree_of` raises Misfit if a collection is still too short.
            with suppress(Misfit):
                drawn = relaxed_walk.value(size, most, most)
                return tree_of(self._system, drawn.derivation)
            size += 1 + size // 4
        return None

    # Moving from the starting value to the next result.

    def _shrink(self, aim: int, most_steps: float) -> None:
        """Makes the state smaller, until its size is at most `aim` or the steps are used up."""
        last_step = self._steps + most_steps
        reachable_aim = max(aim, self._system.specification.smallest[0])
        while self._state.size > reachable_aim and self._steps < last_step:
            # A step may go below the aim, by as much as one new subtree could make up for.
            self._step(Goal.SHRINK, self._state.size - aim + MAX_NEW_SIZE)

    def _grow(self, aim: int, low: int, high: int) -> None:
        """Grows the state to the size `aim` if that comes easily, and else to `low`. No step goes beyond `high`.

        Some values cannot grow, and some need another change before there is room. So the longer it takes to
        reach a new largest size, the more the walk does besides growing. In the end it raises `Stuck`.
        """
        largest = self._state
        idle_rounds = 0
        while True:
            wanted_size = aim if idle_rounds < STALLING else low
            if self._state.size >= wanted_size:
                break

            # This is 0 after a new largest size, and 1 once the walk has stalled.
            stall = idle_rounds / STALLING
            # The mutator avoids mutations that spread the size unevenly over the constructors. Its strictness says how
            # firmly, and has fallen to a half when the walk stalls.
            self._mutator.strictness = 1 / (1 + stall**2)
            chance_to_vary = min(stall, 1) / 2
            is_time_to_back_off = (idle_rounds + 1) % STALLING == 0
            room = high - self._state.size
            if is_time_to_back_off and self._state.size >= largest.size:
                self._shrink(self._state.size - 1, most_steps=MAX_NEW_SIZE)
            elif self._rng.random() < chance_to_vary:
                self._step(Goal.VARY, min(room, MAX_NEW_SIZE))
            else:
                self._step(Goal.GROW, room)

            idle_rounds += 1
            if self._state.size > largest.size:
                largest = self._state
                idle_rounds = 0
            elif idle_rounds > PATIENCE:
                raise Stuck(largest, self._steps)
        self._mutator.strictness = 1

    def _vary(self, step_count: int, low: int, high: int) -> None:
        """Takes steps that may go either way, but cannot leave the sizes from `low` to `high`."""
        for _ in range(step_count):
            room_below = self._state.size - low
            room_above = max(high - self._state.size, 0)
            self._step(Goal.VARY, min(room_below, room_above, MAX_NEW_SIZE))

    def _adjust_the_cut(self, budget: float, steps_taken: int) -> None:
        """Moves the share that is cut toward the largest that can be grown again within the budget."""
        # The square root damps the change, so that one slow value does not swing it far.
        factor = (budget / (steps_taken + 1)) ** 0.5
        share = self._share_to_cut * factor
        self._share_to_cut = min(max(share, LEAST_SHARE_TO_CUT), GREATEST_SHARE_TO_CUT)

    def _step(self, goal: Goal, reach: int) -> None:
        """Tries one mutation that changes the size by `reach` at most, and keeps the result if it is valid."""
        self._steps += 1
        # The mutator works on lists, since an example may have several values. A walk has one.
        mutants = self._mutator.mutated([self._state], goal, reach)
        if mutants is not None and self._is_valid(mutants[0]):
            self._mutator.learn(was_valid=True)
            self._state = mutants[0]
        else:
            self._mutator.learn(was_valid=False)

    # Checking values.

    def _is_valid(self, root: Node) -> bool:
        if self._reuses_objects:
            # This builds only the nodes that have no object yet, and counts a refusal in `refusals`.
            return self._mutator.context.accepts(root)
        return self._builder.accepts(derivation_of(root))

    def _were_objects_changed(self, largest: Node) -> bool:
        """Whether a value that was accepted is now refused, which shows that the user's code changes its arguments."""
        if not self._builder.accepts(derivation_of(largest)):
            return True
        # A copy of the root has no object, so the predicate is asked again about the objects that it has seen.
        state = self._state
        unbuilt_root = Node(state.system, state.symbol, state.label, state.payload, state.children)
        return not self._is_valid(unbuilt_root)

    def _checked_result(self) -> Drawn:
        """Builds the state from scratch, with new payloads if it stays valid with them."""
        for _ in range(TRIES_FOR_NEW_PAYLOADS):
            drawn = self._with_new_payloads()
            if drawn is not None:
                return drawn
        drawn = self._builder.if_valid(derivation_of(self._state))
        if drawn is not None:
            return drawn
        # The state was valid only with the objects that its nodes keep. `value` will start again without those.
        self._reuses_objects = False
        raise Stuck(None, self._steps)

    def _with_new_payloads(self) -> Drawn | None:
        """Builds the state with other payloads in the same order, for one kind of leaf. Gives None if that fails.

        The walk's own payloads lie far apart, to leave room between them, and most were in the last value too.
        """
        context = self._mutator.context
        # The bandit picks which leaves get new payloads, and learns from whether the result is valid.
        context.bandit.mark()
        drawn = None
        with suppress(Misfit):
            (derivation,) = relabelled(context, [self._state], roomy=False)
            drawn = self._builder.if_valid(derivation)
        context.bandit.learn(succeeded=drawn is not None)
        return drawn


def _without_least_lengths(system: System) -> System:
    """Gives a system with the same labels, in which every collection may be empty."""
    constructors = []
    for constructor in system.schema.constructors:
        relaxed_form = constructor.form._replace(min_length=0)
        constructors.append(constructor._replace(form=relaxed_form))
    return lower(system.schema._replace(constructors=tuple(constructors)))
