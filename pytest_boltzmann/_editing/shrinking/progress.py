"""The state of one shrinking: the simplest failing values so far, and what is left of the budget.

Every pass goes through `Progress.attempt` or `Progress.attempt_together`, so only this module decides what counts as
simpler and when the test is run.
"""

import hashlib
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from typing import Any, NamedTuple

from ..._base.unfrozen import now
from ..._leaves.contract import StepKeeper
from ..._leaves.log_layout import is_a_log
from ..._model.specification.schema import Derivation
from ..._model.specification.system import System
from ..._values.building.building import Builder
from ..._values.tree.edits import Change, edited
from ..._values.tree.nodes import Misfit, Node, derivation_of, tree_of
from ..._values.tree.payload_text import exact_text

# The values that have been tried are remembered by a hash of this many bytes, since they may be large.
FINGERPRINT_BYTES = 12

ValueChange = tuple[int, Change]
"""The index of one of the test's values, and a change to its tree."""


class Budget(NamedTuple):
    """How often shrinking may run the test, and for how long it may go on."""

    runs: int = 3000
    seconds: float = 60.0


class OutOfBudget(Exception):
    """Ends the shrinking from within any pass. Its message is the name of the option that set the limit."""


class Progress:
    """Holds the simplest values with which the test has failed, and judges every attempt to improve on them.

    A test has one or more values, such as one for each parameter. Passes name a value by its index, which is the same
    in `trees` and in `derivations`.

    A pass may propose anything. An attempt that is no simpler, was tried before or is invalid is turned down without
    a run of the test. So no pass can waste runs on these, show the test an invalid value, or undo the work of another.
    """

    def __init__(
        self, values: Sequence[tuple[Builder, Derivation]], fails: Callable[[list[Derivation]], bool], budget: Budget
    ) -> None:
        """The test has just failed with `values`. `fails` runs it with others, and says whether it fails alike."""
        self._builders = [builder for builder, _ in values]
        self._fails = fails
        self._budget = budget
        self._deadline = now() + budget.seconds
        self._fingerprints_tried: set[bytes] = set()

        self.derivations = [derivation for _, derivation in values]
        self.trees = [tree_of(builder.system, derivation) for builder, derivation in values]
        """A tree is immutable, so a place that was found in one is out of date after each improvement."""
        self.runs = 0
        """How often the test has been run."""
        self.improvements = 0
        """How many attempts have been adopted."""
        self.checks_validity = True
        """Whether a changed value is built, to see that it is valid, before the test is run with it."""
        self.step_keepers = _step_keepers_of(self._builders)
        """The leaves whose payloads are logs of draws. Most types have none."""
        self._adopt_steps()

    @property
    def length(self) -> int:
        """The number of nodes in all the trees, plus the lengths of the logs in them."""
        length = sum(tree.length for tree in self.trees)
        for derivation in self.derivations:
            length += sum(len(payload) for payload in derivation.payloads if is_a_log(payload))
        return length

    def attempt(self, value_index: int, changes: Iterable[Change]) -> bool:
        """Tries changes to one value, as `attempt_together` does for several."""
        return self.attempt_together((value_index, change) for change in changes)

    def attempt_together(
        self,
        changes: Iterable[ValueChange],
        *,
        is_simpler: bool = False,
        was_worse: Callable[[], bool] | None = None,
    ) -> bool:
        """Adopts the changes if the values become simpler, stay valid and still fail. Says whether it has.

        An edit raises `Misfit` if its result is no value of the type. So pass the changes as a generator: the error
        is then raised in here, and counts as a failed attempt.

        Only a run shows what the entries of a log mean, so their order cannot be judged here. With `is_simpler` the
        caller vouches that its payloads are simpler. `was_worse` is asked after the run, and may take that back.
        """
        if now() > self._deadline:
            raise OutOfBudget("shrink_seconds")
        try:
            changes_by_value = _grouped_by_value(changes)
        except Misfit:
            return False
        trees = list(self.trees)
        for value_index, changes_of_value in changes_by_value.items():
            trees[value_index] = edited(changes_of_value)

        derivations = self._derivations_if_simpler(trees, sorted(changes_by_value), is_simpler)
        if derivations is None or not self._note_if_new(derivations):
            return False
        if self.checks_validity and not self._are_valid(derivations, changes_by_value):
            return False
        if not self._run_fails(derivations):
            return False
        if was_worse is not None and was_worse():
            return False

        self.trees = trees
        self.derivations = derivations
        self.improvements += 1
        self._adopt_steps()
        return True

    def _derivations_if_simpler(
        self, trees: list[Node], changed: list[int], is_simpler: bool
    ) -> list[Derivation] | None:
        """Gives the derivations of the new trees if they are simpler than the present ones, and else None.

        `changed` holds the indices of the trees that differ. They are compared by their least number of characters
        and their size, and if those are equal, by each of `_TIE_BREAKERS`. The order is strict, so that shrinking ends.
        """
        old_sizes = [(self.trees[index].characters, self.trees[index].size) for index in changed]
        new_sizes = [(trees[index].characters, trees[index].size) for index in changed]
        if new_sizes > old_sizes:
            return None
        derivations = list(self.derivations)
        for index in changed:
            derivations[index] = derivation_of(trees[index])
        if new_sizes < old_sizes or is_simpler:
            return derivations
        for measure in _TIE_BREAKERS:
            old = [measure(trees[index].system, self.derivations[index]) for index in changed]
            new = [measure(trees[index].system, derivations[index]) for index in changed]
            if old != new:
                return derivations if new < old else None
        return None

    def _note_if_new(self, derivations: list[Derivation]) -> bool:
        """Says whether these values have not been tried before, and notes that now they have."""
        text = "".join([f"{shape}{exact_text(payloads)}" for shape, payloads in derivations])
        fingerprint = hashlib.blake2b(text.encode(), digest_size=FINGERPRINT_BYTES).digest()
        if fingerprint in self._fingerprints_tried:
            return False
        self._fingerprints_tried.add(fingerprint)
        return True

    def _are_valid(self, derivations: list[Derivation], changed: Iterable[int]) -> bool:
        """Says whether the changed values can be built, and get past their constructors and predicates."""
        return all(self._builders[index].accepts(derivations[index]) for index in changed)

    def _run_fails(self, derivations: list[Derivation]) -> bool:
        """Spends one run of the budget on the test."""
        if self.runs >= self._budget.runs:
            raise OutOfBudget("shrink_runs")
        self.runs += 1
        return self._fails(derivations)

    def _adopt_steps(self) -> None:
        """Keeps the steps that the logs took in the last run, which is the simplest failure now."""
        for keeper in self.step_keepers:
            keeper.adopt()


def _step_keepers_of(builders: Iterable[Builder]) -> set[StepKeeper]:
    keepers = set()
    for builder in builders:
        for leaf in builder.system.leaves:
            if leaf and leaf.log:
                keepers.add(leaf.log)
    return keepers


def _grouped_by_value(changes: Iterable[ValueChange]) -> dict[int, list[Change]]:
    changes_by_value: dict[int, list[Change]] = defaultdict(list)
    for value_index, change in changes:
        changes_by_value[value_index].append(change)
    return changes_by_value


def _length_of_shape(system: System, derivation: Derivation) -> int:
    return len(derivation.shape)


def _ranks_of_constructors(system: System, derivation: Derivation) -> list[int]:
    """A constructor with a lower label is simpler, and one that leaves a field unset is simpler than all others."""
    return [-1 if system.constructors[label].is_unset else label for label in derivation.shape]


def _complexities_of_payloads(system: System, derivation: Derivation) -> list[tuple[Any, ...]]:
    leaves_or_none = [system.leaves[label] for label in derivation.shape]
    leaves = [leaf for leaf in leaves_or_none if leaf is not None]
    return [leaf.complexity(payload) for leaf, payload in zip(leaves, derivation.payloads)]


# Among values of the same size, the first of these measures that differs says which is simpler. Less is simpler.
_TIE_BREAKERS: tuple[Callable[[System, Derivation], Any], ...] = (
    _length_of_shape,
    _ranks_of_constructors,
    _complexities_of_payloads,
)
