"""Finds a valid value in place of a refused one. The callers are `fair.py` and `_explore/spaces.py`.

There are two means, both in `_editing/repairing/`:

- A repair replaces only the parts that were refused. It suits a rule about one object, such as `start <= end`.
- A walk starts from a small valid value, and edits it step by step up to the size. It suits a rule that spans the whole
  value, such as the order of a search tree, where nearly every large part is refused.

`ValidValues.in_place_of` tries one, and the other if that gives up, so a further means is added there. Repair comes
first if it passes the "trials", a few short repairs of throwaway values of about the refused one's size. These have a
seed of their own, so their verdict depends on no earlier value. Repair also comes first once the walk has failed.
"""

import math
import random
from collections import Counter
from contextlib import suppress
from typing import NamedTuple

from .._base import global_generators, notices
from .._editing.repairing.refusal_errors import refusal_error
from .._editing.repairing.repair import Repair, TryDraw
from .._editing.repairing.walk import LARGEST_WALKED_SIZE, Stuck, Walk
from .._model.specification.schema import Derivation
from .._values.building.building import Drawn, DuplicateKeys
from .._values.tree.nodes import derivation_of
from ..errors import GenerationError
from .engine import Engine

# Repair is taken to suit a type if this many quick trials in a row succeed. One alone may be luck.
REPAIR_TRIALS = 3
# A rule that spans the whole value shows by this size, and a larger trial would only take longer.
LARGEST_TRIAL = 1024
# The trials seed their own generator with this, and the global ones too, which the user's constructors may use.
_TRIAL_SEED = 0
# The symbol of a whole value.
_ROOT = 0


class Sizes(NamedTuple):
    """The sizes to aim for, from `low` to `high`, within the wider range that is allowed, from `least` to `most`."""

    low: int
    high: int
    least: int
    """A repaired value below this is thrown away. A walk ignores it: `insists` says whether that may fall short."""
    most: int
    """No value may be larger than this."""
    insists: bool
    """Whether it is an error if the walk finds `low` out of reach. Otherwise smaller values will do.

    The callers set it when `low` stems from a size that the user has asked for.
    """


class ValidValues:
    """Finds valid values of one type, one after another. It keeps its walk, so that each can go on from the last."""

    def __init__(self, engine: Engine, try_draw: TryDraw) -> None:
        """`try_draw(symbol, low, high, rng)` gives a repair a new shape of a size from `low` to `high`, or None.

        It is passed in since `fair.py` draws these shapes fairly where it can, and `explore` grows them.
        """
        self._engine = engine
        self._system = engine.system
        self._try_draw = try_draw
        self._walk: Walk | None = None
        """The walk, or None until one is needed."""
        self._walk_error: GenerationError | None = None
        """Why the walk has failed, if it has."""
        self._ceiling: int | None = None
        """The largest size that the walk is still sent to. It is None until the walk gets stuck, and never rises."""

    @property
    def has_walked(self) -> bool:
        """Whether a walk has been started, even one that failed. If so, a value may depend on those before it."""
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
        # `walked` has stored this error, now or for an earlier value.
        assert self._walk_error is not None
        raise self._walk_error

    def suits_repair(self, size: int) -> bool:
        """Whether refused values of about this size can be repaired. The engine keeps the verdict of the trials."""
        # Sizes share the trials at the next power of two: 64 to 127 those at 128. None is above `LARGEST_TRIAL`.
        trial_size = 2 ** min(size, LARGEST_TRIAL - 1).bit_length()
        known = self._engine.trials.repair_works
        if trial_size not in known:
            with global_generators.borrowed(_TRIAL_SEED):
                known[trial_size] = self._passes_the_repair_trials(trial_size)
        return known[trial_size]

    def _passes_the_repair_trials(self, trial_size: int) -> bool:
        """Whether each of a few grown values ends up valid on a small budget. One that needs no repair counts too."""
        builder = self._engine.builder
        grower = self._engine.grower
        rng = random.Random(_TRIAL_SEED)
        try:
            for _ in range(REPAIR_TRIALS):
                # The trials' refusals are kept out of the statistics that the user sees.
                repair = Repair(builder, grower.try_draw, rng, refusals=Counter(), is_quick=True)
                repaired = None
                # `run` gives None if it gives up on one value. This ends, since it raises once the budget is spent.
                while repaired is None:
                    shape = grower.shape(_ROOT, rng.randint(trial_size // 2, trial_size), rng)
                    repaired = repair.run(builder.with_payloads(shape, rng))
        except GenerationError:
            return False
        return True

    def _repaired(self, refused: Derivation, sizes: Sizes, rng: random.Random) -> Drawn:
        """Repairs the refused value, and then new ones, until one ends up with a size from `least` to `most`.

        Each `run` spends some of the repair's budget of work, and raises `GenerationError` once that is used up.
        """
        builder = self._engine.builder
        repair = Repair(builder, self._try_draw, rng, self._engine.refusals)
        derivation = refused
        while True:
            repaired = repair.run(derivation)
            size_before = self._system.size(derivation.shape)
            size_after = size_before if repaired is None else self._system.size(repaired.shape)
            if repaired is not None and sizes.least <= size_after <= sizes.most:
                # The repair has reused the objects of accepted parts, which a constructor that refused may have
                # changed. So the value is built anew, and may yet be refused.
                drawn = builder.if_valid(repaired)
                if drawn is not None:
                    return drawn
            # If the repair has halved this value, it may halve the next, so that is drawn twice as large.
            factor = size_before / max(size_after, 1)
            shape = self._try_draw(_ROOT, int(sizes.low * factor), math.ceil(sizes.high * factor), rng)
            derivation = builder.with_payloads(shape or refused.shape, rng)

    def walked(self, sizes: Sizes, rng: random.Random) -> Drawn:
        """Gives the next value of the walk. A walk that has failed is not tried again, since failing takes seconds.

        `fair.py` also calls this directly, to save drawing a value that would only be refused. If that raises, it
        draws one after all, and goes to `in_place_of` if it is refused.
        """
        if self._walk_error is not None:
            raise self._walk_error
        try:
            return self._next_of_the_walk(sizes, rng)
        except GenerationError as error:
            self._walk_error = error
            raise

    def _next_of_the_walk(self, sizes: Sizes, rng: random.Random) -> Drawn:
        """Starts the walk if need be, takes it to the wanted size, and checks its value."""
        engine = self._engine
        is_first = self._walk is None
        if self._walk is None:
            # If the user has asked for a mixture of constructors, the walk aims for each label's mean count in it.
            expected_labels = engine.tuning.expected_labels if engine.follows_the_model else None
            self._walk = Walk(engine.grower, engine.builder, random.Random(rng.random()), expected_labels)
        walk = self._walk

        low = self._size_to_reach(sizes, rng)
        high = sizes.high
        if self._ceiling is not None:
            # The walk would try to grow past the ceiling for every value, and that takes long to fail.
            high = min(high, self._ceiling)
        drawn: Drawn | None
        try:
            with notices.announced_if_slow(f"searching for a valid {self._system.where} of size {low:,}"):
                drawn = walk.value(low, high=max(low, high), most=sizes.most)
        except Stuck as stuck:
            # The walk has accepted this derivation, so None means that the user's code has changed its answer.
            drawn = engine.builder.if_valid(self._settle_for_less(low, stuck, sizes))
        if drawn is None:
            raise self._error("It refused a value that it had accepted before, but must always give the same answer")
        if is_first and not engine.options.explore and _avoids_all_refusers(drawn, walk):
            # If a class refuses everything, `list[ThatClass]` still has the empty list, and a fair test would pass
            # without ever meeting the class. Only the walk's first value is checked for this.
            raise self._error("The only valid values found do without it")

        # The walk's counts move into the statistics that the user sees.
        for label, count in walk.refusals.items():
            engine.refusals[self._system.constructors[label].title] += count
        walk.refusals.clear()
        return drawn

    def _size_to_reach(self, sizes: Sizes, rng: random.Random) -> int:
        """Gives the size that the walk must reach. That is `sizes.low`, if nothing stands in the way.

        It is at least the type's smallest size, and at most `LARGEST_WALKED_SIZE`, the limit of any walk. In place of a
        size above the ceiling it is a random one up to the ceiling, so that the values still vary in size.
        """
        if sizes.insists and sizes.low > LARGEST_WALKED_SIZE:
            raise self._error(
                f"Valid values are too rare to draw, and a search for them goes up to size {LARGEST_WALKED_SIZE:,}"
            )
        smallest = self._system.specification.smallest[_ROOT]
        low = max(min(sizes.low, LARGEST_WALKED_SIZE), smallest)
        if self._ceiling is not None and low > self._ceiling:
            return rng.randint(smallest, self._ceiling)
        return low

    def _settle_for_less(self, low: int, stuck: Stuck, sizes: Sizes) -> Derivation:
        """Gives the largest value of a walk that got stuck below the size `low`, and lowers the ceiling.

        The user is told the first time. It raises if the walk has no valid value, or if `sizes.insists`.
        """
        if stuck.largest is None:
            # `steps` counts the values that were tried as a start, if none was valid. Otherwise it counts edits.
            raise self._error(f"No valid value was found among {stuck.steps:,} of sizes up to {sizes.most:,}")
        size = stuck.largest.size
        outcome = f"largest valid value found in {stuck.steps:,} edits has size {size:,}, short of {low:,}"
        if sizes.insists:
            raise self._error(f"The {outcome}", f"Set max_size={size} in place of the other sizes")
        if self._ceiling is None:
            notices.tell(f"{self._system.where}: the {outcome}, so its values are smaller")
        # The walk may have touched `low` and fallen back before it got stuck. It is not sent there again even so.
        self._ceiling = min(size, low - 1)
        return derivation_of(stuck.largest)

    def _error(self, outcome: str, remedy: str = "") -> GenerationError:
        """Gives an error such as "Span refused 1,200 values, the last with ... <outcome>. <remedy>, or ...".

        It names the constructor that has refused most often since the walk last gave a value, if any has. An "it" in
        the outcome stands for that constructor.
        """
        assert self._walk is not None
        return refusal_error(self._system, self._walk.refusals, self._walk.errors, outcome, remedy)


def _avoids_all_refusers(drawn: Drawn, walk: Walk) -> bool:
    """Whether constructors of the user's have refused values, and the valid one holds none of them."""
    # `DuplicateKeys` is our own refusal of a dict or a set. `errors` has each label's latest exception.
    refusers = {label for label in walk.refusals if not isinstance(walk.errors[label], DuplicateKeys)}
    return bool(refusers) and refusers.isdisjoint(drawn.derivation.shape)
