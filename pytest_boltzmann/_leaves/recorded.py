"""Leaves from a function of a `random.Random`. Its random numbers go into a log, so the value replays and shrinks."""

import random
from collections.abc import Callable

from .leaf import Leaf, Payload, Randomness
from .logs import Log, Range, Replayed

# A function that takes more random numbers than this for one value is most likely stuck in a loop.
MAX_NUMBERS = 100_000


class _Bits(Range):
    def draw(self, randomness: Randomness) -> Payload:
        return randomness.rng.getrandbits(self.high.bit_length())

    def nearest(self, payload: object) -> Payload:
        return payload & self.high if type(payload) is int else 0


class LoggedRandom(random.Random):
    """Every method of `random.Random` rests on the two that are overridden here."""

    def __init__(self, log: Log) -> None:
        self.gauss_next = None
        self._log = log

    def getrandbits(self, k: int, /) -> int:
        if len(self._log.steps) >= MAX_NUMBERS:
            raise OverflowError(f"it took more than {MAX_NUMBERS:,} random numbers for one value")
        return int(self._log.take(_Bits(0, 2**k - 1), k))

    def random(self) -> float:
        return self.getrandbits(53) / 2**53


def recorded(function: Callable[[random.Random], object], where: str) -> Leaf:
    return Replayed(lambda log: function(LoggedRandom(log)), f"{where}: the function given to register_leaf()")
