"""Values of the tuned model, within the window. They are exactly fair unless constructors or predicates refuse many."""

import random
from contextlib import suppress

from .._base import global_generators
from .._editing.repairing.repair import Repair
from .._model.specification.schema import Derivation
from .._values.building.building import Drawn, collector_paused
from ..errors import GenerationError
from .engine import Engine
from .valid import Sizes, ValidValues

# With sizes="growing", it takes so many values to reach the window.
CLIMB = 50
# On the climb, a size may lie by this factor above the one that is aimed at, since not every size exists.
LEEWAY = 1.15
# Drawing again keeps values fair. It is the way if a valid one takes so many nodes and so many draws, at most.
NODES_FOR_A_VALID_VALUE = 15_000
DRAWS_FOR_A_VALID_VALUE = 500
# Rejection seldom hits the exact size of a larger part, so a repair grows that instead.
LARGEST_REJECTED_PART = 100


class FairSeries:
    """Successive values of one engine. They are independent of each other, unless they come from a walk."""

    def __init__(self, engine: Engine) -> None:
        self._engine, self._system, self._window = engine, engine.system, engine.window
        self._valid = ValidValues(engine, self._part)

    @property
    def is_a_walk(self) -> bool:
        return self._valid.has_walked

    def draw(self, rng: random.Random, progress: float | None = None) -> Drawn:
        """`progress`, from 0 to 1, is the way up to the window for sizes="growing". None picks a point at random."""
        if self._engine.options.sizes != "growing":
            progress = 1.0
        elif progress is None:
            progress = rng.randrange(2 * CLIMB) / CLIMB
        with collector_paused():
            if progress >= 1 and self.is_a_walk and not self._valid.suits_repair(self._window.low):
                with suppress(GenerationError):
                    return self._valid.walked(self._sizes(rng, progress), rng)
            first = self._derivation(rng, progress)
            if drawn := self._engine.builder.if_valid(first, rng) or self._redrawn(rng, progress):
                return drawn
            return self._valid.in_place_of(first, self._sizes(rng, progress), rng)

    def attempt(self, upper_bound: int, rng: random.Random) -> Drawn | None:
        engine, rejection = self._engine, self._engine.tuning.methods.rejection
        with collector_paused():
            if (shape := rejection.draw(0, 0, upper_bound, rng, 0)) is None:
                return None
            if drawn := engine.builder.if_valid(derivation := engine.builder.with_payloads(shape, rng), rng):
                return drawn
            repaired = Repair(engine.builder, rejection.try_draw, rng, engine.refusals).run(derivation)
            return repaired and engine.builder.if_valid(repaired)

    def _redrawn(self, rng: random.Random, progress: float) -> Drawn | None:
        engine = self._engine
        size = max(self._window.mean or self._window.high, 1)
        draws = min(NODES_FOR_A_VALID_VALUE / size, DRAWS_FOR_A_VALID_VALUE)
        if engine.trials.redrawing_works is None:
            # The trials have a seed of their own, so that the answer is the same whichever value first needs it.
            own = random.Random(0)
            valid = filter(
                None, (engine.builder.if_valid(self._derivation(own, 1), own) for _ in range(int(4 * draws)))
            )
            with global_generators.borrowed(0):
                engine.trials.redrawing_works = all(next(valid, None) for _ in range(4))
        # The trials may have been lucky, so there is a limit.
        for tries in range(int(40 * draws) if engine.trials.redrawing_works else 0):
            engine.refusals[self._system.title] += 1
            # On the climb, no value of the size may be valid, so it goes on upward.
            if drawn := engine.builder.if_valid(self._derivation(rng, progress + tries / (4 * CLIMB)), rng):
                return drawn
        return None

    def _part(self, symbol: int, low: int, high: int, rng: random.Random) -> list[int] | None:
        method = self._engine.tuning.method
        is_too_slow = method.name == "rejection" and high > LARGEST_REJECTED_PART
        return (self._engine.grower if is_too_slow else method).try_draw(symbol, low, high, rng)

    def _sizes(self, rng: random.Random, progress: float) -> Sizes:
        (low, high, mean), smallest = self._window, self._system.specification.smallest[0]
        if progress < 1:
            low = smallest + int(self._excess_on_the_climb(progress))
            return Sizes(low, min(high, int(LEEWAY * low) + 8), smallest, high, insists=False)
        if mean is None or low <= smallest:
            # The window is open below, and a walk stops as soon as it is inside.
            return Sizes(rng.randint(low, int(min(high, 2 * (mean or high)))), high, low, high, insists=False)
        return Sizes(low, high, low, high, insists=self._engine.asked_size.is_given)

    def _excess_on_the_climb(self, progress: float) -> float:
        window, smallest = self._window, self._system.specification.smallest[0]
        top = window.low if window.low > smallest else min(window.mean or window.high, window.high)
        return float(max(top - smallest + 1, 1) ** progress - 1)

    def _derivation(self, rng: random.Random, progress: float) -> Derivation:
        return self._engine.builder.with_payloads(self._shape(rng, progress), rng)

    def _shape(self, rng: random.Random, progress: float) -> list[int]:
        method, specification = self._engine.tuning.method, self._system.specification
        if progress >= 1:
            return self._engine.tuning.draw_shape(rng)
        smallest, excess = specification.smallest[0], self._excess_on_the_climb(progress)
        high = min(smallest + round(LEEWAY * excess), self._window.high)
        for low in (smallest + int(excess), smallest + int(excess / 2), smallest):
            if shape := method.try_draw(0, low, high, rng):
                return shape
        return specification.smallest_shape(0)
