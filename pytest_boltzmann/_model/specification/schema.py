"""The records that describe a type once its hints have been read, and the flat record of one value.

`_inputs` reads a type hint and gives a `Schema`. Nothing after that looks at the hint again. A schema is two numbered
lists that refer to each other: a `Choice` lists the constructors that a type's values may start with, and a
`Constructor` has a choice for each of its fields. A constructor's number is called its label.

For `Tree = Pair | int`, where `Pair` has two fields of the type `Tree`, the lists are:

    choice 0    Tree    alternatives (1, 2)
    label 0     END     closes a collection
    label 1     Pair    fields (0, 0)
    label 2     int     a leaf

Each constructor has a `Form`, which holds the functions that make, take apart and print its objects. The value
`Pair(7, Pair(8, 9))` is recorded as `Derivation(shape=[1, 2, 1, 2, 2], payloads=[7, 8, 9])`.
"""

from collections.abc import Callable, Iterable, Mapping
from enum import Enum, auto
from typing import Any, NamedTuple

from ..._base.keys import Key
from ..._base.picks import Pick
from ..._leaves.contract import Leaf
from ..._leaves.payload import Payload

END = 0
"""The label that follows the last element of a collection."""


# The enum is named Field, since saved failures call this constant Field.ABSENT.
ABSENT: Any = next(iter(Enum("Field", "ABSENT")))  # type: ignore[call-overload]
"""The value of a TypedDict key that is left out, or of a field that is left at its default."""

UNKNOWN = object()
"""Stands for a field that cannot be read back from a finished value."""


class Derivation(NamedTuple):
    """One value as two flat lists, from which it can be built again."""

    shape: list[int]
    """The labels of its constructors in pre-order: each one comes before those of its parts."""
    payloads: list[Payload]
    """What each of its leaves drew, in the same order."""


class Kind(Enum):
    """What follows a constructor's label in a derivation, and so what its form's `make` is given."""

    END = auto()
    """The mark that closes a collection. It is no object."""
    CONSTANT = auto()
    """One fixed value, such as None or an enum member. Nothing follows."""
    LEAF = auto()
    """A value that is made from a payload, such as an int or a str."""
    RECORD = auto()
    """An object with a fixed number of fields, such as a dataclass. The shape of each field follows."""
    COLLECTION = auto()
    """An object with any number of elements, such as a list. The elements follow, and then END."""


class Syntax(NamedTuple):
    """How a constructor is written in Python.

    `Pair(left=1, right=2)` is written with `Syntax("Pair(", ")", ("left=", "right="))`.
    """

    opening: str
    """The text before its children. For a constant, this is its whole spelling."""
    closing: str = ""
    """The text after its children."""
    prefixes: tuple[str, ...] = ()
    """The text before each field, or before each part of one element."""
    empty: str | None = None
    """The spelling of an empty collection, if that is not `opening + closing`. For a set it is `set()`."""


class Form(NamedTuple):
    """How one kind of object is made, taken apart and printed, whatever the types of its parts.

    `list[int]` and `list[str]` are two constructors with the same form. A form is all that building, measuring,
    printing and shrinking know of a class, so none of them needs a case for each library or front end. The readers in
    `_inputs` and the front ends make the forms. Only the first four fields must be given.
    """

    kind: Kind
    key: Key | None
    """The name by which `weights` and `frequencies` refer to it. What has no size, such as an absent key or a mere
    group of fields, has None."""
    make: Callable[..., Any]
    """Makes the object: a record from its fields, a collection from a list of its elements, a leaf from its payload."""
    instance_of: type
    """The class of its values."""
    matches: Callable[[Any], bool] | None = None
    """Tells its values from other instances of that class."""
    parts: Callable[[Any], Iterable[Any]] = lambda _: ()
    """Takes a finished value apart again. A field that cannot be read back is given as UNKNOWN."""
    syntax: Syntax | None = None
    """How it is written around its children. None means that it can only be written from the finished value."""
    family: Key | None = None
    """For a member of an enum, or for True and False: the key of the enum, or of bool."""
    leaf: Leaf | None = None
    """For a leaf: what draws and shrinks its payloads."""
    min_length: int = 0
    """For a collection: the fewest elements that it may have."""
    max_length: int | None = None
    """For a collection: the most elements that it may have, or None for no limit."""
    distinct: bool = False
    """Whether the first parts of a collection's elements must differ, as a set's members and a dict's keys must."""
    converts: bool = False
    """Whether `make` may convert a field, so that it is read back as another type than went in."""
    hashable: bool = True
    """Whether its values may be hashed, and so serve as keys."""
    hashes_parts: bool = False
    """Whether its hash is made from those of its parts, as a tuple's is. The parts must then be hashable too."""
    check: Callable[[Any], None] | None = None
    """Raises if a predicate refuses the value. It may change the value, so it must not get one that is handed out."""
    check_is_harmless: bool = False
    """Whether `check` is known to leave the value as it is."""
    make_with_defaults: Callable[..., Any] | None = None
    """Like `make`, but a field may be ABSENT, and is then left at its default."""
    knows_unset: bool = False
    """Whether a value can tell a field that was left unset from one that was given its default."""
    spell: Callable[[Any], str] | None = None
    """Writes a finished value as Python. It is for a form that has no `syntax`, and whose repr is not Python."""
    changed_fields: Callable[[Any], Mapping[str, object]] | None = None
    """Gives the fields of a finished record that were set anew while the whole value was built, with what they hold
    now. An SQLAlchemy row's foreign keys are an example."""
    pick: Callable[[Payload], Pick] | None = None
    """For a form that stands for a position in a collection of the user's: gives what is at the position that a payload
    names. A constant has no payload, and is given None."""
    keys_in: Callable[[Any], Iterable[Key]] | None = None
    """Gives the keys of all the constructors in a finished value. It serves to measure a value whose `parts` cannot be
    read back."""
    is_computed: bool = False
    """Whether its value does not show how it was made, as a function's result does not show the arguments."""
    is_partial: bool = False
    """Whether what is generated is only a sample of the values that the type has."""
    is_a_script: bool = False
    """Whether it is a script: a collection whose elements are run in order, as those of `Calls` are.

    Its value is a `Script`, and is printed as a program. Its `make` also takes a function that gives its tree, from
    which its elements can be built again."""
    emphasis: float = 1
    """How many ordinary constructors it counts for, where the size is shared out among them."""
    characters: int = 0
    """The fewest characters that it adds to a text. Where values are texts, the shrinker prefers a shorter text to a
    smaller size."""

    @property
    def is_absent(self) -> bool:
        """Whether it stands for a key or a field that is left out."""
        return self.key is None and self.kind is Kind.CONSTANT

    @property
    def plain_spelling(self) -> str | None:
        """Gives the spelling of a constant, or of a collection when it is empty."""
        if self.syntax is None or self.kind is Kind.RECORD:
            return None
        if self.syntax.empty:
            return self.syntax.empty
        return self.syntax.opening + self.syntax.closing


class Frequency(NamedTuple):
    """One entry of the user's `frequencies`: a request for how often a constructor occurs."""

    key: Key
    """The constructor that is meant."""
    value: float
    """0 leaves it out. Below 1 this is a share of the size, and from 1 on it is a mean count in one value."""
    region: int
    """Who asks: 0 for the root's options, or else the number of a nested type that has options of its own. The request
    holds only below that type."""
    mean_size: float | None
    """The mean size that a nested type gave beside it, if any. A count is relative to that."""


class Constructor(NamedTuple):
    """One way that a value may start, with the types of its fields and its options filled in.

    One class may have several constructors in a schema: `list[int]` and `list[str]` differ in their fields, and a class
    below a nested type with options of its own may differ in its weight.
    """

    form: Form
    name: str
    """Identifies it in saved failures, so it must stay the same between runs and releases."""
    title: str
    """What messages call it."""
    where: str
    """Where in the user's types it was met. Error messages start with this."""
    weight: int
    """What it adds to the size of a value."""
    fields: tuple[int, ...] = ()
    """The number of the choice for each field. A collection has one for each part of an element: a dict has two."""
    frequencies: tuple[Frequency, ...] = ()
    """The requests that count this constructor."""
    regions: frozenset[int] = frozenset()
    """The nested types with frequencies of their own that it lies below, numbered as in `Frequency.region`."""
    balanced: bool = False
    """Whether the option `balanced` holds for it."""
    is_lone_key: bool = False
    """Whether it is a leaf that is the whole key of a dict or set. A repeated key can then be redrawn in place."""
    has_lone_keys: bool = False
    """Whether it is a dict or a set with such keys."""
    field_names: tuple[str, ...] = ()
    defaults: tuple[str | None, ...] = ()
    """For each field, how its default is spelled, if it has a simple one."""
    is_unset: bool = False
    """Whether it stands for a field that is left at its default. Its weight is then the default's size."""
    holds_any: bool = False
    """Whether it is a collection of `Any`, which can take up any size without telling a test much."""

    @property
    def excluded(self) -> bool:
        """Whether a frequency of 0 keeps it out of every value."""
        return any(frequency.value == 0 for frequency in self.frequencies)


class Choice(NamedTuple):
    """A type, seen as the constructors that its values may start with."""

    title: str
    """What messages call it."""
    where: str
    """Where in the user's types it was met. Error messages start with this."""
    alternatives: tuple[int, ...]
    """The labels of those constructors."""
    max_depths: tuple[float, ...]
    """For each alternative, how deep a value that starts with it may be. Infinity means no limit."""
    is_any: bool = False
    """Whether the type is `Any`."""


class Schema(NamedTuple):
    """All the choices and constructors that one root type reaches."""

    choices: tuple[Choice, ...]
    """Choice 0 is the root type."""
    constructors: tuple[Constructor, ...]
    """The constructors by label. The first is END."""
    keys: frozenset[Key]
    """All that `weights` and `frequencies` may name."""
    find: Callable[[object], list[tuple[int, list[int]]]]
    """Looks up a type hint. It gives each choice that offers all of the hint's constructors, together with their
    labels. The closest fit comes first."""
    type_variables: Mapping[int, Mapping[object, set[str]]] = {}
    """For each label of the root: the names of the types that each TypeVar with constraints may have under it."""
