"""What a model's branching probabilities imply, worked out from them alone."""

import math

import numpy as np

from .linear import LinearSolver
from .matrices import RuleMatrices, Vector
from .model import Model


def visits_of(model: Model) -> list[float]:
    """How often each symbol is expected to occur; infinite if the model cannot be told from a singular one."""
    matrices = RuleMatrices(model.specification)
    visits = solve_visits(matrices, _probabilities(model))
    return [math.inf] * matrices.symbols if visits is None else visits.tolist()


def solve_visits(matrices: RuleMatrices, probabilities: Vector, outside: float = 0) -> Vector | None:
    """With `outside`, every symbol also has so many visits that no rule leads to."""
    # visits = [root] + visits @ M, where M holds the expected children of each symbol.
    root = np.full(matrices.symbols, float(outside))
    root[0] += 1
    visits = LinearSolver().general(-matrices.mean_over_rules(probabilities, matrices.net).T, root)
    if not np.isfinite(visits).all() or visits.min() < -1e-9 * visits.max():
        return None
    return np.maximum(visits, 0)


def size_moments(model: Model) -> tuple[float, float]:
    """The mean and variance of the size; not finite if the model cannot be told from a singular one."""
    matrices = RuleMatrices(model.specification)
    probabilities = _probabilities(model)
    balance = -matrices.mean_over_rules(probabilities, matrices.net)
    means = LinearSolver().general(balance, matrices.by_symbol @ (probabilities * matrices.weights))
    # By the law of total variance, each visit adds the variance of its own choice.
    surprises = matrices.by_symbol @ (probabilities * (matrices.weights + matrices.net @ means) ** 2)
    with np.errstate(all="ignore"):
        return float(means[0]), float(np.dot(model.visits or visits_of(model), surprises))


def _probabilities(model: Model) -> Vector:
    return np.array([probability for each in model.probabilities for probability in each])
