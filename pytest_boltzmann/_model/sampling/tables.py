"""Size tables: for each series of the equations, the probability of each excess under the model.

A recursive group of series is solved by Newton's iteration, which doubles the known coefficients at each step.
The new half satisfies a linear system over power series, solved by elimination in an order fixed beforehand.
"""

import heapq
import math
from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..specification.equations import UNIT, Equations
from ..specification.graphs import components, is_cyclic
from ..tuning.model import Model
from .series import Series, add, doublings, extended, multiply, star, trimmed

_MOST_ELIMINATIONS = 30_000
"""Products of series in one step of Newton's iteration. Past this, planning alone would take seconds."""


class _Group(NamedTuple):
    members: list[int]
    """In the order of elimination."""
    recursive: bool
    multiplications: float


class TablePlan:
    """The work that a grammar's tables take, whatever the probabilities."""

    def __init__(self, equations: Equations) -> None:
        self.equations = equations
        self.groups: list[_Group] = []
        for members in components(equations.successors):
            if is_cyclic(members, equations.successors):
                self.groups.append(_plan_elimination(members, equations))
            elif equations.spans[members[0]]:
                self.groups.append(_Group(members, False, float(members[0] in equations.products)))

    def cells(self, length: int) -> float:
        return sum(min(span + 1, length) for span in self.equations.spans)

    def seconds(self, length: int) -> float:
        """A rough forecast from sizes alone, so that the choice of method never depends on a clock."""
        spans, total = self.equations.spans, 0.0
        for members, recursive, multiplications in self.groups:
            if recursive:
                total += multiplications * (2 * _product_seconds(length / 2, length / 2) + 1e-5 * math.log2(length + 1))
            elif multiplications:
                total += _product_seconds(*(min(spans[f] + 1, length) for f in self.equations.products[members[0]]))
        terms = sum(len(terms) * min(spans[series] + 1, length) for series, terms in self.equations.sums.items())
        return total + 2e-9 * terms


def _product_seconds(left: float, right: float) -> float:
    """Measured: a call, and the cheaper of a direct convolution and an FFT."""
    return 5e-6 + min(2e-10 * left * right + 1e-8 * (left + right), 1.5e-7 * (left + right))


def _plan_elimination(members: list[int], equations: Equations) -> _Group:
    """Always eliminate the series that makes the fewest new entries (Markowitz's rule)."""
    inside = set(members)
    needs = {member: inside.intersection(equations.successors[member]) for member in members}
    users: dict[int, set[int]] = {member: set() for member in members}
    for member in members:
        for needed in needs[member]:
            users[needed].add(member)

    def fill(member: int) -> int:
        return len(needs[member] - {member}) * len(users[member] - {member})

    queue = sorted((fill(member), member) for member in members)
    order: list[int] = []
    multiplications = float(len(inside.intersection(equations.products)))
    while queue:
        cost, member = heapq.heappop(queue)
        if member not in inside or cost != fill(member):
            continue
        inside.remove(member)
        order.append(member)
        own_needs, own_users = needs[member] - {member}, users[member] - {member}
        multiplications += cost + len(own_users) + len(own_needs) + (member in needs[member]) * (5 + len(own_needs))
        if multiplications > _MOST_ELIMINATIONS:
            return _Group(members, True, math.inf)
        for user in own_users:
            needs[user] = needs[user] - {member} | own_needs
        for needed in own_needs:
            users[needed] = users[needed] - {member} | own_users
        for neighbour in own_users | own_needs:
            heapq.heappush(queue, (fill(neighbour), neighbour))
    return _Group(order, True, multiplications)


def tabulate(plan: TablePlan, model: Model, length: int) -> list[Series]:
    """Each series up to `length` coefficients; one that ends early is zero from there on."""
    with np.errstate(under="ignore"):
        tables = _Tables(plan.equations, model)
        for members, recursive, _ in plan.groups:
            if recursive:
                for known, wanted in doublings(length):
                    tables.double(members, known, wanted)
            else:
                tables.rows[members[0]] = tables.evaluate(members[0], 0, length)
    return tables.rows


class _Tables:
    def __init__(self, equations: Equations, model: Model) -> None:
        self._products = equations.products
        self._terms: dict[int, dict[tuple[int, int], float]] = {}
        for series, terms in equations.sums.items():
            self._terms[series] = defaultdict(float)
            for term, probability in zip(terms, model.probabilities[series - 1]):
                self._terms[series][term] += probability
        self.rows: list[Series] = [np.ones(1)] * len(equations.spans)
        for series in equations.evaluation_order():
            if equations.spans[series] and series != UNIT:
                self.rows[series] = self.evaluate(series, 0, 1)

    def evaluate(self, series: int, start: int, stop: int) -> Series:
        """Coefficients `start..stop - 1` of an equation's right side, from the rows as they stand."""
        rows = self.rows
        if series in self._products:
            left, right = self._products[series]
            return multiply(rows[left], rows[right], stop)[start:]
        end = min(stop, max(offset + len(rows[body]) for offset, body in self._terms[series]))
        total = np.zeros(max(end - start, 0))
        for (offset, body), probability in self._terms[series].items():
            first = max(start, offset)
            if first < end:
                part = rows[body][first - offset : end - offset]
                total[first - start : first - start + len(part)] += probability * part
        return trimmed(total)

    def double(self, members: list[int], known: int, wanted: int) -> None:
        length = wanted - known
        inside = set(members)
        new = {member: self.evaluate(member, known, wanted) for member in members}
        matrix: dict[int, dict[int, Series]] = {member: {} for member in members}
        users: dict[int, list[int]] = {member: [] for member in members}

        def accumulate(user: int, needed: int, factor: Series) -> None:
            if needed in matrix[user]:
                matrix[user][needed] = add(matrix[user][needed], factor)
            elif len(factor):
                matrix[user][needed] = factor
                users[needed].append(user)

        for member in members:
            for needed, factor in self._derivatives(member, length):
                if needed in inside:
                    accumulate(member, needed, factor)
        for member in members:
            inside.remove(member)
            row = matrix[member]
            if member in row:
                repeats = star(row.pop(member), length)
                new[member] = multiply(repeats, new[member], length)
                row.update({needed: multiply(repeats, factor, length) for needed, factor in row.items()})
            for user in users[member]:
                if user in inside:
                    factor = matrix[user].pop(member)
                    new[user] = add(new[user], multiply(factor, new[member], length))
                    for needed, other in row.items():
                        accumulate(user, needed, multiply(factor, other, length))
        for member in reversed(members):
            for needed, factor in matrix.pop(member).items():
                new[member] = add(new[member], multiply(factor, new[needed], length))
            self.rows[member] = extended(self.rows[member], known, new[member])

    def _derivatives(self, series: int, length: int) -> Iterator[tuple[int, Series]]:
        if series in self._products:
            left, right = self._products[series]
            yield left, self.rows[right][:length]
            yield right, self.rows[left][:length]
            return
        for (offset, body), probability in self._terms[series].items():
            if offset < length:
                monomial = np.zeros(offset + 1)
                monomial[offset] = probability
                yield body, monomial
