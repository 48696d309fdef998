"""Cut pieces of half the value, then of a quarter, and so on: runs grow with the logarithm of the size."""

from .pieces import element_bounds, smallest
from .search import Edit, Search


def halve(search: Search, value: int) -> None:
    grain = len(search.outlines[value].steps) // 2
    while grain:
        _sweep(search, value, grain)
        grain = min(grain, len(search.outlines[value].steps)) // 2


def _sweep(search: Search, value: int, grain: int) -> None:
    """Try disjoint pieces of about `grain` steps, so that few of them hold what the failure needs."""
    position = 0
    needed: set[int] = set()
    while position < len((outline := search.outlines[value]).steps):
        if outline.length(position) <= grain:
            position = outline.ends[position]
        elif position not in needed and _cut_context(search, value, position, grain, needed):
            needed.clear()
        else:
            _cut_children(search, value, position, grain)
            position += 1


def _cut_context(search: Search, value: int, position: int, grain: int, needed: set[int]) -> bool:
    """Follow the largest children down, and put a descendant in the place of all that lay on the way."""
    outline = search.outlines[value]
    path, heir = [position], None
    while (child := max(outline.children(path[-1]), key=outline.length, default=None)) is not None:
        if outline.fits(child, outline.symbols[position]):
            heir = child
            if outline.length(position) - outline.length(child) >= grain:
                break
        path.append(child)
    needed.update(path)
    return heir is not None and search.attempt(Edit(value, position, outline.ends[position], outline.subtree(heir)))


def _cut_children(search: Search, value: int, position: int, grain: int) -> None:
    outline = search.outlines[value]
    if bounds := element_bounds(outline, position):
        _delete_runs(search, value, bounds, grain, len(bounds) - 1 - outline.constructor(position).form.min_length)
        outline = search.outlines[value]
        if not outline.constructor(position).form.min_length:
            return
    # Last first, so that an edit leaves the positions of the remaining ones as they are.
    edits: list[Edit] = []
    saved = 0
    for child in reversed(list(outline.children(position))):
        if 1 < outline.length(child) <= grain:
            edits.append(Edit(value, child, outline.ends[child], smallest(outline.system, outline.symbols[child])))
            saved += outline.length(child) - len(edits[-1].steps)
        if 2 * saved > grain:
            search.attempt(*edits)
            edits, saved = [], 0


def _delete_runs(search: Search, value: int, bounds: list[int], grain: int, spare: int) -> None:
    stop = len(bounds) - 1
    while stop and spare:
        start = stop - 1
        while start and stop - start < spare and bounds[stop] - bounds[start - 1] <= grain:
            start -= 1
        if grain < 3 * (bounds[stop] - bounds[start]) <= 3 * grain:
            spare -= (stop - start) * search.attempt(Edit(value, bounds[start], bounds[stop]))
        stop = start
