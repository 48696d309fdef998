"""Solve, refine, verify."""

from collections.abc import Iterator

import numpy as np

from ..errors import TuningError
from .cache import Solution
from .convex import solve_convex
from .expectations import solve_visits
from .feasibility import refuse_impossible_frequencies
from .matrices import Programme
from .model import Problem
from .newton import Point, neutral_start, refine

ACCURACY = 1e-6
MOST_CONVEX_RULES = 10_000
"""Past this the conic solver's factorisations cost far more than the Newton steps that they save."""


def solve(problem: Problem) -> Solution:
    programme = Programme(problem)
    small = len(programme.owner) <= MOST_CONVEX_RULES
    with np.errstate(all="ignore"):
        for start, most_steps in _starts(problem, programme, small):
            if point := refine(programme, start, most_steps):
                return _verified(programme, point)
    if not small:
        refuse_impossible_frequencies(problem, programme)
    titles = ", ".join(target.title for target in problem.targets[:6])
    raise TuningError(
        f"{problem.where}: tuning found no model that meets the targets for {titles or 'balanced=True'}. "
        "They lie at the very edge of what the structure allows: move a frequency or the mean size away from it."
    )


def _starts(problem: Problem, programme: Programme, small: bool) -> Iterator[tuple[Point, int]]:
    if small:
        if rough := solve_convex(programme):
            yield Point(*rough), 40
        refuse_impossible_frequencies(problem, programme)
    yield neutral_start(programme), 400 if small else 120


def _verified(programme: Programme, point: Point) -> Solution:
    """Work out the expected counts again, from the branching probabilities alone.

    That fails only where the wanted mean lies closer to a singularity than a float can say. The point still
    solves the equations to rounding error there, so its own visits are the better figure.
    """
    probabilities = np.exp(programme.branch(point.x)[0])
    visits = solve_visits(programme, probabilities)
    if visits is not None:
        flows = visits[programme.owner] * probabilities
        misses = np.abs(programme.marks.T @ flows - programme.wanted(point.x)[0])
        if (misses > ACCURACY / 2 * (abs(programme.marks).T @ flows)).any():
            visits = None
    values, variables = np.split(point.x, [programme.symbols])
    return values.tolist(), variables.tolist(), (point.visits if visits is None else visits).tolist()
