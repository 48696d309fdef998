"""Turns the size options into a window: the sizes that values may have, and the mean to tune the model for.

`mean_size=1000` with the default tolerance gives the window 900..1100. `min_size` and `max_size` each replace one end.

Not every size exists: a full binary tree has only odd ones, and `bool` has only 1. A size that the user has asked for
and that does not exist is an error. A default never is, and is moved to sizes that do exist.
"""

import math
from fractions import Fraction
from typing import NamedTuple

from .._base.options import LARGEST_SIZE, Options
from .._model.specification.sizes import SizeGap, find_gap
from .._model.specification.system import System
from ..errors import OptionError, TuningError

DEFAULT_MEAN_SIZE = 100
DEFAULT_TOLERANCE = 0.1
# A finite type is drawn from all its shapes by default, unless its largest is above this. A bound such as
# max_length=10**6 makes a type finite, but is no wish for values that large.
LARGEST_UNIFORM = 100_000
# Even so it is, if its largest size is at most this many times its smallest, since all its values are large then.
WIDEST_UNIFORM = 2
# The default mean of a type whose smallest value is large already lies this many times above that, to leave a choice.
ROOM_ABOVE_THE_SMALLEST = 1.5
# With `min_size` alone, the mean is at most this many times as large, however wide the tolerance.
MOST_ROOM_ABOVE_MIN_SIZE = 2


class Window(NamedTuple):
    """The sizes that values may have, both ends included."""

    low: int
    high: int
    mean: float | None
    """The size to tune the model for. None stands for all the shapes of a finite type, each as likely."""


def window_of(options: Options, system: System, default_mean: float | None, *, passes_over: bool) -> Window:
    """Gives the window for a system, or raises if no value has a size in it.

    `default_mean` comes from the ini file or from a front end. If it `passes_over` the options, a finite type that has
    no such size is drawn from all its shapes instead.
    """
    smallest = system.specification.smallest[0]
    if smallest > LARGEST_SIZE:
        raise TuningError(
            f"{system.where}: its smallest value has size {smallest:,}, and the largest supported size is "
            f"{LARGEST_SIZE:,}. Lower its least lengths or its weights."
        )
    tolerance = DEFAULT_TOLERANCE if options.tolerance is None else options.tolerance
    if not options.gives_size:
        return _default_window(system, default_mean, tolerance)

    if options.mean_size is None:
        window = _window_between_ends(options, system, default_mean or DEFAULT_MEAN_SIZE, tolerance)
    else:
        window = _window_around_the_mean(options.mean_size, options, system, tolerance)
    wanted = window
    gap = find_gap(system.specification, window.low, window.high)
    if gap is None and options.mean_size is not None:
        # An end that the user gave may reach sizes that exist, while the mean still lies far outside them.
        wanted = around(options.mean_size, tolerance)
        gap = _gap_beyond_all_sizes(system, wanted)
    if gap is None:
        return window
    if passes_over and system.finite:
        return _all_sizes(system)
    raise no_such_size(system, wanted.low, wanted.high, gap)


def around(mean: float, tolerance: float) -> Window:
    """Gives the window that reaches the fraction `tolerance` of the mean to either side of it."""
    # In floats, 1.1 * 100 would be rounded up to 111.
    exact_mean = Fraction(repr(mean))
    exact_tolerance = Fraction(repr(tolerance))
    low = math.floor(exact_mean * (1 - exact_tolerance))
    high = math.ceil(exact_mean * (1 + exact_tolerance))
    return Window(low, high, mean)


def no_such_size(system: System, low: int, high: int, gap: SizeGap) -> TuningError:
    """Gives the error for a window that holds no size of the system."""
    wanted = f"size {low:,}" if low == high else f"a size in {low:,}..{high:,}"
    if gap.below is None:
        nearest = f"The smallest size is {gap.above:,}"
    elif gap.above is None:
        nearest = f"The largest size is {gap.below:,}"
    else:
        nearest = f"The nearest sizes are {gap.below:,} and {gap.above:,}"
    if gap.above is None and has_a_max_depth(system):
        remedy = "Raise max_depth, or ask for a size that exists."
    else:
        remedy = "Ask for a size that exists, or widen the window."
    return TuningError(f"{system.where}: no value has {wanted}. {nearest}. {remedy}")


def has_a_max_depth(system: System) -> bool:
    """Whether `max_depth` limits any type of the system."""
    return any(min(choice.max_depths, default=math.inf) < math.inf for choice in system.schema.choices)


def _all_sizes(system: System) -> Window:
    """Gives the window in which every shape of a finite type is as likely."""
    specification = system.specification
    return Window(specification.smallest[0], int(specification.largest[0]), None)


def _gap_beyond_all_sizes(system: System, window: Window) -> SizeGap | None:
    """Gives a gap if the window lies wholly below the smallest size, or above the largest."""
    smallest = system.specification.smallest[0]
    largest = system.specification.largest[0]
    if window.high < smallest:
        return SizeGap(below=None, above=smallest)
    if window.low > largest:
        return SizeGap(below=int(largest), above=None)
    return None


def _default_window(system: System, default_mean: float | None, tolerance: float) -> Window:
    """Gives the window where the user has given no size."""
    smallest = system.specification.smallest[0]
    largest = system.specification.largest[0]
    mean = default_mean or DEFAULT_MEAN_SIZE
    window = around(mean, tolerance)
    if window.low <= smallest:
        window = around(max(mean, ROOM_ABOVE_THE_SMALLEST * smallest), tolerance)

    if largest <= window.high:
        return _all_sizes(system)
    if system.finite and default_mean is None and largest <= max(LARGEST_UNIFORM, WIDEST_UNIFORM * smallest):
        return _all_sizes(system)

    gap = find_gap(system.specification, window.low, window.high)
    if gap is None:
        return window
    nearest_size = gap.above or gap.below or smallest
    return around(nearest_size, tolerance)


def _window_around_the_mean(mean: float, options: Options, system: System, tolerance: float) -> Window:
    """Gives the window where the user has given `mean_size`, and perhaps one end or both."""
    usual = around(mean, tolerance)
    low = usual.low if options.min_size is None else options.min_size
    high = usual.high if options.max_size is None else options.max_size
    if low > high:
        raise OptionError(
            f"{system.where}: the window {low:,}..{high:,} around mean_size={mean:g} is empty. "
            "Give both min_size and max_size, or move mean_size between them."
        )
    return Window(low, high, mean)


def _window_between_ends(options: Options, system: System, default_mean: float, tolerance: float) -> Window:
    """Gives the window where the user has given one end or both, but no mean."""
    low = options.min_size
    high = options.max_size
    if low is None or high is None:
        # The end that was not given is a default. It is kept if it suits, and must not cause an error.
        usual = _default_window(system, None if system.finite else default_mean, tolerance)
        adjusted = Window(
            usual.low if low is None else low,
            usual.high if high is None else high,
            usual.mean,
        )
        holds_its_mean = adjusted.low <= (usual.mean or adjusted.low) <= adjusted.high
        if holds_its_mean and find_gap(system.specification, adjusted.low, adjusted.high) is None:
            return adjusted
        if high is None:
            high = _upper_end_above(adjusted.low, system, tolerance)
        if low is None:
            low = 0

    # The mean is the middle of those sizes in the window that the type can have.
    lowest_possible = max(low, system.specification.smallest[0])
    highest_possible = min(high, system.specification.largest[0])
    mean = (lowest_possible + highest_possible) / 2
    if mean > LARGEST_SIZE:
        raise OptionError(f"{system.where}: the window's middle is above {LARGEST_SIZE:,}, the largest supported size.")
    return Window(low, high, mean)


def _upper_end_above(low: int, system: System, tolerance: float) -> int:
    """Gives the upper end of a window of the usual width that starts at `low`, and that holds a size of the system."""
    mean = low / max(1 - tolerance, 1 / MOST_ROOM_ABOVE_MIN_SIZE)
    gap = find_gap(system.specification, low, low)
    if gap is not None and gap.above is not None:
        mean = max(mean, gap.above)
    return around(mean, tolerance).high
