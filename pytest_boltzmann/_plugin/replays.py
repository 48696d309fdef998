"""Examples whose values are known from another run: a saved failure, or a rerun of an example that has failed.

The test decides which values it asks for, so a replay may be asked for one that it does not have. It then hands out
the smallest value of the type.
"""

from collections.abc import Mapping
from typing import Any, NoReturn

from .._base.picks import have_moved
from .._engine.engine import Engine
from .._engine.replay import Value, opened, under_present_names
from .._frontends.draws.stored_logs import was_bent, were_misread
from .._inputs.readers.draw_logs import DRAWS
from .._leaves.payload import Payload
from .._values.building.building import Drawn
from .context import Context
from .example import Example, Handout
from .example_records import checksum_of_questions, picks_of
from .parameters import declared_fixtures
from .repeating import how_to_repeat
from .saved import Saved
from .type_variables import DISAGREEMENT


class Rerun(Example):
    """An earlier example once more, with given values. The shrinker tries these, and the report shows the last."""

    wants_new_draws = False

    def __init__(self, original: Example, values: Mapping[str, Value]) -> None:
        super().__init__(original.context, original.seed, original.number, original.origin)
        self.progress = original.progress
        self._original = original
        self._given = values

    def _choose(self, name: str, engine: Engine) -> Handout:
        return self._rebuilt(name, engine, self._given.get(name))

    def _first_entries(self) -> tuple[Payload, ...]:
        return _entries_in(self._given.get(DRAWS))

    def _choose_again(self, name: str, engine: Engine, attempt: int) -> Handout:
        """The shrinker has asked for just these values, so the rerun is of no use with others."""
        self.drop(DISAGREEMENT)

    def name_for_seeding(self, name: str) -> str:
        return self._original.name_for_seeding(name)

    @property
    def heading(self) -> str:
        return f"a variant of {self.name}"


class SavedExample(Example):
    """A failure that an earlier run has saved, or the example in which an earlier process died.

    The test or its types may have been edited since. A renamed parameter is followed. If a value no longer fits, the
    example is dropped as stale, since a pass with other values would say nothing of the failure.
    """

    def __init__(self, context: Context, saved: Saved) -> None:
        super().__init__(context, saved.seed, saved.example, saved.origin)
        self.is_of_a_death = saved.died
        if saved.died:
            # The example may well kill this process too, so it is shown as it runs.
            self.view.is_on = True
        self._saved = saved
        self._records: Mapping[str, Any] = saved.values
        """The saved values as plain data. Once the example has started, they are under their present names."""
        self._former_names: Mapping[str, str] = {}
        """For each present name, the one that the value had when it failed."""

    def _prepare(self) -> None:
        if self.is_pinned and -self.number > len(self.context.plan.pinned):
            # The marker no longer lists this pinned example.
            self._drop_as_stale()
        self._follow_renamings()

    def _follow_renamings(self) -> None:
        context = self.context
        names = [*context.parameters, *declared_fixtures(context.function)]
        if self.is_pinned:
            names = [name for name in names if name not in self.pin]
        records = under_present_names(self._saved.values, names, context.parameters)
        if records is None:
            self._drop_as_stale()
        self._records = records
        # Renaming keeps the order.
        self._former_names = dict(zip(records, self._saved.values))

    def _choose(self, name: str, engine: Engine) -> Handout:
        if self._records.get(name) is None:
            return self._rebuilt(name, engine, None)
        handout = self._built(name, self._opened(name, engine))
        if handout is None:
            self._drop_as_stale()
        return handout

    def _first_entries(self) -> tuple[Payload, ...]:
        return _entries_in(opened(self._records.get(DRAWS), self.context.log_engine))

    def _choose_again(self, name: str, engine: Engine, attempt: int) -> Handout:
        self._drop_as_stale()

    def new_sample(self, name: str, engine: Engine) -> Value | Drawn:
        """Formats 1 and 2 have each sample under a name of its own and not in the log, and so does the journal."""
        if name in self._records:
            return self._opened(name, engine)
        return super().new_sample(name, engine)

    def _opened(self, name: str, engine: Engine) -> Value:
        value = opened(self._records[name], engine)
        if value is None:
            self._drop_as_stale()
        return value

    def _drop_as_stale(self) -> NoReturn:
        self.is_stale = True
        self.drop("a saved failure that no longer fits the types")

    def name_for_seeding(self, name: str) -> str:
        """A renamed value must get the global random numbers with which it failed."""
        return self._former_names.get(name, name)

    @property
    def will_be_printed(self) -> bool:
        """Its steps are always looked up, since `was_bent` needs them even after a pass."""
        return True

    @property
    def heading(self) -> str:
        if self.is_of_a_death:
            return "the example that was running when an earlier run died"
        return "a saved failure"

    def _show_heading(self) -> None:
        super()._show_heading()
        if self.is_of_a_death:
            # The command comes first, since this process may not live to write a report.
            self.view.say(how_to_repeat(self.context, self.seed, self.origin, self._saved))

    def _show(self, name: str, value: Value) -> None:
        if self.is_of_a_death and name not in self._records:
            self.view.pass_the_death()
        if self.view.is_on:
            super()._show(name, value)

    def was_bent(self) -> bool:
        """Whether the run gave the test other values than those that failed, though the record could be read.

        A log holds only numbers. So once the code that draws has been edited, the same log may give other answers.
        """
        saved = self._saved
        if saved.picks and have_moved(saved.picks, picks_of(self)):
            return True
        if any(was_bent(value, is_exact=saved.exact) for value in self.handed.values()):
            return True
        if self.answers is None:
            return DRAWS in saved.values
        saved_entries = self.answers.entries
        if were_misread(saved_entries, self.steps, is_exact=saved.exact):
            return True
        # A test that no longer fails goes on to further draws. That is fine, if the saved answers came first.
        has_gone_on = len(self.steps) > len(saved_entries)
        if not has_gone_on or saved.asked is None:
            return False
        return saved.asked != checksum_of_questions(self.steps[: len(saved_entries)])


def _entries_in(log: Value | None) -> tuple[Payload, ...]:
    """Gives the entries of the value that holds a test's draws. That value is one leaf."""
    if log is None:
        return ()
    entries: tuple[Payload, ...] = log.derivation.payloads[0]
    return entries
