"""The best failing values so far, the order that they improve in, and the budget."""

import hashlib
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from ..grammar.system import System
from ..schema import Derivation
from ..unfrozen import now
from ..values.outline import Misfit, Outline, Step, derivation_of, steps_of


class Subject(NamedTuple):
    """One of a test's generated values."""

    system: System
    derivation: Derivation
    build: Callable[[Derivation], object]


class Budget(NamedTuple):
    runs: int = 3000
    seconds: float = 60.0


class Edit(NamedTuple):
    """In one of the values, `steps` take the place of those from `start` up to `stop`."""

    value: int
    start: int
    stop: int
    steps: Sequence[Step] = ()


class OutOfBudget(Exception):
    pass


class Search:
    def __init__(self, subjects: Sequence[Subject], fails: Callable[[list[Derivation]], bool], budget: Budget) -> None:
        self.outlines = [Outline(each.system, steps_of(each.system, each.derivation)) for each in subjects]
        self.derivations = [each.derivation for each in subjects]
        self.runs = self.improvements = 0
        self._subjects, self._fails, self._budget = subjects, fails, budget
        self._deadline = now() + budget.seconds
        self._tried: set[bytes] = set()

    def attempt(self, *edits: Edit) -> bool:
        """Adopt the edits, which must not overlap, if the values become simpler, stay valid and still fail."""
        if now() > self._deadline:
            raise OutOfBudget("shrink_seconds")
        changed = {edit.value: self.outlines[edit.value].steps.copy() for edit in edits}
        for value, start, stop, steps in sorted(edits, key=lambda edit: -edit.start):
            changed[value][start:stop] = steps
        if not self._is_simpler(changed):
            return False
        everything = [changed.get(value, outline.steps) for value, outline in enumerate(self.outlines)]
        # Not the tuples' own hash: -1 and -2 share one, and 0.0 equals -0.0.
        fingerprint = hashlib.blake2b(ascii(everything).encode(), digest_size=12).digest()
        if fingerprint in self._tried:
            return False
        self._tried.add(fingerprint)
        outlines, derivations = self.outlines.copy(), self.derivations.copy()
        for value, steps in changed.items():
            try:
                outlines[value], derivations[value] = Outline(outlines[value].system, steps), derivation_of(steps)
            except Misfit:
                return False
            if not self._builds(value, derivations[value]):
                return False
        if self.runs >= self._budget.runs:
            raise OutOfBudget("shrink_runs")
        self.runs += 1
        if not self._fails(derivations):
            return False
        self.outlines, self.derivations = outlines, derivations
        self.improvements += 1
        return True

    def _builds(self, value: int, derivation: Derivation) -> bool:
        try:
            self._subjects[value].build(derivation)
        except Exception:
            return False
        return True

    def _is_simpler(self, changed: dict[int, list[Step]]) -> bool:
        """A strict order, so that shrinking ends: by size, then length, then constructors, then payloads."""
        olds = [self.outlines[value] for value in sorted(changed)]
        news = [changed[value] for value in sorted(changed)]
        for measure in (_size, _length, _constructors, _payloads):
            before = [measure(old.system, old.steps) for old in olds]
            after = [measure(old.system, new) for old, new in zip(olds, news)]
            if before != after:
                return after < before
        return False


def _size(system: System, steps: list[Step]) -> Any:
    return system.size([label for label, _ in steps])


def _length(system: System, steps: list[Step]) -> Any:
    return len(steps)


def _constructors(system: System, steps: list[Step]) -> Any:
    return [label for label, _ in steps]


def _payloads(system: System, steps: list[Step]) -> Any:
    return [leaf.complexity(payload) for label, payload in steps if (leaf := system.constructors[label].form.leaf)]
