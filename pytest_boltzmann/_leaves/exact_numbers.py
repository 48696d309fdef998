"""Chooses the leaf for a Decimal or a Fraction, which depends on its constraints.

    constraints                          leaf                           payload
    none                                 `Spelled` of `parsed.py`       the text, such as "1.50"
    `multiple_of` or `decimal_places`    a grid (see `ordered.py`)      how many steps from zero
    only bounds or `max_digits`          `Rationals` around a grid      the same, and it need not be whole

In the last row the step is of our own choosing. Saved failures hold payloads that count it, so the numbers here that
decide a step must stay as they are.
"""

import bisect
import math
from collections.abc import Callable
from decimal import Decimal
from fractions import Fraction
from typing import Any

from .._base.constraints import BOUNDS, Demands
from .._base.unsupported import Unsupported
from . import parsed
from .contract import Leaf
from .ordered import as_fraction, finite_bounds, grid_of, take_step
from .rationals import Rationals

# By default, Python refuses to write a longer int as text.
_MOST_DIGITS = 4300
# By default, Decimal's arithmetic keeps this many digits, and pydantic's checks fail on more.
_DECIMAL_PRECISION = 28
# The points of a grid keep within that precision with two digits to spare, unless a constraint asks for more.
_USUAL_GRID_DIGITS = 26

# A grid of Decimals has this many more places than its bounds, so that there are points between any two of them.
_EXTRA_PLACES = 2
# Under `max_digits` without `decimal_places`, one digit in this many comes after the point.
_DIGITS_PER_PLACE = 3
# A grid of Fractions is this much finer than its bounds. It then holds halves, thirds, quarters, fifths and sixths.
_FRACTION_GRID_FINENESS = 60

# Into how many parts a step may be cut, for the values between two points. For a Decimal, these divide a power of ten.
_DECIMAL_DENOMINATORS = (2, 10, 100, 10**4, 10**12)
_FRACTION_DENOMINATORS = (2, 7, 11, 1000, 10**9 + 7)


def decimal_numbers(demands: Demands) -> Leaf:
    """Gives the leaf of `Decimal`."""
    allows_inf_nan = all(demands.take("allow_inf_nan"))
    max_digits = min(demands.take("max_digits"), default=None)
    max_places = min(demands.take("decimal_places"), default=None)
    if max(max_digits or 0, max_places or 0) > _MOST_DIGITS:
        raise Unsupported(f"a Decimal may have {_MOST_DIGITS:,} digits at most. Lower max_digits or decimal_places.")
    if max_digits is None and max_places is None and not demands.peek("multiple_of", *BOUNDS):
        with_inf_nan = demands.explores and allows_inf_nan
        return parsed.decimals(finite=not with_inf_nan)
    return _decimals_on_a_grid(demands, max_digits, max_places)


def _decimals_on_a_grid(demands: Demands, max_digits: int | None, max_places: int | None) -> Leaf:
    # These two come first, since the steps below take `multiple_of` and the bounds out of the demands.
    check_bounds = _bounds_checker(demands)
    must_stay_on_grid = max_places is not None or bool(demands.peek("multiple_of"))

    places = _places_of_the_grid(demands, max_digits, max_places)
    last_place = None if places is None else Fraction(1, 10**places)
    step = take_step(demands, last_place) or Fraction(1)
    step_places = _places_needed(step)
    if step_places is None:
        raise demands.impossible()

    if max_digits is not None and places is not None:
        magnitude_limit = Fraction(10) ** (max_digits - places)
    else:
        magnitude_limit = _usual_magnitude_limit(demands, step, step_places)
    most_steps = math.ceil(magnitude_limit / step) - 1

    def make_on_grid(number: Fraction) -> Decimal:
        return _decimal(int(number * 10**step_places), step_places)

    def make_between_points(number: Fraction) -> Decimal:
        check_bounds(number)
        return _shortest_decimal(number, step_places, max_digits or _DECIMAL_PRECISION)

    grid = grid_of(demands, step, make_on_grid, most_steps)
    if must_stay_on_grid:
        return grid
    return Rationals(grid, step, make_between_points, _DECIMAL_DENOMINATORS)


def _places_of_the_grid(demands: Demands, max_digits: int | None, max_places: int | None) -> int | None:
    """Gives how many decimal places a point of the grid may have, or None if `multiple_of` alone decides that."""
    if max_places is not None:
        return max_places
    if max_digits is not None:
        return max_digits // _DIGITS_PER_PLACE
    if demands.peek("multiple_of"):
        return None
    places_of_bounds = [_places_written(bound) for bound in finite_bounds(demands, *BOUNDS)]
    return max([0, *places_of_bounds]) + _EXTRA_PLACES


def _usual_magnitude_limit(demands: Demands, step: Fraction, step_places: int) -> Fraction:
    """Gives what the magnitude of every point stays below, when there is no `max_digits` to say so."""
    whole_digits = max(_USUAL_GRID_DIGITS - step_places, 1)
    limit = Fraction(10) ** whole_digits
    first_point = _least_magnitude(demands) + step
    if first_point >= limit:
        # The constraints leave no value so short, and so one more digit is allowed than they need.
        return 10 * first_point
    return limit


def _least_magnitude(demands: Demands) -> Fraction:
    """Gives how far from zero the bounds keep every value."""
    above_zero = [as_fraction(bound) for bound in finite_bounds(demands, "ge", "gt")]
    below_zero = [-as_fraction(bound) for bound in finite_bounds(demands, "le", "lt")]
    return max([Fraction(0), *above_zero, *below_zero])


def _shortest_decimal(number: Fraction, least_places: int, max_digits: int) -> Decimal:
    """Gives a number as a Decimal with as few places as will do. It raises ValueError if that takes too many digits."""
    for places in range(least_places, least_places + _DECIMAL_PRECISION):
        coefficient = number * 10**places
        if coefficient.denominator != 1:
            continue
        if abs(coefficient) < 10**max_digits and places <= max_digits:
            return _decimal(int(coefficient), places)
        break
    raise ValueError("it has too many digits")


def _decimal(coefficient: int, places: int) -> Decimal:
    """Gives `coefficient / 10**places` exactly, with that many places."""
    # Arithmetic would round a long coefficient, and Python would refuse to write it as text.
    sign, digits, _ = Decimal(coefficient).as_tuple()
    return Decimal((sign, digits, -places))


def _places_written(bound: Any) -> int:
    """Gives the decimal places of a bound. One such as a third gets as many as its denominator has digits."""
    if isinstance(bound, Decimal | float):
        exponent = Decimal(str(bound)).as_tuple().exponent
        return -int(exponent)
    fraction = as_fraction(bound)
    places = _places_needed(fraction)
    if places is None:
        return Decimal(fraction.denominator).adjusted() + 1
    return places


def _places_needed(number: Fraction) -> int | None:
    """Gives the fewest decimal places that spell a number, or None if they never end."""

    def are_enough(places: int) -> bool:
        return pow(10, places, number.denominator) == 0

    # Each place cancels a 2 and a 5 in the denominator, which has fewer of either than it has bits.
    most_places = number.denominator.bit_length()
    if not are_enough(most_places):
        return None
    return bisect.bisect_left(range(most_places), True, key=are_enough)


def rational_numbers(demands: Demands) -> Leaf:
    """Gives the leaf of `Fraction`."""
    if not demands.peek("multiple_of", *BOUNDS):
        return parsed.fractions()
    denominators = [as_fraction(bound).denominator for bound in finite_bounds(demands, *BOUNDS)]
    step = take_step(demands)
    if step is not None:
        return grid_of(demands, step, Fraction)

    # This comes before the grid, which takes the bounds out of the demands.
    check_bounds = _bounds_checker(demands)

    def make_between_points(number: Fraction) -> Fraction:
        check_bounds(number)
        return number

    step = Fraction(1, _FRACTION_GRID_FINENESS * math.lcm(*denominators))
    grid = grid_of(demands, step, Fraction)
    return Rationals(grid, step, make_between_points, _FRACTION_DENOMINATORS)


def _bounds_checker(demands: Demands) -> Callable[[Fraction], None]:
    """Gives a function that raises ValueError for a number outside the bounds that the demands hold now."""
    comparisons = []
    for kind, meets in BOUNDS.items():
        comparisons += [(meets, as_fraction(bound)) for bound in finite_bounds(demands, kind)]

    def check_bounds(number: Fraction) -> None:
        for meets, bound in comparisons:
            if not meets(number, bound):
                raise ValueError("it is out of bounds")

    return check_bounds
