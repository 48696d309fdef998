"""What follows from a model's branching probabilities alone: the visits of each symbol, and the spread of the size.

The *visits* of a symbol are how often it is expected to occur in the making of one shape. They obey linear equations:

    visits(symbol) = (1 for the root) + the sum over all parents of
                     visits(parent) * how many of this symbol one visit of the parent is expected to have as children

If a tree is a pair with the probability 0.45, then visits = 1 + visits * 2 * 0.45, so it has 10. At 0.5 the equation
has no solution, and the model is *singular*: its mean size is infinite. Above that, the solution is negative.
"""

import math

import numpy as np

from .linear import LinearSolver
from .matrices import Matrix, RuleMatrices, Vector
from .model import Model

_RELATIVE_NOISE = 1e-9
"""Visits that are below 0 by no more than this part of the largest are rounding errors of 0."""


def visits_of(model: Model) -> list[float]:
    """Gives the visits of each symbol. They are infinite if the model cannot be told from a singular one."""
    matrices = RuleMatrices(model.specification)
    visits = solve_visits(matrices, _probabilities_of_all_rules(model))
    if visits is None:
        return [math.inf] * matrices.symbol_count
    return list(visits.tolist())


def solve_visits(matrices: RuleMatrices, probabilities: Vector, outside_visits: float = 0) -> Vector | None:
    """Gives the visits of each symbol from the probability of each rule, or None if they are not finite.

    Every symbol also gets `outside_visits`, which no rule leads to. `path.py` starts from such a model.
    """
    entries_from_outside = np.full(matrices.symbol_count, float(outside_visits))
    entries_from_outside[0] += 1
    visits = LinearSolver().solve_general(_identity_less_children(matrices, probabilities).T, entries_from_outside)
    if not np.isfinite(visits).all() or visits.min() < -_RELATIVE_NOISE * visits.max():
        return None
    return np.maximum(visits, 0)


def size_moments(model: Model) -> tuple[float, float]:
    """Gives the mean and the variance of the size. They are not finite if the model seems to be singular."""
    matrices = RuleMatrices(model.specification)
    probabilities = _probabilities_of_all_rules(model)
    # A symbol's mean size is the mean weight of its rule, and the mean sizes of its expected children.
    mean_weights = matrices.sum_by_symbol @ (probabilities * matrices.weights)
    mean_sizes = LinearSolver().solve_general(_identity_less_children(matrices, probabilities), mean_weights)

    # Choosing a rule moves the expected size of the whole shape by that rule's surprise. By the law of total variance,
    # each visit adds the variance of its own surprise to that of the size.
    surprises = matrices.weights + matrices.net_children @ mean_sizes
    variance_of_a_visit = matrices.sum_by_symbol @ (probabilities * surprises**2)
    with np.errstate(all="ignore"):
        visits = visits_of(model) if model.visits is None else model.visits
        return float(mean_sizes[0]), float(np.dot(visits, variance_of_a_visit))


def _identity_less_children(matrices: RuleMatrices, probabilities: Vector) -> Matrix:
    """Gives I - M, where M has, for each parent and symbol, the expected number of such children in one visit."""
    return -matrices.mean_over_rules(probabilities, matrices.net_children)


def _probabilities_of_all_rules(model: Model) -> Vector:
    return np.array([probability for probabilities in model.probabilities for probability in probabilities])
