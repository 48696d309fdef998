"""`sampler` and `Sampler`, which give values outside a marked test. Their docstrings are the user's help.

`sampler` has a type hint made into an `Engine`, which does all the work. A `Sampler` checks the user's arguments, and
passes each call on to that engine.

Every run of pytest loads this module, and most runs draw nothing. So the stages are imported inside the functions that
need them. `sampler` loads in advance those that the methods draw with, and a comment there says why.
"""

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

# The options that `Sampler.of` takes. They choose among the sizes, and need no other tuning.
_SIZE_OPTIONS = ("mean_size", "tolerance", "min_size", "max_size", "sizes", "method")


class Sampler(Generic[T]):
    """A sampler gives random values of one type, within a window of sizes. Make one with `sampler()`.

    The type has been checked and tuned once, so keep the sampler and draw from it as often as you like.

    A `seed` is an int, a `random.Random` or None. The same int gives the same values each time, a generator goes on
    from its present state, and None gives new values at each call.
    """

    def __init__(self, engine: "Engine") -> None:
        self._engine = engine

    def __repr__(self) -> str:
        window = self._engine.window
        return f"<Sampler of {self._engine.system.title}, sizes {window.low:,}..{window.high:,}>"

    def sample(self, seed: Seed = None) -> T:
        """Gives one random value."""
        from ._explore.streams import one_value

        rng = generator_for(seed)
        key = self._key_for_global_generators(seed)
        return self._draw_object(lambda: one_value(self._engine, rng), key, index=0)

    def samples(self, count: int, seed: Seed = None) -> Iterator[T]:
        """Gives an iterator over `count` random values. A longer run from the same seed starts with the same ones.

        Under `explore` the values climb from the smallest, as those of a marked test do.
        """
        from ._explore.streams import many_values

        count = check_integer("count", count)
        rng = generator_for(seed)
        key = self._key_for_global_generators(seed)
        series = many_values(self._engine, rng)
        # This method is no generator itself, so that a bad argument raises at the call and not at the first value.
        return (self._draw_object(series.__next__, key, index) for index in range(count))

    def _key_for_global_generators(self, seed: Seed) -> str | None:
        """Gives a text from which the global generators are seeded while the user's code runs.

        A constructor may use `random` or `numpy.random`, and the same seed must still give the same objects. The result
        is None if the values need not repeat, or if no code of the user's runs.
        """
        from ._values.building.repeatable import runs_users_code

        must_repeat = seed is not None and not isinstance(seed, random.SystemRandom)
        if not must_repeat or not runs_users_code(self._engine.builder):
            return None
        # The state is only read, since taking a number from the user's generator would change the values. It is a
        # tuple of ints, whose hash is the same in every process.
        _, state, _ = random.Random.getstate(generator_for(seed))
        return str(hash(state))

    def _draw_object(self, draw: "Callable[[], Drawn]", key: str | None, index: int) -> T:
        """Calls `draw`, and gives the object. `index` counts the values of a series, so each has a key of its own."""
        from ._values.building.repeatable import drawn_repeatably

        if key is None:
            drawn = draw()
        else:
            drawn = drawn_repeatably(self._engine.builder, f"{key}:{index}", draw)
        value: T = drawn.value
        return value

    def attempt(self, upper_bound: int, seed: Seed = None) -> tuple[T, int] | None:
        """Runs the plain Boltzmann sampler once, whatever the window, and gives the value and its size.

        It gives None if the value grew larger than `upper_bound`, or was refused and could not be repaired.
        """
        from ._engine.fair import FairSeries

        series = FairSeries(self._engine)
        upper_bound = check_integer("upper_bound", upper_bound)
        drawn = series.attempt(upper_bound, generator_for(seed))
        if drawn is None:
            return None
        return drawn.value, self._engine.system.size(drawn.derivation.shape)

    def size(self, value: T) -> int:
        """Gives the size of any value of the type, under this sampler's weights.

        The size of a value that a function, a grammar or a strategy has computed cannot be told from the value.
        """
        return self._engine.measurer.size(value)

    def count(self, size: int) -> int:
        """Gives the exact number of shapes that have this size. A shape is a value without its numbers and texts."""
        return self._engine.counter.count(check_integer("size", size))

    @property
    def expected_size(self) -> float:
        """This is the mean size under the tuned model, before the sizes outside the window are left out."""
        return self._engine.tuning.expected_size()

    @property
    def expected_counts(self) -> Mapping[Any, float]:
        """This maps each constructor to its mean count in a value of the tuned model, whatever the window."""
        return ByConstructor(self._engine.tuning.expected_counts().items())

    def probabilities(self, hint: object) -> Mapping[Any, float]:
        """Gives the probability with which the tuned model picks each constructor of a union.

        `hint` is the sampler's type, or a type that occurs within it.
        """
        from ._engine.parts import rooted_at

        # In this system, the union is symbol 0.
        system, model = rooted_at(self._engine, hint)
        probabilities: dict[Key, float] = {}

        # A constructor that the user has excluded has no rule, but is listed too. One without a key is never listed,
        # since the user has no name for it.
        choice = system.schema.choices[system.choices[0] or 0]
        for label in choice.alternatives:
            constructor = system.constructors[label]
            if constructor.excluded and constructor.form.key:
                probabilities[constructor.form.key] = 0.0

        # Several rules may belong to what the user knows as one constructor.
        for rule, probability in zip(system.specification.rules[0], model.probabilities[0]):
            key = system.constructors[rule.label].form.key
            if key:
                probabilities[key] = probabilities.get(key, 0.0) + probability
        return ByConstructor(probabilities.items())

    # The second overload is for the hints that a type checker does not take for a `TypeForm`.
    @overload
    def of(self, hint: "TypeForm[U]", /, **options: Unpack[Keywords]) -> "Sampler[U]": ...
    @overload
    def of(self, hint: object, /, **options: Unpack[Keywords]) -> "Sampler[Any]": ...
    def of(self, hint: object, /, **options: Unpack[Keywords]) -> "Sampler[Any]":
        """Gives a sampler for a type that occurs within this sampler's type, under the same tuning.

        It takes only the options mean_size, tolerance, min_size, max_size, sizes and method. Without them, its values
        may have any size up to the largest of this sampler.
        """
        from ._engine.parts import part_of

        checked_options = check_options(options)
        for name in options:
            if name not in _SIZE_OPTIONS:
                raise OptionError(
                    f"of() keeps the tuning, so it cannot take {name}. Call sampler() for another tuning."
                )
        return Sampler(part_of(self._engine, hint, checked_options))

    def strategy(self) -> "SearchStrategy[T]":
        """Gives a Hypothesis strategy for the same values. Hypothesis then shrinks and replays them."""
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
    """Makes a `Sampler`, which gives random values of a type hint.

    The type is checked and tuned here. If it cannot be generated, or the options cannot be met, a `BoltzmannError`
    says why.

    Example:
        lists = sampler(list[int], mean_size=1000)
        one = lists.sample()
        many = list(lists.samples(100, seed=1))
    """
    # A test may have put a fake file system in place, as pyfakefs does, where our modules would not be found. The
    # three unused imports load what the sampler's methods will import later, so that those need no such care.
    with real_files():
        from ._engine import parts  # noqa: F401
        from ._engine.deriving import derive
        from ._engine.engine import Request
        from ._explore import streams  # noqa: F401
        from ._values.building import repeatable  # noqa: F401

    # Forward references in the hint are looked up in the module that has called us.
    caller_globals = sys._getframe(1).f_globals
    request = Request(hint, check_options(options), caller_globals)
    return Sampler(derive(request))


def generator_for(seed: Seed) -> random.Random:
    """Gives the generator that a user's `seed` stands for. If that is a generator already, it is not copied."""
    if isinstance(seed, random.Random):
        return seed
    if seed is None:
        return random.Random()
    if isinstance(seed, bool) or not isinstance(seed, numbers.Integral):
        raise OptionError(f"seed must be an int, a random.Random or None, not {seed!r}.")
    if seed < 0:
        # `Random` drops the sign of an int, so -1 would give the same values as 1.
        return random.Random(str(seed))
    return random.Random(int(seed))
