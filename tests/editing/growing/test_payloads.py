"""Each way to draw a payload keeps to the leaf's constraints, whatever the other parameters have drawn."""

import pytest

from pytest_boltzmann._editing.growing.choosers import Swarm
from pytest_boltzmann._editing.growing.dictionary import Dictionary
from pytest_boltzmann._editing.growing.payloads import WAYS, Payloads, Pool
from pytest_boltzmann._editing.mutating.mutator import Mutator
from pytest_boltzmann._model.specification.schema import Derivation
from pytest_boltzmann._values.tree import edits
from pytest_boltzmann._values.tree.places import Place, places
from tests.edited_values import CONSTANTS, for_each_subject, quick_and_whole

# The fewest payloads that show a way to have been tested.
ENOUGH_PAYLOADS = 5


class Insisting:
    """A chooser that mostly picks one way, and counts the payloads of that way which suit their leaf."""

    def __init__(self, way, rng):
        self._way = way
        self._rng = rng
        self._swarm = Swarm(rng)
        self.taken = 0

    def pick(self, question, options):
        # The other ways give this one something to go by.
        if question[0] == "way" and self._rng.random() < 0.7:
            return self._counting_way
        if question[0] == "from":
            return self._rng.choice(list(options))
        return self._swarm.pick(question, options)

    def _counting_way(self, source, leaf, around):
        payload = self._way(source, leaf, around)
        self.taken += payload is not None and leaf.accepts(payload)
        return payload


@quick_and_whole(enough=ENOUGH_PAYLOADS)
@pytest.mark.parametrize("way", WAYS, ids=lambda way: way.__name__)
def test_a_way_in_a_new_example(way, until):
    def fill_some_shapes(subject, rng):
        chooser = Insisting(way, rng)
        for example in subject.examples[-2:]:
            pool = Pool(Payloads(rng, chooser, Dictionary(CONSTANTS)), [0, 3])
            derivations = []
            for engine, (shape, _) in zip(subject.engines, example):
                leaves = [engine.system.leaves[label] for label in shape if engine.system.leaves[label]]
                derivations.append(Derivation(shape, [pool.draw(leaf, rng.randrange(3)) for leaf in leaves]))
            subject.check_trees(subject.trees_of(derivations))
        return chooser.taken

    assert for_each_subject(fill_some_shapes, until=until) >= ENOUGH_PAYLOADS


@quick_and_whole(enough=ENOUGH_PAYLOADS)
@pytest.mark.parametrize("way", WAYS, ids=lambda way: way.__name__)
def test_a_way_in_a_mutant(way, until):
    def redraw_some_leaves(subject, rng):
        context = Mutator([engine.grower for engine in subject.engines], rng, Dictionary(CONSTANTS)).context
        chooser = context.payloads.chooser = Insisting(way, rng)
        trees = subject.trees_of(subject.examples[-1])
        context.roots = [Place(tree, None, rank) for rank, tree in enumerate(trees)]
        leaves = [place for root in context.roots for place in places(root) if place.node.payload is not None]
        for place in rng.sample(leaves, min(len(leaves), 6)):
            neighbours = [(rng.choice(leaves).node, is_before) for is_before in (True, False)]
            change = edits.change_payload(place, context.draw_payload(place, place, neighbours))
            subject.check_tree(place.top.rank, edits.edited([change]))
        return chooser.taken

    assert for_each_subject(redraw_some_leaves, until=until) >= ENOUGH_PAYLOADS
