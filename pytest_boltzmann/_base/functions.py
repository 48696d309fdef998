"""The values of `Callable[..., T]` and of `Awaitable[T]`.

A function cannot be drawn as such. So a few results are, and `Function` picks one of them by a checksum of its
arguments. That makes it pure, and lets it be shrunk, printed and saved as the list of its results.
"""

import copy
import numbers
import re
import zlib
from collections.abc import Coroutine, Generator, Mapping, Sequence, Set
from contextlib import suppress
from typing import Any

# How many levels of an argument have a say in the result. Without a limit, a list that holds itself would never end.
_DEEPEST = 20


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
        description = _described((arguments, keywords), _DEEPEST)
        checksum = zlib.crc32(description.encode(errors="backslashreplace"))
        result = self.results[checksum % len(self.results)]
        # A caller that changes its result must not change the next one.
        with suppress(Exception):
            duplicate = copy.deepcopy(result)
            if duplicate == result:
                return duplicate
        return result


def _described(value: object, depth: int) -> str:
    """Gives a text that is the same for equal values: without a number's type, a set's order or an address."""
    if not depth:
        return ""
    if isinstance(value, numbers.Number):
        is_nan = value != value
        return "nan" if is_nan else str(hash(value))
    if isinstance(value, Set | Mapping):
        members = value.items() if isinstance(value, Mapping) else value
        return "{" + ",".join(sorted(_described(member, depth - 1) for member in members)) + "}"
    if isinstance(value, list | tuple):
        return "[" + ",".join(_described(item, depth - 1) for item in value) + "]"
    if isinstance(value, str | bytes):
        return repr(value)
    with suppress(Exception):
        return re.sub(r" at 0x\w+", "", repr(value))
    return type(value).__name__


class Ready(Coroutine[Any, Any, Any]):
    """An awaitable whose result is there at once, however often it is awaited.

    A real coroutine would give a warning if the test never awaited it.
    """

    def __init__(self, result: object) -> None:
        self.result = result

    def __repr__(self) -> str:
        return f"Ready({self.result!r})"

    def __await__(self) -> Generator[Any, None, Any]:
        # This yields nothing, but makes the method a generator.
        yield from ()
        return self.result

    def send(self, value: object) -> Any:
        raise StopIteration(self.result)

    def throw(self, error: Any, *details: Any) -> Any:
        raise error

    def close(self) -> None:
        pass
