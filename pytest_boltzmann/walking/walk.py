"""Values that obey a rule, where almost no random value does.

The walk starts from a small valid value. It makes one edit at a time, keeps the result if that is valid too, and leans
toward the size that is wanted. Between two values that it hands out, it cuts a good part away and grows it again.
Every budget is a count of steps, so a seed gives the same values on any machine.
"""

import random
from collections.abc import Mapping

from ..editing.growing import Grower, Style
from ..editing.tree import Node, derivation_of, smallest, tree_of
from ..grammar.schema import Derivation
from ..leaves.leaf import Source
from ..values.building import Builder
from .bench import Aim
from .proposals import Proposals

LARGEST = 10_000
"""Each step asks the rule about the whole value, so the time grows with the square of the size."""

_TRIES_FOR_A_START = 6000
_WORK_FOR_A_START = 150_000
"""In nodes: a second or two."""
_PATIENCE = 2500
"""Steps without a new largest size, after which the walk is taken to be stuck.

A small value gets twice as many, and no second start: nothing has been learnt yet, and its steps are cheap.
"""
_RELAXING = 150
"""After so many of those, prices count for half."""
_STEPS_FOR_A_UNIT, _SPARE_STEPS = 0.08, 70
"""What the way from one value to the next should take. The share that is cut away follows from it."""
_LEAST_CUT, _MOST_CUT = 0.05, 0.9
_SIDESTEPS, _SIDESTEPS_WHEN_STUCK = 0.1, 0.4
"""While growing, the share of edits that only vary the value. Some rules need a change before there is room."""
_RETREAT_PERIOD = 500
"""After so many steps without a new largest size, it takes one step back."""
_SMALL_STEP = 12
_RESTART_PERIOD = 51
"""Values, after which it starts from a small one again. The parts near the root seldom change otherwise."""
_CHECK_PERIOD, _FIRST_CHECKS = 64, 30
"""Steps between two checks that the rule has not changed the objects that the nodes keep."""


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
        self._proposals = Proposals([grower], rng, expected)
        self.refusals, self.errors = self._proposals.refusals, self._proposals.errors
        self._kept: dict[int, Node] = {}
        """The latest value of each order of size, to go on from."""
        self._state = self._checked = smallest(self._system, 0)
        self._steps = self._handed_out = 0
        self._cut = 0.3
        self._trusts_objects = True

    def value(self, low: int, high: int) -> Derivation:
        """A valid value of a size in `low..high`. Raises Stuck."""
        self._handed_out += 1
        if self._handed_out % _RESTART_PERIOD == 0:
            self._kept.clear()
        try:
            return self._next_value(low, high)
        except Stuck as first:
            if first.largest is None or first.largest.size <= 2 * _SMALL_STEP:
                raise
            # It may only have run into a corner.
            self._kept.clear()
            try:
                return self._next_value(low, high)
            except Stuck as second:
                raise second if second.largest and second.largest.size > first.largest.size else first from None

    def _next_value(self, low: int, high: int) -> Derivation:
        fitting = [each for each in self._kept.values() if each.size <= high]
        self._state = self._checked = max(fitting, key=lambda each: each.size) if fitting else self._first(high)
        self._proposals.start_from([self._state])
        started, budget = self._steps, _SPARE_STEPS + _STEPS_FOR_A_UNIT * low
        goes_on = self._state.size > low * (1 - self._cut)
        if goes_on:
            self._shrink(int(min(low, self._state.size) * (1 - self._cut)), budget / 3)
        while True:
            self._grow(self._rng.randint(low, low + (high - low) // 3), low, high)
            self._vary(low, high, max(budget - (self._steps - started), 0) / 2 if goes_on else budget / 2)
            if self._check():
                break
        if goes_on:
            self._cut = min(max(self._cut * (budget / (self._steps - started + 1)) ** 0.5, _LEAST_CUT), _MOST_CUT)
        self._kept[self._state.size.bit_length()] = self._state
        return self._with_ordinary_payloads()

    def _first(self, high: int) -> Node:
        """Mostly tiny values are tried, and now and then one of any size, since a rule may ask for some."""
        least, work = self._system.grammar.smallest[0], 0
        style = Style(lambda _: 1.0)
        for tries in range(_TRIES_FOR_A_START):
            reach = min(tries // 2, 2 * _SMALL_STEP) if tries % 20 else min(tries, high - least)
            shape = self._grower.shape(0, min(least + self._rng.randint(0, reach), high), self._rng, style)
            source = Source(self._rng)
            leaves = [leaf for label in shape if (leaf := self._system.constructors[label].form.leaf)]
            simple = self._rng.choice((0, 0.5, 1))
            payloads = [leaf.simplest() if self._rng.random() < simple else source.draw(leaf) for leaf in leaves]
            root = tree_of(self._system, Derivation(shape, payloads))
            if self._is_valid(root):
                return root
            if (work := work + len(shape)) > _WORK_FOR_A_START:
                break
        raise Stuck(None, tries + 1)

    def _shrink(self, goal: int, most_steps: float) -> None:
        last = self._steps + most_steps
        while self._state.size > max(goal, self._system.grammar.smallest[0]) and self._steps < last:
            self._step(Aim.SHRINK, self._state.size - goal + _SMALL_STEP)

    def _grow(self, goal: int, low: int, high: int) -> None:
        """To `goal` if that comes easily, and else to `low`."""
        largest, waited = self._state, 0
        while self._state.size < (goal if waited < _RELAXING else low):
            self._proposals.strictness = 1 / (1 + (waited / _RELAXING) ** 2)
            if waited % _RETREAT_PERIOD == _RETREAT_PERIOD - 1:
                self._shrink(self._state.size - 1, _SMALL_STEP)
            elif self._rng.random() < (_SIDESTEPS if waited < _RELAXING else _SIDESTEPS_WHEN_STUCK):
                self._step(Aim.VARY, min(_SMALL_STEP, high - self._state.size))
            else:
                self._step(Aim.GROW, high - self._state.size)
            waited += 1
            if self._state.size > largest.size:
                largest, waited = self._state, 0
            elif waited > (_PATIENCE if largest.size > 2 * _SMALL_STEP else 2 * _PATIENCE):
                raise Stuck(largest, self._steps)
        self._proposals.strictness = 1

    def _vary(self, low: int, high: int, steps: float) -> None:
        for _ in range(int(steps)):
            self._step(Aim.VARY, min(self._state.size - low, high - self._state.size, _SMALL_STEP))

    def _step(self, aim: Aim, reach: int) -> None:
        self._steps += 1
        if self._proposals.needs_room:
            proposal = self._proposals.relabel([self._state], roomy=True)
        else:
            proposal = self._proposals.propose([self._state], aim, reach)
        is_valid = proposal is not None and self._is_valid(proposal[0])
        self._proposals.settle(was_valid=is_valid)
        if proposal is None:
            return
        is_checked = self._trusts_objects and (self._steps < _FIRST_CHECKS or self._steps % _CHECK_PERIOD == 0)
        if is_checked and is_valid != self._builder.accepts(derivation_of(proposal[0])):
            self._distrust()
        elif is_valid:
            self._state = proposal[0]
            self._checked = self._state if is_checked else self._checked

    def _is_valid(self, root: Node) -> bool:
        if not self._trusts_objects:
            return self._builder.accepts(derivation_of(root))
        return self._proposals.accepts(root)

    def _check(self) -> bool:
        if self._builder.accepts(derivation_of(self._state)):
            return True
        if not self._trusts_objects:
            # The rule gives another answer each time.
            raise Stuck(None, self._steps)
        self._distrust()
        return False

    def _distrust(self) -> None:
        """A rule or a constructor changes its arguments. From here on, each step builds the whole value anew."""
        self._trusts_objects, self._state = False, self._checked

    def _with_ordinary_payloads(self) -> Derivation:
        """The walk's own lie far apart, and most were in the last value too."""
        root = self._state
        for _ in range(2):
            proposal = self._proposals.relabel([root], roomy=False)
            is_valid = proposal is not None and self._builder.accepts(derivation_of(proposal[0]))
            self._proposals.settle(was_valid=is_valid)
            if proposal and is_valid:
                return derivation_of(proposal[0])
        return derivation_of(root)
