"""The paper's trees."""

from collections import Counter

import pytest

from .trees import Binary, BinTree, Five, FiveWayTree, Leaf, Node, Rose, Unary, UnaryBinaryTree


def census(tree):
    found = [tree]
    for node in found:
        found += node if isinstance(node, list | tuple) else vars(node).values()
    return Counter(map(type, found))


@pytest.mark.boltzmann(mean_size=500, tolerance=0, weights={Leaf: 0})
def test_binary_trees_of_exactly_500_nodes(tree: BinTree):
    assert census(tree) == {Node: 500, Leaf: 501}


@pytest.mark.boltzmann(mean_size=1000, frequencies={Unary: 0.8})
def test_unary_binary_trees_with_long_stems(tree: UnaryBinaryTree):
    counts = census(tree)
    assert counts[Leaf] == counts[Binary] + 1
    assert counts[Unary] > 0.65 * counts.total()


@pytest.mark.boltzmann(mean_size=1000)
def test_five_way_trees(tree: FiveWayTree):
    counts = census(tree)
    assert counts[Leaf] == 4 * counts[Five] + 1 > 700


@pytest.mark.boltzmann(mean_size=1000, weights={list: 0})
def test_rose_trees_whose_lists_weigh_nothing(tree: Rose):
    assert 900 <= census(tree)[Rose] <= 1100
