"""Sparse linear solves that stay fast on large systems."""

import numpy as np
from scipy.sparse import linalg

from .matrices import Matrix, Vector

_ALWAYS_DIRECT = 1500


class LinearSolver:
    """Factorising fills in badly on a large, well-connected system, where iteration converges fast.

    On a long thin one it is the other way round. So iterate first, and once that has failed, factorise.
    """

    def __init__(self) -> None:
        self._iterate = True

    def symmetric(self, matrix: Matrix, right: Vector) -> Vector:
        if self._iterate and len(right) > _ALWAYS_DIRECT:
            norm = np.linalg.norm(right) or 1.0
            solution = linalg.minres(matrix, right / norm, rtol=1e-11, maxiter=4000)[0] * norm
            if np.linalg.norm(matrix @ solution - right) <= 1e-3 * norm:
                return np.asarray(solution, dtype=float)
            self._iterate = False
        return _direct(matrix, right)

    def general(self, matrix: Matrix, right: Vector) -> Vector:
        if self._iterate and len(right) > _ALWAYS_DIRECT:
            solution = linalg.gmres(matrix, right, rtol=1e-10, restart=200, maxiter=4)[0]
            if np.linalg.norm(matrix @ solution - right) <= 1e-8 * np.linalg.norm(right):
                return np.asarray(solution, dtype=float)
            self._iterate = False
        return _direct(matrix, right)


def _direct(matrix: Matrix, right: Vector) -> Vector:
    try:
        return np.asarray(linalg.splu(matrix.tocsc()).solve(right), dtype=float)
    except RuntimeError:
        return np.full(len(right), np.nan)
