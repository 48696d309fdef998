"""What the sources of one test's examples share."""

import random
from functools import cached_property
from typing import Any

from .._editing.growing.choosers import Swarm
from .._editing.growing.dictionary import Dictionary
from .._editing.growing.payloads import Payloads, Pool
from .._editing.mutating.mutator import Mutator
from .corpus import Corpus
from .spaces import Space


class Search:
    def __init__(self, rng: random.Random, planned: int, *, is_timed: bool) -> None:
        self.rng, self.planned, self.is_timed = rng, planned, is_timed
        """`planned` is the number of examples that sizes are spread over."""
        self.dictionary = Dictionary()
        self.names: list[str] = []
        self.spaces: list[Space] = []
        self.corpus = Corpus()
        self.offered = self.passed = self.dropped = self.grown = 0
        self.drops_are_common = False
        self.stored: list[Any] = []
        """The records of an earlier run that are still to be tried."""
        self.replayed: list[Any] = []
        self.scale = 0.0
        self.pool = Pool(Payloads(rng, Swarm(rng), self.dictionary), [])
        """With `scale`, this serves the values that the running example asks for as it goes."""

    @property
    def is_late(self) -> bool:
        """Whether a timed run has gone beyond the examples of an ordinary one."""
        return self.is_timed and self.offered > self.planned

    @cached_property
    def mutator(self) -> Mutator:
        return Mutator([each.engine.grower for each in self.spaces], self.rng, self.dictionary)

    def start_over(self, spaces: dict[str, Space]) -> None:
        """The test has turned out to take other values than it was thought to."""
        self.names, self.spaces, self.corpus = list(spaces), list(spaces.values()), Corpus()
        vars(self).pop("mutator", None)
