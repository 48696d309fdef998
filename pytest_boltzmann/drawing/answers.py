"""The answers of a `Draw` that come from a log."""

import random
from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any

from ..draws import Draw, Site
from ..leaves.leaf import Leaf
from ..leaves.logs import Log, Range, Step, Unopened
from ..options import Options
from ..writing.printing import safe_repr

SampleLeaf = Callable[[object, Options, Mapping[str, Any]], Leaf]

sample_leaves: list[SampleLeaf] = []
"""`explore/samples.py` puts its way to draw any type here. That needs all the stages, and they need this module."""


class Chosen(Range):
    """An index, with what it chose."""

    chosen: object = None


class Shuffling(Range):
    """How far away an element is taken from. The first step of a shuffle also holds its result."""

    result: list[object] | None = None


class LogAnswers:
    seed = 0

    def __init__(self, log: Log) -> None:
        self.log = log

    def integer(self, low: int, high: int, site: Site, among: Sequence[object] | None = None) -> int:
        if among is None:
            return self.take(Range(low, high), site)  # type: ignore[no-any-return]
        index: int = self.take(leaf := Chosen(low, high), site)
        leaf.chosen = among[index]
        return index

    def order(self, items: list[Any], site: Site) -> None:
        """This is Fisher and Yates's shuffle, in which a log of zeros leaves the order as it is."""
        leaves = [Shuffling(0, len(items) - 1 - place) for place in range(len(items) - 1)]
        for place, leaf in enumerate(leaves):
            other = place + self.take(leaf, site)
            items[place], items[other] = items[other], items[place]
        for leaf in leaves[:1]:
            leaf.result = list(items)

    def sample(self, hint: object, options: Options, caller: Mapping[str, Any], site: Site) -> Any:
        leaf = sample_leaves[0](hint, options, caller)
        return leaf.value(self.take(leaf, site))

    def generator(self) -> random.Random:
        return random.Random(self.take(Range(0, 2**32), "random"))

    def take(self, leaf: Leaf, site: Hashable) -> Any:
        return self.log.take(leaf, site)


@contextmanager
def opened(unopened: Unopened) -> Iterator[Draw]:
    """Gives the Draw of one call of a function."""
    draw = Draw._of(LogAnswers(unopened.leaf.open(unopened.payload)))
    try:
        yield draw
    finally:
        draw._close()


def spelled(unopened: Unopened) -> str:
    """Writes a log as the `Draw` that gives the answers of its last run."""
    return f"Draw([{', '.join(map(_answer, unopened.leaf.steps_of(unopened.payload) or ()))}])"


def _answer(step: Step) -> str:
    return str(getattr(step.leaf, "spell", safe_repr)(step.payload))
