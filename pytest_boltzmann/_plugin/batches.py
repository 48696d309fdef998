"""Many examples in one call phase. pytest's hooks take a millisecond for each, far longer than most tests.

A batch ends with the first example that raises, so its report is that example's own. It is used only under `explore`,
for a test with nothing to set up, and where every plugin on the test's hooks is known to judge it no differently.
"""

import inspect
from collections.abc import Callable
from functools import cached_property, partial

from .._base.unfrozen import now
from . import internals, other_plugins
from .phases import Run
from .supply import Supply

_LONGEST_SECONDS = 0.05
"""pytest keeps a phase's output and log records until it ends."""


class Batch:
    def __init__(self, reusable: internals.Reusable, supply: Supply) -> None:
        self._reusable, self._item, self._supply = reusable, reusable.item, supply

    def wrap(self, run: Run, call_test: Callable[[], None]) -> None:
        """Takes the place of the item's `runtest`."""
        __tracebackhide__ = True
        supply = self._supply
        if not supply.is_exploring or not self._is_possible or run.example.number <= 0:
            supply.watch(run.example, call_test)
            return
        deadline, has_trouble = now() + _LONGEST_SECONDS, other_plugins.trouble_detector(self._item)
        call_directly = partial(internals.call_directly, self._item)
        while True:
            try:
                with self._reusable.one_of_a_batch():
                    supply.watch(run.example, call_directly)
            except internals.Dropped:
                pass
            if has_trouble() or now() > deadline:
                return
            following = supply.after(run.example)
            if following is None or following.obstacle is not None:
                return
            run.go_on_with(following)

    @cached_property
    def _is_possible(self) -> bool:
        item = self._item
        is_plain = type(item).__module__ == "_pytest.python" and not inspect.iscoroutinefunction(item.function)
        return is_plain and not internals.has_own_fixtures(item) and other_plugins.allow_batches(item)
