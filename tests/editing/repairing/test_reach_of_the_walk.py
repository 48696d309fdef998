"""The walk reaches every valid shape that brute force lists for a small rule."""

import itertools

import pytest

from testbed.evenness import SMALL_RULES, valid_shapes, walked_shapes
from tests.slow_cases import slow_except

# These are Catalan's fifth number, and the eighth term of OEIS A006265.
KNOWN_COUNTS = {"search trees of 5 keys": 42, "AVL trees of 8 keys": 32, "5 pairs of brackets": 42}
MOST_VALUES_FOR_A_SHAPE = 12


@pytest.mark.parametrize("name", slow_except(SMALL_RULES, "5 pairs of brackets"))
def test_every_valid_shape_is_reached(name):
    shapes = set(valid_shapes(name))
    assert len(shapes) == KNOWN_COUNTS[name]
    seen = set()
    for shape in itertools.islice(walked_shapes(name), MOST_VALUES_FOR_A_SHAPE * len(shapes)):
        seen.add(shape)
        if seen >= shapes:
            break
    assert seen == shapes
