"""Has the shrinker make a failure of a marked test smaller. `failures.py` calls `shrink_finding` for each new one.

The shrinker of `_editing/shrinking/` knows nothing of pytest. It proposes a list of derivations, one for each value of
the example, and asks whether they fail. This module answers by running the test on them.
"""

from collections.abc import Callable
from typing import TypeVar

import pytest

from .._base.own_crashes import OwnCrash
from .._editing.shrinking.progress import Budget
from .._editing.shrinking.shrinker import shrink
from .._engine.replay import Value, with_defaults
from .._model.specification.schema import Derivation
from ..errors import BoltzmannError
from .phases import Purpose, Run
from .replays import Rerun
from .reports import Finding
from .reusable import Reusable

T = TypeVar("T")

# This must be more stack frames than the shrinker puts between the runner and the test.
_FRAMES_OF_THE_SHRINKER = 40


def with_less_stack(action: Callable[[], T], frames: int = _FRAMES_OF_THE_SHRINKER) -> T:
    """Calls `action` from this many frames further down the stack.

    A RecursionError shrinks to a value that only just overflows the stack, when the shrinker calls the test. From
    higher up, that value would pass. So the final run and the replay of a saved failure are made at least as deep.
    """
    if frames == 0:
        return action()
    return with_less_stack(action, frames - 1)


def shrink_finding(finding: Finding, reusable: Reusable) -> None:
    """Replaces the values of a finding by the smallest that fail in the same way, and notes how the shrinking ended."""
    example = finding.run.example
    budget = example.context.plan.budget
    if budget is None or not example.values:
        return
    # Between runs the shrinker builds values, and the user's code may hang on one. So the timeout goes on there, with
    # extra time for the shrinker's own work, which ends within its budget.
    example.context.timeout.restart_with_more(budget.seconds)
    values = {name: with_defaults(value) for name, value in finding.values.items()}
    trials = _Trials(finding, reusable, budget, values)
    try:
        # A failure that does not come again is flaky, and cannot be shrunk.
        if not with_less_stack(lambda: trials.fails([value.derivation for value in values.values()])):
            return
        starts = [(example.builder_for(name, value.engine), value.derivation) for name, value in values.items()]
        used_scripts = example.observed.scripts.values()
        smallest, runs, stopped_by = shrink(starts, trials.fails, budget, used_scripts)
        finding.runs = runs
        finding.stopped_by = stopped_by
        finding.values = trials.values_of(smallest)
    except KeyboardInterrupt:
        finding.stopped_by = "Ctrl-C"
    except OwnCrash:
        # It is a BoltzmannError too, but not the user's doing.
        raise
    except (BoltzmannError, pytest.fail.Exception, pytest.skip.Exception) as error:
        # The user's code has raised this in making a smaller value.
        finding.broken_off_by = f"{type(error).__name__}: {error}"


class _Trials:
    """Runs the test on the shrinker's candidates for one failure."""

    def __init__(self, finding: Finding, reusable: Reusable, budget: Budget, start_values: dict[str, Value]) -> None:
        self._finding = finding
        self._reusable = reusable
        self._budget = budget
        self._start_values = start_values
        """These give the name and the engine for each derivation of a candidate."""
        self._example = finding.run.example
        self._timeout = self._example.context.timeout
        self._signature = finding.run.signature()

    def values_of(self, derivations: list[Derivation]) -> dict[str, Value]:
        """Gives a candidate as the values of an example."""
        values = {}
        for (name, start_value), derivation in zip(self._start_values.items(), derivations):
            values[name] = Value(start_value.engine, derivation)
        return values

    def fails(self, derivations: list[Derivation]) -> bool:
        """Whether the test fails on a candidate in the same way as it did at first."""
        try:
            self._timeout.restart()
            run = Run(self._reusable, Rerun(self._example, self.values_of(derivations)), Purpose.SHRINK)
            run.tear_down()
        except KeyboardInterrupt:
            self._reusable.abandon()
            raise
        except pytest.fail.Exception:
            # pytest-timeout's signal has come between two phases.
            self._reusable.abandon()
            return False
        finally:
            self._timeout.restart_with_more(self._budget.seconds)
        if run.has_crashed or run.signature() != self._signature:
            return False
        # If the shrinker should crash, what it has gained so far is kept.
        self._finding.values = self.values_of(derivations)
        return True
