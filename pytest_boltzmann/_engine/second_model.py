"""Finds the constructors that `balanced` has lifted, and that still never turn up in the window.

One alternative may hold the list that takes most of the size, as the authority of a URI does. The others then give only
small values, which the window leaves out. So a `Tuning` draws some of its shapes from a second model, which favours
those constructors. A mixture of two Boltzmann models is as fair as one: shapes with the same count of each constructor
are equally likely.

No formula tells which constructors the window leaves out, so they are found by drawing some shapes as a trial.
"""

import random
from collections.abc import Mapping
from typing import TYPE_CHECKING

from .._base.keys import Key
from .._model.specification.system import System
from .window import Window

if TYPE_CHECKING:
    from .._model.sampling.methods import SamplingMethod

# This share of the values comes from the second model, where there is one.
SHARE_OF_THE_SECOND_MODEL = 0.3
# With more rules than this, a second tuning would hold up the first value for seconds.
MAX_RULES = 500
# So would the size tables of a second model, for a window that ends above this.
MAX_SIZE = 20_000
# How many shapes the trial draws. That is enough to meet a constructor that one value in twenty should have.
TRIAL_SHAPES = 100
# The trial draws fewer shapes if they would have more than this many nodes in all, so that it stays quick.
TRIAL_NODES = 200_000
# If the model expects a constructor this often in the whole trial, then its absence is no accident.
LEAST_EXPECTED = 3


def is_worth_a_trial(system: System, window: Window) -> bool:
    """Whether the system is balanced anywhere, and is small enough to be tuned twice."""
    is_balanced = any(system.constructors[label].balanced for label in system.labels)
    if not is_balanced or not window.mean:
        return False
    rule_count = sum(len(rules) for rules in system.specification.rules)
    return window.high <= MAX_SIZE and rule_count <= MAX_RULES


def neglected_constructors(
    system: System, window: Window, method: "SamplingMethod", expected_counts: Mapping[Key, float]
) -> set[Key]:
    """Gives the balanced constructors that a trial did not meet, unless chance alone can explain that."""
    # The trial has a seed of its own, so that the answer is the same whichever value first needs it.
    rng = random.Random(0)
    shape_count = min(TRIAL_SHAPES, TRIAL_NODES // window.high)
    seen_labels: set[int] = set()
    for _ in range(shape_count):
        seen_labels.update(method.draw(rng))
    seen_keys = {system.constructors[label].form.key for label in seen_labels}

    unseen_keys = set()
    for label in system.labels:
        constructor = system.constructors[label]
        key = constructor.form.key
        if constructor.balanced and key and key not in seen_keys:
            unseen_keys.add(key)

    is_no_accident = any(expected_counts[key] * shape_count >= LEAST_EXPECTED for key in unseen_keys)
    return unseen_keys if is_no_accident else set()
