"""`FailingLog`, which the passes in `logs.py` and `loops.py` read and try to improve."""

from collections.abc import Iterator, Mapping, Sequence

from ..._leaves.contract import Step, StepKeeper
from ..._leaves.log_layout import LogPayload
from ..._leaves.logs import entries_of
from ..._leaves.payload import Payload
from .progress import Progress
from .spots import Spot, assigning, is_simplest, payloads_by_spot


class FailingLog:
    """One log of draws in the simplest failure so far, with the steps that the failing run took.

    A log by itself is only some numbers and texts. The steps say which leaf each entry was for and which line asked
    for it, and so what a simpler entry would be. `steps[index]` belongs to `entries[index]`.

    Each attempt that succeeds replaces both, and there may then be fewer. So a pass that holds an index from before an
    attempt must check it against `len(log)`.
    """

    def __init__(self, progress: Progress, spot: Spot, keeper: StepKeeper) -> None:
        self._progress = progress
        self._spot = spot
        self._keeper = keeper
        self.payload: LogPayload = spot.payload(progress)
        """The log as it stands in the tree. It may have a seed, or rely on bending and padding."""
        self.steps: Sequence[Step] = ()
        self.entries: list[Payload] = []
        """The answers that the run has really got, one for each step."""
        self._read_steps()

    def __len__(self) -> int:
        return len(self.entries)

    def _read_steps(self) -> None:
        self.steps = self._keeper.adopted_steps_of(self.payload) or ()
        self.entries = list(entries_of(self.steps))

    def is_simplest(self, index: int) -> bool:
        step = self.steps[index]
        return is_simplest(step.leaf, step.payload)

    def is_an_int(self, index: int) -> bool:
        """Says whether there is an entry at this index, and it is an int."""
        return index < len(self) and type(self.entries[index]) is int

    def entries_with(self, new_entries: Mapping[int, Payload]) -> list[Payload]:
        """Gives a copy of the entries, with new ones at some indices."""
        return [new_entries.get(index, entry) for index, entry in enumerate(self.entries)]

    def attempt(self, entries: Sequence[Payload]) -> bool:
        """Runs the test with these entries as the log, and adopts them if it fails alike. Says whether it has.

        `Progress` cannot compare two logs, so the caller must offer only entries that it knows to be simpler.
        """
        payload = tuple(entries)
        if payload == self.payload:
            return False
        changes = assigning(self._progress, {self._spot: payload})
        if not self._progress.attempt_together(changes, is_simpler=True, was_worse=lambda: self._was_worse(payload)):
            return False
        self.payload = payload
        self._read_steps()
        return True

    def attempt_with(self, new_entries: Mapping[int, Payload]) -> bool:
        """Tries new entries at some indices. It gives False if an earlier success has cut one of those off."""
        return max(new_entries) < len(self) and self.attempt(self.entries_with(new_entries))

    def attempt_without(self, start: int, stop: int) -> bool:
        """Tries to delete the entries from `start` up to `stop`."""
        return self.attempt(self.entries[:start] + self.entries[stop:])

    def draws_made_with(self, entries: Sequence[Payload]) -> int | None:
        """Gives how many draws the test made with entries that were tried lately, or None if it was not run."""
        steps = self._keeper.steps_of(tuple(entries))
        return None if steps is None else len(steps)

    def _was_worse(self, payload: LogPayload) -> bool:
        """Says whether a deletion that has just been run has made the answers more complex.

        A deletion may save no draw, since a log that runs out is padded. Then it has only moved entries forward: with
        three draws, (0, 5, 0) without its first entry gives 5, 0, 0. The first answer that differs decides.
        """
        new_steps = self._keeper.steps_of(payload)
        if new_steps is None:
            return False
        was_a_deletion = len(payload) < len(self)
        has_saved_a_draw = len(new_steps) < len(self)
        if not was_a_deletion or has_saved_a_draw:
            return False
        for old, new in zip(self.steps, new_steps):
            is_the_same_question = old.site == new.site and old.leaf.accepts(new.payload)
            if not is_the_same_question:
                return False
            old_complexity = old.leaf.complexity(old.payload)
            new_complexity = old.leaf.complexity(new.payload)
            if old_complexity != new_complexity:
                return new_complexity > old_complexity
        return False


def failing_logs(progress: Progress) -> Iterator[FailingLog]:
    """Gives each log in the test's values that is not empty, as it is when its turn comes."""
    if not progress.step_keepers:
        return
    for spot in payloads_by_spot(progress):
        if spot.leaf.log and spot.payload(progress):
            yield FailingLog(progress, spot, spot.leaf.log)
