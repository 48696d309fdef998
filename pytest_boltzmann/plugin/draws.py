"""The answers of a test's own `Draw`, and their lines in a report."""

import linecache
import os
import random
from collections import Counter
from collections.abc import Callable, Hashable, Mapping, Sequence
from typing import Any

from ..drawing.answers import Chosen, LogAnswers, Picking, Shuffling, is_an_inner_step
from ..drawing.engine import Engine
from ..drawing.replay import Value
from ..draws import Site
from ..explore.samples import Sampled
from ..leaves.leaf import Leaf, Payload, Source
from ..leaves.logs import Log, Overrun, Step, is_seeded
from ..options import Options
from ..preconditions import assume
from ..writing.printing import safe_repr
from . import terminal
from .context import Context

# Under `explore`, this share of ints repeats an earlier one or lies beside it, so that two draws can meet.
REPEAT_SHARE = 0.2
# The elements of a longer sequence could not all have a turn anyway.
MAX_TURNS = 10_000
# A sample takes about as long as so many other draws, and one more for so many of its nodes.
COST_OF_A_SAMPLE, NODES_FOR_A_DRAW = 4, 20

_UNCHANGING = (int, float, str, bytes, type(None))


class ExampleAnswers(LogAnswers):
    def __init__(
        self,
        context: Context,
        seed: int,
        entries: Sequence[Payload],
        *,
        generator: Callable[[str], random.Random],
        new_sample: Callable[[str, Sampled], Value] | None,
        is_shown: bool,
    ) -> None:
        """Without `new_sample` this is a replay, in which the answers beyond the entries are the simplest."""
        self._context, self.seed, self._generator, self._new_sample = context, seed, generator, new_sample
        self._explores = bool(context.defaults.explore)
        self._lines_shown = 0
        self._source = Source(generator("draws"))
        self.samples: dict[str, Value] = {}
        self._counts: Counter[str] = Counter()
        self._name = ""
        log = Log(entries[is_seeded(entries) :], self._new if new_sample else None, self._source.rng)
        super().__init__(log, self._show_the_last if is_shown else None)

    def generator(self) -> random.Random:
        return self._generator("boltzmann.random")

    def sample(self, hint: object, options: Options, caller: Mapping[str, Any], site: Site) -> Any:
        __tracebackhide__ = True
        leaf = Sampled(engine := self._context.engine(hint, options, caller))
        self._name = name = self._name_for(engine)
        value = self.samples[name] = leaf.read(payload := self.take(leaf, site)) or leaf.simplest()
        self.log.cost += COST_OF_A_SAMPLE + len(value.derivation.shape) // NODES_FOR_A_DRAW
        self._context.journal.add(name, value)
        self._announce()
        try:
            return leaf.value(payload)
        except Overrun:
            assume(False)

    def take(self, leaf: Leaf, site: Hashable) -> Any:
        __tracebackhide__ = True
        try:
            payload = self.log.take(leaf, site)
        except Overrun:
            assume(False)
        self._context.journal.add_draw(payload if type(payload) is int else None)
        return payload

    def _show_the_last(self, steps: Sequence[Step]) -> None:
        self._lines_shown += 1
        terminal.say(self._context.item.config, _lines(steps[-1], self._lines_shown))

    def _name_for(self, engine: Engine) -> str:
        """Formats 1 and 2 store each sample under this name."""
        name = f"sample({engine.system.title})"
        self._counts[name] += 1
        return f"{name} #{self._counts[name]}" if self._counts[name] > 1 else name

    def _new(self, leaf: Leaf, site: Hashable) -> Payload:
        source, steps = self._source, self.log.steps
        if isinstance(leaf, Sampled):
            assert self._new_sample is not None
            return self._new_sample(self._name, leaf)
        if not self._explores or isinstance(leaf, Shuffling):
            return leaf.draw(source)
        if isinstance(leaf, Chosen):
            return self._in_turn(leaf, site)
        if steps and source.rng.random() < REPEAT_SHARE:
            earlier = steps[int(source.rng.random() * len(steps))].payload
            if type(earlier) is int and leaf.accepts(near := earlier + source.rng.choice((0, 0, 1, -1))):
                return near
        return leaf.varied(source)

    def _in_turn(self, leaf: Chosen, site: Hashable) -> Payload:
        """Each index has one turn at each line, in a random order. After that they come by chance."""
        taken, rng = self._context.chosen[site], self._source.rng
        index = start = leaf.draw(self._source)
        if len(taken) <= leaf.high < MAX_TURNS:
            step = rng.choice((1, -1))
            while index in taken and (index := (index + step) % (leaf.high + 1)) != start:
                pass
            taken.add(index)
        return index


def lines_of(steps: Sequence[Step]) -> list[str]:
    """Lists the draws in order, each below the line that made it."""
    shown = [step for step in steps if not is_an_inner_step(step)]
    return [line for number, step in enumerate(shown, 1) for line in _lines(step, number)]


def _lines(step: Step, number: int) -> list[str]:
    leaf, payload, site = step
    assert isinstance(site, tuple)
    name, code = f"value_{number}", linecache.getline(*site).strip()
    comment = f"{os.path.basename(site[0])}:{site[1]}: {code}"
    if isinstance(leaf, Sampled):
        return [f"# sample({leaf.engine.system.title}), at {comment}", *leaf.source(payload, name)]
    if not isinstance(leaf, Picking):
        return [f"{name} = {safe_repr(payload)}  # {comment}"]
    if leaf.text_when_drawn is None and not isinstance(leaf.picked, _UNCHANGING):
        comment = f"as the test left it; {comment}"
    return [f"{name} = {leaf.text()}  # {comment}"]
