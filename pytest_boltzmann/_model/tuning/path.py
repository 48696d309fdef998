"""An interior-point method for the programme in `matrices.py`, for where cvxpy is missing, too slow or too far out.

Newton's method (`newton.py`) works only from near the solution. So this starts with a problem whose solution is at
hand, and turns it into the real problem bit by bit, so that the last solution is always near the next. The solutions on
the way are the *path*.

The start is an easy model, with a small z. It misses the real equations by some residuals, and so it solves exactly the
equations that are shifted by those. One number, `remaining`, says how much of the shift is left. The problem at each
stage is:

    imbalance            =  remaining * (the imbalance at the start)
    log totals + slack   =  remaining * (log totals + slack at the start)
    slack * visits       =  remaining^2 * outside visits,  for every symbol

`remaining` falls from 1 towards 0, where these are the real equations. Say that the easy model has a mean size of 2,
and 1,000 is wanted. Then the stage at `remaining = 0.1` asks for about 900, and the one at 0.01 for about 990. Each
stage can be solved if the real problem can.

Two things keep the path away from the singularity, where a symbol's expected size becomes infinite:

- In the easy model, every symbol has some *outside visits*, which no rule leads to. They are part of the imbalance, and
  fade with it. Until then they keep every singularity in sight, even that of a list which the root reaches with a
  probability like z^50.
- The *slack* of a symbol is how far the logarithm of its total stays below the bound of the programme's constraint.
  Tying it to the visits, as the third line does, is the barrier that makes this an interior-point method.

Each round takes one Newton step. If the point is near the path, the step aims at a smaller `remaining`. If not, it is a
*correction*, which aims at the same `remaining` again. `solver.py` is the caller.
"""

from collections.abc import Iterator

import numpy as np

from .expectations import solve_visits
from .linear import LinearSolver
from .matrices import Programme, Vector
from .newton import SETTLED, NewtonStep, OptimalityConditions, Point, Residuals

# The easy model.
_OUTSIDE_SHARE = 0.25
"""The outside visits of all symbols together are this part of the mean size."""
_LEAST_OUTSIDE_VISITS = 0.1
"""Each symbol has at least this many, however many symbols share them."""
_FIRST_LOG_Z = -0.25
"""The search for a small enough z starts here."""

# The goals: values of `remaining` at which a point is offered to the caller.
_FIRST_GOAL = 1e-9
_NEXT_GOAL = 1e-4
"""If the caller asks for a better point, the goal is multiplied by this."""
_LOWEST_GOAL = 1e-40
_JUST_PAST_THE_GOAL = 0.999
"""A step aims no lower than this times the goal, so that it passes the goal but wastes no effort."""

# The cut: a step aims at `remaining` times the cut, so a smaller cut is a bolder step.
_USUAL_CUT = 0.1
_BOLDEST_CUT = 1e-4
_CAREFUL_CUT = 0.5
_BOLDER = 1.5
"""After a step that went well, the cut is raised to this power."""
_NEARLY_A_WHOLE_STEP = 0.99
"""A step went well if it was longer than this, and ended near the path."""
_NEAR_THE_PATH = 0.2
"""A point with a larger error than this is off the path, and the next step is a correction."""

# What keeps the visits and the slack positive.
_VISITS_MARGIN = 0.25
"""A step that aims to cut `remaining` to a tenth must leave each symbol this part of a tenth of its visits."""
_LEAST_FALL = 1e-9
"""Stands in for the fall of the visits where none of them falls, since the length of a step is divided by it."""
_LEAST_VISITS_KEPT = 1e-6
_MOST_SLACK_SHORTFALL = 10
"""The slack is kept from falling more than this many times below what the path has."""

# When to give up.
_MOST_STEPS = 600
"""A solvable problem takes some tens."""
_MOST_CORRECTIONS = 30
"""How many corrections there may be in a row."""
_CORRECTIONS_BEFORE_LENIENCE = 20
_NEARLY_SETTLED = 1e-8
"""After that many corrections, this error is good enough. Where several lists share a singularity, rounding keeps
shifting the visits between them, and the error never falls to SETTLED."""


def follow_path(programme: Programme, *, carefully: bool) -> Iterator[Point]:
    """Gives points that solve the programme but for a negligible shift, each with a smaller one than the last.

    The caller stops at the first that is good enough. If the path is lost, there may be no point at all. With
    `carefully`, the steps are shorter, which is slower but loses the path less often.
    """
    if carefully:
        usual_cut = boldest_cut = _CAREFUL_CUT
    else:
        usual_cut = _USUAL_CUT
        boldest_cut = _BOLDEST_CUT

    position = _PathPosition(programme)
    goal = _FIRST_GOAL
    cut = usual_cut
    corrections = 0
    error = 0.0
    for _ in range(_MOST_STEPS):
        tolerance = SETTLED if corrections < _CORRECTIONS_BEFORE_LENIENCE else _NEARLY_SETTLED
        if position.remaining <= goal and position.final_error() < tolerance:
            yield position.point
            goal *= _NEXT_GOAL
            corrections = 0

        # At the goal, corrections go on until the point is good enough to offer.
        is_correction = error > _NEAR_THE_PATH or position.remaining <= goal
        if is_correction:
            aim = position.remaining
            corrections += 1
        else:
            aim = max(position.remaining * cut, goal * _JUST_PAST_THE_GOAL)
            corrections = 0
        if corrections > _MOST_CORRECTIONS or goal < _LOWEST_GOAL:
            return

        length = position.step_towards(aim)
        if length is None:
            return
        error = position.strict_error()
        if is_correction:
            continue
        if length > _NEARLY_A_WHOLE_STEP and error < _NEAR_THE_PATH:
            cut = max(cut**_BOLDER, boldest_cut)
        else:
            cut = usual_cut


class _PathPosition:
    """Where the method stands: a point with its slack, and the stage of the path that they are meant to solve."""

    def __init__(self, programme: Programme) -> None:
        """Starts at the easy model, which solves the first stage exactly."""
        self._programme = programme
        self._solver = LinearSolver()
        self._outside_visits = max(programme.scale / programme.symbol_count * _OUTSIDE_SHARE, _LEAST_OUTSIDE_VISITS)
        self._conditions = OptimalityConditions(programme, _easy_model(programme, self._outside_visits))
        self.remaining = 1.0
        self._slack = self._slack_on_the_path(self.remaining)
        residuals = self._conditions.residuals
        self._whole_shift = Residuals(residuals.imbalance, residuals.log_totals + self._slack)

    @property
    def point(self) -> Point:
        return self._conditions.point

    def strict_error(self) -> float:
        """Tells how far the point is from the path."""
        return self._conditions.strict_error(self._residuals(self.remaining, self._slack))

    def final_error(self) -> float:
        """Tells the same, by the measure that decides whether a point is a solution."""
        return self._conditions.final_error(self._residuals(self.remaining, self._slack))

    def step_towards(self, aim: float) -> float | None:
        """Takes one Newton step towards the stage at which `remaining` is `aim`.

        It gives the part of the way that it went, from 0 to 1, or None if no step could be worked out.
        """
        aimed_slack = self._slack_on_the_path(aim)
        step = self._conditions.step(self._residuals(aim, aimed_slack), self._slack, self._solver)
        if step is None:
            return None
        length = min(step.trusted_length, self._length_that_keeps_visits(step, aim))

        if length == 1:
            self.remaining = aim
        else:
            self.remaining += length * (aim - self.remaining)

        # The product of slack and visits is what is aimed at, so the slack makes up for the growth of the visits.
        change_of_slack = aimed_slack - self._slack * (1 + step.growth_of_visits)
        least_slack = self._slack_on_the_path(self.remaining) / _MOST_SLACK_SHORTFALL
        self._slack = np.maximum(self._slack + length * change_of_slack, least_slack)

        new_point = step.taken_from(self.point, length, _LEAST_VISITS_KEPT)
        self._conditions = OptimalityConditions(self._programme, new_point)
        return length

    def _length_that_keeps_visits(self, step: NewtonStep, aim: float) -> float:
        """Gives the longest part of a step that leaves all visits well above 0.

        The equations have other solutions, with negative visits, which lie beyond the singularity. A rare symbol's
        visits are nearly all from outside, and must be allowed to fall as fast as `remaining` does.
        """
        allowed_fall = 1 - aim / self.remaining * _VISITS_MARGIN
        steepest_fall = max(float(-step.growth_of_visits.min()), _LEAST_FALL)
        return allowed_fall / steepest_fall

    def _slack_on_the_path(self, remaining: float) -> Vector:
        """Gives the slack that the barrier asks for at a stage. The square makes it fade before the outside visits."""
        return self._outside_visits * remaining**2 / self.point.visits

    def _residuals(self, remaining: float, slack: Vector) -> Residuals:
        """Gives by how much the point, with this slack, misses the equations of a stage."""
        unshifted = self._conditions.residuals
        return Residuals(
            imbalance=unshifted.imbalance - remaining * self._whole_shift.imbalance,
            log_totals=unshifted.log_totals + slack - remaining * self._whole_shift.log_totals,
        )


def _easy_model(programme: Programme, outside_visits: float) -> Point:
    """Finds a point whose probabilities give finite shapes, with the visits that follow from them.

    At a small enough z, each symbol's smallest rules take most of the probability, so every shape ends. A symbol's
    value is then about z to the power of its smallest size. All other variables are left at 1.
    """
    symbol_count = programme.symbol_count
    logarithms = np.zeros(programme.unknown_count)
    log_z = _FIRST_LOG_Z
    while True:
        if programme.tunes_size:
            logarithms[:symbol_count] = log_z * programme.smallest
            logarithms[symbol_count] = log_z
        probabilities = np.exp(programme.branching(logarithms).log_probabilities)
        visits = solve_visits(programme, probabilities, outside_visits)
        if visits is not None:
            # A symbol cannot have fewer visits than those from outside. If it seems to, z is still too large.
            is_plausible = visits.min() > outside_visits / 2
            if is_plausible or not programme.tunes_size:
                return Point(logarithms, np.maximum(visits, outside_visits))
        log_z *= 2
