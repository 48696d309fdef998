"""The `Engine`, which holds all that is worked out once for one type under one set of options.

`deriving.py` makes engines. This module only says what one consists of. Whatever is costly is a `cached_property`, so
that a test pays only for what it uses: one under `explore` mostly needs no tuning, and a fair one no grower.
"""

from collections import Counter
from collections.abc import Mapping
from functools import cached_property
from typing import Any, NamedTuple

from .._base.options import Options
from .._editing.growing.grower import Grower
from .._editing.repairing.crashes import Crashes
from .._inputs.reading import Reading
from .._model.specification.counting import ShapeCounter
from .._model.specification.system import System
from .._values.building.building import Builder
from .._values.building.measuring import Measurer
from .tuning import Tuning
from .window import DEFAULT_MEAN_SIZE, Window, has_a_max_depth


class Request(NamedTuple):
    """What the user has asked for: a type, with the options from each place that can give some."""

    hint: object
    options: Options
    """Those of the call, the marker or the fixture. The hint may bring more of its own, in `Annotated`."""
    caller: Mapping[str, Any]
    """The global names of the user's module, in which the hint's forward references are looked up."""
    defaults: Options = Options()
    """Those that hold where no others do: the ini file's, and for a fixture also the marker's."""
    is_shared: bool = False
    """Whether the options are a marker's. These serve several types, and need not suit each."""


class AskedSize(NamedTuple):
    """How large the values were meant to be. The window may say less, where the type has no value that large."""

    size: float
    """Under `explore`, a text may be this long, though it counts as size 1."""
    is_given: bool
    """Whether the user chose it. A default gives way to a type that cannot keep to it, where their own is an error."""

    @classmethod
    def by(cls, options: Options) -> "AskedSize":
        return cls(options.mean_size or options.max_size or DEFAULT_MEAN_SIZE, options.gives_size)


class Trials:
    """Which ways around a refused value work for one type.

    Each is tried out when it is first needed, with a seed of its own. So the answer is the same whichever value
    needed it first, and a value still depends on nothing but its seed.
    """

    def __init__(self) -> None:
        self.redrawing_works: bool | None = None
        """Whether valid values are common enough to just draw again. It is None until that has been tried."""
        self.repair_works: dict[int, bool] = {}
        """For each size that has been tried, whether a refused value of that size can be repaired."""


class TwinKind(NamedTuple):
    """Tells the twins of an engine apart. `twins.py` says what they are for."""

    explore: bool
    hints_alone: bool


class Engine:
    """One type under one set of options, with the stages that draw, build, count and measure its values.

    Reading and tuning a type may take seconds, and drawing a value microseconds. The engine keeps the outcome of the
    slow work, so that samplers, tests and examples can share it. For that to be safe, it holds nothing that changes
    which value a seed gives. Whatever does depend on earlier values lives in a `FairSeries` or a `Scheduler`.
    """

    def __init__(
        self, request: Request, reading: Reading, options: Options, tuning: Tuning, asked_size: AskedSize
    ) -> None:
        self.request = request
        self.reading = reading
        """What the request's hint was understood to be. The system was made from this."""
        self.options = options
        """The options of all places, merged."""
        self.tuning = tuning
        self.system: System = tuning.system
        self.window: Window = tuning.window
        self.asked_size = asked_size
        self.crashes = Crashes(self.system)
        self.builder = Builder(self.system, self.crashes.note)
        self.refusals: Counter[str] = Counter()
        """How often each constructor, by its title, has refused a value. Only the statistics read this."""
        self.trials = Trials()
        self.twins: dict[TwinKind, Engine] = {}
        """The twins that have been needed so far. An engine and all its twins share this one dict."""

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
    def follows_the_model(self) -> bool:
        """Whether the user has chosen the mixture of constructors, which `explore` and the walk then keep to."""
        if self.options.balanced is False:
            return True
        for constructor in self.system.constructors:
            # A frequency of 0 only leaves a constructor out, and says nothing of the others.
            if any(frequency.value > 0 for frequency in constructor.frequencies):
                return True
        return False

    @cached_property
    def leaves_values_out(self) -> bool:
        """Whether the type has values that are never generated, whatever their size."""
        for constructor in self.system.constructors:
            if constructor.form.is_partial or constructor.excluded:
                return True
        return has_a_max_depth(self.system) or self.reading.leaves_parts_out
