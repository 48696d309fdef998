"""Get a model for a problem: directly, from the cache, or from the solver."""

from typing import NamedTuple

from ..._base.notices import announced_if_slow
from ..._base.own_time import own_time
from . import cache
from .model import Model, Problem, log_sum


class Tuned(NamedTuple):
    model: Model
    cache_hit: bool | None
    """None if there was nothing to solve."""


@own_time()
def tune(problem: Problem) -> Tuned:
    if not problem.variables:
        return Tuned(_uniform(problem), None)
    if model := cache.load(problem):
        return Tuned(model, True)
    rules = sum(map(len, problem.specification.rules))
    with announced_if_slow(f"tuning {problem.where}, which has {rules:,} rules"):
        from .solver import solve

        solution = solve(problem)
    cache.store(problem, solution)
    return Tuned(Model.of(problem, *solution), False)


def _uniform(problem: Problem) -> Model:
    """A finite grammar at z = 1 needs no solver: its values follow from the bottom up."""
    specification = problem.specification
    values = [0.0] * len(specification.rules)
    for (symbol,) in specification.components:
        values[symbol] = log_sum(
            [sum(values[child] for child in rule.children) for rule in specification.rules[symbol]]
        )
    return Model(specification, {}, values, 0.0, None)
