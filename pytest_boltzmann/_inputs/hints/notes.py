"""The notes that a reader may put on a term, beside constraints.

A note is something that is said about a type, as in `Annotated`. `Terms.noted` attaches notes to a term, and
`analysis/unwrapping.py` collects them again.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class Encoding:
    """Says that each value of the type, None too, is passed through a function before its owner gets it."""

    encode: Callable[[Any], object]

    def __call__(self, value: object) -> object:
        return self.encode(value)


class OnRequest:
    """Says that a field of this type keeps its default, unless `explore` is on."""


class NeverNone:
    """Says that None is left out of the type, even where the type only holds it as `Any` does."""
