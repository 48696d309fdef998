"""Leaves whose values are ordered, and can be numbered: numbers, dates and times, UUIDs and addresses."""

import bisect
import ipaddress
import math
import operator
import random
import uuid
from collections.abc import Callable
from decimal import Decimal
from fractions import Fraction
from functools import reduce
from typing import Any

from .._base.constraints import BOUNDS, Demands
from .._base.unfrozen import dt
from .._base.unsupported import Unsupported
from .leaf import DrawnFrom, Filtered, Leaf
from .listed import Listed
from .numbers import Floats, Integers
from .parsed import decimals, fractions
from .rationals import Rationals

_MOST_DIGITS = 4300
"""Python refuses to write a longer int as text."""
_DECIMAL_PRECISION = 28
# This is the limit of Decimal's own arithmetic. Writing out a bound with a greater exponent would take minutes.
_MAX_EXPONENT = 999_999
# A step of the grid is cut into so many parts. Saved failures hold positions on the grid, so it must stay as it is.
_FINER_DECIMALS = (2, 10, 100, 10**4, 10**12)
_FINER_FRACTIONS = (2, 7, 11, 1000, 10**9 + 7)
_SMALL_FACTORS = range(64)
_MICROSECOND = dt.timedelta(microseconds=1)
_DAY = 86_400_000_000
_MINUTES_IN_HALF_A_YEAR = 183 * 1440
_CLOCK_CHANGE_SHARE = 0.2
_CLOCK_STEPS = (1, 10**6, _DAY // 1440, _DAY // 24, _DAY)
_NOTABLE_YEARS = (999, 1582, 1900, 1969, 1970, 2000, 2020, 2024, 2038, 2100, 2400)
_MILLENNIUM = dt.datetime(2000, 1, 1)
_AWKWARD_MOMENTS = [
    *(dt.datetime(1970, 1, 1), dt.datetime(1969, 12, 31, 23, 59, 59), dt.datetime(2038, 1, 19, 3, 14, 8)),
    *(dt.datetime(2000, 2, 29), dt.datetime(1900, 2, 28), dt.datetime(1999, 12, 31, 23, 59, 59, 999_999)),
    # The last day of each month, in years of one to four digits.
    *(dt.datetime(int(2.1**month), month, 1) - dt.timedelta(seconds=1) for month in range(1, 13)),
]


def span_of(
    demands: Demands, place: Callable[[Any], Any], low: int | None = None, high: int | None = None
) -> tuple[int | None, int | None]:
    """The bounds as whole places. `place` says where on the line a bound lies."""
    bounds = {kind: demands.take(kind) for kind in BOUNDS}
    if math.inf in bounds["ge"] + bounds["gt"] or -math.inf in bounds["le"] + bounds["lt"]:
        raise demands.impossible()
    places = {kind: [place(each) for each in bounds[kind] if each not in (math.inf, -math.inf)] for kind in BOUNDS}
    lows = [*map(math.ceil, places["ge"]), *(math.floor(each) + 1 for each in places["gt"])]
    highs = [*map(math.floor, places["le"]), *(math.ceil(each) - 1 for each in places["lt"])]
    low = max(lows if low is None else [low, *lows], default=None)
    high = min(highs if high is None else [high, *highs], default=None)
    if low is not None and high is not None and low > high:
        raise demands.impossible()
    return low, high


def _exact(number: Any) -> Fraction:
    """A float counts as the decimal that was written: 0.1 is a tenth."""
    if isinstance(number, Decimal) and number and abs(number.adjusted()) > _MAX_EXPONENT:
        raise Unsupported(
            f"{number} has an exponent beyond {_MAX_EXPONENT:,}, the most supported. Use a number nearer to 1."
        )
    if isinstance(number, float):
        return Fraction(repr(float(number)))
    return Fraction(number)


def _finite_bounds(demands: Demands, *kinds: str) -> list[Any]:
    """`math.isfinite` will not do, since it turns its argument into a float."""
    return [bound for bound in demands.peek(*kinds) if bound not in (math.inf, -math.inf)]


def _step(demands: Demands, *others: Fraction) -> Fraction | None:
    steps = [*(abs(_exact(each)) for each in demands.take("multiple_of")), *others]
    if not all(steps):
        raise demands.impossible()
    if not steps:
        return None
    return reduce(
        lambda a, b: Fraction(math.lcm(a.numerator, b.numerator), math.gcd(a.denominator, b.denominator)), steps
    )


def _multiples(demands: Demands, step: Fraction, make: Callable[[Fraction], Any], most: int | None = None) -> Leaf:
    span = span_of(demands, lambda bound: _exact(bound) / step, None if most is None else -most, most)
    return Integers(*span, make=lambda count: make(count * step), place=lambda number: _exact(number) / step)


def integers(demands: Demands) -> Leaf:
    demands.take("allow_inf_nan")
    step = int(_step(demands, Fraction(1)) or 1)
    span = span_of(demands, lambda bound: _exact(bound) / step)
    return Integers(
        *span, make=None if step == 1 else step.__mul__, place=lambda number: operator.index(number) // step
    )


def floats(demands: Demands) -> Leaf:
    allowed = demands.take("allow_inf_nan")
    if step := _step(demands):
        # Beyond this, the nearest float would be visibly off the multiple.
        grid = _multiples(demands, step, float, 2**53 // step.numerator if step.denominator == 1 else 10**6)
        divisors = demands.take("exact_multiple")
        is_binary = step.denominator.bit_count() == 1
        return _exact_multiples(grid, divisors, demands) if divisors and not is_binary else grid
    low = max([-math.inf, *(_float_within(kind, each) for kind in ("ge", "gt") for each in demands.take(kind))])
    high = min([math.inf, *(_float_within(kind, each) for kind in ("le", "lt") for each in demands.take(kind))])
    if not low <= high or low == math.inf or high == -math.inf:
        raise demands.impossible()
    wanted = demands.explores or any(map(_wants_no_finite_float, demands.peek("predicate")))
    return Floats(low, high, finite=not (all(allowed) if allowed else wanted))


def _float_within(kind: str, bound: Any) -> float:
    """Gives the float nearest to a bound that meets it. An int, a Decimal or a Fraction may lie between two floats."""
    try:
        nearest = float(bound)
    except OverflowError:
        nearest = math.inf if bound > 0 else -math.inf
    inward = math.inf if kind in ("ge", "gt") else -math.inf
    return nearest if BOUNDS[kind](nearest, bound) else math.nextafter(nearest, inward)


def _exact_multiples(grid: Leaf, divisors: list[float], demands: Demands) -> Leaf:
    """msgspec divides by the float itself. One such as 0.1 fills all its bits, and has few multiples but doublings."""
    exact = Filtered(grid, lambda number: not any(math.fmod(number, each) for each in divisors), "float", "multiple_of")
    counts = {sign * factor << doublings for sign in (1, -1) for factor in _SMALL_FACTORS for doublings in range(20)}
    if not (listed := sorted(filter(exact.accepts, counts), key=exact.complexity)):
        raise demands.impossible()
    return DrawnFrom(exact, Listed(listed))


def _wants_no_finite_float(predicate: Any) -> bool:
    """As annotated-types' IsNan, IsInfinite and IsNotFinite do."""
    negated = predicate.func if type(predicate).__name__ == "Not" else None
    return predicate is math.isnan or predicate is math.isinf or negated is math.isfinite


def decimal_numbers(demands: Demands) -> Leaf:
    allowed = demands.take("allow_inf_nan")
    digits, places = min(demands.take("max_digits"), default=None), min(demands.take("decimal_places"), default=None)
    if max(digits or 0, places or 0) > _MOST_DIGITS:
        raise Unsupported(f"a Decimal may have {_MOST_DIGITS:,} digits at most. Lower max_digits or decimal_places.")
    if digits is None and places is None and not demands.peek("multiple_of", *BOUNDS):
        return decimals(finite=not (demands.explores and all(allowed)))
    limits = _limits(demands)
    has_fixed_step = places is not None or bool(demands.peek("multiple_of"))
    whole_digits = None if digits is None else digits - (digits // 3 if places is None else places)
    if places is None and (digits is not None or not demands.peek("multiple_of")):
        written = map(_places_written, _finite_bounds(demands, *BOUNDS))
        places = 2 + max([0, *written]) if digits is None else digits // 3
    step = _step(demands, *([] if places is None else [Fraction(1, 10**places)])) or Fraction(1)
    scale = _places_needed(step)
    if scale is None:
        raise demands.impossible()
    if whole_digits is None:
        # Arithmetic keeps 28 digits, and pydantic's checks fail on more. So only a bound leads to longer numbers.
        largest = Fraction(10) ** max(26 - scale, 1)
        least = _least_magnitude(demands)
        if least + step >= largest:
            largest = 10 * (least + step)
    else:
        largest = Fraction(10) ** whole_digits
    most = math.ceil(largest / step) - 1
    grid = _multiples(demands, step, lambda number: _decimal(int(number * 10**scale), scale), most)
    most_digits = digits or _DECIMAL_PRECISION

    def between_points(number: Fraction) -> Decimal:
        for decimals_needed in range(scale, scale + _DECIMAL_PRECISION):
            if (coefficient := limits(number) * 10**decimals_needed).denominator == 1:
                if abs(coefficient) < 10**most_digits and decimals_needed <= most_digits:
                    return _decimal(int(coefficient), decimals_needed)
                break
        raise ValueError("it has too many digits")

    return grid if has_fixed_step else Rationals(grid, step, between_points, _FINER_DECIMALS)


def _decimal(coefficient: int, places: int) -> Decimal:
    """Arithmetic would round a long coefficient, and Python would refuse to write it as text."""
    sign, digits, _ = Decimal(coefficient).as_tuple()
    return Decimal((sign, digits, -places))


def _places_written(bound: Any) -> int:
    """Gives the decimal places of a bound. One such as a third gets as many as its denominator has digits."""
    if isinstance(bound, Decimal | float):
        return -int(Decimal(str(bound)).as_tuple().exponent)
    exact = _exact(bound)
    places = _places_needed(exact)
    return Decimal(exact.denominator).adjusted() + 1 if places is None else places


def _places_needed(number: Fraction) -> int | None:
    """Gives the fewest decimal places that spell a number, or None if they never end."""

    def are_enough(places: int) -> bool:
        return pow(10, places, number.denominator) == 0

    most = number.denominator.bit_length()
    return bisect.bisect_left(range(most), True, key=are_enough) if are_enough(most) else None


def _least_magnitude(demands: Demands) -> Fraction:
    """Gives how far from zero the bounds keep every value."""
    above_zero = [_exact(bound) for bound in _finite_bounds(demands, "ge", "gt")]
    below_zero = [-_exact(bound) for bound in _finite_bounds(demands, "le", "lt")]
    return max([Fraction(0), *above_zero, *below_zero])


def _limits(demands: Demands) -> Callable[[Fraction], Fraction]:
    """Gives a function that passes a number on, or raises ValueError if it is out of bounds."""
    bounds = [(BOUNDS[kind], _exact(bound)) for kind in BOUNDS for bound in _finite_bounds(demands, kind)]

    def within_bounds(number: Fraction) -> Fraction:
        if not all(compare(number, bound) for compare, bound in bounds):
            raise ValueError("it is out of bounds")
        return number

    return within_bounds


def rational_numbers(demands: Demands) -> Leaf:
    if not demands.peek("multiple_of", *BOUNDS):
        return fractions()
    written = [_exact(bound).denominator for bound in _finite_bounds(demands, *BOUNDS)]
    if step := _step(demands):
        return _multiples(demands, step, Fraction)
    step, limits = Fraction(1, 60 * math.lcm(*written)), _limits(demands)
    return Rationals(_multiples(demands, step, Fraction), step, limits, _FINER_FRACTIONS)


def _notable_day(rng: random.Random) -> dt.datetime:
    """Half are in our times, and the others may have any number of digits. Most are at the turn of a month."""
    ours, any_digits = rng.randint(1995, 2040), 1 + int(9997 ** rng.random())
    year = rng.choice((ours, ours, ours, any_digits, any_digits, rng.choice(_NOTABLE_YEARS)))
    first = dt.datetime(year, rng.choice((1, 3, *[rng.randint(1, 12)] * 4)), 1)
    return first + dt.timedelta(rng.choice((-1, -1, -2, 0, 0, rng.randrange(31), rng.randrange(31))))


def _change_of_the_clock(zone: dt.tzinfo | None, rng: random.Random) -> dt.datetime:
    """Gives a moment near one: in UTC, or without a zone as the clocks of Europe or America would show it."""
    start = dt.datetime(rng.randint(1970, 2037), rng.choice((1, 7)), 1)
    if zone is None:
        day = (
            start.replace(month=3, day=rng.choice((8, 25)))
            if start.month == 1
            else start.replace(month=10, day=25) + dt.timedelta(rng.choice((0, 7)))
        )
        return day + dt.timedelta(6 - day.weekday(), minutes=rng.choice((90, 120, 150)))

    def has_changed(minutes: int) -> bool:
        before, after = ((start + dt.timedelta(minutes=each)).replace(tzinfo=dt.UTC) for each in (0, minutes))
        return before.astimezone(zone).utcoffset() != after.astimezone(zone).utcoffset()

    change = bisect.bisect(range(_MINUTES_IN_HALF_A_YEAR), False, key=has_changed)
    return start + dt.timedelta(minutes=change + rng.choice((-60, -30, -1, 0, 0, 30, 59)))


def _notable_time(rng: random.Random) -> int:
    """Microseconds since midnight, mostly a whole number of seconds, minutes or hours."""
    unit = rng.choice(_CLOCK_STEPS)
    return (
        rng.choice((rng.randrange(_DAY), rng.randrange(_DAY), _DAY - 1, _DAY // 2 + rng.randrange(_DAY // 24)))
        // unit
        * unit
    )


def dates(demands: Demands) -> Leaf:
    span = span_of(demands, dt.date.toordinal, 1, dt.date.max.toordinal())
    awkward = [moment.toordinal() for moment in _AWKWARD_MOMENTS]
    return Integers(
        *span,
        make=dt.date.fromordinal,
        origin=_MILLENNIUM.toordinal(),
        awkward=awkward,
        place=dt.date.toordinal,
        steps=(1, 1, 1, 7, 31, 365),
        notable=lambda rng: _notable_day(rng).toordinal(),
    )


def _zone(demands: Demands) -> dt.tzinfo | None:
    zones = demands.take("timezone") or [bound.tzinfo for bound in demands.peek(*BOUNDS)] or [None]
    if None in zones and any(zones):
        raise demands.impossible()
    if isinstance(zones[0], str):
        # Slow to import, and seldom needed.
        from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

        try:
            return ZoneInfo(zones[0])
        except ZoneInfoNotFoundError:
            raise Unsupported(
                f"the time zone {zones[0]!r} is not known here. Correct its name, or install the package tzdata."
            ) from None
    return dt.UTC if zones[0] is ... else zones[0]


def datetimes(demands: Demands) -> Leaf:
    zone = _zone(demands)
    origin = _MILLENNIUM.replace(tzinfo=zone and dt.UTC)
    # A day's margin lets every value be moved to another zone.
    low, high = ((end - _MILLENNIUM) // _MICROSECOND for end in (dt.datetime.min, dt.datetime.max))
    span = span_of(
        demands, lambda bound: (bound - origin) // _MICROSECOND, low + _DAY * bool(zone), high - _DAY * bool(zone)
    )

    def make(count: int) -> dt.datetime:
        moment = origin + count * _MICROSECOND
        return moment.astimezone(zone) if zone else moment

    def notable(rng: random.Random) -> int:
        if rng.random() < _CLOCK_CHANGE_SHARE:
            return (_change_of_the_clock(zone, rng) - _MILLENNIUM) // _MICROSECOND
        return (_notable_day(rng) - _MILLENNIUM) // _MICROSECOND + _notable_time(rng)

    return Integers(
        *span,
        make=make,
        awkward=[(each - _MILLENNIUM) // _MICROSECOND for each in _AWKWARD_MOMENTS],
        spread=True,
        place=lambda moment: (moment - origin) // _MICROSECOND,
        steps=_CLOCK_STEPS,
        notable=notable,
    )


def times(demands: Demands) -> Leaf:
    zone = _zone(demands)

    def place(bound: dt.time) -> int:
        return (dt.datetime.combine(_MILLENNIUM, bound, tzinfo=None) - _MILLENNIUM) // _MICROSECOND

    def make(count: int) -> dt.time:
        return (_MILLENNIUM + count * _MICROSECOND).time().replace(tzinfo=zone)

    return Integers(
        *span_of(demands, place, 0, _DAY - 1),
        make=make,
        awkward=[_DAY // 2, _DAY // 24, 10**6],
        spread=True,
        place=place,
        steps=_CLOCK_STEPS,
        notable=_notable_time,
    )


def timedeltas(demands: Demands) -> Leaf:
    low, high = dt.timedelta.min // _MICROSECOND, dt.timedelta.max // _MICROSECOND
    awkward = [sign * count for count in (0, 1, 10**6, _DAY - 1, _DAY, 365 * _DAY) for sign in (1, -1)]
    span = span_of(demands, lambda bound: bound // _MICROSECOND, low, high)
    return Integers(
        *span,
        make=lambda count: operator.mul(count, _MICROSECOND),
        awkward=awkward,
        place=lambda length: length // _MICROSECOND,
        steps=_CLOCK_STEPS,
        notable=lambda rng: rng.choice((0, 0, 0, 1, 1, -1, 7, 30, 400)) * _DAY + _notable_time(rng),
    )


def uuids(demands: Demands) -> Leaf:
    version = min(demands.take("uuid_version"), default=None)

    def make(number: int) -> uuid.UUID:
        # The version's four bits and the variant's two, from RFC 9562.
        return uuid.UUID(int=number if version is None else number & ~(15 << 76 | 3 << 62) | version << 76 | 2 << 62)

    return Integers(0, 2**128 - 1, make=make, awkward=(), spread=True)


def addresses(cls: type, *notable: str) -> Callable[[Demands], Leaf]:
    most = 2 ** (32 if cls is ipaddress.IPv4Address else 128) - 1
    awkward = [int(cls(each)) for each in notable]
    return lambda demands: Integers(*span_of(demands, int, 0, most), make=cls, awkward=awkward, spread=True)
