"""The random generator from which the payloads of one value are drawn, with the habits that they share.

Whoever fills in a value's payloads makes one `Randomness` for that value, and passes it to each leaf:

    randomness = Randomness(rng)
    payloads = [randomness.draw(leaf) for leaf in leaves]
"""

import random
from typing import NamedTuple, Protocol

from .payload import Payload

SPARE_BITS = 2**30
"""A uniform float times this gives an int whose low bits are as good as fresh ones, and cheaper."""


class _Mixture(NamedTuple):
    """The shares of one value's payloads that are awkward, and that repeat an earlier one."""

    awkward: float
    repeats: float


# Each value takes one of these. There must be eight, since three random bits choose one.
_MIXTURES = (
    _Mixture(awkward=0.0, repeats=0.0),
    _Mixture(awkward=0.0, repeats=0.0),
    _Mixture(awkward=0.01, repeats=0.02),
    _Mixture(awkward=0.01, repeats=0.02),
    _Mixture(awkward=0.1, repeats=0.1),
    _Mixture(awkward=0.1, repeats=0.1),
    _Mixture(awkward=0.2, repeats=0.05),
    _Mixture(awkward=0.5, repeats=0.3),
)


class _Drawable(Protocol):
    """The one method of `Leaf` that is needed here. The module of `Leaf` imports this one."""

    def draw(self, randomness: "Randomness") -> Payload: ...


class Randomness:
    """The randomness for one value's payloads: a generator, and three settings that hold for the whole value.

    An awkward payload is one that often reveals faults, such as zero or an empty string. A repeat is a payload that
    the same leaf has given before in this value. Each value has its own share of both. With one fixed share, a value of
    a thousand leaves would always hold a zero and an empty string, and never get past the first check that they trip.
    """

    def __init__(self, rng: random.Random) -> None:
        self.rng = rng
        # Leaves read `awkward` and `narrow` in their own `draw`. Repeats are made here.
        self.awkward, self.repeats = _MIXTURES[rng.getrandbits(3)]
        self.narrow = rng.getrandbits(2) == 0
        """Whether to keep numbers small and text short, so that payloads lie close together. One value in four does."""
        self._earlier_payloads: dict[_Drawable, list[Payload]] = {}

    def draw(self, leaf: _Drawable) -> Payload:
        """Gives a new payload of the leaf, or now and then one that it has given before."""
        if not self.repeats:
            return leaf.draw(self)
        earlier = self._earlier_payloads.setdefault(leaf, [])
        chance = self.rng.random()
        if chance < self.repeats and earlier:
            # Here `chance / self.repeats` is uniform between 0 and 1, which saves a second random number.
            return earlier[int(chance / self.repeats * len(earlier))]
        payload = leaf.draw(self)
        earlier.append(payload)
        return payload
