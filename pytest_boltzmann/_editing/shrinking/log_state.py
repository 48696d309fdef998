"""The simplest failing log of draws so far, which the passes over a log read and try to improve."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial

from ..._leaves.leaf import Payload
from ..._leaves.logs import Logged, Step, entries_of


class FailingLog:
    """A log with the steps that its run took. Only a run shows which leaf and which line each entry is for."""

    def __init__(self, leaf: Logged, payload: Payload, fails: Callable[[Payload, Callable[[], bool]], bool]) -> None:
        """`fails` runs the test with another log, and adopts that if the failure is the same.

        Its second argument is asked after the run, and says whether the log has turned out worse.
        """
        self._leaf = leaf
        self._fails = fails
        self.payload = payload
        self.steps: Sequence[Step] = ()
        self.entries: list[Payload] = []
        self._read_steps()

    def __len__(self) -> int:
        return len(self.entries)

    def _read_steps(self) -> None:
        self.steps = self._leaf.steps_of(self.payload, adopted=True) or ()
        self.entries = list(entries_of(self.steps))

    def attempt(self, entries: Sequence[Payload]) -> bool:
        """Adopts the entries if the test fails with them too."""
        payload = tuple(entries)
        if payload == self.payload or not self._fails(payload, partial(self._was_worse, payload)):
            return False
        self.payload = payload
        self._read_steps()
        return True

    def _was_worse(self, payload: Payload) -> bool:
        """A deletion may save no draw, since a log that runs out is padded. Then it has only moved entries forward."""
        new_steps = self._leaf.steps_of(payload)
        if new_steps is None or not len(payload) < len(self) <= len(new_steps):
            return False
        for old, new in zip(self.steps, new_steps):
            if old.site != new.site or not old.leaf.accepts(new.payload):
                return False
            old_complexity = old.leaf.complexity(old.payload)
            new_complexity = old.leaf.complexity(new.payload)
            if old_complexity != new_complexity:
                return new_complexity > old_complexity
        return False

    def attempt_with(self, changes: Mapping[int, Payload]) -> bool:
        """Tries other entries at some places. An earlier success may have cut those places off."""
        return max(changes) < len(self) and self.attempt(self.entries_with(changes))

    def entries_with(self, changes: Mapping[int, Payload]) -> list[Payload]:
        return [changes.get(place, entry) for place, entry in enumerate(self.entries)]

    def length_of_run(self, entries: Sequence[Payload]) -> int | None:
        """Gives how many draws the test made with entries that were tried lately, or None if it has not run."""
        steps = self._leaf.steps_of(tuple(entries))
        return None if steps is None else len(steps)

    def is_simplest(self, place: int) -> bool:
        leaf, payload, _ = self.steps[place]
        return leaf.complexity(payload) <= leaf.complexity(leaf.simplest())

    def is_an_int(self, place: int) -> bool:
        return place < len(self) and type(self.entries[place]) is int
