"""Each shrinking pass offers only valid values, and none that is more complex than the failure it has."""

import math
from contextlib import suppress

import pytest

from pytest_boltzmann._editing.shrinking import reshaping, shrinker
from pytest_boltzmann._editing.shrinking.progress import Budget, OutOfBudget, Progress
from pytest_boltzmann._values.tree.nodes import derivation_of
from tests.edited_values import check_nodes, for_each_subject, quick_and_whole

PASSES = [
    shrinker._in_each_value(reshaping.unset_defaults),
    *(shrinking_pass for stage in shrinker._STAGES for shrinking_pass in stage),
]
# The test fails at random with this share of the values, so that a pass meets both answers.
FAILING_SHARE = 0.5
BUDGET = Budget(runs=4, seconds=600)


def sizes_of(trees):
    """The characters come first, since a shorter text of a grammar may have a larger tree."""
    return [(tree.characters, tree.size) for tree in trees]


def complexities_of(trees):
    """A log has no order of its own, since what its entries mean shows only in a run."""
    nodes = [node for tree in trees for node in tree.nodes()]
    leaves = [(node.constructor.form.leaf, node.payload) for node in nodes if node.payload is not None]
    return [leaf.complexity(payload) for leaf, payload in leaves if not leaf.log]


def shapes_of(trees):
    return [derivation_of(tree).shape for tree in trees]


def count_improvements(shrinking_pass, until=math.inf):
    def shrink_one(subject, example, rng):
        def fails(derivations):
            trees = subject.trees_of(derivations)
            assert subject.check_trees(trees)
            assert sizes_of(trees) <= sizes_of(progress.trees)
            if shapes_of(trees) == shapes_of(progress.trees):
                assert complexities_of(trees) <= complexities_of(progress.trees)
            return rng.random() < FAILING_SHARE

        # Building a value notes the steps of its draws, as the failing run does for the shrinker.
        builders = [engine.builder for engine in subject.engines]
        for builder, derivation in zip(builders, example):
            builder.build(derivation)
        progress = Progress(list(zip(builders, example)), fails, BUDGET)
        with suppress(OutOfBudget):
            shrinking_pass(progress)
        for builder, tree, derivation in zip(builders, progress.trees, progress.derivations):
            check_nodes(builder.system, tree)
            assert derivation_of(tree) == derivation
        return progress.improvements

    def shrink_some(subject, rng):
        return sum(shrink_one(subject, example, rng) for example in subject.examples[-3:])

    return for_each_subject(shrink_some, until=until)


@quick_and_whole(enough=1)
@pytest.mark.parametrize("shrinking_pass", PASSES, ids=lambda shrinking_pass: shrinking_pass.__name__)
def test_a_pass_offers_valid_and_simpler_values(shrinking_pass, until):
    assert count_improvements(shrinking_pass, until) > 0


def test_a_pass_that_goes_the_wrong_way_would_be_noticed(monkeypatch):
    def in_any_order(progress, trees, changed, is_simpler):
        return list(map(derivation_of, trees))

    monkeypatch.setattr(Progress, "_derivations_if_simpler", in_any_order)
    with pytest.raises(AssertionError, match="complexities_of"):
        count_improvements(shrinker._everywhere(reshaping.reorderings))
