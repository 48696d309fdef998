"""The one way from a refused value to a valid one, for fair values and for `explore` alike.

There are two means, both in `_editing/repairing/`:

- A repair replaces only the parts that were refused. It suits a rule about one object, such as `start <= end`.
- A walk starts from a small valid value, and edits it step by step up to the size. It suits a rule that spans the whole
  value, such as the order of a search tree, where nearly every large part is refused.

If the first of these gives up, the other is tried. Which comes first is settled by trials with a seed of their own, so
it depends on no earlier value.
"""

import math
import random
from collections import Counter
from contextlib import suppress
from typing import NamedTuple

from .._base import global_generators, notices
from .._editing.repairing.repair import Repair, TryDraw, refusal_error
from .._editing.repairing.walk import LARGEST, Stuck, Walk
from .._model.specification.schema import Derivation
from .._values.building.building import Drawn, DuplicateKeys
from .._values.tree.nodes import derivation_of
from ..errors import GenerationError
from .engine import Engine

# Repair is taken to suit a type if this many quick trials in a row succeed. One alone may be luck.
REPAIR_TRIALS = 3
# A rule that spans the whole value shows by this size, and a larger trial would only take longer.
LARGEST_TRIAL = 1024


class Sizes(NamedTuple):
    """The sizes that a value should have, from `low` to `high`, within those that it must have."""

    low: int
    high: int
    least: int
    """No value may be smaller than this."""
    most: int
    """No value may be larger than this."""
    insists: bool
    """Whether it is an error if `low` is out of reach. Otherwise smaller values will do, with a notice."""


class ValidValues:
    """Finds valid values for one series. It keeps its walk, so that each value can go on from the last."""

    def __init__(self, engine: Engine, try_draw: TryDraw) -> None:
        """`try_draw` gives the new parts that a repair needs."""
        self._engine = engine
        self._system = engine.system
        self._try_draw = try_draw
        self._walk: Walk | None = None
        """It is made when it is first needed."""
        self._walk_error: GenerationError | None = None
        """Why the walk has failed, if it has."""
        self._ceiling: int | None = None
        """The largest size that the walk can reach, once it has got stuck below one that it was sent to."""

    @property
    def has_walked(self) -> bool:
        return self._walk is not None

    def in_place_of(self, refused: Derivation, sizes: Sizes, rng: random.Random) -> Drawn:
        """Gives a valid value in place of one that was refused. If both means fail, it raises the walk's error."""
        repairs_first = self._walk_error is not None or self.suits_repair(self._system.size(refused.shape))
        if repairs_first:
            with suppress(GenerationError):
                return self._repaired(refused, sizes, rng)
        with suppress(GenerationError):
            return self.walked(sizes, rng)
        if not repairs_first:
            with suppress(GenerationError):
                return self._repaired(refused, sizes, rng)
        assert self._walk_error is not None
        raise self._walk_error

    def suits_repair(self, size: int) -> bool:
        """Whether refused values of about this size can be repaired."""
        # One trial serves all the sizes below the same power of two.
        trial_size = 2 ** min(size, LARGEST_TRIAL - 1).bit_length()
        known = self._engine.trials.repair_works
        if trial_size not in known:
            with global_generators.borrowed(0):
                known[trial_size] = self._passes_the_repair_trials(trial_size)
        return known[trial_size]

    def _passes_the_repair_trials(self, trial_size: int) -> bool:
        builder = self._engine.builder
        grower = self._engine.grower
        rng = random.Random(0)
        try:
            for _ in range(REPAIR_TRIALS):
                repair = Repair(builder, grower.try_draw, rng, Counter(), is_quick=True)
                repaired = None
                # This ends, since the repair raises once its budget is spent.
                while repaired is None:
                    shape = grower.shape(0, rng.randint(trial_size // 2, trial_size), rng)
                    repaired = repair.run(builder.with_payloads(shape, rng))
        except GenerationError:
            return False
        return True

    def _repaired(self, refused: Derivation, sizes: Sizes, rng: random.Random) -> Drawn:
        """Repairs one value after another, until one ends up with an allowed size. It raises if the budget runs out."""
        builder = self._engine.builder
        repair = Repair(builder, self._try_draw, rng, self._engine.refusals)
        derivation = refused
        while True:
            repaired = repair.run(derivation)
            size_before = self._system.size(derivation.shape)
            size_after = size_before if repaired is None else self._system.size(repaired.shape)
            if repaired is not None and sizes.least <= size_after <= sizes.most:
                # It is built anew, since a constructor that refused may have changed its arguments.
                drawn = builder.if_valid(repaired)
                if drawn is not None:
                    return drawn
            # The next shape allows for repairs that change its size as they did this one's.
            factor = size_before / max(size_after, 1)
            shape = self._try_draw(0, int(sizes.low * factor), math.ceil(sizes.high * factor), rng)
            derivation = builder.with_payloads(shape or refused.shape, rng)

    def walked(self, sizes: Sizes, rng: random.Random) -> Drawn:
        """Gives the next value of the walk. One that has failed once is not tried again, since that takes seconds."""
        if self._walk_error is not None:
            raise self._walk_error
        try:
            return self._next_of_the_walk(sizes, rng)
        except GenerationError as error:
            self._walk_error = error
            raise

    def _next_of_the_walk(self, sizes: Sizes, rng: random.Random) -> Drawn:
        engine = self._engine
        is_first = self._walk is None
        if self._walk is None:
            expected_labels = engine.tuning.expected_labels if engine.follows_the_model else None
            self._walk = Walk(engine.grower, engine.builder, random.Random(rng.random()), expected_labels)
        walk = self._walk

        low = self._size_to_reach(sizes, rng)
        drawn: Drawn | None
        try:
            with notices.announced_if_slow(f"searching for a valid {self._system.where} of size {low:,}"):
                drawn = walk.value(low, max(low, sizes.high), sizes.most)
        except Stuck as stuck:
            drawn = engine.builder.if_valid(self._best_short_of(low, stuck, sizes))
        if drawn is None:
            raise self._error("It refused a value that it had accepted before, but must always give the same answer")
        if is_first and not engine.options.explore and _avoids_all_refusers(drawn, walk):
            # A fair test would go on to pass without ever meeting them.
            raise self._error("The only valid values found do without it")

        for label, count in walk.refusals.items():
            engine.refusals[self._system.constructors[label].title] += count
        walk.refusals.clear()
        return drawn

    def _size_to_reach(self, sizes: Sizes, rng: random.Random) -> int:
        """Gives `sizes.low`, or a smaller size if the walk is known not to get that far."""
        if sizes.insists and sizes.low > LARGEST:
            raise self._error(f"Valid values are too rare to draw, and a search for them goes up to size {LARGEST:,}")
        smallest = self._system.specification.smallest[0]
        low = max(min(sizes.low, LARGEST), smallest)
        if self._ceiling is not None and low > self._ceiling:
            return rng.randint(smallest, self._ceiling)
        return low

    def _best_short_of(self, low: int, stuck: Stuck, sizes: Sizes) -> Derivation:
        """Gives the largest value of a walk that got stuck below the size `low`, if a smaller one will do."""
        if stuck.largest is None:
            raise self._error(f"No valid value was found among {stuck.steps:,} of sizes up to {sizes.most:,}")
        size = stuck.largest.size
        outcome = f"largest valid value found in {stuck.steps:,} edits has size {size:,}, short of {low:,}"
        if sizes.insists:
            raise self._error(f"The {outcome}", f"Set max_size={size} in place of the other sizes")
        if self._ceiling is None:
            notices.tell(f"{self._system.where}: the {outcome}, so its values are smaller")
        self._ceiling = min(size, low - 1)
        return derivation_of(stuck.largest)

    def _error(self, outcome: str, remedy: str = "") -> GenerationError:
        """Gives an error that names the constructor which has refused the walk most often, and then the outcome."""
        assert self._walk is not None
        return refusal_error(self._system, self._walk.refusals, self._walk.errors, outcome, remedy)


def _avoids_all_refusers(drawn: Drawn, walk: Walk) -> bool:
    """Whether constructors of the user's have refused values, and the valid one holds none of them."""
    refusers = {label for label in walk.refusals if not isinstance(walk.errors[label], DuplicateKeys)}
    return bool(refusers) and refusers.isdisjoint(drawn.derivation.shape)
