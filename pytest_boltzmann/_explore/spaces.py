"""One of an example's values under `explore`: which sizes it may have, and how it gets a shape and becomes valid.

The sources call the methods of a `Space` in this order: `size_at` gives a size, `skeleton` gives a shape of about that
size, and once the shape has its payloads, `valid` builds the value.
"""

import random

from .._editing.growing.grower import TRIES_FOR_A_WINDOW
from .._engine.engine import Engine
from .._engine.fair import LEEWAY, SPARE_NODES
from .._engine.valid import Sizes, ValidValues
from .._model.specification.schema import Derivation
from .._values.building.building import Drawn
from .shapes import Shapes, Skeleton

# A shape above this size is drawn from the tuned model. Growing a shape takes several times as long as drawing it from
# size tables, but those take a second to make.
LARGEST_GROWN = 30_000
# The largest value of a finite type is only one of many. So where its window holds all its sizes, the scale is capped
# by a random number between these two. The second lies above 1, so that the largest size still comes up.
LOWEST_CAP_OF_A_FINITE_SCALE = 0.5
HIGHEST_CAP_OF_A_FINITE_SCALE = 1.2


class Space:
    """The values that one engine may give in the examples of one test.

    An engine is shared among tests, and its window says only where fair values lie. Under `explore`, values below the
    window are wanted too, unless the user has ruled them out, and each test must keep its own record of the cases that
    it has seen. The space holds both. Through it a source can ask for "a valid value at this scale", and need not know
    the user's options, or whether the shape is grown or drawn, or how a refused value is repaired.

    A test of two parameters has a list of two spaces. If they have the same engine, that is one space twice.
    """

    def __init__(self, engine: Engine) -> None:
        self.engine = engine
        self.system = engine.system
        self.shapes = Shapes(engine.grower)
        self.cases = self.shapes.cases
        """The cases of the type, and which of them the test has not seen yet."""

        specification = self.system.specification
        self.least = specification.smallest[0]
        """The size of the type's smallest value."""
        self.low = max(self.least, _lowest_allowed_size(engine))
        """The smallest size that a value may have."""
        self.high = int(min(engine.window.high, specification.largest[0]))
        """The largest size that a value may have, unless it `may_exceed`."""
        self.may_exceed = not engine.asked_size.is_given
        """Whether a value may be larger than `high`, for a case that has no smaller value."""

        self._valid_values = ValidValues(engine, engine.grower.try_draw)
        self._has_one_shape = all(len(rules) == 1 for rules in specification.rules)
        self._only_skeleton: Skeleton | None = None
        """If the type has one shape, as `int` has, this is it once it has been grown."""

    def allows(self, size: int) -> bool:
        return self.low <= size <= self.high

    def size_at(self, scale: float, rng: random.Random) -> int:
        """Gives a size for a scale, which runs from 0 for the smallest size to 1 for a random size in the window.

        In between, sizes grow by a fixed factor. From size 1 to a window at 100, a scale of 0.5 gives about 10.
        """
        window = self.engine.window
        if window.low <= self.least and window.mean is None:
            scale = min(scale, rng.uniform(LOWEST_CAP_OF_A_FINITE_SCALE, HIGHEST_CAP_OF_A_FINITE_SCALE))
        elif scale >= 1:
            lowest_in_the_window = min(max(window.low, self.low), self.high)
            return rng.randint(lowest_in_the_window, self.high)
        # The scale leads to the bottom of the window. If no allowed size lies below that, it leads to the top.
        last_size = window.low if window.low > self.low else self.high
        size_count = last_size - self.low + 1
        # The power runs from 1 to one more than the count. So the last size comes up below a scale of 1 too.
        above_low = int((size_count + 1) ** min(scale, 1)) - 1
        return min(self.low + above_low, self.high)

    def skeleton(self, size: int, most: int, rng: random.Random) -> Skeleton:
        """Gives a shape of about `size`, or of up to `most` to reach the cases that it is aimed at.

        It is a fair shape if the user has chosen the mixture, if it is very large, or if growing misses the sizes.
        """
        if self._only_skeleton is not None:
            return self._only_skeleton
        if not self.engine.follows_the_model and size <= LARGEST_GROWN:
            for _ in range(TRIES_FOR_A_WINDOW):
                skeleton = self.shapes.grow(size, max(size, most), rng, may_exceed=self.may_exceed)
                if self._has_one_shape:
                    self._only_skeleton = skeleton
                grown_size = self.system.size(skeleton.shape)
                if grown_size >= self.low and (grown_size <= self.high or self.may_exceed):
                    return skeleton
        return Skeleton(self.fair_shape(size, rng))

    def fair_shape(self, size: int, rng: random.Random) -> list[int]:
        """Draws a shape of about `size` from the tuned model. The first call tunes it.

        Not every size exists, so a smaller shape will do. If there is none, it gives one in the window.
        """
        method = self.engine.tuning.method
        if size < self.engine.window.low:
            high = min(int(LEEWAY * size), self.high)
            for low in (size, (size + self.low) // 2, self.low):
                shape = method.try_draw(0, low, high, rng)
                if shape:
                    return shape
        return method.draw(rng)

    def valid(self, derivation: Derivation, rng: random.Random) -> Drawn:
        """Builds a derivation. If it is refused, gives a value like it, or else any valid one of about its size."""
        drawn = self.engine.builder.if_valid(derivation, rng)
        if drawn is not None:
            return drawn
        size = self.system.size(derivation.shape)
        replacement = self._without_crashing_constructors(derivation, size, rng)
        if replacement is not None:
            return self.valid(replacement, rng)
        return self._valid_values.in_place_of(derivation, self._sizes_around(size), rng)

    def _without_crashing_constructors(self, refused: Derivation, size: int, rng: random.Random) -> Derivation | None:
        """Grows a derivation anew without the constructors that always crash, if one of them may have refused it."""
        crashes = self.engine.crashes
        if not crashes.explain_the_refusal_of(refused.shape):
            return None
        grower = crashes.grower_of_the_rest
        if grower is None:
            return None
        shape = grower.shape(0, size, rng)
        if self.system.size(shape) < self.low:
            return None
        return self.engine.builder.with_payloads(shape, rng)

    def _sizes_around(self, refused_size: int) -> Sizes:
        """Gives the sizes that a repair or a walk is to aim for, in place of a refused value's."""
        target = max(min(refused_size, self.high), self.low)
        return Sizes(
            low=max(int(target / LEEWAY), self.low),
            high=min(target + SPARE_NODES, self.high),
            least=self.low,
            most=max(self.high, refused_size),
            insists=self.low > self.least,
        )


def _lowest_allowed_size(engine: Engine) -> int:
    """Gives the size below which the user's options allow no value. By default that is only `min_size`."""
    options = engine.options
    if options.sizes == "window":
        return engine.window.low
    return min(options.min_size or 0, engine.window.low)
