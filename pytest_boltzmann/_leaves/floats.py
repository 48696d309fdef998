"""The leaf of floats. The payload is the float itself.

A draw chooses a style, draws an offset in that style, and goes that far from the origin, which is the valid float
nearest to zero. The styles are numbered:

    0 to 2   round numbers: quarters, whole numbers and prices   `_ROUND_STYLES`
    3 to 6   numbers with all their digits, small to large       `_FINE_SPANS`
    7        any exponent

Shrinking prefers whole numbers, then numbers that are short to write. Infinities and NaN are the least simple.
"""

import math
import random
import sys
from collections.abc import Callable, Iterator
from typing import Any

from .._base.halving import least_failing
from .contract import Leaf, offers_only_simpler
from .integers import OPEN_STRIDE, beside_a_round_number
from .payload import Payload
from .randomness import SPARE_BITS, Randomness

_LARGEST = sys.float_info.max
_MANTISSA_BITS = sys.float_info.mant_dig
# Up to here, every int is a float.
LARGEST_EXACT_INT = 2**_MANTISSA_BITS

# At these, floats round, change their notation, stop being exact, underflow or overflow.
_FLOAT_EDGES = [
    *(0.5, 0.1, 1 / 3, 1e-7, 1e15, 1e16, 1e22, 2.0**53, 2.0**63, 1 + 2.0**-52),
    *(5e-324, sys.float_info.min, _LARGEST, -_LARGEST),
]
# `draw` takes one of these at random when it wants an awkward float. Those that are repeated come more often.
_AWKWARD_FLOATS = [0.0, -0.0, 1.0, -1.0] * 3 + _FLOAT_EDGES + [math.nan, math.inf, -math.inf] * 4

# A round offset is a fraction. Each pair is the width of its numerator's range, and its denominator.
_ROUND_STYLES = ((64, 4), (4000, 1), (4000, 100))
# The widths of the ranges of offsets that have all their digits.
_FINE_SPANS = (2, 2, 1e3, 1e9)
_NARROW_STYLE = 0
_FIRST_FINE_STYLE = len(_ROUND_STYLES)
_ANY_EXPONENT_STYLE = _FIRST_FINE_STYLE + len(_FINE_SPANS)
_STYLE_COUNT = _ANY_EXPONENT_STYLE + 1
# Between two bounds, the styles from this one on give way to a uniform draw. They seldom suit the bounds.
_FIRST_WIDE_STYLE = _FIRST_FINE_STYLE + 2
# The greatest power of ten, up or down, in the last style. It is a little short of where floats end.
_MOST_DECIMAL_EXPONENT = 300

# The share of offsets that are negative. It is under half, since much code refuses a negative number at once.
_NEGATIVE_SHARE = 0.3
# Beside a large origin, ordinary offsets would be rounded away. So their unit is at least the origin divided by this.
_MOST_UNITS_IN_THE_ORIGIN = 1e9

# The share of varied payloads that are huge or tiny. Sums and products overflow and underflow only with those.
_HUGE_OR_TINY_SHARE = 0.25
# The range of their mantissas. It stops short of 1, which would overflow with the greatest exponent.
_MANTISSA_RANGE = (0.5, 0.999)

# An extreme payload may lie just below a whole number up to this one, such as 60 or 100, where rounding carries.
_LARGEST_SMALL_WHOLE = 100
# It lies below by one in some decimal place, up to this one. `%f` writes this many.
_MOST_DECIMALS_BELOW = 6
# The distances from a float to its neighbours, besides the very next float.
_NEIGHBOUR_DISTANCES = (1.0, 0.5, 0.001)


class Floats(Leaf):
    """A leaf whose payloads are the floats from `low` to `high`, both included.

    Args:
        finite: Whether the infinities are left out.
        with_nan: Whether NaN is a payload. By default it is one only if both infinities are.
    """

    is_ordered = True

    def __init__(
        self, low: float = -math.inf, high: float = math.inf, *, finite: bool = True, with_nan: bool | None = None
    ) -> None:
        self._low = max(low, -_LARGEST) if finite else low
        self._high = min(high, _LARGEST) if finite else high
        if with_nan is None:
            with_nan = self._low == -math.inf and self._high == math.inf
        self._allows_nan = with_nan
        self._is_bounded = -math.inf < low and high < math.inf
        self.capacity = 1 if low == high else math.inf

        self._origin = min(max(0.0, self._low), self._high)
        self._unit = max(1.0, abs(self._origin) / _MOST_UNITS_IN_THE_ORIGIN)

        candidates = [*_AWKWARD_FLOATS, self._low, self._high]
        self._awkward_draws = [payload for payload in candidates if self.accepts(payload)]
        above_low = math.nextafter(self._low, math.inf)
        below_high = math.nextafter(self._high, -math.inf)
        self.awkward = [math.nan, self._high, -0.0, self._low, above_low, below_high, *_FLOAT_EDGES, 2.5, 1e308]

    def draw(self, randomness: Randomness) -> Payload:
        # This runs for every float of a sample. So it calls no helper, and one random float makes two decisions:
        # a low one asks for an awkward payload, and otherwise its last bits pick the style.
        rng = randomness.rng
        chance = rng.random()
        if chance < randomness.awkward:
            # Here, `chance / randomness.awkward` is again uniform from 0 to 1.
            return self._awkward_draws[int(chance / randomness.awkward * len(self._awkward_draws))]

        style = _NARROW_STYLE if randomness.narrow else int(chance * SPARE_BITS) % _STYLE_COUNT
        offset = rng.random() - _NEGATIVE_SHARE
        if style < _FIRST_FINE_STYLE:
            span, denominator = _ROUND_STYLES[style]
            offset = int(offset * span) / denominator
        elif style < _ANY_EXPONENT_STYLE:
            offset *= _FINE_SPANS[style - _FIRST_FINE_STYLE]
        else:
            offset *= 10.0 ** rng.randint(-_MOST_DECIMAL_EXPONENT, _MOST_DECIMAL_EXPONENT)
        offset *= self._unit

        if not self._is_bounded or style < _FIRST_WIDE_STYLE:
            payload = self._origin + offset
            if self._low <= payload <= self._high:
                return payload
            payload = self._origin - offset
            if self._low <= payload <= self._high:
                return payload

        # This is a uniform draw. `rng.uniform` would subtract the bounds, which may overflow.
        share = rng.random()
        payload = max(self._low, -_LARGEST) * (1 - share) + min(self._high, _LARGEST) * share
        return min(max(payload, self._low), self._high)

    def accepts(self, payload: object) -> bool:
        if type(payload) is not float:
            return False
        if math.isnan(payload):
            return self._allows_nan
        return self._low <= payload <= self._high

    def simplest(self) -> Payload:
        """Gives the whole number nearest to zero, or the origin if no whole number is within the bounds."""
        candidates = (self._origin, float(math.ceil(self._origin)), float(math.floor(self._origin)))
        within_bounds = [payload for payload in candidates if self.accepts(payload)]
        return min(within_bounds, key=self.complexity)

    def complexity(self, payload: Payload) -> tuple[Any, ...]:
        """Puts whole numbers first, then the other finite ones by their written length, then infinities and NaN."""
        if not math.isfinite(payload):
            return 2, math.isnan(payload), payload < 0
        has_fraction = not payload.is_integer()
        written_length = len(repr(abs(payload))) if has_fraction else 0
        return has_fraction, written_length, abs(payload), _has_minus_sign(payload)

    @offers_only_simpler
    def simplify(self, payload: Payload, fails: Callable[[Payload], bool]) -> None:
        """Tries the simplest few, then the payload without its sign, then whole numbers, and then fewer digits."""
        if fails(self.simplest()) or fails(1.0) or fails(-1.0):
            return
        if not math.isfinite(payload):
            if not fails(_LARGEST):
                fails(math.inf)
            return

        sign = 1.0
        if _has_minus_sign(payload) and not fails(-payload):
            sign = -1.0

        def fails_with(magnitude: float) -> bool:
            return fails(sign * magnitude)

        magnitude = abs(payload)
        for whole in (math.floor(magnitude), math.ceil(magnitude)):
            if whole == magnitude or fails_with(whole):
                _lower_whole_number(whole, fails_with)
                return
        for shorter in _with_fewer_digits(magnitude):
            if fails_with(shorter):
                return

    def from_the_simplest(self) -> Iterator[Payload | None]:
        simplest = self.simplest()
        # Beside a large number, some of these are equal.
        for payload in dict.fromkeys([simplest, simplest + 1, simplest - 1, simplest + 0.5]):
            if self.accepts(payload):
                yield payload
        if self.capacity > 1:
            yield None

    def varied(self, randomness: Randomness) -> Payload:
        """Adds huge and tiny floats to the draws, unless the value is to be narrow or free of awkward payloads."""
        share = _HUGE_OR_TINY_SHARE if randomness.awkward else 0
        if not randomness.narrow and randomness.rng.random() < share:
            return _huge_or_tiny(randomness.rng)
        return self.draw(randomness)

    def extreme(self, rng: random.Random) -> Payload | None:
        bounds = [bound for bound in (self._low, self._high) if abs(bound) < _LARGEST]
        if len(bounds) == 2:
            return rng.choice(bounds)
        nearly_round = beside_a_round_number(rng)
        small = rng.randint(1, _LARGEST_SMALL_WHOLE)
        whole = float(rng.choice((nearly_round, small)))
        a_little_below = whole - 10.0 ** -rng.randint(1, _MOST_DECIMALS_BELOW)
        return rng.choice([*bounds, whole, math.nextafter(whole, 0), a_little_below])

    def payload_of(self, value: object) -> Payload | None:
        if type(value) is float:
            return value
        if type(value) is int and abs(value) < _LARGEST:
            return float(value)
        return None

    def beside(self, payload: Payload, rng: random.Random) -> Payload:
        sign = rng.choice((-1, 1))
        next_float = math.nextafter(payload, sign * math.inf)
        neighbour = payload + sign * rng.choice(_NEIGHBOUR_DISTANCES)
        return rng.choice((next_float, neighbour))

    def between(self, low: Payload, high: Payload, rng: random.Random) -> Payload | None:
        first = high - OPEN_STRIDE if low is None else low
        last = low + OPEN_STRIDE if high is None else high
        return rng.uniform(max(first, self._low), min(last, self._high))


def _has_minus_sign(number: float) -> bool:
    """Unlike `number < 0`, this is true of -0.0."""
    return math.copysign(1, number) < 0


def _lower_whole_number(whole: int, fails: Callable[[float], bool]) -> None:
    """Searches below a whole number that is known to fail for a smaller one that does."""
    if whole > LARGEST_EXACT_INT:
        # The last digits of such a float are not there, so its exponent is bisected.
        exponent = least_failing(whole.bit_length(), lambda bits: fails(2.0**bits))
        whole = 2**exponent
    if whole <= LARGEST_EXACT_INT:
        least_failing(whole, fails)


def _with_fewer_digits(magnitude: float) -> Iterator[float]:
    """Gives a half, the number's fractional part, and then the number rounded to one digit, to two, and so on."""
    yield 0.5
    yield magnitude % 1
    for digits in range(1, sys.float_info.dig + 1):
        yield float(f"{magnitude:.{digits}g}")


def _huge_or_tiny(rng: random.Random) -> float:
    """Draws a float near one end of the exponents. Two in three are huge, and two in three are positive."""
    huge_exponent = sys.float_info.max_exp
    subnormal_exponent = sys.float_info.min_exp - rng.randint(0, _MANTISSA_BITS)
    exponent = rng.choice((huge_exponent, huge_exponent, subnormal_exponent))
    magnitude = math.ldexp(rng.uniform(*_MANTISSA_RANGE), exponent)
    return magnitude * rng.choice((1, 1, -1))
