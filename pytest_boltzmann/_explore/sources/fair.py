"""The source that mixes fair values into a timed run."""

from ..._model.specification.schema import Derivation
from ...errors import BoltzmannError
from ..search import Search
from ..spaces import Space
from .grown import BAND_QUESTION, BANDS, Grown

# Tuning a system with more rules than this would hold up a timed run for seconds.
MAX_RULES_TO_TUNE = 300


class Fair(Grown):
    """Gives draws of the tuned model, late in a timed run.

    They have an even mixture of constructors and plain payloads, which no swarm gives at full size. From `Grown` it
    takes only the bands of sizes, and the way in which a refused value is made valid.
    """

    weight = 1.5

    def __init__(self, search: Search) -> None:
        super().__init__(search)
        self._is_tuned = False
        if search.is_timed and self._is_worth_tuning():
            self._is_tuned = self._try_tuning()

    def is_ready(self) -> bool:
        return self._is_tuned and self.search.is_late

    def derivations(self) -> list[Derivation]:
        rng = self.rng
        self._bandit.mark()
        scale = self._bandit.pick(BAND_QUESTION, self._band_weights) / BANDS
        shapes = [space.fair_shape(space.size_at(scale, rng), rng) for space in self.spaces]
        return [space.engine.builder.with_payloads(shape, rng) for space, shape in zip(self.spaces, shapes)]

    def _is_worth_tuning(self) -> bool:
        """Whether every type is quick to tune, and at least one has endlessly many shapes."""
        if any(_count_rules(space) > MAX_RULES_TO_TUNE for space in self.spaces):
            return False
        return not all(space.system.finite for space in self.spaces)

    def _try_tuning(self) -> bool:
        """Draws one shape of each space, which tunes its model. If that fails, the run goes on without this source."""
        try:
            for space in self.spaces:
                space.fair_shape(space.high, self.rng)
        except BoltzmannError:
            return False
        return True


def _count_rules(space: Space) -> int:
    return sum(len(rules) for rules in space.system.specification.rules)
