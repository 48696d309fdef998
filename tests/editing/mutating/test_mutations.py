"""Each mutation, at any place of any signature, gives trees of the right type, constraints and size."""

import math
import random

import pytest

from pytest_boltzmann._editing.growing.dictionary import Dictionary
from pytest_boltzmann._editing.mutating import mutator as mutators
from pytest_boltzmann._editing.mutating import subtrees
from pytest_boltzmann._editing.mutating.context import Goal, MutationContext
from pytest_boltzmann._editing.mutating.mutator import MUTATIONS, Mutator
from pytest_boltzmann._editing.mutating.relabelling import relabelled
from pytest_boltzmann._values.tree import edits
from pytest_boltzmann._values.tree.counts import tally
from pytest_boltzmann._values.tree.nodes import Misfit, Node, derivation_of
from pytest_boltzmann._values.tree.payload_text import exact_text
from pytest_boltzmann._values.tree.places import Place, places
from testbed.signatures.kind import WrongValue
from tests.edited_values import CONSTANTS, for_each_subject, quick_and_whole

# The fewest valid mutants that show a mutation to have been tested.
ENOUGH_MUTANTS = 5
# How many places of each example are tried, until the mutation applies at one.
PLACES_TRIED = 6
REACH = 10


def new_mutator(subject, rng):
    return Mutator([engine.grower for engine in subject.engines], rng, Dictionary(CONSTANTS))


def suits(mutation, node):
    return {"any": True, "leaf": node.payload is not None, "collection": node.is_collection}[mutation.suits]


def mutant_by(mutation, context, rng):
    """Gives the trees after the mutation, or None if it applied at none of the places that were tried."""
    suitable = [place for root in context.roots for place in places(root) if suits(mutation, place.node)]
    for place in rng.sample(suitable, min(len(suitable), PLACES_TRIED)):
        context.goal = rng.choice(list(mutation.weights))
        context.bandit.mark()
        try:
            changes = mutation.make(context, place)
        except Misfit:
            continue
        return mutators._applied(context.roots, changes)
    return None


def count_valid_mutants(mutation, until=math.inf):
    def mutate_each_example(subject, rng):
        context = new_mutator(subject, rng).context
        context.reach = REACH
        valid = 0
        for example in subject.examples:
            trees = subject.trees_of(example)
            # In a search the counts are there already, and an edit adjusts them.
            for tree in trees:
                tally(tree)
            context.roots = [Place(tree, None, rank) for rank, tree in enumerate(trees)]
            context.donors = [*trees, *subject.trees_of(rng.choice(subject.examples))]
            if mutant := mutant_by(mutation, context, rng):
                valid += subject.check_trees(mutant, since=trees)
        return valid

    return for_each_subject(mutate_each_example, until=until)


@quick_and_whole(enough=ENOUGH_MUTANTS)
@pytest.mark.parametrize("mutation", MUTATIONS, ids=lambda mutation: mutation.make.__name__)
def test_a_mutation_keeps_to_the_types(mutation, until):
    assert count_valid_mutants(mutation, until) >= ENOUGH_MUTANTS


@pytest.mark.parametrize("goal", Goal, ids=lambda goal: goal.name)
def test_a_chain_of_mutations_keeps_to_the_types_and_to_its_goal(goal):
    def mutate_again_and_again(subject, rng):
        mutator = new_mutator(subject, rng)
        trees = subject.trees_of(subject.examples[-1])
        valid = 0
        for _ in range(8):
            mutant = mutator.mutated(trees, goal, REACH)
            is_valid = mutant is not None and subject.check_trees(mutant, since=trees)
            mutator.learn(was_valid=is_valid)
            if is_valid:
                growth = sum(tree.size for tree in mutant) - sum(tree.size for tree in trees)
                assert abs(growth) <= REACH
                assert {Goal.GROW: growth > 0, Goal.VARY: True, Goal.SHRINK: growth < 0}[goal]
                trees = mutant
                valid += 1
        return valid

    assert for_each_subject(mutate_again_and_again) >= ENOUGH_MUTANTS


def test_a_mutant_leaves_its_parent_alone_and_repeats_with_its_seed():
    def mutate_twice_from_one_seed(subject, rng):
        parent = subject.examples[-1]
        trees = subject.trees_of(parent)
        changed = 0
        for seed in range(3):
            first = new_mutator(subject, random.Random(seed)).mutated(trees, Goal.VARY, REACH)
            second = new_mutator(subject, random.Random(seed)).mutated(trees, Goal.VARY, REACH)
            assert texts_of(trees) == texts_of(subject.trees_of(parent))
            assert texts_of(first or []) == texts_of(second or [])
            if first and texts_of(first) != texts_of(trees):
                changed += 1
        return changed

    assert for_each_subject(mutate_twice_from_one_seed) >= ENOUGH_MUTANTS


def texts_of(trees):
    """Gives something to compare trees by, which works where a payload is NaN."""
    return [exact_text(tuple(derivation_of(tree))) for tree in trees]


def test_arguments_that_hit_keep_to_their_own_constraints():
    def aim_each_example(subject, rng):
        mutator = new_mutator(subject, rng)
        mutants = [mutator.with_arguments_that_hit(subject.trees_of(example)) for example in subject.examples]
        return sum(subject.check_trees(mutant) for mutant in mutants if mutant)

    assert for_each_subject(aim_each_example) >= ENOUGH_MUTANTS


@pytest.mark.parametrize("roomy", [True, False])
def test_relabelling_changes_payloads_alone(roomy):
    def relabel_each_example(subject, rng):
        context = new_mutator(subject, rng).context
        valid = 0
        for example in subject.examples[::2]:
            context.bandit.mark()
            try:
                derivations = relabelled(context, subject.trees_of(example), roomy=roomy)
            except Misfit:
                continue
            assert [derivation.shape for derivation in derivations] == [derivation.shape for derivation in example]
            valid += subject.check_trees(subject.trees_of(derivations))
        return valid

    assert for_each_subject(relabel_each_example) >= ENOUGH_MUTANTS


def mutation_named(name):
    return next(mutation for mutation in MUTATIONS if mutation.make.__name__ == name)


def test_labels_in_the_wrong_system_would_be_noticed(monkeypatch):
    peers = MutationContext.peers

    def peers_in_all_systems(context, place, edit, in_any_system):
        return peers(context, place, edit, in_any_system=True)

    monkeypatch.setattr(MutationContext, "peers", peers_in_all_systems)
    monkeypatch.setattr("pytest_boltzmann._editing.mutating.context.SCOPES", {"same kind": 1.0})
    with pytest.raises((IndexError, WrongValue)):
        count_valid_mutants(mutation_named("regrow"))


def test_a_payload_beyond_its_constraints_would_be_noticed(monkeypatch):
    def off_by_one(place, payload):
        node = place.node
        payload = payload - 1 if type(payload) is int and node.constructor.form.leaf.is_a_count else node.payload
        return [edits.Change(place, Node(node.system, node.symbol, node.label, payload))]

    monkeypatch.setattr(subtrees, "_with_payload", off_by_one)
    with pytest.raises(WrongValue, match=r"breaks the constraints|out of range"):
        count_valid_mutants(mutation_named("redraw_payload"))


def test_a_stale_size_would_be_noticed(monkeypatch):
    with_children = edits._with_children

    def forgetting_what_was_removed(old, children, added, removed):
        return with_children(old, children, added, ())

    monkeypatch.setattr(edits, "_with_children", forgetting_what_was_removed)
    with pytest.raises(WrongValue, match="differs when read again"):
        count_valid_mutants(mutation_named("delete"))
