"""Newton's method on the programme's optimality (KKT) equations.

The unknowns are `x` and the symbols' expected visits. The symbols' values stay among them: working them out
from z alone would lose half the digits near the singularity, where these equations are well conditioned.
"""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from .linear import LinearSolver
from .matrices import Programme, Vector

SETTLED = 1e-11
"""A relative error that is nearly all rounding."""


class Point(NamedTuple):
    x: Vector
    visits: Vector


class Move(NamedTuple):
    dx: Vector
    growth: Vector
    """The growth of the visits, relative to them."""
    trusted: float
    """The part of the move for which the linear model may hold."""

    def from_point(self, point: Point, length: float, least_ratio: float) -> Point:
        return Point(point.x + length * self.dx, point.visits * np.maximum(1 + length * self.growth, least_ratio))


class Equations:
    """At one point: each symbol is entered as often as it is left, each variable gets the marks that it wants
    (`imbalance`), and each symbol's probabilities add up to 1 (`totals`, as logarithms)."""

    def __init__(self, programme: Programme, point: Point) -> None:
        self._programme, self.point = programme, point
        self.log_probabilities, self.totals = programme.branch(point.x)
        self.probabilities = np.exp(self.log_probabilities)
        self.flows = point.visits[programme.owner] * self.probabilities
        self._wanted, self._slopes = programme.wanted(point.x)
        self.imbalance = programme.exponents.T @ self.flows
        self.imbalance[0] += 1
        self.imbalance[programme.symbols :] -= self._wanted

    def error(self, imbalance: Vector, totals: Vector, least_visits: float) -> float:
        """Relative to what passes through each equation. Symbols visited less than `least_visits` count for less."""
        turnover = self._programme.magnitudes.T @ self.flows
        turnover[: len(totals)] += self.point.visits + least_visits
        # The targets need fewer digits than the rest, and one that the structure fixes may be given with no more.
        turnover[len(totals) :] = (turnover[len(totals) :] + self._wanted) * (100 if least_visits else 1)
        error = max(
            np.abs(imbalance / (turnover + 1e-300)).max(), np.abs(totals).max() / (1 + np.abs(self.point.x).max() / 100)
        )
        return float(error) if np.isfinite(error) else np.inf

    def step(self, imbalance: Vector, totals: Vector, slack: Vector | float, solver: LinearSolver) -> Move | None:
        """A move that undoes the given residuals. A symbol with `slack` lets its total fall as its visits do."""
        programme, (x, visits) = self._programme, self.point
        exponents, symbols = programme.exponents, programme.symbols
        jacobian = programme.mean_over_rules(self.probabilities, exponents)
        hessian = exponents.T @ sparse.diags_array(self.flows) @ exponents
        diagonal = hessian.diagonal()
        diagonal[:symbols] += visits
        # A frequency that the structure already fixes leaves a free direction, which this small term pins.
        pinned = np.concatenate([np.zeros(symbols), self._slopes + 1e-11 * diagonal[symbols:] + 1e-200])
        # So do two lists at one pole, once floats cannot tell how far from it they are.
        giving = sparse.diags_array(-(slack + 1e-15 * (1 + np.abs(x).max())) / visits)
        matrix = sparse.block_array([[hessian + sparse.diags_array(pinned), jacobian.T], [jacobian, giving]])
        scales = np.concatenate([(diagonal + pinned) ** -0.5, visits**0.5])
        scaling = sparse.diags_array(scales)
        right = -np.concatenate([imbalance, totals]) * scales
        move = solver.symmetric((scaling @ matrix @ scaling).tocsr(), right) * scales
        if not np.isfinite(move).all():
            return None
        dx = move[: len(x)]
        growth = move[len(x) :] / visits + jacobian @ dx
        change = exponents @ dx - (jacobian @ dx)[programme.owner]
        # As far as the linear model can be trusted: no probability that matters may change by much.
        falling = np.where(self.log_probabilities > -12, 2, np.inf)
        headroom = np.where(change > 0, np.maximum(1.0, -6 - self.log_probabilities), falling)
        return Move(dx, growth, 1 / max(1.0, float((np.abs(change) / headroom).max())))


def polish(programme: Programme, point: Point) -> Point | None:
    """From near the solution, to it as closely as floats allow."""
    solver = LinearSolver()
    best, least_error = None, SETTLED
    for _ in range(16):
        equations = Equations(programme, point)
        error = equations.error(equations.imbalance, equations.totals, 1e-3 * point.visits.max())
        if best is not None and error > least_error / 2:
            break
        if error < least_error:
            best, least_error = point, error
        move = equations.step(equations.imbalance, equations.totals, 0.0, solver) if error > 1e-15 else None
        if move is None:
            break
        point = move.from_point(point, move.trusted, 0.01)
    return best
