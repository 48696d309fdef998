"""What every leaf provides, and the leaves that wrap another.

`Leaf` states the contract. `Wrapper` is the base of all leaves that are another leaf with some change, of which
`Filtered`, a leaf under a predicate, is the most common.
"""

import math
import random
import re
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from decimal import Decimal
from fractions import Fraction
from functools import cached_property, wraps
from typing import Any, TypeVar

from ..errors import GenerationError

Payload = Any
"""An int, a Fraction, a float, a str or a tuple of those: immutable, and easy to store as text."""

# Python may be set to refuse to write an int of more than 640 digits, so no payload of our own choosing is longer.
MOST_BITS = 2000

# A greater capacity counts as infinite, so that callers may do arithmetic on it in floats.
MAX_CAPACITY = 10**300

# How many simpler payloads are tried in the search for a leaf's simplest, where it cannot be written down directly.
MAX_TRIES_FOR_THE_SIMPLEST = 500

_MIXTURES = (
    (0.0, 0.0),
    (0.0, 0.0),
    (0.01, 0.02),
    (0.01, 0.02),
    (0.1, 0.1),
    (0.1, 0.1),
    (0.2, 0.05),
    (0.5, 0.3),
)
"""A value's shares of awkward payloads and of repeats. There are eight, so that three random bits choose one."""

_EXPONENT = re.compile(r"[eE][-+]?(\d+(?:_\d+)*)")

SPARE_BITS = 2**30
"""A uniform float times this gives an int whose low bits are as good as fresh ones, and cheaper."""


class Randomness:
    """The randomness for one value's payloads.

    Each value has its own share of awkward payloads and of repeats. With one fixed share, a value of a thousand
    leaves would always hold a zero and an empty string, and never get past the first check that they trip.
    """

    def __init__(self, rng: random.Random) -> None:
        self.rng = rng
        self.awkward, self.repeats = _MIXTURES[rng.getrandbits(3)]
        self.narrow = rng.getrandbits(2) == 0
        """Whether to keep numbers small and text short, so that payloads lie close together."""
        self._earlier: dict[Leaf, list[Payload]] = {}

    def draw(self, leaf: "Leaf") -> Payload:
        if not self.repeats:
            return leaf.draw(self)
        earlier = self._earlier.setdefault(leaf, [])
        chance = self.rng.random()
        if chance < self.repeats and earlier:
            return earlier[int(chance / self.repeats * len(earlier))]
        earlier.append(leaf.draw(self))
        return earlier[-1]


class Leaf(ABC):
    """A type whose values have no parts, such as `int` or `str`, under its constraints.

    The rest of the package never handles such a value. It handles a payload, from which `value` makes it, and it
    leaves all that depends on the type to these methods. They keep this contract, under a predicate too:

    1. `accepts` is the judge. It takes any object and never raises. If it is true, the payload's value is of the right
       type and meets every constraint. Only a log of draws may still be refused later,
       by the code that it is replayed to.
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

    make: Callable[[Payload], Any] | None = None
    """From a payload to its value; None where they are the same."""
    gives: type | None = None
    """The class of its values, where that is not the one in the hint."""
    capacity: float = math.inf
    """An upper bound on the distinct values that `draw` gives. It is infinite, or at most `MAX_CAPACITY`."""
    is_partial = False
    """Whether these are only a sample of the values that the type has."""

    @abstractmethod
    def draw(self, randomness: Randomness) -> Payload: ...

    @abstractmethod
    def accepts(self, payload: object) -> bool:
        """Whether this is a payload of the leaf, within its constraints."""

    @abstractmethod
    def simplest(self) -> Payload: ...

    @abstractmethod
    def complexity(self, payload: Payload) -> tuple[Any, ...]:
        """Orders payloads for shrinking."""

    @abstractmethod
    def simplify(self, payload: Payload, fails: Callable[[Payload], bool]) -> None:
        """Search for simpler payloads. `fails` tries one, and is true if it was valid and has been adopted."""

    # The rest serves `explore`, the walk and logs of draws.

    log: Any = None
    """The `Logged` leaf behind this one, if its payloads are logs of draws."""
    kind: object = None
    """Leaves of one kind can take each other's payloads. `recipes.py` sets it to the class in the hint."""
    is_a_count = False
    """Whether the payload is the int itself, and so may be a count or an index."""
    is_ordered = False
    """Whether `between` works."""
    awkward: Sequence[Payload] = ()
    """Payloads that often reveal faults, the most telling first."""

    def from_the_simplest(self) -> Iterator[Payload | None]:
        """Gives a few payloads in order, or all. It ends in None unless it has given all."""
        yield self.simplest()
        if self.capacity > 1:
            yield None

    def varied(self, randomness: Randomness) -> Payload:
        """Like `draw`, with more variety at more cost."""
        return self.draw(randomness)

    def payload_of(self, value: object) -> Payload | None:
        """Gives the payload for a constant of the code under test, if it has one."""
        return None

    def beside(self, payload: Payload, rng: random.Random) -> Payload:
        """Gives a payload that differs just a little."""
        return payload

    def edited(self, payload: Payload, other: Payload, words: Sequence[str], rng: random.Random) -> Payload:
        """Gives a mutant that keeps most of the payload. It may take in a part of `other`, or a word of the code."""
        return self.beside(payload, rng)

    def extreme(self, rng: random.Random) -> Payload | None:
        """Gives a payload at one of the bounds, or where there are none, one beside a round number."""
        return None

    def wrapped(self, number: int) -> int:
        """Gives where a number beyond the bounds ends up if it overflows, as a machine word does."""
        return number

    def between(self, low: Payload, high: Payload, rng: random.Random) -> Payload | None:
        """Gives a payload that sorts between two others. None in place of one leaves that side open."""
        return None

    def of_length(self, length: int, randomness: Randomness) -> Payload | None:
        """Gives a text of about that length. Other leaves have none."""
        return None

    def nearest(self, payload: object) -> Payload:
        """Gives what a log takes in the place of an entry that this leaf does not accept."""
        return self.simplest()

    def is_simpler(self, payload: Payload, other: Payload) -> bool:
        return self.complexity(payload) < self.complexity(other)

    def stored(self, payload: Payload) -> Payload:
        """Gives the payload as plain data, for an entry of a log."""
        return payload

    def value(self, payload: Payload) -> Any:
        return payload if self.make is None else self.make(payload)


_LeafType = TypeVar("_LeafType", bound=Leaf)
_Simplify = Callable[[_LeafType, Payload, Callable[[Payload], bool]], None]


def offers_only_simpler(simplify: _Simplify[_LeafType]) -> _Simplify[_LeafType]:
    """Makes a `simplify` keep the contract. It may then try anything, and what is invalid or no simpler is refused."""

    @wraps(simplify)
    def guarded(leaf: _LeafType, payload: Payload, fails: Callable[[Payload], bool]) -> None:
        best = payload

        def offer(candidate: Payload) -> bool:
            nonlocal best
            if not (leaf.accepts(candidate) and leaf.is_simpler(candidate, best) and fails(candidate)):
                return False
            best = candidate
            return True

        simplify(leaf, payload, offer)

    return guarded


class _OutOfTries(Exception):
    pass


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


MEMBERS = tuple(name for name in vars(Leaf) if not name.startswith("_"))
"""The names of all the methods and attributes that a leaf has."""


class Wrapper(Leaf):
    """A leaf that is another one, but for what a subclass changes.

    It takes from `inner` each member of `Leaf` that its own class does not define. So a member that is added to `Leaf`
    reaches every wrapper. A method that builds on the inner one calls `self._inner`, and not `super()`.
    """

    def __init__(self, inner: Leaf) -> None:
        self._inner = inner
        ancestors = type(self).__mro__
        own_classes = ancestors[: ancestors.index(Leaf)]
        for name in MEMBERS:
            if not any(name in vars(cls) for cls in own_classes):
                setattr(self, name, getattr(inner, name))

    def value(self, payload: Payload) -> Any:
        """This is not the inner leaf's, since a wrapper may be given a `make` of its own."""
        return super().value(payload)

    # Python asks for the abstract methods to be spelled out.

    def draw(self, randomness: Randomness) -> Payload:
        return self._inner.draw(randomness)

    def accepts(self, payload: object) -> bool:
        return self._inner.accepts(payload)

    def simplest(self) -> Payload:
        return self._inner.simplest()

    def complexity(self, payload: Payload) -> tuple[Any, ...]:
        return self._inner.complexity(payload)

    def simplify(self, payload: Payload, fails: Callable[[Payload], bool]) -> None:
        self._inner.simplify(payload, fails)


class Filtered(Wrapper):
    """A leaf whose values must pass a check as well. A check or a `make` that raises refuses the value."""

    _TRIES = 2000
    _TRIES_WITH_ONE_SOURCE = 20
    """The value's mixture of payloads may rule out all that the check accepts, such as long text."""
    _CANDIDATES_FOR_THE_SIMPLEST = 8

    _PLAIN_TRIES = 100
    """After these, every other try is made of what the check mentions."""

    def __init__(
        self, inner: Leaf, check: Callable[[Any], object], where: str, reason: str, mentioned: Iterable[object] = ()
    ) -> None:
        super().__init__(inner)
        self._check = check
        self._where = where
        self._reason = reason
        payloads = map(inner.payload_of, mentioned)
        self._mentioned = [payload for payload in payloads if payload is not None]
        self._last_error: Exception | None = None

    def draw(self, randomness: Randomness) -> Payload:
        for tries in range(self._TRIES):
            payload = self._inner.draw(
                randomness if tries < self._TRIES_WITH_ONE_SOURCE else Randomness(randomness.rng)
            )
            if tries >= self._PLAIN_TRIES and tries % 2 and self._mentioned:
                payload = self._with_mentioned(payload, randomness.rng)
            if self.accepts(payload):
                return payload
        raise GenerationError(
            f"{self._where}: {self._reason} refused {self._TRIES:,} values in a row. "
            "Narrow the type with bounds, lengths or a pattern, or give it a generator with register_leaf()."
        ) from self._last_error

    def _with_mentioned(self, drawn: Payload, rng: random.Random) -> Payload:
        """Puts in what a check mentions, such as `text.startswith("https://")` or `number % 5000 == 7`."""
        first, second = rng.choices(self._mentioned, k=2)
        if type(drawn) is int:
            return first * drawn + rng.choice((0, second))
        if type(drawn) is not str:
            return self.beside(first, rng) if self._inner.accepts(first) else drawn
        pieces = [drawn[: rng.randint(0, 3)], drawn[3:8], *self._mentioned]
        return "".join(rng.choices(pieces, k=rng.randint(1, 2 * len(pieces))))

    def accepts(self, payload: object) -> bool:
        try:
            return self._inner.accepts(payload) and bool(self._check(self.value(payload)))
        except Exception as error:
            self._last_error = error
            return False

    def simplest(self) -> Payload:
        return self._simplest

    @cached_property
    def _simplest(self) -> Payload:
        if self.accepts(payload := self._inner.simplest()):
            return payload
        rng = random.Random(0)
        candidates = [self.draw(Randomness(rng)) for _ in range(self._CANDIDATES_FOR_THE_SIMPLEST)]
        # Shrinking stops at the simplest payload, so one that was merely drawn would stop it early.
        return simplified(self._inner, min(candidates, key=self.complexity), self.accepts)

    def nearest(self, payload: object) -> Payload:
        nearest = self._inner.nearest(payload)
        return nearest if self.accepts(nearest) else self.simplest()

    def simplify(self, payload: Payload, fails: Callable[[Payload], bool]) -> None:
        self._inner.simplify(payload, lambda candidate: self.accepts(candidate) and fails(candidate))

    def from_the_simplest(self) -> Iterator[Payload | None]:
        misses = 0
        for payload in self._inner.from_the_simplest():
            misses = 0 if self.accepts(payload) else misses + 1
            if payload is None or misses > self._TRIES:
                yield None
                return
            if not misses:
                yield payload


class Mapped(Filtered):
    """A leaf's values passed through a class, which may refuse some."""

    def __init__(self, inner: Leaf, cls: type) -> None:
        super().__init__(inner, lambda _: True, cls.__name__, "its constructor")
        self.make = lambda payload: cls(inner.value(payload))


class DrawnFrom(Wrapper):
    """A leaf that takes all that `inner` does, but draws new payloads from a narrower one."""

    _TRIES = 20

    def __init__(self, inner: Leaf, narrower: Leaf) -> None:
        super().__init__(inner)
        self._narrower = narrower

    def draw(self, randomness: Randomness) -> Payload:
        """The narrower leaf may not know all the constraints, as a format does not know the lengths."""
        for _ in range(self._TRIES):
            payload = self._narrower.draw(randomness)
            if self.accepts(payload):
                return payload
        return self._inner.draw(randomness)

    def varied(self, randomness: Randomness) -> Payload:
        return self._narrower.varied(randomness)


def is_vast(constant: object) -> bool:
    """Whether reading a constant as an exact number could take minutes, as "1e999999999" would."""
    if isinstance(constant, int):
        return constant.bit_length() > MOST_BITS
    if isinstance(constant, Fraction):
        return is_vast(constant.numerator) or is_vast(constant.denominator)
    text = str(constant) if isinstance(constant, str | Decimal) else ""
    return any(float(digits) * math.log2(10) > MOST_BITS for digits in _EXPONENT.findall(text))


def bounded_capacity(count: float) -> float:
    return count if count <= MAX_CAPACITY else math.inf


def least_failing(known: int, fails: Callable[[int], bool]) -> int:
    """Search `0..known` for a small number that fails: from below in growing strides, then by bisection."""
    passing = -1
    for probe in _probes(known):
        if fails(probe):
            known = probe
            break
        passing = probe
    while known - passing > 1:
        middle = (known + passing) // 2
        if fails(middle):
            known = middle
        else:
            passing = middle
    return known


def _probes(limit: int) -> Iterator[int]:
    probe = 0
    while probe < limit:
        yield probe
        # Small numbers one by one, since failures gather there.
        probe = probe + 1 if probe < 5 else probe * probe
