"""`Calls` of the container interfaces: right classes pass, and a fault in any method is found."""

from collections import ChainMap, OrderedDict, UserDict, UserList, deque
from collections.abc import Mapping, MutableMapping, MutableSequence, MutableSet, Sequence, Set
from functools import cache
from types import MappingProxyType
from typing import Generic, TypeVar

import pytest

from pytest_boltzmann import Calls, UnsupportedTypeError, sampler
from tests.frontends.calls.helpers import called_names, sequences

V = TypeVar("V")


class Backwards(MutableMapping[int, V], Generic[V]):
    """A right mapping, whose order is the opposite of a dict's."""

    def __init__(self):
        self._data = {}

    def __getitem__(self, key):
        return self._data[key]

    def __setitem__(self, key, value):
        self._data[key] = value

    def __delitem__(self, key):
        del self._data[key]

    def __iter__(self):
        return reversed(list(self._data))

    def __len__(self):
        return len(self._data)


class ListSet(MutableSet):
    def __init__(self, members=()):
        self._members = list(dict.fromkeys(members))

    def __contains__(self, member):
        return member in self._members

    def __iter__(self):
        return iter(list(self._members))

    def __len__(self):
        return len(self._members)

    def add(self, member):
        if member not in self:
            self._members.append(member)

    def discard(self, member):
        if member in self:
            self._members.remove(member)


@cache
def runs(interface):
    return sequences(interface, count=60, mean_size=200)


SOME_ITEMS = {0: "a", 1: "b", -1: ""}


@pytest.mark.parametrize(
    ("interface", "target", "model"),
    [
        (MutableMapping[int, str], Backwards, dict),
        (MutableMapping[int, str], UserDict, Backwards),
        (MutableMapping[int, str], ChainMap, dict),
        (MutableMapping, UserDict, dict),
        (MutableMapping[float, float], UserDict, dict),
        (Mapping[int, str], lambda: MappingProxyType(SOME_ITEMS), lambda: dict(reversed(SOME_ITEMS.items()))),
        (dict[str, list[int]], OrderedDict, dict),
        (MutableSequence[int], UserList, list),
        (MutableSequence[int], deque, list),
        (Sequence[int], lambda: range(-2, 9), lambda: list(range(-2, 9))),
        (list[int], UserList, list),
        (MutableSet[int], ListSet, set),
        (MutableSet[str], set, ListSet),
        (Set[int], lambda: ListSet([9, 1, 0]), lambda: frozenset([0, 1, 9])),
        (set[int], type("Subset", (set,), {}), set),
    ],
)
def test_a_right_class_passes(interface, target, model):
    for calls in runs(interface):
        calls.compare(target(), model())
        calls.run(target())


def ignoring_calls_of(name, base):
    """Gives a subclass whose method does nothing, and returns None."""
    return type("Broken", (base,), {name: lambda self, *arguments, **keywords: None})


# These are the methods that Python's documentation lists for each interface.
MAPPING = "__getitem__ __iter__ __len__ __contains__ keys items values get __eq__"
SEQUENCE = "__getitem__ __len__ __contains__ __iter__ __reversed__ index count"
SET = "__contains__ __iter__ __len__ __le__ __lt__ __eq__ __gt__ __ge__ __and__ __or__ __sub__ __xor__ isdisjoint"
METHODS = [
    (MutableMapping[int, str], dict, f"{MAPPING} __setitem__ __delitem__ pop popitem clear update setdefault"),
    (
        MutableSequence[int],
        list,
        f"{SEQUENCE} __setitem__ __delitem__ insert append clear reverse extend pop remove __iadd__",
    ),
    (MutableSet[int], set, f"{SET} add discard clear pop remove __ior__ __iand__ __ixor__ __isub__"),
]


@pytest.mark.parametrize(("interface", "base", "names"), METHODS)
def test_a_fault_in_any_method_is_found(interface, base, names):
    for name in names.split():
        with pytest.raises((AssertionError, TypeError, LookupError, ValueError)):
            for calls in runs(interface):
                calls.compare(ignoring_calls_of(name, base)(), base())
            pytest.fail(f"nothing noticed that {name} does nothing")


def test_a_dict_is_held_to_its_order():
    class Unordered(dict):
        def keys(self):
            return dict(reversed(self.items())).keys()

    for calls in runs(MutableMapping[int, str]):
        calls.compare(Unordered(), {})
    with pytest.raises(AssertionError, match="keys"):
        for calls in runs(dict[int, str]):
            calls.compare(Unordered(), {})


def test_any_item_may_be_popped_but_only_one_that_is_there():
    class Muddled(dict):
        def popitem(self):
            key, value = super().popitem()
            return key, value + "!"

    with pytest.raises(AssertionError, match=r"popitem.*the model holds"):
        for calls in runs(MutableMapping[int, str]):
            calls.compare(Muddled(), {})


def test_run_allows_only_the_errors_that_a_method_is_documented_to_raise():
    class Refusing(dict):
        def __setitem__(self, key, value):
            raise KeyError(key)

    with pytest.raises(KeyError):
        for calls in runs(MutableMapping[int, str]):
            calls.run(Refusing())


def test_a_subclass_gets_the_signatures_that_it_lacks_with_its_own_types():
    stored = [call.args for calls in sequences(Backwards[bytes]) for call in calls if call.name == "setdefault"]
    assert stored
    assert {(type(key), type(value)) for key, value in stored} == {(int, bytes)}
    assert {"__setitem__", "update", "pop"} <= called_names(OrderedDict[str, int])


@pytest.mark.parametrize("explore", [False, True])
def test_the_container_fills_though_it_can_be_cleared(explore):
    lengths = []
    for calls in sampler(Calls[MutableMapping[int, bool]], explore=explore).samples(40, seed=1):
        calls.run({}, check=lambda target: lengths.append(len(target)))
    assert max(lengths) > 50


def test_the_wrong_number_of_type_arguments_is_an_error():
    with pytest.raises(UnsupportedTypeError, match="dict takes 2 type arguments, not 1"):
        sequences(dict[int])


def test_a_subclass_is_held_to_the_order_of_a_model_that_is_no_plain_container():
    for calls in sequences(Backwards[bool]):
        calls.compare(Backwards(), {})
    with pytest.raises(AssertionError, match="__iter__"):
        for calls in sequences(Backwards[bool]):
            calls.compare(Backwards(), OrderedDict())


class Counting(MutableMapping):
    """Notes each key that is looked up, as a cache does."""

    def __init__(self):
        self.contents = {}
        self.looked_up = set()

    def __getitem__(self, key):
        self.looked_up.add(key)
        return self.contents[key]

    def __setitem__(self, key, value):
        self.contents[key] = value

    def __delitem__(self, key):
        del self.contents[key]

    def __iter__(self):
        return iter(self.contents)

    def __len__(self):
        return len(self.contents)


def test_following_popitem_looks_up_no_other_key_of_the_model():
    sequences_with_a_pop = 0
    for calls in runs(MutableMapping[int, str]):
        target, model = Counting(), Counting()
        for mapping in (target, model):
            mapping.contents.update(dict.fromkeys("abcdefgh", ""))
        calls.compare(target, model)
        assert model.looked_up == target.looked_up
        sequences_with_a_pop += any(call.name == "popitem" for call in calls)
    assert sequences_with_a_pop
