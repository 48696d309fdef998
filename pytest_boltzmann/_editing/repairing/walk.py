"""Values that obey a rule, where almost no random value does.

This is a random walk over the valid values, as in Markov chain Monte Carlo. It starts from a small one, makes one
mutation at a time, and keeps the result if that is valid too. Between two values that it hands out, it cuts a good part
away and grows it again. Every budget is a count of steps, so a seed gives the same values on any machine.
"""

import random
from collections.abc import Mapping
from contextlib import suppress

from ..._model.specification.schema import Derivation
from ..._model.specification.system import lower
from ..._values.building.building import Builder, Drawn
from ..._values.tree.nodes import Misfit, Node, derivation_of, smallest, tree_of
from ..growing.choosers import Swarm, early
from ..growing.dictionary import Dictionary
from ..growing.grower import Grower, Growth, Style
from ..growing.payloads import Payloads, Pool
from ..mutating.context import MAX_NEW_SIZE, Goal
from ..mutating.mutator import Mutator
from ..mutating.relabelling import relabelled

# Each step asks the rule about the whole value, so the time grows with the square of the size.
LARGEST = 10_000
# The search for a first valid value gives up after so many nodes, which take a second or two.
WORK_FOR_A_START = 100_000
# After so many steps without a new largest size, the walk is taken to be stuck.
PATIENCE = 4000
# After so many of those, prices count for half, and the walk varies and cuts the value as much as it grows it.
STALLING = 150
# The way from one value to the next takes about so many steps, and so many more for each unit of size.
STEPS_FOR_A_VALUE, STEPS_FOR_A_UNIT = 50, 0.06
# The parts near the root seldom change, so after so many values the walk starts from a small one again.
RESTART_PERIOD = 51


class Stuck(Exception):
    """The walk has not reached the size."""

    def __init__(self, largest: Node | None, steps: int) -> None:
        self.largest, self.steps = largest, steps
        """The largest valid value, if there was any."""


class Walk:
    def __init__(
        self, grower: Grower, builder: Builder, rng: random.Random, expected: Mapping[int, float] | None = None
    ) -> None:
        """`expected` are the counts of constructors to aim for."""
        self._grower, self._builder, self._rng, self._system = grower, builder, rng, grower.system
        self._mutator = Mutator([grower], rng, expected=expected)
        self.refusals, self.errors = self._mutator.context.refusals, self._mutator.context.errors
        self._kept: dict[int, Node] = {}
        """The latest value of each order of size, to go on from."""
        self._state = smallest(self._system, 0)
        self._steps = self._handed_out = 0
        self._share_to_cut = 0.3
        self._reuses_objects = True

    def value(self, low: int, high: int, most: int) -> Drawn:
        """Gives a valid value of a size from `low` to `high`, or up to `most` if none is that small. Raises Stuck."""
        self._handed_out += 1
        if self._handed_out % RESTART_PERIOD == 0:
            self._kept.clear()
        try:
            return self._next_value(low, high, most)
        except Stuck as first:
            if first.largest is None and self._reuses_objects:
                raise
            # It may only have run into a corner, or the rule may have changed the objects that the nodes keep.
            self._kept.clear()
            if first.largest and not (self._builder.accepts(derivation_of(first.largest)) and self._is_still_valid()):
                self._reuses_objects = False
            try:
                return self._next_value(low, high, most)
            except Stuck as second:
                raise max(second, first, key=lambda each: each.largest.size if each.largest else 0) from None

    def _next_value(self, low: int, high: int, most: int) -> Drawn:
        fitting = [each for each in self._kept.values() if each.size <= high]
        self._state = max(fitting, key=lambda each: each.size) if fitting else self._first(most)
        self._mutator.start_anew()
        started, budget = self._steps, STEPS_FOR_A_VALUE + STEPS_FOR_A_UNIT * low
        goes_on = self._state.size > low * (1 - self._share_to_cut)
        if goes_on:
            self._shrink(int(min(low, self._state.size) * (1 - self._share_to_cut)), budget / 3)
        self._grow(self._rng.randint(low, low + (high - low) // 3), low, high)
        for _ in range(int(budget - (self._steps - started) * goes_on) // 2):
            self._step(Goal.VARY, min(self._state.size - low, max(high - self._state.size, 0), MAX_NEW_SIZE))
        if goes_on:
            # The next cut is as large as can be grown again within the budget.
            wanted = self._share_to_cut * (budget / (self._steps - started + 1)) ** 0.5
            self._share_to_cut = min(max(wanted, 0.05), 0.9)
        self._kept[self._state.size.bit_length()] = self._state
        return self._checked_result()

    def _first(self, most: int) -> Node:
        """Tries random values, mostly tiny ones."""
        system, rng, work, tries = self._system, self._rng, 0, 0
        least, dictionary = system.specification.smallest[0], Dictionary()
        while work < WORK_FOR_A_START:
            extra = early(min(most - least, rng.choice((2 * MAX_NEW_SIZE, tries))) + 1, rng) if most > least else 0
            growth = Growth(self._grower, 0, least + extra, rng, Style())
            shape, pool = growth.finished(), Pool(Payloads(rng, Swarm(rng), dictionary), growth.lengths)
            leaves = [leaf for label in shape if (leaf := system.leaves[label])]
            root = tree_of(system, Derivation(shape, list(map(pool.draw, leaves, growth.sites))))
            if self._is_valid(root):
                return root
            work, tries = work + len(shape) + MAX_NEW_SIZE, tries + 1
        with suppress(Stuck):
            if root_of_least_length := self._grown_to_the_least_lengths(most):
                return root_of_least_length
        raise Stuck(None, tries)

    def _grown_to_the_least_lengths(self, most: int) -> Node | None:
        """A rule may hold for short lists, and for none that chance gives at the length that the type asks for."""
        schema = self._system.schema
        if all(each.form.min_length <= 1 for each in schema.constructors):
            return None
        relaxed = [each._replace(form=each.form._replace(min_length=0)) for each in schema.constructors]
        walk = Walk(Grower(lower(schema._replace(constructors=tuple(relaxed)))), self._builder, self._rng)
        size = self._system.specification.smallest[0]
        while size <= most:
            with suppress(Misfit):
                return tree_of(self._system, walk.value(size, most, most).derivation)
            size += 1 + size // 4
        return None

    def _shrink(self, goal: int, most_steps: float) -> None:
        last = self._steps + most_steps
        while self._state.size > max(goal, self._system.specification.smallest[0]) and self._steps < last:
            self._step(Goal.SHRINK, self._state.size - goal + MAX_NEW_SIZE)

    def _grow(self, goal: int, low: int, high: int) -> None:
        """Grows to `goal` if that comes easily, and else to `low`."""
        largest, waited = self._state, 0
        while self._state.size < (goal if waited < STALLING else low):
            self._mutator.strictness = 1 / (1 + (waited / STALLING) ** 2)
            # Some rules need another change before there is room to grow, and some values are dead ends.
            if waited % STALLING == STALLING - 1 and self._state.size >= largest.size:
                self._shrink(self._state.size - 1, MAX_NEW_SIZE)
            elif self._rng.random() < min(waited / STALLING, 1) / 2:
                self._step(Goal.VARY, min(MAX_NEW_SIZE, high - self._state.size))
            else:
                self._step(Goal.GROW, high - self._state.size)
            waited += 1
            if self._state.size > largest.size:
                largest, waited = self._state, 0
            elif waited > PATIENCE:
                raise Stuck(largest, self._steps)
        self._mutator.strictness = 1

    def _step(self, goal: Goal, reach: int) -> None:
        self._steps += 1
        mutated = self._mutator.mutated([self._state], goal, reach)
        is_valid = mutated is not None and self._is_valid(mutated[0])
        self._mutator.learn(was_valid=is_valid)
        if mutated and is_valid:
            self._state = mutated[0]

    def _is_valid(self, root: Node) -> bool:
        """Only the path to a change is built again, unless a rule or a constructor changes its arguments."""
        return (
            self._mutator.context.accepts(root) if self._reuses_objects else self._builder.accepts(derivation_of(root))
        )

    def _is_still_valid(self) -> bool:
        """Asks the rule again about the objects that it has seen, in case it has changed them."""
        state = self._state
        return self._is_valid(Node(state.system, state.symbol, state.label, state.payload, state.children))

    def _checked_result(self) -> Drawn:
        """The walk's own payloads lie far apart, and most were in the last value too, so they are replaced."""
        bandit = self._mutator.context.bandit
        for _ in range(2):
            bandit.mark()
            drawn = None
            with suppress(Misfit):
                drawn = self._builder.if_valid(relabelled(self._mutator.context, [self._state], roomy=False)[0])
            bandit.learn(succeeded=drawn is not None)
            if drawn:
                return drawn
        if drawn := self._builder.if_valid(derivation_of(self._state)):
            return drawn
        self._reuses_objects = False
        raise Stuck(None, self._steps)
