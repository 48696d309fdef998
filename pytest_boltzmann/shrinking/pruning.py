"""The least value around some marked positions. It shrinks without a predicate, for a search that is not ours."""

import itertools
from collections.abc import Collection

from ..schema import END
from ..values.outline import Outline, Step
from .pieces import element_bounds, smallest


def pruned(outline: Outline, marked: Collection[int]) -> list[Step]:
    marks = [0, *itertools.accumulate(position in marked for position in range(len(outline.steps)))]

    def within(position: int) -> int:
        return marks[outline.ends[position]] - marks[position]

    steps: list[Step] = []
    pending: list[tuple[int, int] | None] = [(0, 0)]
    while pending:
        entry = pending.pop()
        if entry is None:
            steps.append((END, None))
            continue
        position, symbol = entry
        if not within(position):
            steps += smallest(outline.system, symbol)
            continue
        heir: int | None = position
        while heir is not None:
            position = heir if outline.fits(heir, symbol) else position
            heir = next((child for child in outline.children(heir) if within(child) == within(position)), None)
        steps.append(outline.steps[position])
        fields = outline.system.slots[symbol][steps[-1][0]]
        children = list(outline.children(position))
        if bounds := element_bounds(outline, position):
            unmarked = [index for index, (a, b) in enumerate(itertools.pairwise(bounds)) if marks[a] == marks[b]]
            dropped = set(unmarked[: len(bounds) - 1 - outline.constructor(position).form.min_length])
            children = [child for index, child in enumerate(children) if index // len(fields) not in dropped]
            pending.append(None)
        pending += reversed(list(zip(children, itertools.cycle(fields))))
    return steps
