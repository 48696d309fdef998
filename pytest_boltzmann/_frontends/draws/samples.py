"""A value of any type as one entry of a log, for `Draw.sample`."""

import math
import random
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from typing import Any

from ..._base.options import Options
from ..._base.preconditions import dropping_with
from ..._editing.growing.dictionary import Dictionary
from ..._editing.mutating.context import MAX_NEW_SIZE, Goal
from ..._editing.mutating.mutator import Mutator
from ..._editing.shrinking.progress import Budget, Progress
from ..._editing.shrinking.shrinker import run_passes
from ..._engine.engine import Engine, Request
from ..._engine.replay import Value, fitted, opened, with_defaults
from ..._engine.reuse import Engines
from ..._explore.streams import one_value
from ..._leaves.leaf import Leaf, Payload, Randomness
from ..._leaves.logs import Overrun
from ..._model.specification.schema import Derivation
from ..._values.building.building import Drawn
from ..._values.tree.nodes import derivation_of, tree_of
from ..._values.writing.encoding import encode
from ..._values.writing.printing import python_source, safe_repr


class Sampled(Leaf):
    """Its payload is a `Value` while it is used, and in a stored log the parts of that value's record."""

    def __init__(self, engine: Engine) -> None:
        self.engine, self.make = engine, self._built
        self._known: tuple[object, Value | None] = None, None
        self._unused: Drawn | None = None

    def of(self, drawn: Drawn) -> Value:
        """Takes a value that has just been drawn, whose object need not be built again."""
        self._unused = drawn
        return Value(self.engine, drawn.derivation)

    def read(self, payload: Payload) -> Value | None:
        if isinstance(payload, Value):
            return payload
        if self._known[0] is not payload:
            value = None
            with suppress(TypeError, ValueError):
                explore, fields, constructors, shape, payloads = payload
                record = {"constructors": constructors, "shape": shape, "payloads": payloads, "fields": dict(fields)}
                value = opened(record | {"explore": explore}, self.engine)
            self._known = payload, value
        return self._known[1]

    def stored(self, payload: Payload) -> Payload:
        if not isinstance(payload, Value):
            return payload
        record = encode(payload.engine.system, payload.derivation._replace(payloads=[]))
        fields = tuple((name, tuple(each)) for name, each in record.get("fields", {}).items())
        parts = record["constructors"], record["shape"], payload.derivation.payloads
        return int(bool(payload.engine.options.explore)), fields, *map(tuple, parts)

    def _value(self, payload: Payload) -> Value:
        return self.read(payload) or self.simplest()

    def _built(self, payload: Payload) -> object:
        engine, derivation = self._value(payload)
        drawn, self._unused = self._unused, None
        if drawn is None or drawn.derivation is not derivation:
            with dropping_with(None):
                drawn = engine.builder.if_valid(derivation)
        if drawn is None:
            raise Overrun
        return drawn.value

    def draw(self, randomness: Randomness) -> Payload:
        return self.of(one_value(self.engine, randomness.rng))

    def accepts(self, payload: object) -> bool:
        return self.read(payload) is not None

    def simplest(self) -> Value:
        return fitted(None, self.engine)

    def complexity(self, payload: Payload) -> tuple[Any, ...]:
        engine, (shape, payloads) = self._value(payload)
        leaves = filter(None, map(engine.system.leaves.__getitem__, shape))
        names = [engine.system.constructors[label].name for label in shape]
        first = [
            self.engine.system.constructors[label].name for label in self.engine.system.specification.smallest_shape(0)
        ]
        return (
            engine.system.size(shape),
            names != first,
            names,
            [leaf.complexity(each) for leaf, each in zip(leaves, payloads)],
        )

    def is_simpler(self, payload: Payload, other: Payload) -> bool:
        """`simplify` offers nothing else."""
        return True

    def simplify(self, payload: Payload, fails: Callable[[Payload], bool]) -> None:
        """The shrinker that runs the test has the budget."""
        engine, start = with_defaults(self._value(payload))

        def still_fails(derivations: list[Derivation]) -> bool:
            return fails(Value(engine, derivations[0]))

        progress = Progress([(engine.builder, start)], still_fails, Budget(2**62, math.inf))
        # A strategy may need the test's database, so it is asked only in the test.
        progress.checks_validity = not progress.logs
        run_passes(progress)

    def edited(self, payload: Payload, other: Payload, words: Sequence[str], rng: random.Random) -> Payload:
        engine, derivation = self._value(payload)
        goal = rng.choice((Goal.GROW, Goal.VARY, Goal.VARY, Goal.SHRINK))
        mutator = Mutator([engine.grower], rng, Dictionary(words))
        trees = mutator.mutated([tree_of(engine.system, derivation)], goal, MAX_NEW_SIZE)
        if trees and (engine.options.min_size or 0) <= trees[0].size <= engine.window.high:
            with dropping_with(None):
                return (
                    Value(engine, derivation_of(trees[0]))
                    if engine.options.explore and engine.builder.accepts(derivation_of(trees[0]))
                    else None
                )
        return None

    def source(self, payload: Payload, name: str) -> list[str]:
        engine, derivation = self._value(payload)
        return python_source(engine.builder, derivation, name)

    def spell(self, payload: Payload) -> str:
        lines = self.source(payload, "")
        is_one_expression = not any(line.startswith(("_1 = ", "#")) or "  # " in line for line in lines)
        return " ".join(map(str.strip, lines)) if is_one_expression else safe_repr(self._built(payload))


_ENGINES = Engines()


def leaf_for_a_sample(hint: object, options: Options, caller: Mapping[str, Any]) -> Leaf:
    """Gives the leaf for a call of `draw.sample` in a function or a method. A test's own Draw makes its own."""
    return Sampled(_ENGINES.get(Request(hint, options, caller))[0])
