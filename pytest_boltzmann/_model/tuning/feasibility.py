"""Finds out whether frequencies can be met at all, and if not, tells the user which one cannot and what it could be.

A binary tree always has one leaf more than it has pairs, so no tuning gives it 30 pairs and 50 leaves. Such limits need
no probabilities. Take the flow of each rule, which is how often it is used in a mean shape, as an unknown. The flows
must be at least 0, must enter each symbol as often as they leave it, and must give each target its marks. All of that
is linear, so a linear programme tells whether there are such flows, and how few or many marks they can give.

`solver.py` asks only after a method of tuning has failed.
"""

import math

import numpy as np
from scipy import optimize, sparse

from ...errors import TuningError
from .matrices import Programme, Vector
from .model import Problem

_INFEASIBLE = 2
"""The status with which scipy's `linprog` says that nothing meets the constraints."""
_TIME_LIMIT_SECONDS = 60
_MOST_TITLES = 5
"""How many of the other frequencies the message names."""


def refuse_impossible_frequencies(problem: Problem, programme: Programme) -> None:
    """Raises if the targets cannot be met together. It blames the first that cannot be met with those before it."""
    if not problem.frequencies or _can_meet(programme, len(problem.targets)):
        return
    index = _first_impossible_target(problem, programme)
    culprit = problem.targets[index]
    context = _describe_earlier_targets(problem, index)
    if culprit.value == 0:
        # This is a share whose marks must cancel out. Their range would mean nothing to the user.
        raise TuningError(f"{problem.where}: the frequency of {culprit.title} cannot be met{context}. Change it.")

    fewest, most = _range_of_marks(programme, index)
    if math.isclose(fewest, most):
        allowed = f"fixes it at {fewest:,.8g}"
    else:
        allowed = f"allows from {fewest:,.8g} to {most:,.8g}"
    raise TuningError(
        f"{problem.where}: the frequency of {culprit.title} asks for {culprit.value:,.8g} in a value, but{context} "
        f"the structure {allowed}. Change this frequency, or leave it out."
    )


def _first_impossible_target(problem: Problem, programme: Programme) -> int:
    """Gives its index, by bisecting on how many targets are held. The size alone can always be met."""
    possible_count = 0 if problem.size is None else 1
    impossible_count = len(problem.targets)
    while impossible_count - possible_count > 1:
        middle = (possible_count + impossible_count) // 2
        if _can_meet(programme, middle):
            possible_count = middle
        else:
            impossible_count = middle
    return possible_count


def _describe_earlier_targets(problem: Problem, index: int) -> str:
    """Gives words such as " with a mean size of 100 and the frequencies of Pair", or none for the first target."""
    phrases = []
    earlier = problem.targets[:index]
    if problem.size is not None:
        phrases.append(f"a mean size of {problem.size.value:,.6g}")
        earlier = earlier[1:]
    if earlier:
        titles = [target.title for target in earlier[:_MOST_TITLES]]
        if len(earlier) > _MOST_TITLES:
            titles.append("...")
        phrases.append(f"the frequencies of {', '.join(titles)}")
    if not phrases:
        return ""
    return f" with {' and '.join(phrases)}"


def _can_meet(programme: Programme, target_count: int) -> bool:
    """Whether some flows meet the first `target_count` targets."""
    return _least_cost(programme, target_count, np.zeros(programme.rule_count)) is not None


def _range_of_marks(programme: Programme, index: int) -> tuple[float, float]:
    """Gives the fewest and the most marks that a target can get while those before it are met."""
    marks = programme.marks[:, [index]].toarray().ravel()
    least = _least_cost(programme, index, marks)
    least_of_negated = _least_cost(programme, index, -marks)
    # A zero is replaced too, since it may be -0.0, which would be printed with its sign.
    fewest = least if least else 0.0
    most = -least_of_negated if least_of_negated else 0.0
    return fewest, most


def _least_cost(programme: Programme, target_count: int, cost_of_rules: Vector) -> float | None:
    """Gives the least cost of any flows that meet the first `target_count` targets, or None if no flows do.

    It is minus infinity if the cost has no lower bound, or none was found in time.
    """
    # The rules enter each symbol as often as they leave it, but for the root's one entry at the start.
    net_entries = np.zeros(programme.symbol_count)
    net_entries[0] = -1
    result = optimize.linprog(
        cost_of_rules,
        A_eq=sparse.hstack([programme.net_children, programme.marks[:, :target_count]]).T,
        b_eq=np.concatenate([net_entries, programme.targets[:target_count]]),
        options={"time_limit": _TIME_LIMIT_SECONDS},
    )
    if result.status == _INFEASIBLE:
        return None
    if result.fun is None:
        return -math.inf
    return float(result.fun)
