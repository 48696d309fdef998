"""What tuning takes, a `Problem`, and what it gives, a `Model`.

A Boltzmann model gives each label a positive number, its *multiplier*. A shape's probability is the product of the
multipliers of its labels, divided by the sum of such products over all shapes. That sum is the *value* of the root
(the paper's generating function). Every symbol has a value, and they obey one equation each:

    value(symbol) = the sum over its rules of  multiplier(label) * the product of value(child) over the children

To draw a shape, choose each rule with its share of that sum. This is the rule's *branching probability*.

The multipliers are made of *tuning variables*. A variable *marks* each label some number of times, and is a factor of
the label's multiplier that many times. The first variable, z, marks each label by its weight. With z alone, a shape of
size n has the probability z^n / value(root), so shapes of one size are equally likely, and a larger z favours larger
shapes. Each frequency adds a variable (the paper's u) that marks one constructor. Tuning sets each variable so that the
expected number of its marks in a shape meets a target.

For `Tree = Pair(Tree, Tree) | int` the equation is T = z T^2 + z. A mean size of 10 takes z = 0.4975 and T = 0.9045.
`Pair` then has the probability z T^2 / T = 0.45, and `int` has z / T = 0.55.

All these numbers are kept as logarithms, since the values of a large system overflow a float.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from types import MappingProxyType
from typing import NamedTuple

from ..specification.rules import Specification


class TuningTarget(NamedTuple):
    """A tuning variable whose expected number of marks in a shape is fixed."""

    marks: Mapping[int, float]
    """How many times it marks each label. A label that is left out has no marks."""
    value: float
    """What the marks in one shape must add up to, on average."""
    title: str = ""
    """What error messages call it."""


class Preference(NamedTuple):
    """A tuning variable without a fixed target, as `balanced` makes them. Unlike a target, it can always be satisfied.

    Its logarithm settles at `lift / count - count / room`, where `count` is the expected number of its marks. So a rare
    constructor is lifted ever harder, and a common one is held down.
    """

    marks: Mapping[int, float]
    lift: float
    room: float


class Problem(NamedTuple):
    """A specification, and the tuning variables that are to be set for it."""

    specification: Specification
    where: str
    """Error messages start with this."""
    size: TuningTarget | None
    """The variable z. If this is None, z stays at 1."""
    frequencies: Sequence[TuningTarget] = ()
    preferences: Sequence[Preference] = ()
    bias: Mapping[int, float] = MappingProxyType({})
    """For some labels, the logarithm of one more factor of the multiplier, which is fixed in advance."""

    @property
    def targets(self) -> list[TuningTarget]:
        """The size, if it is tuned, and then the frequencies."""
        if self.size is None:
            return list(self.frequencies)
        return [self.size, *self.frequencies]

    @property
    def variables(self) -> list[TuningTarget | Preference]:
        """All tuning variables, in the order that the solver and the cache use."""
        return [*self.targets, *self.preferences]


class Solution(NamedTuple):
    """What the solver finds and the cache keeps. The cache stores the fields in this order."""

    log_values: Sequence[float]
    """The logarithm of each symbol's value."""
    log_variables: Sequence[float]
    """The logarithm of each of `Problem.variables`."""
    visits: Sequence[float]
    """How often each symbol is expected to occur in the making of one shape."""


@dataclass(frozen=True)
class Model:
    """A specification with its multipliers and values, from which the probability of each rule follows."""

    specification: Specification
    log_multipliers: Mapping[int, float]
    """The logarithm of each label's multiplier. A label that is left out has the multiplier 1."""
    log_values: Sequence[float]
    """The logarithm of each symbol's value."""
    log_z: float
    visits: Sequence[float] | None
    """How often each symbol is expected to occur in the making of one shape, if tuning has worked that out."""

    @classmethod
    def of(cls, problem: Problem, solution: Solution) -> "Model":
        """Makes the model that a solution describes."""
        log_multipliers = dict(problem.bias)
        for variable, log_variable in zip(problem.variables, solution.log_variables):
            for label, marks in variable.marks.items():
                log_multipliers[label] = log_multipliers.get(label, 0.0) + marks * log_variable
        log_z = 0.0 if problem.size is None else solution.log_variables[0]
        return cls(problem.specification, log_multipliers, solution.log_values, log_z, solution.visits)

    def rooted_at(self, specification: Specification, old_symbols: Sequence[int]) -> "Model":
        """Applies the same multipliers to a part of the specification, as `System.rooted_at` gives it."""
        log_values = [self.log_values[old] for old in old_symbols]
        # The new root may have lost some rules, so its value is added up again.
        log_terms = [
            self.log_multipliers.get(rule.label, 0.0) + sum(log_values[child] for child in rule.children)
            for rule in specification.rules[0]
        ]
        log_values[0] = log_sum(log_terms)
        return Model(specification, self.log_multipliers, log_values, self.log_z, None)

    @cached_property
    def probabilities(self) -> list[list[float]]:
        """The branching probability of each rule of each symbol."""
        log_values = self.log_values
        table = []
        for log_value, rules in zip(log_values, self.specification.rules):
            log_shares = []
            for rule in rules:
                log_multiplier = self.log_multipliers.get(rule.label, 0.0)
                log_children = [log_values[child] for child in rule.children]
                # These may be large and nearly cancel, so they are added without rounding on the way.
                log_shares.append(math.fsum([log_multiplier, -log_value, *log_children]))
            # The shares add up to 1 only nearly. What tuning has verified is the probabilities after normalising.
            log_total = log_sum(log_shares)
            table.append([math.exp(log_share - log_total) for log_share in log_shares])
        return table


def log_sum(logarithms: Sequence[float]) -> float:
    """Gives the logarithm of the sum of some numbers from their logarithms, even if the numbers would overflow."""
    largest = max(logarithms)
    return largest + math.log(sum(math.exp(logarithm - largest) for logarithm in logarithms))
