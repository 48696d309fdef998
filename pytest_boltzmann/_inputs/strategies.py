"""A Hypothesis strategy as a leaf. Every private name of Hypothesis that we use is in this module.

A strategy asks its provider for ints, floats, strings, bytes and booleans. Ours takes each from a log, so the value
replays and shrinks as any other log does.
"""

import inspect
import math
import random
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, lru_cache
from typing import Any, cast

from .._base.constraints import Demands
from .._base.unsupported import Unsupported
from .._leaves.alphabets import InAlphabet
from .._leaves.catalogue import constrained
from .._leaves.characters import Characters
from .._leaves.leaf import Leaf, Payload, Randomness
from .._leaves.logs import Log, Overrun, Range, Replayed
from .._leaves.numbers import Floats, Integers
from .._leaves.text import Bytes
from .._model.specification.leaf_forms import leaf_form
from .._model.specification.schema import Form
from .front_ends import Custom, FrontEnd
from .hints.terms import Term, Terms

# A strategy with a filter refuses some of its runs. One that refuses so many in a row is reported.
TRIES = 200
# A strategy that asks for fewer ints than this is choosing among things, and each should be as likely.
FEW_INTS = 256


@dataclass(frozen=True)
class FromStrategy(FrontEnd, Custom):
    strategy: Any
    title = name = "strategy"

    def __repr__(self) -> str:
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
    def __init__(self, low: int, high: int, weights: dict[int, float]) -> None:
        super().__init__(low, high)
        self._weights = weights

    def draw(self, randomness: Randomness) -> Payload:
        chance = randomness.rng.random()
        for number, weight in self._weights.items():
            if (chance := chance - weight) < 0:
                return number
        return super().draw(randomness)

    varied = draw


@lru_cache(maxsize=256)
def _integers(low: int | None, high: int | None, origin: int) -> Leaf:
    return Integers(low, high, origin=origin, spread=True)


@lru_cache(maxsize=256)
def _floats(low: float, high: float, allows_nan: bool) -> Leaf:
    return Floats(low, high, finite=math.isfinite(low) and math.isfinite(high), with_nan=allows_nan)


@lru_cache(maxsize=256)
def _strings(ranges: tuple[tuple[int, int], ...] | None, least: int, most: int) -> Leaf:
    return Bytes(least, most) if ranges is None else InAlphabet(Characters(ranges), least, most)


@cache
def _runner() -> Callable[[Any, Log], object]:
    import hypothesis

    try:
        from hypothesis.control import BuildContext
        from hypothesis.errors import StopTest, UnsatisfiedAssumption
        from hypothesis.internal.conjecture.data import ConjectureData
        from hypothesis.internal.conjecture.providers import PrimitiveProvider
    except ImportError as error:
        raise _unknown_version(hypothesis.__version__, error) from None

    # Earlier versions have no such parameter, and later ones require it.
    takes_the_test = "wrapped_test" in inspect.signature(BuildContext).parameters

    class Provider(PrimitiveProvider):
        lifetime = "test_case"
        log: Log

        def draw_boolean(self, p: float = 0.5) -> bool:
            return p >= 1 or (p > 0 and bool(self.log.take(_Weighted(0, 1, {1: p, 0: 1}), "boolean")))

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
            # A bound of 0.0 leaves out -0.0, and the other way round.
            ends = [
                end for end, sign in ((min_value, 1), (max_value, -1)) if end == 0 and math.copysign(1, end) == sign
            ]
            return ends[0] if ends and number == 0 else min(max(number, min_value), max_value)

        def draw_string(self, intervals: Any, *, min_size: int = 0, max_size: int = 10**10) -> Any:
            ranges = tuple(map(tuple, intervals.intervals))
            return self.log.take(_strings(ranges, min_size, max_size), "string") if ranges else ""

        def draw_bytes(self, min_size: int = 0, max_size: int = 10**10) -> Any:
            return self.log.take(_strings(None, min_size, max_size), "bytes").encode("latin-1")

    def run(strategy: Any, log: Log) -> object:
        data = ConjectureData(random=random.Random(0), provider=Provider)
        # Hypothesis's own limit of a few kilobytes is for its database and its shrinker.
        vars(data.provider)["log"], data.max_length = log, 2**62
        try:
            with BuildContext(data, wrapped_test=run) if takes_the_test else cast(Any, BuildContext)(data):
                return data.draw(strategy)
        except (StopTest, UnsatisfiedAssumption):
            raise Overrun("a filter or an assume() refused what was drawn") from None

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
