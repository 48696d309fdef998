"""Whole parts that repeat in one example: two equal parameters, an element and its list, a record twice."""

import random
from collections import defaultdict
from collections.abc import Sequence

from ..editing.edits import edited, replace
from ..editing.tree import Misfit, Node, Place, derivation_of, places
from ..writing.encoding import translated

_ROOT_SHARE = 0.6
"""Of the echoes, those in which a whole value takes part."""


def with_an_echo(roots: Sequence[Node], rng: random.Random) -> tuple[int, Node] | None:
    """One of the values, with a copy of a part of any in place of one of its own."""
    alike: dict[str, list[tuple[int, Place]]] = defaultdict(list)
    for value, root in enumerate(roots):
        for place in places(root):
            if place.node.children:
                alike[place.node.constructor.name].append((value, place))
    groups = [group for group in alike.values() if len(group) > 1]
    if not groups:
        return None
    wholes = [(group, each) for group in groups for each in group if each[1].parent is None]
    if wholes and len(roots) > 1 and rng.random() < _ROOT_SHARE:
        group, one = rng.choice(wholes)
    else:
        one = rng.choice(group := rng.choice(groups))
    pair = [one, rng.choice([each for each in group if each is not one])]
    rng.shuffle(pair)
    (_, source), (value, target) = pair
    try:
        copy = translated(source.node.system, derivation_of(source.node), target.node.system, target.node.symbol)
        return value, edited([replace(target, copy)])
    except Misfit:
        return None
