"""The distinct failures of one test: saved as soon as they are found, then shrunk."""

from collections.abc import Callable
from typing import TypeVar

import pytest

from ..drawing.replay import Value, with_defaults
from ..grammar.schema import Derivation
from ..shrinking.shrinker import shrink
from . import internals, other_plugins
from .context import Context
from .phases import Purpose, Run
from .reports import Finding
from .saved import Saved, SavedFailures

T = TypeVar("T")

MOST_FAILURES = 5
_HEADROOM = 40
"""More stack frames than the shrinker puts between the runner and the test."""


class Failures:
    def __init__(self, context: Context, reusable: internals.Reusable) -> None:
        self._context, self._reusable = context, reusable
        self._file = SavedFailures(context.item.config, context.nodeid)
        self.findings: list[Finding] = []
        self._stored = self._file.load()
        """What earlier runs have saved. Each stays until it has been run and has passed."""
        if died := context.journal.left_by_dead_processes():
            self._stored = [*died, *(each for each in self._stored if not any(map(each.is_like, died)))]
            self.save()

    def to_replay(self) -> list[Saved]:
        """A run with a seed is the same on every machine, but a dead process has left no other report."""
        return [each for each in self._stored if each.died or not self._context.settings.seed_is_given]

    def judge(self, saved: Saved, run: Run) -> None:
        """Takes the verdict of a replay that has been torn down."""
        place = self._stored.index(saved)
        if run.example.is_stale or ((run.example.dropped_at or run.example.has_altered_a_draw) and not run.failure):
            if not saved.unfit:
                self._context.statistics.unfit = str(self._file.path)
            self._stored[place] = saved._replace(unfit=True)
        elif run.failure:
            self._stored[place] = saved._replace(died=False, unfit=False)
            self.add(run, is_replay=True)
        elif not run.skip:
            # A skip may be for today's platform or flags, and says nothing of the fault.
            del self._stored[place]
        self.save()

    def add(self, run: Run, *, is_replay: bool = False) -> None:
        """A failed run that has been torn down. One that fails like an earlier one adds nothing."""
        if all(run.signature() != each.run.signature() for each in self.findings):
            spelled_out = {name: value.spelled_out() for name, value in run.example.values.items()}
            finding = Finding(run, spelled_out, is_replay, run.example)
            self.findings.append(finding)
            self.save()
            self._shrink(finding)
            self.save()

    def save(self) -> None:
        found = []
        for finding in (each for each in self.findings if each.blames_its_values):
            example = finding.run.example
            saved = example.saved(finding.values)
            is_stored = finding.is_replay and saved == example.saved(finding.first_values)
            if not is_stored and not any(map(saved.is_like, self._stored)):
                found.append(saved)
        self._file.store([*found, *self._stored])

    def _shrink(self, finding: Finding) -> None:
        item, example, signature = self._context.item, finding.run.example, finding.run.signature()
        budget = self._context.plan.budget
        if budget is None or not example.values:
            return
        other_plugins.restart_timeout(item, running=False)
        values = {name: with_defaults(value) for name, value in finding.values.items()}

        def named(derivations: list[Derivation]) -> dict[str, Value]:
            return {name: Value(value.engine, each) for (name, value), each in zip(values.items(), derivations)}

        def fails(derivations: list[Derivation]) -> bool:
            try:
                other_plugins.restart_timeout(item, running=True)
                run = Run(self._reusable, example.again(named(derivations)), Purpose.SHRINK)
                run.tear_down()
                other_plugins.restart_timeout(item, running=False)
            except (KeyboardInterrupt, pytest.fail.Exception) as interruption:
                self._reusable.abandon()
                if isinstance(interruption, KeyboardInterrupt):
                    raise
                return False
            return run.signature() == signature

        try:
            if with_less_stack(lambda: fails([value.derivation for value in values.values()])):
                starts = [(engine.builder, derivation) for engine, derivation in values.values()]
                derivations, finding.runs, finding.stopped_by = shrink(starts, fails, budget)
                finding.values = named(derivations)
        except KeyboardInterrupt:
            finding.stopped_by = "Ctrl-C"
        other_plugins.restart_timeout(item, running=True)


def with_less_stack(action: Callable[[], T], frames: int = _HEADROOM) -> T:
    """The shrinker calls from deeper down. A value that just overflows the stack there must do so here too."""
    return with_less_stack(action, frames - 1) if frames else action()
