"""The one rule by which `compare` says that two results agree.

It is Python's `==`, mended where that says nothing or the wrong thing:

- NaN agrees with NaN.
- Arrays agree if they have one shape and their elements agree. Frames and series must also have the same labels.
- Iterators agree if their items do.
- Objects that stand for each other agree: the target and the model, the two copies of an argument, and the two
  results of an earlier call.
- Exceptions agree if they have one class and their arguments agree.

These hold at any depth in the built-in containers and in records, which are therefore taken apart here.
"""

import collections
import copy
import gc
import itertools
import numbers
import types
from collections import abc, defaultdict
from collections.abc import Hashable, Iterable, Sequence
from typing import Any

from ...errors import OptionError
from .arrays import compare_arrays, is_an_array
from .call import IMMUTABLE
from .records import compared_fields

Pairs = Iterable[tuple[Any, Any]]

# An iterator with more items than this is taken to be endless.
MAX_LISTED = 2_000_000
# Plain data is left to `==` if it is no deeper than this. A list that holds itself has no bottom.
DEEPEST_PLAIN = 6

_PLAIN = IMMUTABLE | {list, tuple, dict, set, frozenset}
_NAN = object()


def _by_equality(*groups: tuple[str, Iterable[type]]) -> dict[object, str]:
    return {cls.__eq__: family for family, classes in groups for cls in classes}


# A subclass belongs to its base's family unless it has an `==` of its own.
_FAMILIES = _by_equality(
    ("list", [list, collections.UserList]),
    ("tuple", [tuple]),
    ("deque", [collections.deque]),
    ("mapping", [dict, collections.OrderedDict, abc.Mapping, types.MappingProxyType]),
    ("set", [set, frozenset, abc.Set, type({}.keys()), type({}.items())]),
)


def has_equality(value: object) -> bool:
    """Says whether its class defines `==`."""
    return value is None or type(value).__eq__ is not object.__eq__


def endless(title: str) -> OptionError:
    return OptionError(f"{title} gives an endless iterator, which cannot be compared. Leave it out.")


class Equality:
    """The rule, with what one run has learnt of the objects that stand for each other."""

    def __init__(self) -> None:
        self._marks: dict[int, tuple[object, object]] = {}
        """By the id of an object, the pair that it belongs to. That also keeps it alive, so the id is not reused."""
        self.title = ""
        """The method whose results are being compared."""

    def pair(self, of_target: object, of_model: object) -> None:
        """Notes that two objects stand for each other."""
        both = of_target, of_model
        self._marks[id(of_target)] = both
        self._marks[id(of_model)] = both

    def agree(self, result: object, expected: object, *, has_handles: bool = False) -> bool:
        """With `has_handles`, later calls take these objects. A new one without `==` then needs no equal."""
        if result is expected:
            return True
        if _is_plain(result) and _is_plain(expected) and result == expected:
            return True
        pending = [(result, expected)]
        # This keeps the pairs alive, and ends the work on a container that holds itself.
        seen: dict[tuple[int, int], object] = {}
        while pending:
            left, right = both = pending.pop()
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
        if len(results) != len(expected):
            return False
        unmatched: dict[Hashable, list[object]] = defaultdict(list)
        for item in reversed(expected):
            unmatched[self._bucket(item)].append(item)
        for item in results:
            # An item's match is nearly always in its own bucket.
            buckets = itertools.chain([unmatched[self._bucket(item)]], unmatched.values())
            if not any(self._take_match(item, bucket, has_handles) for bucket in buckets):
                return False
        return True

    def _take_match(self, item: object, bucket: list[object], has_handles: bool) -> bool:
        for place in reversed(range(len(bucket))):
            if self.agree(item, bucket[place], has_handles=has_handles):
                del bucket[place]
                return True
        return False

    def _bucket(self, item: Any) -> Hashable:
        while type(item) is tuple and item:
            item = item[0]
        if type(item) in IMMUTABLE:
            return _NAN if item != item else item
        if id(item) in self._marks:
            return id(self._marks[id(item)])
        try:
            return hash(item)
        except Exception:
            return None

    def _compare(self, left: Any, right: Any, has_handles: bool) -> bool | Pairs:
        """Gives the verdict, or the pairs of parts that it depends on."""
        if type(left) in IMMUTABLE and type(right) in IMMUTABLE:
            return bool(left == right) or _are_like_nans(left, right)
        mark = self._marks.get(id(left))
        if mark is not None and mark[1] is right:
            return True
        if left is None or right is None:
            return False
        if has_handles and not (has_equality(left) and has_equality(right)):
            return self._may_stand_for_each_other(left, right)
        if is_an_array(left) or is_an_array(right):
            verdict = compare_arrays(left, right)
            return self._ask(left, right) if verdict is None else verdict
        if isinstance(left, abc.Iterator | abc.ValuesView) or isinstance(right, abc.Iterator | abc.ValuesView):
            return self._compare_iterators(left, right)
        family = _FAMILIES.get(type(left).__eq__)
        if family is not None and family == _FAMILIES.get(type(right).__eq__):
            return self._compare_containers(family, left, right, has_handles)
        if type(left) is type(right) and (fields := compared_fields(left)) is not None:
            return _in_order(fields, compared_fields(right) or [])
        if _is_nan(left) or _is_nan(right):
            return _are_like_nans(left, right)
        return self._ask(left, right)

    def _may_stand_for_each_other(self, left: object, right: object) -> bool:
        """One side may reuse a handle where the other makes a new one. But two known ones must be the same one."""
        pair_of_left = None if has_equality(left) else self._marks.get(id(left))
        pair_of_right = None if has_equality(right) else self._marks.get(id(right))
        if pair_of_left and pair_of_right:
            return False
        if pair_of_left:
            return has_equality(pair_of_left[1]) == has_equality(right)
        if pair_of_right:
            return has_equality(pair_of_right[0]) == has_equality(left)
        return True

    def _compare_containers(self, family: str, left: Any, right: Any, has_handles: bool) -> bool | Pairs:
        if len(left) != len(right):
            return False
        if family == "set":
            return self.agree_in_any_order(list(left), list(right), has_handles)
        if family != "mapping":
            return _in_order(list(left), list(right))
        if isinstance(left, collections.OrderedDict) and isinstance(right, collections.OrderedDict):
            return _in_order(list(left.items()), list(right.items()))
        # A lookup could change a mapping such as a cache, so plain copies are searched.
        left = dict(left.items())
        right = dict(right.items())
        if left.keys() == right.keys():
            return [(value, right[key]) for key, value in left.items()]
        return self.agree_in_any_order(list(left.items()), list(right.items()), has_handles)

    def _compare_iterators(self, left: Any, right: Any) -> bool | Pairs:
        if not may_be_listed(left) or not may_be_listed(right):
            return False
        left_items, left_error = listed(left)
        right_items, right_error = listed(right)
        if min(len(left_items), len(right_items)) > MAX_LISTED:
            raise endless(self.title)
        if isinstance(left_error, AssertionError) or type(left_error) is not type(right_error):
            return False
        return _in_order(left_items, right_items)

    def _ask(self, left: Any, right: Any) -> bool:
        """Asks the objects' own `==`."""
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
    """Says whether an iterator may stand for it. Iterating over a mapping would lose its values."""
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


def _in_order(left: Sequence[object], right: Sequence[object]) -> bool | Pairs:
    if len(left) != len(right):
        return False
    return zip(left, right)


def _is_plain(value: object) -> bool:
    """Says whether it holds only built-in containers and scalars. It goes by levels, so that C does the looping."""
    level = [value]
    for _ in range(DEEPEST_PLAIN):
        classes = set(map(type, level))
        if classes <= IMMUTABLE:
            return True
        if not classes <= _PLAIN:
            return False
        level = gc.get_referents(*level)
    return False


def _are_like_nans(left: Any, right: Any) -> bool:
    if not (_is_nan(left) and _is_nan(right)):
        return False
    if not (isinstance(left, complex) or isinstance(right, complex)):
        return True
    parts = ((left.real, right.real), (left.imag, right.imag))
    return all(first == second or (_is_nan(first) and _is_nan(second)) for first, second in parts)


def _is_nan(value: Any) -> bool:
    """numpy's NaT counts too."""
    if not isinstance(value, numbers.Number) and type(value).__module__ != "numpy":
        return False
    try:
        return bool(value != value)
    except ArithmeticError:
        # A signalling NaN of `decimal` refuses to be compared.
        return True
