"""Tables of the methods of Python's containers, which have no annotations at run time.

`interfaces.py` reads these for a hint such as `Calls[MutableMapping[int, str]]`. Each interface is a tuple of
signatures:

    Signature("pop", {"key": "K"}, {"default": "V"}, _KEY_ERROR)

This stands for `def pop(self, key: K, default: V = ..., /)`, which may raise KeyError. The hints are text, and are
evaluated in this module. K and V are a mapping's type arguments, and T is that of a sequence or a set. The last part is
the `Contract`, which says what the interface promises and what it leaves open.

A saved failure numbers the signatures of one name in order, so a new one goes after the others of its name.
"""

from collections import abc, deque
from collections.abc import Callable, Mapping
from inspect import Parameter
from typing import Annotated, Any, NamedTuple, TypeVar

from ..._base.constraints import constraint

K = TypeVar("K")
V = TypeVar("V")
T = TypeVar("T")

# Past a machine word, a list raises OverflowError where another sequence may raise IndexError.
LARGEST_INDEX = 2**31 - 1
Index = Annotated[int, constraint("ge", -LARGEST_INDEX), constraint("le", LARGEST_INDEX)]
# The operand of `*` and `*=`. It is small, since repeating in place multiplies the length at each call.
RepeatCount = Annotated[int, constraint("ge", 0), constraint("le", 2)]

# These are the values of `Contract.emphasis`: how often a method is called, relative to the others. With equal shares,
# a container would never hold more than a few items.
ADDING = 1.0
ORDINARY = 0.25
REMOVING_ANY = 0.1
EMPTYING = 0.005


class Removal(NamedTuple):
    """How the model follows a method that may remove any member that it likes, such as `popitem`.

    The target chooses, and `comparison.py` then removes the same member from the model with these functions.
    """

    member_in: Callable[[Any], object]
    """Gives the key or the member that a result of the method names."""
    result_for: Callable[[Any, Any], object]
    """Takes the container and one of its keys or members, and gives what the method returns in removing that."""
    remove: Callable[[Any, Any], object]
    """Takes the container and one of its keys or members, and removes that."""


class Contract(NamedTuple):
    """What an interface says of a method, beyond its types."""

    has_any_order: bool = False
    """Whether the items of its result may come in any order."""
    has_fixed_order: bool = False
    """Whether the order of a view's items counts, though `==` ignores it."""
    removal: Removal | None = None
    """It is set if the method may remove any member that it likes."""
    errors: tuple[type[Exception], ...] = ()
    """The exceptions that it is documented to raise, which `run` allows."""
    emphasis: float = ORDINARY
    """How often it is called, relative to the other methods."""
    lacking_in: tuple[type, ...] = ()
    """The built-in classes that count as having the interface, but cannot take this call."""
    is_overridden: bool = False
    """Whether the class has written the method itself, and so may mean more by it than the interface does."""

    def beside(self, model: object) -> "Contract":
        """Gives the contract that holds when the target is compared with this model.

        A method that the class has written itself is held to all that the model does, its order too. That is not so if
        the model is a plain dict or set, which only stands for the interface.
        """
        if self.is_overridden and type(model) not in (dict, set, frozenset):
            return Contract()
        return self


class Signature(NamedTuple):
    """One way to call a method of an interface."""

    name: str
    required: Mapping[str, str] = {}
    """The hint of each parameter that must be passed, by its name. They are passed by position."""
    optional: Mapping[str, str] = {}
    """Likewise for the positional parameters that may be left out."""
    contract: Contract = Contract()
    keywords: Mapping[str, str] = {}
    """Likewise for the parameters that may be left out, and are passed by name."""

    def parameters(self) -> list[Parameter]:
        """Gives its parameters as `inspect` would. Their default `...` only marks them as optional."""
        parameters = []
        for name, hint in self.required.items():
            parameters.append(Parameter(name, Parameter.POSITIONAL_ONLY, annotation=hint))
        for name, hint in self.optional.items():
            parameters.append(Parameter(name, Parameter.POSITIONAL_ONLY, annotation=hint, default=...))
        for name, hint in self.keywords.items():
            parameters.append(Parameter(name, Parameter.KEYWORD_ONLY, annotation=hint, default=...))
        return parameters


class Interface(NamedTuple):
    """A container class, with its type variables and its methods."""

    cls: type
    variables: tuple[Any, ...]
    signatures: tuple[Signature, ...]
    has_keys: bool
    """Whether its first type argument must have a hash."""


_ANY_ORDER = Contract(has_any_order=True)
_FIXED_ORDER = Contract(has_fixed_order=True)
_KEY_ERROR = Contract(errors=(KeyError,))
_INDEX_ERROR = Contract(errors=(IndexError,))
_VALUE_ERROR = Contract(errors=(ValueError,))
_ADDS = Contract(emphasis=ADDING)
_EMPTIES = Contract(emphasis=EMPTYING)
_ANY_ITEM = Removal(
    member_in=lambda item: item[0] if isinstance(item, tuple) and item else item,
    result_for=lambda mapping, key: (key, mapping[key]),
    remove=lambda mapping, key: mapping.pop(key),
)
_ANY_MEMBER = Removal(
    member_in=lambda member: member,
    result_for=lambda members, member: member,
    remove=lambda members, member: members.remove(member),
)


def _with_operand(hint: str, *names: str, contract: Contract = Contract()) -> list[Signature]:  # noqa: B008
    """Gives a signature for each of these methods, which all take one argument with this hint."""
    return [Signature(name, {"other": hint}, contract=contract) for name in names]


def _traversals(order: Contract) -> list[Signature]:
    """Gives the signatures of the methods that go through a whole mapping."""
    return [Signature(name, contract=order) for name in ("__iter__", "keys", "values", "items")]


_LOOKUPS = (
    Signature("__getitem__", {"key": "K"}, contract=_KEY_ERROR),
    Signature("__contains__", {"key": "K"}),
    Signature("__len__"),
    Signature("get", {"key": "K"}, {"default": "V"}),
    Signature("__eq__", {"other": "dict[K, V]"}),
)
_UPDATES = (
    Signature("__setitem__", {"key": "K", "value": "V"}, contract=_ADDS),
    Signature("__delitem__", {"key": "K"}, contract=_KEY_ERROR),
    Signature("pop", {"key": "K"}, {"default": "V"}, _KEY_ERROR),
    Signature("setdefault", {"key": "K", "default": "V"}, contract=_ADDS),
    Signature("update", optional={"other": "dict[K, V] | list[tuple[K, V]]"}),
    Signature("clear", contract=_EMPTIES),
)
_MAPPING = (*_LOOKUPS, *_traversals(_ANY_ORDER))
_MUTABLE_MAPPING = (
    *_MAPPING,
    *_UPDATES,
    Signature("popitem", contract=Contract(removal=_ANY_ITEM, errors=(KeyError,), emphasis=REMOVING_ANY)),
)
_DICT = (
    *_LOOKUPS,
    *_traversals(_FIXED_ORDER),
    *_UPDATES,
    Signature("popitem", contract=_KEY_ERROR._replace(emphasis=REMOVING_ANY)),
    Signature("__reversed__"),
    Signature("copy"),
    *_with_operand("dict[K, V]", "__or__", "__ror__", "__ior__"),
)

# Python's documentation does not ask every sequence for slices, or for the bounds of `index`.
_SEQUENCE = (
    Signature("__getitem__", {"index": "Index"}, contract=_INDEX_ERROR),
    Signature("__contains__", {"value": "T"}),
    Signature("__len__"),
    Signature("__iter__"),
    Signature("__reversed__"),
    Signature("index", {"value": "T"}, contract=_VALUE_ERROR),
    Signature("count", {"value": "T"}),
)
_MUTABLE_SEQUENCE = (
    *_SEQUENCE,
    Signature("__setitem__", {"index": "Index", "value": "T"}, contract=_INDEX_ERROR),
    Signature("__delitem__", {"index": "Index"}, contract=_INDEX_ERROR),
    Signature("insert", {"index": "Index", "value": "T"}, contract=_ADDS),
    Signature("append", {"value": "T"}, contract=_ADDS),
    Signature("extend", {"values": "list[T]"}),
    Signature("__iadd__", {"values": "list[T]"}),
    Signature("pop", contract=_INDEX_ERROR._replace(emphasis=REMOVING_ANY)),
    Signature("pop", {"index": "Index"}, contract=Contract(errors=(IndexError,), lacking_in=(deque,))),
    Signature("remove", {"value": "T"}, contract=_VALUE_ERROR),
    Signature("reverse"),
    Signature("clear", contract=_EMPTIES),
)
_LIST = (
    *_MUTABLE_SEQUENCE,
    Signature("__getitem__", {"index": "slice"}),
    Signature(
        "__setitem__", {"index": "slice", "value": "list[T]"}, contract=_VALUE_ERROR._replace(emphasis=REMOVING_ANY)
    ),
    Signature("__delitem__", {"index": "slice"}, contract=Contract(emphasis=REMOVING_ANY)),
    Signature("index", {"value": "T", "start": "Index"}, {"stop": "Index"}, _VALUE_ERROR),
    Signature("copy"),
    Signature("sort", keywords={"reverse": "bool"}, contract=Contract(errors=(TypeError,))),
    *_with_operand("list[T]", "__eq__", "__add__"),
    *_with_operand("list[T]", "__lt__", "__le__", "__gt__", "__ge__", contract=Contract(errors=(TypeError,))),
    *_with_operand("RepeatCount", "__mul__", "__rmul__"),
    *_with_operand("RepeatCount", "__imul__", contract=_EMPTIES),
)

_SET = (
    Signature("__contains__", {"value": "T"}),
    Signature("__len__"),
    Signature("__iter__", contract=_ANY_ORDER),
    *_with_operand("set[T]", "isdisjoint", "__eq__", "__lt__", "__le__", "__gt__", "__ge__"),
    *_with_operand("set[T]", "__and__", "__or__", "__sub__", "__xor__", contract=_ANY_ORDER),
    *_with_operand("set[T]", "__rand__", "__ror__", "__rsub__", "__rxor__", contract=_ANY_ORDER),
)
_MUTABLE_SET = (
    *_SET,
    Signature("add", {"value": "T"}, contract=_ADDS),
    Signature("discard", {"value": "T"}),
    Signature("remove", {"value": "T"}, contract=_KEY_ERROR),
    Signature("pop", contract=Contract(removal=_ANY_MEMBER, errors=(KeyError,), emphasis=REMOVING_ANY)),
    Signature("clear", contract=_EMPTIES),
    *_with_operand("set[T]", "__ior__", "__isub__", "__ixor__"),
    *_with_operand("set[T]", "__iand__", contract=_EMPTIES),
)
_OTHERS = {"other": "set[T] | list[T]", "another": "set[T] | list[T]"}
_BUILT_IN_SET = (
    *_MUTABLE_SET,
    Signature("copy", contract=_ANY_ORDER),
    Signature("union", optional=_OTHERS, contract=_ANY_ORDER),
    Signature("intersection", optional=_OTHERS, contract=_ANY_ORDER),
    Signature("difference", optional=_OTHERS, contract=_ANY_ORDER),
    Signature("update", optional=_OTHERS),
    Signature("difference_update", optional=_OTHERS),
    Signature("intersection_update", optional=_OTHERS, contract=_EMPTIES),
    *_with_operand("set[T] | list[T]", "issubset", "issuperset", "symmetric_difference_update"),
    *_with_operand("set[T] | list[T]", "symmetric_difference", contract=_ANY_ORDER),
)

# The richer ones come first, since a class has the first one that it is a subclass of.
INTERFACES = (
    Interface(dict, (K, V), _DICT, has_keys=True),
    Interface(abc.MutableMapping, (K, V), _MUTABLE_MAPPING, has_keys=True),
    Interface(abc.Mapping, (K, V), _MAPPING, has_keys=True),
    Interface(set, (T,), _BUILT_IN_SET, has_keys=True),
    Interface(abc.MutableSet, (T,), _MUTABLE_SET, has_keys=True),
    Interface(abc.Set, (T,), _SET, has_keys=True),
    Interface(list, (T,), _LIST, has_keys=False),
    Interface(abc.MutableSequence, (T,), _MUTABLE_SEQUENCE, has_keys=False),
    Interface(abc.Sequence, (T,), _SEQUENCE, has_keys=False),
)


def interface_of(cls: type) -> Interface | None:
    """Gives the richest interface that a class has, or None if it is no container."""
    for interface in INTERFACES:
        if issubclass(cls, interface.cls):
            return interface
    return None
