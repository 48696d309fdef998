"""A repair knows how much the value has grown, so that it can undo that."""

import random
from collections import Counter
from dataclasses import dataclass

from pytest_boltzmann import sampler
from pytest_boltzmann._editing.repairing.repair import Repair


@dataclass
class NeverValid:
    flags: list[bool]

    def __post_init__(self):
        raise ValueError("no flags will do")


@dataclass
class Doomed:
    part: NeverValid


def test_the_drift_forgets_the_sizes_that_a_dead_end_has_tried():
    engine = sampler(Doomed | list[bool], explore=True)._engine
    rng = random.Random(0)
    repaired_count = 0
    for _ in range(20):
        derivation = engine.builder.with_payloads(engine.grower.shape(0, 6, rng), rng)
        if engine.builder.accepts(derivation):
            continue
        repair = Repair(engine.builder, engine.grower.try_draw, rng, Counter())
        repaired = repair.run(derivation)
        assert repair._drift == engine.system.size(repaired.shape) - engine.system.size(derivation.shape)
        repaired_count += 1
    assert repaired_count >= 3
