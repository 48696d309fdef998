"""Values of the tuned model, within the window. They are exactly fair unless constructors or predicates refuse many."""

import math
import random
from collections import Counter
from enum import Enum, auto

from ..editing.repair import Repair
from ..errors import GenerationError
from ..values.building import collector_paused
from .engine import Engine
from .valid import Drawn, Walker, built

CLIMB = 50
"""With sizes="growing", the values that it takes to reach the window."""
_STEP_PAST_REFUSALS = 1 / 8
"""Of the climb. The smallest values may be the ones that are refused."""
_LEEWAY = 1.15
"""On the climb, a size may lie so far above the one aimed at, since not every size exists."""

_TRIAL_NODES, _MOST_TRIALS = 60_000, 2000
_ENOUGH_VALID = 4
"""Redrawing will do if so many trials are valid. A value then takes at most 15,000 nodes or 500 draws on average."""
_PATIENCE = 40
"""Times the draws that the trials took. Past that, they were lucky."""
_REPAIR_TRIALS = 3
_SMALL_CLIMB_TRIES = 30
_LARGEST_REJECTED_PART = 100
"""Rejection seldom hits the exact size of a larger one, so a repair grows it instead."""


class Remedy(Enum):
    """For refusals, from the fairest."""

    REDRAW = auto()
    REPAIR = auto()
    WALK = auto()


class FairSeries:
    """Successive values of one engine. They are independent of each other, unless they come from a walk."""

    def __init__(self, engine: Engine) -> None:
        self._engine, self._system, self._window = engine, engine.system, engine.window
        self._walker: Walker | None = None
        self._walk_has_failed = False

    @property
    def is_a_walk(self) -> bool:
        return self._walker is not None or self._walk_has_failed

    def draw(self, rng: random.Random, progress: float | None = None) -> Drawn:
        """`progress`, from 0 to 1, is the way up to the window for sizes="growing". None picks a point at random."""
        if self._engine.options.sizes != "growing":
            progress = 1.0
        elif progress is None:
            progress = rng.randrange(2 * CLIMB) / CLIMB
        with collector_paused():
            if self._walker:
                return self._walked(rng, progress)
            first = self._engine.builder.with_payloads(self._shape(rng, progress), rng)
            if drawn := built(self._engine, first, rng):
                return drawn
            remedy = self._remedy()
            if remedy is Remedy.REDRAW and (drawn := self._redrawn(rng, progress)):
                return drawn
            if remedy is Remedy.WALK and not self._walk_has_failed:
                return self._walked_or_repaired(rng, progress)
            return self._repaired_or_walked(rng, progress)

    def attempt(self, upper_bound: int, rng: random.Random) -> Drawn | None:
        rejection = self._engine.methods.rejection
        with collector_paused():
            shape = rejection.draw(0, 0, upper_bound, rng, 0)
            repair = Repair(self._system, rejection.try_draw, rng, self._engine.refusals)
            return None if shape is None else self._finish(shape, rng, repair)

    def _remedy(self) -> Remedy:
        """From trials with a seed of their own, so that the answer is the same whichever value first needs it."""
        if self._engine.remedy is None:
            rng = random.Random(0)
            valid = (each for _ in range(self._trials()) if (each := self._plain(rng, 1.0)))
            if all(next(valid, None) for _ in range(_ENOUGH_VALID)):
                self._engine.remedy = Remedy.REDRAW
            else:
                try:
                    for _ in range(_REPAIR_TRIALS):
                        self._repaired(rng, 1.0, Repair(self._system, self._part, rng, Counter(), is_quick=True))
                    self._engine.remedy = Remedy.REPAIR
                except GenerationError:
                    self._engine.remedy = Remedy.WALK
        return self._engine.remedy

    def _trials(self) -> int:
        return int(min(_TRIAL_NODES // max(self._window.mean or self._window.high, 1), _MOST_TRIALS))

    def _plain(self, rng: random.Random, progress: float) -> Drawn | None:
        return built(self._engine, self._engine.builder.with_payloads(self._shape(rng, progress), rng), rng)

    def _redrawn(self, rng: random.Random, progress: float) -> Drawn | None:
        # On the climb, no value of the size may be valid.
        for _ in range(_PATIENCE * self._trials() // _ENOUGH_VALID if progress >= 1 else _SMALL_CLIMB_TRIES):
            self._engine.refusals[self._system.title] += 1
            if drawn := self._plain(rng, progress):
                return drawn
        return self._redrawn(rng, progress + _STEP_PAST_REFUSALS) if progress < 1 else None

    def _repaired_or_walked(self, rng: random.Random, progress: float) -> Drawn:
        try:
            return self._repaired(rng, progress, self._repair(rng))
        except GenerationError:
            if self._walk_has_failed:
                raise
        return self._walked(rng, progress)

    def _walked_or_repaired(self, rng: random.Random, progress: float) -> Drawn:
        """Some constructors accept too few payloads for a quick repair or a walk, but enough for a patient repair."""
        try:
            return self._walked(rng, progress)
        except GenerationError as error:
            self._walker, self._walk_has_failed = None, True
            try:
                return self._repaired(rng, progress, self._repair(rng))
            except GenerationError:
                raise error from error.__cause__

    def _repair(self, rng: random.Random) -> Repair:
        return Repair(self._system, self._part, rng, self._engine.refusals)

    def _part(self, symbol: int, low: int, high: int, rng: random.Random) -> list[int] | None:
        method = self._engine.method
        is_too_slow = method.name == "rejection" and high > _LARGEST_REJECTED_PART
        return (self._engine.grower if is_too_slow else method).try_draw(symbol, low, high, rng)

    def _walked(self, rng: random.Random, progress: float) -> Drawn:
        self._walker = self._walker or Walker(self._engine, rng)
        low, high, mean = self._window
        if progress < 1:
            low = self._system.grammar.smallest[0] + int(self._excess_on_the_climb(progress))
        elif mean is None or low <= self._system.grammar.smallest[0]:
            # The window is open below, and the walk stops as soon as it is inside.
            low = rng.randint(low, int(min(high, 2 * (mean or high))))
            return self._walker.draw(low, high, insists=False)
        return self._walker.draw(
            low,
            min(high, int(_LEEWAY * low) + 8) if progress < 1 else high,
            insists=self._engine.size_is_given and progress >= 1,
        )

    def _repaired(self, rng: random.Random, progress: float, repair: Repair) -> Drawn:
        """Repair may change a shape's size, and raises when it gives up."""
        while progress < 1:
            if drawn := self._finish(self._shape(rng, progress), rng, repair):
                return drawn
            progress += _STEP_PAST_REFUSALS
        shape = self._shape(rng, progress)
        while True:
            drawn = self._finish(shape, rng, repair)
            size = self._system.size(drawn.derivation.shape) if drawn else 0
            if drawn and self._window.low <= size <= self._window.high:
                return drawn
            shape = (drawn and self._allowing_for_drift(self._system.size(shape), size, rng)) or self._shape(
                rng, progress
            )

    def _finish(self, shape: list[int], rng: random.Random, repair: Repair) -> Drawn | None:
        derivation = self._engine.builder.with_payloads(shape, rng)
        if drawn := built(self._engine, derivation, rng):
            return drawn
        repaired = repair.run(derivation)
        # Built anew, since a constructor that refused may have changed its arguments.
        return repaired and built(self._engine, repaired)

    def _allowing_for_drift(self, drawn_size: int, repaired_size: int, rng: random.Random) -> list[int] | None:
        """A shape that should land in the window, if repairs change its size as they did this one's."""
        factor = drawn_size / max(repaired_size, 1)
        return self._engine.method.try_draw(
            0, int(self._window.low * factor), math.ceil(self._window.high * factor), rng
        )

    def _excess_on_the_climb(self, progress: float) -> float:
        window, smallest = self._window, self._system.grammar.smallest[0]
        top = window.low if window.low > smallest else min(window.mean or window.high, window.high)
        return float(max(top - smallest + 1, 1) ** progress - 1)

    def _shape(self, rng: random.Random, progress: float) -> list[int]:
        method, grammar = self._engine.method, self._system.grammar
        if progress >= 1:
            return method.draw(rng)
        smallest, excess = grammar.smallest[0], self._excess_on_the_climb(progress)
        high = min(smallest + round(_LEEWAY * excess), self._window.high)
        for low in (smallest + int(excess), smallest + int(excess / 2), smallest):
            if shape := method.try_draw(0, low, high, rng):
                return shape
        return grammar.smallest_shape(0)
