"""Answers the questions of a test's own `Draw`, and writes the answers as the lines of a report.

A test gets its Draw as a parameter, or as the `boltzmann` fixture. Behind it stands an `ExampleAnswers`, which takes
each answer from a `Log` (see `_leaves/logs.py`). The log is empty for a new example. For a saved failure, a rerun or a
mutant, it starts with the entries of an earlier run. A report lists the answers like this:

    value_1 = 7  # test_a.py:5: limit = draw.integer(0, 9)
    # sample(list[int]), at test_a.py:6: numbers = draw.sample(list[int])
    value_2 = [0, 8]

The Draw that a generated method or function gets is simpler, and is answered by the base class, `LogAnswers`.
"""

import random
from collections import Counter
from collections.abc import Hashable, Mapping, Sequence
from typing import Any, Protocol

from .._base.options import Options
from .._base.preconditions import assume
from .._base.running import Observations, running
from .._editing.growing.dictionary import Dictionary
from .._engine.engine import Engine
from .._engine.replay import Value
from .._frontends.draws.answers import LogAnswers, Picking, is_an_inner_step
from .._frontends.draws.exploring import ExploringDraws
from .._frontends.draws.samples import Sampled
from .._frontends.draws.stored_logs import with_tagged_logs
from .._leaves.contract import Leaf, Step
from .._leaves.draw import CallSite
from .._leaves.log_layout import LogPayload, without_seed
from .._leaves.logs import Log, Logged, Overrun, entries_of
from .._leaves.payload import Payload
from .._leaves.randomness import Randomness
from .._model.specification.schema import Derivation
from .._values.building.building import Builder, Drawn
from .._values.building.likeness import is_immutable
from .._values.writing.spellings import one_line_repr, safe_repr
from .context import Context
from .making_values import making_values
from .showing import LiveView
from .value_lines import describe_call_site, source_of

# A log limits how many draws an example makes, so that an endless loop is soon stopped. A sample is slower than other
# draws. So it counts as COST_OF_A_SAMPLE more of them, and as one more for every NODES_FOR_A_DRAW nodes that it has.
COST_OF_A_SAMPLE = 4
NODES_FOR_A_DRAW = 20


class OwningExample(Protocol):
    """What the answers need of the example that they belong to. `Example` explains these, and imports this module."""

    context: Context
    seed: int
    view: LiveView
    observed: Observations
    is_of_a_death: bool

    @property
    def will_be_printed(self) -> bool: ...

    @property
    def dictionary(self) -> Dictionary: ...

    def generator(self, name: str) -> random.Random: ...

    def builder_for(self, name: str, engine: Engine) -> Builder: ...

    def new_sample(self, name: str, engine: Engine) -> Value | Drawn: ...


class ExampleAnswers(LogAnswers):
    """The answers of a test's own Draw in one example.

    It adds three things to `LogAnswers`. Each answer is written to the journal, so that it outlives a crash. A sample
    is made like the value of a parameter: by the example, under the test's options, and with a name of its own. And a
    log that gives no answer drops the example, as a false `assume` does.
    """

    def __init__(self, example: OwningExample, entries: LogPayload, *, gives_new: bool) -> None:
        """The first answers are the `entries`. Further ones are new if it `gives_new`, and else the simplest."""
        self._example = example
        self._context = example.context
        self.seed = example.seed
        self.entries = without_seed(entries)
        """The entries that the log started with. New answers come from the example's seed, and not from the log's."""
        self._randomness = Randomness(example.generator("draws"))
        self._exploring: ExploringDraws | None = None
        """What chooses new answers under `explore`. Otherwise the leaf of each draw does."""
        if self._context.defaults.explore:
            self._exploring = ExploringDraws(self._randomness, example.dictionary, self._context.turns)

        self.samples: dict[str, Value] = {}
        """The values that `sample` has given, in order, by their names."""
        self._sample_texts: dict[str, str] = {}
        """The text of each sample before the test could change it. Only a run that may be printed takes these."""
        self._times_named: Counter[str] = Counter()

        # The log calls `_new_payload` and `_show_newest` in the midst of `sample`. These two are shared with them.
        self._current_sample_name = ""
        self._newly_drawn: Drawn | None = None
        """The current sample with its object, if it has just been drawn. It then need not be built again."""

        self._draws_shown = 0
        self._log_as_a_value: Value | None = None

        new_payload = self._new_payload if gives_new else None
        on_answer = self._show_newest if example.view.is_on else None
        super().__init__(Log(self.entries, new_payload, self._randomness.rng), on_answer)
        # Shrinking and mutating will ask the leaf which draws these entries have answered.
        _leaf_of_logs(self._context.log_engine).remember(entries, self.log.steps)

    def as_a_value(self) -> Value:
        """Gives the answers so far as one value. It stays the same object until there are more."""
        steps = self.log.steps
        value = self._log_as_a_value
        if value is not None:
            (known_entries,) = value.derivation.payloads
            if len(known_entries) == len(steps):
                return value
        engine = self._context.log_engine
        entries = entries_of(steps)
        _leaf_of_logs(engine).remember(entries, steps)
        self._log_as_a_value = log_value(engine, entries)
        return self._log_as_a_value

    # Answering.

    def take(self, leaf: Leaf, site: Hashable) -> Any:
        """Gives the payload for any draw but a sample. This runs for every draw, so it avoids the slower `super()`."""
        __tracebackhide__ = True
        try:
            payload = LogAnswers.take(self, leaf, site)
        except Overrun:
            assume(False)
        self._context.journal.add_draw(payload)
        return payload

    def generator(self) -> random.Random:
        """Gives the Draw's `random`. It depends on the example alone, so it takes no entry of the log."""
        return self._example.generator("boltzmann.random")

    def sample(self, hint: object, options: Options, caller: Mapping[str, Any], site: CallSite) -> Any:
        """Gives an object of a type. Drops the example if the log has none to give."""
        __tracebackhide__ = True
        with making_values(self._context.journal):
            engine = self._context.engine(hint, options, caller)
            drawn = self._take_sample(engine, site)
            if drawn is not None:
                if running.wants_texts:
                    self._sample_texts[self._current_sample_name] = one_line_repr(drawn.value)
                self._announce()
        # This must come after the block, within which a false `assume` does not drop the example.
        assume(drawn is not None)
        assert drawn is not None
        return drawn.value

    def _take_sample(self, engine: Engine, site: CallSite) -> Drawn | None:
        """Takes a sample from the log, and builds it. Gives None if the log has run out, or if the value is refused."""
        leaf = Sampled(engine)
        name = self._name_for_a_sample(engine)
        self._current_sample_name = name
        self._newly_drawn = None
        try:
            with self._context.generator_watch.over([engine.builder]):
                payload = self.log.take(leaf, site)
                value = leaf.read(payload) or leaf.simplest()
        except Overrun:
            return None
        if self._example.will_be_printed and self._newly_drawn is None:
            # The sample may hold logs of its own. With tags, the report can look up the steps that they have here.
            value = with_tagged_logs(value)
            self.log.steps[-1] = Step(leaf, value, site)

        self.samples[name] = value
        self.log.cost += COST_OF_A_SAMPLE + len(value.derivation.shape) // NODES_FOR_A_DRAW
        self._context.journal.add_draw(None)
        self._context.journal.add(name, value)
        if self._newly_drawn is not None:
            return self._newly_drawn
        return self._example.builder_for(name, value.engine).if_valid(value.derivation)

    def _name_for_a_sample(self, engine: Engine) -> str:
        """Gives a name such as "sample(int)", and for the next sample of that type "sample(int) #2".

        The journal and formats 1 and 2 of a saved failure hold each sample under this name, so it must not change.
        """
        name = f"sample({engine.system.title})"
        self._times_named[name] += 1
        if self._times_named[name] == 1:
            return name
        return f"{name} #{self._times_named[name]}"

    def _new_payload(self, leaf: Leaf, site: Hashable) -> Payload:
        """Answers a draw for which the log has no entry."""
        if isinstance(leaf, Sampled):
            sample = self._example.new_sample(self._current_sample_name, leaf.engine)
            if isinstance(sample, Value):
                # A saved failure had it under its name. It has yet to be built.
                return sample
            self._newly_drawn = sample
            return Value(leaf.engine, sample.derivation)
        if self._exploring is None:
            return leaf.draw(self._randomness)
        return self._exploring.payload_for(leaf, site)

    # Printing.

    def lines(self) -> list[str]:
        """Lists the draws in order, each with the line of code that made it. A shuffle counts as one draw."""
        shown_steps = [step for step in self.log.steps if not is_an_inner_step(step)]
        sample_names = iter(self.samples)
        lines = []
        for number, step in enumerate(shown_steps, 1):
            sample_name = next(sample_names) if isinstance(step.leaf, Sampled) else ""
            lines += self._lines_of(step, number, sample_name)
        return lines

    def _show_newest(self, steps: Sequence[Step]) -> None:
        """Prints the answer that has just been given, in an example that is shown as it runs."""
        view = self._example.view
        if self._example.is_of_a_death and len(steps) > len(self.entries):
            view.pass_the_death()
        self._draws_shown += 1
        if view.is_on:
            view.say(self._lines_of(steps[-1], self._draws_shown, self._current_sample_name))

    def _lines_of(self, step: Step, number: int, sample_name: str) -> list[str]:
        """Writes one draw as an assignment to `value_<number>`. The name is used only if the draw is a sample."""
        leaf, payload, site = step
        assert isinstance(site, tuple)
        variable = f"value_{number}"
        where = describe_call_site(site)
        if isinstance(leaf, Sampled):
            return [f"# sample({leaf.engine.system.title}), at {where}", *self._source_of_sample(sample_name, variable)]
        if not isinstance(leaf, Picking):
            return [f"{variable} = {safe_repr(payload)}  # {where}"]
        # The draw is a choice or a shuffle, whose result is an object of the test's.
        may_have_changed = leaf.text_when_drawn is None and not is_immutable(leaf.picked)
        if may_have_changed:
            return [f"{variable} = {leaf.text()}  # as the test left it; {where}"]
        return [f"{variable} = {leaf.text()}  # {where}"]

    def _source_of_sample(self, name: str, variable: str) -> list[str]:
        engine, derivation = self.samples[name]
        builder = self._example.builder_for(name, engine)
        used_scripts = self._example.observed.scripts.values()
        return source_of(builder, derivation, variable, used_scripts, given=self._sample_texts.get(name))


def log_value(log_engine: Engine, entries: LogPayload) -> Value:
    """Wraps the entries of a test's draws as a value, so that they are explored, shrunk and saved like any other."""
    return Value(log_engine, Derivation(log_engine.system.labels, [entries]))


def _leaf_of_logs(log_engine: Engine) -> Logged:
    """Gives the one leaf that the type of a test's draws consists of."""
    (leaf,) = [leaf for leaf in log_engine.system.leaves if leaf is not None]
    assert isinstance(leaf, Logged)
    return leaf
