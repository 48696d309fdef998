"""The answers of a test's own `Draw`, and their lines in a report."""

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
from .._leaves.draw import CallSite
from .._leaves.leaf import Leaf, Payload, Randomness
from .._leaves.logs import Log, Logged, Overrun, Step, entries_of, is_seeded
from .._model.specification.schema import Derivation
from .._values.building.building import Builder, Drawn
from .._values.writing.printing import one_line_repr, safe_repr
from .context import Context
from .making_values import making_values
from .showing import LiveView
from .value_lines import place_of, source_of

# A sample takes about as long as so many other draws, and one more for so many of its nodes.
COST_OF_A_SAMPLE, NODES_FOR_A_DRAW = 4, 20

_UNCHANGING = (int, float, str, bytes, type(None))


class Asker(Protocol):
    """The example that a Draw belongs to."""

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
    """The answers of a test's own Draw. Each is written to the journal, and its samples count as the test's values."""

    def __init__(self, example: Asker, entries: tuple[Payload, ...], *, gives_new: bool) -> None:
        """The first answers are the `entries`. Further ones are new if it `gives_new`, and else the simplest."""
        self._example = example
        self._context = example.context
        self.seed = example.seed
        self.entries = entries[1:] if is_seeded(entries) else entries
        self._randomness = Randomness(example.generator("draws"))
        self._exploring: ExploringDraws | None = None
        if self._context.defaults.explore:
            self._exploring = ExploringDraws(self._randomness, example.dictionary, self._context.turns)
        self.samples: dict[str, Value] = {}
        self._texts: dict[str, str] = {}
        """The text of each sample before the test could change it. Only a run that may be printed takes these."""
        self._counts: Counter[str] = Counter()
        self._name = ""
        """That of the sample which is being taken."""
        self._just_drawn: Drawn | None = None
        """That sample with its object, if it is a new one."""
        self._draws_shown = 0
        log = Log(self.entries, self._new if gives_new else None, self._randomness.rng)
        super().__init__(log, self._show_the_last if example.view.is_on else None)
        self._as_a_value: Value | None = None
        _leaf_of_logs(self._context.log_engine).remember(entries, log.steps)

    def as_a_value(self) -> Value:
        """Gives the answers so far as one value. It stays the same object until there are more."""
        steps = self.log.steps
        if self._as_a_value is None or len(self._as_a_value.derivation.payloads[0]) != len(steps):
            engine = self._context.log_engine
            entries = entries_of(steps)
            _leaf_of_logs(engine).remember(entries, steps)
            self._as_a_value = log_value(engine, entries)
        return self._as_a_value

    def generator(self) -> random.Random:
        return self._example.generator("boltzmann.random")

    def sample(self, hint: object, options: Options, caller: Mapping[str, Any], site: CallSite) -> Any:
        __tracebackhide__ = True
        with making_values(self._context.journal):
            drawn = self._sampled(self._context.engine(hint, options, caller), site)
            if drawn is not None:
                if running.wants_texts:
                    self._texts[self._name] = one_line_repr(drawn.value)
                self._announce()
        assume(drawn is not None)
        assert drawn is not None
        return drawn.value

    def _sampled(self, engine: Engine, site: CallSite) -> Drawn | None:
        """Gives None if the log has run out, or holds a value that is refused."""
        leaf = Sampled(engine)
        name = self._name = self._name_for(engine)
        self._just_drawn = None
        try:
            with self._context.generator_watch.over([engine.builder]):
                value = leaf.read(self.log.take(leaf, site)) or leaf.simplest()
        except Overrun:
            return None
        if self._example.will_be_printed and self._just_drawn is None:
            value = with_tagged_logs(value)
            self.log.steps[-1] = Step(leaf, value, site)
        self.samples[name] = value
        self.log.cost += COST_OF_A_SAMPLE + len(value.derivation.shape) // NODES_FOR_A_DRAW
        self._context.journal.add_draw(None)
        self._context.journal.add(name, value)
        return self._just_drawn or self._example.builder_for(name, value.engine).if_valid(value.derivation)

    def take(self, leaf: Leaf, site: Hashable) -> Any:
        __tracebackhide__ = True
        try:
            payload = LogAnswers.take(self, leaf, site)
        except Overrun:
            assume(False)
        self._context.journal.add_draw(payload)
        return payload

    def lines(self) -> list[str]:
        """Lists the draws in order, each with the line that made it."""
        shown = [step for step in self.log.steps if not is_an_inner_step(step)]
        names = iter(self.samples)
        lines = []
        for number, step in enumerate(shown, 1):
            name = next(names) if isinstance(step.leaf, Sampled) else ""
            lines += self._lines_of(step, number, name)
        return lines

    def _show_the_last(self, steps: Sequence[Step]) -> None:
        view = self._example.view
        if self._example.is_of_a_death and len(steps) > len(self.entries):
            view.pass_the_death()
        self._draws_shown += 1
        if view.is_on:
            view.say(self._lines_of(steps[-1], self._draws_shown, self._name))

    def _lines_of(self, step: Step, number: int, name_of_sample: str) -> list[str]:
        leaf, payload, site = step
        assert isinstance(site, tuple)
        variable = f"value_{number}"
        comment = place_of(site)
        if isinstance(leaf, Sampled):
            engine, derivation = self.samples[name_of_sample]
            builder = self._example.builder_for(name_of_sample, engine)
            scripts = self._example.observed.scripts.values()
            source = source_of(builder, derivation, variable, scripts, self._texts.get(name_of_sample))
            return [f"# sample({leaf.engine.system.title}), at {comment}", *source]
        if not isinstance(leaf, Picking):
            return [f"{variable} = {safe_repr(payload)}  # {comment}"]
        if leaf.text_when_drawn is None and not isinstance(leaf.picked, _UNCHANGING):
            comment = f"as the test left it; {comment}"
        return [f"{variable} = {leaf.text()}  # {comment}"]

    def _name_for(self, engine: Engine) -> str:
        """Formats 1 and 2 store each sample under this name."""
        name = f"sample({engine.system.title})"
        self._counts[name] += 1
        return f"{name} #{self._counts[name]}" if self._counts[name] > 1 else name

    def _new(self, leaf: Leaf, site: Hashable) -> Payload:
        if isinstance(leaf, Sampled):
            sample = self._example.new_sample(self._name, leaf.engine)
            if isinstance(sample, Value):
                return sample
            self._just_drawn = sample
            return Value(leaf.engine, sample.derivation)
        if self._exploring is None:
            return leaf.draw(self._randomness)
        return self._exploring.payload_for(leaf, site)


def log_value(log_engine: Engine, entries: tuple[Payload, ...]) -> Value:
    """Wraps the entries of a test's draws as a value, so that they are explored, shrunk and saved like any other."""
    return Value(log_engine, Derivation(log_engine.system.labels, [entries]))


def _leaf_of_logs(log_engine: Engine) -> Logged:
    """Gives the one leaf that the type of a test's draws consists of."""
    (leaf,) = [leaf for leaf in log_engine.system.leaves if leaf is not None]
    assert isinstance(leaf, Logged)
    return leaf
