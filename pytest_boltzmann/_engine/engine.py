"""The `Engine`, which holds all that is worked out once for one type under one set of options.

`deriving.py` makes an engine from a `Request`. `reuse.py` keeps the latest engines by their requests, so the tests of a
session that make the same request from the same module share one.

The hint is read and the system made beforehand. Other costly work waits until it is needed: a test under `explore`
mostly needs no tuned model, and a fair one mostly no grower.
"""

from collections import Counter
from collections.abc import Mapping
from functools import cached_property
from typing import Any, NamedTuple

from .._base.options import Options
from .._editing.growing.grower import Grower
from .._editing.repairing.crashing_constructors import CrashingConstructors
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
    """The keywords of the call, the marker or the fixture. Options in the hint's own `Annotated` win over them."""
    caller: Mapping[str, Any]
    """The global names of the user's module, in which the hint's forward references are looked up."""
    defaults: Options = Options()
    """The options for every value of a test, which hold only where no others do.

    They are `explore` and `overrides` from its marker, and `explore` and `mean_size` from pytest's configuration.
    """
    is_shared: bool = False
    """Whether `options` serve several types, as a marker's serve all the parameters of its test.

    They may then name a constructor or an override that this type lacks, or a size that a finite type cannot have.
    A twin's request sets this too, since the options were meant for another reading of the type.
    """


class AskedSize(NamedTuple):
    """How large the values were meant to be. The window may say less, where the type has no value that large."""

    size: float
    """The `mean_size`, or else the `max_size`, or else a default: the ini file's, a front end's or our own.

    It is the length of `explore`'s longest texts. The window is no guide to that, as a `str` of any length has size 1.
    """
    is_given: bool
    """Whether the user gave any size, if only a `min_size` or the ini file's `mean_size`.

    If so, it is an error when a fair test's walk cannot reach the window. If not, smaller values will do, and
    `explore` may go above the window for a case that has no smaller value.
    """

    @classmethod
    def by(cls, options: Options) -> "AskedSize":
        """Gives the size that these options ask for."""
        return cls(options.mean_size or options.max_size or DEFAULT_MEAN_SIZE, options.gives_size)


class TrialResults:
    """Remembers which remedies for a refused value work for one type: drawing again, and repair.

    `fair.py` tries out the first and `valid.py` the second, when it is first needed. A trial has a fixed seed. So the
    answer is the same whichever value needed it first, and a value still depends on nothing but its seed.
    """

    def __init__(self) -> None:
        self.redrawing_works: bool | None = None
        """Whether valid values are common enough to just draw again. It is None until that has been tried."""
        self.repair_works: dict[int, bool] = {}
        """For each size tried (a power of two), whether all of a few grown values of up to that size ended up valid."""


class TwinKind(NamedTuple):
    """The two options in which the twins of an engine differ. `twins.py` makes the twins."""

    explore: bool
    """Whether the type has the further constructors that `explore` gives it, such as NaN and subclasses."""
    hints_alone: bool
    """Whether what a library such as pydantic knows beyond the hints is ignored, as an older release did."""


class Engine:
    """One type under one set of options, with the objects that draw, build, count and measure its values.

    Reading and tuning a type may take seconds, so samplers, tests and examples share an engine. But the value that a
    seed gives must not depend on who has used the engine before. That decides where a new piece of state belongs:

    - What follows from the type and its options alone belongs here, as `trials` and the cached properties do.
    - A record of earlier values may be here only if no draw reads it, as with `refusals`.
    - What earlier values pass on to later ones, such as the last value of a walk, belongs to whoever draws them: a
      `FairSeries` (in `fair.py`), or under `explore` a `Scheduler`.
    """

    def __init__(
        self, request: Request, reading: Reading, options: Options, tuning: Tuning, asked_size: AskedSize
    ) -> None:
        self.request = request
        self.reading = reading
        """The request's hint as terms, with all the types that it holds. It gave the schema of the system."""
        self.options = options
        """The options at the root, defaults included. Those of a nested `Annotated` are not among them."""
        self.tuning = tuning
        """Draws fair shapes. It is made from a system and a window, and tunes its model only when that is needed."""
        self.system: System = tuning.system
        self.window: Window = tuning.window
        self.asked_size = asked_size
        self.crashes = CrashingConstructors(self.system)
        """Finds and reports the user's constructors that fail on every value by accident, as with a NameError."""
        self.builder = Builder(self.system, self.crashes.note)
        """Draws the payloads for a shape, and builds the object."""
        self.refusals: Counter[str] = Counter()
        """How often values were refused, by the `title` of the constructor, or for a redraw by that of the system.

        Only the statistics read it, and they subtract what earlier tests added.
        """
        self.trials = TrialResults()
        self.twins: dict[TwinKind, Engine] = {}
        """The twins needed so far, of which this engine may be one. `twins.py` makes them all share this dict."""

    @cached_property
    def grower(self) -> Grower:
        """Makes shapes of about a given size without tuning. They are not fair."""
        return Grower(self.system)

    @cached_property
    def counter(self) -> ShapeCounter:
        """Counts the shapes of a given size. `where` names the type in its error messages."""
        return ShapeCounter(self.system.specification, self.system.where)

    @cached_property
    def measurer(self) -> Measurer:
        """Gives the size of a finished object, for which there is no derivation to go by."""
        return Measurer(self.system)

    @cached_property
    def follows_the_model(self) -> bool:
        """Whether the user has asked for a mixture of constructors, so that the tuned model must be kept to.

        If so, `explore` draws new shapes from the model instead of growing them, and the walk aims for its mixture.
        A frequency anywhere asks for one. So does `balanced=False` at the root, which keeps rare constructors rare.
        `weights` do not count. Nor does `Constructor.weight` show whether any were given: that of `END` is always 0,
        and that of an unset field is the size of its default.
        """
        # None means that the user has not said.
        if self.options.balanced is False:
            return True
        for constructor in self.system.constructors:
            # A frequency of 0 only leaves a constructor out, and says nothing of the others.
            if any(frequency.value > 0 for frequency in constructor.frequencies):
                return True
        return False

    @cached_property
    def leaves_values_out(self) -> bool:
        """Whether the type has values that are never generated, whatever their size.

        If so, `explore` does not claim to have tried every value when it runs out of examples. The causes are:

        - a partial form, which makes only some of the values that it stands for;
        - a constructor that is excluded by a frequency of 0;
        - the option `max_depth`;
        - a part that is left out since it cannot be generated: a member of a union, or a field with a default.
        """
        for constructor in self.system.constructors:
            if constructor.form.is_partial or constructor.excluded:
                return True
        return has_a_max_depth(self.system) or self.reading.leaves_parts_out
