"""The edits of a collection. Each takes the number of a value and a place in it, and may raise Misfit."""

import itertools
from collections.abc import Sequence

from ..editing import edits
from ..editing.tree import Misfit, Node, Place, places
from .bench import LARGEST_COPY, Bench, Edit, beside, length_of

_PARTNERS = {"next": 1, "later": 1, "mirrored": 0.5}
_ENDS = {"anywhere": 3, "last": 1, "first": 0.5}
_SCOPES = {"siblings": 1, "all": 1}


def _rank(bench: Bench, place: Place) -> int:
    """Of a gap between the elements of a collection."""
    end, length = bench.odds.pick(("end", bench.aim, place.node.label), _ENDS), length_of(place.node)
    return length if end == "last" else 0 if end == "first" else bench.rng.randint(0, length)


def _element(bench: Bench, value: int, place: Place, rank: int) -> list[Node]:
    node = place.node
    if length_of(node) >= bench.growers[value].longest(bench.growers[value].options(node.symbol)[node.label]):
        raise Misfit
    ranks = range(rank * len(node.fields), (rank + 1) * len(node.fields))
    return [
        bench.new(value, Place(node, place, own), field, bench.rng.choice((0, bench.extra())), beside(node, own, 0))
        for own, field in zip(ranks, node.fields)
    ]


def _inserting(bench: Bench, value: int, place: Place, rank: int, element: Sequence[Node]) -> Edit:
    start = rank * len(place.node.fields)
    return Edit([(value, edits.splice(place, start, start, element))], element)


def insert(bench: Bench, value: int, place: Place) -> Edit:
    rank = _rank(bench, place)
    return _inserting(bench, value, place, rank, _element(bench, value, place, rank))


def insert_a_twin(bench: Bench, value: int, place: Place) -> Edit:
    if not place.node.children:
        raise Misfit
    rank, element = _rank(bench, place), list(bench.rng.choice(place.node.elements))
    top = Place(element[0], place, rank * len(element))
    element[0] = bench.twin(value, top, beside(place.node, top.rank, 0))
    return _inserting(bench, value, place, rank, element)


def insert_two(bench: Bench, value: int, place: Place) -> Edit:
    """Such as a bracket and its match."""
    first = _rank(bench, place)
    length, partner = length_of(place.node), bench.odds.pick(("partner", place.node.label), _PARTNERS)
    second = first if partner == "next" else bench.rng.randint(first, length) if partner == "later" else length - first
    first, second = sorted((first, second))
    opening = _element(bench, value, place, first)
    closing = opening if partner == "mirrored" else _element(bench, value, place, second)
    width = len(place.node.fields)
    between = place.node.children[first * width : second * width]
    return Edit(
        [(value, edits.splice(place, first * width, second * width, [*opening, *between, *closing]))],
        opening + closing,
    )


def repeat(bench: Bench, value: int, place: Place) -> Edit:
    """Some neighbouring elements once more, such as all from a bracket to its match."""
    elements = place.node.elements
    if len(elements) < 2:
        raise Misfit
    start = bench.rng.randrange(len(elements) - 1)
    run = elements[start : start + bench.rng.choice((2, 2, 3, 4, 6))]
    return _inserting(bench, value, place, _rank(bench, place), list(itertools.chain(*run)))


def _in_step(bench: Bench, value: int, place: Place) -> list[tuple[int, Place]]:
    """The collections that are as long as this one, such as the rows of a table. None lies inside another."""
    if bench.odds.pick(("scope", value, place.node.label), _SCOPES) == "siblings":
        candidates = [(value, each) for each in place.parent.below()] if place.parent else []
    else:
        candidates = [(number, each) for number, root in enumerate(bench.roots) for each in places(root)]
    found: list[tuple[int, Place]] = []
    for number, other in candidates:
        if other.node.is_collection and length_of(other.node) == length_of(place.node):
            if found and found[-1][0] == number and other.position < found[-1][1].position + found[-1][1].node.length:
                found.pop()
            found.append((number, other))
    if len(found) < 2:
        raise Misfit
    return found


def insert_in_step(bench: Bench, value: int, place: Place) -> Edit:
    rank = _rank(bench, place)
    each = [
        _inserting(bench, number, at, rank, _element(bench, number, at, rank))
        for number, at in _in_step(bench, value, place)
    ]
    return Edit([change for edit in each for change in edit.changes])


def _span(bench: Bench, place: Place, copies: int = 1) -> tuple[int, int]:
    """Of some neighbouring elements, mostly few."""
    length = length_of(place.node)
    if not length:
        raise Misfit
    most = min(length, max(bench.reach * length // (copies * place.node.size or 1), 1))
    count = int((most + 1) ** bench.rng.random())
    start = min(_rank(bench, place), length - count)
    return start, start + count


def delete(bench: Bench, value: int, place: Place) -> Edit:
    start, stop = (end * len(place.node.fields) for end in _span(bench, place))
    return Edit([(value, edits.splice(place, start, stop))], (), place.node.children[start:stop][:LARGEST_COPY])


def delete_in_step(bench: Bench, value: int, place: Place) -> Edit:
    linked = _in_step(bench, value, place)
    start, stop = _span(bench, place, len(linked))
    return Edit(
        [(number, edits.splice(at, start * len(at.node.fields), stop * len(at.node.fields))) for number, at in linked]
    )


def _rows(place: Place) -> tuple[Node, ...]:
    """Of a collection of collections, each as long as it is itself."""
    rows = place.node.children
    if (
        not rows
        or len(place.node.fields) > 1
        or not all(row.is_collection and length_of(row) == len(rows) for row in rows)
    ):
        raise Misfit
    return rows


def insert_row_and_column(bench: Bench, value: int, place: Place) -> Edit:
    """So that a square stays one. The new row is the new column, and so a symmetric square stays symmetric too."""
    width, rank, first = len(_rows(place)[0].fields), _rank(bench, place), place.below()[0]
    column = [_element(bench, value, row, rank) for row in place.below()]
    rows = [edits.splice(row, rank * width, rank * width, element).node for row, element in zip(place.below(), column)]
    column.insert(rank, _element(bench, value, first, rank))
    rows.insert(rank, first.node.holding(itertools.chain(*column)))
    return Edit([(value, edits.splice(place, 0, len(rows) - 1, rows))])


def delete_row_and_column(bench: Bench, value: int, place: Place) -> Edit:
    width, rank = len(_rows(place)[0].fields), bench.rng.randrange(len(place.node.children))
    rows = [edits.splice(row, rank * width, (rank + 1) * width).node for row in place.below() if row.rank != rank]
    return Edit([(value, edits.splice(place, 0, len(rows) + 1, rows))])
