"""An interior-point method for the same programme, for where the conic solver is too slow or too far out.

It starts from an easy model in which every symbol also has visits from outside, and shrinks that model's residuals
by a common factor, `left`. Each problem on the way can be solved if the real one can. The outside visits keep every
singularity in sight, even that of a list which the root reaches with a probability like z**50.
"""

from collections.abc import Iterator

import numpy as np

from .expectations import solve_visits
from .linear import LinearSolver
from .matrices import Programme, Vector
from .newton import SETTLED, Equations, Point

_NEGLIGIBLE = 1e-9
"""The part of the easy model's residuals that may be left when the first point is offered."""
_NEARLY_SETTLED = 1e-8
_NEAR_THE_PATH = 0.2
"""With a larger error, a step only corrects, and aims no further."""
_MOST_STEPS = 600
"""Solvable problems take some tens."""
_MOST_CORRECTIONS = 30


def follow_path(programme: Programme, *, carefully: bool) -> Iterator[Point]:
    """Points whose residuals are negligible, each with fewer outside visits than the last."""
    outside = max(programme.scale / programme.symbols / 4, 0.1)
    equations = Equations(programme, _easy_model(programme, outside))
    solver = LinearSolver()

    def central_slack(left: float) -> Vector:
        """The barrier: slack times visits is the same for every symbol, and falls faster than the outside visits."""
        return outside * left**2 / equations.point.visits

    def residuals(left: float, slack: Vector) -> tuple[Vector, Vector]:
        return equations.imbalance - left * first_imbalance, equations.totals + slack - left * first_totals

    slack = central_slack(1)
    first_imbalance, first_totals = equations.imbalance, equations.totals + slack
    usual_cut, deepest_cut = (0.5, 0.5) if carefully else (0.1, 1e-4)
    left, cut, goal, corrections, error = 1.0, usual_cut, _NEGLIGIBLE, 0, 0.0
    for _ in range(_MOST_STEPS):
        point = equations.point
        # Where several lists share a pole, rounding keeps shifting the visits between them.
        settled = SETTLED if corrections < _MOST_CORRECTIONS * 2 // 3 else _NEARLY_SETTLED
        if left <= goal and equations.error(*residuals(left, slack), 1e-3 * point.visits.max()) < settled:
            yield point
            goal, corrections = goal * 1e-4, 0
        aim = left if error > _NEAR_THE_PATH or left <= goal else max(left * cut, goal * 0.999)
        corrections = corrections + 1 if aim == left else 0
        move = equations.step(*residuals(aim, central_slack(aim)), slack, solver)
        if move is None or corrections > _MOST_CORRECTIONS or goal < 1e-40:
            return
        # Visits must stay positive: the equations have other solutions, beyond the singularity.
        length = min(move.trusted, (1 - aim / left / 4) / max(float(-move.growth.min()), 1e-9))
        left = aim if length == 1 else left + length * (aim - left)
        slack = np.maximum(slack + length * (central_slack(aim) - slack * (1 + move.growth)), central_slack(left) / 10)
        equations = Equations(programme, move.from_point(point, length, 1e-6))
        error = equations.error(*residuals(left, slack), 0)
        if not corrections:
            cut = max(cut**1.5, deepest_cut) if length > 0.99 and error < _NEAR_THE_PATH else usual_cut


def _easy_model(programme: Programme, outside: float) -> Point:
    """At a small enough z, each symbol's smallest rules take most of the probability, and every value ends."""
    x = np.zeros(programme.exponents.shape[1])
    log_z = -0.25
    while True:
        if programme.tunes_size:
            x[: programme.symbols + 1] = log_z * np.append(programme.smallest, 1)
        visits = solve_visits(programme, np.exp(programme.branch(x)[0]), outside)
        if visits is not None and (visits.min() > outside / 2 or not programme.tunes_size):
            return Point(x, np.maximum(visits, outside))
        log_z *= 2
