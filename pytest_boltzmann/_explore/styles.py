"""Random styles in which to grow a shape. `shapes.py` gives each new shape one of its own.

A `Style` tells the grower how much each constructor weighs, and how deep and how long to grow. With one style for all,
large shapes would all have the same even mixture. Some faults need many of one thing, with nothing in between that
undoes it. So a style switches some constructors off, which is swarm testing (Groce et al., ISSTA 2012).
"""

import random
from collections.abc import Callable

from .._editing.growing.holes import Style
from .._model.specification.system import System

# A constructor that is off has this weight. It is above 0, so that the constructor is taken where there is no other.
WEIGHT_WHEN_OFF = 1e-9
# One that is on has a random weight, with a mean of 1, on top of this. So none is off by accident.
LEAST_WEIGHT_WHEN_ON = 0.1
# A style takes one of these as its chance of growing at the newest holes. At 0 a shape is bushy, and near 1 a chain.
DEPTH_CHANCES = (0, 0, 0.5, 0.9, 0.99)
# Its chance of lengthening a collection, rather than filling a hole, lies between these two.
LOWEST_LENGTHENING_CHANCE = 0.05
HIGHEST_LENGTHENING_CHANCE = 0.95

# A phase is a run of elements in one style. Its length is the shape's size divided by one of these.
PHASE_DIVISORS = (6, 12, 30)
# A single element would be no run.
SHORTEST_PHASE = 2
# A phase has this share of the constructors off, so that it is mostly of one or two kinds.
OFF_SHARE_IN_A_PHASE = 0.7


def swarm_style(system: System, off_share: float, rng: random.Random) -> Style:
    """Makes a random style, in which each constructor is off with a chance of `off_share`.

    A weight is drawn only when the grower first asks for it, since a schema may have thousands of constructors. Those
    with the same key, such as `list[int]` and `list[str]`, share one.
    """
    constructors = system.constructors
    weights_by_key: dict[object, float] = {}

    def weight_of(label: int) -> float:
        key = constructors[label].form.key
        if key not in weights_by_key:
            if rng.random() < off_share:
                weights_by_key[key] = WEIGHT_WHEN_OFF
            else:
                weights_by_key[key] = LEAST_WEIGHT_WHEN_ON + rng.expovariate(1)
        return weights_by_key[key]

    # The chance that a hole need not grow is at most a half, and mostly far less.
    closing = rng.random() ** 2 / 2
    depth = rng.choice(DEPTH_CHANCES)
    lengthening = rng.uniform(LOWEST_LENGTHENING_CHANCE, HIGHEST_LENGTHENING_CHANCE)
    return Style(weight_of, closing=closing, depth=depth, lengthening=lengthening)


def styles_in_phases(system: System, size: int, rng: random.Random) -> Callable[[int], Style]:
    """Makes a function that gives the style of a collection's element by its index, for a shape of this size.

    The style changes every few elements. So a list of steps may first push again and again, and then only pop.
    """
    phase_length = max(size // rng.choice(PHASE_DIVISORS), SHORTEST_PHASE)
    styles_by_phase: dict[int, Style] = {}

    def style_at(index: int) -> Style:
        phase = index // phase_length
        if phase not in styles_by_phase:
            styles_by_phase[phase] = swarm_style(system, OFF_SHARE_IN_A_PHASE, rng)
        return styles_by_phase[phase]

    return style_at
