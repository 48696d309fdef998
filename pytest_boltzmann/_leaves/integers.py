"""The leaf of ints, and of everything that can be numbered by one, such as dates, UUIDs and addresses.

The payload is always an int. For another type, a function `make` turns the int into the value:

    Integers(1, date.max.toordinal(), make=date.fromordinal, origin=date(2000, 1, 1).toordinal())

The origin is the simplest payload, and shrinking goes toward it. `draw` gives one of three sorts of payload:

- An awkward one, from a list.
- An ordinary one. It chooses a width in bits, then a distance of up to that many bits, and goes that far from the
  origin. Small numbers are thus common however wide the range is.
- A uniform one, if there are two bounds. This also replaces an ordinary one that fits on neither side of the origin,
  so in a short range many draws are uniform.

All the payloads of one value are drawn with one `Randomness`, which holds the generator and the settings for that
value. Its `awkward` is the probability of an awkward payload, and is 0 for some values. Its `narrow` is true for some
values, and asks for payloads so near the origin that they are often equal.

Saved failures hold these ints, so the value that `make` gives for one must never change.
"""

import itertools
import math
import random
from collections.abc import Callable, Iterator, Sequence
from typing import Any

from .._base.halving import least_failing
from .contract import Leaf, bounded_capacity, offers_only_simpler
from .payload import Payload, is_vast
from .randomness import SPARE_BITS, Randomness

# In the tables below, an entry that is repeated is drawn that much more often.

# Ints overflow at these widths: the signed and unsigned machine words, and the 53 bits that a float holds exactly.
_WORD_SIZES = (7, 8, 15, 16, 31, 32, 53, 63, 64)
_WORD_EDGES = [sign * 2**bits + nudge for bits, sign, nudge in itertools.product(_WORD_SIZES, (1, -1), (-1, 0, 1))]

# `draw` takes one of these at random when it wants an awkward int.
_AWKWARD_INTS_TO_DRAW = [0, 1, -1] * 12 + [2, -2, 10, 100, 1000] * 2 + _WORD_EDGES + [10**30, -(2**127) - 1]

# `explore` tries these in turn, after the bounds. The likeliest to reveal a fault come first. The last is too large
# for a float.
_AWKWARD_INTS_IN_ORDER = [
    *(0, 1, -1, 2**31, 2**63, 256, -(2**31) - 1, 2**64, 255, 99_999, 2**24 - 1, 10**30, 100, 65536, 2**53 + 1),
    *(-(2**63) - 1, 2**32, 10, 128, -129, 1000, 2**31 - 1, -(2**31), 2**63 - 1, -(2**63), 127, -128, 32768, 65535),
    *(-(2**127) - 1, 10**400),
]

# The most bits that an ordinary distance from the origin may have. Most fit a byte or two, and a few need a whole word.
# The length of this table must be a power of two, since `_WIDTH_MASK` picks from it.
_WIDTHS = (4, 4, 7, 7, 7, 10, 10, 10, 16, 16, 16, 24, 31, 31, 40, 63)
# The width that is used instead under a narrow `Randomness`.
_NARROW_WIDTH = 4

# `draw` multiplies its random float by `SPARE_BITS`, which is 2**30, to get an int whose low bits are random.
# These two masks share out those bits, and must not overlap. The lowest four pick the width.
_WIDTH_MASK = len(_WIDTHS) - 1
# If the next two are both zero, an ordinary draw goes below the origin, bounds permitting. So a quarter of them do.
# This holds for every numbered type. The signs of awkward ints and of round numbers come from their own tables.
_SIGN_MASK = 0b11_0000

# The share of draws that are uniform from the outset, so that the middle of a wide range is reached too.
# It applies only if there are two bounds and the `Randomness` is not narrow.
_UNIFORM_SHARE = 0.25
# The same share for a type such as UUID, whose values near the origin are not the usual ones.
_UNIFORM_SHARE_IF_SPREAD = 0.5

# How often the method `varied` gives a notable payload, if the leaf has any. `draw` hardly ever hits those.
_NOTABLE_SHARE = 0.75
# Under a narrow `Randomness`, `varied` goes up to this many steps from the origin, so that payloads are often equal.
_MOST_NARROW_STEPS = 3
# An edit adds or subtracts up to this many steps, as in the fuzzer AFL. Single steps would need luck many times over.
_MOST_EDIT_STEPS = 16

# How far `between` may go from a payload that has no neighbour on the other side, such as the last of a sorted list.
# A long stride leaves room for later payloads between the two.
OPEN_STRIDE = 2**20
# Between two bounds the stride is shortened, so that this many fit and a list does not hit the bound at once.
_STRIDES_BETWEEN_BOUNDS = 64

# Shrinking tries these offsets from the origin first. They are the simplest, in order.
_NEAREST_OFFSETS = (0, 1, -1, 2, -2)
_LONGEST_NEAR_DISTANCE = max(_NEAREST_OFFSETS)

# A round number is a power of two or of ten near 2**bits. These are the lower limit of `bits`, and the upper limits of
# which one is picked at random. The round numbers that matter mostly fit a machine word.
_LEAST_ROUND_BITS = 4
_MOST_ROUND_BITS = (32, 32, 64)
# What is added to a round number. Carries and roundings happen just below one.
_ROUND_NUDGES = (-1, -1, -1, 0, 1)
# Few are negative, since much code refuses a negative number at once.
_ROUND_SIGNS = (1, 1, 1, 1, -1)


class Integers(Leaf):
    """A leaf whose payloads are the ints from `low` to `high`, both included. A bound of None leaves that side open.

    All types that can be numbered share this class, so that drawing, editing and shrinking are written only once.

    `Leaf` says what each method is for. `varied`, `extreme`, `payload_of`, `beside`, `edited` and `between` serve
    `explore` and repair. They, `wrapped` and the list `self.awkward` give only proposals, which may be out of bounds:
    the caller checks them with `accepts`.

    Args:
        make: Turns a payload into its value. Without it, the value is the int itself.
        origin: The simplest payload, near which most draws lie. If it is out of bounds, the nearer bound is taken.
        awkward: Payloads that often reveal faults. The bounds and their neighbours are added to them.
        spread: Whether more of the draws are uniform between the bounds.
        number_of: The inverse of `make`. With it, a constant in the code under test can become a payload.
        steps: The units by which a payload is moved, such as a second and a day. In this file, a step is one of these.
        notable: Draws a payload that means something to people, such as the last day of a month.
    """

    def __init__(
        self,
        low: int | None = None,
        high: int | None = None,
        *,
        make: Callable[[int], Any] | None = None,
        origin: int = 0,
        awkward: Sequence[int] = _AWKWARD_INTS_TO_DRAW,
        spread: bool = False,
        number_of: Callable[[Any], Any] | None = None,
        steps: Sequence[int] = (1,),
        notable: Callable[[random.Random], int] | None = None,
    ) -> None:
        self.make = make
        # A plain int may be used as a length or an index, so `explore` also tries the lengths of collections for it.
        self.is_a_count = make is None
        # This tells callers that `between` works.
        self.is_ordered = True
        self._number_of = number_of
        self._steps = steps
        self._draw_notable = notable

        self._bounds = [bound for bound in (low, high) if bound is not None]
        self._low = -math.inf if low is None else low
        self._high = math.inf if high is None else high
        self._origin = int(min(max(origin, self._low), self._high))

        self._payload_count: int | None = None
        """How many payloads there are, or None if a side is open. `capacity` is the same, but infinite if huge."""
        self._uniform_share = 0.0
        if low is not None and high is not None:
            self._payload_count = high - low + 1
            self.capacity = bounded_capacity(self._payload_count)
            self._uniform_share = _UNIFORM_SHARE_IF_SPREAD if spread else _UNIFORM_SHARE

        self._awkward_draws = self._awkward_to_draw(awkward)
        # `explore` goes through `self.awkward` in order. The default table is weighted for drawing, so it is replaced.
        is_default = awkward is _AWKWARD_INTS_TO_DRAW
        awkward_in_order = _AWKWARD_INTS_IN_ORDER if is_default else awkward
        self.awkward = [*self._bounds_and_neighbours(), *awkward_in_order]

    def _awkward_to_draw(self, awkward: Sequence[int]) -> list[int]:
        """Gives the valid payloads from which `draw` takes an awkward one. The bounds are repeated to favour them."""
        near_bounds = []
        for bound in self._bounds:
            near_bounds += [bound - 1, bound, bound, bound, bound + 1]
        candidates = [*awkward, *near_bounds, *near_bounds, self._origin]
        return [payload for payload in candidates if self._low <= payload <= self._high]

    def _bounds_and_neighbours(self) -> list[int]:
        """Gives the bounds, the upper one first, and then the ints on both sides of them.

        The bounds must come first, since `Rationals` takes the first two of `self.awkward` for the ends of the range.
        """
        payloads = []
        for nudge in (0, 1, -1):
            payloads += [bound + nudge for bound in reversed(self._bounds)]
        return payloads

    def draw(self, randomness: Randomness) -> Payload:
        """Gives an awkward, an ordinary or a uniform payload, always within the bounds."""
        # This runs for every int that is generated. So it calls no helper, and one random float decides several things:
        # a low one asks for an awkward payload, a high one for a uniform one, and its low bits pick a width and a sign.
        rng = randomness.rng
        chance = rng.random()
        if chance < randomness.awkward:
            # Here, `chance / randomness.awkward` is again uniform from 0 to 1.
            return self._awkward_draws[int(chance / randomness.awkward * len(self._awkward_draws))]

        if randomness.narrow or 1 - chance > self._uniform_share:
            spare_bits = int(chance * SPARE_BITS)
            width = _NARROW_WIDTH if randomness.narrow else _WIDTHS[spare_bits & _WIDTH_MASK]
            offset = rng.getrandbits(width)
            if not randomness.awkward:
                # The probability of awkward payloads is 0, so avoid the origin. Code often refuses a zero at once.
                offset += 1
            if spare_bits & _SIGN_MASK == 0:
                offset = -offset
            payload = self._origin + offset
            if self._low <= payload <= self._high:
                return payload
            # That side of the origin has too little room, so try the other.
            payload = self._origin - offset
            if self._low <= payload <= self._high:
                return payload

        # A uniform payload was asked for, or the offset was out of bounds on both sides. Either takes two bounds.
        return rng.randint(int(self._low), int(self._high))

    def accepts(self, payload: object) -> bool:
        return type(payload) is int and self._low <= payload <= self._high

    def wrapped(self, number: int) -> int:
        """Wraps a number around two bounds, as a machine word overflows. Shrinking uses it to keep a sum of two."""
        if self._payload_count is None:
            return number
        low = int(self._low)
        return low + (number - low) % self._payload_count

    def simplest(self) -> Payload:
        return self._origin

    def complexity(self, payload: Payload) -> tuple[Any, ...]:
        """Orders payloads by their distance from the origin. At equal distances, the one above it is simpler."""
        return abs(payload - self._origin), payload < self._origin

    @offers_only_simpler
    def simplify(self, payload: Payload, fails: Callable[[Payload], bool]) -> None:
        """Searches for a payload nearer to the origin, and if possible above it, with which the test still fails.

        Nothing is returned, since `fails` adopts each payload for which it is true. The decorator makes it false,
        without running the test, for a payload that is out of bounds or no simpler than the last one adopted.
        """
        origin = self._origin
        distance = abs(payload - origin)
        sign = 1 if payload >= origin else -1
        # The mirror image above the origin is simpler.
        if sign < 0 and fails(origin + distance):
            sign = 1

        # Both sides are tried here. If the int is in a `set`, other elements may hold all the near ints of one side.
        for offset in _NEAREST_OFFSETS:
            if origin + offset == payload or fails(origin + offset):
                return

        distance = _least_failing_distance(distance, lambda shorter: fails(origin + sign * shorter))
        if sign < 0:
            # The mirror image may fail at this shorter distance, though it did not at first.
            fails(origin + distance)

    def from_the_simplest(self) -> Iterator[Payload | None]:
        """Lists every payload, the simplest first. It never gives None, by which a leaf says that it left some out."""
        yield self._origin
        for distance in itertools.count(1):
            both_sides = (self._origin + distance, self._origin - distance)
            within_bounds = [payload for payload in both_sides if self.accepts(payload)]
            if not within_bounds:
                return
            yield from within_bounds

    def varied(self, randomness: Randomness) -> Payload:
        """Favours notable payloads, and under a narrow `Randomness` whole steps from the origin, such as two days."""
        rng = randomness.rng
        if self._draw_notable and rng.random() < _NOTABLE_SHARE:
            return self._draw_notable(rng)
        if randomness.narrow and len(self._steps) > 1:
            step_count = rng.randint(-_MOST_NARROW_STEPS, _MOST_NARROW_STEPS)
            return self._origin + step_count * rng.choice(self._steps)
        return self.draw(randomness)

    def extreme(self, rng: random.Random) -> Payload | None:
        """Gives a bound. If a side is open, a nearly round number may stand in for the bound that is missing."""
        is_bounded = self._payload_count is not None
        # A round number means nothing in a type with notable payloads, such as a date, so that gets none either.
        if is_bounded or self._draw_notable:
            return rng.choice(self._bounds) if self._bounds else None
        nearly_round = beside_a_round_number(rng)
        return rng.choice([*self._bounds, nearly_round, nearly_round])

    def payload_of(self, value: object) -> Payload | None:
        """Gives the payload for a constant of the code under test, or None if it has none.

        A vast constant, one of thousands of bits, has none. It could be slow to convert and too long to print.
        """
        if self.make is None:
            is_usable = type(value) is int and not is_vast(value)
            return value if is_usable else None
        if self._number_of is None or is_vast(value):
            return None
        try:
            return round(self._number_of(value))
        except (TypeError, ValueError, ArithmeticError, AttributeError):
            # The constant is of some other type.
            return None

    def beside(self, payload: Payload, rng: random.Random) -> Payload:
        """Goes up or down by one step."""
        return payload + self._signed_step(rng)

    def edited(self, payload: Payload, other: Payload, words: Sequence[str], rng: random.Random) -> Payload:
        """Goes up or down by one step, or more often by several. `other` and `words` are of no use to an int."""
        most_steps = rng.choice((1, _MOST_EDIT_STEPS, _MOST_EDIT_STEPS))
        step_count = rng.randint(1, most_steps)
        return payload + step_count * self._signed_step(rng)

    def _signed_step(self, rng: random.Random) -> int:
        sign = rng.choice((-1, 1))
        return sign * rng.choice(self._steps)

    def between(self, low: Payload, high: Payload, rng: random.Random) -> Payload | None:
        """Gives a payload strictly between two others, or None if there is no room. This keeps a list or a tree sorted.

        Here `low` and `high` are those two payloads, and not the leaf's bounds. One of them, but not both, may be None.
        """
        stride = OPEN_STRIDE
        if self._payload_count is not None:
            fitting_stride = max(self._payload_count // _STRIDES_BETWEEN_BOUNDS, 1)
            stride = min(stride, fitting_stride)
        first = high - stride if low is None else low + 1
        last = low + stride if high is None else high - 1
        first = max(first, self._low)
        last = min(last, self._high)
        if first > last:
            return None
        return rng.randint(int(first), int(last))


def beside_a_round_number(rng: random.Random) -> int:
    """Draws a power of two or of ten, or an int next to one, such as 255 or 9,999."""
    bits = rng.randint(_LEAST_ROUND_BITS, rng.choice(_MOST_ROUND_BITS))
    digits = round(bits * math.log10(2))
    power: int = rng.choice((2**bits, 10**digits))
    magnitude = power + rng.choice(_ROUND_NUDGES)
    return magnitude * rng.choice(_ROUND_SIGNS)


def _least_failing_distance(known: int, fails: Callable[[int], bool]) -> int:
    """Searches below a distance that is known to fail for the least one that does."""
    distance = least_failing(known, fails)

    # Bisection is misled where only some numbers fail, so an odd and an even number near the half are tried as well.
    # The nearest distances are left out, since `simplify` has tried them.
    while distance > _LONGEST_NEAR_DISTANCE:
        odd_half = distance // 2 | 1
        even_half = distance // 4 * 2
        if fails(odd_half):
            distance = odd_half
        elif fails(even_half):
            distance = even_half
        else:
            break

    if distance > _LONGEST_NEAR_DISTANCE and fails(distance - 2):
        # Every second number may fail. Steps of two would take for ever, so those numbers are bisected.
        pairs, parity = divmod(distance - 2, 2)
        fewest_pairs = least_failing(pairs, lambda fewer_pairs: fails(2 * fewer_pairs + parity))
        distance = 2 * fewest_pairs + parity
    return distance
