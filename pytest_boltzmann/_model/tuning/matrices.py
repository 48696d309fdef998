"""A tuning problem as a convex programme, written in sparse matrices. All the solvers work on this.

Read `model.py` first. The unknowns here are one vector, `logarithms`: that of each symbol's value, and then that of
each tuning variable. A rule's branching probability is a product of powers of those numbers, so its logarithm is linear
in the unknowns:

    log(probability of each rule) = exponents @ logarithms + bias

`Tree = Pair(Tree, Tree) | int` has the unknowns log T and log z:

    rule    probability     its row of `exponents`
    Pair    z T^2 / T       ( 1, 1)
    int     z / T           (-1, 1)

The paper shows, in its section "Convex optimisation", that tuning comes down to this programme:

    minimise      log(value of the root) - the sum over the variables of target * log(variable)
    subject to    the probabilities of each symbol's rules add up to at most 1

At the minimum they add up to exactly 1, and every target is met. Two more words are used throughout. The *visits* of a
symbol are how often it is expected to occur in the making of one shape. The *flow* of a rule is how often it is
expected to be chosen: the visits of its symbol times its probability.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import sparse

from ..specification.rules import SILENT, Specification
from .model import Problem

Vector = NDArray[np.float64]
Matrix = Any
"""A scipy sparse array."""


class RuleMatrices:
    """A specification as arrays. The rules are numbered straight through, those of symbol 0 first."""

    def __init__(self, specification: Specification) -> None:
        all_rules = [rule for rules in specification.rules for rule in rules]
        rules_of_each_symbol = [len(rules) for rules in specification.rules]
        self.symbol_count = len(specification.rules)
        self.rule_count = len(all_rules)
        rule_numbers = np.arange(self.rule_count)

        self.labels = np.array([rule.label for rule in all_rules])
        """For each rule, its label."""
        self.weights = np.array([rule.weight for rule in all_rules], dtype=float)
        """For each rule, its weight."""
        self.owners = np.repeat(np.arange(self.symbol_count), rules_of_each_symbol)
        """For each rule, the symbol that it belongs to."""
        self.first_rules = np.cumsum([0, *rules_of_each_symbol[:-1]])
        """For each symbol, the number of its first rule."""
        self.sum_by_symbol = _sparse_matrix(
            self.owners, rule_numbers, np.ones(self.rule_count), shape=(self.symbol_count, self.rule_count)
        )
        """`sum_by_symbol @ vector` takes a number for each rule, and adds up those of each symbol."""

        children = [child for rule in all_rules for child in rule.children]
        rule_of_each_child = np.repeat(rule_numbers, [len(rule.children) for rule in all_rules])
        child_counts = _sparse_matrix(
            rule_of_each_child, children, np.ones(len(children)), shape=(self.rule_count, self.symbol_count)
        )
        self.net_children: Matrix = (child_counts - self.sum_by_symbol.T).tocsr()
        """For each rule and symbol: how often the symbol is among the rule's children, less 1 if it owns the rule.

        A rule that holds its own symbol once cancels here exactly. That keeps a list's small chance of ending accurate,
        which `1 - p` would not."""

    def mean_over_rules(self, probabilities: Vector, matrix: Matrix) -> Matrix:
        """From a matrix with a row for each rule, makes one with a row for each symbol: the mean over its rules."""
        return (self.sum_by_symbol @ sparse.diags_array(probabilities) @ matrix).tocsr()


class Branching(NamedTuple):
    """The branching probabilities that some values of the unknowns give."""

    log_probabilities: Vector
    """For each rule. They are normalised, so that the probabilities of each symbol add up to 1."""
    log_totals: Vector
    """For each symbol, the logarithm of what they added up to before that. At the solution it is 0."""


class WantedMarks(NamedTuple):
    """What each tuning variable asks for, at some values of the unknowns."""

    counts: Vector
    """The expected number of its marks."""
    slopes: Vector
    """How fast that falls as the variable's logarithm grows. For a fixed target it is 0."""


class Programme(RuleMatrices):
    """The rules of a problem together with its tuning variables. The targets come before the preferences."""

    def __init__(self, problem: Problem) -> None:
        super().__init__(problem.specification)
        self.marks = _marks_of_rules(problem, self.labels)
        """For each rule and variable, how many times the variable marks the rule's label."""
        self.exponents: Matrix = sparse.hstack([self.net_children, self.marks], format="csr")
        """For each rule and unknown, the power to which the rule's probability holds that value or variable."""
        self.absolute_exponents: Matrix = abs(self.exponents)
        self.unknown_count: int = self.exponents.shape[1]
        self.bias: Vector = np.array([problem.bias.get(label, 0.0) for label in self.labels.tolist()])
        """For each rule, the logarithm of the fixed factor of its multiplier."""

        self.targets: Vector = np.array([target.value for target in problem.targets], dtype=float)
        self.lifts: Vector = np.array([preference.lift for preference in problem.preferences], dtype=float)
        self.rooms: Vector = np.array([preference.room for preference in problem.preferences], dtype=float)
        self.first_preference = self.symbol_count + len(self.targets)
        """Where the preferences start among the unknowns."""

        self.smallest: Vector = np.array(problem.specification.smallest, dtype=float)
        """For each symbol, its smallest size."""
        self.tunes_size = problem.size is not None
        """Whether z is among the variables. If so, it is the first."""
        self.scale = 1.0 if problem.size is None else max(1.0, problem.size.value)
        """The mean size, but at least 1. It tells roughly how large the visits will be."""

    def branching(self, logarithms: Vector) -> Branching:
        log_shares = self.exponents @ logarithms + self.bias
        # This is `model.log_sum` for all symbols at once. `reduceat` works on the rules of one symbol at a time.
        largest = np.maximum.reduceat(log_shares, self.first_rules)
        relative_shares = np.exp(log_shares - largest[self.owners])
        log_totals = largest + np.log(np.add.reduceat(relative_shares, self.first_rules))
        return Branching(log_shares - log_totals[self.owners], log_totals)

    def wanted_marks(self, logarithms: Vector) -> WantedMarks:
        # A preference asks for the count at which `logarithm = lift / count - count / room`. That is a quadratic
        # equation. Its positive root can be written in two ways, and for either sign one of them subtracts nothing.
        log_preferences = logarithms[self.first_preference :]
        root_term = np.sqrt(log_preferences**2 + 4 * self.lifts / self.rooms) + np.abs(log_preferences)
        counts = np.where(log_preferences > 0, 2 * self.lifts / root_term, self.rooms * root_term / 2)
        slopes = 1 / (self.lifts / counts**2 + 1 / self.rooms)
        return WantedMarks(
            counts=np.concatenate([self.targets, counts]),
            slopes=np.concatenate([np.zeros(len(self.targets)), slopes]),
        )


def _marks_of_rules(problem: Problem, labels_of_rules: NDArray[np.int64]) -> Matrix:
    """Makes a matrix of marks with a row for each label, and picks from it the row of each rule."""
    # SILENT is the lowest label, and is negative. The rows count from there.
    rows = []
    columns = []
    entries = []
    for column, variable in enumerate(problem.variables):
        for label, marks in variable.marks.items():
            rows.append(label - SILENT)
            columns.append(column)
            entries.append(marks)
    rows_of_rules = labels_of_rules - SILENT
    row_count = max(*rows, rows_of_rules.max()) + 1
    marks_of_labels = _sparse_matrix(rows, columns, entries, shape=(row_count, len(problem.variables)))
    return marks_of_labels[rows_of_rules]


def _sparse_matrix(rows: ArrayLike, columns: ArrayLike, entries: ArrayLike, shape: tuple[int, int]) -> Matrix:
    """Makes a matrix from the row, the column and the number of each entry. Entries in one place are added up."""
    indices = (np.asarray(rows, dtype=np.int32), np.asarray(columns, dtype=np.int32))
    return sparse.csr_array((np.asarray(entries, dtype=float), indices), shape=shape)
