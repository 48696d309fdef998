"""Gives the model for a tuning problem, in the cheapest way there is: directly, from the cache, or from the solver."""

from typing import NamedTuple

from ..._base.notices import announced_if_slow
from ..._base.own_time import own_time
from ..specification.rules import Specification
from . import cache
from .model import Model, Problem, log_sum


class Tuned(NamedTuple):
    """A model, and where it came from."""

    model: Model
    cache_hit: bool | None
    """Whether it came from the cache. None means that there was nothing to solve."""


@own_time()
def tune(problem: Problem) -> Tuned:
    """Finds the model that meets a problem's targets, or raises TuningError."""
    if not problem.variables:
        return Tuned(_uniform_model(problem.specification), cache_hit=None)
    solution = cache.load(problem)
    if solution is not None:
        return Tuned(Model.of(problem, solution), cache_hit=True)
    with announced_if_slow(f"tuning {problem.where}, which has {problem.specification.rule_count:,} rules"):
        # This is imported here since it brings scipy, which a run with a warm cache does without.
        from .solver import solve

        solution = solve(problem)
    cache.store(problem, solution)
    return Tuned(Model.of(problem, solution), cache_hit=False)


def _uniform_model(specification: Specification) -> Model:
    """Makes the model in which all shapes are equally likely. There must be finitely many.

    Every multiplier is 1, so the value of a symbol is its number of shapes, which follows from those of its children.
    """
    log_values = [0.0] * len(specification.rules)
    # No symbol can hold itself, so each is a component of its own, and comes after its children.
    for (symbol,) in specification.components:
        log_terms = [sum(log_values[child] for child in rule.children) for rule in specification.rules[symbol]]
        log_values[symbol] = log_sum(log_terms)
    return Model(specification, log_multipliers={}, log_values=log_values, log_z=0.0, visits=None)
