"""The distinct failures of one test: saved as soon as they are found, then shrunk."""

from collections.abc import Callable
from typing import TypeVar

import pytest

from ..grammar.schema import Derivation
from ..shrinking.shrinker import shrink
from . import internals, other_plugins
from .context import Context
from .example import Draw, with_defaults
from .phases import Purpose, Run
from .reports import Story
from .saved import Saved, SavedFailures

T = TypeVar("T")

MOST_FAILURES = 5
_HEADROOM = 40
"""More stack frames than the shrinker puts between the runner and the test."""


class Failures:
    def __init__(self, context: Context, reusable: internals.Reusable) -> None:
        self._context, self._reusable = context, reusable
        self._file = SavedFailures(context.item.config, context.nodeid)
        self.stories: list[Story] = []
        self.undecided: list[Saved] = [] if context.settings.seed_is_given else self._file.load()
        """The saved ones that have not been seen to pass or to fail."""

    def add(self, run: Run, *, is_replay: bool = False) -> None:
        """A failed run that has been torn down. One that fails like an earlier one adds nothing."""
        if all(run.signature() != each.run.signature() for each in self.stories):
            story = Story(run, run.example.draws, is_replay)
            self.stories.append(story)
            self.save()
            self._shrink(story)
            self.save()

    def save(self) -> None:
        found = [Saved.of(each.run.example, each.draws) for each in self.stories]
        self._file.store([*found, *self.undecided][:MOST_FAILURES])

    def _shrink(self, story: Story) -> None:
        item, example, signature = self._context.item, story.run.example, story.run.signature()
        budget = self._context.plan.budget
        if budget is None or not example.draws:
            return
        other_plugins.restart_timeout(item, running=False)
        draws = {name: with_defaults(draw) for name, draw in example.draws.items()}

        def named(derivations: list[Derivation]) -> dict[str, Draw]:
            return {name: Draw(draw.engine, each) for (name, draw), each in zip(draws.items(), derivations)}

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
            if with_less_stack(lambda: fails([draw.derivation for draw in draws.values()])):
                values = [(engine.builder, derivation) for engine, derivation in draws.values()]
                derivations, story.runs, story.stopped_by = shrink(values, fails, budget)
                story.draws = named(derivations)
        except KeyboardInterrupt:
            story.stopped_by = "Ctrl-C"
        other_plugins.restart_timeout(item, running=True)


def with_less_stack(action: Callable[[], T], frames: int = _HEADROOM) -> T:
    """The shrinker calls from deeper down. A value that just overflows the stack there must do so here too."""
    return with_less_stack(action, frames - 1) if frames else action()
