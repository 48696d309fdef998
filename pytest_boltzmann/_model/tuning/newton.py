"""Newton's method on the equations that hold at the minimum of the programme in `matrices.py` (its KKT conditions).

The unknowns are the programme's `logarithms`, and the visits of each symbol. There are three kinds of equation:

1. A symbol is entered as often as it is visited. It is entered by the rules that have it as a child, and the root is
   entered once more, at the start.
2. A tuning variable gets as many marks from the rules' flows as it wants.
3. The probabilities of a symbol's rules add up to 1.

For `Tree = Pair(Tree, Tree) | int` with a mean size of 10, the tree has 10 visits, and the flows are 4.5 and 5.5. The
tree is entered 1 + 2 * 4.5 = 10 times, z gets 4.5 + 5.5 = 10 marks, and 0.45 + 0.55 = 1.

A step of Newton's method replaces the equations by their tangents at the current point, and solves those, which are
linear. Near the solution each step doubles the correct digits. `polish` takes such steps from a rough solution, and
`path.py` takes them from far away.

The symbols' values could be worked out from the variables, and so be left out of the unknowns. But a large mean size
puts z very near the *singularity*, beyond which the values are infinite. There that would lose half the digits, while
the equations above stay well conditioned.
"""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from .linear import LinearSolver
from .matrices import Matrix, Programme, Vector

SETTLED = 1e-11
"""A relative error below this is nearly all rounding, and a point that has it counts as a solution."""

# How an error is measured.
_RARE_VISITS = 1e-3
"""In the final error, a symbol counts for less if it has less than this part of the most visited symbol's visits."""
_ALLOWANCE_OF_VARIABLES = 100
"""In the final error, the marks of a variable may be this many times further out than the rest. They need fewer digits,
and a target that the structure fixes may have been given with no more."""
_LARGE_LOGARITHM = 100
"""Larger unknowns than this bring larger rounding errors into the totals, which are then allowed in proportion."""
_NEARLY_ZERO = 1e-300

# What keeps the linear system of a step solvable.
_RELATIVE_PIN = 1e-11
_LEAST_PIN = 1e-200
"""A frequency that the structure already fixes leaves its variable free. These two small terms pin it where it is."""
_ROUNDING = 1e-15
"""The relative error of a few operations on floats."""

# How far a step is trusted. All four are logarithms of probabilities, or changes of those.
_MOST_RISE = 1.0
_HARMLESS_TO_RISE_TO = -6
"""A probability may rise by `_MOST_RISE`, or up to this if that is further."""
_MOST_FALL = 2
_HARMLESS_TO_FALL_FROM = -12
"""A probability may fall by `_MOST_FALL`, or by any amount if it is below this already."""

_MOST_POLISHING_STEPS = 16
_LEAST_VISITS_KEPT = 0.01
"""A step of `polish` leaves each symbol at least this part of its visits."""


class Point(NamedTuple):
    """A value for every unknown."""

    logarithms: Vector
    """Those of the symbols' values, and then those of the tuning variables."""
    visits: Vector
    """For each symbol. They are always positive."""


class Residuals(NamedTuple):
    """By how much each equation is missed. At the solution all are 0."""

    imbalance: Vector
    """For each symbol, its entries less its visits. Then for each variable, its marks less those that it wants."""
    log_totals: Vector
    """For each symbol, the logarithm of the sum of its probabilities."""


class NewtonStep(NamedTuple):
    """The way from a point to where the tangents of the equations are solved."""

    change_of_logarithms: Vector
    growth_of_visits: Vector
    """For each symbol, the change of its visits, relative to them."""
    trusted_length: float
    """The part of the way, at most 1, over which the tangents are likely to stay close to the equations."""

    def taken_from(self, point: Point, length: float, least_visits_kept: float) -> Point:
        """Goes the part `length` of the way. Each symbol keeps at least the part `least_visits_kept` of its visits."""
        logarithms = point.logarithms + length * self.change_of_logarithms
        visits = point.visits * np.maximum(1 + length * self.growth_of_visits, least_visits_kept)
        return Point(logarithms, visits)


class OptimalityConditions:
    """The three kinds of equation, evaluated at one point.

    Its methods take the residuals as an argument, since `path.py` solves equations that are shifted by known amounts.
    """

    def __init__(self, programme: Programme, point: Point) -> None:
        self._programme = programme
        self.point = point
        branching = programme.branching(point.logarithms)
        self._log_probabilities = branching.log_probabilities
        self._probabilities = np.exp(branching.log_probabilities)
        self._flows = point.visits[programme.owners] * self._probabilities
        self._wanted = programme.wanted_marks(point.logarithms)

        # A rule's row of exponents counts its children, less its own symbol, and then its marks. So this one product
        # gives the entries less the visits of each symbol, and then the marks of each variable.
        imbalance = programme.exponents.T @ self._flows
        imbalance[0] += 1
        imbalance[programme.symbol_count :] -= self._wanted.counts
        self.residuals = Residuals(imbalance, branching.log_totals)

    def strict_error(self, residuals: Residuals) -> float:
        """Gives the largest relative error of any equation, however rare its symbol is."""
        return self._error(residuals, visits_floor=0, allowance_of_variables=1)

    def final_error(self, residuals: Residuals) -> float:
        """Gives the error that decides whether a point is a solution. It is easier on rare symbols and on variables."""
        visits_floor = _RARE_VISITS * self.point.visits.max()
        return self._error(residuals, visits_floor, _ALLOWANCE_OF_VARIABLES)

    def _error(self, residuals: Residuals, visits_floor: float, allowance_of_variables: float) -> float:
        symbol_count = self._programme.symbol_count
        # An imbalance is measured against its turnover: the sum of the terms of its equation, without their signs.
        turnover = self._programme.absolute_exponents.T @ self._flows
        turnover[:symbol_count] += self.point.visits + visits_floor
        turnover[symbol_count:] += self._wanted.counts
        turnover[symbol_count:] *= allowance_of_variables
        error_of_balance = np.abs(residuals.imbalance / (turnover + _NEARLY_ZERO)).max()

        largest_logarithm = np.abs(self.point.logarithms).max()
        error_of_totals = np.abs(residuals.log_totals).max() / (1 + largest_logarithm / _LARGE_LOGARITHM)

        error = max(error_of_balance, error_of_totals)
        return float(error) if np.isfinite(error) else np.inf

    def step(self, residuals: Residuals, slack: Vector | float, solver: LinearSolver) -> NewtonStep | None:
        """Finds the step that would undo the residuals if the equations were linear. None if floats cannot find it.

        `slack` is 0 except in `path.py`. A symbol with slack lets its total fall as its visits do.
        """
        programme = self._programme
        # The derivative of each symbol's log total by each of the logarithms.
        jacobian = programme.mean_over_rules(self._probabilities, programme.exponents)
        solution = self._solve_tangents(jacobian, residuals, slack, solver)
        if not np.isfinite(solution).all():
            return None
        change_of_logarithms = solution[: programme.unknown_count]
        extra_visits = solution[programme.unknown_count :]

        change_of_totals = jacobian @ change_of_logarithms
        growth_of_visits = extra_visits / self.point.visits + change_of_totals
        change_of_probabilities = programme.exponents @ change_of_logarithms - change_of_totals[programme.owners]
        return NewtonStep(change_of_logarithms, growth_of_visits, self._trusted_length(change_of_probabilities))

    def _solve_tangents(
        self, jacobian: Matrix, residuals: Residuals, slack: Vector | float, solver: LinearSolver
    ) -> Vector:
        """Solves the linear system of a step, and gives its two vectors of unknowns end to end:

            | hessian + pins    jacobian.T |   | change of logarithms |       | imbalance  |
            | jacobian          yielding   | @ | extra visits         |  =  - | log totals |

        The extra visits are the change of the visits, beyond their growing in step with the symbol's total. Counted in
        that way, they leave the hessian with no term for the normalising of the probabilities.
        """
        programme = self._programme
        symbol_count = programme.symbol_count
        visits = self.point.visits

        # The derivative of each imbalance by each of the logarithms.
        hessian = programme.exponents.T @ sparse.diags_array(self._flows) @ programme.exponents
        magnitudes = hessian.diagonal()
        magnitudes[:symbol_count] += visits
        pins_of_variables = self._wanted.slopes + _RELATIVE_PIN * magnitudes[symbol_count:] + _LEAST_PIN
        pins = np.concatenate([np.zeros(symbol_count), pins_of_variables])

        # Two lists with one singularity also leave a direction free, once floats cannot tell how far from it they are.
        # So every symbol gets a slack as large as the rounding error of its total.
        rounding_slack = _ROUNDING * (1 + np.abs(self.point.logarithms).max())
        yielding = sparse.diags_array(-(slack + rounding_slack) / visits)
        matrix = sparse.block_array([[hessian + sparse.diags_array(pins), jacobian.T], [jacobian, yielding]])

        # Visits differ by many orders of magnitude. Scaling the rows and columns alike brings the entries near 1.
        scales = np.concatenate([(magnitudes + pins) ** -0.5, visits**0.5])
        scaling = sparse.diags_array(scales)
        right_side = -np.concatenate([residuals.imbalance, residuals.log_totals]) * scales
        return solver.solve_symmetric((scaling @ matrix @ scaling).tocsr(), right_side) * scales

    def _trusted_length(self, changes: Vector) -> float:
        """Shortens a step until no probability that matters changes by much. `changes` are those of the logarithms."""
        allowed_rise = np.maximum(_MOST_RISE, _HARMLESS_TO_RISE_TO - self._log_probabilities)
        allowed_fall = np.where(self._log_probabilities > _HARMLESS_TO_FALL_FROM, _MOST_FALL, np.inf)
        allowed = np.where(changes > 0, allowed_rise, allowed_fall)
        overshoot = float((np.abs(changes) / allowed).max())
        return 1 / max(1.0, overshoot)


def polish(programme: Programme, point: Point) -> Point | None:
    """Goes from near the solution to it, as closely as floats allow. None if the start was too far out."""
    solver = LinearSolver()
    best_point = None
    least_error = SETTLED
    for _ in range(_MOST_POLISHING_STEPS):
        conditions = OptimalityConditions(programme, point)
        error = conditions.final_error(conditions.residuals)
        if best_point is not None and error > least_error / 2:
            # A step that does not even halve the error has only moved the rounding about.
            break
        if error < least_error:
            best_point = point
            least_error = error
        if error <= _ROUNDING:
            break
        step = conditions.step(conditions.residuals, 0.0, solver)
        if step is None:
            break
        point = step.taken_from(point, step.trusted_length, _LEAST_VISITS_KEPT)
    return best_point
