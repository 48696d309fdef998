"""Leaves that are another leaf with some change.

`Wrapper` is the base of them all, and passes on whatever a subclass does not change. `Filtered` adds a predicate,
`Mapped` passes the values through a class, and `DrawnFrom` draws from a narrower leaf than it accepts.
"""

import random
from collections.abc import Callable, Iterable, Iterator
from functools import cached_property
from typing import Any

from ..errors import GenerationError
from .contract import MEMBERS, Leaf, simplified
from .payload import Payload
from .randomness import Randomness

# `Filtered` gives up once its check has refused this many payloads in a row.
MAX_REFUSALS = 2000
# The settings of a value's `Randomness` may rule out all that a check accepts, such as long text. So after this many
# tries, each further try has new settings.
TRIES_WITH_ONE_RANDOMNESS = 20
# After this many tries, every other try is made of the constants that the check mentions.
TRIES_WITHOUT_CONSTANTS = 100
# A text that is made of those constants may also hold two pieces of a drawn text, which end at these positions at most.
FIRST_PIECE_END = 3
SECOND_PIECE_END = 8
# How many payloads are drawn and compared, where a check refuses the inner leaf's simplest.
CANDIDATES_FOR_THE_SIMPLEST = 8
# How often `DrawnFrom` asks its narrower leaf, before it falls back on the inner one.
TRIES_OF_THE_NARROWER = 20


class Wrapper(Leaf):
    """A leaf that is another one, but for what a subclass changes.

    It takes from `inner` each member of `Leaf` that its own class does not define. So a member that is added to `Leaf`
    reaches every wrapper. Forwarding by hand would sooner or later forget one, and the default would silently serve.

    A method that builds on the inner one calls `self._inner`, and not `super()`, which may be that default.
    """

    def __init__(self, inner: Leaf) -> None:
        self._inner = inner
        ancestors = type(self).__mro__
        wrapper_classes = ancestors[: ancestors.index(Leaf)]
        for name in MEMBERS:
            is_overridden = any(name in vars(cls) for cls in wrapper_classes)
            if not is_overridden:
                setattr(self, name, getattr(inner, name))

    def value(self, payload: Payload) -> Any:
        """Uses the wrapper's `make`. The inner leaf's `value` would not see that a wrapper was given another."""
        return super().value(payload)

    # Python refuses to make an instance unless its class defines the abstract methods, so these are spelled out.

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

    def __init__(
        self, inner: Leaf, check: Callable[[Any], object], where: str, reason: str, mentioned: Iterable[object] = ()
    ) -> None:
        """`where` and `reason` name the field and the check in an error. `mentioned` are the check's constants."""
        super().__init__(inner)
        self._check = check
        self._where = where
        self._reason = reason
        payloads = [inner.payload_of(constant) for constant in mentioned]
        self._mentioned = [payload for payload in payloads if payload is not None]
        self._last_error: Exception | None = None
        """What the check has raised last. It is shown as the cause if no payload is found."""

    def accepts(self, payload: object) -> bool:
        try:
            return self._inner.accepts(payload) and bool(self._check(self.value(payload)))
        except Exception as error:
            self._last_error = error
            return False

    def draw(self, randomness: Randomness) -> Payload:
        """Draws from the inner leaf until the check passes, and searches more widely as the refusals add up."""
        for refusals in range(MAX_REFUSALS):
            if refusals >= TRIES_WITH_ONE_RANDOMNESS:
                randomness = Randomness(randomness.rng)
            payload = self._inner.draw(randomness)
            if refusals >= TRIES_WITHOUT_CONSTANTS and refusals % 2 == 1 and self._mentioned:
                payload = self._with_mentioned(payload, randomness.rng)
            if self.accepts(payload):
                return payload
        raise GenerationError(
            f"{self._where}: {self._reason} refused {MAX_REFUSALS:,} values in a row. "
            "Narrow the type with bounds, lengths or a pattern, or give it a generator with register_leaf()."
        ) from self._last_error

    def _with_mentioned(self, drawn: Payload, rng: random.Random) -> Payload:
        """Mixes a drawn payload with the check's constants, for a check that chance alone would hardly pass."""
        first, second = rng.choices(self._mentioned, k=2)
        if type(drawn) is int:
            # This suits a check such as `number % 5000 == 7`.
            return first * drawn + rng.choice((0, second))
        if type(drawn) is str:
            # This suits a check such as `text.startswith("https://")`.
            first_piece = drawn[: rng.randint(0, FIRST_PIECE_END)]
            second_piece = drawn[FIRST_PIECE_END:SECOND_PIECE_END]
            pieces = [first_piece, second_piece, *self._mentioned]
            count = rng.randint(1, 2 * len(pieces))
            return "".join(rng.choices(pieces, k=count))
        if self._inner.accepts(first):
            return self.beside(first, rng)
        return drawn

    def simplest(self) -> Payload:
        return self._simplest

    @cached_property
    def _simplest(self) -> Payload:
        """The inner leaf's simplest payload if that passes the check, and else the simplest that a search finds."""
        inner_simplest = self._inner.simplest()
        if self.accepts(inner_simplest):
            return inner_simplest
        # The seed is fixed, so that the simplest payload is the same in every run.
        rng = random.Random(0)
        candidates = [self.draw(Randomness(rng)) for _ in range(CANDIDATES_FOR_THE_SIMPLEST)]
        best = min(candidates, key=self.complexity)
        # Shrinking stops at the simplest payload, so one that was merely drawn would stop it early.
        return simplified(self._inner, best, self.accepts)

    def nearest(self, payload: object) -> Payload:
        nearest = self._inner.nearest(payload)
        return nearest if self.accepts(nearest) else self.simplest()

    def simplify(self, payload: Payload, fails: Callable[[Payload], bool]) -> None:
        self._inner.simplify(payload, lambda candidate: self.accepts(candidate) and fails(candidate))

    def from_the_simplest(self) -> Iterator[Payload | None]:
        """Lists those of the inner leaf that pass the check. It breaks off after too many refusals in a row."""
        refusals = 0
        for payload in self._inner.from_the_simplest():
            if payload is None:
                yield None
                return
            if self.accepts(payload):
                refusals = 0
                yield payload
                continue
            refusals += 1
            if refusals > MAX_REFUSALS:
                yield None
                return


class Mapped(Filtered):
    """A leaf whose values are those of another, passed to a class. The class refuses a value by raising."""

    def __init__(self, inner: Leaf, cls: type) -> None:
        # No further check is needed, since `Filtered.accepts` makes the value and so calls the class.
        super().__init__(inner, check=lambda _: True, where=cls.__name__, reason="its constructor")
        self.make = lambda payload: cls(inner.value(payload))


class DrawnFrom(Wrapper):
    """A leaf that accepts all that `inner` does, but draws new payloads from a narrower leaf."""

    def __init__(self, inner: Leaf, narrower: Leaf) -> None:
        super().__init__(inner)
        self._narrower = narrower

    def draw(self, randomness: Randomness) -> Payload:
        # The narrower leaf may not know all the constraints, as a format does not know the lengths.
        for _ in range(TRIES_OF_THE_NARROWER):
            payload = self._narrower.draw(randomness)
            if self.accepts(payload):
                return payload
        return self._inner.draw(randomness)

    def varied(self, randomness: Randomness) -> Payload:
        return self._narrower.varied(randomness)
