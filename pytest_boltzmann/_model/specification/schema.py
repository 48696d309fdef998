"""A system of types with the typing machinery taken out, and the flat record of one value."""

from collections.abc import Callable, Iterable, Mapping
from enum import Enum, auto
from typing import Any, NamedTuple

from ..._base.keys import Key
from ..._base.picks import Pick
from ..._leaves.leaf import Leaf, Payload

END = 0
"""The constructor number that closes a collection."""


# Saved failures call it Field.ABSENT.
ABSENT: Any = next(iter(Enum("Field", "ABSENT")))  # type: ignore[call-overload]
"""The value of a TypedDict key that is left out."""

UNKNOWN = object()
"""Stands for a field that cannot be read back from a finished value."""


class Derivation(NamedTuple):
    """A value as constructor numbers in pre-order, and the payloads of its leaves in the same order."""

    shape: list[int]
    payloads: list[Payload]


class Kind(Enum):
    END = auto()
    CONSTANT = auto()
    LEAF = auto()
    RECORD = auto()
    COLLECTION = auto()


class Syntax(NamedTuple):
    """How a constructor is written in Python: the text around its children, and before each."""

    opening: str
    closing: str = ""
    prefixes: tuple[str, ...] = ()
    empty: str | None = None


class Form(NamedTuple):
    """What a kind of object is, apart from the types of its parts."""

    kind: Kind
    key: Key | None
    """How `weights` and `frequencies` name it; None for what has no size, as an absent key or a group has not."""
    make: Callable[..., Any]
    """From its fields, from a list of its elements, or from its payload."""
    instance_of: type
    matches: Callable[[Any], bool] | None = None
    """Tells its values from other instances of that class."""
    parts: Callable[[Any], Iterable[Any]] = lambda _: ()
    syntax: Syntax | None = None
    """None where only the finished value's repr will do."""
    family: Key | None = None
    """The enum, or bool, that stands for this member among others."""
    leaf: Leaf | None = None
    min_length: int = 0
    max_length: int | None = None
    distinct: bool = False
    """Whether the first parts of a collection's elements must differ."""
    converts: bool = False
    """Whether a field may come back as another type than went in."""
    hashable: bool = True
    hashes_parts: bool = False
    check: Callable[[Any], None] | None = None
    """Raises if a predicate refuses the value. It may change the value, so it must not get one that is handed out."""
    check_is_harmless: bool = False
    """Whether `check` is known to leave the value as it is."""
    make_with_defaults: Callable[..., Any] | None = None
    """Like `make`, but a field may be ABSENT, and is then left at its default."""
    knows_unset: bool = False
    """Whether a value can tell a field that was left unset from one that was given its default."""
    spell: Callable[[Any], str] | None = None
    """Without `syntax`: Python for a finished value, where its repr is none."""
    changed_fields: Callable[[Any], Mapping[str, object]] | None = None
    """The fields of a finished record that were set anew while the whole value was built, with what they hold now."""
    pick: Callable[[Payload], Pick] | None = None
    """Where it stands for a place in a collection of the user's: what is there. A constant is given None."""
    keys_in: Callable[[Any], Iterable[Key]] | None = None
    """All the constructors in a finished value, where its `parts` cannot be read back."""
    is_computed: bool = False
    """Whether its value does not show how it was made."""
    is_partial: bool = False
    """Whether what is generated is only a sample of the values that the type has."""
    is_a_script: bool = False
    """Whether it is a collection whose value is a `Script`, and so is printed as a program.

    Its `make` also takes a function that gives its tree, from which its elements can be built again."""
    emphasis: float = 1
    """How many other constructors it counts for, where the size is spread over them."""
    characters: int = 0
    """The least that it adds to a text. Where values are texts, the shrinker prefers the shorter to the smaller."""

    @property
    def is_absent(self) -> bool:
        """Whether it stands for a key or a field that is left out."""
        return self.key is None and self.kind is Kind.CONSTANT

    @property
    def plain_spelling(self) -> str | None:
        """Gives the spelling of a constant, or of a collection when it is empty."""
        if self.syntax is None or self.kind is Kind.RECORD:
            return None
        return self.syntax.empty or self.syntax.opening + self.syntax.closing


class Frequency(NamedTuple):
    """A request for how often a constructor occurs, made at the root (region 0) or by a nested type."""

    key: Key
    value: float
    region: int
    mean_size: float | None


class Constructor(NamedTuple):
    form: Form
    name: str
    """Stable between runs and releases: saved failures use it."""
    title: str
    where: str
    weight: int
    fields: tuple[int, ...] = ()
    """The choice for each field, or for each part of one element: a dict has two."""
    frequencies: tuple[Frequency, ...] = ()
    regions: frozenset[int] = frozenset()
    """The nested types with frequencies of their own that it lies below."""
    balanced: bool = False
    is_lone_key: bool = False
    """A leaf that is the whole key of a dict or set, so that a repeat can be redrawn in place."""
    has_lone_keys: bool = False
    field_names: tuple[str, ...] = ()
    defaults: tuple[str | None, ...] = ()
    """For each field, how its default is spelled, if it has a simple one."""
    is_unset: bool = False
    """It stands for a field's default. Its weight is the default's size."""
    holds_any: bool = False
    """A collection of `Any`, which can take up any size without telling a test much."""

    @property
    def excluded(self) -> bool:
        return any(frequency.value == 0 for frequency in self.frequencies)


class Choice(NamedTuple):
    """A type: the constructors that its values may start with."""

    title: str
    where: str
    alternatives: tuple[int, ...]
    max_depths: tuple[float, ...]
    """How deep a value that starts with each alternative may be."""
    is_any: bool = False


class Schema(NamedTuple):
    """Choice 0 is the root, and constructor 0 is END."""

    choices: tuple[Choice, ...]
    constructors: tuple[Constructor, ...]
    keys: frozenset[Key]
    """All that `weights` and `frequencies` may name."""
    find: Callable[[object], list[tuple[int, list[int]]]]
    """The choices that offer all of a type hint's constructors, with those constructors; the closest fit first."""
    type_variables: Mapping[int, Mapping[object, set[str]]] = {}
    """For a constructor of the root: the names of the types that each TypeVar with constraints may have under it."""
