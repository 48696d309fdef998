"""`Leaf`, the contract that every leaf keeps, and some help in keeping it.

To add a leaf, subclass `Leaf` and write its five abstract methods. The other members have defaults that are right for
any leaf, and overriding them lets `explore` find more faults. To change a leaf that exists, see `wrappers.py`.
"""

import math
import random
from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable, Iterator, Sequence
from contextlib import suppress
from functools import wraps
from typing import Any, NamedTuple, Protocol, TypeVar

from .log_layout import LogPayload
from .payload import Payload
from .randomness import Randomness

# A greater capacity counts as infinite, so that callers may do arithmetic on it in floats.
MAX_CAPACITY = 10**300

# How many simpler payloads are tried in the search for a leaf's simplest, where it cannot be written down directly.
MAX_TRIES_FOR_THE_SIMPLEST = 500


class Leaf(ABC):
    """A type whose values have no parts, such as `int` or `str`, under its constraints.

    The rest of the package never handles such a value. It handles a payload, from which `value` makes it, and it
    leaves all that depends on the type to these methods. They keep this contract, under a predicate too:

    1. `accepts` is the judge. It takes any object and never raises. If it is true, the payload's value is of the right
       type and meets every constraint. Only a log of draws may still be refused later, by the code that it is
       replayed to.
    2. `draw`, `simplest`, `nearest` and `from_the_simplest` give only accepted payloads. A leaf that cannot find one
       raises an error of ours.
    3. `varied`, `beside`, `edited`, `extreme`, `between`, `of_length`, `payload_of`, `wrapped` and `awkward` give
       proposals, of which the caller must ask `accepts`. A check may be costly, so they do not make it twice. Given
       accepted payloads, they never raise.
    4. `complexity` orders the accepted payloads. `simplify` offers only accepted ones, each simpler than the last
       that was adopted, and it ends whatever the answers are.
    5. An accepted payload is still accepted, and has the same value, after `stored` and a trip through a saved failure.
    6. All randomness comes from the arguments.

    `tests/leaves/test_contract.py` checks this for every subclass and every member.
    """

    # What the leaf's values are.

    make: Callable[[Payload], Any] | None = None
    """The function from a payload to its value. It is None where the payload is the value."""
    gives: type | None = None
    """The class of its values, where that is not the one in the hint."""
    capacity: float = math.inf
    """An upper bound on the distinct values that `draw` gives. It is infinite, or at most `MAX_CAPACITY`."""
    is_partial = False
    """Whether the leaf gives only a sample of the values that its type has."""

    def value(self, payload: Payload) -> Any:
        """Gives the object that the test gets for a payload."""
        return payload if self.make is None else self.make(payload)

    # What every leaf must define.

    @abstractmethod
    def draw(self, randomness: Randomness) -> Payload:
        """Gives a random payload."""

    @abstractmethod
    def accepts(self, payload: object) -> bool:
        """Says whether this is a payload of the leaf, within its constraints."""

    @abstractmethod
    def simplest(self) -> Payload:
        """Gives the payload that shrinking aims for, such as 0 or the empty string."""

    @abstractmethod
    def complexity(self, payload: Payload) -> tuple[Any, ...]:
        """Gives a key by which this leaf's payloads sort, the simplest first."""

    @abstractmethod
    def simplify(self, payload: Payload, fails: Callable[[Payload], bool]) -> None:
        """Searches for simpler payloads with which the test still fails.

        `fails` tries one, and says whether it has been adopted. The caller thus learns the result through `fails`.
        """

    # What else shrinking asks.

    def is_simpler(self, payload: Payload, other: Payload) -> bool:
        """Says whether `payload` is strictly simpler than `other`."""
        return self.complexity(payload) < self.complexity(other)

    def wrapped(self, number: int) -> int:
        """Gives where a number beyond the bounds ends up if it overflows, as a machine word does."""
        return number

    # What `explore` and repair ask, in order to aim a payload at a fault or at a validator.

    kind: object = None
    """Leaves of one kind can take each other's payloads. Unless it is set, `leaf_form` takes it from the hint."""
    is_a_count = False
    """Whether the payload is the int itself, and so may be a count or an index."""
    is_ordered = False
    """Whether `between` works."""
    awkward: Sequence[Payload] = ()
    """Payloads that often reveal faults, the most telling first."""

    def from_the_simplest(self) -> Iterator[Payload | None]:
        """Lists payloads in order, from the simplest on. If it has left any out, its last item is None."""
        yield self.simplest()
        if self.capacity > 1:
            yield None

    def varied(self, randomness: Randomness) -> Payload:
        """Gives a random payload as `draw` does, but with more variety and at more cost."""
        return self.draw(randomness)

    def payload_of(self, value: object) -> Payload | None:
        """Gives the payload for a constant of the code under test, if it has one."""
        return None

    def beside(self, payload: Payload, rng: random.Random) -> Payload:
        """Gives a payload that differs just a little."""
        return payload

    def edited(self, payload: Payload, other: Payload, words: Sequence[str], rng: random.Random) -> Payload:
        """Gives a mutant that keeps most of the payload.

        It may take in a part of the `other` payload, or one of the `words`, which are strings of the code under test.
        """
        return self.beside(payload, rng)

    def extreme(self, rng: random.Random) -> Payload | None:
        """Gives a payload at one of the bounds, or where there are none, one beside a round number."""
        return None

    def between(self, low: Payload, high: Payload, rng: random.Random) -> Payload | None:
        """Gives a payload that sorts between two others. None in place of one leaves that side open."""
        return None

    def of_length(self, length: int, randomness: Randomness) -> Payload | None:
        """Gives a text of about that length. A leaf whose payloads are no texts gives None."""
        return None

    # What logs of draws ask. See `logs.py`.

    log: "StepKeeper | None" = None
    """If this leaf's payloads are logs, the leaf that remembers their steps: itself, or the one that it wraps."""

    def nearest(self, payload: object) -> Payload:
        """Gives what a log takes in the place of an entry that this leaf does not accept."""
        return self.simplest()

    def stored(self, payload: Payload) -> Payload:
        """Gives the payload as plain data, for an entry of a log."""
        return payload


MEMBERS = tuple(name for name in vars(Leaf) if not name.startswith("_"))
"""The names of all the methods and attributes that a leaf has."""


class Step(NamedTuple):
    """One draw in a run: the leaf that was asked, and the answer that a log gave."""

    leaf: Leaf
    payload: Payload
    site: Hashable
    """What tells this question from others. For a `Draw`, it is the file and the line that asked."""


class StepKeeper(Protocol):
    """Remembers the steps that runs have taken with each log. `Logged` in `logs.py` is the one class that does."""

    def steps_of(self, payload: LogPayload) -> list[Step] | None:
        """Gives the steps of the latest run with this log, or None if no such run is remembered."""

    def adopt(self) -> None:
        """Keeps the steps of the recent runs for `adopted_steps_of`, whatever later runs do."""

    def adopted_steps_of(self, payload: LogPayload) -> list[Step] | None:
        """Gives the steps that this log had at the time of an `adopt`, or None if it had none."""


def bounded_capacity(count: float) -> float:
    """Turns a count of payloads into a `capacity`."""
    return count if count <= MAX_CAPACITY else math.inf


_LeafType = TypeVar("_LeafType", bound=Leaf)
_SimplifyMethod = Callable[[_LeafType, Payload, Callable[[Payload], bool]], None]


def offers_only_simpler(simplify: _SimplifyMethod[_LeafType]) -> _SimplifyMethod[_LeafType]:
    """Decorates a `simplify` method, so that it keeps the contract whatever it tries.

    The method gets a `fails` that refuses an invalid payload, or one that is no simpler, without running the test.
    """

    @wraps(simplify)
    def guarded(leaf: _LeafType, payload: Payload, fails: Callable[[Payload], bool]) -> None:
        best = payload

        def offer(candidate: Payload) -> bool:
            nonlocal best
            is_worth_a_run = leaf.accepts(candidate) and leaf.is_simpler(candidate, best)
            if not is_worth_a_run or not fails(candidate):
                return False
            best = candidate
            return True

        simplify(leaf, payload, offer)

    return guarded


class _OutOfTries(Exception):
    """Breaks off the search in `simplified`."""


def simplified(leaf: Leaf, payload: Payload, accepts: Callable[[Payload], bool]) -> Payload:
    """Gives the simplest payload that a short search from this one finds among those that `accepts` lets through."""
    best = payload
    tries = 0

    def adopt(candidate: Payload) -> bool:
        nonlocal best, tries
        tries += 1
        if tries > MAX_TRIES_FOR_THE_SIMPLEST:
            raise _OutOfTries
        if not accepts(candidate):
            return False
        best = candidate
        return True

    with suppress(_OutOfTries):
        leaf.simplify(payload, adopt)
    return best
