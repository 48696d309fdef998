"""Constructors as users name them: classes, enum members and literal values.

Such objects are the user's, so their `==` and `hash` may be missing, raise, or say yes to everything. Every stage
therefore holds them in a `Key`, which can always be hashed and compared.
"""

import re
from collections.abc import Iterable, Iterator, Mapping
from enum import Enum
from typing import Any, TypeVar

from .constraints import unlimited_repr

V = TypeVar("V")

ADDRESS = re.compile(r" at 0x[0-9a-fA-F]+")
"""The part of an object's default repr that differs in each process."""

Key = tuple[type, Any]
"""A constructor beside its type, since `True == 1`, and an IntEnum's member equals both."""


# A title that is longer than this is cut short, so that a message stays readable.
LONGEST_TITLE = 60

_EQUAL_TO_NOTHING = object()


def key_of(constructor: object) -> Key:
    """Gives the key of a class, an enum member or a literal value. The object itself is the key's second item."""
    if constructor is type(None):
        # Hints spell None in both ways.
        return type(None), None
    if type(constructor) is _Name:
        return str, constructor
    if _has_ordinary_equality(constructor):
        return type(constructor), constructor
    return _KeyByIdentity((type(constructor), constructor))


def is_hashable(thing: object) -> bool:
    try:
        hash(thing)
    except Exception:
        return False
    return True


def _has_ordinary_equality(thing: object) -> bool:
    """Whether its own `==` and `hash` can be trusted to tell it from other objects."""
    # There is one object for each member of an enum, whatever its class says of equality.
    if isinstance(thing, Enum) or not is_hashable(thing):
        return False
    try:
        return (thing == _EQUAL_TO_NOTHING) is False
    except Exception:
        return False


class _KeyByIdentity(tuple[type, Any]):
    """The key of an object whose own `==` and `hash` are never asked."""

    __slots__ = ()

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _KeyByIdentity) and self[1] is other[1]

    def __ne__(self, other: object) -> bool:
        return not self == other

    def __hash__(self) -> int:
        return id(self[1])


class _Name(str):
    """The name of a constructor that has no object. It equals the plain string, and is shown without quotes."""

    @property
    def __name__(self) -> str:
        return str(self)


def key_of_name(name: str) -> Key:
    """Gives the key of a constructor that has no object of its own, as a rule of a grammar has not."""
    return str, _Name(name)


def title_of(constructor: object) -> str:
    """Gives a short name for messages. It never raises, whatever the object's repr does."""
    if isinstance(constructor, Enum):
        owner = type(constructor).__name__
        if constructor.name in type(constructor).__members__:
            return f"{owner}.{constructor.name}"
        return f"{owner}({constructor.value!r})"
    try:
        name = getattr(constructor, "__name__", None)
        if isinstance(name, str) and name:
            return name
        return unlimited_repr(constructor)
    except Exception:
        return f"<{type(constructor).__name__} object>"


def shortened(title: str, longest: int = LONGEST_TITLE) -> str:
    if len(title) <= longest:
        return title
    dots = "..."
    return title[: longest - len(dots)] + dots


class ByConstructor(Mapping[Any, V]):
    """A read-only mapping from constructors, which tells `True` from `1`. `Sampler.expected_counts` is one."""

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
