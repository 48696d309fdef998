"""Answers the questions of a `Draw` from a log, and writes those answers for a report.

`LogAnswers` turns each question into a leaf, and asks the log for a payload of that leaf:

    the question                the leaf                                the entries in the log
    draw.integer(1, 6)          Range(1, 6)                             the number
    draw.choice("abc")          Chosen(0, 2)                            the index
    draw.shuffled("abc")        Shuffling(0, 2), then Shuffling(0, 1)   one offset for each element but the last
    draw.sample(Tree)           Sampled, from `samples.py`              the whole value
    draw.random                 Range(0, 2**32)                         a seed

For `choice` and `shuffled` the log thus holds only numbers, but a report should show the elements. So their leaves also
keep what was given out. The test may change such an object afterwards, but `repr` is too slow to call at every draw. So
its text is taken at once only in a run that is going to be printed.

A `From` function or a method under `Calls` gets its Draw from `opened_draw`. A test's own Draw has a subclass of
`LogAnswers`, in `_plugin/draws.py`.
"""

import random
from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any

from ..._base import global_generators
from ..._base.options import Options
from ..._base.own_crashes import is_unexpected, own_crash, own_work
from ..._base.running import running
from ..._leaves.contract import Leaf, Step
from ..._leaves.draw import CallSite, Draw
from ..._leaves.int_range import Range
from ..._leaves.log_layout import without_tag
from ..._leaves.logs import Log, Overrun, Unopened
from ..._leaves.payload import Payload
from ..._values.building.repeatable import runs_users_code
from ..._values.writing.spellings import pasteable, safe_repr
from .samples import leaf_for_a_sample

# The seed of `Draw.random` is a number from 0 to this.
_GREATEST_SEED = 2**32


class Picking(Range):
    """The leaf of one step whose number stands for elements of the user's sequence. It keeps those for the report."""

    picked: Any = None
    """What the user's code was given. It is None until `keep` is called."""
    text_when_drawn: str | None = None
    """The text of `picked` before that code could change it. It is None unless the run is going to be printed."""

    def keep(self, picked: object) -> None:
        """Notes what the user's code is about to be given."""
        self.picked = picked
        if running.wants_texts:
            self.text_when_drawn = self.text()

    def text(self) -> str:
        """Writes what was picked: as it was when drawn if that is known, and else as it is now."""
        return self.text_when_drawn or self._present_text()

    def _present_text(self) -> str:
        return pasteable(self.picked)


class Chosen(Picking):
    """The leaf of a `choice`. Its payload is an index, and `picked` is the element there."""


class Shuffling(Picking):
    """The leaf of one swap in a shuffle. Its payload says how far ahead the element lies that is swapped in.

    Only the leaf of the last swap has a `picked`, which is the whole shuffled list.
    """

    def _present_text(self) -> str:
        element_texts = [pasteable(element) for element in self.picked]
        return f"[{', '.join(element_texts)}]"


def is_an_inner_step(step: Step) -> bool:
    """Whether the step is a swap of a shuffle other than its last, and so has no result to show."""
    return isinstance(step.leaf, Shuffling) and step.leaf.picked is None


class LogAnswers:
    """Answers each question of a `Draw` with the next entries of a log.

    Since every answer goes through the log, the draws of the user's code can be saved, replayed and shrunk like any
    other payload. The methods are those of the protocol `Answers` in `_leaves/draw.py`. In each, `site` is the line of
    the user's code that asks.
    """

    seed = 0
    """What `Draw.seed` gives. Only a test's own Draw knows the seed of the run."""

    def __init__(self, log: Log, on_answer: Callable[[Sequence[Step]], None] | None = None) -> None:
        """`on_answer` is called after each answer with all the steps so far, so that it can be shown at once."""
        self.log = log
        self._on_answer = on_answer

    def integer(self, low: int, high: int, site: CallSite, among: Sequence[object] | None = None) -> int:
        """Gives an int from `low` to `high`. For `choice` it is an index into the sequence `among`."""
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
        """Shuffles the items in place, by Fisher and Yates's method. A log of zeros leaves the order as it is."""
        last_index = len(items) - 1
        leaves = [Shuffling(0, last_index - index) for index in range(last_index)]
        for index, leaf in enumerate(leaves):
            partner = index + self.take(leaf, site)
            items[index], items[partner] = items[partner], items[index]
        if leaves:
            leaves[-1].keep(list(items))
            self._announce()

    def sample(self, hint: object, options: Options, caller: Mapping[str, Any], site: CallSite) -> Any:
        """Gives a value of a type. `caller` holds the globals in which forward references are looked up."""
        with own_work("reading a type"):
            leaf = leaf_for_a_sample(hint, options, caller)
        if runs_users_code(leaf.engine.builder):
            payload = self._take_repeatably(leaf, site)
        else:
            # Reading the states of the global generators would take longer than drawing a small value.
            payload = self.take(leaf, site)
        value = leaf.value(payload)
        self._announce()
        return value

    def _take_repeatably(self, leaf: Leaf, site: CallSite) -> Payload:
        """Takes a sample's payload, and leaves the global generators as they were."""
        states_before = global_generators.present_states()
        payload = self.take(leaf, site)
        if global_generators.were_used_since(states_before):
            # The user's constructors have used the global generators while the value was chosen, which a replay will
            # not repeat. The leaf still holds the object that was built then, and hands it out once. So that object is
            # thrown away here, and the next is built from the state that a replay will have.
            leaf.value(payload)
            global_generators.restore(states_before)
        return payload

    def generator(self) -> random.Random:
        """Gives the generator for `Draw.random`. The log holds only its seed."""
        seed = self.take(Range(0, _GREATEST_SEED), "random")
        self._announce()
        return random.Random(seed)

    def take(self, leaf: Leaf, site: Hashable) -> Any:
        """Gives the log's next payload for the leaf. Raises `Overrun` if the log can give no more."""
        try:
            return self.log.take(leaf, site)
        except Exception as error:
            # The user's code has called us, so a bug of ours would otherwise pass for a refusal or a failure of theirs.
            if is_unexpected(error) and not isinstance(error, Overrun):
                raise own_crash(error, "answering a Draw") from None
            raise

    def _announce(self) -> None:
        if self._on_answer:
            self._on_answer(self.log.steps)


# The Draw of a function or a method.


@contextmanager
def opened_draw(unopened: Unopened) -> Iterator[Draw]:
    """Gives a Draw that answers from the start of a generated log. It serves one call, and is closed after that."""
    on_answer = None if running.example is None else running.example.on_answer
    log = unopened.leaf.open(unopened.payload)
    draw = Draw._of(LogAnswers(log, on_answer))
    try:
        yield draw
    finally:
        draw._close()


def steps_taken_by(draw: Draw) -> Sequence[Step]:
    """Gives the steps of a Draw that `opened_draw` has made, and that is still open. They grow as it is used."""
    answers = draw._open_answers
    assert isinstance(answers, LogAnswers)
    return answers.log.steps


# Writing answers for a report.


def spelled(unopened: Unopened) -> str:
    """Writes a log as Python source for a Draw that gives the answers of its last run, such as `Draw([3, 0])`."""
    steps = unopened.leaf.steps_of(unopened.payload)
    if steps is not None:
        return spelled_steps(steps)
    # No run is remembered. Plain ints can be written as they are, but only a run shows what anything else stands for.
    entries = without_tag(unopened.payload)
    if not entries or any(type(entry) is not int for entry in entries):
        return "Draw(...)"
    return _draw_of([safe_repr(entry) for entry in entries])


def spelled_steps(steps: Sequence[Step]) -> str:
    """Writes Python source for a Draw that gives the answers of these steps."""
    return _draw_of([spelled_answer(step) for step in steps])


def _draw_of(answer_texts: list[str]) -> str:
    return f"Draw([{', '.join(answer_texts)}])"


def spelled_answer(step: Step) -> str:
    """Writes one item of the list in `Draw([...])`."""
    # A sample's leaf has a method `spell`. The payloads of the other leaves are plain numbers.
    spell = getattr(step.leaf, "spell", safe_repr)
    return str(spell(step.payload))


def choices_among(steps: Sequence[Step]) -> list[str]:
    """Gives the text of each thing that `choice` or `shuffled` gave in these steps."""
    return [step.leaf.text() for step in steps if isinstance(step.leaf, Picking) and not is_an_inner_step(step)]
