"""Tells the scheduler whether an example has been run before.

An example is remembered by one number, which is made of the fingerprints of its derivations.

Equal derivations mostly give equal values, but not if a function or a constructor leaves something to chance. A type
that is made by `uuid4` has a single derivation and endlessly many values. So where the user's code makes values, a
repeat is built once more, and it counts as new if that build comes out otherwise.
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
# Only about this many values are kept for that. A type that has more does not end very early.
MAX_SUSPECTS = 100


class Repeats:
    """The examples that one test has had so far."""

    def __init__(self) -> None:
        self._fingerprints: set[int] = set()
        """The fingerprint of each whole example."""
        self._trials: Counter[int] = Counter()
        """For each of those, how often the example has been built again to see whether it varies."""
        self._varying: set[int] = set()
        """The fingerprints of the examples that have come out otherwise. They count as new every time."""
        self._suspects: list[tuple[Engine, Derivation]] = []
        """The first values that the user's code had a part in making. If there are none, nothing can vary."""
        self._has_seen_variation = False

    def note(self, values: Sequence[tuple[Engine, Derivation]]) -> None:
        """Remembers an example that has run, whether or not it has been given to `is_new`."""
        example_fingerprint = hash(tuple([fingerprint(engine.system, derivation) for engine, derivation in values]))
        if example_fingerprint in self._fingerprints:
            return
        self._remember(example_fingerprint)
        if len(self._suspects) < MAX_SUSPECTS:
            self._suspects += [(engine, derivation) for engine, derivation in values if engine.builder.may_vary]

    def is_new(self, engines: Sequence[Engine], example: Sequence[Drawn]) -> bool:
        """Whether an example is worth running, since it is no repeat. From now on, it counts as run."""
        # A new example is remembered as in `note`. That is written out again here, since it runs for each example.
        fingerprints = []
        suspects = []
        for engine, drawn in zip(engines, example):
            fingerprints.append(fingerprint(engine.system, drawn.derivation))
            if engine.builder.may_vary:
                suspects.append((engine, drawn.derivation))
        example_fingerprint = hash(tuple(fingerprints))

        if example_fingerprint in self._fingerprints:
            return self._is_varying(example_fingerprint, engines, example)
        self._remember(example_fingerprint)
        if suspects and len(self._suspects) < MAX_SUSPECTS:
            self._suspects += suspects
        return True

    def may_give_other_values(self) -> bool:
        """Whether there is more to find though every derivation has been run, since some value varies."""
        if self._suspects and not self._has_seen_variation:
            builds_for_each = max(BUILDS_BEFORE_THE_END // len(self._suspects), 1)
            self._has_seen_variation = any(
                varies(engine.builder, derivation, builds_for_each) for engine, derivation in self._suspects
            )
        return self._has_seen_variation

    def _remember(self, example_fingerprint: int) -> None:
        if len(self._fingerprints) >= MAX_REMEMBERED:
            self._fingerprints.clear()
            self._trials.clear()
            self._varying.clear()
        self._fingerprints.add(example_fingerprint)

    def _is_varying(self, example_fingerprint: int, engines: Sequence[Engine], example: Sequence[Drawn]) -> bool:
        """Whether a repeated example is known to vary. The first few times, it is built again to find out."""
        if example_fingerprint in self._varying:
            return True
        if not self._suspects or self._trials[example_fingerprint] >= TRIALS_FOR_A_REPEAT:
            return False
        self._trials[example_fingerprint] += 1
        for engine, drawn in zip(engines, example):
            if engine.builder.may_vary and comes_out_otherwise(engine.builder, drawn):
                self._varying.add(example_fingerprint)
                self._has_seen_variation = True
                return True
        return False
