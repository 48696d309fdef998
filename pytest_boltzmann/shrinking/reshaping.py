"""Changes of shape at one position. Each pass returns the edits to try there, the most promising first."""

import itertools
from collections.abc import Callable, Iterator

from ..schema import END, Kind
from ..values.outline import Outline, Step
from .pieces import element_bounds, fitting_descendants, smallest
from .search import Edit, Search

Edits = Iterator[tuple[Edit, ...]]
Pass = Callable[[Outline, int, int], Edits]

_SMALL = 60
"""Passes whose work grows with the square of the length look only at subtrees up to this."""
_MOST_ALTERNATIVES = 12


def at_every_position(search: Search, value: int, edits_at: Pass) -> None:
    position = 0
    while position < len((outline := search.outlines[value]).steps):
        if outline.steps[position][0] == END or not any(search.attempt(*e) for e in edits_at(outline, value, position)):
            position += 1


def replacements(outline: Outline, value: int, position: int) -> Edits:
    """By the type's smallest value, or by a descendant."""
    for steps in _smaller(outline, position):
        yield (Edit(value, position, outline.ends[position], steps),)


def _smaller(outline: Outline, position: int) -> Iterator[list[Step]]:
    if outline.length(position) > 1:
        yield smallest(outline.system, outline.symbols[position])
    descendants = fitting_descendants(outline, position, nearest=outline.length(position) > _SMALL)
    yield from map(outline.subtree, sorted(descendants, key=outline.length)[-_SMALL:])


def deletions(outline: Outline, value: int, position: int) -> Edits:
    """Of one element, of two neighbours, and in a short collection of any two."""
    bounds = element_bounds(outline, position)
    elements = [Edit(value, start, stop) for start, stop in itertools.pairwise(bounds)]
    yield from zip(elements)
    yield from itertools.combinations(elements, 2) if len(elements) <= 6 else itertools.pairwise(elements)


def joins(outline: Outline, value: int, position: int) -> Edits:
    """Move a collection's elements into the next one of its type, or lift an inner one's elements into it."""
    bounds = element_bounds(outline, position)
    if len(bounds) < 2:
        return
    label = outline.steps[position][0]
    alike = (other for other in range(position + 1, len(outline.steps)) if outline.steps[other][0] == label)
    for other in itertools.islice(alike, _SMALL):
        if other > bounds[-1]:
            for start in dict.fromkeys((bounds[0], bounds[-2])):
                yield (
                    Edit(value, start, bounds[-1]),
                    Edit(value, other + 1, other + 1, outline.steps[start : bounds[-1]]),
                )
            return
        start, stop = next(pair for pair in itertools.pairwise(bounds) if pair[0] <= other < pair[1])
        if outline.length(other) > 2:
            yield (Edit(value, start, stop, outline.subtree(other)[1:-1]),)


def other_constructors(outline: Outline, value: int, position: int) -> Edits:
    """Another constructor of the type: with the children that fit it, or at its smallest."""
    system, symbol = outline.system, outline.symbols[position]
    length, label = outline.length(position), outline.steps[position][0]
    rules = zip(system.grammar.offsets[symbol], (rule.label for rule in system.grammar.rules[symbol]))
    room = system.size([each for each, _ in outline.subtree(position)]) - system.grammar.smallest[symbol]
    others = [other for offset, other in sorted(rules) if offset <= room]
    candidates = [steps for other in others if other != label and (steps := _with_children(outline, position, other))]
    candidates.sort(key=len)
    for group in (candidates, [smallest(system, symbol, other) for other in others]):
        for steps in [steps for steps in group if len(steps) <= length][:_MOST_ALTERNATIVES]:
            yield (Edit(value, position, position + length, steps),)


def _with_children(outline: Outline, position: int, label: int) -> list[Step] | None:
    """None if no child fits."""
    system = outline.system
    fields = system.slots[outline.symbols[position]][label]
    children = list(outline.children(position))
    steps: list[Step] = [(label, None)]
    if system.constructors[label].form.kind is Kind.COLLECTION:
        fitting = [child for child in children if len(fields) == 1 and outline.fits(child, fields[0])]
        return [*steps, *itertools.chain(*map(outline.subtree, fitting)), (END, None)] if fitting else None
    count = len(children)
    for field in fields:
        heir = next((child for child in children if outline.fits(child, field)), None)
        if heir is not None:
            children.remove(heir)
        steps += smallest(system, field) if heir is None else outline.subtree(heir)
    return steps if len(children) < count else None


def reorderings(outline: Outline, value: int, position: int) -> Edits:
    """Swap two neighbouring elements or fields."""
    bounds = element_bounds(outline, position) or [*outline.children(position), outline.ends[position]]
    for start, middle, stop in zip(bounds, bounds[1:], bounds[2:]):
        yield (Edit(value, start, stop, outline.steps[middle:stop] + outline.steps[start:middle]),)


def twins(outline: Outline, value: int, position: int) -> Edits:
    """The same replacement in every copy of a subtree, for failures that need them equal."""
    length, steps = outline.length(position), outline.subtree(position)
    if not 1 < length <= _SMALL:
        return
    copies = [
        other
        for other in range(position, len(outline.steps))
        if outline.steps[other] == steps[0] and outline.length(other) == length and outline.subtree(other) == steps
    ]
    if len(copies) > 1:
        for smaller in _smaller(outline, position):
            yield tuple(Edit(value, copy, copy + length, smaller) for copy in copies)
