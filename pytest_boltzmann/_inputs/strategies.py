"""A Hypothesis strategy as a leaf, as in `Annotated[str, st.emails()]`.

A strategy gets all its randomness from a provider, which it asks for ints, floats, strings, bytes and booleans. Our
provider takes each of those from a log of draws. The log is the leaf's payload, so the value replays and shrinks as
any other log does, and Hypothesis's own engine never runs.

Every private name of Hypothesis that drawing needs is in `_runner`. `hints/metadata.py` recognises a strategy.
"""

import inspect
import math
import random
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, lru_cache
from typing import Any

from .._base.constraints import Demands
from .._base.unsupported import Unsupported
from .._leaves.alphabets import InAlphabet
from .._leaves.catalogue import constrained
from .._leaves.characters import Characters
from .._leaves.contract import Leaf
from .._leaves.floats import Floats
from .._leaves.int_range import Range
from .._leaves.integers import Integers
from .._leaves.logs import Log, Overrun, Replayed
from .._leaves.payload import Payload
from .._leaves.randomness import Randomness
from .._leaves.text import Bytes
from .._model.specification.leaf_forms import leaf_form
from .._model.specification.schema import Form
from .front_ends import FrontEnd, FrontEndHead
from .hints.terms import Term, Terms

# How many runs in a row a strategy's filter may refuse before that is reported.
TRIES = 200
# A strategy that asks for one of fewer ints than this is choosing among things, and each should be as likely.
FEW_INTS = 256
# How many leaves of each kind are kept. A strategy asks with the same few bounds again and again.
_CACHED_LEAVES = 256
# What Hypothesis passes as the greatest length of a string that has no limit.
_ANY_LENGTH = 10**10
# Hypothesis stops a run after a few kilobytes, for the sake of its database and its shrinker. This lifts that limit.
_ANY_NUMBER_OF_BYTES = 2**62


@dataclass(frozen=True)
class FromStrategy(FrontEnd, FrontEndHead):
    """The front end that a strategy in a hint is wrapped in."""

    strategy: Any
    title = name = "strategy"

    def __repr__(self) -> str:
        """Notices name it so. A strategy's own repr may be very long."""
        return "a strategy"

    def term(self, terms: Terms, base: object) -> Term:
        return terms.custom(self)

    def leaf(self, demands: Demands, where: str) -> Form:
        run = _runner()
        try:
            self.strategy.validate()
            is_empty = self.strategy.is_empty
        except Exception as error:
            raise Unsupported(f"its strategy is not valid: {error!r}. Correct it.") from None
        if is_empty:
            raise Unsupported("its strategy has no values. Give another.")
        leaf = Replayed(lambda log: run(self.strategy, log), f"{where}: the strategy", TRIES, explores=demands.explores)
        return leaf_form(constrained(lambda _: leaf, demands, where), self.strategy, object)


class _Weighted(Range):
    """A range of ints, of which some have a probability of their own. The rest of it is spread over the whole range."""

    def __init__(self, low: int, high: int, weights: dict[int, float]) -> None:
        super().__init__(low, high)
        self._weights = weights

    def draw(self, randomness: Randomness) -> Payload:
        chance = randomness.rng.random()
        for number, weight in self._weights.items():
            chance -= weight
            if chance < 0:
                return number
        return super().draw(randomness)

    # The strategy has set these odds, so they hold under `explore` too.
    varied = draw


@lru_cache(maxsize=_CACHED_LEAVES)
def _integers(low: int | None, high: int | None, origin: int) -> Leaf:
    return Integers(low, high, origin=origin, spread=True)


@lru_cache(maxsize=_CACHED_LEAVES)
def _floats(low: float, high: float, allows_nan: bool) -> Leaf:
    return Floats(low, high, finite=math.isfinite(low) and math.isfinite(high), with_nan=allows_nan)


@lru_cache(maxsize=_CACHED_LEAVES)
def _strings(ranges: tuple[tuple[int, int], ...], least: int, most: int) -> Leaf:
    return InAlphabet(Characters(ranges), least, most)


@lru_cache(maxsize=_CACHED_LEAVES)
def _bytes(least: int, most: int) -> Leaf:
    return Bytes(least, most)


class _DrawsFromLog:
    """The five methods of a provider, with the names and parameters that Hypothesis gives them.

    Each takes one entry from the log. The second argument of `take` says what kind of entry that is.
    """

    log: Log

    def draw_boolean(self, p: float = 0.5) -> bool:
        if p >= 1:
            return True
        if p > 0:
            # 1 has the chance p, and 0 has all that is left.
            return bool(self.log.take(_Weighted(0, 1, {1: p, 0: 1}), "boolean"))
        return False

    def draw_integer(
        self, min_value: Any = None, max_value: Any = None, *, weights: Any = None, shrink_towards: int = 0
    ) -> Any:
        is_few = min_value is not None and max_value is not None and max_value - min_value < FEW_INTS
        if is_few and not shrink_towards:
            return self.log.take(_Weighted(min_value, max_value, weights or {}), (min_value, max_value))
        return self.log.take(_integers(min_value, max_value, shrink_towards), (min_value, max_value))

    def draw_float(
        self,
        *,
        min_value: float = -math.inf,
        max_value: float = math.inf,
        allow_nan: bool = True,
        smallest_nonzero_magnitude: float,
    ) -> Any:
        number = self.log.take(_floats(min_value, max_value, allow_nan), "float")
        if 0 < abs(number) < smallest_nonzero_magnitude:
            number = math.copysign(smallest_nonzero_magnitude, number)
        if number == 0:
            # To Hypothesis, a least value of 0.0 leaves out -0.0, and a greatest value of -0.0 leaves out 0.0.
            if min_value == 0 and math.copysign(1, min_value) > 0:
                return min_value
            if max_value == 0 and math.copysign(1, max_value) < 0:
                return max_value
        return min(max(number, min_value), max_value)

    def draw_string(self, intervals: Any, *, min_size: int = 0, max_size: int = _ANY_LENGTH) -> Any:
        ranges = tuple(map(tuple, intervals.intervals))
        if not ranges:
            return ""
        return self.log.take(_strings(ranges, min_size, max_size), "string")

    def draw_bytes(self, min_size: int = 0, max_size: int = _ANY_LENGTH) -> Any:
        # The payload of bytes is a str with one character for each byte.
        return self.log.take(_bytes(min_size, max_size), "bytes").encode("latin-1")


@cache
def _runner() -> Callable[[Any, Log], object]:
    """Gives the function that draws a strategy's value from a log. Raises if this Hypothesis does not allow that."""
    import hypothesis

    try:
        from hypothesis.control import BuildContext
        from hypothesis.errors import StopTest, UnsatisfiedAssumption
        from hypothesis.internal.conjecture.data import ConjectureData
        from hypothesis.internal.conjecture.providers import PrimitiveProvider
    except ImportError as error:
        raise _unknown_version(hypothesis.__version__, error) from None

    class Provider(_DrawsFromLog, PrimitiveProvider):
        lifetime = "test_case"

    context_keywords: dict[str, Any] = {}

    def run(strategy: Any, log: Log) -> object:
        data = ConjectureData(random=random.Random(0), provider=Provider)
        provider: Any = data.provider
        provider.log = log
        data.max_length = _ANY_NUMBER_OF_BYTES
        try:
            with BuildContext(data, **context_keywords):
                return data.draw(strategy)
        except (StopTest, UnsatisfiedAssumption):
            raise Overrun("a filter or an assume() refused what was drawn") from None

    # Earlier versions have no such parameter, and later ones require it.
    if "wrapped_test" in inspect.signature(BuildContext).parameters:
        context_keywords["wrapped_test"] = run

    # One trial shows whether the private names still work as we expect.
    try:
        run(hypothesis.strategies.booleans(), Log((), None))
    except (TypeError, AttributeError) as error:
        raise _unknown_version(hypothesis.__version__, error) from None
    return run


def _unknown_version(version: str, error: Exception) -> Unsupported:
    return Unsupported(
        f"Hypothesis {version} lacks the private names through which we draw from a strategy ({error}). "
        "Upgrade Hypothesis and pytest-boltzmann, or describe the value with From."
    )
