"""One of an example's values under `explore`: which sizes it may have, and how it gets a shape and becomes valid."""

import random

from .._editing.growing.grower import TRIES_FOR_A_WINDOW
from .._engine.engine import Engine
from .._engine.fair import LEEWAY
from .._engine.valid import Sizes, ValidValues
from .._model.specification.schema import Derivation
from .._values.building.building import Drawn
from .shapes import Shape, Shapes

# Growing a shape takes several times as long as drawing it from size tables, but those take a second to make.
LARGEST_GROWN = 30_000


class Space:
    def __init__(self, engine: Engine) -> None:
        self.engine, self.system = engine, engine.system
        self.shapes = Shapes(engine.grower)
        options, window = engine.options, engine.window
        self.least = self.system.specification.smallest[0]
        self.low = max(self.least, window.low if options.sizes == "window" else min(options.min_size or 0, window.low))
        self.high = int(min(window.high, self.system.specification.largest[0]))
        self.may_exceed = not engine.asked_size.is_given
        """Whether an example may be larger than `high`, for a case that has no smaller value."""
        self._valid = ValidValues(engine, engine.grower.try_draw)
        self._only_shape: Shape | None = None

    def allows(self, size: int) -> bool:
        return self.low <= size <= self.high

    def size_at(self, scale: float, rng: random.Random) -> int:
        """The scale runs from 0 for the smallest size to 1 for the window. In between, sizes grow by a fixed factor."""
        window = self.engine.window
        if window.low <= self.least and window.mean is None:
            # The largest value of a finite type is only one of many.
            scale = min(scale, rng.uniform(0.5, 1.2))
        elif scale >= 1:
            return rng.randint(min(max(window.low, self.low), self.high), self.high)
        top = window.low if window.low > self.low else self.high
        return min(self.low + int((top - self.low + 2) ** min(scale, 1)) - 1, self.high)

    def shape(self, size: int, most: int, rng: random.Random) -> Shape:
        """Gives a shape of about `size`, or up to `most` to reach the cases that it is aimed at."""
        if self._only_shape:
            return self._only_shape
        if not self.engine.follows_the_model and size <= LARGEST_GROWN:
            for _ in range(TRIES_FOR_A_WINDOW):
                shape = self.shapes.grow(size, max(size, most), rng, may_exceed=self.may_exceed)
                if all(len(rules) == 1 for rules in self.system.specification.rules):
                    self._only_shape = shape
                if (own := self.system.size(shape.labels)) >= self.low and (own <= self.high or self.may_exceed):
                    return shape
        return self.fair_shape(size, rng)

    def fair_shape(self, size: int, rng: random.Random) -> Shape:
        method = self.engine.tuning.method
        for low in (size, (size + self.low) // 2, self.low) if size < self.engine.window.low else ():
            if found := method.try_draw(0, low, min(int(LEEWAY * size), self.high), rng):
                return Shape(found)
        return Shape(method.draw(rng))

    def valid(self, derivation: Derivation, rng: random.Random) -> Drawn:
        """Gives the value itself, or else one like it, or else any valid one of about its size."""
        engine, size = self.engine, self.system.size(derivation.shape)
        if drawn := engine.builder.if_valid(derivation, rng):
            return drawn
        if engine.crashes.labels.intersection(derivation.shape) and (rest := engine.crashes.grower_of_the_rest):
            shape = rest.shape(0, size, rng)
            if self.system.size(shape) >= self.low:
                return self.valid(engine.builder.with_payloads(shape, rng), rng)
        high = max(min(size, self.high), self.low)
        sizes = Sizes(
            max(int(high / LEEWAY), self.low),
            min(high + 8, self.high),
            self.low,
            max(self.high, size),
            self.low > self.least,
        )
        return self._valid.in_place_of(derivation, sizes, rng)
