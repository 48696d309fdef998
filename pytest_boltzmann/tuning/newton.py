"""Newton's method on the programme's optimality (KKT) equations.

The unknowns are `x` and the symbols' expected visits. The symbols' values stay among them: working them out
from z alone would lose half the digits near the singularity, where these equations are well conditioned.
"""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from .linear import LinearSolver
from .matrices import Programme, Vector

_SETTLED = 1e-11


class Point(NamedTuple):
    x: Vector
    visits: Vector


def neutral_start(programme: Programme) -> Point:
    """Damped steps follow a path of solvable problems from any point at which every symbol is visited."""
    visits = max(1.0, programme.scale / programme.symbols)
    return Point(np.zeros(programme.exponents.shape[1]), np.full(programme.symbols, visits))


def refine(programme: Programme, start: Point, most_steps: int) -> Point | None:
    """A point that solves the equations as closely as floats allow, or None."""
    x, visits = start
    exponents, symbols = programme.exponents, programme.symbols
    magnitudes = abs(exponents)
    solver = LinearSolver()
    best, least_error = None, _SETTLED
    for _ in range(most_steps):
        log_probabilities, totals = programme.branch(x)
        probabilities = np.exp(log_probabilities)
        flows = visits[programme.owner] * probabilities
        wanted, slopes = programme.wanted(x)
        # Each symbol must be entered as often as it is left, and each variable get the marks that it wants.
        imbalance = exponents.T @ flows
        imbalance[0] += 1
        imbalance[symbols:] -= wanted
        turnover = magnitudes.T @ flows
        turnover[:symbols] += visits + 1e-3 * visits.max()
        error = max(np.abs(imbalance / (turnover + 1e-300)).max(), np.abs(totals).max() / (1 + np.abs(x).max() / 100))
        if not np.isfinite(error) or (best is not None and error > least_error / 2):
            break
        if error < least_error:
            best, least_error = Point(x, visits), error

        jacobian = programme.mean_over_rules(probabilities, exponents)
        hessian = exponents.T @ sparse.diags_array(flows) @ exponents
        diagonal = hessian.diagonal()
        diagonal[:symbols] += visits
        # A frequency that the structure already fixes leaves a free direction, which this small term pins.
        pinned = np.concatenate([np.zeros(symbols), slopes + 1e-13 * diagonal[symbols:] + 1e-200])
        matrix = sparse.block_array([[hessian + sparse.diags_array(pinned), jacobian.T], [jacobian, None]])
        scales = np.concatenate([(diagonal + pinned) ** -0.5, visits**0.5])
        scaling = sparse.diags_array(scales)
        right = -np.concatenate([imbalance, totals]) * scales
        step = solver.symmetric((scaling @ matrix @ scaling).tocsr(), right) * scales
        if not np.isfinite(step).all():
            break
        dx = step[: len(x)]
        growth = step[len(x) :] / visits - totals
        change = exponents @ dx - (jacobian @ dx)[programme.owner]
        length = _step_length(log_probabilities, change, growth, visits)
        x = x + length * dx
        visits = visits * np.maximum(1 + length * growth, 0.1)
    return best


def _step_length(log_probabilities: Vector, change: Vector, growth: Vector, visits: Vector) -> float:
    """As far as the linear model can be trusted: no probability that matters may change by much."""
    headroom = np.where(
        change > 0, np.maximum(1.0, -6 - log_probabilities), np.where(log_probabilities > -12, 2, np.inf)
    )
    stretch = max((np.abs(change) / headroom).max(), (-growth[visits > 1e-9 * visits.max()]).max() / 1.5)
    return 1 / max(1.0, float(stretch))
