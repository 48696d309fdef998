"""The values of an engine outside a marked test, whichever way its options have them chosen."""

import itertools
import random
from collections.abc import Iterator

from .._engine.engine import Engine
from .._engine.fair import CLIMB, FairSeries
from .._values.building.building import Drawn
from .scheduler import Scheduler, explored


def one_value(engine: Engine, rng: random.Random) -> Drawn:
    return Scheduler(rng).one_without_the_climb(engine) if engine.options.explore else FairSeries(engine).draw(rng)


def many_values(engine: Engine, rng: random.Random) -> Iterator[Drawn]:
    if engine.options.explore:
        return explored(engine, rng)
    series = FairSeries(engine)
    return (series.draw(rng, index / CLIMB) for index in itertools.count())
