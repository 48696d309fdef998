"""Solves the equations of tuning with no first guess, by an interior-point method.

`solver.py` calls this where cvxpy is missing, would be too slow, or gave no answer that is accurate enough.

The *programme* (`matrices.py`) is the tuning problem as arrays. A *point* has a number for each of its unknowns:

- the logarithm of each symbol's generating function, of z (which tunes the size) and of each u (a frequency);
- the *visits* of each symbol, which are how often it is expected to occur in one shape.

The logarithms give each rule a *share*. Its probability is that share divided by the *total* of its symbol's shares.

A point misses the real equations by two vectors of *residuals*, which are 0 at the solution:

- The *imbalance* has, for each symbol, how often it is entered (as a child, or as the root) less its visits. For z and
  each u it has the expected size or count less the wanted one.
- The *log totals* have, for each symbol, the logarithm of its total.

Newton's method (`newton.py`) works only from near the solution. So this starts at an *easy model*, with a small z,
which exactly solves the equations *shifted* by its own residuals. The shift is taken away bit by bit, and the solutions
on the way are the *path*. The part of the shift that is left, `remaining`, falls from 1 towards 0:

    imbalance            =  remaining * (the imbalance at the start)
    log totals + slack   =  remaining * (log totals + slack at the start)
    slack * visits       =  remaining^2 * (the outside visits at the start),  for every symbol

Say that a mean size of 1,000 is wanted, and the easy model has 400. At `remaining = 0.1` the first line asks for
1,000 - 0.1 * 600 = 940. The shifted equations can be solved if the real ones can.

The slack and the outside visits keep the path away from the singularity, where an expected size becomes infinite:

- The *slack* of a symbol is how far its log total stays below the right side of the second line. The third line keeps
  it above 0, and so is the barrier that makes this an interior-point method.
- In the easy model, every symbol has some *outside visits*, which no rule leads to. They are the symbol's imbalance at
  the start, negated, so the first line makes them fade with `remaining`. Without them, a list that the root reaches
  with a probability like z^50 would have next to no visits, and z could pass that list's singularity unnoticed.

Each round takes one Newton step. If the point is near the path, the step aims at a smaller `remaining`. If not, it is a
*correction*, which aims at the same `remaining` again. The *error* of a point is the most by which it misses one of the
first two lines, with each imbalance taken relative to the sum of its terms without their signs.
"""

from collections.abc import Iterator

import numpy as np

from .expectations import solve_visits
from .linear import LinearSolver
from .matrices import Programme, Vector
from .newton import SETTLED, NewtonStep, OptimalityConditions, Point, Residuals

# The easy model.
_OUTSIDE_SHARE = 0.25
"""The outside visits sum to this part of `programme.scale`, which is the wanted mean size, if above 1, or else 1."""
_LEAST_OUTSIDE_VISITS = 0.1
"""Each symbol has at least this many outside visits, however many symbols share them."""
_FIRST_LOG_Z = -0.25
"""The search for a small enough z starts here."""

# A checkpoint is a value of `remaining` at which a point is offered to the caller.
_FIRST_CHECKPOINT = 1e-9
_CHECKPOINT_FACTOR = 1e-4
"""If the caller asks for a better point, the checkpoint is multiplied by this."""
_LOWEST_CHECKPOINT = 1e-40
_JUST_PAST_THE_CHECKPOINT = 0.999
"""A step aims no lower than this times the checkpoint, so that it passes it but wastes no effort."""

# The cut: a step aims at `remaining` times the cut, so a smaller cut is a bolder step.
_USUAL_CUT = 0.1
_BOLDEST_CUT = 1e-4
_CAREFUL_CUT = 0.5
_BOLDER = 1.5
"""After a step that went well, the cut is raised to this power."""
_NEARLY_A_WHOLE_STEP = 0.99
"""A step went well if it went more than this part of the way to its aim, and ended near the path."""
_NEAR_THE_PATH = 0.2
"""A point with a larger strict error than this is off the path, and the next step is a correction."""

# What keeps the visits and the slack positive.
_VISITS_MARGIN = 0.25
"""A step leaves each symbol at least this times `aim / remaining` of its visits: 2.5% of them at a cut of 0.1."""
_LEAST_FALL = 1e-9
"""Stands in for the fall of the visits where none of them falls, since the length of a step is divided by it."""
_LEAST_VISITS_KEPT = 1e-6
"""A last safeguard: whatever its length, a step leaves each symbol at least this part of its visits."""
_MOST_SLACK_SHORTFALL = 10
"""A symbol's slack is at least what the barrier asks for, divided by this."""

# When to give up.
_MOST_STEPS = 600
"""A solvable problem takes some tens."""
_MOST_CORRECTIONS = 30
"""How many corrections there may be in a row."""
_CORRECTIONS_BEFORE_LENIENCE = 20
_NEARLY_SETTLED = 1e-8
"""The final error must be below SETTLED, or below this after `_CORRECTIONS_BEFORE_LENIENCE` corrections in a row.
Where several lists share a singularity, rounding keeps moving visits between them, and SETTLED is never reached."""


def follow_path(programme: Programme, *, carefully: bool) -> Iterator[Point]:
    """Gives points that solve the programme but for a negligible shift, each with a smaller one than the last.

    The caller stops at the first that is good enough. The points simply end, perhaps before the first, if no Newton
    step can be worked out, or the steps, the corrections or the checkpoints run out. It is the caller that raises.

    `carefully` takes shorter steps, which lose the path less often. The caller tries it if the first try gave no point.
    """
    if carefully:
        usual_cut = boldest_cut = _CAREFUL_CUT
    else:
        usual_cut = _USUAL_CUT
        boldest_cut = _BOLDEST_CUT

    follower = _PathFollower(programme)
    checkpoint = _FIRST_CHECKPOINT
    cut = usual_cut
    corrections = 0
    error = 0.0
    for _ in range(_MOST_STEPS):
        tolerance = SETTLED if corrections < _CORRECTIONS_BEFORE_LENIENCE else _NEARLY_SETTLED
        if follower.remaining <= checkpoint and follower.final_error() < tolerance:
            yield follower.point
            checkpoint *= _CHECKPOINT_FACTOR
            corrections = 0

        # At the checkpoint, corrections go on until the point is good enough to offer.
        is_correction = error > _NEAR_THE_PATH or follower.remaining <= checkpoint
        if is_correction:
            aim = follower.remaining
            corrections += 1
        else:
            aim = max(follower.remaining * cut, checkpoint * _JUST_PAST_THE_CHECKPOINT)
            corrections = 0
        if corrections > _MOST_CORRECTIONS or checkpoint < _LOWEST_CHECKPOINT:
            return

        length = follower.step_towards(aim)
        if length is None:
            return
        error = follower.strict_error()
        if is_correction:
            continue
        if length > _NEARLY_A_WHOLE_STEP and error < _NEAR_THE_PATH:
            cut = max(cut**_BOLDER, boldest_cut)
        else:
            cut = usual_cut


class _PathFollower:
    """Where the method stands: a point with its slack, and the `remaining` whose equations they should solve."""

    def __init__(self, programme: Programme) -> None:
        """Starts at the easy model, which solves the equations for `remaining = 1` exactly."""
        self._programme = programme
        self._solver = LinearSolver()
        outside_visits = max(programme.scale / programme.symbol_count * _OUTSIDE_SHARE, _LEAST_OUTSIDE_VISITS)
        self._outside_visits_at_start = outside_visits
        self._conditions = OptimalityConditions(programme, _easy_model(programme, outside_visits))
        """The real equations, evaluated at the current point."""
        self.remaining = 1.0
        self._slack = self._slack_on_the_path(self.remaining)
        residuals = self._conditions.residuals
        self._whole_shift = Residuals(residuals.imbalance, residuals.log_totals + self._slack)

    @property
    def point(self) -> Point:
        return self._conditions.point

    def strict_error(self) -> float:
        """Tells how far the point is from the path. Every equation counts in full, even that of a rare symbol."""
        return self._conditions.strict_error(self._residuals(self.remaining, self._slack))

    def final_error(self) -> float:
        """Gives the error that decides whether a point is offered. It asks fewer digits of rare symbols, z and u."""
        return self._conditions.final_error(self._residuals(self.remaining, self._slack))

    def step_towards(self, aim: float) -> float | None:
        """Takes one Newton step towards the point of the path at which `remaining` is `aim`.

        It gives the part of the way that it went, from 0 to 1, or None if no step could be worked out.
        """
        aimed_slack = self._slack_on_the_path(aim)
        # By `change_of_slack` below, a whole step ends with a slack of `aimed_slack - slack * growth`. The first term
        # is known, so it goes into the residuals. The second depends on the step, so `step` gets the current slack.
        step = self._conditions.step(self._residuals(aim, aimed_slack), self._slack, self._solver)
        if step is None:
            return None
        # The trusted length is at most 1. It is less if the whole step would change some probability by much.
        length = min(step.trusted_length, self._length_that_keeps_visits(step, aim))

        if length == 1:
            self.remaining = aim  # The sum below could miss it by rounding.
        else:
            self.remaining += length * (aim - self.remaining)

        # Newton's method on the barrier, with `growth` for the relative change of the visits over a whole step:
        #     (slack + change) * visits * (1 + growth) = aimed_slack * visits
        # Leaving out the small product `change * growth` gives the change.
        change_of_slack = aimed_slack - self._slack * (1 + step.growth_of_visits)
        # This uses the new `remaining` with the visits from before the step. It is only a floor, and need not be exact.
        least_slack = self._slack_on_the_path(self.remaining) / _MOST_SLACK_SHORTFALL
        self._slack = np.maximum(self._slack + length * change_of_slack, least_slack)

        new_point = step.taken_from(self.point, length, _LEAST_VISITS_KEPT)
        self._conditions = OptimalityConditions(self._programme, new_point)
        return length

    def _length_that_keeps_visits(self, step: NewtonStep, aim: float) -> float:
        """Gives the greatest length of a step that leaves all visits well above 0. It may be more than 1.

        The equations have other solutions, with negative visits, which lie beyond the singularity. A rare symbol's
        visits are nearly all from outside, and must be allowed to fall as fast as `remaining` does.
        """
        allowed_fall = 1 - aim / self.remaining * _VISITS_MARGIN
        steepest_fall = max(float(-step.growth_of_visits.min()), _LEAST_FALL)
        return allowed_fall / steepest_fall

    def _slack_on_the_path(self, remaining: float) -> Vector:
        """Gives the slack that the barrier asks for, with the current visits.

        A rare symbol's visits fall as fast as `remaining`, so without the square its slack would not fade.
        """
        return self._outside_visits_at_start * remaining**2 / self.point.visits

    def _residuals(self, remaining: float, slack: Vector) -> Residuals:
        """Gives by how much the point, with this slack, misses the shifted equations for `remaining`."""
        unshifted = self._conditions.residuals
        return Residuals(
            imbalance=unshifted.imbalance - remaining * self._whole_shift.imbalance,
            log_totals=unshifted.log_totals + slack - remaining * self._whole_shift.log_totals,
        )


def _easy_model(programme: Programme, outside_visits: float) -> Point:
    """Finds a point whose probabilities give finite shapes, with the visits that follow from them.

    At a small enough z, each symbol's smallest rules take most of the probability, so every shape ends. A symbol's
    generating function is then about z to the power of its smallest size. Every u is left at 1.

    If the size is not tuned, there is no z, and all the logarithms stay 0. The type then has finitely many shapes, so
    `solve_visits`, which gives None for infinite visits, succeeds at once.
    """
    symbol_count = programme.symbol_count
    logarithms = np.zeros(programme.unknown_count)
    log_z = _FIRST_LOG_Z
    while True:
        if programme.tunes_size:
            # The symbols come first among the logarithms, and z is next.
            logarithms[:symbol_count] = log_z * programme.smallest
            logarithms[symbol_count] = log_z
        probabilities = np.exp(programme.branching(logarithms).log_probabilities)
        visits = solve_visits(programme, probabilities, outside_visits)
        if visits is not None:
            # No symbol has fewer visits than those from outside (halved here, for rounding). If one seems to, z is
            # still too large. With no z, only rounding can be the cause.
            is_plausible = visits.min() > outside_visits / 2
            if is_plausible or not programme.tunes_size:
                return Point(logarithms, np.maximum(visits, outside_visits))
        log_z *= 2
