"""Works out the size tables, which hold the probability of each excess under a model, and forecasts their cost.

A *series* is a power series in x, whose coefficient of x^n is the probability of the excess n. In the code, a `series`
is the number that identifies one. Its *table* is the array of its first coefficients, of the type `Series` (float64).
Its *span* is its highest excess, which may be infinite. `Equations` has one equation for each series, of two kinds:

- A symbol's series is a *sum*, with a *summand* `probability * x^offset * body` for each rule. The offset is the excess
  that choosing the rule uses up, and the body is the series of the rule's children together.
- A *product* of two series stands for several children together.

Take a tree that is a pair with the probability 0.45, or else a leaf. The smallest pair is larger by 2 than a leaf:

    T = 0.55 + 0.45 x^2 T^2,    so    T = 0.55 + 0.136 x^2 + 0.067 x^4 + ...

Every table is cut off at one `length`, and so covers the excesses `0..length - 1`. No part of a shape has more excess
than the whole, so the root decides the length. For the sizes up to `high`, `methods.py` uses this module as follows:

    plan = TablePlan(Equations(specification))
    length = high - specification.smallest[0] + 1
    plan.cells(length), plan.seconds(length)    # The forecasts of memory and time.
    tabulate(plan, model, length)               # Only if those are affordable.

A series that does not depend on itself is simply evaluated, after those that it needs. Series that depend on each other
form a *recursive group*. Going one coefficient at a time would take quadratic time, so a group is solved by Newton's
iteration, which doubles the known coefficients at each step. Write each series as its known part plus a new part. The
product of two new parts starts beyond the doubled length, and can be left out. So the new parts obey linear equations,
whose coefficients are series:

    new(T) = (what the known parts give) + the sum over the group's series S of  (the derivative of T by S) * new(S)

A *term* is one `factor * new(S)` in such an equation. The series whose equation has it *needs* S, and is a *user* of S.
The equations are solved by Gaussian elimination. Its order depends only on which series needs which, so `TablePlan` can
fix it, and count its cost, without a model.
"""

import heapq
import math
from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..specification.equations import Equations, Summand, symbol_of_series
from ..specification.graphs import components, is_cyclic
from ..tuning.model import Model
from .series import Series, add, doublings, extended, multiply, star, trimmed

_MOST_MULTIPLICATIONS = 30_000
"""The most products of series that one group may take in one Newton step. Past this, planning alone takes seconds."""
_MULTIPLICATIONS_FOR_A_STAR = 5
"""`star(f)`, which gives the series 1 / (1 - f), costs about as much as this many products of series."""

# These times were measured once. They are never measured anew, so that the choice of a method needs no clock.
_SECONDS_FOR_A_CALL = 5e-6
_SECONDS_FOR_A_DIRECT_PAIR = 2e-10
"""For each pair of coefficients, in a direct product."""
_SECONDS_FOR_A_DIRECT_COEFFICIENT = 1e-8
_SECONDS_FOR_AN_FFT_COEFFICIENT = 1.5e-7
_SECONDS_FOR_AN_ADDED_COEFFICIENT = 2e-9
_SECONDS_FOR_A_DOUBLING = 1e-5
"""The overhead of one product in one step of Newton's iteration."""


class _SeriesGroup(NamedTuple):
    """Some series that are worked out together: a recursive group, or one series that does not depend on itself."""

    members: list[int]
    """In the order of elimination, unless planning was given up."""
    is_recursive: bool
    multiplications: float
    """How many products of series it takes. For a recursive group that is in each Newton step.

    It is infinite if planning was given up, at `_MOST_MULTIPLICATIONS`. For a lone series it is 1 if that is a product,
    and 0 if it is a sum.
    """


class TablePlan:
    """The order in which a specification's tables are worked out, and what that costs, whatever the probabilities."""

    def __init__(self, equations: Equations) -> None:
        self.equations = equations
        self.groups: list[_SeriesGroup] = []
        """Each comes after those that it needs. A series with the span 0 is always 1, never recursive, and in none."""
        # The successors of a series are those that it needs. `components` gives the needed ones first.
        for members in components(equations.successors):
            if is_cyclic(members, equations.successors):
                self.groups.append(_plan_elimination(members, equations))
                continue
            (series,) = members
            if equations.spans[series] > 0:
                multiplications = 1 if series in equations.products else 0
                self.groups.append(_SeriesGroup(members, is_recursive=False, multiplications=multiplications))

    def cells(self, length: int) -> float:
        """Gives how many numbers the tables hold at most, if each is cut off at `length`. Each takes 8 bytes.

        This is no bound on the memory. It leaves out what is needed only meanwhile: the buffers of a product, and up to
        half a `length` for each term of a group's linear equations. The table of a product that is not recursive may
        also be a view of an array of up to twice the `length`.
        """
        return sum(self._table_length(series, length) for series in range(len(self.equations.spans)))

    def seconds(self, length: int) -> float:
        """Forecasts roughly how long the tables take, if each is cut off at `length`.

        It is infinite if the planning of any group was given up.
        """
        # The last step of Newton's iteration has factors of half the length. All the earlier ones take as long again.
        overhead_of_all_steps = _SECONDS_FOR_A_DOUBLING * math.log2(length + 1)
        product_in_all_steps = 2 * _product_seconds(length / 2, length / 2) + overhead_of_all_steps

        seconds = 0.0
        for group in self.groups:
            if group.is_recursive:
                seconds += group.multiplications * product_in_all_steps
            elif group.multiplications:
                left, right = self.equations.products[group.members[0]]
                seconds += _product_seconds(self._table_length(left, length), self._table_length(right, length))
        # A recursive sum also counts once, since each Newton step evaluates only its new coefficients.
        added_coefficients = sum(
            len(summands) * self._table_length(series, length) for series, summands in self.equations.sums.items()
        )
        return seconds + _SECONDS_FOR_AN_ADDED_COEFFICIENT * added_coefficients

    def _table_length(self, series: int, length: int) -> float:
        return min(self.equations.spans[series] + 1, length)


def _product_seconds(left_length: float, right_length: float) -> float:
    """Forecasts one product of series, by the cheaper of the direct method and the FFT."""
    coefficients = left_length + right_length
    direct = _SECONDS_FOR_A_DIRECT_PAIR * left_length * right_length + _SECONDS_FOR_A_DIRECT_COEFFICIENT * coefficients
    by_fft = _SECONDS_FOR_AN_FFT_COEFFICIENT * coefficients
    return _SECONDS_FOR_A_CALL + min(direct, by_fft)


def _plan_elimination(members: list[int], equations: Equations) -> _SeriesGroup:
    """Orders a recursive group, by acting out `_LinearSystem.solve` on the pattern of its equations alone.

    Eliminating a series puts its equation into those of its users, so that each user comes to need all that it needs.
    That writes one *entry*, which is a term, for each pair of a user and a needed series. The series with the fewest
    such pairs always goes next (Markowitz's rule).
    """
    remaining = set(members)
    needs = {member: remaining.intersection(equations.successors[member]) for member in members}
    users: dict[int, set[int]] = {member: set() for member in members}
    for member in members:
        for needed in needs[member]:
            users[needed].add(member)

    def entries_made_by(member: int) -> int:
        return len(needs[member] - {member}) * len(users[member] - {member})

    # A sorted list is a heap.
    queue = sorted((entries_made_by(member), member) for member in members)
    order: list[int] = []
    # Evaluating the group's own products comes first.
    multiplications = len(remaining.intersection(equations.products))
    while queue:
        entries, member = heapq.heappop(queue)
        # A series is queued again whenever its count changes, which leaves stale copies behind.
        if member not in remaining or entries != entries_made_by(member):
            continue
        remaining.remove(member)
        order.append(member)

        its_needs = needs[member] - {member}
        its_users = users[member] - {member}
        # `_substitute` multiplies once for each entry and once for each user's constant. Going backwards, `solve`
        # multiplies once for each needed series.
        multiplications += entries + len(its_users) + len(its_needs)
        if member in needs[member]:
            # This is `_remove_from_own_equation`. Its one product for the constant is not counted apart.
            multiplications += _MULTIPLICATIONS_FOR_A_STAR + len(its_needs)
        if multiplications > _MOST_MULTIPLICATIONS:
            return _SeriesGroup(members, is_recursive=True, multiplications=math.inf)

        for user in its_users:
            needs[user] = (needs[user] - {member}) | its_needs
        for needed in its_needs:
            users[needed] = (users[needed] - {member}) | its_users
        for neighbour in its_users | its_needs:
            heapq.heappush(queue, (entries_made_by(neighbour), neighbour))
    return _SeriesGroup(order, is_recursive=True, multiplications=multiplications)


def tabulate(plan: TablePlan, model: Model, length: int) -> list[Series]:
    """Gives the table of each series, up to `length` coefficients. A table that ends early is zero from there on.

    It does not check the cost. With a plan that was given up it still works, but eliminates in an arbitrary order.
    """
    # The masses of unlikely excesses may underflow to 0. `methods.py` checks that its window has enough mass left.
    with np.errstate(under="ignore"):
        builder = _TableBuilder(plan.equations, model)
        for group in plan.groups:
            if group.is_recursive:
                # For the length 5 these are (1, 2), (2, 3) and (3, 5).
                for known, wanted in doublings(length):
                    builder.extend_group(group.members, known, wanted)
            else:
                (series,) = group.members
                builder.tables[series] = builder.evaluate(series, 0, length)
    return builder.tables


class _TableBuilder:
    """The tables of one model while they grow. Each starts with its first coefficient, that of the excess 0."""

    def __init__(self, equations: Equations, model: Model) -> None:
        self._products = equations.products
        self._sums: dict[int, dict[Summand, float]] = {}
        """For each symbol's series, the probability of each summand. Rules with equal summands are merged."""
        for series, summands in equations.sums.items():
            merged: dict[Summand, float] = defaultdict(float)
            for summand, probability in zip(summands, model.probabilities[symbol_of_series(series)]):
                merged[summand] += probability
            self._sums[series] = merged

        # A series with only the excess 0 has it with certainty, and keeps this table. Sharing the one array is safe,
        # since tables are replaced and never changed in place.
        self.tables: list[Series] = [np.ones(1)] * len(equations.spans)
        # At the excess 0 only summands with the offset 0 count. Those form no cycle, so one pass in this order will do.
        for series in equations.evaluation_order():
            if equations.spans[series] > 0:
                self.tables[series] = self.evaluate(series, 0, 1)

    def evaluate(self, series: int, start: int, stop: int) -> Series:
        """Gives the coefficients `start..stop - 1` of the right side of an equation, from the tables as they stand."""
        tables = self.tables
        if series in self._products:
            left, right = self._products[series]
            return multiply(tables[left], tables[right], stop)[start:]

        summands = self._sums[series]
        stop = min(stop, max(offset + len(tables[body]) for offset, body in summands))
        total = np.zeros(max(stop - start, 0))
        for (offset, body), probability in summands.items():
            first_excess = max(start, offset)
            if first_excess < stop:
                masses = tables[body][first_excess - offset : stop - offset]
                position = first_excess - start
                total[position : position + len(masses)] += probability * masses
        # This drops the coefficients at the end that are zero, or nearly so.
        return trimmed(total)

    def extend_group(self, members: list[int], known: int, wanted: int) -> None:
        """Takes one step of Newton's iteration, from `known` coefficients of each member to `wanted`.

        The unknowns are the new parts, divided by x^known. So their index 0 stands for the excess `known`.
        """
        length = wanted - known
        system = _LinearSystem({member: self.evaluate(member, known, wanted) for member in members}, length)
        inside = set(members)
        for member in members:
            for needed, derivative in self._derivatives(member, length):
                if needed in inside:
                    system.add_term(member, needed, derivative)
        new_parts = system.solve(members)
        for member in members:
            self.tables[member] = extended(self.tables[member], known, new_parts.pop(member))

    def _derivatives(self, series: int, length: int) -> Iterator[tuple[int, Series]]:
        """Gives each series on the right side of an equation, with the derivative of that side by it.

        A series that occurs twice is given twice, and the two derivatives add up.
        """
        if series in self._products:
            left, right = self._products[series]
            yield left, self.tables[right][:length]
            yield right, self.tables[left][:length]
            return
        for (offset, body), probability in self._sums[series].items():
            if offset < length:
                # This is the series `probability * x^offset`.
                derivative = np.zeros(offset + 1)
                derivative[offset] = probability
                yield body, derivative


class _LinearSystem:
    """Linear equations whose unknowns and factors are series, cut off at one length. Each unknown has one equation:

    unknown = its constant + the sum of  factor * another unknown, or itself

    A constant is a series too. An empty array is the series 0, and as a factor it makes no term.
    """

    def __init__(self, constants: dict[int, Series], length: int) -> None:
        self._constants = constants
        self._length = length
        self._factors: dict[int, dict[int, Series]] = {unknown: {} for unknown in constants}
        """For each equation, the factor of each unknown on its right side."""
        self._users: dict[int, list[int]] = {unknown: [] for unknown in constants}
        """For each unknown, the equations that have it on their right side."""

    def add_term(self, user: int, needed: int, factor: Series) -> None:
        """Adds `factor` times the unknown `needed` to the equation of `user`."""
        factors = self._factors[user]
        if needed in factors:
            factors[needed] = add(factors[needed], factor)
        elif len(factor):
            factors[needed] = factor
            self._users[needed].append(user)

    def solve(self, order: list[int]) -> dict[int, Series]:
        """Eliminates the unknowns in this order, and gives the series of each. The system is used up by that."""
        remaining = set(order)
        for unknown in order:
            remaining.remove(unknown)
            self._remove_from_own_equation(unknown)
            for user in self._users[unknown]:
                if user in remaining:
                    self._substitute(unknown, user)

        # Each equation now needs only later unknowns, and the last needs none. So going backwards solves them all.
        solutions = self._constants
        for unknown in reversed(order):
            for needed, factor in self._factors.pop(unknown).items():
                solutions[unknown] = add(solutions[unknown], multiply(factor, solutions[needed], self._length))
        return solutions

    def _remove_from_own_equation(self, unknown: int) -> None:
        """Turns `unknown = factor * unknown + rest` into `unknown = rest / (1 - factor)`.

        The factor starts with 0, as `star` requires, since every cycle of the equations has a summand with an offset.
        """
        factors = self._factors[unknown]
        if unknown not in factors:
            return
        repeats = star(factors.pop(unknown), self._length)
        self._constants[unknown] = multiply(repeats, self._constants[unknown], self._length)
        for needed in factors:
            factors[needed] = multiply(repeats, factors[needed], self._length)

    def _substitute(self, unknown: int, user: int) -> None:
        """Replaces an unknown, in the equation of `user`, by the right side of its own equation."""
        outer_factor = self._factors[user].pop(unknown)
        added_constant = multiply(outer_factor, self._constants[unknown], self._length)
        self._constants[user] = add(self._constants[user], added_constant)
        for needed, inner_factor in self._factors[unknown].items():
            self.add_term(user, needed, multiply(outer_factor, inner_factor, self._length))
