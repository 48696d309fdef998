"""What a reader may put into `Annotated`, beside constraints."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class Encoding:
    """Each value of the type, None too, is passed through a function before its owner gets it."""

    encode: Callable[[Any], object]

    def __call__(self, value: object) -> object:
        return self.encode(value)


class OnRequest:
    """A field of this type keeps its default, unless `explore` is on."""
