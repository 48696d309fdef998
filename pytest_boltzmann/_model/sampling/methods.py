"""The two ways to draw a shape within a window, and the choice between them."""

import math
import random
from collections.abc import Callable
from functools import cached_property
from typing import Protocol

import numpy as np

from ..._base.notices import announced_if_slow
from ...errors import TuningError
from ..specification.equations import Equations
from ..tuning.model import Model
from .rejection import RejectionSampler
from .series import Series
from .splitting import Splitter
from .tables import TablePlan, tabulate

QUICK_TABLE_SECONDS = 5
MOST_TABLE_SECONDS = 90
MOST_TABLE_CELLS = 150_000_000
MOST_TABLE_RULES = 100_000
MOST_STEPS = 500_000_000
"""Rejection takes a few minutes for so many steps."""

_VALUES_FOR_A_TEST = 100
_SECONDS_FOR_A_STEP = 3e-7

_LEAST_MASS = 1e-250
"""Below this, what the tables have lost to underflow might matter."""


class Method(Protocol):
    name: str

    def draw(self, rng: random.Random) -> list[int]:
        """A shape of the root, within the window."""

    def try_draw(self, symbol: int, low: int, high: int, rng: random.Random) -> list[int] | None:
        """A shape of any symbol with a size in `low..high`, if one can be had cheaply."""


class SizeTables:
    name = "size tables"

    def __init__(self, plan: TablePlan, model: Model, log_z: float, low: int, high: int, where: str) -> None:
        """`model` may be tuned to another z than `log_z`: that only scales the tables."""
        self._smallest = model.specification.smallest
        self._tilt = log_z - model.log_z
        with announced_if_slow(f"tabulating the sizes of {where} up to {high:,}"):
            self.tables = tabulate(plan, model, high - self._smallest[0] + 1)
        self._splitter = Splitter(plan.equations, model, self.tables)
        self._low = max(low - self._smallest[0], 0)
        self.mass = float(self.tables[1][self._low :].sum())
        self._cumulative = self._law(self.tables[1][self._low :]).cumsum()

    def size_law(self) -> tuple[int, Series]:
        """The window's first size, and the probability of each size from there on."""
        return self._smallest[0] + self._low, np.diff(self._cumulative, prepend=0) / self._cumulative[-1]

    def draw(self, rng: random.Random) -> list[int]:
        return self._splitter.draw(0, self._low + _pick(self._cumulative, rng), rng)

    def try_draw(self, symbol: int, low: int, high: int, rng: random.Random) -> list[int] | None:
        low, high = max(low - self._smallest[symbol], 0), high - self._smallest[symbol]
        masses = self.tables[1 + symbol][low : max(high + 1, 0)]
        if not len(masses) or masses.max() < _LEAST_MASS:
            return None
        return self._splitter.draw(symbol, low + (_pick(self._law(masses).cumsum(), rng) if low < high else 0), rng)

    def _law(self, masses: Series) -> Series:
        if not self._tilt or not masses.any():
            return masses
        with np.errstate(all="ignore"):
            logarithms = np.log(masses) + self._tilt * np.arange(len(masses))
            return np.asarray(np.exp(logarithms - logarithms.max()), dtype=float)


def _pick(cumulative: Series, rng: random.Random) -> int:
    return int(cumulative.searchsorted((1 - rng.random()) * cumulative[-1]))


class Rejection:
    name = "rejection"

    def __init__(self, sampler: RejectionSampler, low: int, high: int, steps: float, where: str) -> None:
        self._sampler, self._low, self._high, self._where = sampler, low, high, where
        # The forecast may be far out, so leave it much room, but not without end.
        self._most_steps = max(1000 * steps, 5e7) if steps < MOST_STEPS / 1000 else max(30 * steps, MOST_STEPS)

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


class Methods:
    """Chooses from the model and the window alone, never from a timing."""

    def __init__(self, model: Model, where: str, rescaled: Callable[[float], Model]) -> None:
        """`rescaled` gives the same model with z tuned to another mean size."""
        self._model, self._where, self._rescaled = model, where, rescaled
        self.rejection = RejectionSampler(model)

    def choose(self, method: str, low: int, high: int) -> Method:
        specification = self._model.specification
        high = int(min(high, specification.largest[0]))
        if low <= specification.smallest[0] and high == specification.largest[0]:
            return Rejection(self.rejection, low, high, high, self._where)
        seconds = self._table_seconds(high)
        if method == "auto" and seconds <= QUICK_TABLE_SECONDS:
            return self.tables(low, high)
        steps = self._forecast_steps(low, high, exactly=seconds <= 1)
        # Tables pay off over a test's hundred values unless rejection is about as quick.
        if (
            method == "auto"
            and seconds <= MOST_TABLE_SECONDS
            and seconds < _VALUES_FOR_A_TEST * steps * _SECONDS_FOR_A_STEP
        ):
            return self.tables(low, high)
        if steps <= MOST_STEPS:
            return Rejection(self.rejection, low, high, steps, self._where)
        forecast = f"about {steps:.0e} steps" if steps < 1e100 else "practically for ever"
        if seconds <= MOST_TABLE_SECONDS:
            remedy = 'Use method="auto", which needs no rejection, or widen the window.'
        else:
            remedy = "Size tables would be too large as well. Lower the size, widen the window, or set balanced=True."
        raise TuningError(
            f"{self._where}: rejection would take {forecast} to hit a size in {low:,}..{high:,}. {remedy}"
        )

    def tables(self, low: int, high: int) -> SizeTables:
        model = self._model
        tables = SizeTables(self._plan, model, model.log_z, low, high, self._where)
        if tables.mass < _LEAST_MASS:
            # The window may only be far from the mean: take a z that puts it in the middle.
            nearest = low if model.log_z < 0 else (low + high) / 2
            tables = SizeTables(self._plan, self._rescaled(nearest), model.log_z, low, high, self._where)
        if tables.mass < _LEAST_MASS:
            raise TuningError(
                f"{self._where}: no value has a size in {low:,}..{high:,}, or they are rarer than a float can say. "
                "Widen or move the window, or set balanced=True."
            )
        return tables

    @cached_property
    def _plan(self) -> TablePlan:
        return TablePlan(Equations(self._model.specification))

    def _table_seconds(self, high: int) -> float:
        length = high - self._model.specification.smallest[0] + 1
        if (
            sum(map(len, self._model.specification.rules)) > MOST_TABLE_RULES
            or self._plan.cells(length) > MOST_TABLE_CELLS
        ):
            return math.inf
        return self._plan.seconds(length)

    def _forecast_steps(self, low: int, high: int, *, exactly: bool) -> float:
        """Steps of rejection for one value: the mean length of an attempt over its chance of success."""
        smallest = self._model.specification.smallest[0]
        low, high = max(low - smallest, 0), high - smallest
        if exactly:
            law = tabulate(self._plan, self._model, high + 1)[1]
            chance = float(law[low:].sum())
            length = float(law @ np.arange(len(law)) + (1 - law.sum()) * high)
        else:
            chance, length = self._fitted_law(low, high)
        return smallest + (1 + length) / chance if chance else math.inf

    def _fitted_law(self, low: int, high: int) -> tuple[float, float]:
        """From the inverse Gaussian law of the same mean and variance: right for trees, and near it for lists."""
        from scipy.stats import invgauss

        from ..tuning.expectations import size_moments

        mean, variance = size_moments(self._model)
        mean -= self._model.specification.smallest[0] - 1
        if not (mean > 0 and 0 < variance < math.inf):
            return float(low == 0), high
        shape = mean**3 / variance
        with np.errstate(all="ignore"):
            law = invgauss(mean / shape, scale=shape)
            chance = float(law.sf(low + 0.5 if low else 0) - law.sf(high + 1.5))
        return chance if chance > 0 else 0.0, min(mean, high, 2 * math.sqrt(shape * high))
