"""The tuned model of one system for one window of sizes, and the method that draws shapes from it.

The mathematics is in `_model/`. A `Tuning` only asks for each piece when it is first needed, and keeps it. Much of that
imports modules or opens the cache, so it runs under `real_files`, in case the test has faked the file system.
"""

import random
from collections.abc import Collection
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING

from .._base.folders import real_files
from .._base.keys import Key
from .._model.specification.system import System
from .._model.tuning.counts import expected_labels
from .._model.tuning.model import Model, Problem
from .._model.tuning.targets import pose, size_target
from .._model.tuning.tuner import tune
from ..errors import TuningError
from . import second_model
from .window import Window

if TYPE_CHECKING:
    from .._model.sampling.methods import MethodChooser, SamplingMethod


class Tuning:
    """A system that is tuned to a window. Nothing is worked out until `model` or another property is asked for."""

    def __init__(self, system: System, window: Window, method_name: str | None, favoured: Collection[Key] = ()) -> None:
        """`method_name` is the user's option `method`. Only a second model has `favoured` constructors."""
        self.system = system
        self.window = window
        self._method_name = method_name
        self._favoured = favoured
        self.cache_hit: bool | None = None
        """Whether the model came from the cache. It is None as long as nobody has looked there."""

    @cached_property
    @real_files()
    def model(self) -> Model:
        """The probability of each rule."""
        model, self.cache_hit = tune(pose(self.system, self.window.mean, self._favoured))
        return model

    @cached_property
    @real_files()
    def methods(self) -> "MethodChooser":
        """Both ways to draw a shape of the model: rejection, and size tables."""
        # This is imported here since it brings numpy, which `explore` mostly does without.
        from .._model.sampling.methods import MethodChooser

        return MethodChooser(self.model, self.system.where, self._model_for_another_mean)

    @cached_property
    @real_files()
    def method(self) -> "SamplingMethod":
        """The one of the `methods` that the user has asked for, or else the quicker one for the window."""
        return self.methods.choose(self._method_name or "auto", self.window.low, self.window.high)

    def draw_shape(self, rng: random.Random) -> list[int]:
        """Gives a fair shape whose size lies in the window."""
        second = self._second
        if second is not None and rng.random() < second_model.SHARE_OF_THE_SECOND_MODEL:
            return second.method.draw(rng)
        return self.method.draw(rng)

    @cached_property
    @real_files()
    def expected_labels(self) -> dict[int, float]:
        """How often each label occurs in a shape of the model, on average. It takes no account of the window."""
        return expected_labels(self.model)

    def expected_size(self) -> float:
        return sum(self.system.weights[label] * count for label, count in self.expected_labels.items())

    def expected_counts(self) -> dict[Key, float]:
        """Gives `expected_labels` by the constructors that users know. One of those may have several labels."""
        counts: dict[Key, float] = {}
        for label, constructor in enumerate(self.system.constructors):
            key = constructor.form.key
            # A constructor that the user has excluded is listed, with a count of 0.
            is_listed = label in self.expected_labels or constructor.excluded
            if key and is_listed:
                counts[key] = counts.get(key, 0.0) + self.expected_labels.get(label, 0.0)
        return counts

    @real_files()
    def _model_for_another_mean(self, mean: float) -> Model:
        """Gives a model that favours another size. Among the shapes of one size, it has the same odds as ours."""
        size = size_target(self.system, mean)
        problem = Problem(self.system.specification, self.system.where, size, bias=self.model.log_multipliers)
        model = tune(problem).model
        return replace(model, log_z=model.log_z + self.model.log_z)

    @cached_property
    @real_files()
    def _second(self) -> "Tuning | None":
        """The tuning of the second model, or None if the system needs none or can have none."""
        if not second_model.is_worth_a_trial(self.system, self.window):
            return None
        neglected = second_model.neglected_constructors(self.system, self.window, self.method, self.expected_counts())
        if not neglected:
            return None
        second = Tuning(self.system, self.window, self._method_name, neglected)
        try:
            # Choosing the method tunes the model, which shows whether there is one.
            _ = second.method
        except TuningError:
            return None
        return second


class BorrowedTuning(Tuning):
    """The tuning of one type within a larger system. It has the model of the whole, and a window of its own."""

    def __init__(self, system: System, window: Window, method_name: str | None, model: Model) -> None:
        super().__init__(system, window, method_name)
        self.model = model

    def draw_shape(self, rng: random.Random) -> list[int]:
        """It never takes a second model, since `Sampler.of` promises to keep the tuning."""
        return self.method.draw(rng)
