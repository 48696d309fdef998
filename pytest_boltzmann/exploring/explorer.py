"""One of an example's values under `explore`: which sizes it may have, and how a shape becomes a valid value."""

import random
from collections import Counter

from ..drawing.engine import Engine
from ..drawing.valid import Drawn, Walker, built
from ..editing.growing import Style
from ..editing.repair import Repair
from ..errors import GenerationError
from ..grammar.schema import Derivation
from .shapes import Shape, Shapes

_LARGEST_GROWN = 30_000
"""Growing a shape takes several times as long as drawing it from size tables, which take a second to make."""
_TRIES_FOR_THE_SIZE = 4
_FAILED_REPAIRS = 2
"""After so many in a row at some size, the rule is one across the whole value. Larger ones go straight to the walk."""
_SLACK = 1.1


class Explorer:
    def __init__(self, engine: Engine) -> None:
        self.engine, self.system = engine, engine.system
        self.shapes = Shapes(engine.grower)
        options, window = engine.options, engine.window
        self.least = self.system.grammar.smallest[0]
        self.low = max(self.least, window.low if options.sizes == "window" else min(options.min_size or 0, window.low))
        self.high = int(min(window.high, self.system.grammar.largest[0]))
        self.may_exceed = not engine.size_is_given
        self._walker: Walker | None = None
        self._failed_repairs: Counter[int] = Counter()

    def allows(self, size: int) -> bool:
        return self.low <= size <= self.high

    def size_at(self, scale: float, rng: random.Random) -> int:
        """From 0, the smallest, to 1, the window. In between, sizes grow by a constant factor."""
        window = self.engine.window
        if window.low <= self.least and window.mean is None:
            scale = min(scale, rng.uniform(0.5, 1.2))
        elif scale >= 1:
            return rng.randint(min(max(window.low, self.low), self.high), self.high)
        top = window.low if window.low > self.low else self.high
        return min(self.low + int((top - self.low + 2) ** min(scale, 1)) - 1, self.high)

    def shape(self, size: int, most: int, rng: random.Random) -> Shape:
        """Of about `size`, or up to `most` for its aims."""
        engine = self.engine
        if not engine.follows_the_model and size <= _LARGEST_GROWN:
            for _ in range(_TRIES_FOR_THE_SIZE):
                shape = self.shapes.grow(size, max(size, most), rng, may_exceed=self.may_exceed)
                if (own := self.system.size(shape.labels)) >= self.low and (own <= self.high or self.may_exceed):
                    return shape
        if size < engine.window.low:
            for low in (size, (size + self.low) // 2, self.low):
                if found := engine.method.try_draw(0, low, min(int(_SLACK * size), self.high), rng):
                    return Shape(found)
        return Shape(engine.method.draw(rng))

    def valid(self, derivation: Derivation, rng: random.Random) -> Drawn:
        """The value itself, or else one like it, or else any valid one of about its size."""
        engine = self.engine
        if drawn := built(engine, derivation, rng):
            return drawn
        size = self.system.size(derivation.shape)
        if engine.crashes.labels.intersection(derivation.shape) and (rest := engine.crashes.grower_of_the_rest):
            shape = rest.shape(0, size, rng, Style(lambda _: 1.0))
            if self.system.size(shape) >= self.low:
                return self.valid(engine.builder.with_payloads(shape, rng), rng)
        is_hopeless = any(
            count >= _FAILED_REPAIRS for bits, count in self._failed_repairs.items() if bits <= size.bit_length()
        )
        if not is_hopeless and (drawn := self._repaired(derivation, rng, is_quick=True)):
            self._failed_repairs[size.bit_length()] = 0
            return drawn
        self._failed_repairs[size.bit_length()] += 1
        self._walker = self._walker or Walker(engine, rng)
        low = max(min(size, self.high), self.low)
        try:
            return self._walker.draw(
                max(int(low / _SLACK), self.low),
                self.high if low < 2 * self.least + 20 else low,
                insists=self.low > self.least,
            )
        except GenerationError:
            if drawn := self._repaired(derivation, rng, is_quick=False):
                return drawn
            raise

    def _repaired(self, derivation: Derivation, rng: random.Random, *, is_quick: bool) -> Drawn | None:
        engine = self.engine
        try:
            repaired = Repair(self.system, engine.grower.try_draw, rng, engine.refusals, is_quick=is_quick).run(
                derivation
            )
        except GenerationError:
            return None
        size = self.system.size(repaired.shape) if repaired else -1
        fits = self.low <= size <= max(self.high, self.system.size(derivation.shape))
        return built(engine, repaired) if repaired and fits else None
