"""The leaf of Decimals and Fractions that have bounds, but no step that every value must be a multiple of.

Most values lie on a grid, and the payload counts the grid's steps from zero. A value between two points of the grid
has a Fraction for its payload. With a step of 0.01:

    payload 250                is the value 2.50
    payload Fraction(501, 2)   is the value 2.505

`exact_numbers.py` chooses the grid. Saved failures hold these payloads, so the step must never change.
"""

import math
import random
from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from typing import Any

from .contract import Leaf, offers_only_simpler
from .payload import Payload, is_vast
from .randomness import Randomness
from .wrappers import Wrapper

# The share of payloads that lie between two points. It is low, since most code expects round values such as cents.
_SHARE_BETWEEN_POINTS = 0.35


class Rationals(Wrapper):
    """A leaf that adds, to the points of a grid, the numbers between them.

    With the grid alone, code that goes wrong on a third decimal place would never be given one.

    Args:
        grid: The leaf of the points, whose payloads are ints.
        step: The distance between two points.
        make: Gives the value of a number off the grid, and raises ValueError if the constraints do not allow it.
        denominators: Into how many equal parts a step may be cut, in rising order.
    """

    def __init__(
        self, grid: Leaf, step: Fraction, make: Callable[[Fraction], Any], denominators: Sequence[int]
    ) -> None:
        super().__init__(grid)
        self._step = step
        self._denominators = denominators
        self.capacity = math.inf
        self.is_a_count = False
        self.awkward = _awkward_payloads(grid, finest=Fraction(1, denominators[-1]))

        def make_value(payload: Payload) -> Any:
            if type(payload) is int:
                return grid.value(payload)
            return make(payload * step)

        self.make = make_value

    def draw(self, randomness: Randomness) -> Payload:
        point = self._inner.draw(randomness)
        if randomness.narrow or randomness.rng.random() >= _SHARE_BETWEEN_POINTS:
            return point
        finer = self._within_a_step_of(point, randomness.rng)
        return finer if self.accepts(finer) else point

    def varied(self, randomness: Randomness) -> Payload:
        return self.draw(randomness)

    def _within_a_step_of(self, payload: Payload, rng: random.Random) -> Payload:
        denominator = rng.choice(self._denominators)
        numerator = rng.randint(1 - denominator, denominator - 1)
        return _as_payload(payload + Fraction(numerator, denominator))

    def accepts(self, payload: object) -> bool:
        if type(payload) is not Fraction:
            return self._inner.accepts(payload)
        try:
            self.value(payload)
        except ValueError:
            return False
        return True

    def complexity(self, payload: Payload) -> tuple[Any, ...]:
        """Puts the points of the grid first, since an int has the denominator 1."""
        return payload.denominator, *self._inner.complexity(payload)

    def is_simpler(self, payload: Payload, other: Payload) -> bool:
        """Compares by this leaf's `complexity`. A wrapper would otherwise take the grid's method."""
        return self.complexity(payload) < self.complexity(other)

    @offers_only_simpler
    def simplify(self, payload: Payload, fails: Callable[[Payload], bool]) -> None:
        """Tries to get onto the grid, which then does the rest."""
        for point in (math.floor(payload), math.ceil(payload)):
            if point == payload or fails(point):
                self._inner.simplify(point, fails)
                return
        self._simplify_between_points(payload, fails)

    def _simplify_between_points(self, payload: Payload, fails: Callable[[Payload], bool]) -> None:
        """Simplifies a payload that fails while the two points beside it do not."""
        denominators = sorted({*self._denominators, payload.denominator})

        # First, round it as coarsely as possible.
        for denominator in denominators:
            rounded = Fraction(round(payload * denominator), denominator)
            if rounded != payload and fails(_as_payload(rounded)):
                payload = rounded
                break

        # Any payload off the grid may fail, so try those beside the simplest point.
        origin = self._inner.simplest()
        for denominator in denominators:
            offset = Fraction(1, denominator)
            if fails(_as_payload(origin + offset)) or fails(_as_payload(origin - offset)):
                return

        # Last, keep the fractional part and simplify the whole part.
        fractional_part = payload % 1
        self._inner.simplify(math.floor(payload), lambda point: fails(_as_payload(point + fractional_part)))

    def from_the_simplest(self) -> Iterator[Payload | None]:
        yield from self._inner.from_the_simplest()
        yield None

    def payload_of(self, value: object) -> Payload | None:
        if isinstance(value, bool) or self._inner.payload_of(value) is None:
            return None
        # Through `str`, a float counts as the decimal that was written.
        return _as_payload(Fraction(str(value)) / self._step)

    def beside(self, payload: Payload, rng: random.Random) -> Payload:
        if rng.random() < _SHARE_BETWEEN_POINTS:
            return self._within_a_step_of(payload, rng)
        return self._inner.beside(payload, rng)

    def between(self, low: Payload, high: Payload, rng: random.Random) -> Payload | None:
        low_point = None if low is None else math.ceil(low)
        high_point = None if high is None else math.floor(high)
        return self._inner.between(low_point, high_point, rng)


def _awkward_payloads(grid: Leaf, finest: Fraction) -> list[Payload]:
    """Gives the grid's awkward payloads, with some that lie between its points."""
    # If the grid has two bounds, they are its first two awkward payloads.
    ends = grid.awkward[:2]
    others = grid.awkward[2:]

    # A bound such as `gt=0` has valid values between it and the nearest point of the grid.
    almost_a_step = 1 - finest
    beside_the_ends = []
    for end in ends:
        beside_the_ends += [end + almost_a_step, end - almost_a_step]

    origin = grid.simplest()
    positions = [*ends, origin + Fraction(1, 2), *beside_the_ends, origin + finest, *others]
    return [_as_payload(position) for position in positions]


def _as_payload(position: Fraction) -> Payload:
    """Gives the payload for a number of steps from zero: an int on the grid, and a Fraction off it.

    A saved failure can hold an int of any length, but no vast Fraction. So that is rounded to the nearest point.
    """
    if position.denominator == 1 or is_vast(position):
        return round(position)
    return position
