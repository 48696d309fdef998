"""How evenly a walk meets the valid shapes of one small size, which brute force lists."""

import itertools
import random
from collections import Counter
from typing import Annotated

from annotated_types import Predicate

from pytest_boltzmann import sampler
from pytest_boltzmann._engine.valid import Sizes, ValidValues
from testbed import rules
from testbed.enumeration import Enumeration, shape_of


def is_balanced(shape):
    """Its height, or None. Keys can be given to any shape."""
    if shape == (None,):
        return 1
    left, right = is_balanced(shape[1]), is_balanced(shape[3])
    return 1 + max(left, right) if left and right and abs(left - right) <= 1 else None


def nests(flags):
    depths = [2 * sum(flags[:end]) - end for end in range(len(flags) + 1)]
    return min(depths) == 0 == depths[-1]


# Each rule's type and predicate, the size, and which shapes have a valid value.
SMALL_RULES = {
    "search trees of 5 keys": (rules.Tree, rules.is_ordered, 16, bool),
    "AVL trees of 8 keys": (rules.Tree, rules.is_avl, 25, is_balanced),
    "5 pairs of brackets": (list[bool], nests, 11, lambda shape: nests([each for (each,) in shape[1:]])),
}


def valid_shapes(name):
    hint, _, size, is_possible = SMALL_RULES[name]
    return [shape for shape in Enumeration().shapes(hint, size) if is_possible(shape)]


def walked_shapes(name):
    """Gives the shapes of the walk's values, without end."""
    hint, predicate, size, _ = SMALL_RULES[name]
    engine = sampler(Annotated[hint, Predicate(predicate)], mean_size=size, tolerance=0)._engine
    rng = random.Random(1)
    sizes = Sizes(size, size, size, size, insists=True)
    walker = ValidValues(engine, engine.grower.try_draw)
    while True:
        yield shape_of(walker.walked(sizes, rng).value)


def shares(name, values_for_a_shape):
    """Gives, for each valid shape, how often the walk gave it, over how often an even sampler would."""
    shapes = valid_shapes(name)
    seen = Counter(itertools.islice(walked_shapes(name), values_for_a_shape * len(shapes)))
    assert seen.keys() <= set(shapes)
    return [seen[shape] / values_for_a_shape for shape in shapes]
