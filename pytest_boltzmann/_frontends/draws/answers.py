"""The answers of a `Draw` that come from a log, and their texts.

A log holds only numbers: an index for `choice`, and offsets for `shuffled`. So the leaf of such a step also keeps what
was given out. The test may change that afterwards, but `repr` is too slow for every draw. So the text is taken at once
only in a run that is going to be printed.
"""

import random
from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any

from ..._base import global_generators
from ..._base.options import Options
from ..._base.own_crashes import is_unexpected, own_crash, own_work
from ..._base.running import running
from ..._leaves.draw import CallSite, Draw
from ..._leaves.leaf import Leaf
from ..._leaves.logs import Log, Overrun, Range, Step, Unopened, without_tag
from ..._values.writing.printing import pasteable, safe_repr
from .samples import leaf_for_a_sample


class Picking(Range):
    """A number that stands for something which the caller has passed."""

    picked: Any = None
    text_when_drawn: str | None = None

    def keep(self, picked: object) -> None:
        self.picked = picked
        if running.wants_texts:
            self.text_when_drawn = self.text()

    def text(self) -> str:
        return self.text_when_drawn or self._present_text()

    def _present_text(self) -> str:
        return pasteable(self.picked)


class Chosen(Picking):
    """An index, with what it chose."""


class Shuffling(Picking):
    """How far away an element is taken from. Only the last step of a shuffle holds its result."""

    def _present_text(self) -> str:
        return f"[{', '.join(map(pasteable, self.picked))}]"


def is_an_inner_step(step: Step) -> bool:
    """Whether the step is a part of a shuffle that has no result to show."""
    return isinstance(step.leaf, Shuffling) and step.leaf.picked is None


class LogAnswers:
    """Answers each question of a `Draw` with the next entries of a log."""

    seed = 0

    def __init__(self, log: Log, on_answer: Callable[[Sequence[Step]], None] | None = None) -> None:
        self.log = log
        self._on_answer = on_answer

    def integer(self, low: int, high: int, site: CallSite, among: Sequence[object] | None = None) -> int:
        if among is None:
            number: int = self.take(Range(low, high), site)
            self._announce()
            return number
        leaf = Chosen(low, high)
        index: int = self.take(leaf, site)
        leaf.keep(among[index])
        self._announce()
        return index

    def order(self, items: list[Any], site: CallSite) -> None:
        """This is Fisher and Yates's shuffle, in which a log of zeros leaves the order as it is."""
        leaves = [Shuffling(0, len(items) - 1 - place) for place in range(len(items) - 1)]
        for place, leaf in enumerate(leaves):
            other = place + self.take(leaf, site)
            items[place], items[other] = items[other], items[place]
        if leaves:
            leaves[-1].keep(list(items))
            self._announce()

    def sample(self, hint: object, options: Options, caller: Mapping[str, Any], site: CallSite) -> Any:
        with own_work("reading a type"):
            leaf = leaf_for_a_sample(hint, options, caller)
        before = global_generators.present_states()
        payload = self.take(leaf, site)
        if global_generators.were_used_since(before):
            # Choosing has used the global generators, which a replay will not do. So the object that it built is
            # thrown away, and the next starts from the state that a replay has.
            leaf.value(payload)
            global_generators.restore(before)
        value = leaf.value(payload)
        self._announce()
        return value

    def generator(self) -> random.Random:
        seed = self.take(Range(0, 2**32), "random")
        self._announce()
        return random.Random(seed)

    def take(self, leaf: Leaf, site: Hashable) -> Any:
        try:
            return self.log.take(leaf, site)
        except Exception as error:
            if is_unexpected(error) and not isinstance(error, Overrun):
                raise own_crash(error, "answering a Draw") from None
            raise

    def _announce(self) -> None:
        if self._on_answer:
            self._on_answer(self.log.steps)


@contextmanager
def opened(unopened: Unopened) -> Iterator[Draw]:
    """Gives the Draw of one call of a function."""
    on_answer = None if running.example is None else running.example.on_answer
    draw = Draw._of(LogAnswers(unopened.leaf.open(unopened.payload), on_answer))
    try:
        yield draw
    finally:
        draw._close()


def steps_taken_by(draw: Draw) -> Sequence[Step]:
    """Gives the steps of a Draw that `opened` has made. They grow as it is used."""
    answers = draw._open
    assert isinstance(answers, LogAnswers)
    return answers.log.steps


def spelled(unopened: Unopened) -> str:
    """Writes a log as the `Draw` that gives the answers of its last run."""
    steps = unopened.leaf.steps_of(unopened.payload)
    if steps is not None:
        return spelled_steps(steps)
    entries = without_tag(unopened.payload)
    if not entries or any(type(entry) is not int for entry in entries):
        # Only a run shows what these answers are.
        return "Draw(...)"
    return f"Draw([{', '.join(map(safe_repr, entries))}])"


def spelled_steps(steps: Sequence[Step]) -> str:
    return f"Draw([{', '.join(map(spelled_answer, steps))}])"


def spelled_answer(step: Step) -> str:
    """Writes one item of the list in `Draw([...])`."""
    spell = getattr(step.leaf, "spell", safe_repr)
    return str(spell(step.payload))


def choices_among(steps: Sequence[Step]) -> list[str]:
    """Gives the text of each thing that `choice` or `shuffled` gave, as it was when drawn."""
    return [step.leaf.text() for step in steps if isinstance(step.leaf, Picking) and not is_an_inner_step(step)]
