"""Cut pieces of half the value, then of a quarter, and so on: runs grow with the logarithm of the size."""

import itertools

from ..._base.halving import halving_widths
from ..._values.tree.edits import Change, replace, splice, unwrap
from ..._values.tree.nodes import Place, place_at, smallest
from .progress import Progress


def halve(progress: Progress, value: int) -> None:
    for grain in halving_widths(lambda: progress.trees[value].length):
        _sweep(progress, value, grain)


def _sweep(progress: Progress, value: int, grain: int) -> None:
    """Try disjoint pieces of about `grain` nodes, so that few of them hold what the failure needs."""
    needed: set[int] = set()
    start = 0
    pending = _large_places(progress, value, grain, start)
    while pending:
        place, before = pending.pop(), progress.improvements
        if place.position not in needed and _cut_context(progress, value, place, grain, needed):
            needed.clear()
            start = place.position
        else:
            _cut_children(progress, value, place, grain)
            start = place.position + 1
        if progress.improvements != before:
            pending = _large_places(progress, value, grain, start)


def _large_places(progress: Progress, value: int, grain: int, start: int) -> list[Place]:
    """From the position `start` on, the first one last."""
    found, pending = [], [Place(progress.trees[value])]
    while pending:
        place = pending.pop()
        if place.node.length > grain and place.position + place.node.length > start:
            found.append(place)
            pending += place.below()[::-1]
    return [place for place in reversed(found) if place.position >= start]


def _cut_context(progress: Progress, value: int, place: Place, grain: int, needed: set[int]) -> bool:
    """Follow the largest children down, and put a descendant in the place of all that lay on the way."""
    last, descendant = place, None
    needed.add(place.position)
    while child := max(last.below(), key=lambda each: each.node.length, default=None):
        if child.node.may_move_to(place.node.symbol):
            descendant = child
            if place.node.length - child.node.length >= grain:
                break
        needed.add(child.position)
        last = child
    return descendant is not None and progress.attempt(value, map(unwrap, [place], [descendant]))


def _cut_children(progress: Progress, value: int, place: Place, grain: int) -> None:
    if place.node.is_collection:
        _delete_runs(progress, value, place, grain)
        if not place.node.constructor.form.min_length:
            return
    children = place_at(progress.trees[value], place.position).below()
    changes: list[Change] = []
    saved = 0
    for rank in reversed(range(len(children))):
        child = children[rank].node
        if 1 < child.length <= grain:
            changes.append(replace(children[rank], smallest(child.system, child.symbol)))
            saved += child.length - changes[-1].node.length
        if 2 * saved > grain:
            if progress.attempt(value, changes):
                children = place_at(progress.trees[value], place.position).below()
            changes, saved = [], 0


def _delete_runs(progress: Progress, value: int, place: Place, grain: int) -> None:
    """Last first, so that a deletion leaves the ranks of the remaining elements as they are."""
    width = len(place.node.fields)
    bounds = [0, *itertools.accumulate(child.length for child in place.node.children)][::width]
    stop = len(bounds) - 1
    spare = stop - place.node.constructor.form.min_length
    while stop and spare:
        start = stop - 1
        while start and stop - start < spare and bounds[stop] - bounds[start - 1] <= grain:
            start -= 1
        # A much shorter run is left to a finer grain.
        is_of_this_grain = grain < 3 * (bounds[stop] - bounds[start]) <= 3 * grain
        if is_of_this_grain and progress.attempt(value, [splice(place, start * width, stop * width)]):
            spare -= stop - start
            place = place_at(progress.trees[value], place.position)
        stop = start
