"""Each step of a repair and of the walk keeps to the types, for any signature."""

import itertools
from collections import Counter

from pytest_boltzmann._editing.repairing.repair import Repair
from pytest_boltzmann._editing.repairing.walk import Walk
from pytest_boltzmann._values.building.building import PartsRefused
from pytest_boltzmann._values.tree.nodes import tree_of
from pytest_boltzmann._values.tree.objects import build
from pytest_boltzmann.errors import GenerationError
from tests.edited_values import check_nodes, for_each_subject

REPAIR_STEPS = ["_varied", "_resized", "_replanted", "_with_other_keys"]


def test_each_step_of_a_repair_gives_a_sound_tree(monkeypatch):
    made = Counter()

    def checked(step):
        def checked_step(repair, node, *arguments):
            fresh = step(repair, node, *arguments)
            if fresh is not None:
                assert fresh.symbol == node.symbol
                check_nodes(node.system, fresh, node.symbol)
                made[step.__name__] += 1
            return fresh

        return checked_step

    for name in REPAIR_STEPS:
        monkeypatch.setattr(Repair, name, checked(getattr(Repair, name)))

    def repair_random_values(subject, rng):
        repaired = 0
        for (rank, engine), _ in itertools.product(enumerate(subject.engines), range(3)):
            shape = engine.grower.shape(0, min(subject.signature.max_size, 20), rng)
            derivation = engine.builder.with_payloads(shape, rng)
            if engine.builder.accepts(derivation):
                continue
            try:
                result = Repair(engine.builder, engine.grower.try_draw, rng, Counter(), is_quick=True).run(derivation)
            except GenerationError:
                # A rule that spans the whole value is for the walk.
                continue
            if result is not None:
                assert subject.check_tree(rank, tree_of(engine.system, result))
                repaired += 1
        return repaired

    assert for_each_subject(repair_random_values) >= 20
    assert sorted(made) == sorted(REPAIR_STEPS)


def test_redrawing_the_parts_that_are_to_blame_gives_a_sound_tree():
    def blame_random_parts(subject, rng):
        redrawn = 0
        for rank, tree in enumerate(subject.trees_of(subject.examples[-1])):
            engine = subject.engines[rank]
            if not tree.children or build(tree) is not None:
                continue
            parts = [node.value for node in tree.nodes()][1:]
            refusal = PartsRefused("two parts are to blame", [[rng.choice(parts)], [rng.choice(parts)]])
            repair = Repair(engine.builder, engine.grower.try_draw, rng, Counter())
            if fresh := repair._with_other_parts(tree, refusal):
                subject.check_tree(rank, fresh)
                redrawn += 1
        return redrawn

    assert for_each_subject(blame_random_parts) >= 20


def test_each_state_of_the_walk_is_valid(monkeypatch):
    states = []
    step = Walk._step

    def noted_step(walk, goal, reach):
        step(walk, goal, reach)
        states.append(walk._state)

    monkeypatch.setattr(Walk, "_step", noted_step)

    def walk_to_a_size(subject, rng):
        visited = 0
        for rank, engine in enumerate(subject.engines):
            if not subject.kinds[rank].may_refuse:
                continue
            # The size of a valid example is sure to be within reach.
            low = min(engine.system.size(example[rank].shape) for example in subject.examples[-3:])
            states.clear()
            drawn = Walk(engine.grower, engine.builder, rng).value(low, low + 10, low + 10)
            subject.check_drawn(rank, drawn)
            assert low <= engine.system.size(drawn.derivation.shape) <= low + 10
            for state in dict.fromkeys(states):
                assert subject.check_tree(rank, state)
                visited += 1
        return visited

    assert for_each_subject(walk_to_a_size) >= 100
