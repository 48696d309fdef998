"""The values of `Callable[..., T]` and of `Awaitable[T]`."""

import copy
import numbers
import re
import zlib
from collections.abc import Coroutine, Generator, Mapping, Sequence, Set
from contextlib import suppress
from typing import Any

_DEEPEST = 20
"""Levels of an argument that have a say in the result."""


class Function:
    """A pure function: its arguments choose one of its results, and equal arguments choose the same in every run."""

    __name__ = "function"

    def __init__(self, results: Sequence[object]) -> None:
        self.results = results

    def __repr__(self) -> str:
        return f"Function({self.results!r})"

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Function) and self.results == other.results

    def __hash__(self) -> int:
        return len(self.results)

    def __call__(self, /, *arguments: object, **keywords: object) -> Any:
        digest = zlib.crc32(_described((arguments, keywords), _DEEPEST).encode(errors="backslashreplace"))
        result = self.results[digest % len(self.results)]
        # A caller that changes its result must not change the next one.
        with suppress(Exception):
            if (twin := copy.deepcopy(result)) == result:
                return twin
        return result


def _described(value: object, depth: int) -> str:
    """Without what equal values may differ in: the type of a number, the order of a set, an address."""
    if not depth:
        return ""
    if isinstance(value, numbers.Number):
        return str(hash(value)) if value == value else "nan"
    if isinstance(value, Set | Mapping):
        members = value.items() if isinstance(value, Mapping) else value
        return "{" + ",".join(sorted(_described(each, depth - 1) for each in members)) + "}"
    if isinstance(value, list | tuple):
        return "[" + ",".join(_described(each, depth - 1) for each in value) + "]"
    if isinstance(value, str | bytes):
        return repr(value)
    with suppress(Exception):
        return re.sub(r" at 0x\w+", "", repr(value))
    return type(value).__name__


class Ready(Coroutine[Any, Any, Any]):
    """Its result is there at once, as often as it is awaited. A real coroutine would warn if it never were."""

    def __init__(self, result: object) -> None:
        self.result = result

    def __repr__(self) -> str:
        return f"Ready({self.result!r})"

    def __await__(self) -> Generator[Any, None, Any]:
        yield from ()
        return self.result

    def send(self, value: object) -> Any:
        raise StopIteration(self.result)

    def throw(self, error: Any, *details: Any) -> Any:
        raise error

    def close(self) -> None:
        pass
