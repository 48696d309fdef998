"""Gives the values of an engine where no marked test steers them: for a sampler, a strategy or the command line.

Both functions look at the engine's option `explore`, so that their callers need not.
"""

import itertools
import random
from collections.abc import Iterator

from .._engine.engine import Engine
from .._engine.fair import CLIMB, FairSeries
from .._values.building.building import Drawn
from .scheduler import Scheduler

_NAME = ""
"""The scheduler knows an example's values by name. An example here has only one, so any name will do."""


def one_value(engine: Engine, rng: random.Random) -> Drawn:
    """Gives a single valid value, which depends on no value that was drawn before."""
    if engine.options.explore:
        return Scheduler(rng).lone_value(engine)
    return FairSeries(engine).draw(rng)


def many_values(engine: Engine, rng: random.Random) -> Iterator[Drawn]:
    """Gives an endless series of valid values, as the examples of one test would have them."""
    if engine.options.explore:
        return _explored_values(engine, rng)
    series = FairSeries(engine)
    return (series.draw(rng, progress=index / CLIMB) for index in itertools.count())


def _explored_values(engine: Engine, rng: random.Random) -> Iterator[Drawn]:
    """Plays a test that passes on every example. When the type has no more values, the series starts again."""
    engines = {_NAME: engine}
    scheduler = Scheduler(rng)
    while True:
        values = scheduler.offer(engines, are_all=True)
        if values is None:
            scheduler = Scheduler(rng)
            continue
        drawn = values[_NAME]
        scheduler.tell({_NAME: (engine, drawn.derivation)}, passed=True)
        yield drawn
