"""The simplest failing values so far, the order that they improve in, and the budget."""

import hashlib
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from typing import Any, NamedTuple

from ..._base.unfrozen import now
from ..._model.specification.schema import Derivation
from ..._model.specification.system import System
from ..._values.building.building import Builder
from ..._values.tree.edits import Change, edited
from ..._values.tree.nodes import Misfit, Node, derivation_of, tree_of
from ..._values.tree.payload_text import exact_text


class Budget(NamedTuple):
    runs: int = 3000
    seconds: float = 60.0


class OutOfBudget(Exception):
    pass


class Progress:
    """A test's values are numbered from 0, and each has a tree."""

    def __init__(
        self, values: Sequence[tuple[Builder, Derivation]], fails: Callable[[list[Derivation]], bool], budget: Budget
    ) -> None:
        self.trees = [tree_of(builder.system, derivation) for builder, derivation in values]
        self.derivations = [derivation for _, derivation in values]
        self.runs = self.improvements = 0
        self._builders, self._fails, self._budget = [builder for builder, _ in values], fails, budget
        self._deadline = now() + budget.seconds
        self._tried: set[bytes] = set()
        self.logs = {leaf.log for builder, _ in values for leaf in builder.system.leaves if leaf and leaf.log}
        self.checks_validity = True
        self._adopt_logs()

    @property
    def length(self) -> int:
        """The number of nodes, and of entries in logs."""
        logs = [payload for each in self.derivations for payload in each.payloads if type(payload) is tuple]
        return sum([each.length for each in self.trees]) + sum(map(len, logs))

    def _adopt_logs(self) -> None:
        for leaf in self.logs:
            leaf.adopt()

    def attempt(self, value: int, changes: Iterable[Change]) -> bool:
        return self.attempt_together((value, change) for change in changes)

    def attempt_together(
        self,
        changes: Iterable[tuple[int, Change]],
        *,
        is_simpler: bool = False,
        was_worse: Callable[[], bool] | None = None,
    ) -> bool:
        """Adopt the changes if the values become simpler, stay valid and still fail.

        Pass a generator: an edit that does not fit then raises in here, and counts as a failed attempt.
        With `is_simpler` the caller vouches for the order, as it must for the entries of a log. Some of those show
        only in the run, so `was_worse` is asked after it, and may still turn the changes down.
        """
        if now() > self._deadline:
            raise OutOfBudget("shrink_seconds")
        by_value: dict[int, list[Change]] = defaultdict(list)
        try:
            for value, change in changes:
                by_value[value].append(change)
        except Misfit:
            return False
        trees = [edited(by_value[value]) if value in by_value else tree for value, tree in enumerate(self.trees)]
        derivations = self._if_simpler(trees, sorted(by_value), is_simpler)
        if derivations is None or not self._is_new(derivations):
            return False
        if self.checks_validity and not all(self._builders[value].accepts(derivations[value]) for value in by_value):
            return False
        if self.runs >= self._budget.runs:
            raise OutOfBudget("shrink_runs")
        self.runs += 1
        if not self._fails(derivations) or (was_worse is not None and was_worse()):
            return False
        self.trees, self.derivations = trees, derivations
        self.improvements += 1
        self._adopt_logs()
        return True

    def _is_new(self, derivations: list[Derivation]) -> bool:
        text = "".join([f"{shape}{exact_text(payloads)}" for shape, payloads in derivations])
        fingerprint = hashlib.blake2b(text.encode(), digest_size=12).digest()
        is_new = fingerprint not in self._tried
        self._tried.add(fingerprint)
        return is_new

    def _if_simpler(self, trees: list[Node], changed: list[int], is_simpler: bool) -> list[Derivation] | None:
        """A strict order, so that shrinking ends: by characters, size, length, constructors and then payloads."""
        old_sizes, new_sizes = (
            [(each[value].characters, each[value].size) for value in changed] for each in (self.trees, trees)
        )
        if new_sizes > old_sizes:
            return None
        derivations = [derivation_of(t) if v in changed else self.derivations[v] for v, t in enumerate(trees)]
        if new_sizes < old_sizes or is_simpler:
            return derivations
        for measure in (_length, _constructors, _payloads):
            old, new = (
                [measure(trees[v].system, each[v]) for v in changed] for each in (self.derivations, derivations)
            )
            if old != new:
                return derivations if new < old else None
        return None


def _length(system: System, derivation: Derivation) -> Any:
    return len(derivation.shape)


def _constructors(system: System, derivation: Derivation) -> Any:
    """A field that is left unset comes before all."""
    return [-1 if system.constructors[label].is_unset else label for label in derivation.shape]


def _payloads(system: System, derivation: Derivation) -> Any:
    leaves = filter(None, (system.constructors[label].form.leaf for label in derivation.shape))
    return [leaf.complexity(payload) for leaf, payload in zip(leaves, derivation.payloads)]
