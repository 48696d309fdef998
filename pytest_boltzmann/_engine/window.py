"""From the size options to the window of sizes and the mean to tune for."""

import math
from fractions import Fraction
from typing import NamedTuple

from .._base.options import LARGEST_SIZE, Options
from .._model.specification.sizes import Gap, find_gap
from .._model.specification.system import System
from ..errors import OptionError, TuningError

DEFAULT_MEAN_SIZE = 100
DEFAULT_TOLERANCE = 0.1
_LARGEST_UNIFORM = 100_000
"""A bound such as max_length=10**6 makes a type finite, but is no wish for values that large."""


class Window(NamedTuple):
    low: int
    high: int
    mean: float | None
    """None for all the shapes of a finite type, each as likely."""


def window_of(options: Options, system: System, default_mean: float | None, *, passes_over: bool) -> Window:
    """With `passes_over`, a finite type that has no such size is drawn from all its shapes."""
    smallest, largest = system.specification.smallest[0], system.specification.largest[0]
    if smallest > LARGEST_SIZE:
        raise TuningError(
            f"{system.where}: its smallest value has size {smallest:,}, and the largest supported size is "
            f"{LARGEST_SIZE:,}. Lower its least lengths or its weights."
        )
    tolerance = DEFAULT_TOLERANCE if options.tolerance is None else options.tolerance
    if not options.gives_size:
        return _default(system, default_mean, tolerance)
    window = _asked(options, system, default_mean or DEFAULT_MEAN_SIZE, tolerance)
    low, high = window.low, window.high
    gap = find_gap(system.specification, low, high)
    if gap is None and options.mean_size is not None:
        low, high, _ = around(options.mean_size, tolerance)
        gap = Gap(None, smallest) if high < smallest else Gap(int(largest), None) if low > largest else None
    if gap is None:
        return window
    if passes_over and system.finite:
        return Window(smallest, int(largest), None)
    raise no_such_size(system, low, high, gap)


def around(mean: float, tolerance: float) -> Window:
    # In floats, 1.1 * 100 would be rounded up to 111.
    exact, slack = Fraction(repr(mean)), Fraction(repr(tolerance))
    return Window(math.floor(exact * (1 - slack)), math.ceil(exact * (1 + slack)), mean)


def no_such_size(system: System, low: int, high: int, gap: Gap) -> TuningError:
    wanted = f"size {low:,}" if low == high else f"a size in {low:,}..{high:,}"
    if gap.below is None or gap.above is None:
        nearest = f"The smallest size is {gap.above:,}" if gap.below is None else f"The largest size is {gap.below:,}"
    else:
        nearest = f"The nearest sizes are {gap.below:,} and {gap.above:,}"
    limited = gap.above is None and any(d < math.inf for choice in system.schema.choices for d in choice.max_depths)
    remedy = (
        "Raise max_depth, or ask for a size that exists."
        if limited
        else "Ask for a size that exists, or widen the window."
    )
    return TuningError(f"{system.where}: no value has {wanted}. {nearest}. {remedy}")


def _default(system: System, mean: float | None, tolerance: float) -> Window:
    smallest, largest = system.specification.smallest[0], system.specification.largest[0]
    window = around(mean or DEFAULT_MEAN_SIZE, tolerance)
    if window.low <= smallest:
        window = around(max(mean or DEFAULT_MEAN_SIZE, 1.5 * smallest), tolerance)
    if largest <= window.high or (system.finite and mean is None and largest <= max(_LARGEST_UNIFORM, 2 * smallest)):
        return Window(smallest, int(largest), None)
    gap = find_gap(system.specification, window.low, window.high)
    return window if gap is None else around(gap.above or gap.below or smallest, tolerance)


def _asked(options: Options, system: System, default_mean: float, tolerance: float) -> Window:
    smallest, largest = system.specification.smallest[0], system.specification.largest[0]
    low, high, mean = options.min_size, options.max_size, options.mean_size
    if mean is not None:
        usual = around(mean, tolerance)
        low, high = usual.low if low is None else low, usual.high if high is None else high
        if low > high:
            raise OptionError(
                f"{system.where}: the window {low:,}..{high:,} around mean_size={mean:g} is empty. "
                "Give both min_size and max_size, or move mean_size between them."
            )
        return Window(low, high, mean)
    if low is None or high is None:
        # The end that was not given is a default, and must not cause an error.
        usual = _default(system, default_mean if not system.finite else None, tolerance)
        kept = Window(usual.low if low is None else low, usual.high if high is None else high, usual.mean)
        if kept.low <= (usual.mean or kept.low) <= kept.high and not find_gap(
            system.specification, kept.low, kept.high
        ):
            return kept
        if high is None:
            gap = find_gap(system.specification, kept.low, kept.low)
            high = around(max(kept.low / max(1 - tolerance, 0.5), (gap and gap.above) or 0), tolerance).high
        low = 0 if low is None else low
    mean = (max(low, smallest) + min(high, largest)) / 2
    if mean > LARGEST_SIZE:
        raise OptionError(f"{system.where}: the window's middle is above {LARGEST_SIZE:,}, the largest supported size.")
    return Window(low, high, mean)
