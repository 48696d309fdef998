"""The results that later calls may take, and how a reference (a generated `Earlier[T]` or `Consumed[T]`) picks one.

Each hint `T` has a numbered pool of results. A result is live, and in its pools, until a call consumes it.

Each result has a random tag, and each reference a random modulus. The reference picks the result in its pool whose tag
leaves the least remainder, and of those the latest:

    tags, oldest first    20  13  17
    modulus 1              0   0   0     picks the latest, 17
    modulus 4              0   1   1     picks 20

So a small modulus takes a recent result, and a large one may reach far back. An index into the pool would be simpler,
but would name another result once the shrinker had deleted a call. This pick stays the same when any other call is
deleted (as in rendezvous hashing).
"""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Sequence
from typing import NamedTuple

from .references import Reference
from .routes import ItemPath

# The items of one result need tags that differ under any modulus. This prime is larger than every modulus.
TAG_STRIDE = 104_729


class ResultOrigin(NamedTuple):
    """Where a result came from, which is all that a report needs of it."""

    call: int
    """The index of the call in the plan."""
    path: ItemPath
    """Where the object is in what that call returned."""


class EarlierResult:
    """An object that later calls may take: a call's result or an item in it, as each side gave it."""

    __slots__ = ("identity", "of_model", "of_target", "origin", "pools", "tag")

    def __init__(self, origin: ResultOrigin, tag_of_call: int, of_target: object) -> None:
        self.origin = origin
        self.tag = tag_of_call + TAG_STRIDE * sum(origin.path)
        self.of_target = of_target
        self.of_model: object = None
        """The model's counterpart. Under `compare`, it is set once the two results have agreed."""
        self.identity = _identity(of_target)
        """A key that is equal for all the results that are one object, or equal hashable values."""
        self.pools: set[int] = set()
        """The numbers of the pools that it belongs in."""

    def is_the_same_handle(self, other: "EarlierResult") -> bool:
        """Says whether consuming one of the two results also consumes the other.

        One object is the same under any hint. Equal values are only the same if they share a pool, since equal numbers
        of two NewTypes are different handles.
        """
        if self.identity != other.identity:
            return False
        is_known_by_id = type(self.identity) is int
        return is_known_by_id or not self.pools.isdisjoint(other.pools)


def _identity(value: object) -> Hashable:
    """Gives a key that is equal for one handle.

    That is its class and value if it has an `==` and a hash, as a name has. Otherwise it is its id.
    """
    if type(value).__eq__ is object.__eq__:
        return id(value)
    try:
        hash(value)
    except Exception:
        return id(value)
    return type(value), value


class LiveResults:
    """The results that no call has consumed, in their pools, oldest first."""

    def __init__(self) -> None:
        # The inner dicts serve as sets that keep their order.
        self._by_pool: dict[int, dict[EarlierResult, None]] = defaultdict(dict)
        self._by_identity: dict[Hashable, dict[EarlierResult, None]] = defaultdict(dict)

    def add(self, results: Iterable[EarlierResult]) -> None:
        for result in results:
            self._by_identity[result.identity][result] = None
            for pool in result.pools:
                self._by_pool[pool][result] = None

    def picks(self, references: Sequence[Reference]) -> list[EarlierResult] | None:
        """Gives a result for each reference of one call, or None if one of them finds none."""
        picked: list[EarlierResult] = []
        consumed: list[EarlierResult] = []
        for reference in references:
            result = self._pick(reference, consumed)
            if result is None:
                return None
            picked.append(result)
            if reference.consumes:
                consumed.append(result)
        return picked

    def _pick(self, reference: Reference, consumed: list[EarlierResult]) -> EarlierResult | None:
        """Gives the result that one reference picks, or None. It avoids `consumed`, which the same call uses up."""
        modulus = reference.modulus
        requirement = reference.requirement
        best = None
        least_remainder = modulus
        for result in reversed(self._by_pool[reference.pool]):
            remainder = result.tag % modulus
            if remainder >= least_remainder:
                continue
            if consumed and any(map(result.is_the_same_handle, consumed)):
                continue
            if requirement and not requirement(result.of_target):
                continue
            if remainder == 0:
                # No older result can do better.
                return result
            best = result
            least_remainder = remainder
        return best

    def consume(self, references: Sequence[Reference], picked: Sequence[EarlierResult]) -> None:
        """Removes the results that a call's `Consumed` references have picked.

        A handle that several calls have returned is gone for all of them.
        """
        for reference, result in zip(references, picked):
            if not reference.consumes:
                continue
            same_identity = self._by_identity[result.identity]
            duplicates = [candidate for candidate in same_identity if result.is_the_same_handle(candidate)]
            for gone in [result, *duplicates]:
                same_identity.pop(gone, None)
                for pool in gone.pools:
                    self._by_pool[pool].pop(gone, None)
