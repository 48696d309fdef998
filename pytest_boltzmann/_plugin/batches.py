"""Runs many examples in one call phase. pytest's hooks take a millisecond for each example, far longer than most tests.

A batch ends with the first example that raises, so the phase's report is that example's own. Batches are used only
under `explore`, for a test with nothing to set up, and where every plugin on the test's hooks is known to judge a batch
as it would judge each example alone.
"""

import inspect
from collections.abc import Callable
from functools import cached_property, partial

from .._base.unfrozen import now
from . import internals, other_plugins
from .phases import Run
from .reusable import Reusable
from .supply import Supply
from .timeouts import Timeout

# pytest keeps a phase's output and log records until it ends, so a long batch would fill the memory.
_LONGEST_BATCH_SECONDS = 0.05


class Batch:
    """The call phase of a test's new examples. It calls the test once, or many times where that is safe."""

    def __init__(self, reusable: Reusable, supply: Supply, timeout: Timeout) -> None:
        self._reusable = reusable
        self._item = reusable.item
        self._supply = supply
        self._exploration = supply.exploration
        self._timeout = timeout

    def wrap(self, run: Run, call_test: Callable[[], None]) -> None:
        """Takes the place of the item's `runtest`, which it is given as `call_test`.

        The timeout is checked on both sides of each call, since a dropped example never comes to the second check. The
        three lines for that are written twice, since a method would add a call to each example.
        """
        __tracebackhide__ = True
        exploration = self._exploration
        timeout = self._timeout
        # The pinned examples and the first generated one always have a phase to themselves.
        if not exploration.is_on or not self._is_possible or run.example.number <= 0:
            timeout.fire_if_due()
            exploration.watch(run.example, call_test)
            timeout.fire_if_due()
            return

        deadline = now() + _LONGEST_BATCH_SECONDS
        has_failed_silently = other_plugins.silent_failure_detector(self._item)
        call_directly = partial(internals.call_directly, self._item)
        while True:
            try:
                with self._reusable.one_of_a_batch():
                    timeout.fire_if_due()
                    exploration.watch(run.example, call_directly)
                    timeout.fire_if_due()
            except internals.Dropped:
                # The example has noted its drop, and the supply will count it.
                pass
            if has_failed_silently() or now() > deadline:
                return
            following = self._supply.after(run.example)
            if following is None or following.obstacle is not None:
                # The runner will ask the supply too, and act on the same answer.
                return
            run.go_on_with(following)

    @cached_property
    def _is_possible(self) -> bool:
        """Whether the test's examples would fare in a batch just as they would alone."""
        item = self._item
        is_pytests_own_item = type(item).__module__ == "_pytest.python"
        if not is_pytests_own_item or inspect.iscoroutinefunction(item.function):
            return False
        return not internals.has_own_fixtures(item) and other_plugins.allow_batches(item)
