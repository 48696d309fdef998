"""The distinct failures of one test: saved as soon as they are found, then shrunk."""

from collections.abc import Callable
from typing import TypeVar

import pytest

from .._base.own_crashes import OwnCrash
from .._editing.shrinking.shrinker import shrink
from .._engine.replay import Value, with_defaults
from .._model.specification.schema import Derivation
from ..errors import BoltzmannError
from . import internals, terminal
from .carried import read_word
from .context import Context
from .crashes import contained
from .example_records import as_exact, record_of, values_to_store
from .phases import Purpose, Run
from .repeating import how_to_repeat
from .replays import SavedExample, Variant
from .reports import Finding
from .saved import Saved, SavedFailures
from .scripts import has_dropped_a_call

T = TypeVar("T")

MOST_FAILURES = 5
_HEADROOM = 40
"""More stack frames than the shrinker puts between the runner and the test."""


class Failures:
    """The failures that this run has found, and those in the test's file. It alone decides what is forgotten."""

    def __init__(self, context: Context, reusable: internals.Reusable) -> None:
        self._context, self._reusable = context, reusable
        self._file = SavedFailures(context.item.config, context.nodeid)
        self.findings: list[Finding] = []
        self._stored: list[Saved] = []
        """What earlier runs have saved. Each stays until it has been run and has passed."""
        self._carried: Saved | None = None
        """The one among them that came with the command line."""

    def load(self) -> None:
        """Reads the saved failures, and adds the examples in which earlier runs have died."""
        with contained("reading saved failures"):
            self._stored = self._file.load()
            deaths = self._context.journal.left_by_dead_processes()
            for death in deaths:
                if death.last and death.is_blamed:
                    self._put_first(death.last)
                elif death.last:
                    self._tell_of_a_death_outside(death.last)
            if deaths and self._file.store(self._stored):
                for death in deaths:
                    self._context.journal.forget(death)
            self._add_the_carried_failure()

    def _add_the_carried_failure(self) -> None:
        word = self._context.settings.replay
        carried = read_word(word) if word else None
        if carried is None or carried.nodeid != self._context.nodeid:
            return
        self._carried = carried.failure
        self._put_first(carried.failure)

    def _put_first(self, failure: Saved) -> None:
        others = [saved for saved in self._stored if not saved.is_like(failure)]
        self._stored = [failure, *others]

    def _tell_of_a_death_outside(self, last: Saved) -> None:
        origin = last.origin
        if origin and origin.seconds and origin.examples:
            # The run may have died while it chose the example after its last.
            origin = origin._replace(examples=origin.examples + 1)
        opening = (
            f"boltzmann: an earlier run of {self._context.nodeid} died outside any example, so no value is blamed. "
            "Look for the cause in a fixture, or in a constructor, a predicate or a function that makes values."
        )
        terminal.say(self._context.item.config, [opening, *how_to_repeat(self._context, last.seed, origin)])

    def to_replay(self) -> list[Saved]:
        """A run with a seed is the same on every machine, but a dead process has left no other report."""
        if not self._context.settings.seed_is_given:
            return list(self._stored)
        return [saved for saved in self._stored if saved.died or saved is self._carried]

    def judge(self, saved: Saved, example: SavedExample, run: Run) -> None:
        """Takes the verdict of a replay that has been torn down."""
        place = self._stored.index(saved)
        if example.is_stale or (not run.failure and _says_nothing(example, run)):
            if not saved.unfit:
                self._context.statistics.unfit = str(self._file.path)
            self._stored[place] = saved._replace(unfit=True)
        elif run.failure:
            self._stored[place] = saved._replace(died=False, unfit=False)
            self.add(run, is_replay=True)
        elif not run.has_skipped_a_part:
            # A skip may be for today's platform or flags, and says nothing of the fault.
            del self._stored[place]
        self.save()

    def add(self, run: Run, *, is_replay: bool = False) -> None:
        """A failed run that has been torn down. One that fails like an earlier one adds nothing."""
        if all(run.signature() != each.run.signature() for each in self.findings):
            finding = Finding(run, run.example.values, is_replay, run.example)
            with contained("saving a failure"):
                finding.values = finding.first_values = values_to_store(run.example)
            self.findings.append(finding)
            self.save()
            with contained("shrinking a failure"):
                self._shrink(finding)
            self._context.timeout.restart()
            self.save()

    def save(self) -> None:
        with contained("saving a failure"):
            found = [self._record_of(finding) for finding in self.findings if finding.blames_its_values]
            self._file.store([*filter(None, found), *self._stored])

    def _record_of(self, finding: Finding) -> Saved | None:
        """Gives None if the file has it already."""
        example = finding.run.example
        saved = record_of(example, finding.values)
        if finding.is_replay and saved.is_like(record_of(example, finding.first_values)):
            return None
        if any(map(saved.is_like, self._stored)):
            return None
        if finding.has_exact_logs:
            return as_exact(saved, finding.shown)
        return saved

    def _shrink(self, finding: Finding) -> None:
        example, signature = finding.run.example, finding.run.signature()
        budget = self._context.plan.budget
        timeout = self._context.timeout
        if budget is None or not example.values:
            return
        # Between runs the shrinker builds values, and the user's code may hang on one. Its own work ends in its budget.
        timeout.restart_with_more(budget.seconds)
        values = {name: with_defaults(value) for name, value in finding.values.items()}

        def named(derivations: list[Derivation]) -> dict[str, Value]:
            return {name: Value(value.engine, each) for (name, value), each in zip(values.items(), derivations)}

        def fails(derivations: list[Derivation]) -> bool:
            try:
                timeout.restart()
                run = Run(self._reusable, Variant(example, named(derivations)), Purpose.SHRINK)
                run.tear_down()
            except (KeyboardInterrupt, pytest.fail.Exception) as interruption:
                self._reusable.abandon()
                if isinstance(interruption, KeyboardInterrupt):
                    raise
                return False
            finally:
                timeout.restart_with_more(budget.seconds)
            if run.has_crashed or run.signature() != signature:
                return False
            # If the shrinker should crash, what it has gained so far is kept.
            finding.values = named(derivations)
            return True

        try:
            if with_less_stack(lambda: fails([value.derivation for value in values.values()])):
                starts = [(example.builder_for(name, value.engine), value.derivation) for name, value in values.items()]
                used_scripts = example.observed.scripts.values()
                derivations, finding.runs, finding.stopped_by = shrink(starts, fails, budget, used_scripts)
                finding.values = named(derivations)
        except KeyboardInterrupt:
            finding.stopped_by = "Ctrl-C"
        except OwnCrash:
            raise
        except (BoltzmannError, pytest.fail.Exception, pytest.skip.Exception) as error:
            # The user's code has raised this in making a smaller value.
            finding.broken_off_by = f"{type(error).__name__}: {error}"


def _says_nothing(example: SavedExample, run: Run) -> bool:
    """Whether a replay that did not fail has left the saved failure untried."""
    # A call that was dropped may be the very one that failed.
    if example.dropped_at or has_dropped_a_call(example):
        return True
    # A run that was skipped midway has left the rest of its logs unread, which does not make them unfit.
    return not run.has_skipped_a_part and example.was_bent()


def with_less_stack(action: Callable[[], T], frames: int = _HEADROOM) -> T:
    """The shrinker calls from deeper down. A value that just overflows the stack there must do so here too."""
    return with_less_stack(action, frames - 1) if frames else action()
