"""The two ways to draw a shape within a window of sizes, and the choice between them.

Both give the model's distribution, restricted to the window. They differ in what they cost:

- `Rejection` needs no preparation, but throws away each attempt that misses the window. A narrow window is slow.
- `SizeTables` must first work out the probability of every size up to the top of the window. After that it wastes
  nothing. Many symbols or a huge size make the tables slow, or too large to hold.

`MethodChooser.choose` forecasts both costs and takes the cheaper. The forecasts come from the model and the window
alone, and never from a clock, so that a seed gives the same values on a fast machine and a slow one. Changing a number
that goes into them changes which values some seeds give.
"""

import math
import random
from collections.abc import Callable
from functools import cached_property
from typing import NamedTuple, Protocol

import numpy as np

from ..._base.notices import announced_if_slow
from ...errors import TuningError
from ..specification.equations import ROOT_SERIES, Equations, series_of_symbol
from ..tuning.model import Model
from .rejection import RejectionSampler
from .series import Series
from .splitting import Splitter
from .tables import TablePlan, tabulate

QUICK_TABLE_SECONDS = 5
"""Tables that are forecast to take no longer than this are used without a look at rejection."""
MOST_TABLE_SECONDS = 90
MOST_TABLE_CELLS = 150_000_000
"""The most numbers that all tables may hold together. Each takes 8 bytes."""
MOST_TABLE_RULES = 100_000
"""For a specification with more rules, tables are not even planned."""
MOST_STEPS = 500_000_000
"""The most steps that rejection may be forecast to take for one value. That is a few minutes."""

_VALUES_FOR_A_TEST = 100
"""The cost of tables is weighed against that of drawing this many values by rejection."""
_SECONDS_FOR_A_STEP = 3e-7
_SECONDS_FOR_AN_EXACT_FORECAST = 1
"""If tables take no longer than this, they are worked out just to forecast rejection."""
_STEPS_AS_GOOD_AS_ENDLESS = 1e100

# The forecast of rejection may be far out. So it may take many times its forecast, but not without end.
_OVERRUN_OF_SHORT_FORECASTS = 1000
_OVERRUN_OF_LONG_FORECASTS = 30
_STEPS_ALWAYS_ALLOWED = 5e7

_LEAST_MASS = 1e-250
"""If the sizes to draw from are less likely than this, what the tables have lost to underflow might matter."""


class SamplingMethod(Protocol):
    """A way to draw shapes, prepared for one model and one window."""

    name: str
    """What reports call it."""

    def draw(self, rng: random.Random) -> list[int]:
        """Draws a shape of the root, within the window."""

    def try_draw(self, symbol: int, low: int, high: int, rng: random.Random) -> list[int] | None:
        """Draws a shape of any symbol with a size in `low..high`, or gives None if none can be had cheaply."""


class SizeTables:
    """The method that draws a size from the window, and then has a `Splitter` draw a shape of exactly that size."""

    name = "size tables"

    def __init__(self, plan: TablePlan, model: Model, log_z: float, low: int, high: int, where: str) -> None:
        """The sizes are drawn as at `log_z`, though `model` may be tuned to another z.

        That works since z has no say in which shape of a size is drawn. It only multiplies the mass of size n by z^n.
        """
        self._smallest = model.specification.smallest
        self._log_z_shift = log_z - model.log_z
        most_excess = high - self._smallest[0]
        with announced_if_slow(f"tabulating the sizes of {where} up to {high:,}"):
            self._tables = tabulate(plan, model, most_excess + 1)
        self._splitter = Splitter(plan.equations, model, self._tables)

        self._least_excess = max(low - self._smallest[0], 0)
        masses_in_window = self._tables[ROOT_SERIES][self._least_excess :]
        self.mass = float(masses_in_window.sum())
        """The probability that a shape of `model` lies in the window."""
        self._running_sums = self._at_wanted_z(masses_in_window).cumsum()

    def size_law(self) -> tuple[int, Series]:
        """Gives the window's first size, and the probability with which `draw` gives each size from there on."""
        first_size = self._smallest[0] + self._least_excess
        return first_size, np.diff(self._running_sums, prepend=0) / self._running_sums[-1]

    def draw(self, rng: random.Random) -> list[int]:
        excess = self._least_excess + _draw_index(self._running_sums, rng)
        return self._splitter.draw(0, excess, rng)

    def try_draw(self, symbol: int, low: int, high: int, rng: random.Random) -> list[int] | None:
        least_excess = max(low - self._smallest[symbol], 0)
        most_excess = high - self._smallest[symbol]
        if most_excess < least_excess:
            return None
        masses = self._tables[series_of_symbol(symbol)][least_excess : most_excess + 1]
        if len(masses) == 0 or masses.max() < _LEAST_MASS:
            return None
        excess = least_excess
        if least_excess < most_excess:
            excess += _draw_index(self._at_wanted_z(masses).cumsum(), rng)
        return self._splitter.draw(symbol, excess, rng)

    def _at_wanted_z(self, masses: Series) -> Series:
        """Turns the masses of some sizes in a row into those at the wanted z, but for a common factor."""
        if self._log_z_shift == 0 or not masses.any():
            return masses
        with np.errstate(all="ignore"):
            logarithms = np.log(masses) + self._log_z_shift * np.arange(len(masses))
            return np.asarray(np.exp(logarithms - logarithms.max()), dtype=float)


def _draw_index(running_sums: Series, rng: random.Random) -> int:
    """Draws an index in proportion to its mass, given the running sums of the masses."""
    # This is never 0, so an index without mass is never drawn.
    fraction = 1 - rng.random()
    return int(running_sums.searchsorted(fraction * running_sums[-1]))


class Rejection:
    """The method that has a `RejectionSampler` draw shapes until one is in the window."""

    name = "rejection"

    def __init__(self, sampler: RejectionSampler, low: int, high: int, forecast_steps: float, where: str) -> None:
        self._sampler = sampler
        self._low = low
        self._high = high
        self._where = where
        if forecast_steps < MOST_STEPS / _OVERRUN_OF_SHORT_FORECASTS:
            self._most_steps = max(_OVERRUN_OF_SHORT_FORECASTS * forecast_steps, _STEPS_ALWAYS_ALLOWED)
        else:
            self._most_steps = max(_OVERRUN_OF_LONG_FORECASTS * forecast_steps, MOST_STEPS)

    def draw(self, rng: random.Random) -> list[int]:
        shape = self._sampler.draw(0, self._low, self._high, rng, self._most_steps)
        if shape is None:
            raise TuningError(
                f"{self._where}: no size in {self._low:,}..{self._high:,} came up in {self._most_steps:,.0f} steps "
                "of rejection. Widen the window, or move it nearer to mean_size."
            )
        return shape

    def try_draw(self, symbol: int, low: int, high: int, rng: random.Random) -> list[int] | None:
        return self._sampler.try_draw(symbol, low, high, rng)


class _AttemptForecast(NamedTuple):
    """What one attempt of rejection is expected to be like."""

    chance: float
    """The probability that it ends in the window."""
    length: float
    """The mean excess that it has reached when it ends or is given up."""


class MethodChooser:
    """Makes the best method for drawing from one model within a window."""

    def __init__(self, model: Model, where: str, rescaled: Callable[[float], Model]) -> None:
        """`rescaled` gives the same model with z tuned to another mean size."""
        self._model = model
        self._where = where
        self._rescaled = rescaled
        self.rejection = RejectionSampler(model)

    def choose(self, method: str, low: int, high: int) -> SamplingMethod:
        """Makes the method for the sizes `low..high`. `method` is the user's option, "auto" or "rejection".

        It raises if no method that the option allows would finish in a reasonable time.
        """
        specification = self._model.specification
        high = int(min(high, specification.largest[0]))
        if low <= specification.smallest[0] and high == specification.largest[0]:
            # The window holds every shape, so nothing is ever rejected.
            return Rejection(self.rejection, low, high, forecast_steps=high, where=self._where)

        table_seconds = self._forecast_table_seconds(high)
        tables_are_affordable = table_seconds <= MOST_TABLE_SECONDS
        if method == "auto" and table_seconds <= QUICK_TABLE_SECONDS:
            return self.tables(low, high)

        steps = self._forecast_steps(low, high, exactly=table_seconds <= _SECONDS_FOR_AN_EXACT_FORECAST)
        rejection_seconds = _VALUES_FOR_A_TEST * steps * _SECONDS_FOR_A_STEP
        if method == "auto" and tables_are_affordable and table_seconds < rejection_seconds:
            return self.tables(low, high)
        if steps <= MOST_STEPS:
            return Rejection(self.rejection, low, high, steps, self._where)

        forecast = f"about {steps:.0e} steps" if steps < _STEPS_AS_GOOD_AS_ENDLESS else "practically for ever"
        if tables_are_affordable:
            remedy = 'Use method="auto", which needs no rejection, or widen the window.'
        else:
            remedy = "Size tables would be too large as well. Lower the size, widen the window, or set balanced=True."
        raise TuningError(
            f"{self._where}: rejection would take {forecast} to hit a size in {low:,}..{high:,}. {remedy}"
        )

    def tables(self, low: int, high: int) -> SizeTables:
        """Makes the size tables for the sizes `low..high`, whatever they cost."""
        log_z = self._model.log_z
        tables = SizeTables(self._plan, self._model, log_z, low, high, self._where)
        if tables.mass < _LEAST_MASS:
            # The window may only be far from the mean. So tabulate a model whose mean is in the window. A z below 1
            # favours small sizes, and then it is the low end that must be accurate.
            mean_size = low if log_z < 0 else (low + high) / 2
            tables = SizeTables(self._plan, self._rescaled(mean_size), log_z, low, high, self._where)
        if tables.mass < _LEAST_MASS:
            raise TuningError(
                f"{self._where}: no value has a size in {low:,}..{high:,}, or they are rarer than a float can say. "
                "Widen or move the window, or set balanced=True."
            )
        return tables

    @cached_property
    def _plan(self) -> TablePlan:
        return TablePlan(Equations(self._model.specification))

    def _forecast_table_seconds(self, high: int) -> float:
        """Forecasts the time to tabulate the sizes up to `high`. It is infinite if the tables would be too large."""
        specification = self._model.specification
        length = high - specification.smallest[0] + 1
        if specification.rule_count > MOST_TABLE_RULES or self._plan.cells(length) > MOST_TABLE_CELLS:
            return math.inf
        return self._plan.seconds(length)

    def _forecast_steps(self, low: int, high: int, *, exactly: bool) -> float:
        """Forecasts the steps of rejection for one value: the mean length of an attempt over its chance of success."""
        smallest = self._model.specification.smallest[0]
        least_excess = max(low - smallest, 0)
        most_excess = high - smallest
        if exactly:
            attempt = self._attempt_from_tables(least_excess, most_excess)
        else:
            attempt = self._attempt_from_fitted_law(least_excess, most_excess)
        if attempt.chance == 0:
            return math.inf
        return smallest + (1 + attempt.length) / attempt.chance

    def _attempt_from_tables(self, least_excess: int, most_excess: int) -> _AttemptForecast:
        masses = tabulate(self._plan, self._model, most_excess + 1)[ROOT_SERIES]
        chance = float(masses[least_excess:].sum())
        length_if_finished = masses @ np.arange(len(masses))
        length_if_given_up = (1 - masses.sum()) * most_excess
        return _AttemptForecast(chance, float(length_if_finished + length_if_given_up))

    def _attempt_from_fitted_law(self, least_excess: int, most_excess: int) -> _AttemptForecast:
        """Takes the excess plus 1 to follow the inverse Gaussian law with the model's mean and variance.

        That is the right law for large trees, and near it for lists. The 1 is added since the law has no mass at 0.
        """
        # These are imported here since scipy is slow to load, and most runs never get this far.
        from scipy.stats import invgauss

        from ..tuning.expectations import size_moments

        mean_size, variance = size_moments(self._model)
        mean = mean_size - (self._model.specification.smallest[0] - 1)
        if not (mean > 0 and 0 < variance < math.inf):
            # No law can be fitted. Trust only a window that starts at the smallest size.
            return _AttemptForecast(chance=1.0 if least_excess == 0 else 0.0, length=most_excess)

        # The law is continuous, so each whole number stands for the range from half below it to half above it.
        start = least_excess + 0.5 if least_excess else 0
        end = most_excess + 1.5
        shape_parameter = mean**3 / variance
        with np.errstate(all="ignore"):
            law = invgauss(mean / shape_parameter, scale=shape_parameter)
            chance = float(law.sf(start) - law.sf(end))
        if not chance > 0:
            # Rounding may make it negative, or NaN.
            chance = 0.0
        # The law has a long tail, so attempts that are cut off at the window have a mean that grows as a square root.
        length_if_cut_off = 2 * math.sqrt(shape_parameter * most_excess)
        return _AttemptForecast(chance, length=min(mean, most_excess, length_if_cut_off))
