"""What all the examples of a test share."""

import zlib
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from functools import cached_property
from typing import Any

import pytest

from .._base.options import Options
from .._base.own_crashes import own_work
from .._base.own_time import own_time
from .._base.unfrozen import now
from .._engine.deriving import derive_untuned, refuse_unknown_shared_keys, refuse_unused_shared_overrides
from .._engine.engine import Engine, Request
from .._engine.fair import FairSeries
from .._engine.reuse import Engines
from .._frontends.draws.exploring import Turns
from .._inputs.readers.draw_logs import DrawLog
from .._values.building.repeatable import GeneratorWatch
from ..errors import BoltzmannError, UnsupportedTypeError
from . import internals
from .global_random import GlobalRandom
from .guard import is_marked
from .journal import Journal
from .marker import Plan, plan_of
from .origin import Origin
from .parameters import declared_fixtures, generated_parameters, names_a_draw, names_around
from .pinned import PinnedValues
from .settings import SETTINGS
from .statistics import Statistics
from .timeouts import Timeout

_ENGINES = pytest.StashKey[Engines]()
_PINNED_VALUES = pytest.StashKey[PinnedValues]()


class Context:
    """One test's plan, engines, journal and statistics. Those that may raise are worked out on first use."""

    def __init__(self, item: pytest.Item) -> None:
        self.item = item
        self.settings = item.config.stash[SETTINGS]
        self.statistics = Statistics(detailed=self.settings.statistics)
        self.hints: dict[str, object] = {}
        """The hints of the generated parameters."""
        self.walks: dict[tuple[str, Engine], FairSeries] = {}
        """The values of which each example goes on from the last."""
        self.turns = Turns()
        self._has_provided = False
        self._unreadable: UnsupportedTypeError | None = None
        self._engines = item.config.stash.setdefault(_ENGINES, Engines())
        self.nodeid = _without_a_group(item)
        self.checksum = zlib.crc32(self.nodeid.encode(errors="replace"))
        self.pinned_values = item.config.stash.setdefault(_PINNED_VALUES, PinnedValues())
        self.journal = Journal(item.config, self.nodeid)
        self.global_random: GlobalRandom | None = None
        """This is set while a marked test runs."""
        self.generator_watch = GeneratorWatch()
        self.timeout = Timeout(item)
        self.crashes: list[BoltzmannError] = []
        """Our own, since the test began. Each stays here until a report has shown it."""
        self.origin = Origin(self.settings.explore, self.settings.ini.get("mean_size"))
        """That of an example which every run with the same seed and options comes to."""
        self.running: Any = None
        """The example that started last, at the time `running_since`."""
        self.running_since = 0.0
        self.settings.remember_seed()
        if ("boltzmann_seed", self.settings.seed) not in item.user_properties:
            item.user_properties.append(("boltzmann_seed", self.settings.seed))

    @property
    def function(self) -> pytest.Function:
        assert isinstance(self.item, pytest.Function)
        return self.item

    def provide_parameters(self) -> None:
        """Find the generated parameters, and keep pytest from looking for fixtures of their names."""
        if not self._has_provided:
            self._has_provided = True
            try:
                self.hints = generated_parameters(self.function)
            except Exception as error:
                # From Python 3.14 an annotation is evaluated only now. It is to fail this test, not the run.
                self._unreadable = UnsupportedTypeError(f"the test's annotations raise {error!r}. Correct them.")
            internals.provide(self.function, self.hints)

    @contextmanager
    def setting_up(self, fixture: pytest.FixtureDef[Any]) -> Iterator[None]:
        """A fixture belongs to the example only if it is made for each, and is given a generated value."""
        if fixture.scope == "function":
            if not self._names_of_values.isdisjoint(fixture.argnames):
                self.journal.blame(True)
            yield
            return
        assert self.global_random is not None
        with self.global_random.outside_the_example(), self.journal.no_blame():
            yield

    @cached_property
    def _names_of_values(self) -> set[str]:
        return {"boltzmann", *self.hints, *declared_fixtures(self.function)}

    @cached_property
    def plan(self) -> Plan:
        if self._unreadable:
            raise self._unreadable
        return plan_of(self.function, self.hints)

    @cached_property
    def draws_freely(self) -> bool:
        """Whether the test can ask for values and random numbers as it goes."""
        return "boltzmann" in self.function.fixturenames or bool(self.draw_parameters)

    @cached_property
    def draw_parameters(self) -> list[str]:
        return [name for name, hint in self.hints.items() if names_a_draw(hint, self.function)]

    @cached_property
    def log_engine(self) -> Engine:
        return derive_untuned(Request(DrawLog, Options(explore=self.defaults.explore), {}))

    @cached_property
    @own_time()
    def parameters(self) -> dict[str, Engine]:
        plan, caller = self.plan, names_around(self.function)
        hints = {name: hint for name, hint in self.hints.items() if name not in self.draw_parameters}
        engines = {name: self.engine(hint, plan.options, caller, shared=True) for name, hint in hints.items()}
        if engines and plan.own_options:
            refuse_unknown_shared_keys(plan.own_options, list(engines.values()))
            # The marker's overrides also serve values that are drawn later.
            if not self.draws_freely and not declared_fixtures(self.function):
                refuse_unused_shared_overrides(plan.own_options, list(engines.values()))
        return engines

    @cached_property
    def defaults(self) -> Options:
        """Gives the options for every value of the test, where nothing nearer says otherwise."""
        marker = self.plan.options if is_marked(self.item) else Options()
        explore = self.settings.explore if marker.explore is None else marker.explore
        return Options(explore=explore, overrides=marker.overrides, mean_size=self.settings.ini.get("mean_size"))

    def engine(self, hint: object, options: Options, caller: Mapping[str, Any], *, shared: bool = False) -> Engine:
        with own_work("reading and tuning a type"):
            started = now()
            engine, is_new = self._engines.get(Request(hint, options, caller, self.defaults, shared))
            if is_new:
                self.statistics.seconds["tuning"] += now() - started
            if is_new and not engine.options.explore:
                with own_time():
                    # This imports numpy, which the first draw would otherwise do.
                    _ = engine.tuning.methods
        self.statistics.note_engine(engine, is_new)
        return engine


def _without_a_group(item: pytest.Item) -> str:
    """Gives the test's id. Some versions of xdist append "@" and a group to it, but a parameter may hold an "@" too."""
    start, found, _ = item.nodeid.rpartition(f"::{item.name}@")
    return f"{start}::{item.name}" if found else item.nodeid
