"""The simplest failing log of draws so far, which the passes over a log read and try to improve."""

from collections.abc import Callable, Mapping, Sequence

from ..leaves.leaf import Payload
from ..leaves.logs import Logged, Step, entries_of


class FailingLog:
    """A log with the steps that its run took. Only a run shows which leaf and which line each entry is for."""

    def __init__(self, leaf: Logged, payload: Payload, fails: Callable[[Payload], bool]) -> None:
        """`fails` runs the test with another log, and adopts that if the failure is the same."""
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
        if payload == self.payload or not self._fails(payload):
            return False
        self.payload = payload
        self._read_steps()
        return True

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
