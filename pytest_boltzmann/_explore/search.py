"""The state of one test's search, which the scheduler and all the sources of examples share."""

import itertools
import random
from typing import Any

from .._editing.growing.choosers import Swarm
from .._editing.growing.dictionary import Dictionary
from .._editing.growing.holes import ROOT
from .._editing.growing.payloads import Payloads, Pool
from .._editing.mutating.mutator import Mutator
from .._model.specification.schema import Derivation
from .corpus import Corpus
from .long_texts import LONG_TEXT_SHARE, put_in_a_long_text
from .shapes import Skeleton
from .spaces import Space


class Search:
    """All that is known so far about the examples of one test.

    It says which values an example consists of, how far the run has come, and which examples are worth mutating. It
    makes no decisions: the scheduler writes down here what became of each example, and the sources read that to choose
    the next. So a source need know neither the scheduler nor any other source.

    Everything in the search draws from the one `rng`. That is why a seed repeats a run, and why one more call of it
    anywhere changes all later examples.
    """

    def __init__(self, rng: random.Random, planned: int, *, is_timed: bool) -> None:
        self.rng = rng
        self.planned = planned
        """How many examples an ordinary run has. The climb from small sizes to the window is spread over them."""
        self.is_timed = is_timed
        """Whether the test runs for some seconds, and so may go far beyond the planned examples."""
        self.dictionary = Dictionary()
        """The constants of the code under test, and the other special payloads."""

        self.names: list[str] = []
        """The names of an example's values. Mostly they are the test's parameters."""
        self.spaces: list[Space] = []
        """The space of each of those values, in the same order."""
        self.corpus = Corpus()
        self._mutator: Mutator | None = None

        self.offered = 0
        """How many examples have been asked for, with the one that is being chosen or run."""
        self.dropped = 0
        """How many of them `assume` has dropped."""
        self.grown = 0
        """How many examples have been grown anew, whether or not they were then run."""
        self.drops_are_common = False
        """Whether `assume` has turned out to drop many examples. Once this is true, it stays so."""

        self.stored: list[Any] = []
        """The records of an earlier run that are still to be tried. They are as JSON gave them, and may be damaged."""
        self.replayed: list[Any] = []
        """The records that have been taken from `stored`."""

        # These two belong to the latest grown example. They also serve the values that a test asks for while it runs.
        self.scale = 0.0
        """How large that example is, from 0 for the smallest size to 1 for the window."""
        self.pool = Pool(Payloads(rng, Swarm(rng), self.dictionary), [])
        """Draws that example's payloads, and remembers them so that later ones can repeat them."""

    @property
    def is_late(self) -> bool:
        """Whether a timed run has gone beyond the examples of an ordinary one."""
        return self.is_timed and self.offered > self.planned

    def mutator(self) -> Mutator:
        """Gives the one mutator for the present spaces and dictionary. Most runs need none, so it is made late."""
        if self._mutator is None:
            growers = [space.engine.grower for space in self.spaces]
            self._mutator = Mutator(growers, self.rng, self.dictionary)
        return self._mutator

    def use_dictionary(self, dictionary: Dictionary) -> None:
        """Replaces the dictionary, and drops the mutator that has the old one."""
        self.dictionary = dictionary
        self._mutator = None

    def start_over(self, spaces: dict[str, Space]) -> None:
        """Sets the values that an example consists of, by name, and forgets the examples that had other values.

        This is called before the first example, and again if the test turns out to take other values.
        """
        self.names = list(spaces)
        self.spaces = list(spaces.values())
        self.corpus = Corpus()
        self._mutator = None

    def with_pooled_payloads(self, space: Space, skeleton: Skeleton, value_index: int | None) -> Derivation:
        """Makes a derivation of a skeleton, by drawing a payload from the `pool` for each of its leaves.

        `value_index` says which of the example's values it is, or is None for one that the running test asks for. It
        keeps the sites of two values apart, even if they are of one type.
        """
        pool = self.pool
        leaf_of_label = space.system.leaves
        leaves = []
        for label in skeleton.shape:
            leaf = leaf_of_label[label]
            if leaf is not None:
                leaves.append(leaf)
        # The sites of a fair shape are not known, so all its leaves count as standing at one.
        sites = skeleton.sites or itertools.repeat(ROOT)
        payloads = [pool.draw(leaf, (value_index, site)) for leaf, site in zip(leaves, sites)]
        if payloads and self.scale and self.rng.random() < LONG_TEXT_SHARE:
            put_in_a_long_text(payloads, leaves, space.engine.asked_size.size, self.scale, self.rng)
        return Derivation(skeleton.shape, payloads)
