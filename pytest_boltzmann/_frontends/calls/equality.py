"""The one rule by which `compare` says that two results agree.

It is Python's `==`, mended where that says nothing or the wrong thing:

- NaN agrees with NaN.
- Arrays agree if they have one shape and their elements agree. Frames and series must also have the same labels.
- Iterators agree if their items do.
- Objects that stand for each other agree: the target and the model, the two copies of an argument, and the two
  results of an earlier call.
- Exceptions agree if they have one class and their arguments agree.

These hold at any depth in the built-in containers and in records, which are therefore taken apart here.

`Equality.agree` keeps a stack of pairs. Comparing one pair gives either a verdict or the pairs of its parts, so a deep
value needs no deep recursion. `left` is always from the target's result, and `right` from the model's.
"""

import collections
import copy
import gc
import itertools
import numbers
import types
from collections import abc, defaultdict
from collections.abc import Hashable, Iterable, Sequence
from typing import Any, NamedTuple

from ...errors import OptionError
from .arrays import PartPairs, compare_arrays, is_an_array
from .call import SCALAR_TYPES
from .records import compared_fields

# An iterator with more items than this is taken to be endless.
MAX_LISTED = 2_000_000
# Plain data is left to `==` if it is no deeper than this. A list that holds itself has no bottom.
DEEPEST_PLAIN = 6

# The classes that plain data is made of.
_PLAIN = SCALAR_TYPES | {list, tuple, dict, set, frozenset}
# All NaNs share this bucket. They could not be their own key, since none equals another.
_NAN_BUCKET = object()


def _families_by_eq(classes_by_family: dict[str, list[type]]) -> dict[object, str]:
    """Gives the family of each class, under the class's `__eq__`."""
    families: dict[object, str] = {}
    for family, classes in classes_by_family.items():
        for cls in classes:
            families[cls.__eq__] = family
    return families


# Two containers of one family are compared by their contents. The family is looked up by `__eq__`, so a subclass
# belongs to its base's family unless it has an `==` of its own.
_FAMILIES = _families_by_eq(
    {
        "list": [list, collections.UserList],
        "tuple": [tuple],
        "deque": [collections.deque],
        "mapping": [dict, collections.OrderedDict, abc.Mapping, types.MappingProxyType],
        "set": [set, frozenset, abc.Set, type({}.keys()), type({}.items())],
    }
)


def has_equality(value: object) -> bool:
    """Says whether its class defines `==`."""
    return value is None or type(value).__eq__ is not object.__eq__


def endless_iterator_error(title: str) -> OptionError:
    return OptionError(f"{title} gives an endless iterator, which cannot be compared. Leave it out.")


class _Counterparts(NamedTuple):
    """Two objects that stand for each other, one on each side."""

    of_target: object
    of_model: object


class Equality:
    """Says whether two results agree. One serves a whole `compare`, and learns which objects stand for each other.

    Without that knowledge, a method that returns `self`, or an argument that has no `==`, could never agree with the
    model's.
    """

    def __init__(self) -> None:
        self._counterparts: dict[int, _Counterparts] = {}
        """By the id of an object, the pair that it belongs to. That also keeps it alive, so the id is not reused."""
        self.title = ""
        """The name of the method whose results are being compared, for error messages."""

    def pair(self, of_target: object, of_model: object) -> None:
        """Notes that two objects stand for each other, so that they agree from now on."""
        both = _Counterparts(of_target, of_model)
        self._counterparts[id(of_target)] = both
        self._counterparts[id(of_model)] = both

    def agree(self, result: object, expected: object, *, has_handles: bool = False) -> bool:
        """Says whether the target's result agrees with the model's, which is `expected`.

        `has_handles` says that later calls take objects from these results. Such an object is a handle, and a new one
        without `==` needs no equal: the calls that take it will show whether it is right.
        """
        if result is expected:
            return True
        if _is_plain(result) and _is_plain(expected) and result == expected:
            return True
        pending = [(result, expected)]
        # This keeps the pairs alive, and ends the work on a container that holds itself.
        seen: dict[tuple[int, int], object] = {}
        while pending:
            both = pending.pop()
            left, right = both
            if left is right or (id(left), id(right)) in seen:
                continue
            seen[id(left), id(right)] = both
            verdict = self._compare(left, right, has_handles)
            if isinstance(verdict, bool):
                if not verdict:
                    return False
            else:
                pending += verdict
        return True

    def agree_in_any_order(self, results: Sequence[Any], expected: Sequence[Any], has_handles: bool = False) -> bool:
        """Says whether each of the target's items agrees with an item of the model's, with none left over.

        The model's items are sorted into buckets, so that an item need not be tried against them all.
        """
        if len(results) != len(expected):
            return False
        unmatched: dict[Hashable, list[object]] = defaultdict(list)
        for item in reversed(expected):
            unmatched[self._bucket_key(item)].append(item)
        for item in results:
            # An item's match is nearly always in its own bucket, so that is searched first.
            buckets = itertools.chain([unmatched[self._bucket_key(item)]], unmatched.values())
            if not any(self._take_match(item, bucket, has_handles) for bucket in buckets):
                return False
        return True

    def _take_match(self, item: object, bucket: list[object], has_handles: bool) -> bool:
        """Removes from the bucket one item that agrees with this one. Says whether there was any."""
        for index in reversed(range(len(bucket))):
            if self.agree(item, bucket[index], has_handles=has_handles):
                del bucket[index]
                return True
        return False

    def _bucket_key(self, item: Any) -> Hashable:
        """Gives a key that items which agree are likely to share. A tuple goes by its first item."""
        while type(item) is tuple and item:
            item = item[0]
        if type(item) in SCALAR_TYPES:
            return _NAN_BUCKET if item != item else item
        if id(item) in self._counterparts:
            return id(self._counterparts[id(item)])
        try:
            return hash(item)
        except Exception:
            return None

    def _compare(self, left: Any, right: Any, has_handles: bool) -> bool | PartPairs:
        """Compares one pair at its top level. Gives the verdict, or the pairs of parts that it depends on."""
        if type(left) in SCALAR_TYPES and type(right) in SCALAR_TYPES:
            return bool(left == right) or _are_like_nans(left, right)
        counterparts = self._counterparts.get(id(left))
        if counterparts is not None and counterparts.of_model is right:
            return True
        if left is None or right is None:
            return False
        if has_handles and not (has_equality(left) and has_equality(right)):
            return self._may_stand_for_each_other(left, right)
        if is_an_array(left) or is_an_array(right):
            verdict = compare_arrays(left, right)
            return self._ask_their_eq(left, right) if verdict is None else verdict
        if isinstance(left, abc.Iterator | abc.ValuesView) or isinstance(right, abc.Iterator | abc.ValuesView):
            return self._compare_iterators(left, right)
        family = _FAMILIES.get(type(left).__eq__)
        if family is not None and family == _FAMILIES.get(type(right).__eq__):
            return self._compare_containers(family, left, right, has_handles)
        if type(left) is type(right):
            fields = compared_fields(left)
            if fields is not None:
                return _paired_in_order(fields, compared_fields(right) or [])
        if _is_nan(left) or _is_nan(right):
            return _are_like_nans(left, right)
        return self._ask_their_eq(left, right)

    def _may_stand_for_each_other(self, left: object, right: object) -> bool:
        """Says whether two handles may be counterparts. At least one has no `==`, and they are not yet paired.

        One side may reuse a handle where the other makes a new one. The new one must then be like the reused one's
        earlier counterpart in having an `==` or not. If both are known already, they belong to different pairs, and so
        disagree.
        """
        pair_of_left = None if has_equality(left) else self._counterparts.get(id(left))
        pair_of_right = None if has_equality(right) else self._counterparts.get(id(right))
        if pair_of_left and pair_of_right:
            return False
        if pair_of_left:
            return has_equality(pair_of_left.of_model) == has_equality(right)
        if pair_of_right:
            return has_equality(pair_of_right.of_target) == has_equality(left)
        return True

    def _compare_containers(self, family: str, left: Any, right: Any, has_handles: bool) -> bool | PartPairs:
        """Compares two containers of one family. Order counts, except in sets and in mappings.

        Between two OrderedDicts it counts too, as it does for their `==`.
        """
        if len(left) != len(right):
            return False
        if family == "set":
            return self.agree_in_any_order(list(left), list(right), has_handles)
        if family != "mapping":
            return _paired_in_order(list(left), list(right))
        if isinstance(left, collections.OrderedDict) and isinstance(right, collections.OrderedDict):
            return _paired_in_order(list(left.items()), list(right.items()))
        # A lookup could change a mapping such as a cache, so plain copies are searched.
        left = dict(left.items())
        right = dict(right.items())
        if left.keys() == right.keys():
            return [(value, right[key]) for key, value in left.items()]
        # Keys that are not equal may still agree, as two NaNs or two handles do.
        return self.agree_in_any_order(list(left.items()), list(right.items()), has_handles)

    def _compare_iterators(self, left: Any, right: Any) -> bool | PartPairs:
        """Uses up two iterables, of which one at least is an iterator or a view of values, and pairs their items.

        If one ends in an exception, the other must end in one of the same class. A failed assertion agrees with
        nothing.
        """
        if not may_be_listed(left) or not may_be_listed(right):
            return False
        left_items, left_error = listed(left)
        right_items, right_error = listed(right)
        if min(len(left_items), len(right_items)) > MAX_LISTED:
            raise endless_iterator_error(self.title)
        if isinstance(left_error, AssertionError) or type(left_error) is not type(right_error):
            return False
        return _paired_in_order(left_items, right_items)

    def _ask_their_eq(self, left: Any, right: Any) -> bool:
        """Asks the objects' own `==`. If that raises for two objects of one class, the user is told to mend it."""
        try:
            verdict = left == right
            if is_an_array(verdict):
                verdict = verdict.all()
            return bool(verdict)
        except Exception as error:
            if type(left) is not type(right):
                return False
            raise OptionError(
                f"{self.title} gives a {type(left).__name__}, whose == raises {error!r}. "
                "Correct that, or return what can be compared, such as a list of its parts."
            ) from error


def may_be_listed(value: object) -> bool:
    """Says whether it may be compared with an iterator, item by item.

    A string may not, and neither may a mapping, since iterating over that would lose its values.
    """
    return isinstance(value, Iterable) and not isinstance(value, str | bytes) and not hasattr(value, "keys")


def snapshot(value: Any) -> object:
    """Gives a copy of a container or an array, which stays as it is while the original changes."""
    if _is_plain(value):
        return copy.deepcopy(value)
    if type(value) in (list, dict, set, bytearray, collections.deque) or is_an_array(value):
        return copy.copy(value)
    return value


def listed(iterable: Iterable[object]) -> tuple[list[object], Exception | None]:
    """Gives the items up to one more than MAX_LISTED, and the error that ended them."""
    items: list[object] = []
    try:
        items.extend(itertools.islice(iterable, MAX_LISTED + 1))
    except Exception as error:
        return items, error
    return items, None


def _paired_in_order(left: Sequence[object], right: Sequence[object]) -> bool | PartPairs:
    """Pairs the items of two sequences, or gives False if their lengths differ."""
    if len(left) != len(right):
        return False
    return zip(left, right)


def _is_plain(value: object) -> bool:
    """Says whether it is made only of built-in containers and scalars, so that a true `==` can be trusted.

    This runs for most results. It goes down a level at a time, and `gc.get_referents` gives the contents of a whole
    level, so that C does the looping.
    """
    level = [value]
    for _ in range(DEEPEST_PLAIN):
        classes = set(map(type, level))
        if classes <= SCALAR_TYPES:
            return True
        if not classes <= _PLAIN:
            return False
        level = gc.get_referents(*level)
    return False


def _are_like_nans(left: Any, right: Any) -> bool:
    """Says whether both are NaN. Complex numbers must also agree in their real and in their imaginary parts."""
    if not (_is_nan(left) and _is_nan(right)):
        return False
    if not (isinstance(left, complex) or isinstance(right, complex)):
        return True
    parts = ((left.real, right.real), (left.imag, right.imag))
    return all(first == second or (_is_nan(first) and _is_nan(second)) for first, second in parts)


def _is_nan(value: Any) -> bool:
    """Says whether it is a number that differs from itself. numpy's NaT counts too."""
    if not isinstance(value, numbers.Number) and type(value).__module__ != "numpy":
        return False
    try:
        return bool(value != value)
    except ArithmeticError:
        # A signalling NaN of `decimal` refuses to be compared.
        return True
