"""One type under one set of options: the stages wired together. Samplers, the plugin and the command line use it."""

import math
from collections import Counter
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

from .._base.folders import real_files
from .._base.keys import Key, title_of
from .._base.options import Options
from .._base.unfrozen import now
from .._editing.growing.grower import Grower
from .._editing.repairing.crashes import Crashes
from .._inputs.analysis.assembly import refuse_unknown_keys
from .._inputs.reading import Reading, refuse_unused_overrides
from .._leaves.logs import Logged
from .._model.specification.counting import ShapeCounter
from .._model.specification.sizes import find_gap
from .._model.specification.system import System, lower
from .._model.tuning.counts import expected_labels
from .._model.tuning.model import Model, Problem
from .._model.tuning.targets import pose, size_target
from .._model.tuning.tuner import tune
from .._values.building.building import Builder
from .._values.building.measuring import Measurer
from ..errors import OptionError
from .window import DEFAULT_MEAN_SIZE, DEFAULT_TOLERANCE, Window, around, no_such_size, window_of

if TYPE_CHECKING:
    from .._model.sampling.methods import Method, Methods


class Engine:
    """All that is worked out once for a type. It holds nothing that a value depends on but its seed."""

    def __init__(self, system: System, options: Options, window: Window) -> None:
        self.system, self.options, self.window = system, options, window
        self.crashes = Crashes(system)
        self.builder = Builder(system, self.crashes.note)
        self.refusals: Counter[str] = Counter()
        self.cache_hit: bool | None = None
        self.tuning_seconds = 0.0
        self.asked_size = options.mean_size or options.max_size or DEFAULT_MEAN_SIZE
        """Also where the type has no value that large. Under `explore`, text gets as long."""
        self.size_is_given = options.gives_size
        self.trials: dict[object, bool] = {}
        """Which ways around refusals have been found to work."""
        self.reading: Reading | None = None
        self.original = self
        """The engine that this one is a twin of."""
        self.second: Engine | None = self
        """The same system under a second model, or None if it needs none. Until that is known, it is this engine."""
        self._derive_again: Callable[[Options], Engine] | None = None
        self._twins: dict[tuple[bool, bool], Engine] = {}

    @classmethod
    @real_files()
    def derive(
        cls,
        hint: object,
        options: Options,
        caller: Mapping[str, Any],
        *,
        defaults: Options | None = None,
        shared: bool = False,
        tunes: bool = True,
    ) -> "Engine":
        """`caller` holds the names of the hint's own forward references. `defaults` are those of the ini file, and of
        the marker for a fixture.

        `shared` options are a marker's: they serve several types, and need not suit each.
        """
        started, defaults = now(), defaults or Options()
        reading = Reading(hint, caller, options, defaults)
        merged, system = reading.options, lower(reading.schema())
        if not shared:
            refuse_unknown_keys(options, system.schema.keys, system.where)
            refuse_overrides_without_effect(options, [reading], [system], system.where)
        is_only_a_ceiling = bool(merged.explore) and merged.min_size is None and merged.sizes != "window"
        passes_over = is_only_a_ceiling or (shared and options.gives_size and not reading.own.gives_size)
        default_size = reading.default_size if defaults.mean_size is None else defaults.mean_size
        engine = cls(system, merged, window_of(merged, system, default_size, passes_over=passes_over))
        engine.reading = reading
        engine._derive_again = lambda other: cls.derive(
            hint, other.over(options), caller, defaults=defaults, shared=True, tunes=False
        )
        if default_size is not None and not merged.gives_size:
            engine.asked_size, engine.size_is_given = default_size, defaults.mean_size is not None
        if tunes and (not merged.explore or engine.follows_the_model):
            # Now, so that a frequency that cannot be met is an error here.
            _ = engine.model
        engine.tuning_seconds = now() - started
        return engine

    def twin(self, *, explore: bool, hints_alone: bool = False) -> "Engine":
        """The same type as a failure has it: with or without `explore`, and with fields that may be left unset."""
        original, key = self.original, (explore, hints_alone)
        if key not in original._twins:
            twin = original
            if (hints_alone or explore != bool(original.options.explore)) and original._derive_again:
                twin = original._derive_again(Options(explore=explore, hints_alone=hints_alone))
            if twin.reading and not twin.options.explore and (schema := twin.reading.schema(with_defaults=True)):
                has_defaults = any(each.is_unset for each in schema.constructors)
                twin = Engine(lower(schema), twin.options, twin.window) if has_defaults else twin
            twin.original, original._twins[key] = original, twin
        return original._twins[key]

    @cached_property
    def follows_the_model(self) -> bool:
        """Whether the user has chosen the mixture of constructors, which `explore` and the walk then keep to."""
        has_frequencies = any(each.value for c in self.system.constructors for each in c.frequencies)
        return has_frequencies or self.options.balanced is False

    @cached_property
    def leaves_values_out(self) -> bool:
        """Whether the type has values that are never generated, whatever their size."""
        is_sampled = any(each.form.is_partial or each.excluded for each in self.system.constructors)
        is_limited = any(limit < math.inf for choice in self.system.schema.choices for limit in choice.max_depths)
        return is_sampled or is_limited or bool(self.reading and self.reading.leaves_parts_out)

    def part(self, hint: object, options: Options) -> "Engine":
        """Another type of the system, under the same tuning."""
        system, model = self.rooted_at(hint)
        low, high = system.specification.smallest[0], max(self.window.high, system.specification.smallest[0])
        if options.mean_size is not None:
            tolerance = DEFAULT_TOLERANCE if options.tolerance is None else options.tolerance
            low, high, _ = around(options.mean_size, tolerance)
        low = low if options.min_size is None else options.min_size
        high = max(high, 2 * low * (low > high)) if options.max_size is None else options.max_size
        if gap := find_gap(system.specification, low, high):
            raise no_such_size(system, low, high, gap)
        inherited = Options(method=self.options.method, explore=self.options.explore)
        part = Engine(system, options.over(inherited), Window(low, high, options.mean_size))
        part.model, part.second = model, None
        return part

    def rooted_at(self, hint: object) -> tuple[System, Model]:
        found = self.system.find(hint)
        if found is None:
            raise OptionError(
                f"{self.system.where}: {title_of(hint)} is no type of this system. Pass a type that it holds, "
                "or make a sampler of its own."
            )
        system, old_symbols = self.system.rooted_at(*found)
        return system, self.model.rooted_at(system.specification, old_symbols)

    @cached_property
    @real_files()
    def model(self) -> Model:
        model, self.cache_hit = tune(pose(self.system, self.window.mean))
        return model

    @cached_property
    @real_files()
    def methods(self) -> "Methods":
        # Imported here, since it brings numpy, which `explore` mostly does without.
        from .._model.sampling.methods import Methods

        @real_files()
        def rescaled(mean: float) -> Model:
            size = size_target(self.system, mean)
            model = tune(
                Problem(self.system.specification, self.system.where, size, bias=self.model.log_multipliers)
            ).model
            return replace(model, log_z=model.log_z + self.model.log_z)

        return Methods(self.model, self.system.where, rescaled)

    @cached_property
    @real_files()
    def method(self) -> "Method":
        return self.methods.choose(self.options.method or "auto", self.window.low, self.window.high)

    @cached_property
    def grower(self) -> Grower:
        return Grower(self.system)

    @cached_property
    def counter(self) -> ShapeCounter:
        return ShapeCounter(self.system.specification, self.system.where)

    @cached_property
    def measurer(self) -> Measurer:
        return Measurer(self.system)

    @cached_property
    @real_files()
    def expected_labels(self) -> dict[int, float]:
        return expected_labels(self.model)

    def expected_size(self) -> float:
        return sum(self.system.weights[label] * count for label, count in self.expected_labels.items())

    def expected_counts(self) -> dict[Key, float]:
        counts: dict[Key, float] = {}
        for label, constructor in enumerate(self.system.constructors):
            if constructor.form.key and (label in self.expected_labels or constructor.excluded):
                key = constructor.form.key
                counts[key] = counts.get(key, 0.0) + self.expected_labels.get(label, 0.0)
        return counts


def refuse_overrides_without_effect(
    options: Options, readings: Iterable[Reading], systems: Iterable[System], where: str
) -> None:
    """Where a function or a method takes a Draw, the override may have been meant for its samples."""
    try:
        refuse_unused_overrides(options, readings, where)
    except OptionError as error:
        if not any(type(leaf) is Logged for system in systems for leaf in system.leaves):
            raise
        raise OptionError(
            f"{error} Overrides do not reach draw.sample() in a From function or in a method under Calls: "
            "give that call the hint that you want, or overrides of its own."
        ) from None
