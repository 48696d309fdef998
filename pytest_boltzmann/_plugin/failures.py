"""The distinct failures of one test: those that earlier runs have saved, and those that this run finds.

The runner calls `load` at the start, runs what `to_replay` gives, and hands each of those runs to `judge_replay`. A new
example that fails goes to `add`. The file itself is read and written by `saved.py`.
"""

from . import terminal
from .carried import read_word
from .context import Context
from .crashes import contained
from .example_records import as_exact, record_of, values_to_store
from .failure_shrinking import shrink_finding
from .phases import Run
from .repeating import how_to_repeat
from .replays import SavedExample
from .reports import Finding
from .reusable import Reusable
from .saved import Saved, SavedFailures
from .scripts import has_dropped_a_call


class Failures:
    """Keeps the test's file of saved failures up to date. It alone decides what is forgotten.

    A failure may have taken hours to find, so it must not be lost. A new one is saved before it is shrunk, in case the
    process dies in shrinking. An old one stays until the test has run on those very values, and has passed.
    """

    def __init__(self, context: Context, reusable: Reusable) -> None:
        self.findings: list[Finding] = []
        """The failures that have come in this run, replays included. No two fail in the same way."""
        self._context = context
        self._reusable = reusable
        self._file = SavedFailures(context.item.config, context.nodeid)
        self._stored: list[Saved] = []
        """What earlier runs have saved, in the order in which it is replayed."""
        self._carried: Saved | None = None
        """The one among those that came with --boltzmann-replay."""

    # The failures of earlier runs.

    def load(self) -> None:
        """Reads the saved failures. It adds the examples in which earlier runs died, and that of the command line."""
        with contained("reading saved failures"):
            self._stored = self._file.load()
            self._add_deaths()
            self._add_the_carried_failure()

    def _add_deaths(self) -> None:
        """Turns the journals that dead processes have left into saved failures."""
        journal = self._context.journal
        deaths = journal.left_by_dead_processes()
        if not deaths:
            return
        for death in deaths:
            if death.last and death.is_blamed:
                self._put_first(death.last)
            elif death.last:
                self._tell_of_a_death_outside(death.last)
        # A journal is deleted only once its example is safe in the file.
        is_stored = self._file.store(self._stored)
        if is_stored:
            for death in deaths:
                journal.forget(death)

    def _tell_of_a_death_outside(self, last_example: Saved) -> None:
        """Tells the user that a process died while the test and its fixtures held no generated value."""
        origin = last_example.origin
        if origin and origin.seconds and origin.examples:
            # The run may have died while it chose the example after its last.
            origin = origin._replace(examples=origin.examples + 1)
        opening = (
            f"boltzmann: an earlier run of {self._context.nodeid} died outside any example, so no value is blamed. "
            "Look for the cause in a fixture, or in a constructor, a predicate or a function that makes values."
        )
        terminal.say(self._context.item.config, [opening, *how_to_repeat(self._context, last_example.seed, origin)])

    def _add_the_carried_failure(self) -> None:
        word = self._context.settings.replay
        if not word:
            return
        carried = read_word(word)
        if carried.nodeid == self._context.nodeid:
            self._carried = carried.failure
            self._put_first(carried.failure)

    def _put_first(self, failure: Saved) -> None:
        """Makes a failure the first to be replayed. It takes the place of any stored one that is like it."""
        others = [saved for saved in self._stored if not saved.is_like(failure)]
        self._stored = [failure, *others]

    def to_replay(self) -> list[Saved]:
        """Gives the saved failures to run before any new example."""
        if not self._context.settings.seed_is_given:
            return list(self._stored)
        # A run with a seed should be the same on every machine. But a dead process has left no other report.
        return [saved for saved in self._stored if saved.died or saved is self._carried]

    def judge_replay(self, saved: Saved, example: SavedExample, run: Run) -> None:
        """Keeps or forgets a saved failure, by what became of its replay. The run must have been torn down."""
        index = self._stored.index(saved)
        if example.is_stale or (not run.failure and _has_left_it_untried(example, run)):
            if not saved.unfit:
                # The user is told only the first time.
                self._context.statistics.unfit = str(self._file.path)
            self._stored[index] = saved._replace(unfit=True)
        elif run.failure:
            self._stored[index] = saved._replace(died=False, unfit=False)
            self.add(run, is_replay=True)
        elif not run.has_skipped_a_part:
            # Only a full pass counts. A skip may be for today's platform or flags, and says nothing of the fault.
            del self._stored[index]
        self.save()

    # The failures of this run.

    def add(self, run: Run, *, is_replay: bool = False) -> None:
        """Saves and shrinks a failed run that has been torn down. One that fails like an earlier one adds nothing."""
        if any(run.signature() == earlier.run.signature() for earlier in self.findings):
            return
        finding = Finding(run, run.example.values, is_replay, run.example)
        with contained("saving a failure"):
            finding.values = values_to_store(run.example)
            finding.first_values = finding.values
        self.findings.append(finding)
        self.save()
        with contained("shrinking a failure"):
            shrink_finding(finding, self._reusable)
        self._context.timeout.restart()
        self.save()

    def save(self) -> None:
        """Writes the file anew, with this run's failures before the older ones."""
        with contained("saving a failure"):
            new_records = []
            for finding in self.findings:
                record = self._new_record_of(finding)
                if record is not None:
                    new_records.append(record)
            self._file.store([*new_records, *self._stored])

    def _new_record_of(self, finding: Finding) -> Saved | None:
        """Gives the record to save for a finding. Gives None if its values are not to blame, or are saved already."""
        if not finding.blames_its_values:
            return None
        example = finding.run.example
        record = record_of(example, finding.values)
        if finding.is_replay and record.is_like(record_of(example, finding.first_values)):
            # Shrinking has gained nothing on the saved failure.
            return None
        if any(record.is_like(saved) for saved in self._stored):
            return None
        if finding.has_exact_logs:
            return as_exact(record, finding.shown)
        return record


def _has_left_it_untried(example: SavedExample, run: Run) -> bool:
    """Whether a replay that did not fail has never put the saved failure to the test."""
    # A call that was dropped may be the very one that failed.
    if example.dropped_at or has_dropped_a_call(example):
        return True
    # A run that was skipped midway has left the rest of its logs unread, which does not make them unfit.
    return not run.has_skipped_a_part and example.was_bent()
