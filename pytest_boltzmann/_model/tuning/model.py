"""What tuning takes and what it gives."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from types import MappingProxyType
from typing import NamedTuple

from ..specification.rules import Specification

Solution = tuple[Sequence[float], Sequence[float], Sequence[float]]
"""What the solver finds and the cache keeps: the arguments of `Model.of`."""


class Target(NamedTuple):
    """A tuning variable. It marks each label so many times, and the expected marks must come to `value`."""

    marks: Mapping[int, float]
    value: float
    title: str = ""


class Preference(NamedTuple):
    """A tuning variable without a fixed target: its logarithm settles at `lift / count - count / room`.

    So a rare constructor is lifted ever harder, and a common one is held down.
    """

    marks: Mapping[int, float]
    lift: float
    room: float


class Problem(NamedTuple):
    specification: Specification
    where: str
    size: Target | None
    frequencies: Sequence[Target] = ()
    preferences: Sequence[Preference] = ()
    bias: Mapping[int, float] = MappingProxyType({})
    """Logarithms of multipliers that are fixed in advance, by label."""

    @property
    def targets(self) -> list[Target]:
        return [*([self.size] if self.size else []), *self.frequencies]

    @property
    def variables(self) -> list[Target | Preference]:
        return [*self.targets, *self.preferences]


@dataclass(frozen=True)
class Model:
    """A Boltzmann model: a shape's probability is the product of its labels' multipliers over the root's value."""

    specification: Specification
    log_multipliers: Mapping[int, float]
    log_values: Sequence[float]
    """The logarithm of the value of each symbol's generating function."""
    log_z: float
    visits: Sequence[float] | None
    """How often each symbol is expected to occur, where tuning has worked it out."""

    @classmethod
    def of(
        cls, problem: Problem, log_values: Sequence[float], log_variables: Sequence[float], visits: Sequence[float]
    ) -> "Model":
        multipliers = dict(problem.bias)
        for variable, logarithm in zip(problem.variables, log_variables):
            for label, marks in variable.marks.items():
                multipliers[label] = multipliers.get(label, 0.0) + marks * logarithm
        return cls(problem.specification, multipliers, log_values, log_variables[0] if problem.size else 0.0, visits)

    def rooted_at(self, specification: Specification, old_symbols: Sequence[int]) -> "Model":
        """The same multipliers on a part of the grammar, whose root may have lost some rules."""
        values = [self.log_values[old] for old in old_symbols]
        values[0] = log_sum(
            [
                self.log_multipliers.get(label, 0.0) + sum(values[c] for c in children)
                for label, _, children in specification.rules[0]
            ]
        )
        return Model(specification, self.log_multipliers, values, self.log_z, None)

    @cached_property
    def probabilities(self) -> list[list[float]]:
        """The branching probability of each rule of each symbol."""
        values, multipliers = self.log_values, self.log_multipliers
        table = []
        for own, rules in zip(values, self.specification.rules):
            logarithms = [
                math.fsum([multipliers.get(label, 0.0), -own, *[values[c] for c in children]])
                for label, _, children in rules
            ]
            # Tuning has verified the normalised probabilities.
            total = log_sum(logarithms)
            table.append([math.exp(each - total) for each in logarithms])
        return table


def log_sum(logarithms: Sequence[float]) -> float:
    top = max(logarithms)
    return top + math.log(sum(math.exp(each - top) for each in logarithms))
