"""Values with their derivations, and the walk with what the user is told when it falls short."""

import random
from typing import Any, NamedTuple

from ..editing.repair import refusal_error
from ..editing.tree import derivation_of
from ..errors import BoltzmannError, GenerationError
from ..grammar.schema import Derivation
from ..shared import notices
from ..values.building import DuplicateKeys
from ..walking.walk import LARGEST, Stuck, Walk
from .engine import Engine


class Drawn(NamedTuple):
    derivation: Derivation
    value: Any


def built(engine: Engine, derivation: Derivation, rng: random.Random | None = None) -> Drawn | None:
    """None if a constructor or a predicate refuses. With `rng`, keys that repeat are drawn again."""
    try:
        return Drawn(derivation, engine.builder.build(derivation, rng))
    except BoltzmannError:
        raise
    except Exception as error:
        engine.crashes.note(error)
        return None


class Walker:
    def __init__(self, engine: Engine, rng: random.Random) -> None:
        expected = engine.expected_labels if engine.follows_the_model else None
        self._engine, self._rng = engine, random.Random(rng.getrandbits(64))
        self._walk = Walk(engine.grower, engine.builder, self._rng, expected)
        self._has_drawn = False
        self._ceiling: int | None = None
        """The largest size that the walk has been found to reach."""

    def draw(self, low: int, high: int, *, insists: bool) -> Drawn:
        """Unless it `insists`, a size that is out of reach gives way to those that are not, with a notice."""
        system, least = self._engine.system, self._engine.system.grammar.smallest[0]
        if insists and low > LARGEST:
            raise self._error(f"Valid values are too rare to draw, and a search for them goes up to size {LARGEST:,}")
        low, high = (min(low, LARGEST), high) if low > LARGEST else (low, high)
        if self._ceiling is not None and low > self._ceiling:
            low = self._rng.randint(least, self._ceiling)
        try:
            with notices.announced_if_slow(f"searching for a valid {system.where} of size {low:,}"):
                derivation = self._walk.value(max(low, least), high)
        except Stuck as stuck:
            derivation = self._short_of(stuck, low, high, insists)
        self._note_refusals(derivation)
        if drawn := built(self._engine, derivation):
            return drawn
        raise self._error("It refused a value that it had accepted before, but must always give the same answer")

    def _note_refusals(self, derivation: Derivation) -> None:
        refusals, constructors = self._walk.refusals, self._engine.system.constructors
        is_first, self._has_drawn = not self._has_drawn, True
        refusers = {label for label in refusals if not isinstance(self._walk.errors[label], DuplicateKeys)}
        if is_first and refusers and not self._engine.options.explore and refusers.isdisjoint(derivation.shape):
            # A fair test would go on to pass without ever meeting them.
            raise self._error("The only valid values found do without it")
        for label, count in refusals.items():
            self._engine.refusals[constructors[label].title] += count
        refusals.clear()

    def _short_of(self, stuck: Stuck, low: int, high: int, insists: bool) -> Derivation:
        if stuck.largest is None:
            raise self._error(f"No valid value was found among {stuck.steps:,} of sizes up to {high:,}")
        size = stuck.largest.size
        reached = f"the largest valid value found in {stuck.steps:,} edits has size {size:,}, short of {low:,}"
        if insists:
            raise self._error(f"{reached[0].upper()}{reached[1:]}", f"Set max_size={size} in place of the other sizes")
        if self._ceiling is None:
            notices.tell(f"{self._engine.system.where}: {reached}, so its values are smaller")
        self._ceiling = min(size, low - 1)
        return derivation_of(stuck.largest)

    def _error(self, outcome: str, remedy: str = "") -> GenerationError:
        walk = self._walk
        return refusal_error(self._engine.system, walk.refusals, walk.errors, outcome, remedy)
