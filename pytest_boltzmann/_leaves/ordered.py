"""Turns bounds and `multiple_of` into leaves, for ints, floats, UUIDs and IP addresses.

Most ordered types are numbered, and the number is the payload of an `Integers`. A bound on the value then becomes a
bound on the number, so that no draw is wasted. For an int with `multiple_of=5` and `gt=12`, the payload counts fives
and starts at 3. The multiples of one step, numbered in this manner, are called a grid.

The factories here are listed in `catalogue.py`. Each takes from `Demands` the constraints that its leaf meets, and
leaves the others to be checked by a filter. `exact_numbers.py` and `dates.py` use the same helpers for other types.

Saved failures hold the payloads, so the numbering of a type under given constraints must never change.
"""

import ipaddress
import itertools
import math
import operator
import uuid
from collections.abc import Callable
from decimal import Decimal
from fractions import Fraction
from functools import reduce
from typing import Any

from .._base.constraints import BOUNDS, Demands
from .._base.unsupported import Unsupported
from .contract import Leaf
from .floats import LARGEST_EXACT_INT, Floats
from .integers import Integers
from .listed import Listed
from .wrappers import DrawnFrom, Filtered

_INFINITIES = (math.inf, -math.inf)

# This is the limit of Decimal's own arithmetic. Writing out a bound with a greater exponent would take minutes.
_MAX_EXPONENT = 999_999

# A grid of floats whose step is not whole ends after this many. Further out, a float is visibly off its multiple.
_MOST_FRACTIONAL_STEPS = 10**6

# The exact multiples of a float such as 0.1 are looked for among these factors and their doublings.
_SMALL_FACTORS = range(64)
# One more doubling would be past `_MOST_FRACTIONAL_STEPS`.
_DOUBLINGS = range(20)

# RFC 9562 gives a UUID four bits for its version, and two bits that are 0b10 in all the versions that it defines.
_UUID_BITS = 128
_UUID_VERSION_SHIFT = 76
_UUID_RESERVED_MASK = 0b1111 << _UUID_VERSION_SHIFT | 0b11 << 62
_UUID_RFC_MARK = 0b10 << 62


def span_of(
    demands: Demands, position_of: Callable[[Any], Any], low: int | None = None, high: int | None = None
) -> tuple[int | None, int | None]:
    """Takes the bounds from the demands, and gives the least and the greatest payload that meet them.

    `position_of` says where a bound lies among the payloads, which may be between two of them. `low` and `high` are the
    limits of the type itself. None stands for a side that is open.
    """
    bounds = {kind: demands.take(kind) for kind in BOUNDS}
    lower_bounds = bounds["ge"] + bounds["gt"]
    upper_bounds = bounds["le"] + bounds["lt"]
    if math.inf in lower_bounds or -math.inf in upper_bounds:
        raise demands.impossible()

    positions = {}
    for kind in BOUNDS:
        positions[kind] = [position_of(bound) for bound in bounds[kind] if bound not in _INFINITIES]

    lows = [] if low is None else [low]
    lows += [math.ceil(position) for position in positions["ge"]]
    lows += [math.floor(position) + 1 for position in positions["gt"]]
    highs = [] if high is None else [high]
    highs += [math.floor(position) for position in positions["le"]]
    highs += [math.ceil(position) - 1 for position in positions["lt"]]

    if lows and highs and max(lows) > min(highs):
        raise demands.impossible()
    return max(lows, default=None), min(highs, default=None)


def as_fraction(number: Any) -> Fraction:
    """Gives a number as a Fraction. A float counts as the decimal that was written, so 0.1 is a tenth."""
    if isinstance(number, Decimal) and number and abs(number.adjusted()) > _MAX_EXPONENT:
        raise Unsupported(
            f"{number} has an exponent beyond {_MAX_EXPONENT:,}, the most supported. Use a number nearer to 1."
        )
    if isinstance(number, float):
        # A subclass, such as NumPy's, may have a `repr` of its own.
        return Fraction(repr(float(number)))
    return Fraction(number)


def finite_bounds(demands: Demands, *kinds: str) -> list[Any]:
    """Gives the bounds of some kinds, such as "ge", without the infinite ones. They stay among the demands."""
    # `math.isfinite` will not do, since it turns its argument into a float.
    return [bound for bound in demands.peek(*kinds) if bound not in _INFINITIES]


def take_step(demands: Demands, unit: Fraction | None = None) -> Fraction | None:
    """Takes every `multiple_of`, and gives the least step that is a multiple of them all and of `unit`.

    It gives None if there is neither.
    """
    steps = [abs(as_fraction(divisor)) for divisor in demands.take("multiple_of")]
    if unit is not None:
        steps.append(unit)
    if not steps:
        return None
    if 0 in steps:
        raise demands.impossible()
    return reduce(_least_common_multiple, steps)


def _least_common_multiple(first: Fraction, second: Fraction) -> Fraction:
    return Fraction(math.lcm(first.numerator, second.numerator), math.gcd(first.denominator, second.denominator))


def grid_of(demands: Demands, step: Fraction, make: Callable[[Fraction], Any], most_steps: int | None = None) -> Leaf:
    """Takes the bounds, and gives the leaf of the multiples of `step` within them. Its payload counts the steps.

    `make` turns a multiple into its value. No multiple is more than `most_steps` from zero.
    """

    def steps_to(number: Any) -> Fraction:
        return as_fraction(number) / step

    least_steps = None if most_steps is None else -most_steps
    low, high = span_of(demands, steps_to, least_steps, most_steps)
    return Integers(low, high, make=lambda count: make(count * step), number_of=steps_to)


def integers(demands: Demands) -> Leaf:
    """Gives the leaf of `int`. Under `multiple_of`, its payload counts the steps."""
    # No int is infinite, so this is met whatever it says.
    demands.take("allow_inf_nan")
    step = int(take_step(demands, Fraction(1)) or 1)
    low, high = span_of(demands, lambda bound: as_fraction(bound) / step)
    if step == 1:
        return Integers(low, high)
    # The bound method is quicker than a lambda, and it runs for each value.
    return Integers(low, high, make=step.__mul__, number_of=lambda number: operator.index(number) // step)


def floats(demands: Demands) -> Leaf:
    """Gives the leaf of `float`. Under `multiple_of` its payload counts the steps, and otherwise it is the float."""
    inf_nan_settings = demands.take("allow_inf_nan")
    step = take_step(demands)
    if step is not None:
        return _float_multiples(demands, step)

    low = max([-math.inf, *_take_float_bounds(demands, "ge"), *_take_float_bounds(demands, "gt")])
    high = min([math.inf, *_take_float_bounds(demands, "le"), *_take_float_bounds(demands, "lt")])
    if low > high or low == math.inf or high == -math.inf:
        raise demands.impossible()

    if inf_nan_settings:
        with_inf_nan = all(inf_nan_settings)
    else:
        predicates = demands.peek("predicate")
        with_inf_nan = demands.explores or any(_wants_no_finite_float(predicate) for predicate in predicates)
    return Floats(low, high, finite=not with_inf_nan)


def _take_float_bounds(demands: Demands, kind: str) -> list[float]:
    return [_nearest_float_within(kind, bound) for bound in demands.take(kind)]


def _nearest_float_within(kind: str, bound: Any) -> float:
    """Gives the float nearest to a bound that meets it. An int, a Decimal or a Fraction may lie between two floats."""
    try:
        nearest = float(bound)
    except OverflowError:
        nearest = math.inf if bound > 0 else -math.inf
    meets = BOUNDS[kind]
    if meets(nearest, bound):
        return nearest
    inward = math.inf if kind in ("ge", "gt") else -math.inf
    return math.nextafter(nearest, inward)


def _wants_no_finite_float(predicate: Any) -> bool:
    """Whether this is the predicate of annotated-types' IsNan, IsInfinite or IsNotFinite."""
    if type(predicate).__name__ == "Not":
        return predicate.func is math.isfinite
    return predicate is math.isnan or predicate is math.isinf


def _float_multiples(demands: Demands, step: Fraction) -> Leaf:
    """Gives the leaf of the floats that are nearest to the multiples of a step."""
    if step.denominator == 1:
        most_steps = LARGEST_EXACT_INT // step.numerator
    else:
        most_steps = _MOST_FRACTIONAL_STEPS
    grid = grid_of(demands, step, float, most_steps)

    exact_divisors = demands.take("exact_multiple")
    # A step such as 0.25, whose denominator is a power of two, has exact multiples anyway.
    is_binary = step.denominator.bit_count() == 1
    if exact_divisors and not is_binary:
        return _exact_float_multiples(grid, exact_divisors, demands)
    return grid


def _exact_float_multiples(grid: Leaf, divisors: list[float], demands: Demands) -> Leaf:
    """Keeps those floats of a grid that leave no remainder at all, which is what msgspec asks for.

    A divisor such as 0.1 fills all the bits of a float, so it has few exact multiples besides its doublings. Random
    draws would hardly ever hit one, so they are listed beforehand.
    """

    def leaves_no_remainder(number: float) -> bool:
        return all(math.fmod(number, divisor) == 0 for divisor in divisors)

    exact_multiples = Filtered(grid, leaves_no_remainder, "float", "multiple_of")
    candidates: set[int] = set()
    for factor, doublings in itertools.product(_SMALL_FACTORS, _DOUBLINGS):
        count = factor << doublings
        candidates.update((count, -count))
    payloads = [count for count in candidates if exact_multiples.accepts(count)]
    if not payloads:
        raise demands.impossible()
    payloads.sort(key=exact_multiples.complexity)
    return DrawnFrom(exact_multiples, Listed(payloads))


def uuids(demands: Demands) -> Leaf:
    """Gives the leaf of `UUID`. Its payload is the 128 bits, of which a version overwrites six."""
    version = min(demands.take("uuid_version"), default=None)

    def make_uuid(bits: int) -> uuid.UUID:
        if version is not None:
            bits &= ~_UUID_RESERVED_MASK
            bits |= version << _UUID_VERSION_SHIFT | _UUID_RFC_MARK
        return uuid.UUID(int=bits)

    return Integers(0, 2**_UUID_BITS - 1, make=make_uuid, awkward=(), spread=True)


def addresses(cls: type, *awkward_addresses: str) -> Callable[[Demands], Leaf]:
    """Gives the factory for `IPv4Address` or `IPv6Address`. The payload is the address as an int."""
    bits = ipaddress.IPV4LENGTH if cls is ipaddress.IPv4Address else ipaddress.IPV6LENGTH
    awkward = [int(cls(address)) for address in awkward_addresses]

    def factory(demands: Demands) -> Leaf:
        low, high = span_of(demands, int, 0, 2**bits - 1)
        return Integers(low, high, make=cls, awkward=awkward, spread=True)

    return factory
