"""The Hypothesis bridge.

A value of a thousand nodes would overrun Hypothesis's record of choices, so it draws only a seed and some tokens.
A random token is practically never zero. When shrinking makes it zero, an eighth of what is left is cut away.
"""

import math
import random
from functools import lru_cache
from typing import Any

from hypothesis import reject, strategies

from ._editing.shrinking.payloads import simplest_payloads
from ._editing.shrinking.pruning import pruned
from ._engine.engine import Engine
from ._explore.streams import one_value
from ._model.specification.schema import Derivation
from ._model.specification.system import System
from ._values.tree.edits import edited
from ._values.tree.nodes import derivation_of, places, tree_of
from .errors import BoltzmannError

_Kept = tuple[bool, ...]

_PARTS = 8
"""Tokens in each round. More would cut finer, and give Hypothesis more to shrink."""
_TOKEN = strategies.binary(min_size=2, max_size=2)
_SEED = strategies.binary(min_size=8, max_size=8)


def strategy_of(engine: Engine) -> strategies.SearchStrategy[Any]:
    # Tables are made at the first draw, which Hypothesis's health checks would time.
    one_value(engine, random.Random(0))
    rounds = 2 + math.ceil(math.log(min(engine.window.high, 10**7) + 1, 3))

    # Hypothesis mostly changes tokens to other values that mean the same, and traces every line meanwhile.
    @lru_cache(maxsize=2)
    def whole(seed: bytes) -> Derivation:
        return one_value(engine, random.Random(seed)).derivation

    @lru_cache(maxsize=4)
    def cut(seed: bytes, cuts: tuple[_Kept, ...]) -> Derivation:
        return _cut(engine.system, whole(seed), cuts)

    @strategies.composite
    def values(draw: strategies.DrawFn) -> Any:
        tokens = [tuple([any(draw(_TOKEN)) for _ in range(_PARTS)]) for _ in range(rounds)]
        seed = draw(_SEED)
        derivation = whole(seed) if all(map(all, tokens)) else None
        try:
            return engine.builder.build(derivation or cut(seed, tuple(tokens)))
        except BoltzmannError:
            raise
        except Exception:
            reject()

    return values()


def _cut(system: System, derivation: Derivation, rounds: tuple[_Kept, ...]) -> Derivation:
    """The last round says which payloads to keep, and those before it which positions."""
    root = tree_of(system, derivation)
    marked = list(range(root.length))
    for kept in rounds[:-1]:
        marked = _parts(marked, kept)
    root = pruned(root, set(marked))
    leaves = [place for place in places(root) if place.node.payload is not None]
    spared = set(_parts([place.position for place in leaves], rounds[-1]))
    changes = list(simplest_payloads(place for place in leaves if place.position not in spared))
    return derivation_of(edited(changes) if changes else root)


def _parts(positions: list[int], kept: _Kept) -> list[int]:
    return [position for index, position in enumerate(positions) if kept[index * _PARTS // len(positions)]]
