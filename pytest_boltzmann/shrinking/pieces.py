"""Parts of values that several passes need."""

from collections.abc import Iterator

from ..grammar.system import System
from ..schema import Kind
from ..values.outline import Outline, Step


def smallest(system: System, symbol: int, label: int | None = None) -> list[Step]:
    """A symbol's smallest value with the simplest payloads, or the smallest that starts with `label`."""
    first = next((rule for rule in system.grammar.rules[symbol] if rule.label == label), None)
    leaves = ((each, system.constructors[each].form.leaf) for each in system.grammar.smallest_shape(symbol, first))
    return [(each, leaf.simplest() if leaf else None) for each, leaf in leaves]


def simplest_payloads(outline: Outline, start: int, stop: int) -> list[Step]:
    """Keys stay, since they must differ."""
    constructors = outline.system.constructors
    return [
        (
            label,
            leaf.simplest()
            if (leaf := constructors[label].form.leaf) and not constructors[label].is_lone_key
            else payload,
        )
        for label, payload in outline.steps[start:stop]
    ]


def element_bounds(outline: Outline, position: int) -> list[int]:
    """Where each element of a collection starts, and where the last one ends. Empty for other constructors."""
    constructor = outline.constructor(position)
    if constructor.form.kind is not Kind.COLLECTION:
        return []
    return [*list(outline.children(position))[:: len(constructor.fields)], outline.ends[position] - 1]


def fitting_descendants(outline: Outline, position: int, *, nearest: bool) -> Iterator[int]:
    """Those that could take its place. With `nearest`, none that lies inside another."""
    inner = position + 1
    while inner < outline.ends[position]:
        fits = outline.fits(inner, outline.symbols[position])
        if fits:
            yield inner
        inner = outline.ends[inner] if fits and nearest else inner + 1
