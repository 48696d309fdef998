"""Offers an engine's values as a Hypothesis strategy, for `Sampler.strategy`.

Hypothesis records every choice that a strategy makes, and shrinks a failure by making those choices simpler. A value of
a thousand nodes would overrun that record. So the strategy takes only two things from Hypothesis:

- A seed, from which the engine draws a whole value.
- Some rounds of eight tokens. A token is two random bytes, and all that counts is whether it is zero.

A random token is practically never zero, and then the value stays whole. When Hypothesis shrinks a token to zero, a
part of the value is cut away. The first round divides the nodes, in pre-order, into eight parts, and keeps those whose
tokens are not zero. Each later round does the same with the nodes that are left, and so cuts finer:

    nodes left      0 1 2 3 4 5 6 7 8 9 10 11 12 13 14 15
    tokens          0   0   x   x   0   0     0     x        (x is any token but zero)
    nodes kept              4 5 6 7                 14 15

The last round divides the leaves instead. Those under a zero token stay, but get their simplest payloads.
"""

import math
import random
from collections.abc import Sequence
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
from ._values.tree.nodes import Node, derivation_of, tree_of
from ._values.tree.places import places
from .errors import BoltzmannError

_Round = tuple[bool, ...]
"""For each token of one round, whether its part is kept."""

# How many tokens a round has. More would cut finer, and give Hypothesis more to shrink.
_TOKENS_IN_A_ROUND = 8
# There are enough rounds to get down to a single node if each divides the number of nodes by this. A failure may need
# several of the eight parts, so it is less than eight.
_REDUCTION_IN_A_ROUND = 3
# A larger window gets no more rounds than one of this size.
_LARGEST_SIZE_FOR_ROUNDS = 10**7

_TOKEN = strategies.binary(min_size=2, max_size=2)
_SEED = strategies.binary(min_size=8, max_size=8)


def strategy_of(engine: Engine) -> strategies.SearchStrategy[Any]:
    """Gives a strategy for the objects of the engine's values."""
    # The size tables are made at the first draw. That is done here, since Hypothesis's health checks would time it.
    one_value(engine, random.Random(0))
    round_count = _round_count(engine.window.high)

    # Hypothesis mostly changes tokens to other values that mean the same, and traces every line meanwhile. So the
    # latest few derivations are cached.
    @lru_cache(maxsize=2)
    def whole_derivation(seed: bytes) -> Derivation:
        return one_value(engine, random.Random(seed)).derivation

    @lru_cache(maxsize=4)
    def cut_derivation(seed: bytes, rounds: tuple[_Round, ...]) -> Derivation:
        return _cut(engine.system, whole_derivation(seed), rounds)

    @strategies.composite
    def values(draw: strategies.DrawFn) -> Any:
        rounds = tuple([_draw_a_round(draw) for _ in range(round_count)])
        seed = draw(_SEED)
        keeps_everything = all(all(keeps_part) for keeps_part in rounds)
        # This stands outside the `try`, since an exception in drawing a whole value is no refusal.
        derivation = whole_derivation(seed) if keeps_everything else None
        try:
            if derivation is None:
                derivation = cut_derivation(seed, rounds)
            return engine.builder.build(derivation)
        except BoltzmannError:
            raise
        except Exception:
            # A constructor or a predicate has refused what was left of the value.
            reject()

    return values()


def _round_count(largest_size: int) -> int:
    size = min(largest_size, _LARGEST_SIZE_FOR_ROUNDS)
    rounds_to_reach_one_node = math.ceil(math.log(size + 1, _REDUCTION_IN_A_ROUND))
    # One more is to spare, and the last is for the payloads.
    return rounds_to_reach_one_node + 2


def _draw_a_round(draw: strategies.DrawFn) -> _Round:
    tokens = [draw(_TOKEN) for _ in range(_TOKENS_IN_A_ROUND)]
    # A token keeps its part if any of its bytes is not zero.
    return tuple([any(token) for token in tokens])


def _cut(system: System, derivation: Derivation, rounds: Sequence[_Round]) -> Derivation:
    """Gives what the rounds leave of a value. The last says which payloads to keep, and the others which nodes."""
    *node_rounds, payload_round = rounds
    root = tree_of(system, derivation)
    positions = list(range(root.length))
    for keeps_part in node_rounds:
        positions = _surviving(positions, keeps_part)
    # Pruning also keeps whatever must stand around these nodes for the value to be of its type.
    root = pruned(root, set(positions))
    return derivation_of(_with_simpler_payloads(root, payload_round))


def _with_simpler_payloads(root: Node, keeps_part: _Round) -> Node:
    """Gives the simplest payload to each leaf that the round does not keep."""
    leaf_places = [place for place in places(root) if place.node.payload is not None]
    leaf_positions = [place.position for place in leaf_places]
    spared_positions = set(_surviving(leaf_positions, keeps_part))
    changes = list(simplest_payloads(place for place in leaf_places if place.position not in spared_positions))
    return edited(changes) if changes else root


def _surviving(positions: list[int], keeps_part: _Round) -> list[int]:
    """Divides the positions into equal parts, one for each token, and gives those in the parts that are kept."""
    survivors = []
    for index, position in enumerate(positions):
        part = index * _TOKENS_IN_A_ROUND // len(positions)
        if keeps_part[part]:
            survivors.append(position)
    return survivors
