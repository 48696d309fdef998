"""Why frequencies cannot be met. The expected counts that a grammar allows form a polyhedron: ask an LP."""

import math

import numpy as np
from scipy import optimize, sparse

from ...errors import TuningError
from .matrices import Programme
from .model import Problem


def refuse_impossible_frequencies(problem: Problem, programme: Programme) -> None:
    targets, first = problem.targets, 1 if problem.size else 0
    if not problem.frequencies or _least(programme, len(targets), None) is not None:
        return
    possible, impossible = first, len(targets)
    while impossible - possible > 1:
        middle = (possible + impossible) // 2
        if _least(programme, middle, None) is None:
            impossible = middle
        else:
            possible = middle
    culprit = targets[possible]
    beside = [f"a mean size of {problem.size.value:,.6g}"] if problem.size else []
    if others := [target.title for target in targets[first:possible]]:
        beside.append(f"the frequencies of {', '.join(others[:5])}{', ...' if len(others) > 5 else ''}")
    context = f" with {' and '.join(beside)}" if beside else ""
    if not culprit.value:
        raise TuningError(f"{problem.where}: the frequency of {culprit.title} cannot be met{context}. Change it.")
    low, high = _least(programme, possible, 1.0) or 0.0, -(_least(programme, possible, -1.0) or 0.0) + 0.0
    allowed = f"fixes it at {low:,.8g}" if math.isclose(low, high) else f"allows from {low:,.8g} to {high:,.8g}"
    raise TuningError(
        f"{problem.where}: the frequency of {culprit.title} asks for {culprit.value:,.8g} in a value, but{context} "
        f"the structure {allowed}. Change this frequency, or leave it out."
    )


def _least(programme: Programme, held: int, sign: float | None) -> float | None:
    """The least of `sign` times the next target's marks while the first `held` are met; None if they cannot be."""
    root = np.zeros(programme.symbols)
    root[0] = -1
    cost = np.zeros(len(programme.owner)) if sign is None else sign * programme.marks[:, [held]].toarray().ravel()
    result = optimize.linprog(
        cost,
        A_eq=sparse.hstack([programme.net, programme.marks[:, :held]]).T,
        b_eq=np.concatenate([root, programme.targets[:held]]),
        options={"time_limit": 60},
    )
    infeasible = 2
    return None if result.status == infeasible else -math.inf if result.fun is None else float(result.fun)
