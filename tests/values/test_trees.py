"""A tree agrees with its derivation, finds its own places, and is changed by an edit only where it should be."""

import itertools
import math
import random
from collections import Counter
from fractions import Fraction
from typing import Annotated

import pytest
from annotated_types import Ge, Len

from pytest_boltzmann import sampler
from pytest_boltzmann._model.specification.schema import Derivation
from pytest_boltzmann._values.tree import edits
from pytest_boltzmann._values.tree.counts import random_place, tally
from pytest_boltzmann._values.tree.nodes import Misfit, derivation_of, smallest, tree_of
from pytest_boltzmann._values.tree.objects import build
from pytest_boltzmann._values.tree.payload_text import exact_text
from pytest_boltzmann._values.tree.places import Place, place_at, places
from tests.edited_values import check_nodes, for_each_subject


def large_trees(subject):
    return subject.trees_of(subject.examples[-1])


def tree_with_payloads(hint, size, payloads):
    """Gives the tree of a hint that has only one shape of that size."""
    engine = sampler(hint, explore=True)._engine
    shape = engine.grower.shape(0, size, random.Random(1))
    assert engine.system.size(shape) == size
    return tree_of(engine.system, Derivation(shape, payloads))


def value_of(tree):
    assert build(tree) is None
    return tree.value


def test_a_tree_gives_its_derivation_back():
    def convert_each_example(subject, rng):
        for example in subject.examples:
            for tree, derivation in zip(subject.trees_of(example), example):
                assert derivation_of(tree) == derivation
                assert tree.size == tree.system.size(derivation.shape)
                assert tree.length == len(list(tree.nodes()))
        return len(subject.examples)

    assert for_each_subject(convert_each_example) > 100


def test_a_derivation_that_stops_short_is_a_misfit():
    tree = tree_with_payloads(list[int], 3, [1, 2])
    shape, payloads = derivation_of(tree)
    for length in range(len(shape)):
        with pytest.raises(Misfit):
            tree_of(tree.system, Derivation(shape[:length], payloads))


def test_places_are_numbered_in_pre_order_and_lead_back_to_the_root():
    def visit_each_place(subject, rng):
        visited = 0
        for tree in large_trees(subject):
            for position, (place, node) in enumerate(zip(places(tree), tree.nodes(), strict=True)):
                assert place.position == position
                assert place.node is node
                assert place.top.node is tree
                assert place.parent is None or place.parent.node.children[place.rank] is node
                assert place_at(tree, position) == place
                visited += 1
            start = rng.randrange(tree.length)
            assert [place.position for place in places(tree, start)] == list(range(start, tree.length))
        return visited

    assert for_each_subject(visit_each_place) > 200


class Ticket:
    """Stands in for a random generator, and draws the middle of one of `count` equal parts of the unit interval."""

    def __init__(self, number, count):
        self._fraction = (number + 0.5) / count

    def random(self):
        return self._fraction


def test_each_place_of_a_constructor_is_as_likely_to_be_picked():
    def pick_with_each_ticket(subject, rng):
        picked = 0
        for tree in large_trees(subject):
            all_places = list(places(tree))
            for label, count in Counter(place.node.label for place in all_places).items():
                picks = [random_place(Place(tree), label, Ticket(number, count)) for number in range(count)]
                assert picks == [place for place in all_places if place.node.label == label]
                picked += count
        return picked

    assert for_each_subject(pick_with_each_ticket) > 200


def test_an_edit_leaves_the_old_tree_alone_and_shares_all_that_is_off_its_path():
    def replace_a_random_part(subject, rng):
        shared = 0
        for tree in large_trees(subject):
            before = derivation_of(tree)
            # With the counts there already, the edit has to adjust them.
            tally(tree)
            place = place_at(tree, rng.randrange(tree.length))
            replacement = smallest(tree.system, place.node.symbol)
            new_tree = edits.edited([edits.replace(place, replacement)])
            check_nodes(tree.system, new_tree)
            assert derivation_of(tree) == before
            assert place_at(new_tree, place.position).node is replacement
            assert new_tree.size == tree.size - place.node.size + replacement.size
            new_nodes = set(new_tree.nodes())
            touched = {*place.node.nodes(), *(ancestor.node for ancestor in place.ancestors())}
            for node in set(tree.nodes()) - touched:
                assert node in new_nodes
                shared += 1
        return shared

    assert for_each_subject(replace_a_random_part) > 100


def test_several_changes_at_once_give_what_they_give_one_by_one():
    def replace_some_childless_nodes(subject, rng):
        compared = 0
        for tree in large_trees(subject):
            childless = [place for place in places(tree) if not place.node.children]
            if len(childless) < 3:
                continue
            chosen = rng.sample(childless, 3)
            changes = [edits.replace(place, smallest(tree.system, place.node.symbol)) for place in chosen]
            one_by_one = tree
            # The last comes first, so that no change moves the position of one that is still to come.
            for change in sorted(changes, key=lambda change: -change.place.position):
                one_by_one = edits.edited([edits.replace(place_at(one_by_one, change.place.position), change.node)])
            at_once = edits.edited(changes)
            check_nodes(tree.system, at_once)
            assert derivation_of(at_once) == derivation_of(one_by_one)
            compared += 1
        return compared

    assert for_each_subject(replace_some_childless_nodes) >= 10


def test_a_splice_is_an_assignment_to_a_slice_unless_it_breaks_the_bounds_on_length():
    tree = tree_with_payloads(Annotated[list[int], Len(2, 5)], 5, [10, 11, 12, 13])
    for start, stop in itertools.combinations_with_replacement(range(5), 2):
        for count in range(3):
            expected = [10, 11, 12, 13]
            expected[start:stop] = expected[:count]
            if 2 <= len(expected) <= 5:
                change = edits.splice(Place(tree), start, stop, tree.children[:count])
                assert value_of(edits.edited([change])) == expected
            else:
                with pytest.raises(Misfit):
                    edits.splice(Place(tree), start, stop, tree.children[:count])


def test_a_splice_does_not_part_a_key_from_its_value():
    tree = tree_with_payloads(dict[int, str], 5, [1, "a", 2, "b"])
    assert value_of(edits.edited([edits.splice(Place(tree), 0, 2)])) == {2: "b"}
    with pytest.raises(Misfit):
        edits.splice(Place(tree), 0, 1)


def test_a_leaf_takes_only_a_payload_or_a_node_that_its_hint_allows():
    tree = tree_with_payloads(tuple[Annotated[int, Ge(0)], str], 3, [1, "a"])
    number, text = Place(tree).below()
    assert value_of(edits.edited([edits.change_payload(number, 0)])) == (0, "a")
    with pytest.raises(Misfit):
        edits.change_payload(number, -1)
    with pytest.raises(Misfit):
        edits.replace(number, text.node)


def test_an_edit_that_repeats_a_key_is_refused_when_it_is_built():
    tree = tree_with_payloads(set[int], 3, [1, 2])
    assert value_of(tree) == {1, 2}
    assert build(edits.edited([edits.change_payload(place_at(tree, 2), 1)])) is not None


def test_payloads_that_python_confuses_have_different_texts():
    payloads = [-1, -2, 0, 0.0, -0.0, 1, 1.0, "1", Fraction(1), (1,), ((1,),), (1, 2), "1,2", math.nan, 10**5000]
    assert len({exact_text(payload) for payload in payloads}) == len(payloads)
    assert exact_text(float("nan")) == exact_text(math.nan)
