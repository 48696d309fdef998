"""Draws the values of a tuned model, within the window.

A value is a fair shape from the `Tuning`, with payloads, built into an object. A constructor or a predicate of the
user's may refuse it. If valid values are common, another is simply drawn, which keeps them exactly fair. If not,
`valid.py` repairs the value or searches for one, and that is no longer exactly fair.

With sizes="growing", the first values of a series are smaller than the window. They climb toward it by a fixed factor,
and `progress` says how far they are: 0 at the smallest size, and 1 or more in the window.
"""

import random
from contextlib import suppress

from .._base import global_generators
from .._editing.repairing.repair import Repair
from .._model.specification.schema import Derivation
from .._values.building.building import Drawn, collector_paused
from ..errors import GenerationError
from .engine import Engine
from .valid import Sizes, ValidValues

# With sizes="growing", how many values it takes to reach the window. That is half of a test's usual examples.
CLIMB = 50
# On the climb, a size may lie this many times above the one that is aimed at, since not every size exists.
LEEWAY = 1.15
# A repair or a walk may also end this many nodes above that, since at small sizes the factor leaves no room.
SPARE_NODES = 8

# Drawing again is the way if a valid value costs at most this many nodes on average, which takes some milliseconds.
NODES_FOR_A_VALID_VALUE = 15_000
# It must also cost at most this many draws, since a draw has a cost of its own however small the value is.
DRAWS_FOR_A_VALID_VALUE = 500
# How many valid values the trial must find at that cost. With fewer, luck would often decide.
VALID_VALUES_IN_THE_TRIAL = 4
# The trial may still have been lucky. So drawing again gives up after this many times the expected number of draws.
PATIENCE_IN_DRAWING_AGAIN = 40
# On the climb, no value of a size may be valid. After this many refusals in a row, the size has gone up by one step.
REFUSALS_FOR_A_STEP = 4

# Rejection seldom hits the exact size of a larger part than this, so a repair grows such a part instead.
LARGEST_REJECTED_PART = 100

_IN_THE_WINDOW = 1.0
"""The progress at which the climb is over."""


class FairSeries:
    """Successive values of one engine. They are independent of each other, unless they come from a walk."""

    def __init__(self, engine: Engine) -> None:
        self._engine = engine
        self._system = engine.system
        self._window = engine.window
        self._valid = ValidValues(engine, self._part_for_a_repair)

    @property
    def is_a_walk(self) -> bool:
        """Whether each value goes on from the last. The caller should then keep the series for its next value."""
        return self._valid.has_walked

    def draw(self, rng: random.Random, progress: float | None = None) -> Drawn:
        """Gives a valid value. Under sizes="growing", a `progress` of None is that of any value among the first."""
        if self._engine.options.sizes != "growing":
            progress = _IN_THE_WINDOW
        elif progress is None:
            progress = rng.randrange(2 * CLIMB) / CLIMB
        with collector_paused():
            if progress >= _IN_THE_WINDOW and self.is_a_walk and not self._valid.suits_repair(self._window.low):
                # A fair value would only be refused, as those before it were.
                with suppress(GenerationError):
                    return self._valid.walked(self._sizes(rng, progress), rng)
            first = self._derivation(rng, progress)
            drawn = self._engine.builder.if_valid(first, rng)
            if drawn is None:
                drawn = self._drawn_again(rng, progress)
            if drawn is None:
                drawn = self._valid.in_place_of(first, self._sizes(rng, progress), rng)
            return drawn

    def attempt(self, upper_bound: int, rng: random.Random) -> Drawn | None:
        """Runs the paper's sampler once, whatever the window. Gives None if the shape outgrows `upper_bound`."""
        builder = self._engine.builder
        rejection = self._engine.tuning.methods.rejection
        with collector_paused():
            # It starts from symbol 0, takes any size from 0 up, and has no budget for a second try.
            shape = rejection.draw(0, 0, upper_bound, rng, 0)
            if shape is None:
                return None
            derivation = builder.with_payloads(shape, rng)
            drawn = builder.if_valid(derivation, rng)
            if drawn is not None:
                return drawn
            repaired = Repair(builder, rejection.try_draw, rng, self._engine.refusals).run(derivation)
            if repaired is None:
                return None
            return builder.if_valid(repaired)

    def _drawn_again(self, rng: random.Random, progress: float) -> Drawn | None:
        """Draws until a value is valid. Gives None if valid values are too rare for that."""
        engine = self._engine
        usual_size = max(self._window.mean or self._window.high, 1)
        affordable_draws = min(NODES_FOR_A_VALID_VALUE / usual_size, DRAWS_FOR_A_VALID_VALUE)
        if engine.trials.redrawing_works is None:
            with global_generators.borrowed(0):
                engine.trials.redrawing_works = self._passes_the_trial(affordable_draws)
        if not engine.trials.redrawing_works:
            return None
        for refusals in range(int(PATIENCE_IN_DRAWING_AGAIN * affordable_draws)):
            engine.refusals[self._system.title] += 1
            climbed = progress + refusals / (REFUSALS_FOR_A_STEP * CLIMB)
            drawn = engine.builder.if_valid(self._derivation(rng, climbed), rng)
            if drawn is not None:
                return drawn
        return None

    def _passes_the_trial(self, affordable_draws: float) -> bool:
        """Whether a valid value turns up about once in `affordable_draws`, or more often."""
        rng = random.Random(0)
        valid_count = 0
        for _ in range(int(VALID_VALUES_IN_THE_TRIAL * affordable_draws)):
            if self._engine.builder.if_valid(self._derivation(rng, _IN_THE_WINDOW), rng) is not None:
                valid_count += 1
            if valid_count == VALID_VALUES_IN_THE_TRIAL:
                return True
        return False

    def _part_for_a_repair(self, symbol: int, low: int, high: int, rng: random.Random) -> list[int] | None:
        method = self._engine.tuning.method
        if method.name == "rejection" and high > LARGEST_REJECTED_PART:
            return self._engine.grower.try_draw(symbol, low, high, rng)
        return method.try_draw(symbol, low, high, rng)

    def _sizes(self, rng: random.Random, progress: float) -> Sizes:
        """Gives the sizes that a repair or a walk is to aim for, in place of a fair value's."""
        window = self._window
        smallest = self._system.specification.smallest[0]
        if progress < _IN_THE_WINDOW:
            low = smallest + int(self._excess_on_the_climb(progress))
            high = min(window.high, int(LEEWAY * low) + SPARE_NODES)
            return Sizes(low, high, least=smallest, most=window.high, insists=False)
        if window.mean is None or window.low <= smallest:
            # A walk stops as soon as it is inside, which here would be at once. So it is sent to a random size.
            top = window.high if window.mean is None else min(window.high, 2 * window.mean)
            low = rng.randint(window.low, int(top))
            return Sizes(low, window.high, least=window.low, most=window.high, insists=False)
        insists = self._engine.asked_size.is_given
        return Sizes(window.low, window.high, least=window.low, most=window.high, insists=insists)

    def _excess_on_the_climb(self, progress: float) -> float:
        """Gives how far above the smallest size the climb has come. That grows by a fixed factor."""
        window = self._window
        smallest = self._system.specification.smallest[0]
        if window.low > smallest:
            top = float(window.low)
        else:
            # The window is open below, so the climb leads to its mean.
            top = min(window.mean or window.high, window.high)
        return float(max(top - smallest + 1, 1) ** progress - 1)

    def _derivation(self, rng: random.Random, progress: float) -> Derivation:
        if progress >= _IN_THE_WINDOW:
            shape = self._engine.tuning.draw_shape(rng)
        else:
            shape = self._shape_on_the_climb(rng, progress)
        return self._engine.builder.with_payloads(shape, rng)

    def _shape_on_the_climb(self, rng: random.Random, progress: float) -> list[int]:
        """Gives a fair shape of about the size that the climb has reached. If there is none, a smaller one will do."""
        method = self._engine.tuning.method
        specification = self._system.specification
        smallest = specification.smallest[0]
        excess = self._excess_on_the_climb(progress)
        high = min(smallest + round(LEEWAY * excess), self._window.high)
        for least_excess in (excess, excess / 2, 0):
            shape = method.try_draw(0, smallest + int(least_excess), high, rng)
            if shape:
                return shape
        return specification.smallest_shape(0)
