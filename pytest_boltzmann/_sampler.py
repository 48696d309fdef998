"""The public face of an Engine."""

import numbers
import random
import sys
from collections.abc import Callable, Iterator, Mapping
from typing import TYPE_CHECKING, Any, Generic, TypeVar, Unpack, overload

from ._base.folders import real_files
from ._base.keys import ByConstructor, Key
from ._base.manual import with_options
from ._base.options import Keywords, check_integer, check_options
from .errors import OptionError

if TYPE_CHECKING:
    from hypothesis.strategies import SearchStrategy
    from typing_extensions import TypeForm

    from ._engine.engine import Engine
    from ._values.building.building import Drawn

T = TypeVar("T")
U = TypeVar("U")
Seed = int | random.Random | None

_SIZE_OPTIONS = ("mean_size", "tolerance", "min_size", "max_size", "sizes", "method")


class Sampler(Generic[T]):
    """A tuned source of values of one type. Make one with `sampler()`."""

    def __init__(self, engine: "Engine") -> None:
        self._engine = engine

    def __repr__(self) -> str:
        low, high, _ = self._engine.window
        return f"<Sampler of {self._engine.system.title}, sizes {low:,}..{high:,}>"

    def sample(self, seed: Seed = None) -> T:
        """One value."""
        from ._explore.streams import one_value

        rng = generator_for(seed)
        return self._value(lambda: one_value(self._engine, rng), self._key_for_global_generators(seed), 0)

    def samples(self, count: int, seed: Seed = None) -> Iterator[T]:
        """So many values. A longer run from the same seed starts with the same ones."""
        from ._explore.streams import many_values

        count, rng = check_integer("count", count), generator_for(seed)
        key = self._key_for_global_generators(seed)
        series = many_values(self._engine, rng)
        return (self._value(series.__next__, key, number) for number in range(count))

    def _key_for_global_generators(self, seed: Seed) -> str | None:
        """Gives None where the user's code, if there is any, need not be made to repeat. It takes no random number."""
        from ._values.building.repeatable import runs_users_code

        if seed is None or isinstance(seed, random.SystemRandom) or not runs_users_code(self._engine.builder):
            return None
        _, words, _ = random.Random.getstate(generator_for(seed))
        return str(hash(words))

    def _value(self, draw: "Callable[[], Drawn]", key: str | None, number: int) -> T:
        from ._values.building.repeatable import drawn_repeatably

        drawn = draw() if key is None else drawn_repeatably(self._engine.builder, f"{key}:{number}", draw)
        value: T = drawn.value
        return value

    def attempt(self, upper_bound: int, seed: Seed = None) -> tuple[T, int] | None:
        """One try of the paper's sampler, whatever the window: a value and its size, or None if it grew too large."""
        from ._engine.fair import FairSeries

        drawn = FairSeries(self._engine).attempt(check_integer("upper_bound", upper_bound), generator_for(seed))
        return drawn and (drawn.value, self._engine.system.size(drawn.derivation.shape))

    def size(self, value: T) -> int:
        """Gives the size of any value of the type, under this sampler's weights. A computed value has lost its size."""
        return self._engine.measurer.size(value)

    def count(self, size: int) -> int:
        """The exact number of shapes of a size."""
        return self._engine.counter.count(check_integer("size", size))

    @property
    def expected_size(self) -> float:
        """The expected size under the tuned model, before the window."""
        return self._engine.tuning.expected_size()

    @property
    def expected_counts(self) -> Mapping[Any, float]:
        """How often each constructor occurs in a value of the tuned model, before the window."""
        return ByConstructor(self._engine.tuning.expected_counts().items())

    def probabilities(self, hint: object) -> Mapping[Any, float]:
        """The branching probability of each constructor of a union in the system."""
        from ._engine.parts import rooted_at

        system, model = rooted_at(self._engine, hint)
        excluded = [system.constructors[label] for label in system.schema.choices[system.choices[0] or 0].alternatives]
        found: dict[Key, float] = {each.form.key: 0.0 for each in excluded if each.excluded and each.form.key}
        for rule, probability in zip(system.specification.rules[0], model.probabilities[0]):
            if key := system.constructors[rule.label].form.key:
                found[key] = found.get(key, 0.0) + probability
        return ByConstructor(found.items())

    @overload
    def of(self, hint: "TypeForm[U]", /, **options: Unpack[Keywords]) -> "Sampler[U]": ...
    @overload
    def of(self, hint: object, /, **options: Unpack[Keywords]) -> "Sampler[Any]": ...
    def of(self, hint: object, /, **options: Unpack[Keywords]) -> "Sampler[Any]":
        """A sampler for another type of the system, under the same tuning. The options set its window."""
        from ._engine.parts import part_of

        checked = check_options(options)
        if others := [name for name in options if name not in _SIZE_OPTIONS]:
            raise OptionError(
                f"of() keeps the tuning, so it cannot take {others[0]}. Call sampler() for another tuning."
            )
        return Sampler(part_of(self._engine, hint, checked))

    def strategy(self) -> "SearchStrategy[T]":
        """A Hypothesis strategy for the same values."""
        try:
            from ._strategy import strategy_of
        except ModuleNotFoundError as error:
            raise ModuleNotFoundError("strategy() needs Hypothesis: install pytest-boltzmann[hypothesis].") from error
        return strategy_of(self._engine)


@overload
def sampler(hint: "TypeForm[T]", /, **options: Unpack[Keywords]) -> Sampler[T]: ...
@overload
def sampler(hint: object, /, **options: Unpack[Keywords]) -> Sampler[Any]: ...
@with_options
def sampler(hint: object, /, **options: Unpack[Keywords]) -> Sampler[Any]:
    """Derive, check and tune a sampler for a type hint.

    Example:
        lists = sampler(list[int], mean_size=1000)
        one, many = lists.sample(), list(lists.samples(100, seed=1))
    """
    # Imported here, since pytest loads this module in every run, and most runs draw nothing.
    with real_files():
        from ._engine import parts  # noqa: F401 (a sampler's methods import it, when pyfakefs may be on)
        from ._engine.deriving import derive
        from ._engine.engine import Request
        from ._explore import streams  # noqa: F401 (likewise)
        from ._values.building import repeatable  # noqa: F401 (likewise)

    return Sampler(derive(Request(hint, check_options(options), sys._getframe(1).f_globals)))


def generator_for(seed: Seed) -> random.Random:
    if isinstance(seed, random.Random):
        return seed
    if seed is None:
        return random.Random()
    if isinstance(seed, bool) or not isinstance(seed, numbers.Integral):
        raise OptionError(f"seed must be an int, a random.Random or None, not {seed!r}.")
    # Random() would drop the sign.
    return random.Random(int(seed) if seed >= 0 else str(seed))
