"""The one ladder from a refused value to a valid one.

A refused value is repaired where refusals are local, and else a walk finds another. If the first of these gives up,
the other is tried. Which comes first is settled by trials with a seed of their own, so it depends on no earlier value.
"""

import math
import random
from collections import Counter
from contextlib import suppress
from typing import NamedTuple

from .._base import global_generators, notices
from .._editing.repairing.repair import Repair, TryDraw, refusal_error
from .._editing.repairing.walk import LARGEST, Stuck, Walk
from .._model.specification.schema import Derivation
from .._values.building.building import Drawn, DuplicateKeys
from .._values.tree.nodes import derivation_of
from ..errors import GenerationError
from .engine import Engine

# Repair is taken to suit a type if so many quick trials in a row succeed.
REPAIR_TRIALS = 3
# A rule that spans the whole value shows by this size, and a larger trial would only take longer.
LARGEST_TRIAL = 1024


class Sizes(NamedTuple):
    """The sizes that a value should have, within those that it must have."""

    low: int
    high: int
    least: int
    most: int
    insists: bool
    """Whether it is an error if `low` is out of reach. Otherwise smaller values will do, with a notice."""


class ValidValues:
    def __init__(self, engine: Engine, try_draw: TryDraw) -> None:
        """`try_draw` gives the new parts that a repair needs."""
        self._engine, self._system, self._try_draw = engine, engine.system, try_draw
        self._walk: Walk | None = None
        self._walk_error: GenerationError | None = None
        self._ceiling: int | None = None
        """The largest size that the walk has been found to reach."""

    @property
    def has_walked(self) -> bool:
        return self._walk is not None

    def in_place_of(self, refused: Derivation, sizes: Sizes, rng: random.Random) -> Drawn:
        repairs_first = self._walk_error is not None or self.suits_repair(self._system.size(refused.shape))
        with suppress(GenerationError):
            return self._repaired(refused, sizes, rng) if repairs_first else self.walked(sizes, rng)
        with suppress(GenerationError):
            return self.walked(sizes, rng) if repairs_first else self._repaired(refused, sizes, rng)
        assert self._walk_error is not None
        raise self._walk_error

    def suits_repair(self, size: int) -> bool:
        engine, high = self._engine, 2 ** min(size, LARGEST_TRIAL - 1).bit_length()
        if high not in engine.trials.repair_works:
            with global_generators.borrowed(0):
                engine.trials.repair_works[high] = self._passes_the_repair_trials(high)
        return engine.trials.repair_works[high]

    def _passes_the_repair_trials(self, high: int) -> bool:
        engine = self._engine
        rng = random.Random(0)
        try:
            for _ in range(REPAIR_TRIALS):
                repair = Repair(engine.builder, engine.grower.try_draw, rng, Counter(), is_quick=True)
                shapes = iter(lambda: engine.grower.shape(0, rng.randint(high // 2, high), rng), None)
                next(filter(None, (repair.run(engine.builder.with_payloads(shape, rng)) for shape in shapes)))
        except GenerationError:
            return False
        return True

    def _repaired(self, derivation: Derivation, sizes: Sizes, rng: random.Random) -> Drawn:
        """Repair may change the size, and raises when its budget is spent."""
        engine, first_shape = self._engine, derivation.shape
        repair = Repair(engine.builder, self._try_draw, rng, engine.refusals)
        while True:
            repaired = repair.run(derivation)
            size = self._system.size((repaired or derivation).shape)
            # It is built anew, since a constructor that refused may have changed its arguments.
            if repaired and sizes.least <= size <= sizes.most and (drawn := engine.builder.if_valid(repaired)):
                return drawn
            # The next shape allows for repairs that change its size as they did this one's.
            factor = self._system.size(derivation.shape) / max(size, 1)
            shape = self._try_draw(0, int(sizes.low * factor), math.ceil(sizes.high * factor), rng)
            derivation = engine.builder.with_payloads(shape or first_shape, rng)

    def walked(self, sizes: Sizes, rng: random.Random) -> Drawn:
        """A walk that has failed once is not tried again, since that takes seconds."""
        if self._walk_error is None:
            try:
                return self._walked(sizes, rng)
            except GenerationError as error:
                self._walk_error = error
        raise self._walk_error

    def _walked(self, sizes: Sizes, rng: random.Random) -> Drawn:
        engine, system, is_first = self._engine, self._system, self._walk is None
        expected = engine.tuning.expected_labels if engine.follows_the_model else None
        walk = self._walk = self._walk or Walk(engine.grower, engine.builder, random.Random(rng.random()), expected)
        if sizes.insists and sizes.low > LARGEST:
            raise self._error(f"Valid values are too rare to draw, and a search for them goes up to size {LARGEST:,}")
        low = max(min(sizes.low, LARGEST), system.specification.smallest[0])
        if self._ceiling is not None and low > self._ceiling:
            low = rng.randint(system.specification.smallest[0], self._ceiling)
        try:
            with notices.announced_if_slow(f"searching for a valid {system.where} of size {low:,}"):
                drawn: Drawn | None = walk.value(low, max(low, sizes.high), sizes.most)
        except Stuck as stuck:
            drawn = engine.builder.if_valid(self._short_of(stuck, low, sizes))
        if drawn is None:
            raise self._error("It refused a value that it had accepted before, but must always give the same answer")
        refusers = {label for label in walk.refusals if not isinstance(walk.errors[label], DuplicateKeys)}
        if is_first and refusers and not engine.options.explore and refusers.isdisjoint(drawn.derivation.shape):
            # A fair test would go on to pass without ever meeting them.
            raise self._error("The only valid values found do without it")
        for label, count in walk.refusals.items():
            engine.refusals[system.constructors[label].title] += count
        walk.refusals.clear()
        return drawn

    def _short_of(self, stuck: Stuck, low: int, sizes: Sizes) -> Derivation:
        if stuck.largest is None:
            raise self._error(f"No valid value was found among {stuck.steps:,} of sizes up to {sizes.most:,}")
        size = stuck.largest.size
        reached = f"the largest valid value found in {stuck.steps:,} edits has size {size:,}, short of {low:,}"
        if sizes.insists:
            raise self._error(f"{reached[0].upper()}{reached[1:]}", f"Set max_size={size} in place of the other sizes")
        if self._ceiling is None:
            notices.tell(f"{self._system.where}: {reached}, so its values are smaller")
        self._ceiling = min(size, low - 1)
        return derivation_of(stuck.largest)

    def _error(self, outcome: str, remedy: str = "") -> GenerationError:
        assert self._walk is not None
        return refusal_error(self._system, self._walk.refusals, self._walk.errors, outcome, remedy)
