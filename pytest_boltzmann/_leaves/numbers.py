"""Integers, everything that can be numbered by one (dates, UUIDs, addresses), and floats."""

import itertools
import math
import random
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any

from .leaf import SPARE_BITS, Leaf, Payload, Randomness, bounded_capacity, is_vast, least_failing, offers_only_simpler

_WORD_EDGES = [
    sign * 2**bits + nudge for bits in (7, 8, 15, 16, 31, 32, 53, 63, 64) for sign in (1, -1) for nudge in (-1, 0, 1)
]
_AWKWARD_INTS = [0, 1, -1] * 12 + [2, -2, 10, 100, 1000] * 2 + _WORD_EDGES + [10**30, -(2**127) - 1]
_TELLING_INTS = [
    *(
        0,
        1,
        -1,
        2**31,
        2**63,
        256,
        -(2**31) - 1,
        2**64,
        255,
        99_999,
        2**24 - 1,
        10**30,
        100,
        65536,
        2**53 + 1,
        -(2**63) - 1,
        2**32,
        10,
    ),
    *(128, -129, 1000, 2**31 - 1, -(2**31), 2**63 - 1, -(2**63), 127, -128, 32768, 65535, -(2**127) - 1, 10**400),
]
"""In the order that they take turns under `explore`. The last is too large for a float."""
_NOTABLE_SHARE = 0.75
_OPEN_STRIDE = 2**20
"""How far beyond the last of a sorted series a new one may lie. It leaves room for others between them."""
_STRIDES_IN_A_SPAN = 64
"""Between two bounds, such a stride is at most this part of the whole."""
_BITS = (4, 4, 7, 7, 7, 10, 10, 10, 16, 16, 16, 24, 31, 31, 40, 63)
"""The widths of ordinary ints: mostly what fits a byte or two, sometimes a whole word."""
_NARROW_BITS = 4
_WIDTH_MASK = len(_BITS) - 1
_SIGN_MASK = 0b11_0000
"""The two spare bits above the width. Both are zero for a quarter of the ints, which lie below the origin."""

_LARGEST = sys.float_info.max
_FLOAT_EDGES = [
    *(0.5, 0.1, 1 / 3, 1e-7, 1e15, 1e16, 1e22, 2.0**53, 2.0**63, 1 + 2.0**-52),
    *(5e-324, sys.float_info.min, _LARGEST, -_LARGEST),
]
_AWKWARD_FLOATS = [*(0.0, -0.0, 1.0, -1.0) * 3, *_FLOAT_EDGES]
_ROUND_STYLES = ((64, 4), (4000, 1), (4000, 100))
"""Quarters, whole numbers and prices, as the range of a numerator and its denominator."""
_FINE_STYLES = (2, 2, 1e3, 1e9)
"""The ranges of floats with all their digits. After these comes one last style: any exponent."""
_ANY_EXPONENT = len(_ROUND_STYLES) + len(_FINE_STYLES)
_FIRST_WIDE_STYLE = len(_ROUND_STYLES) + 2
"""Between two bounds, the styles from here on are uniform instead."""
_NEGATIVE_SHARE = 0.3
_EXTREME_SHARE = 0.25
# A mutant moves by up to so many steps, as in AFL. Single steps would need luck several times in a row.
_LONGEST_STRIDE = 16


def _beside_a_round_number(rng: random.Random) -> int:
    """Carries and roundings happen just below a power of two or ten. Most that matter fit a machine word."""
    bits = rng.randint(4, rng.choice((32, 32, 64)))
    power: int = rng.choice((2**bits, 10 ** round(bits * math.log10(2))))
    return (power + rng.choice((-1, -1, -1, 0, 1))) * rng.choice((1, 1, 1, 1, -1))


def _least_distance(known: int, fails: Callable[[int], bool]) -> int:
    """Searches below a distance that is known to fail for the least one that does."""
    distance = least_failing(known, fails)
    # Bisection is misled where only some numbers fail, so a half of either parity is tried as well.
    while distance > 2:
        half = next(filter(fails, (distance // 2 | 1, distance // 4 * 2)), None)
        if half is None:
            break
        distance = half
    if distance > 2 and fails(distance - 2):
        # Every other number may fail. Steps of two would take for ever, so those numbers are bisected.
        pairs, parity = divmod(distance - 2, 2)
        distance = 2 * least_failing(pairs, lambda fewer: fails(2 * fewer + parity)) + parity
    return distance


class Integers(Leaf):
    """Payloads from `low` to `high`, mostly near the simplest, which is the nearest to `origin`."""

    def __init__(
        self,
        low: int | None = None,
        high: int | None = None,
        *,
        make: Callable[[int], Any] | None = None,
        origin: int = 0,
        awkward: Iterable[int] = _AWKWARD_INTS,
        spread: bool = False,
        place: Callable[[Any], Any] | None = None,
        steps: Sequence[int] = (1,),
        notable: Callable[[random.Random], int] | None = None,
    ) -> None:
        """With `spread`, half of the payloads are uniform between the bounds.

        `place` undoes `make`. `steps` are the distances to a payload's neighbours, such as a second and a day.
        `notable` draws payloads that mean something to people, such as the last day of a month.
        """
        self._place, self._steps, self._notable = place, steps, notable
        self.make, self.is_a_count, self.is_ordered = make, make is None, True
        self._ends = [end for end in (low, high) if end is not None]
        self._low = -math.inf if low is None else low
        self._high = math.inf if high is None else high
        self._origin = int(min(max(origin, self._low), self._high))
        # The count may be too large for a float, so it is kept apart from the capacity.
        self._count = None if low is None or high is None else high - low + 1
        self._uniform_share = 0.0
        if self._count is not None:
            self.capacity = bounded_capacity(self._count)
            self._uniform_share = 0.5 if spread else 0.25
        ends = [end + nudge for end in (low, high) if end is not None for nudge in (-1, 0, 0, 0, 1)]
        self._awkward = [n for n in (*awkward, *ends, *ends, self._origin) if self._low <= n <= self._high]
        edges = [end + nudge for nudge in (0, 1, -1) for end in (high, low) if end is not None]
        self.awkward = [*edges, *(_TELLING_INTS if awkward is _AWKWARD_INTS else awkward)]

    def draw(self, randomness: Randomness) -> Payload:
        rng = randomness.rng
        chance = rng.random()
        if chance < randomness.awkward:
            return self._awkward[int(chance / randomness.awkward * len(self._awkward))]
        if randomness.narrow or 1 - chance > self._uniform_share:
            spare = int(chance * SPARE_BITS)
            distance = rng.getrandbits(_NARROW_BITS if randomness.narrow else _BITS[spare & _WIDTH_MASK]) + (
                not randomness.awkward
            )
            for payload in (
                (self._origin - distance, self._origin + distance)
                if spare & _SIGN_MASK == 0
                else (self._origin + distance, self._origin - distance)
            ):
                if self._low <= payload <= self._high:
                    return payload
        if self._count is None:
            return self._origin
        return rng.randint(int(self._low), int(self._high))

    def accepts(self, payload: object) -> bool:
        return type(payload) is int and self._low <= payload <= self._high

    def wrapped(self, number: int) -> int:
        if self._count is None:
            return number
        low = int(self._low)
        return low + (number - low) % self._count

    def simplest(self) -> Payload:
        return self._origin

    def complexity(self, payload: Payload) -> tuple[Any, ...]:
        return abs(payload - self._origin), payload < self._origin

    @offers_only_simpler
    def simplify(self, payload: Payload, fails: Callable[[Payload], bool]) -> None:
        origin, sign = self._origin, 1 if payload >= self._origin else -1
        if sign < 0 and fails(2 * origin - payload):
            sign = 1
        # Near the origin, the other side may be free where this one is taken: 0, 1, -1, 2, -2.
        for near in (0, 1, -1, 2, -2):
            if origin + near == payload or fails(origin + near):
                return
        distance = _least_distance(abs(payload - origin), lambda nearer: fails(origin + sign * nearer))
        if sign < 0:
            fails(origin + distance)

    def from_the_simplest(self) -> Iterator[Payload | None]:
        for distance in itertools.count():
            valid = [each for each in (self._origin + distance, self._origin - distance) if self.accepts(each)]
            if not valid:
                return
            yield from dict.fromkeys(valid)

    def varied(self, randomness: Randomness) -> Payload:
        if self._notable and randomness.rng.random() < _NOTABLE_SHARE:
            return self._notable(randomness.rng)
        if randomness.narrow and len(self._steps) > 1:
            return self._origin + randomness.rng.randint(-3, 3) * randomness.rng.choice(self._steps)
        return self.draw(randomness)

    def extreme(self, rng: random.Random) -> Payload | None:
        if len(self._ends) == 2 or self._notable:
            return rng.choice(self._ends) if self._ends else None
        return rng.choice([*self._ends, *[_beside_a_round_number(rng)] * 2])

    def payload_of(self, value: object) -> Payload | None:
        if self.make is None:
            return value if type(value) is int and not is_vast(value) else None
        try:
            return None if self._place is None or is_vast(value) else round(self._place(value))
        except (TypeError, ValueError, ArithmeticError, AttributeError):
            return None

    def beside(self, payload: Payload, rng: random.Random) -> Payload:
        return payload + rng.choice((-1, 1)) * rng.choice(self._steps)

    def edited(self, payload: Payload, other: Payload, words: Sequence[str], rng: random.Random) -> Payload:
        stride = rng.randint(1, rng.choice((1, _LONGEST_STRIDE, _LONGEST_STRIDE)))
        return payload + stride * (self.beside(payload, rng) - payload)

    def between(self, low: Payload, high: Payload, rng: random.Random) -> Payload | None:
        stride = _OPEN_STRIDE
        if self._count is not None:
            stride = min(stride, max(self._count // _STRIDES_IN_A_SPAN, 1))
        first = max(high - stride if low is None else low + 1, self._low)
        last = min(low + stride if high is None else high - 1, self._high)
        return rng.randint(int(first), int(last)) if first <= last else None


class Floats(Leaf):
    is_ordered = True

    def __init__(
        self, low: float = -math.inf, high: float = math.inf, *, finite: bool = True, with_nan: bool | None = None
    ) -> None:
        self._low, self._high = (max(low, -_LARGEST), min(high, _LARGEST)) if finite else (low, high)
        self._nan = not finite and (low, high) == (-math.inf, math.inf) if with_nan is None else with_nan
        self._origin = min(max(0.0, self._low), self._high)
        # Beside a large bound, ordinary distances would be rounded away.
        self._unit = max(1.0, abs(self._origin) / 1e9)
        self._bounded = -math.inf < low and high < math.inf
        self.capacity = 1 if low == high else math.inf
        special = [math.nan, math.inf, -math.inf] * 4
        self._awkward = [x for x in (*_AWKWARD_FLOATS, *special, self._low, self._high) if self.accepts(x)]
        inside = math.nextafter(self._low, math.inf), math.nextafter(self._high, -math.inf)
        self.awkward = [math.nan, self._high, -0.0, self._low, *inside, *_FLOAT_EDGES, 2.5, 1e308]

    def draw(self, randomness: Randomness) -> Payload:
        rng = randomness.rng
        chance = rng.random()
        if chance < randomness.awkward:
            return self._awkward[int(chance / randomness.awkward * len(self._awkward))]
        style = 0 if randomness.narrow else int(chance * SPARE_BITS) % (_ANY_EXPONENT + 1)
        distance = rng.random() - _NEGATIVE_SHARE
        if style < len(_ROUND_STYLES):
            span, denominator = _ROUND_STYLES[style]
            distance = int(distance * span) / denominator
        elif style < _ANY_EXPONENT:
            distance *= _FINE_STYLES[style - len(_ROUND_STYLES)]
        else:
            distance *= 10.0 ** rng.randint(-300, 300)
        distance *= self._unit
        for payload in (self._origin + distance, self._origin - distance):
            if self._low <= payload <= self._high and not (self._bounded and style >= _FIRST_WIDE_STYLE):
                return payload
        share = rng.random()
        between = max(self._low, -_LARGEST) * (1 - share) + min(self._high, _LARGEST) * share
        return min(max(between, self._low), self._high)

    def accepts(self, payload: object) -> bool:
        return type(payload) is float and (self._nan if math.isnan(payload) else self._low <= payload <= self._high)

    def simplest(self) -> Payload:
        candidates = (self._origin, float(math.ceil(self._origin)), float(math.floor(self._origin)))
        return min(filter(self.accepts, candidates), key=self.complexity)

    def complexity(self, payload: Payload) -> tuple[Any, ...]:
        if not math.isfinite(payload):
            return 2, math.isnan(payload), payload < 0
        digits = 0 if payload.is_integer() else len(repr(abs(payload)))
        return bool(digits), digits, abs(payload), math.copysign(1, payload) < 0

    @offers_only_simpler
    def simplify(self, payload: Payload, fails: Callable[[Payload], bool]) -> None:
        if any(map(fails, (self.simplest(), 1.0, -1.0))):
            return
        if not math.isfinite(payload):
            if not fails(_LARGEST):
                fails(math.inf)
            return
        sign = -1.0 if math.copysign(1, payload) < 0 and not fails(-payload) else 1.0
        size = abs(payload)
        for whole in (math.floor(size), math.ceil(size)):
            if whole == size or fails(sign * whole):
                # Past 2**53, bisect the exponent: the last digits are not there.
                if whole > 2**53:
                    whole = 2 ** least_failing(whole.bit_length(), lambda bits: fails(sign * 2.0**bits))
                if whole <= 2**53:
                    least_failing(whole, lambda n: fails(sign * n))
                return
        any(fails(sign * x) for x in (0.5, size % 1, *(float(f"{size:.{digits}g}") for digits in range(1, 16))))

    def from_the_simplest(self) -> Iterator[Payload | None]:
        simplest = self.simplest()
        yield from filter(self.accepts, dict.fromkeys([simplest, simplest + 1, simplest - 1, simplest + 0.5]))
        if self.capacity > 1:
            yield None

    def varied(self, randomness: Randomness) -> Payload:
        """Sums and products overflow and underflow only near the two ends of the exponents."""
        rng = randomness.rng
        if randomness.narrow or rng.random() >= _EXTREME_SHARE * bool(randomness.awkward):
            return self.draw(randomness)
        exponent = rng.choice(
            (sys.float_info.max_exp, sys.float_info.max_exp, sys.float_info.min_exp - rng.randint(0, 53))
        )
        return math.ldexp(rng.uniform(0.5, 0.999), exponent) * rng.choice((1, 1, -1))

    def extreme(self, rng: random.Random) -> Payload | None:
        ends = [end for end in (self._low, self._high) if abs(end) < _LARGEST]
        if len(ends) == 2:
            return rng.choice(ends)
        whole = float(rng.choice((_beside_a_round_number(rng), rng.randint(1, 100))))
        return rng.choice([*ends, whole, math.nextafter(whole, 0), whole - 10.0 ** -rng.randint(1, 6)])

    def payload_of(self, value: object) -> Payload | None:
        return float(value) if type(value) is float or (type(value) is int and abs(value) < _LARGEST) else None

    def beside(self, payload: Payload, rng: random.Random) -> Payload:
        sign = rng.choice((-1, 1))
        return rng.choice((math.nextafter(payload, sign * math.inf), payload + sign * rng.choice((1.0, 0.5, 0.001))))

    def between(self, low: Payload, high: Payload, rng: random.Random) -> Payload | None:
        first = max(high - _OPEN_STRIDE if low is None else low, self._low)
        last = min(low + _OPEN_STRIDE if high is None else high, self._high)
        return rng.uniform(first, last)
