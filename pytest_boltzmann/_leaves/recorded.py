"""Makes a leaf of the function that a user has given to `register_leaf`.

Such a function takes a `random.Random` and gives a value. We pass it a generator that takes its numbers from a log of
draws (see `logs.py`). The log is the payload, so the value can be replayed and shrunk without our knowing its type.
"""

import random
from collections.abc import Callable

from .contract import Leaf
from .int_range import Range
from .logs import Log, Replayed
from .payload import Payload
from .randomness import Randomness

# A function that takes more random numbers than this for one value is most likely stuck in a loop.
MAX_NUMBERS = 100_000
# The precision of a float, and so the number of random bits in `random()`.
FLOAT_BITS = 53


def recorded(function: Callable[[random.Random], object], where: str) -> Leaf:
    """Gives the leaf whose values the function makes. `where` names the field in an error."""

    def make_value(log: Log) -> object:
        return function(LoggedRandom(log))

    return Replayed(make_value, f"{where}: the function given to register_leaf()")


class LoggedRandom(random.Random):
    """A generator whose numbers come from a log.

    Every method of `random.Random` that draws rests on the two that are overridden here.
    """

    def __init__(self, log: Log) -> None:
        # The base class would only seed a state that is never used, and set this attribute, which `gauss` reads.
        self.gauss_next = None
        self._log = log

    def getrandbits(self, k: int, /) -> int:
        if len(self._log.steps) >= MAX_NUMBERS:
            raise OverflowError(f"it took more than {MAX_NUMBERS:,} random numbers for one value")
        # We do not know the line that asks. So draws of the same number of bits count as the same site.
        return int(self._log.take(_Bits(0, 2**k - 1), site=k))

    def random(self) -> float:
        return self.getrandbits(FLOAT_BITS) / (1 << FLOAT_BITS)


class _Bits(Range):
    """The answers of one call of `getrandbits`. `low` is 0, and `high` has all its bits set."""

    def draw(self, randomness: Randomness) -> Payload:
        return randomness.rng.getrandbits(self.high.bit_length())

    def nearest(self, payload: object) -> Payload:
        """Keeps the low bits of an int that is too large.

        `randrange` draws again until its bits are below a bound, so it would mostly refuse `high`, the nearest int.
        """
        return payload & self.high if type(payload) is int else 0
