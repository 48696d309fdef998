"""A tuning problem as sparse matrices."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from ..specification.rules import Specification
from .model import Problem

Vector = NDArray[np.float64]
Matrix = Any
"""A scipy sparse array."""


class RuleMatrices:
    """Rows are rules, numbered through all the symbols."""

    def __init__(self, specification: Specification) -> None:
        flat = [rule for rules in specification.rules for rule in rules]
        lengths = [len(rules) for rules in specification.rules]
        self.symbols = len(lengths)
        self.labels = np.array([rule.label for rule in flat])
        self.weights = np.array([rule.weight for rule in flat], dtype=float)
        self.owner = np.repeat(np.arange(self.symbols), lengths)
        self.starts = np.cumsum([0, *lengths[:-1]])
        rows = np.arange(len(flat))
        self.by_symbol: Matrix = _matrix(self.owner, rows, np.ones(len(flat)), (self.symbols, len(flat)))
        children = [child for rule in flat for child in rule.children]
        parents = np.repeat(rows, [len(rule.children) for rule in flat])
        self.children: Matrix = _matrix(parents, children, np.ones(len(children)), (len(flat), self.symbols))
        # A rule that holds its own symbol once cancels here exactly, which keeps a list's 1 - p accurate.
        self.net: Matrix = (self.children - self.by_symbol.T).tocsr()

    def mean_over_rules(self, probabilities: Vector, matrix: Matrix) -> Matrix:
        return (self.by_symbol @ sparse.diags_array(probabilities) @ matrix).tocsr()


class Programme(RuleMatrices):
    """The unknown `x` holds the logarithms of the symbols' values, then of the tuning variables.

    A rule's branching probability is `exp(exponents @ x + bias)`.
    """

    def __init__(self, problem: Problem) -> None:
        super().__init__(problem.specification)
        entries = [
            (label + 1, column, marks)
            for column, variable in enumerate(problem.variables)
            for label, marks in variable.marks.items()
        ]
        labels, columns, values = zip(*entries)
        shape = max(*labels, self.labels.max() + 1) + 1, len(problem.variables)
        self.marks: Matrix = _matrix(labels, columns, values, shape)[self.labels + 1]
        self.exponents: Matrix = sparse.hstack([self.net, self.marks], format="csr")
        self.magnitudes: Matrix = abs(self.exponents)
        self.smallest: Vector = np.array(problem.specification.smallest, dtype=float)
        self.tunes_size = problem.size is not None
        self.bias: Vector = np.array([problem.bias.get(label, 0.0) for label in self.labels.tolist()])
        self.targets: Vector = np.array([target.value for target in problem.targets], dtype=float)
        self.lifts: Vector = np.array([preference.lift for preference in problem.preferences], dtype=float)
        self.rooms: Vector = np.array([preference.room for preference in problem.preferences], dtype=float)
        self.scale = max(1.0, problem.size.value if problem.size else 1.0)

    def branch(self, x: Vector) -> tuple[Vector, Vector]:
        """The logarithms of each rule's normalised probability, and of each symbol's total before normalising."""
        exponents = self.exponents @ x + self.bias
        top = np.maximum.reduceat(exponents, self.starts)
        totals = top + np.log(np.add.reduceat(np.exp(exponents - top[self.owner]), self.starts))
        return exponents - totals[self.owner], totals

    def wanted(self, x: Vector) -> tuple[Vector, Vector]:
        """The expected marks that each variable asks for at `x`, and how fast that falls as the variable grows."""
        theta = x[self.symbols + len(self.targets) :]
        # The positive root of theta = lift / count - count / room, in the form that does not cancel.
        root = np.sqrt(theta**2 + 4 * self.lifts / self.rooms) + np.abs(theta)
        counts = np.where(theta > 0, 2 * self.lifts / root, self.rooms * root / 2)
        slopes = 1 / (self.lifts / counts**2 + 1 / self.rooms)
        return np.concatenate([self.targets, counts]), np.concatenate([np.zeros(len(self.targets)), slopes])


def _matrix(rows: Any, columns: Any, values: Sequence[float] | Vector, shape: tuple[int, int]) -> Matrix:
    indices = np.asarray(rows, dtype=np.int32), np.asarray(columns, dtype=np.int32)
    return sparse.csr_array((np.asarray(values, dtype=float), indices), shape=shape)
