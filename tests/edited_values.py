"""What the property tests of the editing code share: the engines of random signatures, and the checks of a result.

A value is judged by the checker that comes with its signature, and a tree by counting its nodes again.
"""

import functools
import math
import random
from collections import Counter

import pytest

from pytest_boltzmann._base.options import Options
from pytest_boltzmann._editing.growing.dictionary import Dictionary
from pytest_boltzmann._engine.engine import Request
from pytest_boltzmann._engine.reuse import Engines
from pytest_boltzmann._explore.search import Search
from pytest_boltzmann._explore.sources import Grown
from pytest_boltzmann._explore.spaces import Space
from pytest_boltzmann._values.building.building import DuplicateKeys
from pytest_boltzmann._values.tree.counts import counts
from pytest_boltzmann._values.tree.nodes import derivation_of, tree_of
from testbed.signatures.kind import require
from testbed.signatures.signature import signature
from tests.slow_cases import slow_case

# Each property is tried on the signatures with these numbers. The soak goes on to others.
NUMBERS = range(20)
# A quick sweep takes at least this many of them.
FEWEST_SUBJECTS = 6
# The constants that the code under test is taken to have.
CONSTANTS = (7, 255, -3, 2.5, "AB-1", "GATTACA", "a b", b"\x00", "2020-02-29")
# How many examples of each signature are kept to start edits from.
EXAMPLES = 14


class Subject:
    """A signature with an engine for each parameter, as a marked test under `explore` would have."""

    def __init__(self, number):
        self.signature = signature(number)
        self.kinds = [parameter.kind for parameter in self.signature.parameters]
        options = Options(explore=True, max_size=self.signature.max_size)
        known = Engines()
        self.engines_by_name = {
            parameter.name: known.get(Request(parameter.hint, options, globals(), is_shared=True))[0]
            for parameter in self.signature.parameters
        }
        self.engines = list(self.engines_by_name.values())

    @functools.cached_property
    def examples(self):
        """Some valid examples from small to large, each as a derivation for each parameter."""
        source = Grown(self.new_search(random.Random(self.signature.number)))
        return [[drawn.derivation for drawn in source.propose()] for _ in range(EXAMPLES)]

    def new_search(self, rng):
        # Sizes climb over the first third of the examples that are planned.
        search = Search(rng, 3 * EXAMPLES, is_timed=False)
        search.dictionary = Dictionary(CONSTANTS)
        search.start_over({name: Space(engine) for name, engine in self.engines_by_name.items()})
        return search

    def trees_of(self, derivations):
        return [tree_of(engine.system, derivation) for engine, derivation in zip(self.engines, derivations)]

    def check_trees(self, trees, since=()):
        """Gives whether all are valid. An edit may break a rule or repeat a key, but must keep to all else.

        `since` are valid trees from before an edit, which need no check where they are still there.
        """
        require(len(trees) == len(self.engines), f"got {len(trees)} trees")
        changed = [rank for rank, tree in enumerate(trees) if not since or tree is not since[rank]]
        verdicts = [self.check_tree(rank, trees[rank]) for rank in changed]
        return all(verdicts)

    def check_tree(self, rank, tree):
        engine, kind = self.engines[rank], self.kinds[rank]
        check_nodes(engine.system, tree)
        try:
            value = engine.builder.build(derivation_of(tree))
        except DuplicateKeys:
            return False
        except ValueError:
            if kind.may_refuse:
                return False
            raise
        self.check_value(rank, value, tree.size)
        return True

    def check_value(self, rank, value, size):
        kind = self.kinds[rank]
        measured = kind.measure(value).size
        is_right = measured <= size if kind.hides_size else measured == size
        require(is_right, f"a value of {kind.title} has the size {measured}, but is said to have {size}")

    def check_drawn(self, rank, drawn):
        """Checks a value that is handed out, and that its derivation gives such a value again."""
        tree = tree_of(self.engines[rank].system, drawn.derivation)
        self.check_value(rank, drawn.value, tree.size)
        require(self.check_tree(rank, tree), "the derivation of a valid value is refused")


def check_nodes(system, root, symbol=0):
    """Compares a tree with the one that is read afresh from its derivation, whose totals no edit has adjusted."""
    require(all(node.system is system for node in root.nodes()), "a node is of another system")
    derivation = derivation_of(root)
    fresh = tree_of(system, derivation, symbol)
    require(list(map(_summary, root.nodes())) == list(map(_summary, fresh.nodes())), "a node differs when read again")
    require(root.size == sum(system.weights[label] for label in derivation.shape), "the size is not that of the shape")
    tallied = {label: count for label, count in enumerate(counts(root)) if count}
    require(tallied == Counter(node.label for node in root.nodes()), "the counts of the constructors are wrong")


def _summary(node):
    return node.symbol, node.label, node.size, node.length, len(node.children), id(node.payload)


@functools.cache
def subject(number):
    return Subject(number)


def for_each_subject(try_it, numbers=NUMBERS, *, until=math.inf):
    """Calls `try_it(subject, rng)` for each signature, and adds up what it counts. A failure names the signature.

    With `until` the sweep is a quick one, which ends after the first few signatures once it has counted that much.
    """
    total = 0
    for tried, number in enumerate(numbers):
        if tried >= FEWEST_SUBJECTS and total >= until:
            break
        try:
            total += try_it(subject(number), random.Random(number))
        except Exception as error:
            error.add_note(str(signature(number)))
            raise
    return total


def quick_and_whole(enough):
    """Gives a test the parameter `until`. It runs as a quick sweep that counts to `enough`, and as a whole one."""
    return pytest.mark.parametrize("until", [enough, slow_case(math.inf)], ids=["quick", "whole"])
