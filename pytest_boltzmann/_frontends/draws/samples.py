"""Makes a whole value of any type one entry of a log, for `Draw.sample`.

A log knows only leaves and their payloads. So `Sampled` dresses a type up as a leaf, whose payload is a whole value.
To draw, shrink or mutate that payload, it calls the same stages that serve a test's parameters.
"""

import math
import random
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from typing import Any, NamedTuple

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
from ..._leaves.contract import Leaf
from ..._leaves.logs import Overrun
from ..._leaves.payload import Payload
from ..._leaves.randomness import Randomness
from ..._model.specification.schema import Derivation
from ..._values.building.building import Drawn
from ..._values.tree.nodes import derivation_of, leaves_in, names_in, tree_of
from ..._values.writing.encoding import encode
from ..._values.writing.printing import python_source
from ..._values.writing.spellings import safe_repr

# A sample is shrunk from within the shrinking of the whole example, whose budget covers it.
_NO_BUDGET = Budget(runs=2**62, seconds=math.inf)
# A mutation of a sample has one of these goals, picked at random. Half of all mutations vary it.
_GOALS = (Goal.GROW, Goal.VARY, Goal.VARY, Goal.SHRINK)


class _StoredSample(NamedTuple):
    """The parts of a sample as plain data. Saved failures hold them in this order, so it must not change.

    They are those of the record of any value (see `_values/writing/encoding.py`), but as tuples, since a log is hashed.
    """

    explore: int
    """This is 1 if the type was read under `explore`, and else 0."""
    fields: tuple[tuple[str, tuple[str, ...]], ...]
    """The name of each record class in the value, with the names of its fields."""
    constructors: tuple[str, ...]
    """The names of the constructors that occur."""
    shape: tuple[int, ...]
    """The shape, as indices into `constructors`."""
    # The payloads must stay the last part. `with_payloads_changed` in `_leaves/log_layout.py` relies on that.
    payloads: tuple[Payload, ...]

    @classmethod
    def of(cls, value: Value) -> "_StoredSample":
        # The payloads are left out here, since they are encoded with the log that holds the sample.
        record = encode(value.engine.system, Derivation(value.derivation.shape, []))
        field_names = record.get("fields", {})
        return cls(
            explore=1 if value.engine.options.explore else 0,
            fields=tuple((name, tuple(names)) for name, names in field_names.items()),
            constructors=tuple(record["constructors"]),
            shape=tuple(record["shape"]),
            payloads=tuple(value.derivation.payloads),
        )

    def record(self) -> dict[str, Any]:
        """Gives the parts in the form in which `opened` reads any saved value."""
        return {
            "explore": self.explore,
            "fields": dict(self.fields),
            "constructors": self.constructors,
            "shape": self.shape,
            "payloads": self.payloads,
        }


class Sampled(Leaf):
    """The leaf of one call of `Draw.sample`. Its values are those of the engine's type.

    A payload comes in two forms. A new one is a `Value`, and one from a stored log is a plain tuple with the parts of a
    `_StoredSample`. `stored` and `read` convert between them, and every method takes either.

    The engine of a `Value` may be a twin of the leaf's, with other labels. So a derivation is always used with the
    engine that it comes with. `Leaf` in `_leaves/contract.py` says what each overridden method must do.
    """

    def __init__(self, engine: Engine) -> None:
        self.engine = engine
        self.make = self._build
        self._last_entry_read: object = None
        self._value_of_last_entry: Value | None = None
        """What `read` has made of that entry. One entry is asked about several times, and reading it is slow."""
        self._just_drawn: Drawn | None = None
        """The value that `draw` has given, with its object, until `_build` hands that out."""

    # The two forms of a payload.

    def read(self, payload: Payload) -> Value | None:
        """Gives the value that a payload stands for, or None if it is no value of the type."""
        if isinstance(payload, Value):
            return payload
        if payload is not self._last_entry_read:
            value = None
            # The entry may be anything, such as the int of a draw that used to come at this point.
            with suppress(TypeError, ValueError):
                value = opened(_StoredSample(*payload).record(), self.engine)
            self._last_entry_read = payload
            self._value_of_last_entry = value
        return self._value_of_last_entry

    def stored(self, payload: Payload) -> Payload:
        if not isinstance(payload, Value):
            return payload
        # A log recognises a sample by its exact type, so this must be a plain tuple and no NamedTuple.
        return tuple(_StoredSample.of(payload))

    def _value_or_simplest(self, payload: Payload) -> Value:
        value = self.read(payload)
        return self.simplest() if value is None else value

    # Drawing and building.

    def draw(self, randomness: Randomness) -> Payload:
        drawn = one_value(self.engine, randomness.rng)
        self._just_drawn = drawn
        return Value(self.engine, drawn.derivation)

    def accepts(self, payload: object) -> bool:
        return self.read(payload) is not None

    def _build(self, payload: Payload) -> object:
        """Gives the object of a payload. Raises `Overrun` if a constructor or a predicate refuses it."""
        engine, derivation = self._value_or_simplest(payload)
        # Drawing has built an object already. That is handed out only once, since the user's code may change it.
        drawn = self._just_drawn
        self._just_drawn = None
        if drawn is None or drawn.derivation is not derivation:
            # In this block, a false `assume` in a constructor is a refusal, and does not drop the example.
            with dropping_with(None):
                drawn = engine.builder.if_valid(derivation)
        if drawn is None:
            raise Overrun
        return drawn.value

    # Shrinking.

    def simplest(self) -> Value:
        return fitted(None, self.engine)

    def complexity(self, payload: Payload) -> tuple[Any, ...]:
        """Orders by size. Within a size the simplest value's shape comes first, and then names and payloads decide."""
        engine, (shape, payloads) = self._value_or_simplest(payload)
        names = names_in(engine.system, shape)
        simplest_shape = self.engine.system.specification.smallest_shape(0)
        differs_from_the_simplest = names != names_in(self.engine.system, simplest_shape)
        leaves = leaves_in(engine.system, shape)
        payload_complexities = [leaf.complexity(inner_payload) for leaf, inner_payload in zip(leaves, payloads)]
        return engine.system.size(shape), differs_from_the_simplest, names, payload_complexities

    def is_simpler(self, payload: Payload, other: Payload) -> bool:
        """Always says yes. `simplify` runs a shrinker, which offers only what is simpler by its own order."""
        return True

    def simplify(self, payload: Payload, fails: Callable[[Payload], bool]) -> None:
        """Runs all the passes of the shrinker on the sample alone."""
        engine, start = with_defaults(self._value_or_simplest(payload))

        def still_fails(derivations: list[Derivation]) -> bool:
            return fails(Value(engine, derivations[0]))

        progress = Progress([(engine.builder, start)], still_fails, _NO_BUDGET)
        # A type with logs may hold a Hypothesis strategy, which may need the test's database. So such a value is built
        # only in the test.
        progress.checks_validity = not progress.step_keepers
        run_passes(progress)

    # Mutating.

    def edited(self, payload: Payload, other: Payload, words: Sequence[str], rng: random.Random) -> Payload:
        """Gives the sample after one mutation, or None if that has given no valid value of an allowed size.

        It also gives None for a sample that is not under `explore`, since a mutant would not be fair.
        """
        engine, derivation = self._value_or_simplest(payload)
        goal = rng.choice(_GOALS)
        mutator = Mutator([engine.grower], rng, Dictionary(words))
        mutants = mutator.mutated([tree_of(engine.system, derivation)], goal, MAX_NEW_SIZE)
        if not mutants or not engine.options.explore:
            return None
        mutant = mutants[0]
        least_size = engine.options.min_size or 0
        if not least_size <= mutant.size <= engine.window.high:
            return None
        mutant_derivation = derivation_of(mutant)
        with dropping_with(None):
            is_valid = engine.builder.accepts(mutant_derivation)
        return Value(engine, mutant_derivation) if is_valid else None

    # Writing.

    def spell(self, payload: Payload) -> str:
        """Writes the sample on one line, as an item of the list in `Draw([...])`."""
        engine, derivation = self._value_or_simplest(payload)
        # With an empty name, the value is written as a bare expression.
        lines = python_source(engine.builder, derivation, "")
        if any(_cannot_be_joined(line) for line in lines):
            return safe_repr(self._build(payload))
        return " ".join(line.strip() for line in lines)


def _cannot_be_joined(line: str) -> bool:
    """Whether a line of source has a comment, or is the first of the assignments that a deep value is split into."""
    return line.startswith(("_1 = ", "#")) or "  # " in line


# The engines of the types that functions and methods have sampled lately, since deriving one takes long.
_ENGINES = Engines()


def leaf_for_a_sample(hint: object, options: Options, caller: Mapping[str, Any]) -> Sampled:
    """Gives the leaf for a call of `draw.sample` in a function or a method. A test's own Draw makes its own."""
    engine, _ = _ENGINES.get(Request(hint, options, caller))
    return Sampled(engine)
