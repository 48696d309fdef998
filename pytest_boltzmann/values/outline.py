"""The tree structure of a flat derivation."""

from collections.abc import Iterator
from typing import Any

from ..grammar.system import NOWHERE, System
from ..leaves.leaf import Payload
from ..schema import END, Constructor, Derivation, Kind

Step = tuple[int, Payload]
"""A constructor number with its payload, or with None."""


class Misfit(ValueError):
    """The steps are no value of the type."""


def steps_of(system: System, derivation: Derivation) -> list[Step]:
    payloads = iter(derivation.payloads)
    constructors = system.constructors
    return [(label, next(payloads) if constructors[label].form.leaf else None) for label in derivation.shape]


def derivation_of(steps: list[Step]) -> Derivation:
    return Derivation([label for label, _ in steps], [payload for _, payload in steps if payload is not None])


class Outline:
    """For each position: its symbol, its depth, and where its subtree ends. Raises Misfit on an ill-typed shape."""

    def __init__(self, system: System, steps: list[Step], symbol: int = 0) -> None:
        self.system, self.steps = system, steps
        self.symbols = symbols = [NOWHERE] * len(steps)
        self.ends = ends = list(range(1, len(steps) + 1))
        self.depths = depths = [0] * len(steps)
        slots, constructors = system.slots, system.constructors
        # Each open constructor: its position, its fields' symbols, the children so far, its form if a collection.
        above: list[list[Any]] = [[-1, (symbol,), 0, None]]
        for position, (label, _) in enumerate(steps):
            if not above:
                raise Misfit
            parent = above[-1]
            _, fields, children, collection = parent
            if label == END:
                length, partial = divmod(children, len(fields))
                most = collection and collection.max_length
                if not collection or partial or length < collection.min_length or (most is not None and length > most):
                    raise Misfit
                ends[above.pop()[0]] = position + 1
            else:
                symbol = symbols[position] = fields[children % len(fields)]
                if symbol == NOWHERE or label not in slots[symbol]:
                    raise Misfit
                form = constructors[label].form
                parent[2] += 1
                depths[position] = len(above) - (form.key is None)
                if slots[symbol][label]:
                    above.append([position, slots[symbol][label], 0, form if form.kind is Kind.COLLECTION else None])
            while above and not above[-1][3] and above[-1][2] == len(above[-1][1]):
                if (finished := above.pop()[0]) >= 0:
                    ends[finished] = position + 1
        if above:
            raise Misfit

    def constructor(self, position: int) -> Constructor:
        return self.system.constructors[self.steps[position][0]]

    def children(self, position: int) -> Iterator[int]:
        child, end = position + 1, self.ends[position]
        while child < end and self.steps[child][0] != END:
            yield child
            child = self.ends[child]

    def length(self, position: int) -> int:
        return self.ends[position] - position

    def subtree(self, position: int) -> list[Step]:
        return self.steps[position : self.ends[position]]

    def fits(self, position: int, symbol: int) -> bool:
        """Whether the subtree at `position` starts with a constructor that `symbol` allows."""
        return symbol != NOWHERE and self.steps[position][0] in self.system.slots[symbol]


def depth_of(system: System, derivation: Derivation) -> int:
    return max(Outline(system, steps_of(system, derivation)).depths)
