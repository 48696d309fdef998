"""The main source of an ordinary run: examples that are grown anew.

An example is made in three steps. It gets a scale, which says how large it is: 0 stands for the smallest size and 1 for
the window. Each of its values then gets a shape of about that size. Last, all the leaves draw from one pool.

The scale of the first examples climbs steadily to 1. After that it is random. The scales below 1 are cut into bands of
equal width, and the window is one more band. A bandit picks the band, and so learns which sizes get past `assume`.
"""

from collections.abc import Sequence

from ..._editing.growing.choosers import Bandit, Swarm, early
from ..._editing.growing.payloads import Payloads, Pool
from ..._model.specification.schema import Derivation
from ..._values.building.building import Drawn
from ..corpus import COST_OF_A_RUN
from ..search import Search
from ..shapes import Skeleton
from ..spaces import Space
from .source import Source

# The climb takes this many grown examples at most. A longer one would leave fewer for the window.
LONGEST_CLIMB = 22
# The scales below 1 are cut into this many bands, numbered from 0. The band with this number is the window.
BANDS = 8
# After the climb, this share of the examples lies in the window, unless `assume` drops most of them there.
WINDOW_SHARE = 0.45
# A band in which this share of the examples gets past `assume` keeps its turns, however much easier another is.
GOOD_ENOUGH_PASS_RATE = 0.3
# Below the window, this share of the values takes its size from a number in the code under test.
SIZE_FROM_THE_CODE_SHARE = 1 / BANDS

BAND_QUESTION = ("band",)
"""The name under which the bandit keeps its records of the bands."""


class Grown(Source):
    """Gives new shapes that are aimed at unseen cases, with payloads from one pool, so that keys hit and names repeat.

    A subclass may override `derivations` to make the values in another way, or `propose` to change them afterwards.
    """

    weight = 5.0

    def __init__(self, search: Search) -> None:
        super().__init__(search)
        self._bandit = Bandit(self.rng)

        self._is_told_to_grow = any(space.engine.options.sizes == "growing" for space in self.spaces)
        """Whether the user has asked for sizes that climb for half of the run, and then stay in the window."""
        if self._is_told_to_grow:
            climb_length = search.planned // 2
        else:
            climb_length = min(search.planned // 3, LONGEST_CLIMB)
        self._climb_length = max(climb_length, 1)

        self._band_weights = dict.fromkeys(range(BANDS), (1 - WINDOW_SHARE) / BANDS)
        self._band_weights[BANDS] = WINDOW_SHARE
        # Late in a timed run each band gets the same work, since one large example takes as long as dozens of small.
        self._late_band_weights: dict[int, float] = {}
        for band in self._band_weights:
            size = sum(space.size_at(band / BANDS, self.rng) for space in self.spaces)
            self._late_band_weights[band] = 1 / (COST_OF_A_RUN + size)

    def propose(self) -> Sequence[Drawn] | None:
        return [space.valid(derivation, self.rng) for space, derivation in zip(self.spaces, self.derivations())]

    def learn(self, *, passed: bool) -> None:
        self._bandit.learn(succeeded=passed)

    def derivations(self) -> list[Derivation]:
        """Grows a derivation for each space. A constructor or a predicate may still refuse it."""
        search = self.search
        search.grown += 1
        scale = self._next_scale()
        search.scale = scale

        # All the shapes come before any payload, since a payload may be the length of a collection in another value.
        skeletons = []
        lengths: list[int] = []
        for space in self.spaces:
            skeleton = self._skeleton(space, scale)
            skeletons.append(skeleton)
            lengths += skeleton.lengths
        search.pool = Pool(Payloads(self.rng, Swarm(self.rng), search.dictionary), lengths)

        derivations = []
        for value_index, space in enumerate(self.spaces):
            derivations.append(search.with_pooled_payloads(space, skeletons[value_index], value_index))
        return derivations

    def _next_scale(self) -> float:
        search = self.search
        if search.grown <= self._climb_length or self._is_told_to_grow:
            return min(search.grown / self._climb_length, 1)
        band_weights = self._late_band_weights if search.is_late else self._band_weights
        # Without a new mark, the bandit would give its last answer again.
        self._bandit.mark()
        band = self._bandit.pick(BAND_QUESTION, band_weights, enough=GOOD_ENOUGH_PASS_RATE)
        return min((band + self.rng.random()) / BANDS, 1)

    def _skeleton(self, space: Space, scale: float) -> Skeleton:
        """Chooses a size for one value of an example that has this scale, and grows a shape of about that size."""
        rng = self.rng
        scale_of_the_value = scale
        if len(self.spaces) > 1:
            # Some faults need one value large and another small, so one value in three is scaled down.
            scale_of_the_value *= rng.choice((1, 1, rng.random()))
        size = space.size_at(scale_of_the_value, rng)

        lengths_in_the_code = self.search.dictionary.lengths
        if lengths_in_the_code and scale < 1 and rng.random() < SIZE_FROM_THE_CODE_SHARE:
            # Some faults need a list that is as long as a limit in the code, give or take one.
            length = lengths_in_the_code[early(len(lengths_in_the_code), rng)]
            size = space.least + length + rng.randint(-1, 1)
            size = min(max(size, space.low), space.high)

        # A shape may outgrow its size to reach its aims. Where large examples are dropped, that would lose them all.
        most = size if self.search.drops_are_common else space.high
        return space.skeleton(size, most, rng)
