"""Solves a tuning problem. It tries the methods in turn, the quickest first, and verifies each answer.

1. cvxpy finds a rough solution (`convex.py`), and Newton's method refines it (`newton.py`).
2. The interior-point method takes bold steps (`path.py`).
3. If that finds nothing, it takes careful steps.

An answer is verified by working out the expected counts again from its branching probabilities alone, since those are
all that a sampler uses. `tuner.py` calls this when the cache has no solution.
"""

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
"""How far an expected count may lie from its target, relative to it. Verifying allows half of this."""
MOST_CONVEX_RULES = 10_000
"""With more rules, cvxpy is not tried. Its factorisations would cost far more than the Newton steps that they save."""
_MOST_TITLES = 6
"""How many targets an error message names."""


def solve(problem: Problem) -> Solution:
    """Finds the values and variables that meet a problem's targets, or raises TuningError."""
    programme = Programme(problem)
    unverified = None
    # A step that goes too far overflows. The methods notice that by themselves.
    with np.errstate(all="ignore"):
        for point in _candidates(problem, programme):
            visits = _verified_visits(programme, point)
            if visits is not None:
                return _solution(point.logarithms, visits)
            unverified = point
    if unverified is not None:
        # The wanted mean lies closer to a singularity than a float can say, so the probabilities cannot give the
        # counts back. The point solves the equations all the same, and its own visits are the better figure.
        return _solution(unverified.logarithms, unverified.visits)
    titles = ", ".join(target.title for target in problem.targets[:_MOST_TITLES])
    raise TuningError(
        f"{problem.where}: tuning found no model that meets the targets for {titles or 'balanced=True'}. "
        "They lie at the very edge of what the structure allows: move a frequency or the mean size away from it."
    )


def _candidates(problem: Problem, programme: Programme) -> Iterator[Point]:
    """Gives points that solve the equations. A later method runs only if the caller asks for more.

    Whether the frequencies can be met at all is asked once, when the first method has failed.
    """
    tries_cvxpy = programme.rule_count <= MOST_CONVEX_RULES
    if tries_cvxpy:
        rough = solve_convex(programme)
        polished = None if rough is None else polish(programme, rough)
        if polished is not None:
            yield polished
        refuse_impossible_frequencies(problem, programme)

    has_followed_path = False
    for point in follow_path(programme, carefully=False):
        has_followed_path = True
        yield point
    if has_followed_path:
        return

    if not tries_cvxpy:
        refuse_impossible_frequencies(problem, programme)
    yield from follow_path(programme, carefully=True)


def _verified_visits(programme: Programme, point: Point) -> Vector | None:
    """Works out the visits from the point's branching probabilities alone. None if they do not meet the targets."""
    probabilities = np.exp(programme.branching(point.logarithms).log_probabilities)
    visits = solve_visits(programme, probabilities)
    if visits is None:
        return None
    flows = visits[programme.owners] * probabilities
    misses = np.abs(programme.marks.T @ flows - programme.wanted_marks(point.logarithms).counts)
    # Marks may be negative and a target may be 0, so a miss is measured against the marks without their signs.
    turnover = abs(programme.marks).T @ flows
    if (misses <= ACCURACY / 2 * turnover).all():
        return visits
    return None


def _solution(logarithms: Vector, visits: Vector) -> Solution:
    symbol_count = len(visits)
    return Solution(
        log_values=logarithms[:symbol_count].tolist(),
        log_variables=logarithms[symbol_count:].tolist(),
        visits=visits.tolist(),
    )
