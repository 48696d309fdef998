"""Sparse linear solves that stay fast on large systems."""

from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.sparse import linalg

from .matrices import Matrix, Vector

_ALWAYS_DIRECT = 1500
"""With so few unknowns, even a factorisation that fills in completely is quick."""


class LinearSolver:
    """Factorising fills in badly on a large, well-connected system, where iteration converges fast.

    On a long thin one it is the other way round. So iterate first, and once that has failed, factorise.
    """

    def __init__(self) -> None:
        self._iterate = True
        self._order: NDArray[np.intp] | None = None
        """The order of elimination. Finding it takes most of the time, and every step has the same pattern."""

    def symmetric(self, matrix: Matrix, right: Vector) -> Vector:
        if len(right) <= _ALWAYS_DIRECT:
            return _direct(matrix, right)
        norm = np.linalg.norm(right) or 1.0
        if self._iterate:
            # Well-connected systems take under 300 iterations. Only a huge one is worth waiting longer for.
            is_huge = len(right) > 20_000
            solution, unfinished = linalg.minres(matrix, right / norm, rtol=1e-11, maxiter=4000 if is_huge else 400)
            if (is_huge or not unfinished) and np.linalg.norm(matrix @ solution - right / norm) <= 1e-3:
                return np.asarray(solution * norm, dtype=float)
            self._iterate = False
        quick = self._without_pivoting(matrix, right / norm)
        return _direct(matrix, right) if quick is None else np.asarray(quick * norm, dtype=float)

    def general(self, matrix: Matrix, right: Vector) -> Vector:
        if self._iterate and len(right) > _ALWAYS_DIRECT:
            solution = linalg.gmres(matrix, right, rtol=1e-10, restart=200, maxiter=4)[0]
            if np.linalg.norm(matrix @ solution - right) <= 1e-8 * np.linalg.norm(right):
                return np.asarray(solution, dtype=float)
            self._iterate = False
        return _direct(matrix, right)

    def _without_pivoting(self, matrix: Matrix, right: Vector) -> Vector | None:
        """Pivoting spoils the ordering, and costs twenty times as much. With its diagonal pushed away from zero, the
        matrix is quasi-definite and needs none (Vanderbei, 1995); a few iterations then make up for the push."""
        order = np.arange(len(right)) if self._order is None else self._order
        matrix, right = matrix[order][:, order], right[order]
        pushed = (matrix + sparse.diags_array(np.where(matrix.diagonal() < 0, -1e-9, 1e-9))).tocsc()
        ordering: Any = "MMD_AT_PLUS_A" if self._order is None else "NATURAL"
        try:
            factors = linalg.splu(pushed, ordering, diag_pivot_thresh=0, options={"SymmetricMode": True})
        except RuntimeError:
            return None
        self._order = np.argsort(factors.perm_c) if self._order is None else order
        inverse = linalg.LinearOperator(matrix.shape, factors.solve, dtype=float)
        solution = linalg.gmres(matrix, right, rtol=1e-11, restart=20, maxiter=2, M=inverse)[0]
        if np.linalg.norm(matrix @ solution - right) > 1e-7 or not np.isfinite(solution).all():
            return None
        return np.asarray(solution[np.argsort(order)], dtype=float)


def _direct(matrix: Matrix, right: Vector) -> Vector:
    try:
        return np.asarray(linalg.splu(matrix.tocsc()).solve(right), dtype=float)
    except RuntimeError:
        return np.full(len(right), np.nan)
