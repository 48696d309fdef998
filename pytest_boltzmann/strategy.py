"""The Hypothesis bridge.

A value of a thousand nodes would overrun Hypothesis's record of choices, so it draws only a seed and some tokens.
A random token is practically never zero. When shrinking makes it zero, an eighth of what is left is cut away.
"""

import math
import random
from typing import Any

from hypothesis import reject, strategies

from .engine import Engine
from .schema import END
from .shrinking.pieces import simplest_payloads
from .shrinking.pruning import pruned
from .values.outline import Outline, derivation_of, steps_of

_PARTS = 8
_TOKEN = strategies.binary(min_size=4, max_size=4)
_SEED = strategies.binary(min_size=8, max_size=8)


def strategy_of(engine: Engine) -> strategies.SearchStrategy[Any]:
    # Tables are made at the first draw, which Hypothesis's health checks would time.
    engine.draw(random.Random(0))
    rounds = 2 + math.ceil(math.log(min(engine.window.high, 10**7) + 1, 3))

    @strategies.composite
    def values(draw: strategies.DrawFn) -> Any:
        *cuts, plain = [[any(draw(_TOKEN)) for _ in range(_PARTS)] for _ in range(rounds)]
        derivation, value = engine.draw(random.Random(draw(_SEED)))
        if all(plain) and all(map(all, cuts)):
            return value
        steps = steps_of(engine.system, derivation)
        marked = [position for position, (label, _) in enumerate(steps) if label != END]
        for kept in cuts:
            marked = _parts(marked, kept)
        try:
            outline = Outline(engine.system, pruned(Outline(engine.system, steps), set(marked)))
            steps = simplest_payloads(outline, 0, len(outline.steps))
            for position in _parts([place for place, (_, payload) in enumerate(steps) if payload is not None], plain):
                steps[position] = outline.steps[position]
            return engine.build(derivation_of(steps))
        except Exception:
            reject()

    return values()


def _parts(positions: list[int], kept: list[bool]) -> list[int]:
    return [position for index, position in enumerate(positions) if kept[index * _PARTS // len(positions)]]
