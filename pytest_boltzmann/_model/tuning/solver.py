"""Solve, refine, verify."""

from collections.abc import Iterator

import numpy as np

from ...errors import TuningError
from .convex import solve_convex
from .expectations import solve_visits
from .feasibility import refuse_impossible_frequencies
from .matrices import Programme, Vector
from .model import Problem, Solution
from .newton import Point, polish
from .path import follow_path

ACCURACY = 1e-6
MOST_CONVEX_RULES = 10_000
"""Past this the conic solver's factorisations cost far more than the Newton steps that they save."""


def solve(problem: Problem) -> Solution:
    programme = Programme(problem)
    point = None
    with np.errstate(all="ignore"):
        for point in _candidates(problem, programme):
            if (visits := _verified_visits(programme, point)) is not None:
                return _solution(point._replace(visits=visits))
    if point is not None:
        # The wanted mean lies closer to a singularity than a float can say, so the probabilities cannot give the
        # counts back. The point solves the equations all the same, and its own visits are the better figure.
        return _solution(point)
    titles = ", ".join(target.title for target in problem.targets[:6])
    raise TuningError(
        f"{problem.where}: tuning found no model that meets the targets for {titles or 'balanced=True'}. "
        "They lie at the very edge of what the structure allows: move a frequency or the mean size away from it."
    )


def _candidates(problem: Problem, programme: Programme) -> Iterator[Point]:
    is_small = len(programme.owner) <= MOST_CONVEX_RULES
    if is_small:
        if (rough := solve_convex(programme)) and (point := polish(programme, Point(*rough))):
            yield point
        refuse_impossible_frequencies(problem, programme)
    point = None
    for point in follow_path(programme, carefully=False):
        yield point
    if point is None:
        if not is_small:
            refuse_impossible_frequencies(problem, programme)
        yield from follow_path(programme, carefully=True)


def _verified_visits(programme: Programme, point: Point) -> Vector | None:
    """Worked out again from the branching probabilities alone, if they meet the targets."""
    probabilities = np.exp(programme.branch(point.x)[0])
    visits = solve_visits(programme, probabilities)
    if visits is None:
        return None
    flows = visits[programme.owner] * probabilities
    misses = np.abs(programme.marks.T @ flows - programme.wanted(point.x)[0])
    return visits if (misses <= ACCURACY / 2 * (abs(programme.marks).T @ flows)).all() else None


def _solution(point: Point) -> Solution:
    values, variables = np.split(point.x, [len(point.visits)])
    return values.tolist(), variables.tolist(), point.visits.tolist()
