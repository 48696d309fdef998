"""The `Example`, which hands generated values to one run of a test.

This module has what all examples share. Where the values come from is left to a subclass:

- `NewExample` (`new_examples.py`) draws them, or takes what `explore` has chosen. `supply.py` makes these in turn.
- `SavedExample` (`replays.py`) reads them from a saved failure. `runner.py` runs these before the new ones.
- `Rerun` (`replays.py`) is an earlier example with given values, for the shrinker or the last run of a failure.

Any of these may be pinned. It then takes the values that the marker lists, and gets only the others in its usual way.

In pytest's setup phase, `start` gives the test's arguments. After that, each fixture from `boltzmann_fixture` calls
`value`. The test's Draw answers through `draws.py`, and `close` follows the teardown. What the example has remembered
is printed by `example_text.py`, and saved by `example_records.py`.

A new kind of example defines `_choose` and `_first_entries`, as `Rerun` does, and `runner.py` or `supply.py` must
make it. Its `_choose` can call `_new_handout` to draw a value, and `_built` or `_rebuilt` if it has a `Value`. To get a
`Value` from stored data there is `opened`, in `_engine/replay.py`. An object that was made elsewhere has no derivation,
so `_choose` cannot give it. It can only be pinned, and is not shrunk.
"""

import random
from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple, NoReturn

import pytest

from .._base.own_crashes import own_work
from .._base.running import Observations, running
from .._base.unfrozen import now
from .._editing.growing.dictionary import Dictionary
from .._engine.engine import Engine
from .._engine.fair import FairSeries
from .._engine.replay import Value, fitted
from .._explore.streams import one_value
from .._frontends.draws.stored_logs import with_tagged_logs
from .._inputs.readers.draw_logs import DRAWS
from .._leaves.contract import Step
from .._leaves.draw import Draw
from .._leaves.logs import entries_of
from .._leaves.payload import Payload
from .._values.building.building import Builder, Drawn
from .._values.building.repeatable import repeatable, runs_users_code
from .._values.writing.spellings import safe_repr
from . import internals
from .context import Context
from .draws import ExampleAnswers
from .making_values import making_values
from .origin import Origin
from .showing import LiveView
from .snapshots import Snapshots
from .type_variables import DISAGREEMENT, MOST_REDRAWS, agrees
from .value_lines import source_of


class Handout(NamedTuple):
    """One thing to hand to the test: the object, and the value from which it can be built again."""

    value: Value
    built: Any


class Obstacle(NamedTuple):
    """What keeps an example from running, such as a wrong option. `supply.py` notes it, and `start` raises it."""

    error: BaseException
    traceback: str | None = None
    """The traceback for the report, if the error is a `pytest.fail` or a timeout that came while choosing values."""


class Example(ABC):
    """One run's worth of generated values: those of the parameters, of the fixtures, and of the test's Draw.

    The test is given objects, and may change them. So the example keeps each generated one as a `Value`, from which an
    equal object can be built at any time. Without that, a failure could not be shrunk, printed or saved.
    """

    wants_new_draws = True
    """Whether the test's Draw gives new answers after `_first_entries`. Otherwise it gives the simplest ones."""
    is_of_a_death = False
    """Whether an earlier process died while running this example. `SavedExample` sets it, and `draws.py` reads it."""

    def __init__(self, context: Context, seed: int, number: int, origin: Origin | None) -> None:
        self.context = context
        """What all the examples of this test share: its marker's plan, its engines, its journal and its statistics."""
        self.seed = seed
        """The seed of the pytest session that first made this example. With `number`, it seeds the values."""
        self.number = number
        """Generated examples are numbered from 0 up, and pinned ones from -1 down."""
        self.origin = origin
        """The options that a report prints for repeating this example. The record of a saved failure may have none."""
        self.progress: float | None = None
        """For sizes="growing", how far the sizes have climbed: 0 at the start, and 1 or more in the window.

        `supply.py` sets it for a marked test's new, unpinned examples. With None, each value picks one at random.
        """
        self.is_reported = False
        """Whether it is known in advance that a failure of this very run is the one that will be printed.

        That holds for the last run of a failure, and for the only run of an unmarked test.
        """
        self.view = LiveView(context.item.config, shows_all=context.settings.show)
        """Prints the values as they are handed out, if it is on, as under --boltzmann-show."""

        # These remember what the test was given.
        self.handed: dict[str, Value] = {}
        """The generated values of the parameters and fixtures, by their names."""
        self.pinned: dict[str, object] = {}
        """The pinned values that it took, as they were before any test could change them."""
        self.snapshots = Snapshots()
        """What the objects were like when the test got them, for those that a second build might not reproduce."""
        self.answers: ExampleAnswers | None = None
        """What the test's Draw has answered. It is None until the test asks for a Draw."""
        self._draw: Draw | None = None
        self._times_asked: dict[str, int] = {}

        # These say what became of the run.
        self.observed = Observations()
        """The notes and events that the user's code has made, and the scripts that it has run."""
        self.dropped_at: str | None = None
        """Why it was dropped, if it was: the file and line of the false `assume`, or a phrase for another cause."""
        self.is_stale = False
        """Whether it was dropped as a saved failure that no longer fits the test."""
        self.obstacle: Obstacle | None = None
        self.failure_in_choosing: BaseException | None = None
        """The `pytest.fail` or timeout that ended the drawing of a value during the run.

        It leaves no derivation to shrink or save, so `runner.py` treats it like a wrong type or option.
        """

    # What a subclass defines or may override. It may also override `_show_heading` and `_show`.

    @abstractmethod
    def _choose(self, name: str, engine: Engine) -> Handout:
        """Gives the value for a parameter or a fixture that the test has not had in this example."""

    @abstractmethod
    def _first_entries(self) -> tuple[Payload, ...]:
        """Gives the first answers of the test's Draw, as the entries of a log. There may be none."""

    def _prepare(self) -> None:  # noqa: B027 (most kinds have nothing to prepare)
        """Does what must wait for pytest's setup phase, since it may raise."""

    def _choose_again(self, name: str, engine: Engine, attempt: int) -> Handout:
        """Gives another value, since the last one disagreed with the other parameters on a type variable.

        A subclass that must keep to its given values overrides this with a call of `drop`.
        """
        return self._new_handout(name, engine, attempt)

    def _explore(self, engine: Engine, rng: random.Random) -> Drawn:
        """Draws a value under `explore` that was not chosen in advance."""
        return one_value(engine, rng)

    def new_sample(self, name: str, engine: Engine) -> Value | Drawn:
        """Gives the value for a call of `draw.sample` that the log has no entry for.

        A subclass that knows the value may give a `Value`, which the caller then builds.
        """
        started = now()
        drawn = self._draw_new(name, engine)
        self.context.statistics.seconds["drawing"] += now() - started
        return drawn

    @property
    def dictionary(self) -> Dictionary:
        """The constants of the code under test, for the answers of the test's Draw under `explore`."""
        return Dictionary()

    def name_for_seeding(self, name: str) -> str:
        """Gives the name by which `builder_for` seeds a value. A saved value that was renamed keeps its old one."""
        return name

    @property
    def will_be_printed(self) -> bool:
        """Whether the run keeps what printing needs: the texts of its draws, and a tag on each log.

        The tag lets the steps of a log be looked up after the run. This is true whenever `is_reported` is, and also
        for every saved failure, whose steps are compared with the saved ones.
        """
        return self.is_reported

    @property
    def heading(self) -> str:
        """What to call the example above its values, when it is shown as it runs."""
        return self.name

    # The life of an example.

    def start(self) -> dict[str, object]:
        """Gives the generated arguments, and makes all ready for the fixtures and the test to run."""
        context = self.context
        # An unexpected exception in this block is reported as an own crash.
        with own_work("making an example"):
            self._prepare()
            if self.obstacle is not None:
                raise self.obstacle.error
            # This outlasts `close`. After Ctrl-C, the runner learns from it which example may have hung.
            context.latest_example = self
            context.latest_example_started_at = now()
            context.journal.begin(self.seed, self.number, self.origin)
            if self.view.is_on:
                self._show_heading()
            self.listen()
            arguments = {name: self.value(name, engine) for name, engine in context.parameters.items()}
            for name in context.draw_parameters:
                arguments[name] = self.draw
            if context.global_random:
                # Under a runner, the global generators are seeded for the test's own use.
                # The checksum is an int made from the test's id, so the hash is the same in every process.
                # Without the doubling, pinned examples -1 and -2 would share a seed, since hash(-1) == hash(-2).
                context.global_random.seed(hash((self.seed, context.checksum, 2 * self.number)))
        return arguments

    def listen(self) -> None:
        """Makes this the example that notes, events and the answers of Draws belong to.

        The user's code reaches `observed` through the global `running`. An unmarked test calls this without `start`.
        """
        self.observed.wants_texts = self.view.is_on or self.will_be_printed
        self.observed.on_answer = self.view.show_answer if self.view.is_on else None
        running.example = self.observed

    def rewind(self) -> None:
        """Makes ready to hand out the same values again, newly built. A plugin that retries a test needs this."""
        self._times_asked.clear()
        self.observed.notes.clear()
        self._draw = None
        self.dropped_at = None

    def drop(self, place: str) -> NoReturn:
        """Ends the run without a verdict, even if the test swallows the error. Drops are counted by `place`.

        It is safe within `own_work` and `making_values`, since `Dropped` is no `Exception`. A new, unpinned example is
        replaced by another, until `quota.py` finds the drops too many.
        """
        __tracebackhide__ = True
        if self.dropped_at is None:
            self.dropped_at = place
        raise internals.Dropped(f"dropped at {place}")

    def close(self) -> None:
        """Ends the example, after its fixtures have been torn down."""
        running.example = None
        # `phases.py` turned the blame on. If the process dies from now on, that is not put down to this example.
        self.context.journal.blame(False)
        if self._draw:
            self._draw._close()

    # Handing out values.

    def value(self, name: str, engine: Engine) -> Any:
        """Gives the object for one parameter or fixture, and remembers its `Value` in `handed`."""
        # A fixture that overrides another of its name asks for that name a second time.
        times_asked = self._times_asked.get(name, 0) + 1
        self._times_asked[name] = times_asked
        if times_asked > 1:
            name = f"{name} #{times_asked}"
        if self.is_pinned and name in self.pin:
            return self._pinned_object(name)
        # In this block a false `assume` only refuses one object, and the journal blames no death on the example.
        with making_values(self.context.journal):
            started = now()
            if name in self.handed:
                # The test is being retried, after `rewind`.
                handout = self._rebuilt(name, engine, self.handed[name])
            else:
                handout = self._choose(name, engine)
            self.context.statistics.seconds["drawing"] += now() - started
            if engine.system.schema.type_variables:
                handout = self._in_agreement(name, handout)
            self.handed[name] = handout.value
            self.snapshots.take(name, engine, handout.built, wants_text=self.is_reported or self.view.is_on)
            self.context.journal.add(name, handout.value)
            if self.view.is_on:
                self._show(name, handout.value)
        return handout.built

    @property
    def draw(self) -> Draw:
        """The test's own Draw. A parameter and the `boltzmann` fixture get the same one."""
        if self._draw is None:
            if self.answers is None:
                self.answers = ExampleAnswers(self, self._first_entries(), gives_new=self.wants_new_draws)
            else:
                # The test is being retried, and gets the answers that it had. Any further ones are new.
                self.answers = ExampleAnswers(self, entries_of(self.steps), gives_new=True)
            self._draw = Draw._of(self.answers)
        return self._draw

    def _pinned_object(self, name: str) -> object:
        """Gives the test a copy of a pinned value, where one can be made, and remembers the value as it first was."""
        original = self.pin[name]
        self.pinned[name] = self.context.pinned_values.pristine(original)
        if self.view.is_on:
            self.view.say([f"{name} = {safe_repr(self.pinned[name])}"])
        return self.context.pinned_values.for_one_run(original)

    def _in_agreement(self, name: str, handout: Handout) -> Handout:
        """Chooses again until the value's type variables stand for the same types as in the values before it.

        It checks at most `MOST_REDRAWS` values, counting the one that it was given, and then drops the example.
        """
        engine = handout.value.engine
        earlier_values = [value for other_name, value in self.handed.items() if other_name != name]
        for attempt in range(1, MOST_REDRAWS + 1):
            if agrees(handout.value, earlier_values):
                return handout
            handout = self._choose_again(name, engine, attempt)
        return self.drop(DISAGREEMENT)

    def _rebuilt(self, name: str, engine: Engine, known: Value | None) -> Handout:
        """Builds a value that is known from an earlier run, of this example or of another.

        If `known` is None or does not fit the engine's type, the type's smallest value takes its place. If building
        fails, the test gets a newly drawn value.
        """
        handout = self._built(name, fitted(known, engine))
        return handout or self._new_handout(name, engine)

    def _built(self, name: str, value: Value) -> Handout | None:
        """Builds the object of a value. Gives None after any `Exception`, whether it is a refusal or not."""
        if self.will_be_printed:
            value = with_tagged_logs(value)
        try:
            return Handout(value, self.builder_for(name, value.engine).build(value.derivation))
        except Exception:
            return None

    def _new_handout(self, name: str, engine: Engine, attempt: int = 0) -> Handout:
        """Draws a new value. The `value` of a `Drawn` is the object, which a `Handout` calls `built`."""
        drawn = self._draw_new(name, engine, attempt)
        return Handout(Value(engine, drawn.derivation), drawn.value)

    def _draw_new(self, name: str, engine: Engine, attempt: int = 0) -> Drawn:
        rng = self.generator(f"{name}, attempt {attempt}" if attempt else name)
        try:
            # The watch notices whether the user's code draws from the global generators meanwhile.
            with self.context.generator_watch.over([engine.builder]):
                if engine.options.explore:
                    drawn = self._explore(engine, rng)
                else:
                    drawn = self._draw_fair(name, engine, rng)
            return self._made_repeatable(name, engine, drawn)
        except pytest.fail.Exception as failure:
            self.failure_in_choosing = failure
            raise

    def _draw_fair(self, name: str, engine: Engine, rng: random.Random) -> Drawn:
        walks = self.context.walks
        series = walks.get((name, engine)) or FairSeries(engine)
        drawn = series.draw(rng, self.progress)
        if series.is_a_walk:
            # A walk takes long to reach the window, so the next example goes on from where this one is.
            walks[name, engine] = series
        return drawn

    def _made_repeatable(self, name: str, engine: Engine, drawn: Drawn) -> Drawn:
        """Builds the object again as a replay would, if the global generators may have had a part in it.

        With other random numbers the user's code may now refuse the value. The example is then dropped.
        """
        if not self.context.generator_watch.suspects_use or not runs_users_code(engine.builder):
            return drawn
        rebuilt = self.builder_for(name, engine).if_valid(drawn.derivation)
        if rebuilt is None:
            self.drop("a constructor or a predicate that refuses by the global random numbers")
        return rebuilt

    # Randomness.

    def generator(self, name: str) -> random.Random:
        """Gives one value a random generator of its own, whose numbers do not depend on which others are drawn."""
        return random.Random(self._seed_text(name).encode(errors="replace"))

    def builder_for(self, name: str, engine: Engine) -> Builder:
        """Gives a builder that makes the same object in every run of this example, whatever the global generators."""
        return repeatable(engine.builder, self._seed_text(self.name_for_seeding(name)))

    def _seed_text(self, name: str) -> str:
        return f"{self.seed}:{self.context.nodeid}:{self.number}:{name}"

    # Showing the example while it runs.

    def _show_heading(self) -> None:
        self.view.say([f"boltzmann: {self.context.nodeid}, {self.heading}:"])

    def _show(self, name: str, value: Value) -> None:
        # Printing looks up the steps of each log. Without a new tag, it could find those of an equal, earlier log.
        engine, derivation = with_tagged_logs(value)
        builder = self.builder_for(name, engine)
        self.view.say(source_of(builder, derivation, name, given=self.snapshots.text_of(name)))

    # What the example is, and what it has handed out so far.

    @property
    def is_pinned(self) -> bool:
        return self.number < 0

    @property
    def pin(self) -> Mapping[str, object]:
        """The entry of the marker's `pinned` that a pinned example stands for."""
        return self.context.plan.pinned[-self.number - 1]

    @property
    def name(self) -> str:
        """What a report calls the example. Users count from 1."""
        if self.is_pinned:
            return f"pinned example {-self.number}"
        return f"example {self.number + 1}"

    @property
    def steps(self) -> Sequence[Step]:
        """The answers of the test's Draw, in order."""
        return () if self.answers is None else self.answers.log.steps

    @property
    def generated(self) -> Mapping[str, Value]:
        """`handed`, and the samples of its Draw. The Draw's other answers are left out."""
        if self.answers is None:
            return self.handed
        return {**self.handed, **self.answers.samples}

    @property
    def values(self) -> Mapping[str, Value]:
        """What a `Rerun` needs to repeat it: `handed`, and the log of its Draw, which includes the samples."""
        if self.answers is None or not self.answers.log.steps:
            return self.handed
        return {**self.handed, DRAWS: self.answers.as_a_value()}

    @property
    def size(self) -> int:
        """The sum of the sizes in `generated` so far, plus 1 for each other answer of its Draw. Pinned values add 0."""
        size = sum(engine.system.size(derivation.shape) for engine, derivation in self.generated.values())
        if self.answers is not None:
            size += len(self.steps) - len(self.answers.samples)
        return size
