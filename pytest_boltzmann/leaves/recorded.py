"""Leaves from a user's function. The payload records the random numbers that it took, so it replays and shrinks."""

import random
from collections.abc import Callable, Iterator
from typing import Any

from ..errors import BoltzmannError, GenerationError
from .leaf import Leaf, Payload, Source, least_failing

_MOST_NUMBERS = 100_000


class _Tape(random.Random):
    """Every method of `random.Random` rests on the two that are overridden here."""

    def __init__(self, next_bits: Callable[[int], int]) -> None:
        self.gauss_next = None
        self.numbers: list[int] = []
        self._next_bits = next_bits

    def getrandbits(self, k: int, /) -> int:
        if len(self.numbers) >= _MOST_NUMBERS:
            raise OverflowError(f"it took more than {_MOST_NUMBERS:,} random numbers for one value")
        self.numbers.append(self._next_bits(k))
        return self.numbers[-1]

    def random(self) -> float:
        return self.getrandbits(53) / 2**53


class Recorded(Leaf):
    def __init__(self, function: Callable[[random.Random], object], where: str) -> None:
        self._function, self._where = function, where
        self.make = self._replay

    def _replay(self, payload: Payload) -> object:
        numbers: Iterator[int] = iter(payload)
        return self._function(_Tape(lambda bits: next(numbers, 0) & (1 << bits) - 1))

    def draw(self, source: Source) -> Payload:
        tape = _Tape(source.rng.getrandbits)
        try:
            self._function(tape)
        except BoltzmannError:
            raise
        except Exception as error:
            raise GenerationError(
                f"{self._where}: the function given to register_leaf() raised {error!r}. "
                "It must return a value for every random.Random."
            ) from error
        return tuple(tape.numbers)

    def accepts(self, payload: object) -> bool:
        if type(payload) is not tuple or not all(type(number) is int and number >= 0 for number in payload):
            return False
        try:
            self._replay(payload)
        except Exception:
            return False
        return True

    def simplest(self) -> Payload:
        return () if self.accepts(()) else self.draw(Source(random.Random(0)))

    def complexity(self, payload: Payload) -> tuple[Any, ...]:
        return len(payload), payload

    def simplify(self, payload: Payload, fails: Callable[[Payload], bool]) -> None:
        numbers: tuple[int, ...] = payload[: least_failing(len(payload), lambda length: fails(payload[:length]))]
        for place in range(len(numbers)):
            before, after = numbers[:place], numbers[place + 1 :]
            least = least_failing(numbers[place], lambda n, a=before, b=after: fails((*a, n, *b)))  # type: ignore[misc]
            numbers = (*before, least, *after)
