"""Solves `matrix @ solution = right_side` for a sparse matrix, in a way that stays fast on large systems.

There are two ways. *Factorising* is Gaussian elimination. It is exact, but on a large, well-connected system it fills
the zeros in, and gets very slow. *Iterating* improves a guess, and converges fast on just those systems. On a long thin
one, such as a depth limit makes, it is the other way round. So a large system is first iterated, and factorised only if
that fails.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.sparse import linalg

from .matrices import Matrix, Vector

_ALWAYS_DIRECT = 1500
"""With no more unknowns than this, even a factorisation that fills in completely is quick."""
_HUGE = 20_000
"""With more unknowns than this, factorising may be so slow that iterating is worth a longer wait."""
_MOST_ITERATIONS = 400
"""A well-connected symmetric system takes under 300."""
_MOST_ITERATIONS_IF_HUGE = 4000

# An iteration is asked for many digits. Its answer is then checked, against a looser bound on the relative residual.
_SYMMETRIC_TOLERANCE = 1e-11
_SYMMETRIC_MOST_RESIDUAL = 1e-3
"""This is loose, since the next step of Newton's method makes up for it."""
_UNPIVOTED_MOST_RESIDUAL = 1e-7
_GENERAL_TOLERANCE = 1e-10
_GENERAL_MOST_RESIDUAL = 1e-8

_DIAGONAL_PUSH = 1e-9
"""How far the diagonal is moved away from zero, for a factorisation without pivoting."""


class LinearSolver:
    """Solves a series of systems with the same pattern of zeros, and remembers what has worked for them.

    A system that cannot be solved gives a solution of NaN.
    """

    def __init__(self) -> None:
        self._tries_iterating = True
        """This is switched off once iterating has failed."""
        self._elimination_order: NDArray[np.intp] | None = None
        """The order in which factorising eliminates the unknowns. Finding it takes most of the time, so it is kept."""

    def solve_symmetric(self, matrix: Matrix, right_side: Vector) -> Vector:
        """Solves the system of a Newton step, whose matrix is symmetric and has entries of about 1."""
        if len(right_side) <= _ALWAYS_DIRECT:
            return _factorise_and_solve(matrix, right_side)
        # With a right side of length 1, every residual is a relative one.
        norm = np.linalg.norm(right_side) or 1.0
        unit_right_side = right_side / norm
        solution = None
        if self._tries_iterating:
            solution = _iterate_symmetric(matrix, unit_right_side)
        if solution is None:
            self._tries_iterating = False
            solution = self._solve_without_pivoting(matrix, unit_right_side)
        if solution is None:
            return _factorise_and_solve(matrix, right_side)
        return np.asarray(solution * norm, dtype=float)

    def solve_general(self, matrix: Matrix, right_side: Vector) -> Vector:
        """Solves a system whose matrix need not be symmetric."""
        if self._tries_iterating and len(right_side) > _ALWAYS_DIRECT:
            solution, _ = linalg.gmres(matrix, right_side, rtol=_GENERAL_TOLERANCE, restart=200, maxiter=4)
            if _residual(matrix, solution, right_side) <= _GENERAL_MOST_RESIDUAL * np.linalg.norm(right_side):
                return np.asarray(solution, dtype=float)
            self._tries_iterating = False
        return _factorise_and_solve(matrix, right_side)

    def _solve_without_pivoting(self, matrix: Matrix, right_side: Vector) -> Vector | None:
        """Factorises a symmetric matrix without swapping rows, or gives None if that is not accurate.

        Pivoting, which swaps rows to avoid dividing by a small number, spoils the order of elimination and costs twenty
        times as much. With its diagonal pushed away from zero, the matrix is quasi-definite and needs none (Vanderbei,
        1995). A few iterations then make up for the push.
        """
        # The name of an ordering, for SuperLU.
        ordering: Any
        if self._elimination_order is None:
            order = np.arange(len(right_side))
            ordering = "MMD_AT_PLUS_A"
        else:
            order = self._elimination_order
            ordering = "NATURAL"
        matrix = matrix[order][:, order]
        right_side = right_side[order]

        push = np.where(matrix.diagonal() < 0, -_DIAGONAL_PUSH, _DIAGONAL_PUSH)
        pushed = (matrix + sparse.diags_array(push)).tocsc()
        try:
            factors = linalg.splu(pushed, ordering, diag_pivot_thresh=0, options={"SymmetricMode": True})
        except RuntimeError:
            return None
        if self._elimination_order is None:
            self._elimination_order = np.argsort(factors.perm_c)

        near_inverse = linalg.LinearOperator(matrix.shape, factors.solve, dtype=float)
        solution, _ = linalg.gmres(matrix, right_side, rtol=_SYMMETRIC_TOLERANCE, restart=20, maxiter=2, M=near_inverse)
        if _residual(matrix, solution, right_side) > _UNPIVOTED_MOST_RESIDUAL or not np.isfinite(solution).all():
            return None
        # The argsort of an order is the order that undoes it.
        return np.asarray(solution[np.argsort(order)], dtype=float)


def _iterate_symmetric(matrix: Matrix, right_side: Vector) -> Vector | None:
    """Gives None if iterating does not converge. For a huge system, an answer that is merely close will do."""
    is_huge = len(right_side) > _HUGE
    most_iterations = _MOST_ITERATIONS_IF_HUGE if is_huge else _MOST_ITERATIONS
    solution, status = linalg.minres(matrix, right_side, rtol=_SYMMETRIC_TOLERANCE, maxiter=most_iterations)
    has_converged = status == 0
    if (has_converged or is_huge) and _residual(matrix, solution, right_side) <= _SYMMETRIC_MOST_RESIDUAL:
        return np.asarray(solution, dtype=float)
    return None


def _factorise_and_solve(matrix: Matrix, right_side: Vector) -> Vector:
    try:
        return np.asarray(linalg.splu(matrix.tocsc()).solve(right_side), dtype=float)
    except RuntimeError:
        # SuperLU raises this for a singular matrix.
        return np.full(len(right_side), np.nan)


def _residual(matrix: Matrix, solution: Vector, right_side: Vector) -> float:
    return float(np.linalg.norm(matrix @ solution - right_side))
