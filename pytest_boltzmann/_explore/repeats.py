"""Tells whether an example has been run before.

Equal derivations mostly give equal values, but not if a function or a constructor leaves something to chance. So where
the user's code makes values, a repeat is built once more, and it counts as new if that comes out otherwise.
"""

from collections import Counter
from collections.abc import Sequence

from .._engine.engine import Engine
from .._model.specification.schema import Derivation
from .._values.building.building import Drawn
from .._values.building.variation import comes_out_otherwise, varies
from .fingerprints import fingerprint

# Memory must stay flat, so the examples that have run are forgotten when there are this many.
MAX_REMEMBERED = 100_000
# After this many repeats of one example that came out alike, it is taken to be determined by its derivation.
TRIALS_FOR_A_REPEAT = 4
# Before a type is called exhausted, this many builds are shared among its values, in case one varies only now and then.
BUILDS_BEFORE_THE_END = 30
# Only this many values are kept for that. A type that has more does not end very early.
MAX_SUSPECTS = 100

_Value = tuple[Engine, Derivation]


class Repeats:
    """The examples of one test so far."""

    def __init__(self) -> None:
        self._marks: set[int] = set()
        self._trials: Counter[int] = Counter()
        self._varying: set[int] = set()
        """The marks of the examples that have come out otherwise."""
        self._suspects: list[_Value] = []
        self._has_seen_variation = False

    def note(self, values: Sequence[_Value]) -> None:
        self._remember(_mark_of(values), values)

    def is_new(self, engines: Sequence[Engine], example: Sequence[Drawn]) -> bool:
        """Notes the example too."""
        values = [(engine, drawn.derivation) for engine, drawn in zip(engines, example)]
        mark = _mark_of(values)
        if mark not in self._marks:
            self._remember(mark, values)
            return True
        if self._suspects and mark not in self._varying and self._trials[mark] < TRIALS_FOR_A_REPEAT:
            self._trials[mark] += 1
            if any(map(_comes_out_otherwise, engines, example)):
                self._varying.add(mark)
                self._has_seen_variation = True
        return mark in self._varying

    def may_give_other_values(self) -> bool:
        """Whether there is more to find, though every derivation has been run."""
        if self._suspects and not self._has_seen_variation:
            builds = max(BUILDS_BEFORE_THE_END // len(self._suspects), 1)
            trials = (varies(engine.builder, derivation, builds) for engine, derivation in self._suspects)
            self._has_seen_variation = any(trials)
        return self._has_seen_variation

    def _remember(self, mark: int, values: Sequence[_Value]) -> None:
        if mark in self._marks:
            return
        if len(self._marks) >= MAX_REMEMBERED:
            self._marks.clear()
            self._trials.clear()
            self._varying.clear()
        self._marks.add(mark)
        if len(self._suspects) < MAX_SUSPECTS:
            self._suspects += [(engine, derivation) for engine, derivation in values if engine.builder.may_vary]


def _mark_of(values: Sequence[_Value]) -> int:
    return hash(tuple([fingerprint(engine.system, derivation) for engine, derivation in values]))


def _comes_out_otherwise(engine: Engine, drawn: Drawn) -> bool:
    return engine.builder.may_vary and comes_out_otherwise(engine.builder, drawn)
