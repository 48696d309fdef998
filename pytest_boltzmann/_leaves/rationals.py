"""Bounded Decimals and Fractions. A payload is a position on a grid, and a Fraction if it lies between two points."""

import math
import random
from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from typing import Any

from .leaf import Leaf, Payload, Randomness, Wrapper, is_vast, offers_only_simpler

# Round values such as whole cents are what most code expects, so most payloads stay on the grid.
SHARE_BETWEEN_POINTS = 0.35


class Rationals(Wrapper):
    """The points of a grid, and numbers between them."""

    def __init__(
        self, grid: Leaf, step: Fraction, make: Callable[[Fraction], Any], denominators: Sequence[int]
    ) -> None:
        """`make` gives the value of a number off the grid, and raises if the constraints do not allow it."""
        super().__init__(grid)
        self._step, self._denominators, self.capacity = step, denominators, math.inf
        self.is_a_count = False
        self.make = lambda payload: grid.value(payload) if type(payload) is int else make(payload * step)
        origin, finest = grid.simplest(), Fraction(1, denominators[-1])
        # A bound that is left open has valid values between it and the first point of the grid.
        beside_the_ends = [end + sign * (1 - finest) for end in grid.awkward[:2] for sign in (1, -1)]
        awkward = [
            *grid.awkward[:2],
            origin + Fraction(1, 2),
            *beside_the_ends,
            origin + finest,
            *grid.awkward[2:],
        ]
        self.awkward = list(map(_position, awkward))

    def draw(self, randomness: Randomness) -> Payload:
        point = self._inner.draw(randomness)
        if randomness.narrow or randomness.rng.random() >= SHARE_BETWEEN_POINTS:
            return point
        return finer if self.accepts(finer := self._near(point, randomness.rng)) else point

    def varied(self, randomness: Randomness) -> Payload:
        return self.draw(randomness)

    def _near(self, point: Payload, rng: random.Random) -> Payload:
        denominator = rng.choice(self._denominators)
        return _position(point + Fraction(rng.randint(1 - denominator, denominator - 1), denominator))

    def accepts(self, payload: object) -> bool:
        if type(payload) is not Fraction:
            return self._inner.accepts(payload)
        try:
            self.value(payload)
        except ValueError:
            return False
        return True

    def complexity(self, payload: Payload) -> tuple[Any, ...]:
        return payload.denominator, *self._inner.complexity(payload)

    def is_simpler(self, payload: Payload, other: Payload) -> bool:
        return self.complexity(payload) < self.complexity(other)

    @offers_only_simpler
    def simplify(self, payload: Payload, fails: Callable[[Payload], bool]) -> None:
        for point in (math.floor(payload), math.ceil(payload)):
            if point == payload or fails(point):
                return self._inner.simplify(point, fails)
        denominators = sorted({*self._denominators, payload.denominator})
        for denominator in denominators:
            rounded = Fraction(round(payload * denominator), denominator)
            if rounded != payload and fails(_position(rounded)):
                payload = rounded
                break
        rest = payload % 1
        origin = self._inner.simplest()
        if not any(fails(_position(origin + sign * Fraction(1, each))) for each in denominators for sign in (1, -1)):
            self._inner.simplify(math.floor(payload), lambda point: fails(_position(point + rest)))
        return None

    def from_the_simplest(self) -> Iterator[Payload | None]:
        yield from self._inner.from_the_simplest()
        yield None

    def payload_of(self, value: object) -> Payload | None:
        if isinstance(value, bool) or self._inner.payload_of(value) is None:
            return None
        return _position(Fraction(str(value)) / self._step)

    def beside(self, payload: Payload, rng: random.Random) -> Payload:
        return self._near(payload, rng) if rng.random() < SHARE_BETWEEN_POINTS else self._inner.beside(payload, rng)

    def between(self, low: Payload, high: Payload, rng: random.Random) -> Payload | None:
        return self._inner.between(low and math.ceil(low), high and math.floor(high), rng)


def _position(number: Fraction) -> Payload:
    """A saved failure holds an int of any length, but no vast Fraction. So that gives way to the nearest point."""
    if number.denominator == 1 or is_vast(number):
        return round(number)
    return number
