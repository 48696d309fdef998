"""The values of one run of a test."""

import random
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from typing import Any, NoReturn

import pytest

from .._base.own_crashes import own_work
from .._base.picks import Marks, have_moved
from .._base.preconditions import dropping_with
from .._base.running import Observations, running
from .._base.scripts import Script
from .._base.unfrozen import now
from .._engine.engine import Engine
from .._engine.fair import FairSeries
from .._engine.replay import Value, fitted, opened, under_present_names
from .._explore.streams import one_value
from .._frontends.draws.stored_logs import (
    marks_of_picks,
    spelled_out,
    spelled_out_entries,
    was_bent,
    were_misread,
    with_tagged_logs,
)
from .._inputs.readers.draw_logs import DRAWS
from .._leaves.draw import Draw
from .._leaves.leaf import Payload
from .._leaves.logs import Logged, entries_of
from .._model.specification.schema import Derivation
from .._values.building.building import Builder, Drawn
from .._values.building.likeness import is_immutable
from .._values.building.repeatable import repeatable, runs_users_code
from .._values.building.variation import varying_constructor
from .._values.writing.printing import one_line_repr, safe_repr
from . import internals
from .context import Context
from .draws import ExampleAnswers, checksum_of_questions
from .origin import Origin
from .parameters import declared_fixtures
from .repeating import how_to_repeat
from .saved import Saved
from .showing import LiveView
from .type_variables import MOST_REDRAWS, agrees
from .value_lines import source_of


class Example:
    """Hands values to one run of a test, and remembers them so that they can be saved, printed and run again.

    They are new ones, pinned ones, those of a saved failure (`of_saved`), or those that the shrinker tries (`again`).
    """

    def __init__(self, context: Context, number: int) -> None:
        """Generated examples are numbered from 0, and pinned ones from -1 down."""
        self.context, self.number = context, number
        self.seed = context.settings.seed
        self.origin: Origin | None = context.origin
        self._values: dict[str, Value] = {}
        self.observed = Observations()
        self._given_scripts: dict[str, object] = {}
        self._given_texts: dict[str, str] = {}
        """How the objects read that the user's code has made, before the test could change them."""
        self._given_immutables: dict[str, object] = {}
        """Such objects whose text can wait until it is needed."""
        self._answers: ExampleAnswers | None = None
        self._draw: Draw | None = None
        self._log: Value | None = None
        self.pinned: dict[str, object] = {}
        """The pinned values that it took, as they were before any test could change them."""
        self.dropped_at: str | None = None
        """The place of the `assume` that was false."""
        self.is_stale = False
        """Whether it is a saved failure that no longer fits the test."""
        self.error: BaseException | None = None
        """This is raised in place of running the test."""
        self.traceback_of_error: str | None = None
        """This is set if the `error` is a failure or a timeout that came while values were being chosen."""
        self.failure_in_choosing: BaseException | None = None
        """What ended the making of a new value in the midst of its run. No derivation is left to shrink or save."""
        self.prepare: Callable[[Example], object] | None = None
        """This is called before the first value is drawn, so that a test that is skipped tunes nothing."""
        self.progress: float | None = None
        """The way up to the window, for sizes="growing"."""
        self.offered: dict[tuple[str, Engine], Drawn] = {}
        """What `explore` has chosen in advance."""
        self.explored: Callable[[Engine], Drawn] | None = None
        """Where further values under `explore` come from."""
        self.heading: str | None = None
        """What to call it when it is printed, if not by its number."""
        self.view = LiveView(context.item.config, shows_all=context.settings.show)
        self.is_reported = False
        """Whether it is known in advance that a failure of this very run is the one that will be printed."""
        self._earlier: Mapping[str, Value] | None = None
        self._saved: Saved | None = None
        self._records: Mapping[str, Any] | None = None
        """The saved values, under the names that they have now."""
        self._former_names: Mapping[str, str] = {}
        """The name that each saved value had when it failed, and from which its global random numbers come."""
        self._calls: dict[str, int] = {}

    @classmethod
    def of_saved(cls, context: Context, saved: Saved) -> "Example":
        example = cls(context, saved.example)
        example.seed = saved.seed
        example.origin = saved.origin
        example._saved = saved
        example._records = saved.values
        example.heading = "the example that was running when an earlier run died" if saved.died else "a saved failure"
        example.view.is_on |= saved.died
        return example

    def again(self, values: Mapping[str, Value]) -> "Example":
        example = Example(self.context, self.number)
        example.seed = self.seed
        example.progress = self.progress
        example._earlier = values
        example._former_names = self._former_names
        example.origin = self.origin
        example.heading = f"a variant of {self.name}"
        return example

    @property
    def is_of_a_death(self) -> bool:
        return self._saved is not None and self._saved.died

    @property
    def tags_logs(self) -> bool:
        """Whether the steps of each of its logs will be looked up after the run."""
        return self.is_reported or self._saved is not None

    @property
    def generated(self) -> Mapping[str, Value]:
        """Its parameters, fixtures and samples."""
        return {**self._values, **self._answers.samples} if self._answers else self._values

    @property
    def values(self) -> Mapping[str, Value]:
        """All that it takes to run it again: its parameters and fixtures, and the log of its draws if it has one."""
        if self._answers is None or not self._answers.log.steps:
            return self._values
        steps, engine = self._answers.log.steps, self.context.log_engine
        if self._log is None or len(self._log.derivation.payloads[0]) != len(steps):
            self._log = Value(engine, Derivation(engine.system.labels, [entries_of(steps)]))
            _leaf_of_logs(engine).remember(self._log.derivation.payloads[0], steps)
        return {**self._values, DRAWS: self._log}

    @property
    def size(self) -> int:
        others = len(self._answers.log.steps) - len(self._answers.samples) if self._answers else 0
        return others + sum(engine.system.size(derivation.shape) for engine, derivation in self.generated.values())

    def use_of_scripts(self) -> Iterator[tuple[str, list[Script]]]:
        """Gives the name of each value that holds a `Calls`, and those in it that the test has run or read."""
        for name, (engine, derivation) in self.generated.items():
            system = engine.system
            if system.has_scripts and any(system.constructors[each].form.is_a_script for each in set(derivation.shape)):
                yield name, self._scripts_in(name)

    def _scripts_in(self, name: str) -> list[Script]:
        """Gives those that the test has run or read. Where they lie inside the value, it may give others too."""
        engine, derivation = self.generated[name]
        is_whole = engine.system.constructors[derivation.shape[0]].form.is_a_script
        if not is_whole or name not in self._given_scripts:
            return list(self.observed.scripts.values())
        return [script for script in self.observed.scripts.values() if script is self._given_scripts[name]]

    def values_to_store(self) -> dict[str, Value]:
        """Gives its values with the entries that their logs had in this run, in place of seeds and padding."""
        values = {name: spelled_out(value) for name, value in self._values.items()}
        if self._answers and self._answers.log.steps:
            engine = self.context.log_engine
            entries = spelled_out_entries(self._answers.log.steps)
            values[DRAWS] = Value(engine, Derivation(engine.system.labels, [entries]))
        return values

    @property
    def asked(self) -> int | None:
        """A checksum of the lines at which the test has drawn, if it has."""
        if self._answers is None or not self._answers.log.steps:
            return None
        return checksum_of_questions(self._answers.log.steps)

    @property
    def picks(self) -> Marks:
        return marks_of_picks(self._values.values(), self._answers.log.steps if self._answers else ())

    @property
    def was_bent(self) -> bool:
        """Whether it is a saved failure whose logs have given other values than those that failed."""
        if self._saved is None:
            return False
        if self._saved.picks and have_moved(self._saved.picks, self.picks):
            return True
        if any(was_bent(value, is_exact=self._saved.exact) for value in self._values.values()):
            return True
        if self._answers is None:
            return DRAWS in self._saved.values
        entries = self._answers.entries
        steps = self._answers.log.steps
        if were_misread(entries, steps, is_exact=self._saved.exact):
            return True
        # A test that no longer fails goes on to further draws. That is fine, if the saved answers came first.
        has_gone_on = len(steps) > len(entries)
        return has_gone_on and self._saved.asked not in (None, checksum_of_questions(steps[: len(entries)]))

    def lines(self) -> list[str]:
        """Writes its values as Python."""
        lines = [f"{name} = {safe_repr(value)}" for name, value in self.pinned.items()]
        with self.making_values("printing a value"):
            for name, (engine, derivation) in self._values.items():
                builder = self.builder_for(name, engine)
                lines += source_of(builder, derivation, name, self._scripts_in(name), self._text_as_given(name))
            if self._answers:
                lines += self._answers.lines()
        return lines

    def _text_as_given(self, name: str) -> str | None:
        if name in self._given_immutables:
            return one_line_repr(self._given_immutables[name])
        return self._given_texts.get(name)

    def unrepeatable_makers(self) -> dict[str, str]:
        """For each value that comes out otherwise when it is built again, gives the function or class to blame."""
        makers = {}
        with self.making_values("building a value again"):
            for name, (engine, derivation) in self.generated.items():
                if maker := varying_constructor(self.builder_for(name, engine), derivation):
                    makers[name] = maker
        return makers

    @contextmanager
    def making_values(self, work: str = "making a value") -> Iterator[None]:
        """Our own work in the midst of a run. Whatever constructors and predicates do in it is not the test's doing."""
        __tracebackhide__ = True
        observed = running.example or self.observed
        on_answer = observed.on_answer
        observed.on_answer = None
        try:
            # In a constructor or a predicate, a false `assume` refuses that one object.
            with own_work(work), self.context.journal.no_blame(), dropping_with(None):
                yield
        finally:
            observed.on_answer = on_answer

    def builder_for(self, name: str, engine: Engine) -> Builder:
        """Gives a builder that makes the same object in every run of this example, whatever the global generators."""
        return repeatable(engine.builder, self._key(self._former_names.get(name, name)))

    @property
    def draw(self) -> Draw:
        if self._draw is None:
            engine, entries = self.context.log_engine, self._earlier_entries()
            is_new = self._earlier is None or bool(self._answers)
            self._answers = ExampleAnswers(self, entries, self._new_sample if is_new else None)
            _leaf_of_logs(engine).remember(entries, self._answers.log.steps)
            self._draw = Draw._of(self._answers)
        return self._draw

    def _earlier_entries(self) -> Payload:
        """Gives the log to start from: that of a retry, of `explore`, of another run, or of a saved failure."""
        engine = self.context.log_engine
        if self._answers:
            return entries_of(self._answers.log.steps)
        known = self.offered.pop((DRAWS, engine), None) or (self._earlier or {}).get(DRAWS)
        known = known or opened((self._records or {}).get(DRAWS), engine)
        return known.derivation.payloads[0] if known else ()

    def _new_sample(self, name: str, engine: Engine) -> Value | Drawn:
        """Formats 1 and 2 have each sample under a name of its own, and so does the journal."""
        if self._records is not None and name in self._records:
            return opened(self._records[name], engine) or self._drop_as_stale()
        started = now()
        drawn = self._new(name, engine)
        self.context.statistics.seconds["drawing"] += now() - started
        return drawn

    def listen(self) -> None:
        """Makes this the example that notes, events and the answers of Draws belong to."""
        running.example = self.observed
        self.observed.wants_texts = self.view.is_on or self.is_reported or self._saved is not None
        self.observed.on_answer = self.view.show_answer if self.view.is_on else None

    def close(self) -> None:
        """Ends the example, after its fixtures have been torn down."""
        running.example = None
        self.context.journal.blame(False)
        if self._draw:
            self._draw._close()

    def saved(self, values: Mapping[str, Value]) -> Saved:
        records = {name: value.record() for name, value in values.items()}
        return Saved(self.seed, self.number, records, origin=self.origin)

    @property
    def name(self) -> str:
        return f"example {self.number + 1}" if self.number >= 0 else f"pinned example {-self.number}"

    def rewind(self) -> None:
        """Hands out the same values again, newly built."""
        self._calls.clear()
        self.observed.notes.clear()
        self._draw = None
        self.dropped_at = None

    def drop(self, place: str) -> NoReturn:
        """The drop is noted here, so that it counts even if the test swallows the exception."""
        __tracebackhide__ = True
        self.dropped_at = self.dropped_at or place
        raise internals.Dropped(f"dropped at {place}")

    def generator(self, name: str) -> random.Random:
        """Each value has its own, so that it does not depend on which others are drawn, or in what order."""
        return random.Random(self._key(name).encode(errors="replace"))

    def _key(self, name: str) -> str:
        return f"{self.seed}:{self.context.nodeid}:{self.number}:{name}"

    def start(self) -> dict[str, object]:
        """Gives the generated arguments, and makes all ready for the fixtures and the test to run."""
        with own_work("making an example"):
            return self._start()

    def _start(self) -> dict[str, object]:
        context = self.context
        if prepare := self.prepare:
            self.prepare = None
            prepare(self)
        if self.error:
            raise self.error
        if self._records is not None:
            self._follow_renamings(self._records)
        context.running, context.running_since = self, now()
        context.journal.begin(self.seed, self.number, self.origin)
        if self.view.is_on:
            self._show_heading()
        self.listen()
        arguments = {name: self.value(name, engine) for name, engine in context.parameters.items()}
        for name in context.draw_parameters:
            arguments[name] = self.draw
        if context.global_random:
            context.global_random.seed(hash((self.seed, context.checksum, 2 * self.number)))
        return arguments

    def _show_heading(self) -> None:
        self.view.say([f"boltzmann: {self.context.nodeid}, {self.heading or self.name}:"])
        if self.is_of_a_death:
            # It comes first, since the example may well kill this process too.
            self.view.say(how_to_repeat(self.context, self.seed, self.origin, self._saved))

    def value(self, name: str, engine: Engine) -> Any:
        calls = self._calls[name] = self._calls.get(name, 0) + 1
        name = f"{name} #{calls}" if calls > 1 else name
        if self.number < 0 and name in (pin := self._pin()):
            return self._pinned_value(name, pin[name])
        with self.making_values():
            value, built = self._chosen(name, engine)
            if engine.system.schema.type_variables:
                value, built = self._in_agreement(name, value, built)
            self._values[name] = value
            if engine.system.has_scripts:
                self._given_scripts[name] = built
            elif engine.builder.may_vary:
                self._note_as_given(name, built)
            self.context.journal.add(name, value)
            if self.view.is_on:
                self._show(name, value)
        return built

    def _note_as_given(self, name: str, built: object) -> None:
        """`repr` is too slow for every run, so a text is taken only in one that is going to be printed."""
        if self.is_reported or self.view.is_on:
            self._given_texts[name] = one_line_repr(built)
        elif is_immutable(built):
            self._given_immutables[name] = built

    def _chosen(self, name: str, engine: Engine) -> tuple[Value, Any]:
        started = now()
        if offered := self.offered.pop((name, engine), None):
            drawn = self._made_repeatable(name, engine, offered)
            chosen = Value(engine, drawn.derivation), drawn.value
        elif replayed := self._replayed(name, engine):
            chosen = replayed
        else:
            drawn = self._new(name, engine)
            chosen = Value(engine, drawn.derivation), drawn.value
        self.context.statistics.seconds["drawing"] += now() - started
        return chosen

    def _show(self, name: str, value: Value) -> None:
        if self.is_of_a_death and name not in (self._records or {}):
            self.view.pass_the_death()
        if self.view.is_on:
            # With new tags, a log that has not run yet is not taken for an equal one that has.
            engine, derivation = with_tagged_logs(value)
            self.view.say(source_of(self.builder_for(name, engine), derivation, name, given=self._text_as_given(name)))

    def _in_agreement(self, name: str, value: Value, built: object) -> tuple[Value, object]:
        """Draws a value again until its type variables stand for the same types as in the values before it."""
        engine, others = value.engine, [each for other, each in self._values.items() if other != name]
        for attempt in range(MOST_REDRAWS):
            if agrees(value, others):
                return value, built
            if self._records is not None:
                self._drop_as_stale()
            if self._earlier is not None:
                break
            derivation, built = self._new(name, engine, attempt + 1)
            value = Value(engine, derivation)
        return self.drop("values that disagree on a type variable")

    def _follow_renamings(self, records: Mapping[str, Any]) -> None:
        context, pin = self.context, self._pin() if self.number < 0 else {}
        names = [name for name in (*context.parameters, *declared_fixtures(context.function)) if name not in pin]
        self._records = under_present_names(records, names, context.parameters)
        if self._records is None:
            self._drop_as_stale()
        self._former_names = self._former_names or dict(zip(self._records, records))

    def _pin(self) -> Mapping[str, object]:
        listed = self.context.plan.pinned
        if ~self.number >= len(listed):
            self._drop_as_stale()
        return listed[~self.number]

    def _pinned_value(self, name: str, value: object) -> object:
        self.pinned[name] = self.context.pinned_values.pristine(value)
        if self.view.is_on:
            self.view.say([f"{name} = {safe_repr(self.pinned[name])}"])
        return self.context.pinned_values.for_one_run(value)

    def _new(self, name: str, engine: Engine, attempt: int = 0) -> Drawn:
        try:
            return self._newly_drawn(name, engine, attempt)
        except pytest.fail.Exception as failure:
            self.failure_in_choosing = failure
            raise

    def _newly_drawn(self, name: str, engine: Engine, attempt: int) -> Drawn:
        rng = self.generator(f"{name}, attempt {attempt}" if attempt else name)
        with self.context.generator_watch.over([engine.builder]):
            if engine.options.explore:
                drawn = self.explored(engine) if self.explored else one_value(engine, rng)
            else:
                series = self.context.walks.get((name, engine)) or FairSeries(engine)
                drawn = series.draw(rng, self.progress)
                if series.is_a_walk:
                    self.context.walks[name, engine] = series
        return self._made_repeatable(name, engine, drawn)

    def _made_repeatable(self, name: str, engine: Engine, drawn: Drawn) -> Drawn:
        """Builds the object again as a replay would, if the global generators may have had a part in it."""
        if not self.context.generator_watch.suspects_use or not runs_users_code(engine.builder):
            return drawn
        rebuilt = self.builder_for(name, engine).if_valid(drawn.derivation)
        return rebuilt or self.drop("a constructor or a predicate that refuses by the global random numbers")

    def _replayed(self, name: str, engine: Engine) -> tuple[Value, Any] | None:
        if name not in self._values and self._earlier is None and self._records is None:
            return None
        record = None if name in self._values else (self._records or {}).get(name)
        if record is None:
            value: Value | None = fitted(self._values.get(name) or (self._earlier or {}).get(name), engine)
        else:
            value = opened(record, engine)
        if value:
            if self.tags_logs:
                value = with_tagged_logs(value)
            with suppress(Exception):
                return value, self.builder_for(name, value.engine).build(value.derivation)
        return None if record is None else self._drop_as_stale()

    def _drop_as_stale(self) -> NoReturn:
        self.is_stale = True
        self.drop("a saved failure that no longer fits the types")


def _leaf_of_logs(engine: Engine) -> Logged:
    (leaf,) = filter(None, engine.system.leaves)
    assert isinstance(leaf, Logged)
    return leaf
