"""The values of one run of a test."""

import random
from collections import Counter
from collections.abc import Mapping
from functools import cached_property
from typing import Any, NamedTuple, NoReturn

import pytest

from ..drawing.engine import Engine
from ..editing.tree import derivation_of, smallest
from ..errors import UnsupportedTypeError
from ..grammar.schema import Derivation
from ..options import Options
from ..preconditions import dropping_with
from ..reflect.steps.assembly import refuse_unknown_keys
from ..shared.unfrozen import now
from ..writing.encoding import decode, encode
from . import internals
from .marker import Plan, plan_of
from .parameters import generated_parameters, names_around
from .reuse import Engines
from .settings import SETTINGS
from .statistics import Statistics

_ENGINES = pytest.StashKey[Engines]()


class Draw(NamedTuple):
    engine: Engine
    derivation: Derivation


class Context:
    """What all the examples of a test share."""

    def __init__(self, item: pytest.Item) -> None:
        self.item = item
        self.settings = item.config.stash[SETTINGS]
        self.hints: dict[str, object] = {}
        """Of the generated parameters."""
        self._has_provided = False
        self._unreadable: UnsupportedTypeError | None = None
        self.statistics = Statistics(detailed=self.settings.statistics)
        self._engines = item.config.stash.setdefault(_ENGINES, Engines(self.settings.ini.get("mean_size")))
        # xdist appends a test's group to its id.
        grouped = getattr(item.config.option, "loadgroup", False) and item.get_closest_marker("xdist_group")
        self.nodeid = item.nodeid.rpartition("@")[0] if grouped else item.nodeid
        self.settings.remember_seed()
        if ("boltzmann_seed", self.settings.seed) not in item.user_properties:
            item.user_properties.append(("boltzmann_seed", self.settings.seed))

    def provide_parameters(self) -> None:
        """Find the generated parameters, and keep pytest from looking for fixtures of their names."""
        if not self._has_provided:
            assert isinstance(self.item, pytest.Function)
            self._has_provided = True
            try:
                self.hints = generated_parameters(self.item)
            except Exception as error:
                # From Python 3.14 an annotation is evaluated only now. It is to fail this test, not the run.
                self._unreadable = UnsupportedTypeError(f"the test's annotations raise {error!r}. Correct them.")
            internals.provide(self.item, self.hints)

    @cached_property
    def plan(self) -> Plan:
        assert isinstance(self.item, pytest.Function)
        if self._unreadable:
            raise self._unreadable
        return plan_of(self.item, self.hints)

    @cached_property
    def parameters(self) -> dict[str, Engine]:
        assert isinstance(self.item, pytest.Function)
        plan, caller = self.plan, names_around(self.item)
        engines = {name: self.engine(hint, plan.options, caller, shared=True) for name, hint in self.hints.items()}
        if engines and plan.own_options:
            keys = frozenset().union(*(engine.system.schema.keys for engine in engines.values()))
            refuse_unknown_keys(plan.own_options, keys, ", ".join(engine.system.where for engine in engines.values()))
        return engines

    def engine(self, hint: object, options: Options, caller: Mapping[str, Any], *, shared: bool = False) -> Engine:
        engine, is_new = self._engines.get(hint, options, caller, shared=shared)
        self.statistics.note_engine(engine, is_new)
        return engine


class Example:
    def __init__(
        self,
        context: Context,
        number: int,
        *,
        progress: float | None = None,
        seed: int | None = None,
        given: Mapping[str, Draw | object] | None = None,
    ) -> None:
        """`given` holds the values to use instead of new ones: draws of another run, or saved records."""
        self.context, self.number = context, number
        self.seed = context.settings.seed if seed is None else seed
        self.draws: dict[str, Draw] = {}
        self.dropped_at: str | None = None
        """The place of the `assume` that was false."""
        self.is_stale = False
        self.error: BaseException | None = None
        """To be raised in place of running the test."""
        self._progress, self._given = progress, given
        self._calls: Counter[str] = Counter()

    def again(self, draws: Mapping[str, Draw]) -> "Example":
        return Example(self.context, self.number, progress=self._progress, seed=self.seed, given=draws)

    def rewind(self) -> None:
        """Hand out the same values again, newly built."""
        self._calls.clear()
        self.dropped_at = None

    def drop(self, place: str) -> NoReturn:
        """Noted here, so that the drop counts even if the test swallows the exception."""
        __tracebackhide__ = True
        self.dropped_at = self.dropped_at or place
        raise internals.Dropped(f"dropped at {place}")

    def generator(self, name: str) -> random.Random:
        """Each value has its own, so that it does not depend on which others are drawn, or in what order."""
        return random.Random(f"{self.seed}:{self.context.nodeid}:{self.number}:{name}".encode(errors="replace"))

    def draw_arguments(self) -> dict[str, object]:
        if self.error:
            raise self.error
        return {name: self.value(name, engine) for name, engine in self.context.parameters.items()}

    def value(self, name: str, engine: Engine) -> Any:
        self._calls[name] += 1
        name += f" #{self._calls[name]}" * (self._calls[name] > 1)
        started = now()
        # In a constructor or a predicate, a false `assume` refuses that one object.
        with dropping_with(None):
            derivation, value = self._replayed(name, engine) or engine.draw(self.generator(name), self._progress)
        self.draws[name] = Draw(engine, derivation)
        self.context.statistics.seconds["drawing"] += now() - started
        return value

    def _replayed(self, name: str, engine: Engine) -> tuple[Derivation, Any] | None:
        if self._given is None:
            return None
        given = self._given.get(name)
        if isinstance(given, Draw) and given.engine is engine:
            derivation: Derivation | None = given.derivation
        elif isinstance(given, Draw):
            derivation = decode(engine.system, encode(given.engine.system, given.derivation))
        else:
            derivation = None if given is None else decode(engine.system, given)
        is_record = given is not None and not isinstance(given, Draw)
        if derivation is None and not is_record:
            # A changed value may lead the test to ask for one that the failing run did not have.
            derivation = derivation_of(smallest(engine.system, 0))
        try:
            if derivation is not None:
                return derivation, engine.builder.build(derivation)
        except Exception:
            pass
        if is_record:
            self.is_stale = True
            self.drop("a saved failure that no longer fits the types")
        return None
