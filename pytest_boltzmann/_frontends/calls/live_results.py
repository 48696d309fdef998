"""The results that later calls may take, and how a reference picks one.

Each result has a random tag, and each reference a modulus. The reference takes the live result whose tag leaves the
least remainder, and of those the latest. So a modulus of 1 takes the latest of all, and a large one may reach far back.
Unlike an index, the pick stays the same when any other call is deleted (as in rendezvous hashing).
"""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Sequence
from typing import NamedTuple

from .references import Reference
from .routes import Path

# The items of one result need tags that differ under any modulus. This prime is larger than every modulus.
TAG_STRIDE = 104_729


class Origin(NamedTuple):
    """Where a result came from, which is all that a report needs of it."""

    call: int
    """The number of the call."""
    path: Path


class Result:
    """An object that a call gave, on each side."""

    __slots__ = ("identity", "kinds", "of_model", "of_target", "origin", "tag")

    def __init__(self, origin: Origin, tag_of_call: int, of_target: object) -> None:
        self.origin = origin
        self.tag = tag_of_call + TAG_STRIDE * sum(origin.path)
        self.of_target = of_target
        self.of_model: object = None
        self.identity = _identity(of_target)
        self.kinds: set[int] = set()
        """The numbers of the hints that it counts for."""

    def is_the_same_handle(self, other: "Result") -> bool:
        """Equal numbers of two NewTypes are different handles, but one object is the same under any hint."""
        if self.identity != other.identity:
            return False
        return type(self.identity) is int or not self.kinds.isdisjoint(other.kinds)


def _identity(value: object) -> Hashable:
    """Gives a key that is equal for one handle. An immutable one, such as a name, is known by its value."""
    if type(value).__eq__ is object.__eq__:
        return id(value)
    try:
        hash(value)
    except Exception:
        return id(value)
    return type(value), value


class LiveResults:
    """The results that no call has consumed."""

    def __init__(self) -> None:
        # The inner dicts serve as sets that keep their order.
        self._by_kind: dict[int, dict[Result, None]] = defaultdict(dict)
        self._by_identity: dict[Hashable, dict[Result, None]] = defaultdict(dict)

    def add(self, results: Iterable[Result]) -> None:
        for result in results:
            self._by_identity[result.identity][result] = None
            for kind in result.kinds:
                self._by_kind[kind][result] = None

    def picks(self, references: Sequence[Reference]) -> list[Result] | None:
        """Gives a result for each reference of one call, or None if one of them finds none."""
        picked: list[Result] = []
        consumed: list[Result] = []
        for reference in references:
            result = self._pick(reference, consumed)
            if result is None:
                return None
            picked.append(result)
            if reference.consumes:
                consumed.append(result)
        return picked

    def _pick(self, reference: Reference, consumed: list[Result]) -> Result | None:
        modulus = reference.modulus
        requirement = reference.requirement
        best = None
        least = modulus
        for result in reversed(self._by_kind[reference.kind]):
            remainder = result.tag % modulus
            if remainder >= least:
                continue
            if consumed and any(map(result.is_the_same_handle, consumed)):
                continue
            if requirement and not requirement(result.of_target):
                continue
            if not remainder:
                return result
            best = result
            least = remainder
        return best

    def consume(self, references: Sequence[Reference], picked: Sequence[Result]) -> None:
        """A handle that several calls have returned is gone for all of them."""
        for reference, result in zip(references, picked):
            if not reference.consumes:
                continue
            namesakes = self._by_identity[result.identity]
            for other in [result, *filter(result.is_the_same_handle, namesakes)]:
                namesakes.pop(other, None)
                for kind in other.kinds:
                    self._by_kind[kind].pop(other, None)
