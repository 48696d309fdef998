"""The `Context`, which holds what all the examples of one test share."""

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
from . import internals, other_plugins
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

# These two are in the stash of the config, since all the tests of a session share them.
_ENGINES = pytest.StashKey[Engines]()
_PINNED_VALUES = pytest.StashKey[PinnedValues]()


class Context:
    """One test's plan, engines, journal and statistics.

    An `Example` lasts for one run of the test, and reaches all that lasts longer through its context. The runner makes
    the context of a marked test. A test without the marker gets one too, from `fixtures.example_of`, if it draws.

    A context is made outside pytest's phases, where an exception would end the whole session. So whatever reads the
    user's markers or types is a cached property. Its mistakes are raised on first use, in the test's setup, and a test
    that is skipped has none of its types tuned.
    """

    def __init__(self, item: pytest.Item) -> None:
        self.item = item
        self.nodeid = other_plugins.nodeid_without_group(item)
        """The test's id, under which its failures are saved, and from which its random numbers come."""
        self.checksum = zlib.crc32(self.nodeid.encode(errors="replace"))
        """The id as a number for seeds. Unlike `hash` of a string, it is the same in every process."""

        # These belong to the whole session.
        self.settings = item.config.stash[SETTINGS]
        self.pinned_values = item.config.stash.setdefault(_PINNED_VALUES, PinnedValues())
        self._engines = item.config.stash.setdefault(_ENGINES, Engines())
        self.origin = Origin(self.settings.explore, self.settings.ini.get("mean_size"))
        """The origin of an example that every run with the same seed and options comes to."""

        # `provide_parameters` sets these.
        self.hints: dict[str, object] = {}
        """The hints of the generated parameters, by their names."""
        self._has_provided_parameters = False
        self._error_in_annotations: UnsupportedTypeError | None = None

        # These carry over from one example to the next.
        self.walks: dict[tuple[str, Engine], FairSeries] = {}
        """The fair values that are drawn by a walk, by name and engine. Each example goes on from the last."""
        self.turns = Turns()
        self.generator_watch = GeneratorWatch()
        self.global_random: GlobalRandom | None = None
        """The runner sets this, so a test without the marker has none."""

        # These follow how the test is going.
        self.statistics = Statistics(detailed=self.settings.statistics)
        self.journal = Journal(item.config, self.nodeid)
        self.timeout = Timeout(item)
        self.crashes: list[BoltzmannError] = []
        """The bugs of ours that the test has met. Each stays here until a report has shown it."""
        self.latest_example: Any = None
        """The `Example` that started last. Its class cannot be named here, since `example.py` imports this module."""
        self.latest_example_started_at = 0.0
        """The time at which it started."""

        self._record_the_seed()

    def _record_the_seed(self) -> None:
        """Notes that the run's seed has been used, and adds it to the properties that the test's reports carry."""
        self.settings.remember_seed()
        seed_property = ("boltzmann_seed", self.settings.seed)
        if seed_property not in self.item.user_properties:
            self.item.user_properties.append(seed_property)

    @property
    def function(self) -> pytest.Function:
        """The item, for code that needs it to be a test function. The Python function is `function.function`."""
        assert isinstance(self.item, pytest.Function)
        return self.item

    # What the test asks for.

    def provide_parameters(self) -> None:
        """Finds the generated parameters, and keeps pytest from looking for fixtures of their names."""
        if self._has_provided_parameters:
            return
        self._has_provided_parameters = True
        try:
            self.hints = generated_parameters(self.function)
        except Exception as error:
            # From Python 3.14 an annotation is evaluated only now. The error waits for `plan`, to fail only this test.
            self._error_in_annotations = UnsupportedTypeError(f"the test's annotations raise {error!r}. Correct them.")
        internals.provide(self.function, self.hints)

    @cached_property
    def plan(self) -> Plan:
        """What the test's markers and the settings ask for together."""
        if self._error_in_annotations:
            raise self._error_in_annotations
        return plan_of(self.function, self.hints)

    @cached_property
    def defaults(self) -> Options:
        """The options for every value of the test, where nothing nearer says otherwise."""
        marker_options = self.plan.options if is_marked(self.item) else Options()
        explore = marker_options.explore
        if explore is None:
            explore = self.settings.explore
        mean_size = self.settings.ini.get("mean_size")
        return Options(explore=explore, overrides=marker_options.overrides, mean_size=mean_size)

    @cached_property
    def draw_parameters(self) -> list[str]:
        """The names of the parameters that get the test's Draw."""
        return [name for name, hint in self.hints.items() if names_a_draw(hint, self.function)]

    @cached_property
    def draws_freely(self) -> bool:
        """Whether the test has a Draw, and so can ask for values and random numbers as it goes."""
        return "boltzmann" in self.function.fixturenames or bool(self.draw_parameters)

    # Engines.

    @cached_property
    @own_time()
    def parameters(self) -> dict[str, Engine]:
        """The engine of each generated parameter that is not a Draw."""
        plan = self.plan
        caller = names_around(self.function)
        draw_parameters = self.draw_parameters
        engines = {}
        for name, hint in self.hints.items():
            if name not in draw_parameters:
                engines[name] = self.engine(hint, plan.options, caller, shared=True)
        if engines and plan.own_options:
            self._refuse_idle_options(plan.own_options, list(engines.values()))
        return engines

    def _refuse_idle_options(self, own_options: Options, engines: list[Engine]) -> None:
        """Raises if the test's own marker has an option for something that none of the parameters holds."""
        refuse_unknown_shared_keys(own_options, engines)
        # The marker's overrides also serve values that are drawn later.
        if not self.draws_freely and not declared_fixtures(self.function):
            refuse_unused_shared_overrides(own_options, engines)

    @cached_property
    def log_engine(self) -> Engine:
        """The engine under which the log of the test's Draw is explored, shrunk and saved like any other value."""
        return derive_untuned(Request(DrawLog, Options(explore=self.defaults.explore), {}))

    def engine(self, hint: object, options: Options, caller: Mapping[str, Any], *, shared: bool = False) -> Engine:
        """Gives the engine of a hint, which an earlier test or example may have made.

        `caller` has the names by which a hint in quotes is resolved. `shared` says that the options are for several
        hints at once, so that not all of them need apply to this one.
        """
        with own_work("reading and tuning a type"):
            started = now()
            engine, is_new = self._engines.get(Request(hint, options, caller, self.defaults, shared))
            if is_new:
                self.statistics.seconds["tuning"] += now() - started
            if is_new and not engine.options.explore:
                with own_time():
                    # This imports numpy, which the first draw would otherwise do within the test's timeout.
                    _ = engine.tuning.methods
        self.statistics.note_engine(engine, is_new)
        return engine

    # Fixtures.

    @contextmanager
    def setting_up(self, fixture: pytest.FixtureDef[Any]) -> Iterator[None]:
        """Gives the block in which a fixture of a marked test is set up.

        If the process dies, the example is blamed only once one of its values has reached the user's code. A fixture of
        a wider scope is no part of any example.
        """
        if fixture.scope == "function":
            takes_a_generated_value = not self._generated_names.isdisjoint(fixture.argnames)
            if takes_a_generated_value:
                self.journal.blame(True)
            yield
        else:
            assert self.global_random is not None
            with self.global_random.outside_the_example(), self.journal.no_blame():
                yield

    @cached_property
    def _generated_names(self) -> set[str]:
        """The names by which a fixture can ask for a generated value or for the Draw."""
        return {"boltzmann", *self.hints, *declared_fixtures(self.function)}
