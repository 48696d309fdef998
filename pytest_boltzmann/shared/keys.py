"""Constructors as users name them: classes, enum members and literal values."""

from collections.abc import Iterable, Iterator, Mapping
from enum import Enum
from typing import Any, TypeVar

V = TypeVar("V")

Key = tuple[type, Any]
"""A constructor beside its type, since `True == 1`, and an IntEnum's member equals both."""


def key_of(constructor: object) -> Key:
    if constructor is type(None):
        constructor = None
    return str if type(constructor) is _Name else type(constructor), constructor


class _Name(str):
    """It equals the plain string, and is shown without quotes."""

    @property
    def __name__(self) -> str:
        return str(self)


def key_of_name(name: str) -> Key:
    """Gives the key of a constructor that has no object of its own, as a rule of a grammar has not."""
    return str, _Name(name)


def title_of(constructor: object) -> str:
    """A short name for messages."""
    if isinstance(constructor, Enum):
        owner = type(constructor).__name__
        if constructor.name in type(constructor).__members__:
            return f"{owner}.{constructor.name}"
        return f"{owner}({constructor.value!r})"
    return getattr(constructor, "__name__", None) or repr(constructor)


def shortened(title: str, longest: int = 60) -> str:
    return title if len(title) <= longest else f"{title[: longest - 3]}..."


class ByConstructor(Mapping[Any, V]):
    """A read-only mapping that tells `True` from `1`."""

    def __init__(self, items: Iterable[tuple[Key, V]]) -> None:
        self._items = dict(items)

    def __getitem__(self, constructor: object) -> V:
        try:
            return self._items[key_of(constructor)]
        except KeyError:
            raise KeyError(constructor) from None

    def __iter__(self) -> Iterator[Any]:
        return (constructor for _, constructor in self._items)

    def __len__(self) -> int:
        return len(self._items)

    def __repr__(self) -> str:
        return "{" + ", ".join(f"{title_of(key)}: {value!r}" for key, value in self.items()) + "}"
