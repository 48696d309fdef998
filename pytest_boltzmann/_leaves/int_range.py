"""`Range`, the leaf behind `draw.integer(low, high)` and most other steps of a log."""

import random
from collections.abc import Callable
from typing import Any

from .contract import Leaf
from .integers import Integers
from .payload import Payload
from .randomness import Randomness

# The shares of `varied` payloads that lie at an end of the range, and near its simplest. The rest are uniform.
SHARE_AT_AN_END = 0.3
SHARE_NEAR_THE_SIMPLEST = 0.3


class Range(Leaf):
    """The ints from `low` to `high`, both included.

    `Integers` could stand for them too. But each draw makes a new leaf, and this one is far quicker to make.
    """

    def __init__(self, low: int, high: int) -> None:
        self.low = low
        self.high = high

    def draw(self, randomness: Randomness) -> Payload:
        return self.low + randomness.rng.randrange(self.high - self.low + 1)

    def accepts(self, payload: object) -> bool:
        return type(payload) is int and self.low <= payload <= self.high

    def nearest(self, payload: object) -> Payload:
        if type(payload) is not int:
            return self.simplest()
        return min(max(payload, self.low), self.high)

    def simplest(self) -> Payload:
        """Gives 0, or else the end that is nearer to 0."""
        return min(max(0, self.low), self.high)

    def complexity(self, payload: Payload) -> tuple[Any, ...]:
        distance = abs(payload - self.simplest())
        is_negative = payload < 0
        return distance, is_negative

    def simplify(self, payload: Payload, fails: Callable[[Payload], bool]) -> None:
        Integers(self.low, self.high, awkward=()).simplify(payload, fails)

    def wrapped(self, number: int) -> int:
        return self.low + (number - self.low) % (self.high - self.low + 1)

    def varied(self, randomness: Randomness) -> Payload:
        """Favours the two ends, and small distances from the simplest."""
        rng = randomness.rng
        chance = rng.random()
        if chance < SHARE_AT_AN_END:
            # An end itself is twice as likely as its neighbour.
            number = rng.choice((self.low, self.high, self.low, self.high, self.low + 1, self.high - 1))
            return self.nearest(number)
        if chance < SHARE_AT_AN_END + SHARE_NEAR_THE_SIMPLEST:
            # Each number of bits is as likely as any other, so small distances are common even in a vast range.
            most_bits = (self.high - self.low).bit_length() or 1
            distance = rng.getrandbits(rng.randint(1, most_bits))
            if self.low < 0 and rng.random() < 0.5:
                distance = -distance
            return self.nearest(self.simplest() + distance)
        return self.draw(randomness)

    def beside(self, payload: Payload, rng: random.Random) -> Payload:
        return payload + rng.choice((-1, 1))
