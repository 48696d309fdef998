"""A pass that keeps one descendant of a node, in the smallest value that can hold it.

Suppose that a failure needs `await a`, and the value is the statement `if await a: pass`. The expression cannot take
the statement's place, since its type is another. But the smallest statement that holds an expression is that expression
on a line of its own, so we try `await a` as such a statement.

The nodes around the descendant are its housing. To find the smallest, we search the specification for the cheapest
path from the node's symbol down to the descendant's.
"""

import heapq
from collections.abc import Iterator
from typing import NamedTuple

from ..._model.specification.system import NOWHERE, System
from ..._values.tree.edits import Change, replace
from ..._values.tree.nodes import Node, derivation_of, fitted_node, smallest
from ..._values.tree.places import Place
from .attempts import Attempts

# A subtree of fewer nodes than this has no housing to spare.
MIN_LENGTH = 3
# A subtree of more nodes than this is left to other passes. A grammar's chains of rules make even a short text a few
# hundred nodes long.
MAX_LENGTH = 300
# At most this many descendants are tried for one node.
MAX_DESCENDANTS_TRIED = 60
# The search for paths ends after this many symbols, so in a larger system it finds only the nearest.
MAX_SYMBOLS_SEARCHED = 2000


class _Link(NamedTuple):
    """The last link of the cheapest path to a symbol. It says which field of which constructor has that symbol."""

    cost: int
    """The size that the whole path adds to the smallest value of the symbol at which it starts."""
    parent_symbol: int
    label: int
    rank: int
    """The number of the field among those of the constructor."""


class _Candidate(NamedTuple):
    housed_size: int
    descendant: Node


def rehousings(root: Node, place: Place) -> Attempts:
    """Tries each descendant in the smallest housing that fits the place, the smallest result first."""
    node = place.node
    if not MIN_LENGTH <= node.length <= MAX_LENGTH:
        return
    has_one_constructor = len(node.system.slots[node.symbol]) < 2
    if has_one_constructor and place.parent is not None:
        # Any housing would start as this node does, so the attempts at its children do much the same.
        return
    links = _cheapest_paths(node.system, node.symbol)
    candidates = sorted(_candidates(node, links), key=lambda candidate: candidate.housed_size)
    for candidate in candidates[-MAX_DESCENDANTS_TRIED:]:
        yield _rehousing(place, candidate.descendant, links)


def _candidates(node: Node, links: dict[int, _Link]) -> Iterator[_Candidate]:
    """Gives the descendants of other symbols that would make a smaller value than the node once they are housed."""
    smallest_sizes = node.system.specification.smallest
    for descendant in node.nodes():
        # The smallest value of a type is unlikely to be what the failure needs.
        if descendant.symbol not in links or _is_the_smallest(descendant):
            continue
        excess = descendant.size - smallest_sizes[descendant.symbol]
        housed_size = smallest_sizes[node.symbol] + links[descendant.symbol].cost + excess
        if housed_size < node.size:
            yield _Candidate(housed_size, descendant)


def _is_the_smallest(node: Node) -> bool:
    """Says whether a node is the smallest value of its symbol, with the simplest payloads."""
    if node.size != node.system.specification.smallest[node.symbol]:
        return False
    return derivation_of(node) == derivation_of(smallest(node.system, node.symbol))


def _cheapest_paths(system: System, start: int) -> dict[int, _Link]:
    """Gives the last link of the cheapest path to each other symbol below `start`. This is Dijkstra's algorithm."""
    links: dict[int, _Link] = {}
    reached = {start}
    # A link sorts by its cost first, so the heap gives the cheapest.
    queue = list(_links_below(system, start, cost_so_far=0))
    heapq.heapify(queue)
    while queue and len(reached) < MAX_SYMBOLS_SEARCHED:
        link, symbol = heapq.heappop(queue)
        if symbol in reached:
            continue
        reached.add(symbol)
        links[symbol] = link
        for next_link, next_symbol in _links_below(system, symbol, link.cost):
            if next_symbol not in reached:
                heapq.heappush(queue, (next_link, next_symbol))
    return links


def _links_below(system: System, symbol: int, cost_so_far: int) -> Iterator[tuple[_Link, int]]:
    """Gives a link for each field of each of a symbol's constructors, with the symbol of that field."""
    specification = system.specification
    # A rule's offset is how much larger its smallest value is than the smallest of the symbol.
    for rule, offset in zip(specification.rules[symbol], specification.offsets[symbol]):
        fields = system.slots[symbol].get(rule.label, ())
        if NOWHERE in fields:
            # This is a collection that can only be empty.
            continue
        cost = cost_so_far + offset
        if rule.label in system.collections and system.constructors[rule.label].form.min_length == 0:
            # Its smallest value is empty, and it needs one element in order to hold anything.
            cost += sum(specification.smallest[field] for field in fields)
        for rank, field in enumerate(fields):
            yield _Link(cost, symbol, rule.label, rank), field


def _rehousing(place: Place, descendant: Node, links: dict[int, _Link]) -> Iterator[Change]:
    """Gives the attempt for one descendant. It builds the housing from the inside out, up to the place's symbol."""
    system = descendant.system
    housed = descendant
    while housed.symbol != place.node.symbol:
        link = links[housed.symbol]
        children = list(smallest(system, link.parent_symbol, link.label).children)
        if not children:
            # An empty collection gets one element.
            fields = system.slots[link.parent_symbol][link.label]
            children = [smallest(system, field) for field in fields]
        children[link.rank] = housed
        housed = fitted_node(system, link.parent_symbol, link.label, children)
    yield replace(place, housed)
