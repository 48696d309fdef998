"""A second tuning for the constructors that `balanced` has lifted, and that still never turn up in the window.

One alternative may hold the list that takes most of the size, as the authority of a URI does. The others then give only
small values, which the window leaves out. Some values therefore come from a model that favours those. A mixture of two
Boltzmann models is as fair as one: shapes with the same count of each constructor are equally likely.
"""

import random
from contextlib import suppress

from .._base.folders import real_files
from .._model.tuning.targets import pose
from .._model.tuning.tuner import tune
from ..errors import TuningError
from .engine import Engine

# This share of the values comes from the second model, where there is one.
SHARE_OF_THE_SECOND_MODEL = 0.3
# Beyond these, a second tuning and its tables would hold up the first value for seconds.
MAX_RULES = 500
MAX_SIZE = 20_000
# The trial draws so many shapes, or fewer if they have so many nodes in all.
TRIAL_SHAPES = 100
TRIAL_NODES = 200_000
# A constructor that is missing from the trial is no accident if the model expected it so often.
LEAST_EXPECTED = 3


def engine_for_a_shape(engine: Engine, rng: random.Random) -> Engine:
    if engine.second is engine:
        engine.second = _second_engine(engine)
    return engine.second if engine.second and rng.random() < SHARE_OF_THE_SECOND_MODEL else engine


@real_files()
def _second_engine(engine: Engine) -> Engine | None:
    system, (_, high, mean) = engine.system, engine.window
    balanced = [label for label in system.labels if system.constructors[label].balanced]
    if not balanced or not mean or high > MAX_SIZE or sum(map(len, system.specification.rules)) > MAX_RULES:
        return None
    # The trial has a seed of its own, so that the answer is the same whichever value first needs it.
    rng, count = random.Random(0), min(TRIAL_SHAPES, TRIAL_NODES // high)
    seen = {
        system.constructors[label].form.key for label in set().union(*(engine.method.draw(rng) for _ in range(count)))
    }
    unseen = {key for label in balanced if (key := system.constructors[label].form.key) and key not in seen}
    expected = engine.expected_counts()
    if any(expected[key] * count >= LEAST_EXPECTED for key in unseen):
        with suppress(TuningError):
            second = Engine(system, engine.options, engine.window)
            second.model = tune(pose(system, mean, unseen)).model
            _ = second.method
            return second
    return None
