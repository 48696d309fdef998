"""One type under one set of options: the stages wired together. Samplers, the plugin and the command line use it."""

import math
import random
from collections import Counter
from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property
from typing import Any, NamedTuple

from ..editing.repair import Repair
from ..errors import BoltzmannError, OptionError
from ..grammar.counting import ShapeCounter
from ..grammar.schema import Derivation
from ..grammar.sizes import find_gap
from ..grammar.system import System, lower
from ..options import Options
from ..reflect.reading import Reading
from ..reflect.steps.assembly import refuse_unknown_keys
from ..sampling.methods import Method, Methods
from ..shared.keys import Key, title_of
from ..shared.unfrozen import now
from ..tuning.counts import expected_labels
from ..tuning.model import Model, Problem
from ..tuning.targets import pose, size_target
from ..tuning.tuner import tune
from ..values.building import Builder, collector_paused
from ..values.measuring import Measurer
from .window import DEFAULT_TOLERANCE, Window, around, no_such_size, window_of

CLIMB = 50
"""With sizes="growing", the values that it takes to reach the window."""
_STEP_PAST_REFUSALS = 1 / 8
"""Of the climb. The smallest values may be the ones that are refused."""
_LEEWAY = 1.15
"""On the climb, a size may lie so far above the one aimed at, since not every size exists."""


class Drawn(NamedTuple):
    derivation: Derivation
    value: Any


class Engine:
    def __init__(self, system: System, model: Model, options: Options, window: Window) -> None:
        self.system, self.model, self.options, self.window = system, model, options, window
        self.builder = Builder(system)
        self.refusals: Counter[str] = Counter()
        self.cache_hit: bool | None = None
        self.tuning_seconds = 0.0

    @classmethod
    def derive(
        cls,
        hint: object,
        options: Options,
        caller: Mapping[str, Any],
        *,
        default_mean: float | None = None,
        shared: bool = False,
    ) -> "Engine":
        """`caller` holds the names of the hint's own forward references.

        `shared` options are a marker's: they serve several types, and need not suit each.
        """
        started = now()
        reading = Reading(hint, caller, options.namespace)
        passes_over = shared and options.gives_size and not reading.own.gives_size
        merged = reading.own.over(options).over(reading.registered)
        system = lower(reading.schema(merged))
        if not shared:
            refuse_unknown_keys(options, system.schema.keys, system.where)
        window = window_of(merged, system, default_mean, passes_over=passes_over)
        model, cache_hit = tune(pose(system, window.mean))
        engine = cls(system, model, merged, window)
        engine.cache_hit, engine.tuning_seconds = cache_hit, now() - started
        return engine

    def part(self, hint: object, options: Options) -> "Engine":
        """Another type of the system, under the same tuning."""
        system, model = self.rooted_at(hint)
        low, high = system.grammar.smallest[0], max(self.window.high, system.grammar.smallest[0])
        if options.mean_size is not None:
            low, high, _ = around(
                options.mean_size, DEFAULT_TOLERANCE if options.tolerance is None else options.tolerance
            )
        low = low if options.min_size is None else options.min_size
        high = max(high, 2 * low * (low > high)) if options.max_size is None else options.max_size
        if gap := find_gap(system.grammar, low, high):
            raise no_such_size(system, low, high, gap)
        inherited = Options(method=self.options.method)
        return Engine(system, model, options.over(inherited), Window(low, high, options.mean_size))

    def rooted_at(self, hint: object) -> tuple[System, Model]:
        found = self.system.find(hint)
        if found is None:
            raise OptionError(
                f"{self.system.where}: {title_of(hint)} is no type of this system. Pass a type that it holds, "
                "or make a sampler of its own."
            )
        system, old_symbols = self.system.rooted_at(*found)
        return system, self.model.rooted_at(system.grammar, old_symbols)

    @cached_property
    def methods(self) -> Methods:
        def rescaled(mean: float) -> Model:
            size = size_target(self.system, mean)
            model = tune(Problem(self.system.grammar, self.system.where, size, bias=self.model.log_multipliers)).model
            return replace(model, log_z=model.log_z + self.model.log_z)

        return Methods(self.model, self.system.where, rescaled)

    @cached_property
    def method(self) -> Method:
        return self.methods.choose(self.options.method or "auto", self.window.low, self.window.high)

    @cached_property
    def counter(self) -> ShapeCounter:
        return ShapeCounter(self.system.grammar, self.system.where)

    @cached_property
    def measurer(self) -> Measurer:
        return Measurer(self.system)

    @cached_property
    def _expected_labels(self) -> dict[int, float]:
        return expected_labels(self.model)

    def expected_size(self) -> float:
        return sum(self.system.weights[label] * count for label, count in self._expected_labels.items())

    def expected_counts(self) -> dict[Key, float]:
        counts: dict[Key, float] = {}
        for label, constructor in enumerate(self.system.constructors):
            if constructor.form.key and (label in self._expected_labels or constructor.excluded):
                key = constructor.form.key
                counts[key] = counts.get(key, 0.0) + self._expected_labels.get(label, 0.0)
        return counts

    def draw(self, rng: random.Random, progress: float | None = None) -> Drawn:
        """`progress`, from 0 to 1, is the way up to the window for sizes="growing". None picks a point at random."""
        if self.options.sizes != "growing":
            progress = 1.0
        elif progress is None:
            progress = rng.randrange(2 * CLIMB) / CLIMB
        with collector_paused():
            repair = Repair(self.system, self.method.try_draw, rng, self.refusals)
            while progress < 1:
                if drawn := self._finish(self._shape_on_the_climb(progress, rng), rng, repair):
                    return drawn
                progress += _STEP_PAST_REFUSALS
            return self._draw_in_the_window(rng, repair)

    def _draw_in_the_window(self, rng: random.Random, repair: Repair) -> Drawn:
        """Without refusals the first shape will do. Repair may change its size, and raises when it gives up."""
        shape = self.method.draw(rng)
        while True:
            drawn = self._finish(shape, rng, repair)
            if drawn and (drawn.derivation.shape is shape or self._is_in_window(drawn.derivation)):
                return drawn
            shape = (drawn and self._allowing_for_drift(shape, drawn.derivation.shape, rng)) or self.method.draw(rng)

    def _finish(self, shape: list[int], rng: random.Random, repair: Repair) -> Drawn | None:
        """Give a shape its payloads and build it, repaired if need be."""
        derivation = self.builder.with_payloads(shape, rng)
        if drawn := self._built(derivation, rng):
            return drawn
        repaired = repair.run(derivation)
        # Built anew, since a constructor that refused may have changed its arguments.
        return repaired and self._built(repaired, rng)

    def _built(self, derivation: Derivation, rng: random.Random) -> Drawn | None:
        try:
            return Drawn(derivation, self.builder.build(derivation, rng))
        except BoltzmannError:
            raise
        except Exception:
            return None

    def attempt(self, upper_bound: int, rng: random.Random) -> Drawn | None:
        with collector_paused():
            shape = self.methods.rejection.draw(0, 0, upper_bound, rng, 0)
            if shape is None:
                return None
            return self._finish(shape, rng, Repair(self.system, self.methods.rejection.try_draw, rng, self.refusals))

    def _is_in_window(self, derivation: Derivation) -> bool:
        return self.window.low <= self.system.size(derivation.shape) <= self.window.high

    def _allowing_for_drift(self, shape: list[int], repaired: list[int], rng: random.Random) -> list[int] | None:
        """A shape that should land in the window, if repairs change its size as they did this one's."""
        factor = self.system.size(shape) / max(self.system.size(repaired), 1)
        return self.method.try_draw(0, int(self.window.low * factor), math.ceil(self.window.high * factor), rng)

    def _shape_on_the_climb(self, progress: float, rng: random.Random) -> list[int]:
        grammar, window = self.system.grammar, self.window
        smallest = grammar.smallest[0]
        top = window.low if window.low > smallest else min(window.mean or window.high, window.high)
        excess = max(top - smallest + 1, 1) ** progress - 1
        high = min(smallest + round(_LEEWAY * excess), window.high)
        for low in (smallest + int(excess), smallest + int(excess / 2), smallest):
            if shape := self.method.try_draw(0, low, high, rng):
                return shape
        return grammar.smallest_shape(0)
