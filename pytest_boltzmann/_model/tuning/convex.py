"""A rough solution of the programme in `matrices.py`, by cvxpy and its conic solver Clarabel.

This is how the paper tunes (its section "Convex optimisation"). It needs no starting point, but gives only a few
digits, so `newton.polish` goes on from its answer.

The preferences are not in the paper. Each adds an unknown `lifted`, and this convex term to what is minimised:

    room / 2 * (lifted - logarithm)^2 - lift * log(lifted)

At the minimum, `lifted = lift / count` and `lifted - logarithm = count / room`, which is what a `Preference` asks for.
"""

import warnings
from typing import Any

import numpy as np

from .matrices import Programme
from .newton import Point

_TOLERANCE = 1e-4
"""This is enough for a starting point. Newton's method finds the remaining digits much faster."""
_MOST_ITERATIONS = 60
_LEAST_RELATIVE_VISITS = 1e-9
"""Newton's method divides by the visits, so they are kept above this part of the mean size."""


def solve_convex(programme: Programme) -> Point | None:
    """Gives a point near the solution, or None if the solver finds none or is not installed."""
    with warnings.catch_warnings():
        # The answer is refined and verified, so the solver's doubts are of no interest.
        warnings.simplefilter("ignore")
        try:
            import clarabel
            import cvxpy
        except ImportError:
            # It is installed only where it has wheels. Elsewhere `follow_path` solves the whole programme.
            return None

        logarithms = cvxpy.Variable(programme.unknown_count)
        # Dividing by the scale keeps the solver's numbers near 1.
        objective = cvxpy.Minimize(_objective(programme, logarithms) / programme.scale)
        probabilities = cvxpy.exp(programme.exponents @ logarithms + programme.bias)
        totals_at_most_one = programme.sum_by_symbol @ probabilities <= 1

        settings = {
            "max_iter": _MOST_ITERATIONS,
            "tol_feas": _TOLERANCE,
            "tol_gap_abs": _TOLERANCE,
            "tol_gap_rel": _TOLERANCE,
        }
        # This setting came with clarabel 0.10, and so did its threads.
        if hasattr(clarabel.DefaultSettings(), "max_threads"):
            settings["max_threads"] = 1
        try:
            cvxpy.Problem(objective, [totals_at_most_one]).solve(solver=cvxpy.CLARABEL, **settings)
        except cvxpy.SolverError:
            return None
    if logarithms.value is None or totals_at_most_one.dual_value is None:
        return None
    # The Lagrange multiplier of a symbol's constraint is its expected visits, here divided by the scale.
    relative_visits = np.maximum(np.atleast_1d(totals_at_most_one.dual_value), _LEAST_RELATIVE_VISITS)
    return Point(np.array(logarithms.value), relative_visits * programme.scale)


def _objective(programme: Programme, logarithms: Any) -> Any:
    """Makes the cvxpy expression to minimise, from the cvxpy variable for the unknowns."""
    import cvxpy

    coefficients = np.zeros(programme.unknown_count)
    coefficients[0] = 1
    coefficients[programme.symbol_count : programme.first_preference] = -programme.targets
    objective = coefficients @ logarithms
    if len(programme.lifts):
        lifted = cvxpy.Variable(len(programme.lifts))
        distances = lifted - logarithms[programme.first_preference :]
        objective += programme.rooms / 2 @ cvxpy.square(distances) - programme.lifts @ cvxpy.log(lifted)
    return objective
