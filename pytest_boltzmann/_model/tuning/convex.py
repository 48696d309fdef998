"""The paper's log-exp programme (its section "Convex optimisation"), in cvxpy."""

import warnings

import numpy as np

from .matrices import Programme, Vector

_TOLERANCE = 1e-4
"""Enough for a starting point: Newton's method finds the remaining digits much faster."""


def solve_convex(programme: Programme) -> tuple[Vector, Vector] | None:
    """A rough `x`, and the constraints' multipliers, which are the symbols' expected visits."""
    with warnings.catch_warnings():
        # The answer is refined and verified, so the solver's doubts are of no interest.
        warnings.simplefilter("ignore")
        try:
            import clarabel
            import cvxpy
        except ImportError:
            # It is installed only where it has wheels. Elsewhere `follow_path` solves the whole programme.
            return None

        # The setting came with clarabel 0.10, and so did its threads.
        one_thread = {"max_threads": 1} if hasattr(clarabel.DefaultSettings(), "max_threads") else {}

        symbols, fixed = programme.symbols, programme.symbols + len(programme.targets)
        x = cvxpy.Variable(programme.exponents.shape[1])
        gradient = np.zeros(x.size)
        gradient[0] = 1
        gradient[symbols:fixed] = -programme.targets
        objective = gradient @ x
        if len(programme.lifts):
            lifted = cvxpy.Variable(len(programme.lifts))
            objective += programme.rooms / 2 @ cvxpy.square(lifted - x[fixed:]) - programme.lifts @ cvxpy.log(lifted)
        equations = programme.by_symbol @ cvxpy.exp(programme.exponents @ x + programme.bias) <= 1
        try:
            cvxpy.Problem(cvxpy.Minimize(objective / programme.scale), [equations]).solve(
                solver=cvxpy.CLARABEL,
                max_iter=60,
                tol_feas=_TOLERANCE,
                tol_gap_abs=_TOLERANCE,
                tol_gap_rel=_TOLERANCE,
                **one_thread,
            )
        except cvxpy.SolverError:
            return None
    if x.value is None or equations.dual_value is None:
        return None
    return np.array(x.value), np.maximum(np.atleast_1d(equations.dual_value), 1e-9) * programme.scale
